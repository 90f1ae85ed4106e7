//! The certified bound: its value at the sizes of an input, and its text.

use num_bigint::BigUint;

use crate::text::superscript;
use crate::{Monomial, Signature};

impl Signature {
    /// The most steps that a run can take on arguments of these sizes. A size that is not given counts as 0.
    pub fn bound_at(&self, sizes: &[u64]) -> BigUint {
        let power = |(input, exponent)| BigUint::from(sizes.get(input).copied().unwrap_or(0u64)).pow(exponent);
        let term = |term: &Monomial| {
            term.exponents.iter().copied().enumerate().map(power).product::<BigUint>() * &term.coefficient
        };
        self.bound.iter().map(term).sum()
    }

    pub fn bound_degree(&self) -> u32 {
        self.bound.iter().map(|term| term.exponents.iter().sum()).max().unwrap_or(0)
    }

    /// Such as `20·|a|·|b|² + 36·|a| + 64`, where `|a|` is the size of the argument `a`.
    pub fn bound_text(&self) -> String {
        let terms: Vec<_> = self.bound.iter().map(|term| self.term_text(term)).collect();
        if terms.is_empty() { "0".into() } else { terms.join(" + ") }
    }

    /// One term of [`Self::bound_text`].
    pub fn term_text(&self, term: &Monomial) -> String {
        let powers = self.parameters.iter().zip(&term.exponents).filter(|(_, exponent)| **exponent > 0);
        let mut factors: Vec<_> = powers.map(|(parameter, exponent)| power(&parameter.name, *exponent)).collect();
        if factors.is_empty() || term.coefficient != 1u8.into() {
            factors.insert(0, term.coefficient.to_string());
        }
        factors.join("·")
    }
}

fn power(name: &str, exponent: u32) -> String {
    if exponent == 1 { format!("|{name}|") } else { format!("|{name}|{}", superscript(exponent)) }
}
