//! From a total to the bound that is printed: a polynomial with natural coefficients in sizes and their logarithms.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_traits::Signed;

use super::{Atom, Contract, Core, Effort, Formula, Function, Kind, Monomial, Norms, Number, Size, Symbol, sizes};
use crate::Fault;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    /// The norms of the parameters that the terms name, in order.
    pub sizes: Vec<Size>,
    /// The highest order first.
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub coefficient: BigUint,
    /// For each size, its power and the power of its number of bits.
    pub powers: Vec<(u32, u32)>,
}

impl Term {
    /// Its degree, and its number of logarithms.
    pub fn order(&self) -> (u32, u32) {
        self.powers.iter().fold((0, 0), |sum, powers| (sum.0 + powers.0, sum.1 + powers.1))
    }
}

impl Bound {
    /// At least the total of a well-formed contract, wherever its arguments have these sizes.
    pub fn new(core: &Core, norms: &Norms, function: &Function, contract: &Contract) -> Result<Self, Fault> {
        let effort = &Effort::default();
        effort.part(|| {
            Self::above(contract, &sizes(core, norms, function), norms.of(function.result).norms.len(), effort)
        })
    }

    fn above(contract: &Contract, sizes: &[Size], results: usize, effort: &Effort) -> Result<Self, Fault> {
        // Symbol 2i is size i, and 2i + 1 its bits. No value is below the absolute value of what it stands for.
        let mut above: Vec<_> = (0..sizes.len() as Symbol).map(|size| Formula::symbol(2 * size)).collect();
        above.resize(sizes.len() + results, Formula::default());
        for atom in &contract.atoms {
            effort.spend(atom.form().bulk())?;
            let is_signed = |it: &Symbol| sizes.get(*it as usize).is_some_and(|size| size.kind == Kind::Integer);
            let terms = atom.form().terms().iter().filter(|(it, factor)| factor.sign() > 0 || it.iter().any(is_signed));
            let terms: Vec<_> = terms.map(|(it, factor)| (it.clone(), factor.rational().abs().into())).collect();
            let form = Formula::from(terms).at(&above, effort)?;
            above.push(if matches!(atom, Atom::Bits(_)) { bits(&form) } else { form });
        }
        let total = contract.total.at(&above, effort)?;
        let named: BTreeSet<Symbol> = total.symbols().map(|symbol| symbol / 2).collect();
        effort.spend((named.len() * total.terms().len()) as u64)?;
        let term = |(monomial, coefficient): &(Monomial, Number)| {
            let power = |symbol| monomial.iter().filter(|it| **it == symbol).count() as u32;
            let coefficient = coefficient.rational().ceil().to_integer().into_parts().1;
            Term { coefficient, powers: named.iter().map(|size| (power(2 * size), power(2 * size + 1))).collect() }
        };
        let mut terms: Vec<_> = total.terms().iter().map(term).collect();
        terms.sort_by(|a, b| (b.order(), &b.powers).cmp(&(a.order(), &a.powers)));
        Ok(Self { sizes: named.iter().map(|size| sizes[*size as usize].clone()).collect(), terms })
    }

    /// Its degree, and the most logarithms in a term of that degree.
    pub fn order(&self) -> (u32, u32) {
        self.terms.first().map_or((0, 0), Term::order)
    }

    /// Its value. A size that is not given counts as 0.
    pub fn at(&self, sizes: &[u64]) -> BigUint {
        let factor = |(index, (power, logarithms)): (usize, &(u32, u32))| {
            let size = BigUint::from(sizes.get(index).copied().unwrap_or(0));
            BigUint::from(size.bits()).pow(*logarithms) * size.pow(*power)
        };
        self.terms
            .iter()
            .map(|it| it.powers.iter().enumerate().map(factor).product::<BigUint>() * &it.coefficient)
            .sum()
    }
}

/// At least the bits of a linear form in sizes with natural coefficients: a sum has no more bits than its parts.
fn bits(form: &Formula) -> Formula {
    let count = |number: &Number| number.rational().to_integer().bits() as i64;
    let factors = form.terms().iter().filter(|(monomial, _)| !monomial.is_empty());
    let shift = factors.map(|(_, factor)| count(&(factor - &Number::ONE))).max().unwrap_or(0);
    let logarithms: Vec<_> = form.symbols().map(|size| ([size + 1][..].into(), Number::ONE)).collect();
    Formula::from(logarithms) + (shift + count(&form.constant_term()))
}
