//! Writes the proof of the contracts that were found, and the certificate.
//!
//! It starts from the totals and proves only what some proof cites. What is left over is dropped from the contracts,
//! and an operation whose exact value nothing cites goes on wrapping.

mod assemble;
mod claims;
mod lemmas;
mod prover;

pub use assemble::assemble;
pub use claims::{Claim, Claims, Shown};
