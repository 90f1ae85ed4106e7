//! A guess at how large each argument is, by which a unit chooses among bounds of one order.
//!
//! A walk down a trie is within the size of the trie, and within that of the key. Only the second adds up to a linear
//! bound for its caller. A scale is an exponent: 1 for a size of the input, 0 for a constant, and little for one item.

use strc_kernel::sized::{Formula, Kind, Symbol};

use crate::invariants::{Body, Unit, UnitId};

const ITEM: f64 = 0.25;
const UNLIMITED: f64 = 3.0;

/// By the symbols of its arguments.
pub type Scales = Vec<f64>;

/// For arguments that are the input: a total is larger than the length around it, and an `Int` is too.
pub fn of_input(body: &Body) -> Scales {
    let scale =
        |it: usize| 1.0 + if body.is_integer(it as Symbol) { 0.2 } else { 0.3 * f64::from(body.depths[it].min(3)) };
    (0..body.paths.arguments).map(scale).collect()
}

/// Those of each unit of a group, and of each that it calls, given those of the one that is entered.
pub fn spread(units: &[Unit], entered: UnitId, scales: Scales) -> indexmap::IndexMap<UnitId, Scales> {
    let (group, mut all) = (units[entered].group.clone(), indexmap::IndexMap::from([(entered, scales)]));
    for id in (0..1 + group.len().min(3)).flat_map(|_| group.clone()) {
        let (unit, Some(own)) = (&units[id], all.get(&id)) else { continue };
        let costly =
            own.iter().zip(&unit.body.relevance.costly).filter(|(scale, is_costly)| **is_costly && **scale < UNLIMITED);
        let (turns, symbols) = (costly.map(|(scale, _)| *scale).fold(0.0, f64::max), on_paths(units, unit, own));
        for (moment, callee) in unit.live().filter_map(|(_, moment)| Some((moment, unit.callee(moment.node)?))) {
            let theirs = all.entry(callee).or_insert_with(|| vec![0.0; moment.norms.len()]);
            for (index, (scale, form)) in theirs.iter_mut().zip(&moment.norms).enumerate() {
                let is_own = |symbol: &Symbol| (*symbol as usize) < unit.body.paths.arguments;
                let gains = form.terms().iter().filter(|(it, factor)| factor.sign() > 0 && it[..] != [index as Symbol]);
                let piles_up = group.contains(&callee)
                    && gains.clone().any(|(it, _)| {
                        !it.iter().any(is_own)
                            && (form.terms().len() > 1 || it.iter().any(|it| symbols[*it as usize].1))
                    });
                *scale = scale.max(of_form(&unit.body, form, &symbols)).max(if piles_up { turns } else { 0.0 });
            }
        }
    }
    all
}

fn of_form(body: &Body, form: &Formula, symbols: &[(f64, bool)]) -> f64 {
    let counts = |symbol: &Symbol, sign| sign > 0 || body.paths.symbols[*symbol as usize] == Kind::Integer;
    let terms = form.terms().iter().filter(|(it, factor)| it.iter().all(|symbol| counts(symbol, factor.sign())));
    terms.map(|(it, _)| it.iter().map(|symbol| symbols[*symbol as usize].0).sum()).fold(0.0, f64::max)
}

/// For each symbol of a unit's paths: its scale, and whether a call returned it.
fn on_paths(units: &[Unit], unit: &Unit, arguments: &[f64]) -> Vec<(f64, bool)> {
    let body = &*unit.body;
    let unknown = |kind: &Kind| (if *kind == Kind::Integer { UNLIMITED } else { ITEM }, false);
    let mut symbols: Vec<_> = arguments
        .iter()
        .map(|it| (*it, false))
        .chain(body.paths.symbols[arguments.len()..].iter().map(unknown))
        .collect();
    let mut newest = arguments.len() as Symbol;
    for (index, node) in body.paths.nodes.iter().enumerate() {
        if let (Some(returned), Some(callee)) = (&node.returned, unit.callee(index)) {
            let theirs = &units[callee].body;
            for (result, sources) in returned.norms[theirs.paths.arguments..].iter().zip(&theirs.relevance.sources) {
                let scale =
                    sources.iter().map(|it| of_form(body, &returned.norms[*it as usize], &symbols)).fold(0.0, f64::max);
                result
                    .symbols()
                    .for_each(|symbol| (symbols[symbol as usize], newest) = ((scale, true), newest.max(symbol + 1)));
            }
        }
        // An `Int` that is defined here is within each limit that it is given.
        let first = newest;
        for claim in node.facts.iter().map(|fact| &fact.claim) {
            let Some(symbol) = claim.symbols().max().filter(|symbol| *symbol >= first) else { continue };
            let is_limit = claim.terms().iter().any(|(it, factor)| it[..] == [symbol] && factor.sign() < 0);
            if is_limit && body.paths.symbols[symbol as usize] == Kind::Integer {
                let others = claim.terms().iter().filter(|(it, _)| !it.contains(&symbol)).cloned().collect::<Vec<_>>();
                symbols[symbol as usize].0 = symbols[symbol as usize].0.min(of_form(body, &others.into(), &symbols));
            }
            newest = newest.max(symbol + 1);
        }
    }
    symbols
}
