//! Inference of types, and of which strata and grades must be equal.
//!
//! Checking is bidirectional, and an unknown may stand for a polymorphic type. That is undecidable in general, as
//! is matching the uses of a variable to the members of a set. So where the checker has to guess, it asks
//! [`Choices`]; the first guess is nearly always right, and `search.rs` tries the others when it is not.

mod check;
mod derivation;
mod errors;
mod search;
mod spine;

pub use derivation::{Arm, Binder, BinderId, Derivation, Step, StepId, Use};
pub use search::{Choice, Choices, definition};
