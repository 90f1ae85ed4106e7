//! The refusal for work that depends on a size or a number which nothing limits.

use strc_kernel::sized::{Event, Formula, Kind, Symbol};

use super::{Reason, Scene};
use crate::cost::Goals;
use crate::geometry::Linear;
use crate::invariants::{Atoms, Moment, UnitId};

pub fn reason(scene: &Scene) -> Option<Reason> {
    let group = scene.units[scene.id].group.clone();
    group
        .flat_map(|id| scene.units[id].live().map(move |(_, moment)| (id, moment)))
        .find_map(|(id, moment)| at(scene, id, moment))
}

fn at(scene: &Scene, id: UnitId, moment: &Moment) -> Option<Reason> {
    let (unit, node) = (&scene.units[id], scene.units[id].body.node(moment));
    // What is paid for here, and in what words.
    let mut charges = vec![(node.bulk.clone(), "this takes a step for each item".to_string())];
    match (&node.event, unit.callee(moment.node)) {
        (Some(Event::Return { nodes, .. }), _) if unit.body.id == scene.program.core.entry.function => {
            charges.push((nodes.clone(), "writing the result takes a step for each of its nodes".into()));
        }
        (_, Some(callee)) if !unit.group.contains(&callee) => {
            let price = scene.prices[callee].as_ref()?;
            for symbol in price.total().symbols() {
                let form = price.atoms.get(symbol).map_or(Formula::symbol(symbol), |atom| atom.form().clone());
                let Some(named) = Linear::new(&form).filter(|it| !it.symbols().any(|it| price.atoms.is_atom(it)))
                else {
                    continue;
                };
                let words = format!(
                    "the steps of {} grow with {}",
                    scene.name(callee),
                    scene.text(callee, &named.plus(-named.constant))
                );
                charges.push((price.atoms.instantiate(&form, &moment.norms, &Atoms::default()), words));
            }
        }
        _ => {}
    }
    let atoms = &Atoms::after(unit.body.paths.symbols.len());
    let goals = Goals { units: scene.units, prices: scene.prices, id, atoms, is_entry: false, as_templates: false };
    let (fixed, curved) = (unit.body.paths.arguments as Symbol, goals.curved(moment));
    let limited: Vec<_> = curved
        .iter()
        .flat_map(|fact| fact.claim.terms().iter().filter(|(_, it)| it.sign() < 0).flat_map(|(it, _)| it.clone()))
        .collect();
    charges.into_iter().find_map(|(form, words)| {
        let form = Linear::new(&form)?;
        let regions = scene.regions(
            id,
            moment,
            &[],
            &limited.iter().map(|it| Linear::symbol(*it)).chain([form.clone()]).collect::<Vec<_>>(),
        );
        let is_fixed = |symbol| symbol < fixed || limited.contains(&symbol);
        let region = regions.iter().find(|region| region.lets_grow(&form, is_fixed, scene.budget))?;
        let grows = |symbol: &Symbol| {
            [Linear::symbol(*symbol), Linear::symbol(*symbol).negated()]
                .iter()
                .any(|it| region.lets_grow(it, is_fixed, scene.budget))
        };
        Some(describe(scene, id, moment, region.symbols().iter().copied().find(grows)?, words))
    })
}

fn describe(scene: &Scene, id: UnitId, moment: &Moment, symbol: Symbol, words: String) -> Reason {
    let unit = &scene.units[id];
    let gives = |node: &&usize| {
        unit.body.paths.nodes[**node]
            .returned
            .iter()
            .flat_map(|it| &it.norms)
            .any(|it| it.symbols().any(|it| it == symbol))
    };
    let source = moment
        .trail
        .iter()
        .find(gives)
        .and_then(|node| Some((scene.place(id, *node), scene.name(unit.callee(*node)?))));
    let mut labels = vec![(scene.place(id, moment.node), words.clone())];
    let test = "test the number before it is used, as in `if n <= 1000 then … else fail \"too large\"`, or compare it with an argument";
    let (what, hints) = match (unit.body.paths.symbols[symbol as usize], source) {
        (Kind::Integer, None) => (
            "nothing limits that number".into(),
            vec![
                "sizes count the items of a list or an array, and say nothing of how large an item is, or a number that wraps",
                test,
            ],
        ),
        (Kind::Integer, Some((place, callee))) => {
            labels.push((place, "no limit was found on this number".into()));
            (
                format!("no limit was found on the number that {callee} returns"),
                vec!["a number that doubles on each turn, or adds up items, can be far larger than any size", test],
            )
        }
        (_, source) => {
            let callee = source.map_or("it".into(), |(place, callee)| {
                (labels.push((place, "no polynomial was found for the size of this".into())), callee).1
            });
            let sharing = "a value that is used twice counts twice, though it is shared; so one that is used twice on each turn doubles";
            (
                format!("no polynomial was found for the size of what {callee} returns"),
                vec![sharing, "use each part once in a result, or build only as much as a counter allows"],
            )
        }
    };
    Reason { summary: format!("{words}, and {what}"), labels, hints: hints.into_iter().map(String::from).collect() }
}
