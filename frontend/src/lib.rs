//! Internal to strc, with no stable API: syntax, inference and diagnostics.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod diagnostic;
mod source;

pub use diagnostic::{Diagnostic, Kind, Rejection};
pub use source::{Source, Span};
