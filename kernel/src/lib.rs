//! The checker of proofs and their bounds. Internal to strc, with no stable API.
//!
//! Everything else in the compiler only *proposes* a proof. Each proof system has a folder, and neither uses the other:
//! `stratified` is STR, whose names stand at the root, and [`sized`] is our extension.

#![forbid(unsafe_code)]

mod error;
mod json;
mod polynomial;
pub mod sized;
mod stratified;

pub use error::{Error, Fault, Limit};
pub use json::versions;
pub use polynomial::Polynomial;
pub use stratified::*;
