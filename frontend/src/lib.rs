//! Syntax, inference and diagnostics. Internal to strc, with no stable API.
//!
//! A definition goes through `syntax`, `desugar`, `infer` and `strata`, and leaves a `summary` for those after it.
//! Then the entry point gets its `grades`, and `elaborate` writes the derivation that the kernel checks. Nothing here
//! is trusted, and nothing here reads a file.

#![forbid(unsafe_code)]

mod compile;
mod declarations;
mod desugar;
mod diagnostic;
mod elaborate;
pub mod explain;
mod grades;
mod infer;
mod limits;
mod modules;
mod program;
mod scope;
mod source;
mod strata;
mod summary;
mod syntax;
mod tables;
mod term;
mod types;
mod usage;

pub use compile::{Compiled, Load, compile};
pub use diagnostic::{Diagnostic, Fallible, Kind, Rejection};
pub use limits::LONGEST_SOURCE;
pub use source::{Source, Span};

/// `1 field`, `2 fields`.
fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "stratum") => format!("{count} strata"),
        (_, "index") => format!("{count} indices"),
        _ => format!("{count} {noun}s"),
    }
}
