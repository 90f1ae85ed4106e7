//! A compiler for programs whose types prove that they run in polynomial time.
//!
//! A [`Compiler`] turns a source into a [`Program`], whose [`Bound`] says how many steps it can take on arguments of
//! given sizes. A [`Runner`] is the program's code, for any number of runs from any number of threads.
//!
//! ```
//! use strc::{Compiler, Engine, ErrorKind, Limits, Value};
//!
//! let source = r"def main (xs : Seq Int) : Int = xs (\x sum. x + sum) 0";
//! let program = Compiler::new().compile("sum.str", source)?;
//! assert_eq!(program.bound()?.degree(), 1);
//!
//! let runner = program.prepare(Engine::default())?;
//! let limits = Limits::new().budget(1_000);
//! let run = runner.run([Value::from_iter([1, 2, 3])], &limits)?;
//! assert_eq!(run.value()?, Value::Int(6));
//!
//! let refusal = runner.run([Value::from_iter(0..1_000)], &limits).unwrap_err();
//! assert_eq!(refusal.kind(), ErrorKind::OverBudget);
//! # Ok::<(), strc::Error>(())
//! ```

mod bound;
#[doc(hidden)]
pub mod commands;
mod compiler;
mod convert;
mod error;
mod files;
mod limits;
mod program;
mod runner;
mod sized;
mod value;

pub use bound::Bound;
pub use compiler::Compiler;
pub use convert::Arguments;
pub use error::{Error, ErrorKind, ProgramFailure};
pub use limits::{Canceller, Limits};
pub use num_bigint::BigUint;
pub use program::Program;
pub use runner::{Engine, Run, Runner};
pub use value::Value;

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct Manual;
