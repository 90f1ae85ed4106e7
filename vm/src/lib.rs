//! Internal to strc, with no stable API: the bytecode and its interpreter.
//!
//! The bytecode is the low-level code for a machine whose registers are the slots of a frame. Each instruction is a
//! Rust type, made of the types of its operands, so its handler decodes nothing.

mod assemble;
mod code;
mod dispatch;
#[cfg(threaded)]
mod fusion;
mod instructions;
mod state;

use strc_optimiser::low::{Module, Sweep};
use strc_runtime::{Limits, Machine, Outcome, Packed, Stop, Tables};

pub struct Bytecode {
    code: code::Linked,
    tables: Tables,
    sweeps: Vec<Sweep>,
}

impl Bytecode {
    pub fn new(module: &Module) -> Self {
        Self { code: assemble::assemble(module).link(), tables: module.tables.clone(), sweeps: module.sweeps.clone() }
    }

    pub fn run(&self, arguments: &[Packed], limits: Limits) -> Result<Outcome, Stop> {
        let (machine, fuel) = Machine::start(&self.tables, arguments, limits)?;
        dispatch::run(self, machine, fuel)
    }
}

/// The bytecode of a module, as text.
pub fn listing(module: &Module) -> String {
    assemble::assemble(module).to_string()
}
