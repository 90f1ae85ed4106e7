//! The formatter, the language server and the REPL's session. Internal to strc, with no stable API.

#![forbid(unsafe_code)]

mod format;

pub use format::format;
