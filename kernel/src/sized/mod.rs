//! The second proof system, which is our extension: a core program, and a proof of its bound from sizes.

mod primitive;
mod syntax;

pub use primitive::{Primitive, Sort};
pub use syntax::*;
