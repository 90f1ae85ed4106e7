//! What an engine is given and what it gives back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// An argument or a result, in the layout that its type calls for.
///
/// Data is *flat*: written in prefix order, an `Int` as itself and a constructor as its index followed by its fields.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Packed {
    /// One byte, 0 or 1, for each bit; the outermost bit comes first.
    Word(Vec<u8>),
    Nat(u64),
    /// `Bytes`, or a result of type `List Byte`. An item of a result is cut to its low eight bits.
    Bytes(Vec<u8>),
    /// `Bytes` that stay in their file. Only an argument has this form.
    Mapped(super::Mapping),
    /// The flat items of a `Seq`, one after another.
    Sequence {
        length: usize,
        items: Vec<i64>,
    },
    /// One flat value.
    Data(Vec<i64>),
    /// One value of a sized program. A whole `Text` may be `Bytes` or `Mapped` instead.
    Flat(Flat),
}

/// A value of a sized program, in prefix order.
///
/// An `Int` is itself, a `Float` its bits, and a `Text` its length. An array or a list is its count and then its
/// items. Any other data is the index of its constructor and then its fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flat {
    pub words: Vec<i64>,
    /// The bytes of its texts, end to end.
    pub texts: Vec<u8>,
}

/// Where an engine must stop.
#[derive(Clone, Debug)]
pub struct Limits {
    /// The most steps to take: the lesser of the bound and the user's limit.
    pub steps: u64,
    /// The most nodes of a data result to write out.
    pub nodes: u64,
    /// The most bytes to hold in the heap, the stack and the result together.
    pub memory: usize,
    pub interrupt: Interrupt,
}

/// What may stop a run from outside. It is looked at about once in a million steps.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    pub cancelled: Option<Arc<AtomicBool>>,
    pub deadline: Option<Instant>,
}

impl Interrupt {
    pub const NEVER: Self = Self { cancelled: None, deadline: None };

    /// Returns whether it may yet stop the run.
    pub(crate) fn check(&self) -> Result<bool, Stop> {
        match self {
            Self { cancelled: Some(flag), .. } if flag.load(Ordering::Relaxed) => Err(Stop::Cancelled),
            Self { deadline: Some(deadline), .. } if Instant::now() >= *deadline => Err(Stop::Deadline),
            _ => Ok(self.cancelled.is_some() || self.deadline.is_some()),
        }
    }
}

/// A finished run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub result: Packed,
    pub steps: u64,
}

/// Why a run has no result: it would have passed one of its [`Limits`], or the program failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Steps,
    Nodes,
    Memory,
    /// The system gave no more memory, though the limits allow it.
    Refused,
    /// The count of a cell is full.
    References,
    Cancelled,
    Deadline,
    Failed(Box<Failed>),
}

/// A failure of a sized program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failed {
    pub message: Vec<u8>,
    /// An index into the places of its core.
    pub place: u32,
    pub steps: u64,
}
