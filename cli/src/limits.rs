//! What a host allows a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use strc_host::Allowance;

/// What a run may use. With none set, it is held to its bound and to half the machine's memory.
#[derive(Clone, Debug, Default)]
pub struct Limits(pub(crate) Allowance);

impl Limits {
    pub fn new() -> Self {
        Self::default()
    }

    /// Refuses, before it starts, a run whose bound is over `steps`.
    #[must_use]
    pub fn budget(self, steps: u64) -> Self {
        Self(Allowance { budget: Some(steps.into()), ..self.0 })
    }

    /// Stops a run after this many steps, or this many nodes of its result.
    #[must_use]
    pub fn max_steps(self, steps: u64) -> Self {
        Self(Allowance { steps: Some(steps), ..self.0 })
    }

    /// Stops a run whose heap, stack and result need more than this many bytes.
    #[must_use]
    pub fn max_memory(self, bytes: usize) -> Self {
        Self(Allowance { memory: Some(bytes), ..self.0 })
    }

    /// Stops a run that is still going at this instant. A run looks at the clock about once in a million steps.
    #[must_use]
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.0.interrupt.deadline = Some(deadline);
        self
    }

    /// Gives each run a deadline this long after its start.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self(Allowance { timeout: Some(timeout), ..self.0 })
    }

    /// Stops a run, within about a million steps, once `canceller` is cancelled.
    #[must_use]
    pub fn cancel_with(mut self, canceller: &Canceller) -> Self {
        self.0.interrupt.cancelled = Some(canceller.0.clone());
        self
    }
}

/// Stops runs from another thread. Its clones are the same canceller.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every run that was given it, and every later one.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
