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

use super::{Core, PlaceId, Variable};
use crate::Fault;
use crate::error::require;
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
pub fn check(core: &Core, ownerships: &[Ownership]) -> Result<(), Fault> {
    if ownerships.is_empty() && !core.writes() {
        return Ok(());
    }
    let (mut effort, malformed) = (0, |what: &str| Fault::Malformed(what.into()));
    let positions = Positions::new(core, &mut effort)?;
    require(ownerships.len() == core.functions.len(), malformed("each function needs an ownership"))?;
    for (function, Ownership { inputs, outputs }) in core.functions.iter().zip(ownerships) {
        let is_scoped = |(index, output): (usize, &Output)| {
            output.from.iter().all(|input| inputs.get(*input) == Some(&Access::Borrowed))
                && output.overlaps.iter().all(|other| *other < index)
        };
        let fits = (inputs.len(), outputs.len()) == (positions.inputs(function), positions.count(function.result));
        require(
            fits && outputs.iter().enumerate().all(is_scoped),
            malformed("an ownership does not fit its function"),
        )?;
    }
    for (function, ownership) in core.functions.iter().zip(ownerships) {
        let Findings { conflicts, outputs } =
            examine(&positions, ownerships, function, &ownership.inputs, &mut effort)?;
        let flaw = match conflicts.first() {
            Some(Conflict::Read(_)) => "reads an array that it claims to ignore",
            Some(Conflict::Borrowed(..)) => "writes to an array that it has borrowed",
            Some(Conflict::UsedAgain(..)) => "writes to an array that is used again",
            Some(Conflict::Repeated(..)) => "writes to an array that may be held twice",
            None if ownership.outputs.iter().zip(&outputs).all(|(claimed, found)| claimed.covers(found)) => continue,
            None => "returns arrays that are more shared than it claims",
        };
        return Err(Fault::Malformed(format!("`{}` {flaw}", function.name)));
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

fn spend(effort: &mut u64, units: usize) -> Result<(), Fault> {
    *effort = effort.saturating_add(units as u64);
    crate::Limit::EFFORT.admit(*effort)
}
