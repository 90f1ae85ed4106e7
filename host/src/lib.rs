//! Internal to strc, with no stable API: the side of a run that faces its user.
//!
//! Arguments come in, a result goes out, and limits hold between. Values cross to an engine and back as
//! [`Packed`](strc_runtime::Packed) words, so nothing here knows how the heap is laid out.
#![forbid(unsafe_code)]

mod bound;
mod command;
mod failure;
mod flags;
mod flat;
mod measure;
mod presentation;
mod read;
mod run;
mod signature;
pub mod text;
mod types;
#[cfg(feature = "kernel")]
mod verified;
mod write;

pub use bound::{Monomial, Size};
pub use command::{perform, standalone};
pub use failure::{Failed, Failure};
pub use flags::{FLAGS, Flag, Settings, is_flag, parse_count, parse_memory};
pub use flat::{Builder, Cursor, NESTING, OpenRecord, Step, show_path};
pub use measure::size;
pub use read::{parse_argument, read_argument, read_arguments};
pub use run::{Allowance, Report, run};
pub use signature::{Form, Parameter, Place, Signature};
pub use strc_runtime::{executable::start, native::Entry, system::ExitWhenRefused};
pub use types::{Constructor, Kind, Type, TypeId, Types};
#[cfg(feature = "kernel")]
pub use verified::{bound_text, signature, sized_signature};
pub use write::{print_json, print_result};

#[cfg(test)]
mod tests;
