//! Reads a program's files and resolves their names, for both systems. An error leaves the other items resolved.

mod files;
mod graph;
pub mod library;
mod patterns;
mod program;
mod records;
mod scope;
mod terms;
mod types;

pub use files::{Load, resolve};
pub use program::*;
pub use records::{no_field, no_owner};
pub use scope::{Scope, closest};
pub use types::unknown_type;
