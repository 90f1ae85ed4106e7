//! A write in place is unseen: nothing that may hold the old array is used afterwards.
//!
//! A type has a few *positions* at which arrays lie, and a variable has a *slot* for each. Two slots are *related* if
//! they may hold the same array. A write *spends* its slot and all that are related to it, and a spent slot must not be
//! read. Every operation, like every function, has an [`Ownership`], so one rule serves them all.

mod positions;
mod slots;
mod walk;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::fault::{Flaw, ensure};
use super::{Core, Effort, PlaceId, Variable};
use crate::Fault;
pub use positions::Positions;
pub use walk::{Findings, examine};

/// What a function does with the arrays that it is given, and which it gives back.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ownership {
    /// The positions of all the parameters, in order.
    pub inputs: Vec<Access>,
    /// The positions of the result.
    pub outputs: Vec<Output>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Access {
    Ignored,
    Borrowed,
    Owned,
}

/// It is stated as if no array were given twice. The caller adds what follows from those that are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Output {
    pub holds: Holds,
    /// The borrowed inputs whose arrays it may hold.
    pub from: BTreeSet<usize>,
    /// The earlier outputs that may hold one of its arrays.
    pub overlaps: BTreeSet<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Holds {
    #[default]
    Nothing,
    /// No array twice.
    Distinct,
    Repeated,
}

impl Output {
    pub fn covers(&self, other: &Self) -> bool {
        self.holds >= other.holds && self.from.is_superset(&other.from) && self.overlaps.is_superset(&other.overlaps)
    }
}

/// An owned input of the statement that binds `target`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Write {
    pub target: Variable,
    pub input: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    /// The function reads this input, which it claims to ignore.
    Read(usize),
    /// The array may be one of this borrowed input.
    Borrowed(Write, usize),
    UsedAgain(Write, PlaceId),
    /// The slot may hold one array twice, since this place.
    Repeated(Write, PlaceId),
}

/// The core is well typed and scoped. There is an ownership for each function, or none if nothing writes.
///
/// The entry's is free, since a host makes each array of the arguments anew.
pub fn check(core: &Core, ownerships: &[Ownership], effort: &Effort) -> Result<(), Fault> {
    if ownerships.is_empty() && !core.writes() {
        return Ok(());
    }
    let positions = Positions::new(core, effort)?;
    ensure(ownerships.len() == core.functions.len(), Flaw::BadOwnership)?;
    for (function, Ownership { inputs, outputs }) in core.functions.iter().zip(ownerships) {
        let counts = (positions.inputs(function), positions.count(function.result));
        ensure((inputs.len(), outputs.len()) == counts, Flaw::BadOwnership)?;
        for (index, Output { from, overlaps, .. }) in outputs.iter().enumerate() {
            ensure(from.iter().all(|input| inputs.get(*input) == Some(&Access::Borrowed)), Flaw::BadOwnership)?;
            ensure(overlaps.iter().all(|other| *other < index), Flaw::BadOwnership)?;
        }
    }
    for (id, (function, claimed)) in core.functions.iter().zip(ownerships).enumerate() {
        let found = examine(&positions, ownerships, function, &claimed.inputs, effort)?;
        let flaw = match found.conflicts.first() {
            Some(Conflict::Read(_)) => Flaw::ReadsIgnored,
            Some(Conflict::Borrowed(..)) => Flaw::WritesBorrowed,
            Some(Conflict::UsedAgain(..)) => Flaw::UsedAgain,
            Some(Conflict::Repeated(..)) => Flaw::WritesRepeated,
            None if claimed.outputs.iter().zip(&found.outputs).all(|(claimed, found)| claimed.covers(found)) => {
                continue;
            }
            None => Flaw::SharedResult,
        };
        return Err(Fault::InFunction(id, Box::new(flaw.into())));
    }
    Ok(())
}

impl Core {
    /// Whether any statement overwrites an array.
    pub fn writes(&self) -> bool {
        use super::Operation::{Primitive, Proved};
        let mut statements = self.functions.iter().flat_map(|function| function.statements());
        statements.any(|statement| matches!(statement.operation, Primitive(it) | Proved(it) if it.writes()))
    }
}
