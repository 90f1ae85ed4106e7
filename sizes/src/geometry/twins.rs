//! Natural numbers that only ever appear as one sum. The first of them stands for it, and the others are left out.
//!
//! A limit on a sum of n numbers makes a simplex with n corners, and several such multiply. With one it is a segment.

use std::collections::BTreeMap;

use strc_kernel::sized::{Formula, Monomial, Number, Symbol};

use super::{Linear, substitute};

/// Each that is left out, and the one that stands for it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Twins(BTreeMap<Symbol, Symbol>);

impl Twins {
    /// The natural numbers by which each of these forms and formulas has the same derivative.
    pub fn new<'a>(
        forms: impl Iterator<Item = &'a Linear>,
        formulas: &[&Formula],
        is_natural: impl Fn(Symbol) -> bool,
    ) -> Self {
        let mut columns = BTreeMap::<Symbol, Vec<(usize, Monomial, Number)>>::new();
        for (index, form) in (formulas.len()..).zip(forms) {
            for (symbol, factor) in form.terms.iter().filter(|(symbol, _)| is_natural(*symbol)) {
                columns.entry(*symbol).or_default().push((index, Monomial::new(), (*factor).into()));
            }
        }
        for (index, (monomial, factor)) in
            formulas.iter().enumerate().flat_map(|(index, it)| it.terms().iter().map(move |it| (index, it)))
        {
            for (at, symbol) in
                monomial.iter().enumerate().filter(|(at, it)| is_natural(**it) && !monomial[..*at].contains(it))
            {
                let (mut rest, power) = (monomial.clone(), monomial.iter().filter(|it| *it == symbol).count() as i64);
                rest.remove(at);
                columns.entry(*symbol).or_default().push((index, rest, factor * &power.into()));
            }
        }
        let mut leaders = rustc_hash::FxHashMap::default();
        let follow = |(symbol, mut column): (Symbol, Vec<_>)| {
            column.sort_unstable();
            Some((symbol, *leaders.entry(column).or_insert(symbol))).filter(|(symbol, leader)| symbol != leader)
        };
        Self(columns.into_iter().filter_map(follow).collect())
    }

    pub fn is_left_out(&self, symbol: Symbol) -> bool {
        self.0.contains_key(&symbol)
    }

    pub fn leader(&self, symbol: Symbol) -> Symbol {
        self.0.get(&symbol).copied().unwrap_or(symbol)
    }

    /// The sum that a symbol stands for.
    pub fn sum(&self, leader: Symbol) -> Linear {
        let others = self.0.iter().filter(|(_, own)| **own == leader).map(|(symbol, _)| *symbol);
        Linear { terms: [leader].into_iter().chain(others).map(|symbol| (symbol, 1)).collect(), constant: 0 }
    }

    pub fn reduced(&self, formula: &Formula) -> Formula {
        let kept = formula.terms().iter().filter(|(monomial, _)| !monomial.iter().any(|it| self.is_left_out(*it)));
        kept.cloned().collect::<Vec<_>>().into()
    }

    pub fn expanded(&self, formula: &Formula) -> Formula {
        let sums: BTreeMap<_, _> = self.0.values().map(|leader| (*leader, self.sum(*leader).formula())).collect();
        substitute(formula, |symbol| sums.get(&symbol))
    }
}
