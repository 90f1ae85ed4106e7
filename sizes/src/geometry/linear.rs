//! Linear forms with small integer coefficients.

use std::fmt;

use num_integer::Integer;
use smallvec::SmallVec;
use strc_kernel::sized::{Formula, Monomial, Number, Symbol};

/// A fact with a larger number in it is forgotten, so that the polyhedra stay within machine words.
const LARGEST: u128 = 1 << 50;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    /// In ascending order, and none zero.
    pub terms: SmallVec<[(Symbol, i64); 4]>,
    pub constant: i64,
}

impl Linear {
    pub fn symbol(symbol: Symbol) -> Self {
        Self { terms: [(symbol, 1)].into_iter().collect(), constant: 0 }
    }

    pub fn constant(constant: i64) -> Self {
        Self { terms: SmallVec::new(), constant }
    }

    pub fn new(formula: &Formula) -> Option<Self> {
        let mut linear = Self::default();
        for (monomial, coefficient) in formula.terms() {
            let coefficient = small(coefficient.to_integer()?.into())?;
            match monomial[..] {
                [] => linear.constant = coefficient,
                [symbol] => linear.terms.push((symbol, coefficient)),
                _ => return None,
            }
        }
        Some(linear)
    }

    pub fn formula(&self) -> Formula {
        let terms = self.terms.iter().map(|&(symbol, factor)| (Monomial::from_slice(&[symbol]), factor.into()));
        [(Monomial::new(), Number::from(self.constant))].into_iter().chain(terms).collect::<Vec<_>>().into()
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + Clone {
        self.terms.iter().map(|(symbol, _)| *symbol)
    }

    pub fn coefficient(&self, symbol: Symbol) -> i64 {
        self.terms.iter().find(|(own, _)| *own == symbol).map_or(0, |(_, factor)| *factor)
    }

    #[must_use]
    pub fn negated(&self) -> Self {
        Self { terms: self.terms.iter().map(|&(symbol, factor)| (symbol, -factor)).collect(), constant: -self.constant }
    }

    #[must_use]
    pub fn plus(&self, constant: i64) -> Self {
        Self { terms: self.terms.clone(), constant: self.constant + constant }
    }

    /// `a·self + b·other`, unless a number in it is too large.
    pub fn combined(&self, a: i64, other: &Self, b: i64) -> Option<Self> {
        let mix = |x: i64, y: i64| small(i128::from(x) * i128::from(a) + i128::from(y) * i128::from(b));
        let mut sum = Self::constant(mix(self.constant, other.constant)?);
        let (mut left, mut right) = (&self.terms[..], &other.terms[..]);
        while let Some(symbol) = left.first().into_iter().chain(right.first()).map(|term| term.0).min() {
            let take = |side: &mut &[(Symbol, i64)]| match side.first() {
                Some(&(own, factor)) if own == symbol => {
                    *side = &side[1..];
                    factor
                }
                _ => 0,
            };
            let factor = mix(take(&mut left), take(&mut right))?;
            sum.terms.extend((factor != 0).then_some((symbol, factor)));
        }
        Some(sum)
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.combined(1, other, -1)
    }

    /// With each symbol replaced by the form at its index.
    pub fn at(&self, values: &[Option<Self>]) -> Option<Self> {
        let add = |sum: Self, &(symbol, factor): &(Symbol, i64)| {
            sum.combined(1, values.get(symbol as usize)?.as_ref()?, factor)
        };
        self.terms.iter().try_fold(Self::constant(self.constant), add)
    }

    fn divided(&self, divisor: i64) -> Self {
        let terms = self.terms.iter().map(|&(symbol, factor)| (symbol, factor / divisor.max(1))).collect();
        Self { terms, constant: self.constant.div_euclid(divisor.max(1)) }
    }

    /// The same inequality in lowest terms.
    #[must_use]
    pub fn reduced(&self) -> Self {
        self.divided(self.terms.iter().fold(self.constant, |common, (_, factor)| common.gcd(factor)))
    }

    /// The strongest inequality with the same integer solutions.
    #[must_use]
    pub fn rounded(&self) -> Self {
        self.divided(self.terms.iter().fold(0, |common: i64, (_, factor)| common.gcd(factor)))
    }
}

impl fmt::Debug for Linear {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.terms.iter().try_for_each(|(symbol, factor)| write!(out, "{factor:+}x{symbol}"))?;
        write!(out, "{:+}", self.constant)
    }
}

fn small(number: i128) -> Option<i64> {
    (number.unsigned_abs() <= LARGEST).then_some(number as i64)
}

/// Replaces the symbols that have a value, and leaves the others.
pub fn substitute<'a>(formula: &Formula, value: impl Fn(Symbol) -> Option<&'a Formula>) -> Formula {
    let mut terms = Vec::with_capacity(formula.terms().len());
    for (monomial, coefficient) in formula.terms() {
        let start = terms.len();
        terms.push((
            monomial.iter().copied().filter(|it| value(*it).is_none()).collect::<Monomial>(),
            coefficient.clone(),
        ));
        for factor in monomial.iter().filter_map(|symbol| value(*symbol)) {
            let end = terms.len();
            for index in start..end {
                for (other, scale) in factor.terms() {
                    let (mut product, coefficient) = (terms[index].0.clone(), &terms[index].1 * scale);
                    product.extend_from_slice(other);
                    terms.push((product, coefficient));
                }
            }
            terms.drain(start..end);
        }
    }
    terms.into()
}
