//! Internal to strc, with no stable API: the heap and the stack of a running program.

pub mod cell;
mod destroy;
mod exchange;
pub mod executable;
mod heap;
mod locality;
mod machine;
mod mapping;
mod marshal;
pub mod native;
pub mod register;
mod service;
pub mod sized;
pub mod system;
mod tables;

pub use exchange::{Failed, Flat, Interrupt, Limits, Outcome, Packed, Stop};
pub use locality::LONG_WALK;
pub use machine::Machine;
pub use mapping::Mapping;
pub use marshal::integer;
pub use service::Service;
pub use tables::{Input, Output, Recipe, Shape, Tables};

#[cfg(test)]
mod tests;
