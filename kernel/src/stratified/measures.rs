//! The paper's measures of a derivation Π with subject M.

use num_bigint::BigUint;
use num_traits::One;

use super::derivation::fold;
use super::{DataRule, Lemma, Rule, Types};
use crate::{Error, Limit};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measures {
    /// |M|.
    pub size: BigUint,
    /// d(Π): the deepest nesting of (st).
    pub degree: u32,
    /// rk(Π): the most occurring variables that one (m) merges, and at least 1.
    pub rank: usize,
    /// W(Π, rk(Π)).
    pub weight: BigUint,
}

impl Measures {
    /// |M|^(d+1), unless it has over a million bits.
    pub fn paper_bound(&self) -> Option<BigUint> {
        (self.size.bits() * u64::from(self.degree + 1) <= 1 << 20).then(|| self.size.pow(self.degree + 1))
    }

    /// W(Π, r) for another r than the rank. It does not check the lemmas.
    pub fn weight_at(types: &mut Types, lemmas: &[Lemma], r: usize) -> Result<BigUint, Error> {
        measure(types, lemmas, r).map(|measures| measures.weight)
    }
}

pub(crate) fn measure(types: &mut Types, lemmas: &[Lemma], rank: usize) -> Result<Measures, Error> {
    fold(lemmas, |_, rule, premises: Vec<Measures>| {
        let sizes = premises.iter().map(|premise| &premise.size);
        let weights = premises.iter().map(|premise| &premise.weight);
        let greatest = |values: &mut dyn Iterator<Item = &BigUint>| values.max().cloned().unwrap_or_default();
        let mut degree = premises.iter().map(|premise| premise.degree).max().unwrap_or(0);
        let (size, weight) = match rule {
            Rule::Stratification(_) => {
                degree += 1;
                (greatest(&mut { sizes }), greatest(&mut { weights }) * rank)
            }
            // Substitution puts a linear argument into every arm, so only their maximum is sure not to grow.
            Rule::Data(DataRule::Match(..)) => {
                let scrutinee: BigUint = weights.clone().take(1).sum();
                (sizes.sum::<BigUint>() + 1u8, scrutinee + greatest(&mut weights.skip(1)) + 1u8)
            }
            Rule::Abstraction(..) | Rule::Application => (sizes.sum::<BigUint>() + 1u8, weights.sum::<BigUint>() + 1u8),
            _ if premises.is_empty() => (BigUint::one(), BigUint::one()),
            _ => (sizes.sum(), weights.sum()),
        };
        let bits = size.bits().max(weight.bits());
        Limit::DEGREE.admit(degree.into())?;
        Limit::BITS.admit(bits)?;
        // Citations can pile up on the stack, so they pay for their memory.
        types.spend(bits / if matches!(rule, Rule::Lemma(_)) { 32 } else { 512 })?;
        Ok(Measures { size, degree, rank, weight })
    })
}
