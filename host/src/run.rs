//! Holds an engine to the bound, and to what the user allows.

use std::time::{Duration, Instant};

use num_bigint::BigUint;

use strc_runtime::{Interrupt, Limits, Outcome, Packed, Stop, system};

use crate::{Failed, Failure, Signature};

/// The user's limits on a run.
#[derive(Clone, Debug, Default)]
pub struct Allowance {
    /// The greatest bound at which a run may start.
    pub budget: Option<BigUint>,
    pub steps: Option<u64>,
    /// In bytes. The default is half the machine's.
    pub memory: Option<usize>,
    pub interrupt: Interrupt,
    /// A deadline that counts from the start of each run.
    pub timeout: Option<Duration>,
    /// Whether to find how long a run takes. A short run should not pay for the clock.
    pub is_timed: bool,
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

/// Runs `execute` on arguments that have the forms which `signature` names.
pub fn run(
    signature: &Signature,
    arguments: &[Packed],
    allowance: &Allowance,
    execute: impl FnOnce(&[Packed], Limits) -> Result<Outcome, Stop>,
) -> Result<Report, Failure> {
    let arguments = &*signature.for_engine(arguments)?;
    let sizes = signature.measure(arguments);
    let bound = signature.bound_at(&sizes);
    if let Some(budget) = allowance.budget.as_ref().filter(|budget| bound > **budget) {
        return Err(Failure::Budget { bound, budget: budget.clone() });
    }
    // Engines count in a signed word. A run that it cannot hold would take centuries.
    let allowed = allowance.steps.unwrap_or(u64::MAX).min(i64::MAX as u64);
    let certified = u64::try_from(&bound).unwrap_or(u64::MAX);
    let memory = allowance.memory.unwrap_or_else(system::default_memory);
    let start = (allowance.is_timed || allowance.timeout.is_some()).then(Instant::now);
    let elapsed = || start.map_or(Duration::ZERO, |start| start.elapsed());
    let mut interrupt = allowance.interrupt.clone();
    let timed = allowance.timeout.and_then(|timeout| start?.checked_add(timeout));
    interrupt.deadline = interrupt.deadline.into_iter().chain(timed).min();
    let limits = Limits { steps: certified.min(allowed), nodes: allowed, memory, interrupt };

    match execute(arguments, limits) {
        Ok(Outcome { result, steps }) if steps <= certified.min(allowed) => {
            Ok(Report { result: signature.for_user(result), steps, bound, sizes, elapsed: elapsed(), memory })
        }
        Err(Stop::Failed(failed)) if failed.steps <= certified.min(allowed) => Err(Failure::Failed(Box::new(Failed {
            text: String::from_utf8_lossy(&failed.message).into(),
            place: signature.places.get(failed.place as usize).cloned().unwrap_or_default(),
            steps: failed.steps,
            bound,
            elapsed: elapsed(),
        }))),
        Ok(_) | Err(Stop::Steps | Stop::Failed(_)) if certified <= allowed => Err(Failure::BoundPassed { bound }),
        Ok(_) | Err(Stop::Steps | Stop::Failed(_)) => Err(Failure::Steps { bound, limit: allowed }),
        Err(Stop::Nodes) => Err(Failure::Nodes { limit: allowed }),
        Err(Stop::Cancelled) => Err(Failure::Cancelled),
        Err(Stop::Deadline) => Err(Failure::TimedOut),
        Err(Stop::Refused) => Err(Failure::Refused),
        Err(Stop::References) => Err(Failure::References),
        Err(Stop::Memory) => Err(Failure::Memory { limit: memory }),
    }
}
