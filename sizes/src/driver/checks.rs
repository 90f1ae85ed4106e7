//! An operation is checked only if no bound of the same order is found while it wraps.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use strc_kernel::sized::Position;

use super::SPARING;
use super::attempt::{Attempt, Found, Operation};
use crate::invariants::UnitId;

impl Attempt<'_> {
    /// Lets each operation wrap whose exact value only lowers a coefficient.
    pub fn spare_checks(&mut self, mut best: Found) -> Found {
        let mut tried = FxHashSet::default();
        loop {
            let operation = |(unit, position): &(UnitId, Position)| (self.search.units[*unit].body.id, *position);
            let fresh: Vec<_> =
                best.checked.iter().map(|it| (it.0, operation(it))).filter(|(_, it)| tried.insert(*it)).collect();
            // Most are the counter of their own loop, which their own function shows at little cost.
            let mut spare = Vec::new();
            for (unit, operation) in fresh {
                let order = self.prices[unit].as_ref().map_or(best.order, |price| price.order.max(best.order));
                let (function, floors) = self.search.units[unit].entered.clone();
                let is_needless = function == self.program.core.entry.function
                    || self
                        .trial(&[operation], |attempt| {
                            let is_bounded = attempt.search.budget.within(SPARING / 8, || {
                                let unit = attempt.search.unit(function, floors);
                                attempt.price(unit, UnitId::MAX, order, true).is_ok()
                            });
                            is_bounded.then_some(((), false))
                        })
                        .is_some();
                spare.extend(is_needless.then_some(operation));
            }
            if spare.is_empty() {
                return best;
            }
            let mut batches = vec![spare];
            while let Some(mut batch) = batches.pop() {
                let highest = self.prices.iter().flatten().map(|price| price.order).max().unwrap_or_default();
                let found = self.trial(&batch, |attempt| {
                    attempt.find(highest, true).ok().filter(|it| it.order == best.order).map(|it| (it, true))
                });
                match found {
                    Some(found) => best = found,
                    None if batch.len() > 1 => batches.extend([batch.split_off(batch.len() / 2), batch]),
                    None => {}
                }
            }
        }
    }

    /// Does some work with these operations wrapping. They stay so if it gives a result with the flag set.
    fn trial<T>(&mut self, operations: &[Operation], work: impl FnOnce(&mut Self) -> Option<(T, bool)>) -> Option<T> {
        if self.search.budget.is_spent() {
            return None;
        }
        let before = (self.search.bodies.clone(), self.search.copies.clone(), self.wrapping.clone());
        self.wrapping.extend(operations);
        let (core, mut is_changed) = (&self.program.core, vec![false; self.search.bodies.len()]);
        for (id, _) in operations {
            let mut body = self.body(*id).ok()?;
            body.measure_moments(|callee| &before.0[callee.index()].sums);
            (self.search.bodies[id.index()], is_changed[id.index()]) = (Rc::new(body), true);
        }
        for members in &self.program.groups.members {
            let reached = members.iter().flat_map(|id| core.function(*id).callees().chain([*id]));
            if reached.collect::<Vec<_>>().iter().any(|id| is_changed[id.index()]) {
                members
                    .iter()
                    .for_each(|id| (is_changed[id.index()], self.search.copies[id.index()]) = (true, Vec::new()));
            }
        }
        let outcome = work(self).filter(|_| !self.search.budget.is_spent());
        if !outcome.as_ref().is_some_and(|(_, is_kept)| *is_kept) {
            (self.search.bodies, self.search.copies, self.wrapping) = before;
        }
        outcome.map(|(result, _)| result)
    }
}
