//! The exact arithmetic of sized proofs: rational numbers, and polynomials over them.

mod formula;
mod number;

pub use formula::{Formula, Monomial, Symbol};
pub use number::Number;
