//! The facts about numbers of bits that a polyhedron gives.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use strc_kernel::sized::{Atom, Formula, Kind, Lemma, Monomial, Number, Products, Symbol};

use super::{Curved, Known, Origin, Question, Role};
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
    let is_free =
        |symbol: Symbol| question.facts.iter().all(|fact| fact.role != Role::Exact || fact.subject() != Some(symbol));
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
            limits.next().filter(|_| greatest.is_none() && region.lets_grow(e, |it| it < fixed, question.budget))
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
    let pairs = bits
        .iter()
        .flat_map(|small| bits.iter().filter(move |large| large.0 != small.0).map(move |large| (small, large)));
    facts.extend(pairs.flat_map(|(small, large)| {
        question.curved.iter().filter_map(move |curved| of_polynomial(region, curved, small, large))
    }));
    facts
}

/// Where e is within a polynomial of degree d in numbers that are at most F = f + 1: bits e ≤ d·bits f + k.
///
/// The lemma needs 2^k·F^d − e − 1 ≥ 0. For a term x·y of the polynomial, F² − x·y is (F − x)·F + x·(F − y), and so on.
fn of_polynomial(
    region: &Region,
    curved: &Curved,
    (small, e): &(Symbol, Linear),
    (large, f): &(Symbol, Linear),
) -> Option<Rc<Known>> {
    let (degree, limit) = (curved.claim.degree(), f.plus(1));
    let is_size = |(monomial, factor): &&(Monomial, Number)| factor.sign() < 0 && monomial[..] == [curved.subject];
    let size = Linear::new(&-&Formula::from(curved.claim.terms().iter().filter(is_size).cloned().collect::<Vec<_>>()))?;
    let excess = (-region.least(&size.minus(e)?)?).max(0);
    let mut conditions = vec![limit.clone(), size.minus(e)?.plus(excess)];
    let (mut products, mut total) = (vec![(Number::ONE, vec![1])], Number::ZERO);
    for (monomial, weight) in (&curved.claim + size.formula() + (excess + 1)).terms() {
        let mut index = |condition: Linear| (conditions.len(), conditions.push(condition)).0;
        let factors =
            monomial.iter().map(|it| Linear::symbol(*it)).chain(std::iter::repeat(Linear::constant(1))).take(degree);
        let mut before = Vec::new();
        for (place, factor) in factors.enumerate() {
            if weight.sign() > 0 {
                products.push((
                    weight.clone(),
                    [&before[..], &[index(limit.minus(&factor)?)], &vec![0; degree - place - 1]].concat(),
                ));
            }
            before.extend((!factor.terms.is_empty()).then(|| index(factor)));
        }
        if weight.sign() > 0 { total = &total + weight } else { products.push((-weight, before)) }
    }
    let shift = (0..40u8)
        .find(|shift| Number::from(1 << shift) >= total)
        .filter(|_| conditions.iter().all(|it| region.proves(it)))?;
    products.push((&Number::from(1 << shift) - &total, vec![0; degree]));
    let claim = Linear::symbol(*large).combined(degree as i64, &Linear::symbol(*small), -1)?.plus(shift.into());
    let lemma = Lemma::BitsAtMost(*small, vec![*large; degree], shift, Vec::new());
    Some(Rc::new(Known {
        conditions,
        claim,
        origin: Origin::Product(lemma, curved.lemma.clone(), products),
        role: Role::Plain,
    }))
}
