//! What an engine is given and what it gives back.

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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The most steps to take: the lesser of the bound and the user's limit.
    pub steps: u64,
    /// The most nodes of a data result to write out.
    pub nodes: u64,
    /// The most bytes to hold in the heap, the stack and the result together.
    pub memory: usize,
}

/// A finished run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub result: Packed,
    pub steps: u64,
}

/// Which of its [`Limits`] a run would have passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Steps,
    Nodes,
    Memory,
    /// The system gave no more memory, though the limits allow it.
    Refused,
    /// The count of a cell is full.
    References,
}
