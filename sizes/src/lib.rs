//! The search for a sized proof. Internal to strc, with no stable API.
//!
//! Nothing here is trusted, and nothing reads a file. A core is shaped (`prepare`) and gets its `copies` of arrays.
//! Then come the linear `invariants` of the norms that have `relevance`, the polynomials of its `cost`, and the `proof`
//! that the kernel checks. `geometry` has the polyhedra and the linear programs.

#![forbid(unsafe_code)]

mod budget;
pub mod copies;
mod cost;
mod driver;
mod explain;
mod geometry;
mod invariants;
mod prepare;
mod proof;
pub mod reference;
mod refusal;
mod relevance;

pub use driver::{Proved, prove};
pub use explain::{Explanation, FunctionBound, explain};
pub use refusal::{Refusal, Refused};
