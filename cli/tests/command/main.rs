//! The command and the library, from outside.

mod arguments;
mod bench;
mod certificates;
mod docs;
mod editing;
mod embedding;
mod files;
mod golden;
mod lambda;
mod limits;
mod machine;
mod serde;
mod shell;
mod sized;
