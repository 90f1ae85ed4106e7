//! Convex polyhedra and linear programs. Nothing here knows of programs.

mod cone;
mod linear;
mod region;
mod simplex;
#[cfg(test)]
mod tests;
mod twins;

pub use linear::{Linear, substitute};
pub use region::{Constraints, Region};
pub use simplex::{Program, Row, Unknown};
pub use twins::Twins;
