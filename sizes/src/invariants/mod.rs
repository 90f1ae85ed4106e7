//! The linear facts of each function: what it requires of its arguments, and what it ensures of its result.

mod atoms;
mod body;
mod case;
mod dimensions;
mod fixpoint;
mod known;
mod logarithms;
mod requires;
mod unit;
mod widening;

pub use atoms::{Atoms, UNKNOWN};
pub use body::{Body, Moment, checked};
pub use case::{Case, Question, Refined};
pub use dimensions::Detail;
pub use fixpoint::{Copies, Search};
pub use known::{Curved, Known, Origin, Role};
pub use unit::{Reach, Unit, UnitId};
