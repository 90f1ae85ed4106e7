//! What a program may ask of the frontend. `docs/limits.md` lists these.

use std::cell::Cell;
use std::rc::Rc;

use crate::diagnostic::Fallible;
use crate::{Diagnostic, Kind};

/// In bytes.
pub const LONGEST_SOURCE: usize = 8 << 20;

#[derive(Clone, Copy)]
pub struct Limit {
    what: &'static str,
    pub allowed: u64,
    advice: &'static str,
}

impl Limit {
    pub const SOURCE: Self = Self {
        what: "source size in bytes",
        allowed: LONGEST_SOURCE as u64,
        advice: "pass large data as an argument, with `@path`",
    };
    pub const NESTING: Self =
        Self { what: "nesting", allowed: 20_000, advice: "move a part of it to a definition of its own" };
    pub const IMPORTS: Self = Self { what: "imported files", allowed: 1_000, advice: "merge some of them" };
    pub const TYPE_SIZE: Self = Self {
        what: "type size",
        allowed: 200_000,
        advice: "a type that holds the one before it twice doubles in size with each definition",
    };
    pub const STRATA: Self = Self {
        what: "strata in one type",
        allowed: 2_000,
        advice: "each stratum can raise the degree of the bound, so few programs need more than ten",
    };
    pub const FUNCTIONS: Self = Self {
        what: "specialised functions",
        allowed: 100_000,
        advice: "a function is copied for each choice of its types and of the functions that it is given",
    };
    pub const EFFORT: Self = Self {
        what: "inference effort",
        allowed: 150_000_000,
        advice: "look for a type, or a number of instances, that doubles with each definition",
    };

    pub fn admit(self, needed: u64) -> Fallible<()> {
        if needed <= self.allowed {
            return Ok(());
        }
        let message = format!("the limit on {} is {}, and this needs at least {needed}", self.what, self.allowed);
        Err(Diagnostic::new(message).of_kind(Kind::Limit).hint(self.advice).into())
    }
}

/// The work done on one program so far. A unit is about one node visited.
#[derive(Clone, Default)]
pub struct Effort(Rc<Cell<u64>>);

impl Effort {
    /// What it costs to make a node that is kept, so that the limit on effort limits memory too.
    pub const NODE: u64 = 20;

    pub fn add(&self, units: u64) {
        self.0.set(self.0.get().saturating_add(units));
    }

    pub fn spend(&self, units: u64) -> Fallible<()> {
        self.add(units);
        Limit::EFFORT.admit(self.spent())
    }

    /// Each system, and each specialisation, has the whole allowance.
    pub fn reset(&self) {
        self.0.set(0);
    }

    pub fn spent(&self) -> u64 {
        self.0.get()
    }
}

/// Runs `work` with enough stack to drop a tree at the limit on nesting. Every other recursion is [`deep`].
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    const STACK: usize = 64 << 20;
    stacker::maybe_grow(STACK - (8 << 20), STACK, work)
}

/// Runs one level of a recursion whose depth the program sets, on a stack that grows in the heap.
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 8 << 20, level)
}
