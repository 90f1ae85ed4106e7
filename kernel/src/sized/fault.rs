//! Why a sized certificate is refused.

use crate::Fault;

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
    #[error("a contract has the wrong number of cases, or names a symbol that may not stand there")]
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

pub(crate) fn ensure(condition: bool, otherwise: Flaw) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

pub(crate) fn find<'a, T>(items: &'a [T], index: u32, what: &'static str) -> Result<&'a T, Fault> {
    items.get(index as usize).ok_or(Fault::Dangling(what))
}
