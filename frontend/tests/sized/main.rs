//! Sized programs, from source to the core, run by the reference evaluator.

#[path = "../common/mod.rs"]
mod common;

mod base;
mod errors;
mod meaning;
mod specialisation;
mod systems;
