//! Why no bound was found, in the terms of the source. It never says that there is none.

mod recursion;
mod scene;
mod unlimited;

use strc_kernel::Fault;
use strc_kernel::sized::PlaceId;

use crate::budget::{Budget, EFFORT};
use crate::cost::Price;
use crate::driver::{Program, Stuck};
use crate::invariants::Search;
use scene::Scene;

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

/// What could not be shown, where, and what to try.
struct Reason {
    summary: String,
    labels: Vec<(PlaceId, String)>,
    hints: Vec<String>,
}

const COUNTER: &str = "a counter always works: pass an Int `steps`, `fail` when `steps <= 0`, and pass `steps - 1` on";

impl Refusal {
    pub(crate) fn cancelled() -> Self {
        Self {
            kind: Refused::Cancelled,
            message: "the search for a bound was cancelled".into(),
            labels: Vec::new(),
            hints: Vec::new(),
        }
    }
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

pub fn explain(program: &Program, search: &Search, prices: &[Option<Price>], stuck: Stuck) -> Refusal {
    let id = match stuck {
        Stuck::Cost(unit) | Stuck::Proof(unit) => search.units[unit].body.id,
        Stuck::Facts => search.exhausted.unwrap_or(program.core.entry.function),
    };
    let function = program.core.function(id);
    let (name, labels) = (quoted(&function.name), vec![(function.place, "in this function".into())]);
    let simpler =
        vec!["give it fewer arguments or fewer cases, or move a part of it into a function of its own".into()];
    let (kind, message, labels, hints) = match stuck {
        _ if search.budget.is_cancelled() => return Refusal::cancelled(),
        Stuck::Cost(unit) if !search.budget.is_spent() => {
            let scene = Scene { program, units: &search.units, prices, id: unit, budget: &Budget::new(None) };
            let reason = unlimited::reason(&scene).or_else(|| recursion::reason(&scene)).unwrap_or(Reason {
                summary: "no polynomial of a degree that was tried covers its steps".into(),
                labels,
                hints: vec![COUNTER.into()],
            });
            let message = format!("no bound was found for {name}: {}", reason.summary);
            (Refused::NoBound, message, scene.for_user(reason.labels), reason.hints)
        }
        Stuck::Proof(_) if !search.budget.is_spent() => {
            (Refused::NoBound, format!("a bound was found for {name}, but not its proof"), labels, simpler)
        }
        _ => (
            Refused::Budget,
            format!("the search for a bound of {name} passed the limit on its effort, which is {EFFORT}"),
            labels,
            simpler,
        ),
    };
    Refusal { kind, message, labels, hints }
}

/// A function with no name of its own has a phrase.
fn quoted(name: &str) -> String {
    if name.contains(' ') { name.into() } else { format!("`{name}`") }
}
