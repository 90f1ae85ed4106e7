//! Internal to strc, with no stable API: the optimiser, and the low-level IR that every engine runs.
//!
//! ```text
//! kernel term ─translate→ tree ─optimise→ tree ─lower→ low-level module ─→ strc-vm or strc-jit
//! ```

pub mod arithmetic;
pub mod low;
mod lower;
mod optimise;
pub mod sized;
mod translate;
mod tree;

pub use low::Module;
pub use strc_kernel::Operator;
pub use tree::deep;

use optimise::optimise;
use translate::{Style, translate};

/// A list that is nearly always short, and is then held in place. With each one allocated on its own, a long program
/// is scattered over the heap, and the passes spend their time waiting for memory.
pub type Few<T> = smallvec::SmallVec<[T; 2]>;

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
    compile_observed(program, options, &mut |_, _| ())
}

/// It is shown the name of each pass, and the code that the pass left.
pub type Observer<'a> = &'a mut dyn FnMut(&str, &dyn std::fmt::Display);

pub fn compile_observed(
    program: strc_kernel::Program,
    options: &Options,
    observe: Observer,
) -> Result<Module, CompileError> {
    // On a thread with a small stack, each `deep` inside would otherwise map one of its own.
    deep(|| lower::lower(prepare(program, options, observe), program, options, observe))
}

/// The program as the optimiser leaves it, before it is lowered.
pub fn tree(program: strc_kernel::Program, options: &Options) -> String {
    deep(|| prepare(program, options, &mut |_, _| ()).to_string())
}

fn prepare(program: strc_kernel::Program, options: &Options, observe: Observer) -> tree::Program {
    if !options.optimise {
        return translate(program, Style::Plain);
    }
    // A `Nat` is counted fastest as a plain integer, unless that would leave a thunk waiting for each unit of it.
    if program.interface.result == strc_kernel::Form::Nat {
        let (counting, mut is_lazy) = (optimise(translate(program, Style::Counting), observe), false);
        counting.body.walk(&mut |statement| is_lazy |= matches!(statement.operation, tree::Operation::Delay(_)));
        if !is_lazy {
            return counting;
        }
    }
    optimise(translate(program, Style::ChurchAsData), observe)
}
