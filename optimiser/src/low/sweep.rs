//! What each turn of a loop computes, where the turns do not depend on each other and can run side by side.

use super::Operation;

/// The most turns of one sweep, so that the fuel is checked that often, and 16 bits hold a lane's sum of two bytes.
pub const LONGEST_SWEEP: i64 = 2048;

/// Its operation takes an array or 0, a number of turns, the address of each stream's first item, and each given word.
/// Further operands only keep the streams allocated. It gives back the first, the turns that it took, and each sum.
///
/// It may take fewer turns than it is offered, or none, and takes a multiple of eight unless it has a `stop`.
#[derive(Clone, Debug, Default)]
pub struct Sweep {
    /// The size of every item. If it is 1, a lane holds only the low byte of its value; nothing then needs the rest.
    pub stride: u32,
    pub streams: usize,
    /// Each names only those before it.
    pub lanes: Vec<Lane>,
    /// The lanes that are added up.
    pub sums: Vec<usize>,
    /// A stream, and the lane that replaces its item.
    pub write: Option<(usize, usize)>,
    /// No turn is taken from the first on in which this lane is 1. There is then no sum and no write.
    pub stop: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Lane {
    Constant(i64),
    Given(usize),
    /// The turn's item of a stream.
    Item(usize),
    Apply(Operation, Vec<usize>),
}
