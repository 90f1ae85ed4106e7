//! Internal to strc, with no stable API: the bytecode and its interpreter.

mod bytecode;

pub use bytecode::Bytecode;
