//! The core, which sized programs are proved in and run from: its `syntax`, its `primitive`s and its `typing`.

mod primitive;
mod syntax;
mod typing;

pub use primitive::{Primitive, Sort};
pub use syntax::*;
pub use typing::check_types;
