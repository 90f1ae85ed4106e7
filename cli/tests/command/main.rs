//! The command and the library, from outside.

mod arguments;
mod bench;
mod docs;
mod embedding;
mod files;
mod golden;
mod limits;
mod shell;
