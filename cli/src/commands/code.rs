//! The flags about generated code, which `run` and `build` share.

use clap::{Args, ValueEnum};

use crate::{Error, ErrorKind, Program};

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
    /// A sized program as the kernel checked it
    Core,
    /// An STR program as the optimiser leaves it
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
            Stage::Core => match program.sized_proof() {
                Some(verified) => strc_sizes::reference::Listing(verified.core()).to_string(),
                None => return Err(Error::new(ErrorKind::Input, "an STR program has no core; add --system sized")),
            },
            Stage::Tree if program.sized_proof().is_some() => {
                return Err(Error::new(ErrorKind::Input, "a sized program has no tree; try --emit core"));
            }
            Stage::Tree => strc_optimiser::tree(program.code()?, &self.options()),
            Stage::Ir => module()?.to_string(),
            Stage::Bytecode => strc_vm::listing(&module()?),
            #[cfg(feature = "jit")]
            Stage::Clif => strc_jit::clif(&module()?)?,
        }))
    }
}
