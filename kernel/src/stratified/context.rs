//! Contexts and sequents.

use std::collections::BTreeMap;

use super::{Type, Variable};
use crate::Fault;
use crate::error::require;

/// `Γ ⊢ M : σ`, less the subject, which the rules determine.
#[derive(Clone, Debug)]
pub struct Sequent {
    pub context: Context,
    pub ty: Type,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Context(pub(crate) BTreeMap<Variable, Assumption>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub ty: Type,
    /// Whether the variable is free in the subject. Only those count toward the rank.
    pub occurs: bool,
    /// Whether it is a scalar that may be used freely. Never so in `STR`.
    pub shared: bool,
}

impl Assumption {
    pub(crate) fn agrees_with(self, other: Self) -> bool {
        (self.ty, self.shared) == (other.ty, other.shared)
    }
}

impl Context {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Variable, Assumption)> {
        self.0.iter().map(|(variable, assumption)| (*variable, *assumption))
    }

    pub fn get(&self, variable: Variable) -> Option<Assumption> {
        self.0.get(&variable).copied()
    }

    pub(crate) fn assume(&mut self, variable: Variable, assumption: Assumption) -> Result<(), Fault> {
        require(self.0.insert(variable, assumption).is_none(), Fault::AlreadyAssumed(variable))
    }

    pub(crate) fn discharge(&mut self, variable: Variable) -> Result<Assumption, Fault> {
        self.0.remove(&variable).filter(|assumption| !assumption.shared).ok_or(Fault::NotAssumed(variable))
    }

    /// `Γ₁, Γ₂` where `Γ₁ # Γ₂`: they have nothing in common but shared scalars.
    pub(crate) fn beside(self, other: Self) -> Result<Self, Fault> {
        self.merge(other, |variable, assumption| require(assumption.shared, Fault::NotDisjoint(variable)))
    }

    /// The one context that two arms have once each is weakened with what only the other holds.
    pub(crate) fn overlaid(self, other: Self) -> Result<Self, Fault> {
        self.merge(other, |_, _| Ok(()))
    }

    fn merge(self, other: Self, in_both: impl Fn(Variable, Assumption) -> Result<(), Fault>) -> Result<Self, Fault> {
        let combine = |variable, kept: &mut Assumption, added: Assumption| {
            in_both(variable, added)?;
            kept.occurs |= added.occurs;
            require(kept.agrees_with(added), Fault::Disagreement(variable))
        };
        merge(self.0, other.0, combine).map(Self)
    }
}

/// Moves the smaller map into the larger, so that a whole derivation takes n log n moves.
pub(crate) fn merge<T>(
    a: BTreeMap<Variable, T>,
    b: BTreeMap<Variable, T>,
    mut combine: impl FnMut(Variable, &mut T, T) -> Result<(), Fault>,
) -> Result<BTreeMap<Variable, T>, Fault> {
    let (mut larger, smaller) = if a.len() < b.len() { (b, a) } else { (a, b) };
    for (variable, added) in smaller {
        match larger.get_mut(&variable) {
            Some(kept) => combine(variable, kept, added)?,
            None => drop(larger.insert(variable, added)),
        }
    }
    Ok(larger)
}
