//! The words that a run's code and the runtime share, by index.
//!
//! The fixed ones come first. After them are the arguments, the constants, the lookup tables and the free lists.

/// The function through which machine code asks for a [`Service`](crate::Service), and what it is passed first.
pub const SERVE: u32 = 0;
pub const SESSION: u32 = 1;
/// What the last service returned.
pub const ANSWER: u32 = 2;
/// How far down the stack has been paid for.
pub const STACK_LIMIT: u32 = 3;
/// Where a Church result is written, and how many items fit there.
pub const OUTPUT: u32 = 4;
pub const OUTPUT_CAPACITY: u32 = 5;
/// The address of the texts that are written in a sized program.
pub const LITERALS: u32 = 6;
/// The results of a function for which the processor has no register, and the words of a failure.
pub const RESULTS: u32 = 7;

/// A request that keeps the processor's registers, and its two words. No result is waiting there when one is made.
pub const REQUEST: u32 = RESULTS + 3;

/// The most values that a function returns.
pub const MAX_RESULTS: usize = 64;

/// The address just past the items of an argument. The next register holds their number.
pub const fn argument(position: usize) -> u32 {
    RESULTS + (MAX_RESULTS + 2 * position) as u32
}
