//! Internal to strc, with no stable API: machine code through Cranelift.

mod generate;
mod link;
mod memory;
mod object;
mod target;

pub use link::{LinkError, link};
pub use memory::Jit;
#[cfg(feature = "aarch64")]
pub use object::foreign_object;
pub use object::{clif, object};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    TooLarge(#[from] strc_optimiser::CompileError),
    /// The system cannot run machine code, whatever the program.
    #[error("{0}")]
    Unavailable(&'static str),
    #[error("cannot make machine code: {0}")]
    Cranelift(String),
}

impl Error {
    fn cranelift(error: impl ToString) -> Self {
        Self::Cranelift(error.to_string())
    }
}

impl From<cranelift_module::ModuleError> for Error {
    fn from(error: cranelift_module::ModuleError) -> Self {
        Self::cranelift(error)
    }
}
