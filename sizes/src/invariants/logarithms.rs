//! The facts about numbers of bits that a polyhedron gives.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use strc_kernel::sized::{Atom, Kind, Lemma, Products, Symbol};

use super::{Known, Question};
use crate::geometry::{Linear, Region};

/// The `Int`s in a form that are not arguments, with the sign that makes the form greater.
fn integers<'a>(question: &'a Question, form: &'a Linear) -> impl Iterator<Item = (Symbol, bool)> + 'a {
    let paths = &question.body.paths;
    let is_local = |symbol: Symbol| {
        symbol as usize >= paths.arguments && paths.symbols.get(symbol as usize) == Some(&Kind::Integer)
    };
    form.terms.iter().filter(move |(symbol, _)| is_local(*symbol)).map(|(symbol, factor)| (*symbol, *factor < 0))
}

fn signed(symbol: Symbol, is_negated: bool) -> Linear {
    if is_negated { Linear::symbol(symbol).negated() } else { Linear::symbol(symbol) }
}

/// Atoms for the bits of single `Int`s, through which those of a sum are at most a constant.
pub fn helpers(question: &Question, symbols: &FxHashSet<Symbol>) -> Vec<Symbol> {
    let form = |symbol: &Symbol| match question.atoms.get(*symbol)? {
        Atom::Bits(form) => Linear::new(&form),
        Atom::Positive(_) => None,
    };
    let mut forms: Vec<_> = symbols.iter().filter_map(form).filter(|form| form.constant > 0).collect();
    forms.sort_unstable();
    let is_free = |symbol: Symbol| {
        question.facts.iter().all(|fact| fact.role != super::Role::Exact || fact.subject() != Some(symbol))
    };
    let single = forms.iter().flat_map(|form| integers(question, form)).filter(|(symbol, _)| is_free(*symbol));
    single.map(|(symbol, is_negated)| question.atoms.symbol(Atom::Bits(signed(symbol, is_negated).formula()))).collect()
}

pub fn facts(question: &Question, region: &Region, bits: &[(Symbol, Linear)]) -> Vec<Rc<Known>> {
    let mut facts = Vec::new();
    let mut offer = |conditions: &[Option<Linear>], claim: Option<Linear>, lemma| {
        question.budget.spend(60);
        let conditions = conditions.iter().cloned().collect::<Option<Vec<_>>>();
        let conditions = conditions.filter(|conditions| conditions.iter().all(|condition| region.proves(condition)));
        conditions.zip(claim).map(|(conditions, claim)| facts.push(Known::given(conditions, claim, lemma))).is_some()
    };
    let count = |number: i64| (64 - number.max(0).leading_zeros()) as u8;
    for (small, e) in bits {
        let own = Linear::symbol(*small);
        if let Some(k @ 1..=50) = region.least(e).map(count) {
            offer(
                &[Some(e.plus(-(1 << (k - 1))))],
                Some(own.plus(-i64::from(k))),
                Lemma::BitsAtLeast(*small, None, k, Vec::new()),
            );
        }
        let greatest = region.least(&e.negated()).map(|least| count(-least));
        if let Some(k @ ..=50) = greatest {
            let claim = own.negated().plus(k.into());
            offer(
                &[Some(e.negated().plus((1 << k) - 1))],
                Some(claim),
                Lemma::BitsAtMost(*small, Vec::new(), k, Vec::new()),
            );
        }
        // The width of an `Int` is a last resort, for a value of which the arguments say nothing.
        let fixed = question.body.paths.arguments as Symbol;
        let all = Linear { terms: region.symbols().iter().flat_map(|it| [(*it, 1), (*it, -1)]).collect(), constant: 0 };
        let mut limits = integers(question, &all)
            .filter(|(it, sign)| signed(*it, *sign).minus(e).is_some_and(|it| region.proves(&it)));
        if let Some((value, is_negated)) =
            limits.next().filter(|_| greatest.is_none() && region.lets_grow(e, fixed, question.budget))
        {
            let lemma = Lemma::BitsOfInteger(*small, value, is_negated, Products::default());
            offer(&[signed(value, is_negated).minus(e)], Some(own.negated().plus(63 + i64::from(is_negated))), lemma);
        }
        for (large, f) in bits.iter().filter(|(large, _)| large != small) {
            let gap = |k: i64| Linear::symbol(*large).minus(&own).map(|gap| gap.plus(k));
            let is_below = (1..=4u8).rev().any(|k| {
                let conditions = [Some(f.plus(-(1 << (k - 1)))), f.combined(1, e, -(1 << k))];
                offer(&conditions, gap(-i64::from(k)), Lemma::BitsAtLeast(*large, Some(*small), k, Vec::new()))
            });
            let _ = is_below
                || [0, 1, 2, 3, 4, 8, 16u8].into_iter().any(|k| {
                    let condition = f.plus(1).combined(1 << k, &e.plus(1), -1);
                    offer(&[condition], gap(k.into()), Lemma::BitsAtMost(*small, vec![*large], k, Vec::new()))
                });
        }
    }
    facts
}
