//! The limits on checking a sized certificate. Work is paid for before it is done, in units of about one term.

use std::cell::Cell;

use crate::{Fault, Limit};

impl Limit {
    pub const PART: Self = Self { what: "the kernel's effort on the types, or on one function", allowed: 10_000_000 };
    pub const NORMS: Self = Self { what: "the sizes of one type", allowed: 1_000 };
    pub const SIZES: Self = Self { what: "the sizes of an entry point's arguments", allowed: 5_000 };
    pub const PROOF_DEGREE: Self = Self { what: "the degree of a formula in a proof", allowed: 24 };
    /// Any deeper, and a proof might not fit the 128 levels of JSON that are read.
    pub const SPLITS: Self = Self { what: "the splits around one case of a proof", allowed: 50 };
}

/// The work done so far, against [`Limit::EFFORT`].
#[derive(Debug, Default)]
pub struct Effort {
    spent: Cell<u64>,
    /// What had been spent when the present part began.
    part: Cell<Option<u64>>,
}

impl Effort {
    pub fn spend(&self, work: u64) -> Result<(), Fault> {
        let spent = self.spent.get().saturating_add(work);
        self.spent.set(spent);
        self.part.get().map_or(Ok(()), |start| Limit::PART.admit(spent - start))?;
        Limit::EFFORT.admit(spent)
    }

    /// Work that may keep all that it makes until it ends, so that [`Limit::PART`] bounds its memory.
    pub(crate) fn part<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = self.part.replace(self.part.get().or(Some(self.spent.get())));
        let outcome = work();
        self.part.set(outer);
        outcome
    }
}
