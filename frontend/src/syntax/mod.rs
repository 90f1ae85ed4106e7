//! From text to a syntax tree. An item that cannot be read gives an error, and the next is read all the same.

pub(crate) mod foreign;
mod items;
pub mod lexer;
mod parser;
mod patterns;
mod terms;
pub mod tree;
mod types;

pub use items::parse;
