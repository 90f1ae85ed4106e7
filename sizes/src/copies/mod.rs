//! Makes every write to an array one that the kernel accepts in place, by copying where it must.
//!
//! A function owns what it writes to, so a caller copies what it wants to keep, once and outside the callee's loop.
//! If any copy is needed, three rewrites that keep the program's meaning are tried, and kept where they save one:
//!
//! - `size a` after a write to `a` moves before it;
//! - in `set rows i (… (get rows i) …)` the row is taken out of `rows` while it changes;
//! - `make n row` gives each item a copy of `row`.

mod copier;
mod edit;
mod infer;
mod rewrite;
mod solve;

use std::ops::Range;

use strc_kernel::Fault;
use strc_kernel::sized::uniqueness::{Ownership, Positions};
use strc_kernel::sized::{Core, Effort, FunctionId, PlaceId, Variable};

use solve::solve;

/// Taking a row out makes its function own the rows, which may call for the same in its callers.
const MOST_ROUNDS: usize = 6;

/// The most uses of `make` that are tried one by one.
const MOST_TRIALS: usize = 24;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Copies {
    /// For the certificate: one for each function, or none if nothing writes.
    pub ownerships: Vec<Ownership>,
    pub inserted: Vec<Copied>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Copied {
    pub function: FunctionId,
    /// What the write binds. The write is a primitive, or a call of a function that owns its argument.
    pub target: Variable,
    pub write: PlaceId,
    pub other: PlaceId,
    pub reason: Reason,
}

/// What happens at the other place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The old array is used there, or returned from the function that is defined there.
    UsedAgain,
    /// One array may be put in two places there.
    Repeated,
    /// The call there keeps recursive data with the array inside, which would cost more to copy whole.
    Kept,
}

/// It takes a well-typed core, and adds nothing to one that it has made. It may add functions and types at the end.
///
/// # Errors
/// If the program passes a limit of the kernel.
pub fn insert(core: &mut Core) -> Result<Copies, Fault> {
    if !core.writes() {
        return Ok(Copies::default());
    }
    let mut best = Trial::new(core.clone(), Vec::new())?;
    if !best.copies.inserted.is_empty() {
        // A write to a row needs both the second rewrite and the third, so the third starts out everywhere.
        let makes = rewrite::repetitions(core, &Positions::new(core, &Effort::default())?);
        let mut rewritten = Trial::new(core.clone(), makes)?;
        for _ in 0..MOST_ROUNDS {
            let Some(better) = rewritten.with_reads_first()? else { break };
            rewritten = better;
        }
        best = rewritten.with_fewer_makes()?;
    }
    *core = best.after;
    Ok(best.copies)
}

/// A core, before and after it gets its copies.
struct Trial {
    before: Core,
    /// Those whose items are to be copies.
    makes: Vec<(FunctionId, Variable)>,
    after: Core,
    copies: Copies,
}

impl Trial {
    fn new(before: Core, makes: Vec<(FunctionId, Variable)>) -> Result<Self, Fault> {
        let mut after = before.clone();
        rewrite::separate_items(&mut after, &makes, &Positions::new(&before, &Effort::default())?);
        Ok(Self { copies: solve(&mut after)?, before, makes, after })
    }

    fn copies_in(&self, function: FunctionId) -> impl Iterator<Item = &Copied> {
        self.copies.inserted.iter().filter(move |copy| copy.function == function)
    }

    /// The first two rewrites, in the functions where they save a copy.
    fn with_reads_first(&self) -> Result<Option<Self>, Fault> {
        let ids = (0..self.before.functions.len() as u32).map(FunctionId);
        let mut changed: Vec<_> = ids.filter(|id| self.copies_in(*id).next().is_some()).collect();
        if changed.is_empty() {
            return Ok(None);
        }
        let (mut core, positions) = (self.before.clone(), Positions::new(&self.before, &Effort::default())?);
        for id in &changed {
            self.copies_in(*id).for_each(|copy| rewrite::measure_first(&mut core, *id, copy.target));
            rewrite::take_items_out(&mut core, *id, &positions);
        }
        let mut trial = Self::new(core, self.makes.clone())?;
        let failed: Vec<_> =
            changed.extract_if(.., |id| trial.copies_in(*id).count() >= self.copies_in(*id).count()).collect();
        if changed.is_empty() || failed.is_empty() {
            return Ok(failed.is_empty().then_some(trial));
        }
        failed.iter().for_each(|id| trial.before.functions[id.index()] = self.before.function(*id).clone());
        Self::new(trial.before, trial.makes).map(Some)
    }

    /// Undoes the third wherever it saves nothing.
    fn with_fewer_makes(mut self) -> Result<Self, Fault> {
        let without = |this: &Self, range: Range<usize>| {
            let trial =
                Self::new(this.before.clone(), [&this.makes[..range.start], &this.makes[range.end..]].concat())?;
            Ok::<_, Fault>((trial.copies.inserted.len() <= this.copies.inserted.len()).then_some(trial))
        };
        if let Some(plain) = without(&self, 0..self.makes.len())? {
            return Ok(plain);
        }
        for index in (0..self.makes.len()).rev().take(MOST_TRIALS) {
            self = without(&self, index..index + 1)?.unwrap_or(self);
        }
        Ok(self)
    }
}
