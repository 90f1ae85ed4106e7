//! Internal to strc, with no stable API: the bytecode and its interpreter.

mod bytecode;
mod signature;

pub use bytecode::Bytecode;
pub use signature::signature;
