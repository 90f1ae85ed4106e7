//! Why no bound was found, in the terms of the source.

use strc_kernel::Fault;
use strc_kernel::sized::PlaceId;

use crate::budget::EFFORT;
use crate::cost::Price;
use crate::driver::{Program, Stuck};
use crate::invariants::Search;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refused {
    NoBound,
    /// A search or a check passed its limit.
    Budget,
    Cancelled,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub kind: Refused,
    pub message: String,
    /// The first is the chief one.
    pub labels: Vec<(PlaceId, String)>,
    pub hints: Vec<String>,
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        let (kind, message) = match fault {
            Fault::Limit(limit) => (Refused::Budget, limit.to_string()),
            fault => (
                Refused::NoBound,
                format!("no bound was certified, since the kernel refused what was inferred: {fault}"),
            ),
        };
        Self { kind, message, labels: Vec::new(), hints: Vec::new() }
    }
}

pub fn explain(program: &Program, search: &Search, _prices: &[Option<Price>], stuck: Stuck) -> Refusal {
    let id = match stuck {
        Stuck::Cost(unit) | Stuck::Proof(unit) => search.units[unit].body.id,
        Stuck::Facts => search.exhausted.unwrap_or(program.core.entry.function),
    };
    let function = program.core.function(id);
    let (kind, message) = match stuck {
        _ if search.budget.is_cancelled() => (Refused::Cancelled, "the search for a bound was cancelled".into()),
        _ if search.budget.is_spent() => (
            Refused::Budget,
            format!("the search for a bound of `{}` passed the limit on its effort, {EFFORT}", function.name),
        ),
        Stuck::Proof(_) => (Refused::NoBound, format!("a bound was found for `{}`, but not its proof", function.name)),
        _ => (Refused::NoBound, format!("no bound was found for `{}`", function.name)),
    };
    Refusal { kind, message, labels: vec![(function.place, String::new())], hints: Vec::new() }
}
