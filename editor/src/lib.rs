//! The formatter, the language server and the REPL's session. Internal to strc, with no stable API.
//!
//! `index`, `completion` and `bounds` answer questions about one analysis, and know no protocol. `lsp` and `session`
//! put them to use.

#![forbid(unsafe_code)]

pub mod bounds;
pub mod completion;
mod format;
mod index;
pub mod lsp;
pub mod session;

pub use format::format;
