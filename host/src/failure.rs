//! Why a run gives no result.

use std::time::Duration;
use std::{fmt, io};

use num_bigint::BigUint;

use crate::Place;
use crate::flags::show_memory;
use crate::text::{brief, counted, printable};

#[derive(Debug)]
pub enum Failure {
    /// A flag or an argument is wrong.
    Input(String),
    Output(io::Error),
    Budget {
        bound: BigUint,
        budget: BigUint,
    },
    Steps {
        bound: BigUint,
        limit: u64,
    },
    Nodes {
        limit: u64,
    },
    Memory {
        limit: usize,
    },
    /// The system gave no more memory.
    Refused,
    References,
    Cancelled,
    TimedOut,
    /// The program itself ended the run.
    Failed(Box<Failed>),
    /// A limit that has no flag of its own.
    Limit(String),
    /// The run took more steps than were certified, which is a bug in the compiler.
    BoundPassed {
        bound: BigUint,
    },
}

/// A run that `fail`, an index or a checked operation has ended.
#[derive(Debug)]
pub struct Failed {
    pub text: String,
    pub place: Place,
    pub steps: u64,
    pub bound: BigUint,
    pub elapsed: Duration,
}

impl Failure {
    /// Whether the reader of our output has gone, which is no fault.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            _ if self.is_closed_pipe() => 0,
            Self::Input(_) | Self::Output(_) => 2,
            Self::Budget { .. } | Self::Steps { .. } | Self::Nodes { .. } | Self::Memory { .. } => 3,
            Self::Refused | Self::References | Self::Cancelled | Self::TimedOut | Self::Limit(_) => 3,
            Self::Failed(_) => 5,
            Self::BoundPassed { .. } => 4,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Input(message) | Self::Limit(message) => out.write_str(message),
            Self::Output(error) => write!(out, "cannot write the output: {error}"),
            Self::Budget { bound, budget } => write!(
                out,
                "not run: the bound for this input is {}, and --budget allows {}",
                counted(bound, "step"),
                brief(budget)
            ),
            Self::Steps { bound, limit } => write!(
                out,
                "stopped: the run needs more than the {} that --max-steps allows (its bound is {})",
                counted(limit, "step"),
                brief(bound)
            ),
            Self::Nodes { limit } => {
                write!(out, "stopped: the result has more than the {} that --max-steps allows", counted(limit, "node"))
            }
            Self::Memory { limit } => {
                write!(out, "stopped: the run needs more than the {} that --max-memory allows", show_memory(*limit))
            }
            Self::Cancelled => out.write_str("stopped: the run was cancelled"),
            Self::TimedOut => out.write_str("stopped: the run has passed its deadline"),
            Self::Failed(failed) => {
                let (shown, cut) = failed.text.split_at(failed.text.floor_char_boundary(2000));
                let more = if cut.is_empty() { "" } else { "…" };
                write!(out, "the program failed: {}{more}\n  at {}", printable(shown), failed.place)
            }
            Self::Refused => out.write_str("stopped: the system refused more memory"),
            Self::References => write!(out, "stopped: the limit on references to one value is {}", u32::MAX),
            Self::BoundPassed { bound } => write!(
                out,
                "the run passed its certified bound of {}; this is a bug in strc, so please report the program and its input",
                counted(bound, "step")
            ),
        }
    }
}

impl std::error::Error for Failure {}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
