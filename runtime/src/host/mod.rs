//! The side of a run that faces its user: arguments in, a result out, and the limits between.

mod argument;
mod bound;
mod command;
mod encoding;
mod exchange;
mod failure;
mod flags;
mod instances;
mod list;
mod mapping;
mod print;
mod report;
mod run;
mod scanner;
mod signature;
mod system;
pub mod text;
mod word;

pub use argument::{parse_argument, read_argument, read_arguments};
pub use command::{perform, standalone};
pub use exchange::{Limits, Outcome, Packed, Stop};
pub use failure::Failure;
pub use flags::{FLAGS, Flag, Settings, is_flag, parse_count, parse_memory};
pub use instances::{Instance, Instances};
pub use mapping::Mapping;
pub use print::print_result;
pub use run::{Allowance, Report, run};
pub use signature::{Constructor, Declaration, Form, Monomial, Notation, Parameter, Shape, Signature};

#[cfg(test)]
mod tests;
