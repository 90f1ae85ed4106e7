//! Internal to strc, with no stable API: the optimiser, the bytecode and its interpreter.
//!
//! ```text
//! kernel term ─translate→ tree ─optimise→ tree ─lower→ low-level module ─→ bytecode, or machine code in strc-jit
//! ```

mod arithmetic;
mod bytecode;
pub mod low;
mod lower;
mod optimise;
mod signature;
mod translate;
mod tree;

pub use bytecode::Bytecode;
pub use low::Module;
pub use signature::signature;
pub use strc_kernel::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Without it, a run is plain call-by-need graph reduction.
    pub optimise: bool,
    /// For tests: every cell is allocated and freed on its own, and poisoned when it is freed. A run panics if it
    /// frees a cell twice or leaks one.
    pub stress: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { optimise: true, stress: false }
    }
}

/// A program is too large to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the program is too large to compile: {what} pass the limit of {allowed}")]
pub struct CompileError {
    pub what: &'static str,
    pub allowed: usize,
}

impl CompileError {
    pub fn admit(what: &'static str, needed: usize, allowed: usize) -> Result<(), Self> {
        if needed <= allowed { Ok(()) } else { Err(Self { what, allowed }) }
    }
}

pub fn compile(program: strc_kernel::Program, options: &Options) -> Result<Module, CompileError> {
    lower::lower(prepare(program, options), program, options)
}

/// The program as the optimiser leaves it, before it is lowered.
pub fn tree(program: strc_kernel::Program, options: &Options) -> String {
    let mut tree = prepare(program, options);
    optimise::prune(&mut tree);
    tree.to_string()
}

fn prepare(program: strc_kernel::Program, options: &Options) -> tree::Program {
    let mut tree = translate::translate(program, options.optimise);
    if options.optimise {
        optimise::optimise(&mut tree);
    }
    tree
}
