//! Internal to strc, with no stable API: machine code through Cranelift.

mod link;

pub use link::{LinkError, link};
