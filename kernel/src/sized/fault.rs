//! Why a sized certificate is refused, and the limits on checking one.

use std::cell::Cell;

use crate::{Fault, Limit};

/// The side condition that does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("a data type does not have the shape that its notation or its labels promise")]
    BadShape,
    #[error("the blocks of a function are not a tree")]
    NotATree,
    #[error("a variable is bound twice, or is used out of its scope")]
    BadScope,
    #[error("an operand, a field or a result has the wrong type")]
    WrongType,
    #[error("the arms must name constructors in order, and cover each once")]
    BadCover,
    #[error("the entry point requires something of its arguments")]
    EntryRequires,
    #[error("a contract has the wrong number of cases, or names a result where only arguments may stand")]
    BadContract,
    #[error("a total has a term that may be negative")]
    NegativeTotal,
    #[error("the form in an atom or a split is not linear with integer coefficients, or names a later atom")]
    BadForm,
    #[error("a proof cites a fact that does not hold on its path")]
    NotKnown,
    #[error("a weight is negative")]
    NegativeWeight,
    #[error("two facts that are cited as an equation are not opposite")]
    NotAnEquation,
    #[error("a sum of products does not give what was to be shown")]
    NotShown,
    #[error("there are too few proofs or too many")]
    WrongCount,
    #[error("an ownership does not fit its function")]
    BadOwnership,
    #[error("it reads an array that it claims to ignore")]
    ReadsIgnored,
    #[error("it writes to an array that it has borrowed")]
    WritesBorrowed,
    #[error("it writes to an array that is used again")]
    UsedAgain,
    #[error("it writes to an array that may be held twice")]
    WritesRepeated,
    #[error("the arrays that it returns are more shared than it claims")]
    SharedResult,
}

impl From<Flaw> for Fault {
    fn from(flaw: Flaw) -> Self {
        Self::Sized(flaw)
    }
}

pub(super) fn ensure(condition: bool, otherwise: Flaw) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

pub(super) fn find<'a, T>(items: &'a [T], index: u32, what: &'static str) -> Result<&'a T, Fault> {
    items.get(index as usize).ok_or(Fault::Dangling(what))
}

impl Limit {
    pub const NORMS: Self = Self { what: "the sizes of one type", allowed: 1_000 };
    pub const PATH_NODES: Self = Self { what: "the statements on all paths of one function", allowed: 1_000_000 };
    pub const PROOF_DEGREE: Self = Self { what: "the degree of a formula in a proof", allowed: 24 };
}

/// The work done so far, against [`Limit::EFFORT`].
#[derive(Debug, Default)]
pub struct Effort(Cell<u64>);

impl Effort {
    pub fn spend(&self, work: u64) -> Result<(), Fault> {
        self.0.set(self.0.get().saturating_add(work));
        Limit::EFFORT.admit(self.0.get())
    }
}
