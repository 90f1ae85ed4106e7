//! Subject reduction: each β-step rewrites the derivation, and the kernel checks and weighs the result.

mod quantifiers;
mod strategy;
mod subject;
mod substitution;

use num_bigint::BigUint;
use strc_kernel::{Error, Fault, Judgement, Lemma, Limit, Measures, Rule, System, Type};

use crate::Derivation;
use quantifiers::Detours;
pub use strategy::{Redex, Strategy};
use substitution::Annotations;

/// The most rules in a derivation that is being reduced.
const RULES: Limit = Limit { what: "the rules of a derivation that is traced", allowed: 5_000_000 };

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stuck {
    #[error("only a derivation in pure STR can be traced, and this one uses data")]
    NotPure,
    #[error("{0}")]
    Limit(Limit),
    #[error("the kernel refused a rewritten derivation, which is a bug in strc: {0}")]
    Refused(Error),
    #[error("a step changed the typing or did not lower the weight, which is a bug in strc")]
    TheoremBroken,
}

impl From<Error> for Stuck {
    fn from(error: Error) -> Self {
        if let Fault::Limit(limit) = error.fault { Self::Limit(limit) } else { Self::Refused(error) }
    }
}

impl From<Fault> for Stuck {
    fn from(fault: Fault) -> Self {
        Error::from(fault).into()
    }
}

/// A derivation with one lemma and no ∀-detour, on its way to normal form.
pub struct Reduction {
    derivation: Derivation,
    annotations: Annotations,
    detours: Detours,
    /// The rank of the first derivation. No step raises the rank, so all are weighed at this.
    rank: usize,
    weight: BigUint,
}

impl Reduction {
    pub fn new(mut derivation: Derivation) -> Result<Self, Stuck> {
        let Judgement { system: System::Str, measures: Measures { rank, weight, .. }, .. } =
            derivation.judgement.clone()
        else {
            return Err(Stuck::NotPure);
        };
        let lemmas = std::mem::take(&mut derivation.lemmas);
        let (annotations, detours) = Default::default();
        let mut reduction = Self { derivation, annotations, detours, rank, weight };
        reduction.adopt(lemmas)?;
        Ok(reduction)
    }

    pub fn derivation(&self) -> &Derivation {
        &self.derivation
    }

    /// W(Π, r), where r is the rank of the first derivation.
    pub fn weight(&self) -> &BigUint {
        &self.weight
    }

    /// The term, read off the derivation and cut after `width` bytes.
    pub fn subject(&self, width: usize) -> String {
        subject::write(&self.derivation, width)
    }

    /// Takes one β-step at a redex of the present derivation.
    pub fn contract(&mut self, redex: Redex) -> Result<(), Stuck> {
        let (typing, weight) = (self.typing(), self.weight.clone());
        let rules = substitution::contract(&mut self.derivation, &self.annotations, redex)?;
        self.adopt(vec![Lemma { name: String::new(), rules }])?;
        if self.typing() == typing && self.weight < weight { Ok(()) } else { Err(Stuck::TheoremBroken) }
    }

    fn typing(&self) -> (Vec<Type>, Type) {
        let Judgement { context, ty, .. } = &self.derivation.judgement;
        (context.iter().map(|(_, assumption)| assumption.ty).collect(), *ty)
    }

    fn adopt(&mut self, lemmas: Vec<Lemma>) -> Result<(), Stuck> {
        let Derivation { types, lemmas: own, judgement, .. } = &mut self.derivation;
        *own = self.detours.eliminate(types, lemmas)?;
        (*judgement, self.annotations) = Annotations::check(types, own)?;
        self.weight = match judgement.measures.rank == self.rank {
            true => judgement.measures.weight.clone(),
            false => Measures::weight_at(types, own, self.rank)?,
        };
        Ok(())
    }
}

fn push(rules: &mut Vec<Rule>, rule: Rule) -> Result<(), Fault> {
    rules.push(rule);
    if rules.len() as u64 <= RULES.allowed { Ok(()) } else { Err(Fault::Limit(RULES)) }
}

/// Runs `recursion` with room on the stack, since a derivation is as deep as its term.
fn deeper<T>(recursion: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 8 << 20, recursion)
}
