//! A program's code, and runs of it.

use std::io::Write;
use std::sync::Arc;
use std::{fmt, io};

use num_bigint::BigUint;
use serde::de::{Deserialize, DeserializeOwned};
use strc_host::{self as host, Allowance, Failure, Report, Signature};
use strc_optimiser::Module;
use strc_runtime::{Outcome, Packed, Stop};
use strc_vm::Bytecode;

use crate::{Arguments, Error, Limits, Value, convert, value};

/// What runs a program. All engines give the same result in the same number of steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// The bytecode interpreter
    #[cfg_attr(not(feature = "jit"), default)]
    Vm,
    /// Machine code from Cranelift
    #[cfg(feature = "jit")]
    #[default]
    Jit,
}

impl fmt::Display for Engine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(if *self == Self::Vm { "vm" } else { "jit" })
    }
}

/// A program's code. Runs share nothing that changes, so threads may share one runner.
pub struct Runner {
    code: Code,
    fallback: Option<&'static str>,
    signature: Arc<Signature>,
}

enum Code {
    Bytecode(Box<Bytecode>),
    #[cfg(feature = "jit")]
    Machine(Box<strc_jit::Jit>),
}

impl Runner {
    pub(crate) fn new(module: &Module, signature: Arc<Signature>, engine: Engine) -> Result<Self, Error> {
        let (code, fallback) = match engine {
            Engine::Vm => (Code::Bytecode(Bytecode::new(module).into()), None),
            #[cfg(feature = "jit")]
            Engine::Jit => match strc_jit::Jit::new(module) {
                Err(strc_jit::Error::Unavailable(why)) => (Code::Bytecode(Bytecode::new(module).into()), Some(why)),
                made => (Code::Machine(made?.into()), None),
            },
        };
        Ok(Self { code, fallback, signature })
    }

    /// What runs it. This is the VM, whatever was asked for, on a system that cannot run machine code.
    pub fn engine(&self) -> Engine {
        match self.code {
            Code::Bytecode(_) => Engine::Vm,
            #[cfg(feature = "jit")]
            Code::Machine(_) => Engine::Jit,
        }
    }

    /// Says on stderr why the VM stands in for the JIT, if it does.
    pub(crate) fn announced(self) -> Self {
        if let Some(why) = self.fallback {
            let _ = writeln!(io::stderr(), "warning: {why}, so the VM runs the program");
        }
        self
    }

    /// Runs the program on one value for each of its arguments.
    pub fn run(&self, arguments: impl IntoIterator<Item = Value>, limits: &Limits) -> Result<Run, Error> {
        let arguments: Vec<_> = arguments.into_iter().collect();
        self.signature.require_arguments(arguments.len())?;
        let pack = |(parameter, argument)| value::pack(&self.signature, parameter, argument);
        let packed: Vec<_> = self.signature.parameters.iter().zip(arguments).map(pack).collect::<Result<_, _>>()?;
        Ok(Run { report: self.run_packed(&packed, &limits.0)?, signature: self.signature.clone() })
    }

    /// Runs the program on Rust values, given as a tuple with one for each argument.
    pub fn run_on(&self, arguments: impl Arguments, limits: &Limits) -> Result<Run, Error> {
        let report = self.run_packed(&arguments.pack(&self.signature)?, &limits.0)?;
        Ok(Run { report, signature: self.signature.clone() })
    }

    /// [`Self::run_on`] and then [`Run::deserialize`].
    pub fn call<T: DeserializeOwned>(&self, arguments: impl Arguments, limits: &Limits) -> Result<T, Error> {
        let report = self.run_packed(&arguments.pack(&self.signature)?, &limits.0)?;
        convert::deserialize(&self.signature, &report.result)
    }

    pub(crate) fn run_packed(&self, arguments: &[Packed], allowance: &Allowance) -> Result<Report, Failure> {
        host::run(&self.signature, arguments, allowance, |arguments, limits| self.execute(arguments, limits))
    }

    pub(crate) fn execute(&self, arguments: &[Packed], limits: strc_runtime::Limits) -> Result<Outcome, Stop> {
        match &self.code {
            Code::Bytecode(bytecode) => bytecode.run(arguments, limits),
            #[cfg(feature = "jit")]
            Code::Machine(jit) => jit.run(arguments, limits),
        }
    }
}

impl fmt::Debug for Runner {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Runner").finish_non_exhaustive()
    }
}

/// A finished run.
#[derive(Clone, Debug)]
pub struct Run {
    report: Report,
    signature: Arc<Signature>,
}

impl Run {
    /// The result. Fails if it nests deeper than [`Value::MAX_DEPTH`], where the length of a list does not count, or if
    /// it would take more memory than the run was allowed.
    pub fn value(&self) -> Result<Value, Error> {
        value::unpack(&self.signature, &self.report.result, self.report.memory)
    }

    /// The result as a Rust value, which may borrow its texts from the run.
    pub fn deserialize<'a, T: Deserialize<'a>>(&'a self) -> Result<T, Error> {
        convert::deserialize(&self.signature, &self.report.result)
    }

    /// Writes the result, of any depth, as `strc run` does but with no newline after it.
    pub fn write_to(&self, mut out: impl io::Write) -> io::Result<()> {
        host::print_result(&self.signature, &self.report.result, false, &mut out)
    }

    /// Writes the result, of any depth, as JSON.
    pub fn write_json(&self, mut out: impl io::Write) -> io::Result<()> {
        host::print_json(&self.signature, &self.report.result, false, &mut out)
    }

    pub fn steps(&self) -> u64 {
        self.report.steps
    }

    /// The sizes of the arguments, by the names that the bound has for them.
    pub fn sizes(&self) -> impl Iterator<Item = (&str, u64)> {
        self.signature.sizes.iter().map(|size| size.name.as_str()).zip(self.report.sizes.iter().copied())
    }

    /// The bound at the sizes of the arguments.
    pub fn bound(&self) -> &BigUint {
        &self.report.bound
    }
}
