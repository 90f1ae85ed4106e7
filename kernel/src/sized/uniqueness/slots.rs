//! The slots that are in scope on one path.
//!
//! If two slots that are not spent hold the same array, they are related. If one holds an array twice, it is
//! `Repeated`. Each rule keeps these two facts true.

use std::collections::BTreeSet;

use super::{Holds, Output, Write};
use crate::Fault;
use crate::sized::{Effort, PlaceId};

/// Why a slot must not be read.
#[derive(Clone, Copy)]
pub enum Spent {
    Ignored(usize),
    By(Write),
}

#[derive(Clone, Default)]
pub struct Slot {
    pub holds: Holds,
    pub related: BTreeSet<usize>,
    pub spent: Option<Spent>,
    /// Where it came to be repeated, for a message.
    pub since: PlaceId,
}

#[derive(Default)]
pub struct Slots {
    pub all: Vec<Slot>,
    /// The slots that were spent, each with what it was before.
    pub trail: Vec<(usize, Option<Spent>)>,
    /// What is yet to be added to the effort.
    pub work: usize,
}

/// The lengths of the slots and of the trail.
pub type Mark = (usize, usize);

impl Slots {
    pub fn mark(&self) -> Mark {
        (self.all.len(), self.trail.len())
    }

    pub fn go_back(&mut self, (slots, trail): Mark) {
        self.trail.drain(trail..).rev().for_each(|(slot, before)| self.all[slot].spent = before);
        for (index, slot) in (slots..).zip(self.all.split_off(slots)) {
            slot.related.range(..slots).for_each(|other| _ = self.all[*other].related.remove(&index));
        }
    }

    pub fn push(&mut self, slot: Slot) {
        let index = self.all.len();
        self.work += 1 + slot.related.len();
        slot.related.iter().for_each(|other| _ = self.all[*other].related.insert(index));
        self.all.push(slot);
    }

    pub fn spend(&mut self, slot: usize, why: Spent) {
        self.trail.push((slot, self.all[slot].spent.replace(why)));
    }

    /// The slot and those related to it, unless it holds nothing.
    pub fn sharers(&mut self, slot: usize) -> Vec<usize> {
        let Slot { holds, related, .. } = &self.all[slot];
        self.work += 1 + related.len();
        related.iter().copied().chain([slot]).filter(|_| *holds != Holds::Nothing).collect()
    }

    /// Adds a slot for each output of an operation whose inputs are these slots.
    pub fn derive(
        &mut self,
        inputs: &[usize],
        outputs: &[Output],
        place: PlaceId,
        effort: &Effort,
    ) -> Result<(), Fault> {
        let sources: usize = outputs.iter().map(|output| 1 + output.from.len()).sum();
        effort.spend(sources.saturating_mul(sources) as u64)?;
        let (first, mut made) = (self.all.len(), Vec::new());
        for (index, output) in outputs.iter().enumerate() {
            let mut slot = Slot { holds: output.holds, since: place, ..Slot::default() };
            if self.may_share(inputs, output, output) {
                slot.holds = Holds::Repeated;
            }
            for source in output.from.iter().map(|input| inputs[*input]) {
                let sharers = self.sharers(source);
                slot.related.extend(sharers.into_iter().filter(|other| self.all[*other].spent.is_none()));
                effort.spend(std::mem::take(&mut self.work) as u64)?;
                let source = &self.all[source];
                slot.holds = slot.holds.max(source.holds);
                slot.spent = slot.spent.or(source.spent);
                slot.since = if source.holds == Holds::Repeated { source.since } else { slot.since };
            }
            for (other, earlier) in outputs[..index].iter().enumerate() {
                if output.overlaps.contains(&other) || self.may_share(inputs, output, earlier) {
                    slot.related.insert(first + other);
                }
            }
            made.push(slot);
        }
        made.into_iter().for_each(|slot| self.push(slot));
        Ok(())
    }

    /// Whether an array that the inputs hold twice may reach both outputs.
    fn may_share(&self, inputs: &[usize], one: &Output, other: &Output) -> bool {
        let share = |a: usize, b: usize| match &self.all[inputs[a]] {
            slot if a == b => slot.holds == Holds::Repeated,
            slot => slot.holds != Holds::Nothing && (inputs[a] == inputs[b] || slot.related.contains(&inputs[b])),
        };
        one.from.iter().any(|a| other.from.iter().any(|b| share(*a, *b)))
    }
}
