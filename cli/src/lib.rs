//! A compiler for programs whose types prove that they run in polynomial time.
#![allow(dead_code)]

#[doc(hidden)]
pub mod commands;
mod compiler;
mod error;
mod files;
mod program;

pub use compiler::Compiler;
pub use error::{Error, ErrorKind};
pub use num_bigint::BigUint;
pub use program::{Bound, Program};
