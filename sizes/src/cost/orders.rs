//! Tries the orders in turn, for one group of units after another, callees first.

use std::ops::Range;

use rustc_hash::FxHashMap;
use strc_kernel::sized::{Event, Formula};

use super::programs::{Attempts, FEW_FACTORS};
use super::scales::{self, Scales};
use super::template::Factor;
use super::vocabulary::Breadth;
use super::{Formulas, Goals, Price};
use crate::budget::deep;
use crate::invariants::{Atoms, Body, Search, UnitId};

/// The effort after which a function that does not recur takes its callees' costs [as they are](super::direct).
const BRIEF: u64 = 10_000_000;

/// A degree, and a number of logarithms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Order {
    pub degree: usize,
    pub logarithms: usize,
}

impl Order {
    pub const HIGHEST: Self = Self::of(8);

    pub const fn of(degree: usize) -> Self {
        Self { degree, logarithms: 0 }
    }
}

pub struct Pricing<'s, 'a> {
    pub search: &'s Search<'a>,
    /// By unit.
    pub prices: &'s mut Vec<Option<Price>>,
    /// The units that are not worth another try.
    pub hopeless: &'s [UnitId],
    pub entry: UnitId,
    /// No higher order is tried.
    pub limit: Order,
    /// Whether to try only what is quick.
    pub is_thrifty: bool,
}

impl Pricing<'_, '_> {
    pub fn price(&self, id: UnitId) -> Option<&Price> {
        self.prices.get(id)?.as_ref()
    }

    pub(super) fn goals<'g>(&'g self, id: UnitId, atoms: &'g Atoms) -> Goals<'g> {
        let (units, prices) = (&self.search.units[..], &self.prices[..]);
        Goals { units, prices, id, atoms, is_entry: id == self.entry, as_templates: false }
    }

    /// Prices a unit and all that it calls, or gives a unit for which nothing was found.
    pub fn price_all(&mut self, id: UnitId) -> Result<(), UnitId> {
        self.prices.resize(self.search.units.len(), None);
        self.price_at(id, scales::of_input(&self.search.units[id].body))
    }

    fn price_at(&mut self, id: UnitId, own: Scales) -> Result<(), UnitId> {
        if self.prices[id].is_some() {
            return Ok(());
        }
        let (group, scales) = (self.search.units[id].group.clone(), scales::spread(&self.search.units, id, own));
        let callees = self.callees(group.clone());
        let scales_of =
            |id: &UnitId| scales.get(id).cloned().unwrap_or_else(|| scales::of_input(&self.search.units[*id].body));
        callees.iter().try_for_each(|callee| deep(|| self.price_at(*callee, scales_of(callee))))?;
        for member in group.clone() {
            let body = &self.search.units[member].body;
            let blank = Formulas {
                total: Formula::default(),
                nets: vec![None; body.results.len()],
                sizes: vec![Vec::new(); body.results.len()],
            };
            self.prices[member] = Some(Price {
                atoms: Atoms::after(body.norms.len()),
                found: blank.clone(),
                templates: blank,
                scales: scales_of(&member),
                ..Price::default()
            });
        }
        if self.hopeless.contains(&id) || !self.price_group(group.clone(), &callees) {
            self.prices[group].fill(None);
            return Err(id);
        }
        Ok(())
    }

    /// Those outside the group that it can call.
    fn callees(&self, group: Range<UnitId>) -> Vec<UnitId> {
        let units = self.search.units[group.clone()].iter();
        let callees = units.flat_map(|unit| unit.live().filter_map(|(_, moment)| unit.callee(moment.node)));
        callees.filter(|callee| !group.contains(callee)).collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    fn price_group(&mut self, group: Range<UnitId>, callees: &[UnitId]) -> bool {
        let units = &self.search.units[group.clone()];
        let atoms = units.iter().map(|unit| Atoms::after(unit.body.paths.symbols.len())).collect();
        let is_recursive = units
            .iter()
            .any(|unit| unit.live().any(|(_, it)| unit.callee(it.node).is_some_and(|it| group.contains(&it))));
        let (charts, is_sparse) = (FxHashMap::default(), !is_recursive);
        let attempts = &mut Attempts { group: group.clone(), atoms, charts, crosses: false, is_sparse };
        let mut vocabularies = vec![self.vocabulary(group.clone(), Breadth::Tests)];
        let has_integers = |body: &Body| body.arguments.iter().any(|it| body.is_integer(*it));
        let has_stops = |body: &Body| body.paths.nodes.iter().any(|node| matches!(node.event, Some(Event::Stop(_))));
        if units.iter().any(|unit| has_integers(&unit.body) || has_stops(&unit.body)) {
            vocabularies.push(self.vocabulary(group.clone(), Breadth::Ranges));
            vocabularies.dedup();
        }
        self.bound_sizes(attempts, &vocabularies, false);

        let theirs = || callees.iter().filter_map(|callee| self.price(*callee));
        let sizes = group
            .clone()
            .filter_map(|id| self.price(id))
            .chain(theirs())
            .flat_map(|price| price.found.sizes.iter().flatten());
        let growth = sizes.map(|(_, bound)| bound.degree()).max().unwrap_or(0).max(2);
        let inner = theirs().map(|price| price.order.degree).max().unwrap_or(0);
        let degree = inner.max(1) * growth + if is_recursive { 2 } else { 1 };
        let spare = theirs().map(Price::logarithms).max().unwrap_or(0);
        let all = (0..=degree).flat_map(|degree| {
            (0..=(spare + usize::from(is_recursive)).min(3)).map(move |logarithms| Order { degree, logarithms })
        });
        let orders: Vec<_> =
            all.filter(|order| *order <= self.limit && (!is_recursive || *order > Order::default())).collect();

        let budget = self.search.budget;
        let mut found = if is_recursive || vocabularies[0][0].len() <= FEW_FACTORS {
            self.first_order(attempts, &vocabularies, &orders, spare)
        } else {
            budget.within(BRIEF, || self.first_order(attempts, &vocabularies, &orders, spare)).or_else(|| {
                let direct = Some(self.take_direct(attempts)).filter(|order| *order <= self.limit);
                direct.and_then(|direct| Some(direct.max(self.first_order(attempts, &vocabularies, &orders, spare)?)))
            })
        };
        if found.is_none() && !self.is_thrifty {
            vocabularies = vec![self.vocabulary(group.clone(), Breadth::Everything)];
            (attempts.crosses, attempts.is_sparse) = (true, false);
            self.each_price(attempts, |price, _| price.direct = None);
            let low: Vec<_> =
                orders.iter().copied().filter(|order| order.degree <= inner * growth.min(3) + 1).collect();
            found = self.first_order(attempts, &vocabularies, &low, spare);
        }
        let Some(order) = found else { return false };
        self.each_price(attempts, |price, crosses| (price.order, price.crosses) = (order, crosses));
        if order.degree == 0 && order.logarithms > 0 {
            self.bound_sizes(attempts, &vocabularies, true);
        }
        true
    }

    pub(super) fn each_price(&mut self, attempts: &Attempts, mut change: impl FnMut(&mut Price, bool)) {
        self.prices[attempts.group.clone()].iter_mut().flatten().for_each(|price| change(price, attempts.crosses));
    }

    fn first_order(
        &mut self,
        attempts: &mut Attempts,
        vocabularies: &[Vec<Vec<Factor>>],
        orders: &[Order],
        spare: usize,
    ) -> Option<Order> {
        let units = &self.search.units[attempts.group.clone()];
        let is_threaded = units.iter().any(|unit| {
            let is_ours = |node: usize| unit.callee(node).is_some_and(|callee| unit.group.contains(&callee));
            unit.live().any(|(_, moment)| is_ours(moment.node) && moment.trail.iter().any(|node| is_ours(*node)))
        });
        // Otherwise a net could say no more than the total.
        let can_tell = !attempts.group.contains(&self.entry)
            && self.price(attempts.group.start).is_some_and(|price| price.direct.is_none())
            && units.iter().any(|unit| unit.body.results.len() > 1 || !unit.body.results[0].is_empty());
        for (&order, factors) in
            orders.iter().flat_map(|order| vocabularies.iter().map(move |factors| (order, factors)))
        {
            let has = |is_logarithm| factors.iter().flatten().any(|factor| factor.is_logarithm() == is_logarithm);
            if order.logarithms > 0 && !has(true) || order.degree > 0 && !has(false) || self.search.budget.is_spent() {
                continue;
            }
            // The degree of the nets, if any. Those that are not linear pay only where one call's result is the next's argument.
            let nets = match (order.degree, order.logarithms) {
                (1, 0) if can_tell => &[Some(1), None][..],
                (2, 0) if can_tell && is_threaded => &[None, Some(2)],
                _ => &[None],
            };
            for degree in nets {
                if degree.is_none_or(|degree| self.find_nets(attempts, factors, degree))
                    && self.find_totals(attempts, factors, (order, spare))
                {
                    return Some(order);
                }
                self.forget_nets(attempts);
            }
        }
        None
    }

    pub(super) fn forget_nets(&mut self, attempts: &Attempts) {
        self.each_price(attempts, |price, _| {
            [&mut price.found, &mut price.templates].iter_mut().for_each(|it| it.nets.fill(None))
        });
    }
}
