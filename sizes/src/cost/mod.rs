//! The polynomial parts of each contract: its total, its nets, and the sizes of results that grow faster than linearly.
//!
//! Each is sought as a template with unknown coefficients, for one order after another. The obligations of the paths
//! become rows of a linear program, whose cheapest solution is the formula that is least at some sample points.

mod chart;
mod clusters;
mod direct;
mod goals;
mod growth;
mod orders;
mod programs;
mod scales;
mod template;
mod vocabulary;

pub use chart::{Chart, Shape};
pub use goals::{Formulas, Goals, Price};
pub use orders::{Order, Pricing};
