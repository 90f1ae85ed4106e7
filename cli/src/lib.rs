//! A compiler for programs whose types prove that they run in polynomial time.
#![allow(dead_code)]

#[doc(hidden)]
pub mod commands;
mod error;
mod files;

pub use error::{Error, ErrorKind};
