//! Checks the low-level code, so that a fault of a pass shows at that pass and not as a crash of some run.
//!
//! - `form`: blocks are in order, everything has the right number of operands, and definitions come before uses.
//! - `classes`: no reference is taken for a number, and no number for a reference.
//! - `ownership`: once counts are explicit, each path gives up each reference once, and does not use it afterwards.
//!
//! The engines index frames, registers and cells with no check, so every build checks the form of what it hands them.
//! Debug builds check everything, after every pass.

mod classes;
mod form;
mod ownership;
#[cfg(test)]
mod tests;

use super::{FunctionId, Module, Value};

/// How much is checked. Each level takes in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Form,
    Classes,
    Ownership,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in block {block} of function {}, {flaw}", function.0)]
pub struct Malformed {
    pub function: FunctionId,
    pub block: usize,
    pub flaw: Flaw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("an edge goes nowhere, or back to a block that is no head of a loop around it")]
    Edge,
    #[error("no edge comes from above")]
    Unreachable,
    #[error("the number of operands, targets, arguments or results is wrong")]
    Count,
    #[error("a function, a shape or a register does not exist")]
    Unknown,
    #[error("value {} is defined twice", .0.0)]
    Redefined(Value),
    #[error("some path uses value {} before it is defined", .0.0)]
    Undefined(Value),
    #[error("a number stands where a reference is owed")]
    NumberAsReference,
    #[error("a reference stands where a number is wanted")]
    ReferenceAsNumber,
    #[error("a husk stands for a value, or a value for a husk")]
    Husk,
    #[error("value {} is used after it was given up", .0.0)]
    Released(Value),
    #[error("value {} is never given up", .0.0)]
    Leaked(Value),
    #[error("two paths into block {0} hold different references")]
    Unbalanced(usize),
}

/// A flaw, and its block.
type Verdict = Result<(), (usize, Flaw)>;

fn require(holds: bool, flaw: Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw) }
}

impl Module {
    pub fn verify(&self, level: Level) -> Result<(), Malformed> {
        let each = |check: &dyn Fn(usize) -> Verdict| {
            (0..self.functions.len()).try_for_each(|id| {
                check(id).map_err(|(block, flaw)| Malformed { function: FunctionId(id), block, flaw })
            })
        };
        each(&|id| form::check(self, &self.functions[id]))?;
        if level >= Level::Classes {
            let sorts: Vec<_> = self.functions.iter().map(classes::Sorts::new).collect();
            each(&|id| classes::check(self, &sorts, id))?;
        }
        if level >= Level::Ownership {
            each(&|id| ownership::check(self, &self.functions[id]))?;
        }
        Ok(())
    }

    /// # Panics
    /// If the pass has left a flaw, which is a bug of ours. Running such code could corrupt memory.
    pub(crate) fn assert_valid(&self, pass: &str, level: Level) {
        if let Err(error) = self.verify(level) {
            panic!("after the pass `{pass}`, {error}:\n{}", self.functions[error.function.0]);
        }
    }
}
