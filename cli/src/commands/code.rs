//! The flags about generated code, which `run` and `build` share.

use clap::{Args, ValueEnum};
use strc_vm::Bytecode;

use crate::{Error, Program};

#[derive(Args)]
pub struct Generation {
    /// Print the code at this stage, and stop there
    #[arg(long, value_name = "STAGE")]
    emit: Option<Stage>,
    /// Leave out the optimiser
    #[arg(long, alias = "no-optimize")]
    no_optimise: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Stage {
    /// The program as the optimiser leaves it
    Tree,
    /// The low-level IR that all engines share
    Ir,
    /// What the VM interprets
    Bytecode,
    /// What Cranelift is given
    #[cfg(feature = "jit")]
    Clif,
}

impl Generation {
    pub fn options(&self) -> strc_optimiser::Options {
        strc_optimiser::Options { optimise: !self.no_optimise, ..Default::default() }
    }

    /// What `--emit` asks for, if it was given.
    pub fn listing(&self, program: &Program) -> Result<Option<String>, Error> {
        let Some(stage) = self.emit else { return Ok(None) };
        let module = || program.module(&self.options());
        Ok(Some(match stage {
            Stage::Tree => strc_optimiser::tree(program.code()?, &self.options()),
            Stage::Ir => module()?.to_string(),
            Stage::Bytecode => Bytecode::new(&module()?).to_string(),
            #[cfg(feature = "jit")]
            Stage::Clif => strc_jit::clif(&module()?)?,
        }))
    }
}
