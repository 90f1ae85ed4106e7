//! Holds an engine to the bound, and to what the user allows.

use std::time::{Duration, Instant};

use num_bigint::BigUint;

use strc_runtime::{Limits, Outcome, Packed, Stop, system};

use crate::{Failure, Signature};

/// The user's limits on a run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Allowance {
    /// The greatest bound at which a run may start.
    pub budget: Option<BigUint>,
    pub steps: Option<u64>,
    /// In bytes. The default is half the machine's.
    pub memory: Option<usize>,
}

/// A run that has ended within its limits.
#[derive(Clone, Debug)]
pub struct Report {
    pub result: Packed,
    pub steps: u64,
    pub bound: BigUint,
    pub sizes: Vec<u64>,
    pub elapsed: Duration,
    /// The bytes that it was allowed.
    pub memory: usize,
}

/// What an argument counts for in the bound.
pub fn size(argument: &Packed) -> u64 {
    match argument {
        Packed::Word(symbols) | Packed::Bytes(symbols) => symbols.len() as u64,
        Packed::Mapped(bytes) => bytes.len() as u64,
        Packed::Nat(value) => *value,
        Packed::Sequence { length, .. } => *length as u64,
        Packed::Data(_) | Packed::Flat(_) => 0,
    }
}

/// Runs `execute` on arguments that have the forms which `signature` names.
pub fn run(
    signature: &Signature,
    arguments: &[Packed],
    allowance: &Allowance,
    execute: impl FnOnce(&[Packed], Limits) -> Result<Outcome, Stop>,
) -> Result<Report, Failure> {
    let sizes: Vec<_> = arguments.iter().map(size).collect();
    let bound = signature.bound_at(&sizes);
    if let Some(budget) = allowance.budget.as_ref().filter(|budget| bound > **budget) {
        return Err(Failure::Budget { bound, budget: budget.clone() });
    }
    // Engines count in a signed word. A run that it cannot hold would take centuries.
    let allowed = allowance.steps.unwrap_or(u64::MAX).min(i64::MAX as u64);
    let certified = u64::try_from(&bound).unwrap_or(u64::MAX);
    let memory = allowance.memory.unwrap_or_else(system::default_memory);
    let limits =
        Limits { steps: certified.min(allowed), nodes: allowed, memory, interrupt: strc_runtime::Interrupt::NEVER };

    let start = Instant::now();
    match execute(arguments, limits) {
        Ok(Outcome { result, steps }) if steps <= certified.min(allowed) => {
            Ok(Report { result, steps, bound, sizes, elapsed: start.elapsed(), memory })
        }
        Ok(_) | Err(Stop::Steps) if certified <= allowed => Err(Failure::BoundPassed { bound }),
        Ok(_) | Err(Stop::Steps) => Err(Failure::Steps { bound, limit: allowed }),
        Err(Stop::Nodes) => Err(Failure::Nodes { limit: allowed }),
        Err(Stop::Cancelled) => Err(Failure::Limit("stopped: the run was cancelled".into())),
        Err(Stop::Deadline) => Err(Failure::Limit("stopped: the run passed its deadline".into())),
        Err(Stop::Failed(failed)) => Err(Failure::Limit(String::from_utf8_lossy(&failed.message).into())),
        Err(Stop::Refused) => Err(Failure::Refused),
        Err(Stop::References) => Err(Failure::References),
        Err(Stop::Memory) => Err(Failure::Memory { limit: memory }),
    }
}
