//! Polynomials with rational coefficients over *symbols*, each of which stands for an integer.

use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use super::Number;
use crate::effort::Effort;
use crate::{Fault, Limit};

pub type Symbol = u32;

/// A product of symbols, in ascending order.
pub type Monomial = SmallVec<[Symbol; 4]>;

/// Its terms are in ascending order of their monomials, and none is zero, so equal polynomials are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "Written", try_from = "Written")]
pub struct Formula(Vec<(Monomial, Number)>);

#[derive(Serialize, Deserialize)]
struct Written(Vec<(Vec<Symbol>, Number)>);

impl From<Formula> for Written {
    fn from(formula: Formula) -> Self {
        Self(formula.0.into_iter().map(|(monomial, coefficient)| (monomial.into_vec(), coefficient)).collect())
    }
}

impl TryFrom<Written> for Formula {
    type Error = &'static str;

    fn try_from(Written(terms): Written) -> Result<Self, Self::Error> {
        let is_plain = |(monomial, number): &(Vec<Symbol>, Number)| {
            monomial.is_sorted() && monomial.len() as u64 <= Limit::PROOF_DEGREE.allowed && number.sign() != 0
        };
        match terms.is_sorted_by(|a, b| a.0 < b.0) && terms.iter().all(is_plain) {
            true => Ok(Self(terms.into_iter().map(|(monomial, number)| (monomial.into(), number)).collect())),
            false => Err("the terms of a formula are out of order, or one is zero or of too high a degree"),
        }
    }
}

impl Formula {
    pub fn symbol(symbol: Symbol) -> Self {
        Self(vec![(smallvec![symbol], Number::ONE)])
    }

    pub fn terms(&self) -> &[(Monomial, Number)] {
        &self.0
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + Clone {
        self.0.iter().flat_map(|(monomial, _)| monomial.iter().copied())
    }

    pub fn degree(&self) -> usize {
        self.0.iter().map(|(monomial, _)| monomial.len()).max().unwrap_or(0)
    }

    pub fn constant_term(&self) -> Number {
        self.0.first().filter(|(monomial, _)| monomial.is_empty()).map_or(Number::ZERO, |(_, number)| number.clone())
    }

    pub fn as_constant(&self) -> Option<Number> {
        (self.degree() == 0).then(|| self.constant_term())
    }

    /// Whether its coefficients are integers, and so its value is.
    pub fn is_integral(&self) -> bool {
        self.0.iter().all(|(_, coefficient)| coefficient.is_integer())
    }

    #[must_use]
    pub fn scaled(&self, factor: &Number) -> Self {
        let terms = self.0.iter().filter(|_| factor.sign() != 0);
        Self(terms.map(|(monomial, coefficient)| (monomial.clone(), coefficient * factor)).collect())
    }

    pub(crate) fn bulk(&self) -> u64 {
        self.0.iter().map(|(monomial, number)| number.bulk() + monomial.len() as u64 / 4).sum::<u64>() + 1
    }

    pub(crate) fn plus(&self, other: &Self, effort: &Effort) -> Result<Self, Fault> {
        effort.spend(self.bulk() + other.bulk())?;
        Self::sum([&self.0[..], &other.0].concat(), effort)
    }

    /// The product, paid for before it is made.
    pub(crate) fn times(&self, other: &Self, effort: &Effort) -> Result<Self, Fault> {
        effort.spend(self.bulk().saturating_mul(other.bulk()))?;
        Limit::PROOF_DEGREE.admit((self.degree() + other.degree()) as u64)?;
        Ok(self * other)
    }

    /// With each symbol replaced by the formula at its index.
    pub(crate) fn at(&self, values: &[Self], effort: &Effort) -> Result<Self, Fault> {
        effort.spend(self.bulk())?;
        let mut terms = Vec::new();
        for (monomial, coefficient) in &self.0 {
            let mut product = Self::from(coefficient.clone());
            for symbol in monomial {
                product = product.times(values.get(*symbol as usize).ok_or(Fault::Dangling("symbol"))?, effort)?;
            }
            terms.extend(product.0);
        }
        Self::sum(terms, effort)
    }

    /// Fractions grow as they are added, so each addition is paid for.
    pub(crate) fn sum(terms: Vec<(Monomial, Number)>, effort: &Effort) -> Result<Self, Fault> {
        let (mut sum, mut paid) = (Self(terms), Ok(()));
        sum.gather(|a, b| {
            paid = effort.spend(a.bulk().saturating_mul(b.bulk()));
            paid.is_ok()
        });
        paid.map(|()| sum)
    }

    fn gather(&mut self, mut may_add: impl FnMut(&Number, &Number) -> bool) {
        self.0.sort_by(|a, b| a.0.cmp(&b.0));
        self.0.dedup_by(|later, kept| {
            let alike = later.0 == kept.0;
            if alike && may_add(&kept.1, &later.1) {
                kept.1 = &kept.1 + &later.1;
            }
            alike
        });
        self.0.retain(|(_, coefficient)| coefficient.sign() != 0);
    }
}

impl From<Vec<(Monomial, Number)>> for Formula {
    fn from(mut terms: Vec<(Monomial, Number)>) -> Self {
        terms.iter_mut().for_each(|(monomial, _)| monomial.sort_unstable());
        let mut formula = Self(terms);
        formula.gather(|_, _| true);
        formula
    }
}

impl From<Number> for Formula {
    fn from(constant: Number) -> Self {
        Self(if constant.sign() == 0 { Vec::new() } else { vec![(Monomial::new(), constant)] })
    }
}

impl From<i64> for Formula {
    fn from(constant: i64) -> Self {
        Number::from(constant).into()
    }
}

impl From<&Formula> for Formula {
    fn from(formula: &Formula) -> Self {
        formula.clone()
    }
}

impl<T: Into<Formula>> Add<T> for Formula {
    type Output = Formula;

    fn add(mut self, other: T) -> Formula {
        self.0.extend(other.into().0);
        self.gather(|_, _| true);
        self
    }
}

impl<T: Into<Formula>> Add<T> for &Formula {
    type Output = Formula;

    fn add(self, other: T) -> Formula {
        self.clone() + other
    }
}

impl<T: Into<Formula>> Sub<T> for Formula {
    type Output = Formula;

    fn sub(self, other: T) -> Formula {
        self + -&other.into()
    }
}

impl<T: Into<Formula>> Sub<T> for &Formula {
    type Output = Formula;

    fn sub(self, other: T) -> Formula {
        self.clone() - other
    }
}

impl Neg for &Formula {
    type Output = Formula;

    fn neg(self) -> Formula {
        self.scaled(&Number::from(-1))
    }
}

impl Mul for &Formula {
    type Output = Formula;

    fn mul(self, other: Self) -> Formula {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        pairs.map(|((m, a), (n, b))| (m.iter().chain(n).copied().collect(), a * b)).collect::<Vec<_>>().into()
    }
}
