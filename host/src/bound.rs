//! The certified bound: its value at the sizes of an input, and its text.

use nanoserde::{DeBin, SerBin};
use num_bigint::BigUint;

use crate::text::{quoted, superscript};
use crate::{Failure, Signature};

/// A variable of the bound.
#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Size {
    /// Such as `xs` or `rows[]`.
    pub name: String,
    /// The argument that it measures.
    pub parameter: usize,
    /// Whether it is the length or the value of that argument itself, and not of a part.
    pub is_whole: bool,
    /// Whether it is the absolute value of an `Int`.
    pub is_integer: bool,
}

impl Size {
    pub fn of_argument(name: &str, parameter: usize) -> Self {
        Self { name: name.into(), parameter, is_whole: true, is_integer: false }
    }
}

/// One term of the bound: the coefficient, times a power of each size and a power of its number of bits.
#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Monomial {
    #[nserde(proxy = "Digits")]
    pub coefficient: BigUint,
    /// Both are by size, and may stop short.
    pub exponents: Vec<u32>,
    pub logarithms: Vec<u32>,
}

impl Monomial {
    pub fn new(coefficient: BigUint, exponents: &[u32]) -> Self {
        Self { coefficient, exponents: exponents.into(), logarithms: Vec::new() }
    }

    /// Its degree and its logarithms, in the sizes that `counts`.
    pub fn order(&self, counts: impl Fn(usize) -> bool) -> (u32, u32) {
        let total = |powers: &[u32]| (0..).zip(powers).filter(|(size, _)| counts(*size)).map(|(_, power)| power).sum();
        (total(&self.exponents), total(&self.logarithms))
    }

    pub fn at(&self, sizes: &[u64]) -> BigUint {
        self.factors(sizes).map(|(base, power)| BigUint::from(base).pow(power)).product::<BigUint>() * &self.coefficient
    }

    /// Such as `36·|a|·log|a|`.
    pub fn text(&self, sizes: &[Size]) -> String {
        let present = |powers: &[u32]| {
            let raised = |power: u32| if power == 1 { String::new() } else { superscript(power) };
            let powers = sizes.iter().zip(powers).filter(|(_, power)| **power > 0);
            powers.map(|(size, power)| (&size.name, raised(*power))).collect::<Vec<_>>()
        };
        let powers = present(&self.exponents).into_iter().map(|(name, power)| format!("|{name}|{power}"));
        let logarithms = present(&self.logarithms).into_iter().map(|(name, power)| format!("log{power}|{name}|"));
        let mut factors: Vec<_> = powers.chain(logarithms).collect();
        if factors.is_empty() || self.coefficient != 1u8.into() {
            factors.insert(0, self.coefficient.to_string());
        }
        factors.join("·")
    }

    fn small_at(&self, sizes: &[u64]) -> Option<u64> {
        let coefficient = u64::try_from(&self.coefficient).ok()?;
        self.factors(sizes)
            .try_fold(coefficient, |product, (base, power)| product.checked_mul(base.checked_pow(power)?))
    }

    fn factors(&self, sizes: &[u64]) -> impl Iterator<Item = (u64, u32)> {
        let sizes = sizes.iter().copied().chain(std::iter::repeat(0));
        let bits = sizes.clone().map(|size| u64::from(u64::BITS - size.leading_zeros()));
        sizes.zip(self.exponents.iter().copied()).chain(bits.zip(self.logarithms.iter().copied()))
    }
}

impl Signature {
    /// The most steps that a run can take at these values of [`Self::sizes`]. One that is not given counts as 0.
    pub fn bound_at(&self, sizes: &[u64]) -> BigUint {
        // Big numbers would be much of the time of a short run.
        let small = self.bound.iter().try_fold(0u64, |sum, term| sum.checked_add(term.small_at(sizes)?));
        small.map_or_else(|| self.bound.iter().map(|term| term.at(sizes)).sum(), BigUint::from)
    }

    /// The degree, and the most logarithms in a term of that degree.
    pub fn bound_order(&self) -> (u32, u32) {
        self.bound.iter().map(|term| term.order(|_| true)).max().unwrap_or_default()
    }

    /// Whether the bound mentions this size.
    pub fn depends_on(&self, size: usize) -> bool {
        self.bound.iter().any(|term| term.order(|own| own == size) != (0, 0))
    }

    /// Whether the bound mentions an `Int` in this argument.
    pub fn counts_integer(&self, parameter: usize) -> bool {
        self.sizes.iter().any(|size| size.parameter == parameter && size.is_integer)
    }

    /// The sizes that the bound mentions.
    pub fn variables(&self) -> impl Iterator<Item = &Size> + Clone {
        self.sizes.iter().enumerate().filter(|(index, _)| self.depends_on(*index)).map(|(_, size)| size)
    }

    /// A value for each of [`Self::sizes`], from values by name. Each that the bound mentions must be given.
    pub fn sizes_by_name(&self, given: &[(impl AsRef<str>, u64)]) -> Result<Vec<u64>, Failure> {
        let wrong = |fault: String| {
            let names: Vec<_> = self.variables().map(|size| format!("`{}`", size.name)).collect();
            let known = if names.is_empty() { "no size".into() } else { names.join(", ") };
            Failure::Input(format!("{fault}; the bound is in {known}"))
        };
        let given: Vec<_> = given.iter().map(|(name, value)| (name.as_ref().trim_matches('|'), *value)).collect();
        for (position, (name, _)) in given.iter().enumerate() {
            // A size that the bound does not need is no error, so that a better bound breaks no caller.
            let root = name.split(['[', '.', '#']).next();
            let is_known = self.sizes.iter().any(|size| size.name == *name);
            if !is_known && !self.parameters.iter().any(|parameter| Some(&*parameter.name) == root) {
                return Err(wrong(format!("{} is not a size", quoted(name))));
            } else if given[..position].iter().any(|(earlier, _)| earlier == name) {
                return Err(wrong(format!("{} is given twice", quoted(name))));
            }
        }
        let value = |(index, size): (usize, &Size)| match given.iter().find(|(name, _)| *name == size.name) {
            None if self.depends_on(index) => Err(wrong(format!("no value is given for `{}`", size.name))),
            found => Ok(found.map_or(0, |(_, value)| *value)),
        };
        self.sizes.iter().enumerate().map(value).collect()
    }

    /// Such as `20·|a|·|b|² + 36·|a|·log|a| + 64`, where `|a|` is the size called `a`.
    pub fn bound_text(&self) -> String {
        sum_text(&self.bound, &self.sizes)
    }
}

pub(crate) fn sum_text(terms: &[Monomial], sizes: &[Size]) -> String {
    let terms: Vec<_> = terms.iter().map(|term| term.text(sizes)).collect();
    if terms.is_empty() { "0".into() } else { terms.join(" + ") }
}

#[derive(SerBin, DeBin)]
struct Digits(Vec<u32>);

impl From<&BigUint> for Digits {
    fn from(number: &BigUint) -> Self {
        Self(number.to_u32_digits())
    }
}

impl From<&Digits> for BigUint {
    fn from(digits: &Digits) -> Self {
        Self::from_slice(&digits.0)
    }
}
