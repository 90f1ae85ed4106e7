//! From text to a syntax tree.

pub mod foreign;
mod items;
mod lexer;
mod parser;
mod terms;
pub mod tree;
mod types;

pub use items::parse;
