//! The side of a run that faces its user: arguments in, a result out, and the limits between.

mod exchange;
mod signature;

pub use exchange::{Limits, Outcome, Packed, Stop};
pub use signature::{Constructor, Declaration, Form, Monomial, Notation, Parameter, Shape, Signature};
