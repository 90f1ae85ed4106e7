//! Types while they are being inferred: with unknowns for types, for strata and for grades.

mod annotation;
mod show;
mod store;
mod template;
mod unify;

pub use annotation::{Annotations, Unbound, require_count};
pub use show::Printer;
pub use store::{Applied, Arrow, Depth, DepthVariable, GradeVariable, Node, Store, Stratified, Ty};
pub use template::{Arguments, Template};
pub use unify::{Mismatch, Unifier};
