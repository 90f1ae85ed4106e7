//! Polynomials in the sizes of the inputs, with natural coefficients, ordered coefficient by coefficient.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use crate::{Fault, Limit};

/// Maps exponents, one for each input and with no trailing zero, to a coefficient that is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(BTreeMap<Vec<u32>, BigUint>);

impl Polynomial {
    pub fn constant(value: impl Into<BigUint>) -> Self {
        Self::monomial(value.into(), Vec::new())
    }

    pub fn one() -> Self {
        Self::constant(1u8)
    }

    /// The size of the argument at `position`.
    pub fn size(position: usize) -> Self {
        Self::monomial(BigUint::one(), (0..=position).map(|input| u32::from(input == position)).collect())
    }

    pub fn monomial(coefficient: BigUint, mut exponents: Vec<u32>) -> Self {
        while exponents.last() == Some(&0) {
            exponents.pop();
        }
        Self((!coefficient.is_zero()).then_some((exponents, coefficient)).into_iter().collect())
    }

    #[must_use]
    pub fn plus(mut self, other: &Self) -> Self {
        for (exponents, coefficient) in &other.0 {
            *self.0.entry(exponents.clone()).or_default() += coefficient;
        }
        self
    }

    /// The coefficient-wise maximum.
    #[must_use]
    pub fn join(mut self, other: &Self) -> Self {
        for (exponents, coefficient) in &other.0 {
            let own = self.0.entry(exponents.clone()).or_default();
            *own = coefficient.max(own).clone();
        }
        self
    }

    pub fn times(&self, other: &Self) -> Result<Self, Fault> {
        Limit::DEGREE.admit(self.degree() + other.degree())?;
        Limit::EFFORT.admit(self.bulk().saturating_mul(other.bulk()))?;
        let mut product = BTreeMap::<Vec<u32>, BigUint>::new();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let exponent = |input| left.get(input).unwrap_or(&0) + right.get(input).unwrap_or(&0);
                *product.entry((0..left.len().max(right.len())).map(exponent).collect()).or_default() += a * b;
            }
            Limit::TERMS.admit(product.len() as u64)?;
        }
        Self(product).within_limits()
    }

    pub fn within_limits(self) -> Result<Self, Fault> {
        Limit::TERMS.admit(self.0.len() as u64)?;
        Limit::ARGUMENTS.admit(self.inputs() as u64)?;
        Limit::DEGREE.admit(self.degree())?;
        self.0.values().try_for_each(|coefficient| Limit::BITS.admit(coefficient.bits()))?;
        Ok(self)
    }

    /// Whether no coefficient of `other` is greater, so that it is no greater at any sizes.
    pub fn dominates(&self, other: &Self) -> bool {
        other.0.iter().all(|(exponents, coefficient)| self.0.get(exponents).is_some_and(|own| own >= coefficient))
    }

    pub fn degree(&self) -> u64 {
        self.0.keys().map(|exponents| total(exponents)).max().unwrap_or(0)
    }

    /// One more than the last position that it mentions.
    pub fn inputs(&self) -> usize {
        self.0.keys().map(Vec::len).max().unwrap_or(0)
    }

    /// Roughly the words that it takes, which is what arithmetic on it costs.
    pub fn bulk(&self) -> u64 {
        self.0.iter().map(|(exponents, coefficient)| 1 + exponents.len() as u64 / 8 + coefficient.bits() / 512).sum()
    }

    /// Its coefficients and exponents, highest degree first.
    pub fn terms(&self) -> Vec<(&BigUint, &[u32])> {
        let mut terms: Vec<_> = self.0.iter().map(|(exponents, coefficient)| (coefficient, &exponents[..])).collect();
        terms.sort_by_key(|&(_, exponents)| std::cmp::Reverse((total(exponents), exponents)));
        terms
    }

    /// Its value. A size that is not given counts as 0.
    pub fn at(&self, sizes: &[u64]) -> BigUint {
        let power = |(input, exponent)| BigUint::from(sizes.get(input).copied().unwrap_or(0u64)).pow(exponent);
        let term = |(exponents, coefficient): (&Vec<u32>, &BigUint)| {
            coefficient * exponents.iter().copied().enumerate().map(power).product::<BigUint>()
        };
        self.0.iter().map(term).sum()
    }
}

fn total(exponents: &[u32]) -> u64 {
    exponents.iter().copied().map(u64::from).sum()
}
