//! Syntax, inference and diagnostics. Internal to strc, with no stable API.
//!
//! A program goes through `syntax` and `names`, and `system` chooses what comes next.
//!
//! In STR, a definition goes through `desugar`, `infer` and `strata`, and leaves a `summary` for those after it. Then
//! the entry point gets its `grades`, and `elaborate` writes the derivation that the kernel checks. A sized program
//! gets its types from `ml`, and `sized` specialises it to the core. Nothing here is trusted, and nothing reads a file.

#![forbid(unsafe_code)]

mod cases;
mod compile;
mod declarations;
mod desugar;
mod diagnostic;
mod elaborate;
pub mod explain;
mod grades;
mod infer;
mod limits;
pub mod ml;
mod modules;
pub mod names;
mod program;
mod scope;
pub mod sized;
mod source;
mod strata;
mod summary;
pub mod syntax;
mod system;
mod tables;
mod term;
mod types;
mod usage;

pub use compile::{Compiled, compile};
pub use diagnostic::{Diagnostic, Fallible, Kind, Rejection, Report};
pub use limits::{LONGEST_SOURCE, deep, with_stack};
pub use names::Load;
pub use source::{Source, Span};
pub use system::{Analysis, Checked, System, Typed, check};

/// `1 field`, `2 fields`.
fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "stratum") => format!("{count} strata"),
        (_, "index") => format!("{count} indices"),
        _ => format!("{count} {noun}s"),
    }
}
