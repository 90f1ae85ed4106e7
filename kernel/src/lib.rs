//! The checker of proofs and their bounds. Internal to strc, with no stable API.
//!
//! Everything else in the compiler only *proposes* a proof. Each proof system has a folder, and neither uses the other:
//! `stratified` is STR, whose names stand at the root, and [`sized`] is our extension. It speaks of a
//! `first_order` language, in the exact `algebra` of rationals, and gives their names too.

#![forbid(unsafe_code)]

mod algebra;
mod effort;
mod error;
mod first_order;
mod json;
mod polynomial;
pub mod sized;
mod stratified;

pub use error::{Error, Fault, Limit};
pub use json::versions;
pub use polynomial::Polynomial;
pub use stratified::*;
