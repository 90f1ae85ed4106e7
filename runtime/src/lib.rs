//! Internal to strc, with no stable API: the heap, arguments and results of a running program.

pub mod cell;
mod heap;
pub mod host;
mod locality;
mod machine;
mod marshal;
pub mod native;
pub mod register;
mod tables;

pub use locality::LONG_WALK;
pub use machine::{Machine, Service};
pub use marshal::integer;
pub use tables::{Input, Output, Recipe, Shape, Tables};

#[cfg(test)]
mod tests;
