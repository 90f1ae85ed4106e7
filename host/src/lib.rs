//! Internal to strc, with no stable API: the side of a run that faces its user.
//!
//! Arguments come in, a result goes out, and limits hold between. Values cross to an engine and back as
//! [`Packed`](strc_runtime::Packed) words, so nothing here knows how the heap is laid out.

mod argument;
mod bound;
mod command;
mod executable;
mod failure;
mod flags;
mod instances;
#[cfg(feature = "kernel")]
mod interface;
mod list;
mod print;
mod report;
mod run;
mod scanner;
mod signature;
pub mod text;
mod word;

pub use argument::{parse_argument, read_argument, read_arguments};
pub use command::{perform, standalone};
pub use executable::image;
pub use failure::Failure;
pub use flags::{FLAGS, Flag, Settings, is_flag, parse_count, parse_memory};
pub use instances::{Instance, Instances};
#[cfg(feature = "kernel")]
pub use interface::signature;
pub use print::print_result;
pub use run::{Allowance, Report, run, size};
pub use signature::{Constructor, Declaration, Form, Monomial, Notation, Parameter, Shape, Signature};

#[cfg(test)]
mod tests;
