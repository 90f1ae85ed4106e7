//! A derivation for any strongly normalising term.
//!
//! The paper expands a typing backwards along a reduction. Here the term is run once, by name, and the run itself is
//! the derivation: each time that an argument is entered is one premise for it ([`run`]). What remains is to nest
//! those premises as (st) and (m) demand ([`strata`]), and to write the rules down ([`rules`]).

mod rules;
mod run;
mod strata;

use strc_kernel::{Error, Fault, Limit};

use crate::Derivation;
use crate::lambda::Term;

/// The steps of the search that are allowed by default.
pub const DEFAULT_FUEL: u64 = 5_000_000;
/// More would take gigabytes, for a derivation that is past the kernel's limits.
pub const MOST_FUEL: u64 = 50_000_000;

/// Why no type was found. None of these shows that the term has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Untyped {
    OutOfFuel,
    /// The term is strongly normalising, but its derivation is too large to check.
    Limit(Limit),
    /// The kernel refused the derivation, which is our bug.
    Refused(Error),
}

impl From<Error> for Untyped {
    fn from(error: Error) -> Self {
        if let Fault::Limit(limit) = error.fault { Self::Limit(limit) } else { Self::Refused(error) }
    }
}

impl From<Fault> for Untyped {
    fn from(fault: Fault) -> Self {
        Error::from(fault).into()
    }
}

/// Builds a derivation of `term`, and has the kernel check it.
pub fn infer(term: &Term, fuel: u64) -> Result<Derivation, Untyped> {
    let mut fuel = Fuel(fuel.min(MOST_FUEL));
    let run = run::run(term, &mut fuel)?;
    let strata = strata::nest(&run, &mut fuel)?;
    let (types, rules, names) = rules::write(term, &run, &strata)?;
    drop((run, strata));
    Ok(Derivation::check(types, rules, names)?)
}

struct Fuel(u64);

impl Fuel {
    fn burn(&mut self, steps: u32) -> Result<(), Untyped> {
        self.0 = self.0.checked_sub(steps.into()).ok_or(Untyped::OutOfFuel)?;
        Ok(())
    }
}

/// An index that points at nothing.
const NONE: u32 = u32::MAX;
