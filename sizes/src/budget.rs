//! The effort that a search may take. It counts work and not time, so a verdict does not depend on the machine.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

/// In about the arithmetic operations done.
pub const EFFORT: u64 = 1_500_000_000;

/// Once it is spent, each search gives up as if it had found nothing, and the driver says why.
pub struct Budget<'a> {
    used: Cell<u64>,
    limit: Cell<u64>,
    cancel: Option<&'a AtomicBool>,
}

impl<'a> Budget<'a> {
    pub fn new(cancel: Option<&'a AtomicBool>) -> Self {
        Self { used: Cell::new(0), limit: Cell::new(EFFORT), cancel }
    }

    pub fn spend(&self, work: usize) {
        self.used.set(self.used.get().saturating_add(work as u64));
    }

    pub fn used(&self) -> u64 {
        self.used.get()
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn is_spent(&self) -> bool {
        self.used.get() > self.limit.get() || self.is_cancelled()
    }

    /// Runs `work` with at most so much of what is left.
    pub fn within<T>(&self, allowed: u64, work: impl FnOnce() -> T) -> T {
        let limit = self.limit.replace(self.limit.get().min(self.used.get().saturating_add(allowed)));
        let done = work();
        self.limit.set(limit);
        done
    }
}

/// Runs `work` with room on the stack, for recursion over programs.
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
