//! Tries the orders in turn, for one group of units after another, callees first.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::sized::{Event, Formula, Symbol};

use super::scales::{self, Scales};
use super::template::{Factor, Samples, solved, template};
use super::vocabulary::Breadth;
use super::{Chart, Formulas, Goals, Price, Shape};
use crate::budget::deep;
use crate::geometry::{Linear, Program, Region, Twins};
use crate::invariants::{Atoms, Moment, Question, Search, UnitId};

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
    pub entry: UnitId,
    /// No higher order is tried.
    pub limit: Order,
    /// Whether to try only what is quick.
    pub is_thrifty: bool,
}

/// A unit, a moment, symbols, their twins, how many curved facts, and whether bits e ≤ e is known.
type Asked = (UnitId, usize, Vec<Symbol>, Rc<Twins>, usize, bool);

/// What the attempts on one group share.
pub(super) struct Attempts {
    pub group: Range<UnitId>,
    /// The atoms of each member's paths.
    atoms: Vec<Atoms>,

    charts: FxHashMap<Asked, Vec<Chart>>,
    pub crosses: bool,
}

impl Pricing<'_, '_> {
    pub fn price(&self, id: UnitId) -> Option<&Price> {
        self.prices.get(id)?.as_ref()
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
        if !self.price_group(group.clone(), &callees) {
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
        let attempts = &mut Attempts { group: group.clone(), atoms, charts: FxHashMap::default(), crosses: false };
        let is_recursive = units
            .iter()
            .any(|unit| unit.live().any(|(_, it)| unit.callee(it.node).is_some_and(|it| group.contains(&it))));
        let mut vocabularies = vec![self.vocabulary(group.clone(), Breadth::Tests)];
        let has_ranges = units.iter().any(|unit| unit.body.arguments.iter().any(|it| unit.body.is_integer(*it)));
        if has_ranges
            || units
                .iter()
                .any(|unit| unit.body.moments.iter().any(|it| matches!(unit.body.node(it).event, Some(Event::Stop(_)))))
        {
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
        let called = theirs().flat_map(|price| {
            price
                .found
                .total
                .terms()
                .iter()
                .map(|(it, _)| it.iter().filter(|it| price.atoms.is_logarithm(**it)).count())
        });
        let spare = called.max().unwrap_or(0);
        let all = (0..=degree).flat_map(|degree| {
            (0..=(spare + usize::from(is_recursive)).min(3)).map(move |logarithms| Order { degree, logarithms })
        });
        let orders: Vec<_> =
            all.filter(|order| *order <= self.limit && (!is_recursive || *order > Order::default())).collect();

        let mut found = self.first_order(attempts, &vocabularies, &orders, spare);
        if found.is_none() && !self.is_thrifty {
            (vocabularies, attempts.crosses) = (vec![self.vocabulary(group.clone(), Breadth::Everything)], true);
            let low: Vec<_> =
                orders.iter().copied().filter(|order| order.degree <= inner * growth.min(3) + 1).collect();
            found = self.first_order(attempts, &vocabularies, &[&[Order::default()], &low[..]].concat(), spare);
        }
        let Some(order) = found else { return false };
        self.each_price(attempts, |price, crosses| (price.order, price.crosses) = (order, crosses));
        if order.degree == 0 && order.logarithms > 0 {
            self.bound_sizes(attempts, &vocabularies, true);
        }
        true
    }

    fn each_price(&mut self, attempts: &Attempts, mut change: impl FnMut(&mut Price, bool)) {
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
            && units.iter().any(|unit| unit.body.results.len() > 1 || !unit.body.results[0].is_empty());
        for (&order, factors) in
            orders.iter().flat_map(|order| vocabularies.iter().map(move |factors| (order, factors)))
        {
            let has = |is_logarithm| factors.iter().flatten().any(|factor| factor.is_logarithm() == is_logarithm);
            if order.logarithms > 0 && !has(true) || order.degree > 0 && !has(false) || self.search.budget.is_spent() {
                continue;
            }
            let net_first = can_tell && order == Order::of(1);
            let is_found = match net_first && self.find_nets(attempts, factors, 1) {
                true => {
                    self.find_totals(attempts, factors, (order, spare))
                        || self.forget_nets(attempts)
                            && is_threaded
                            && self.find_totals(attempts, factors, (order, spare))
                }
                false => self.find_totals(attempts, factors, (order, spare)),
            };
            let is_found = is_found
                || can_tell
                    && is_threaded
                    && order == Order::of(2)
                    && self.find_nets(attempts, factors, 2)
                    && self.find_totals(attempts, factors, (order, spare));
            if is_found {
                return Some(order);
            }
            self.forget_nets(attempts);
        }
        None
    }

    fn forget_nets(&mut self, attempts: &Attempts) -> bool {
        self.each_price(attempts, |price, _| {
            [&mut price.found, &mut price.templates].iter_mut().for_each(|it| it.nets.fill(None))
        });
        true
    }

    pub(super) fn argument_samples(&self, id: UnitId) -> Samples {
        let unit = &self.search.units[id];
        let known = [unit.body.naturals(&unit.body.arguments), unit.requires.clone()].concat();
        Samples::new(
            &Region::new(unit.body.arguments[..].into(), known, self.search.budget),
            self.price(id).map_or(&[], |price| &price.scales),
        )
    }

    fn find_totals(&mut self, attempts: &mut Attempts, factors: &[Vec<Factor>], order: (Order, usize)) -> bool {
        let mut program = Program::default();
        for (id, factors) in attempts.group.clone().zip(factors) {
            let samples = self.argument_samples(id);
            let Some(price) = &mut self.prices[id] else { return false };
            let Some(total) =
                template(factors, order, &samples, (&self.search.units[id].body, &price.atoms), &mut program)
            else {
                return false;
            };
            // The nets are settled, so this program must not see their unknowns.
            std::mem::swap(&mut price.templates.nets, &mut price.found.nets);
            price.templates.total = total;
        }
        let is_solved = self.meet(attempts, &mut program, |goals, moment| vec![goals.total(moment)]);
        self.each_price(attempts, |price, _| {
            std::mem::swap(&mut price.templates.nets, &mut price.found.nets);
            price.found.total = if is_solved { solved(&price.templates.total, &program) } else { Formula::default() };
        });
        is_solved
    }

    /// A net is never negative where its function returns, so it is made of the facts that hold there.
    fn find_nets(&mut self, attempts: &mut Attempts, factors: &[Vec<Factor>], degree: usize) -> bool {
        let (mut program, search) = (Program::default(), self.search);
        for (id, factors) in attempts.group.clone().zip(factors) {
            let (unit, Some(price)) = (&search.units[id], &mut self.prices[id]) else { return false };
            for (case, ensures) in unit.ensures.iter().enumerate() {
                let Some(ensures) = ensures else {
                    price.templates.nets[case] = Some(Formula::default());
                    continue;
                };
                let region = Region::new(unit.body.related(case), ensures.facts(), search.budget);
                let is_signed = |factor: &&Factor| matches!(factor, Factor::Positive(form) if !region.proves(form));
                // A total could not pay for a net in a part of the result that has no limit.
                let first = unit.body.paths.arguments as Symbol;
                let is_limited = |it: Symbol| it < first || price.found.sizes[case].iter().any(|(norm, _)| *norm == it);
                let is_payable = |fact: &&Linear| {
                    fact.symbols().all(is_limited) || !region.lets_grow(fact, is_limited, search.budget)
                };
                let facts = ensures.inequalities.iter().filter(is_payable).cloned().map(Factor::Plain);
                let factors: Vec<_> = facts.chain(factors.iter().filter(is_signed).cloned()).collect();
                let net = template(
                    &factors,
                    (Order::of(degree), 0),
                    &Samples::new(&region, &price.scales),
                    (&unit.body, &price.atoms),
                    &mut program,
                );
                price.templates.nets[case] = Some(net.unwrap_or_default());
            }
        }
        let is_solved = self.meet(attempts, &mut program, |goals, moment| goals.net(moment).into_iter().collect());
        self.each_price(attempts, |price, _| {
            price.found.nets =
                price.templates.nets.iter().map(|net| net.as_ref().map(|net| solved(net, &program))).collect();
        });
        is_solved || !self.forget_nets(attempts)
    }

    /// Adds the goals of each moment to a program, and solves it as it goes. The recursive calls come first, since
    /// they are what fails.
    pub(super) fn meet(
        &self,
        attempts: &mut Attempts,
        program: &mut Program,
        goals_at: impl Fn(&Goals, &Moment) -> Vec<Formula>,
    ) -> bool {
        let (units, budget) = (&self.search.units[..], self.search.budget);
        let mut moments: Vec<_> = attempts
            .group
            .clone()
            .flat_map(|id| units[id].live().map(move |(index, moment)| (id, index, moment)))
            .collect();
        moments.sort_by_key(|(id, _, moment)| {
            let is_ours =
                |node: &usize| units[*id].callee(*node).is_some_and(|callee| attempts.group.contains(&callee));
            let is_stop = matches!(units[*id].body.node(moment).event, Some(Event::Stop(_)));
            (is_stop, !moment.trail.iter().any(is_ours) && !is_ours(&moment.node), usize::MAX - moment.trail.len())
        });
        for (id, index, moment) in moments {
            let (unit, atoms) = (&units[id], &attempts.atoms[id - attempts.group.start]);
            let goals = Goals { units, prices: self.prices, id, atoms, is_entry: id == self.entry, as_templates: true };
            for goal in goals_at(&goals, moment) {
                budget.spend(100 * goal.terms().len());
                let (facts, curved) = (&unit.facts(moment), &goals.curved(moment));
                let question = Question { body: &unit.body, facts, curved, atoms, crosses: attempts.crosses, budget };
                let shape = Shape::new(&[&goal], &[], &question);
                let key = (id, index, shape.symbols.clone(), shape.twins.clone(), shape.curved.len(), attempts.crosses);
                let charts = attempts.charts.entry(key).or_insert_with(|| {
                    let cases = question.cases(&shape.symbols, &shape.twins).into_iter();
                    let regions: indexmap::IndexSet<_> =
                        cases.filter_map(|mut case| case.project(&shape.symbols, budget)).collect();
                    regions.into_iter().map(|constraints| Chart::new(constraints, &shape, atoms)).collect()
                });
                // Cases that were cut short are too coarse for another try.
                if budget.is_spent() {
                    attempts.charts.clear();
                    return false;
                }
                for chart in charts.iter() {
                    chart.require(&goal, &shape, program, budget);
                    if !program.solve(budget) {
                        return false;
                    }
                }
            }
        }
        !budget.is_spent()
    }
}
