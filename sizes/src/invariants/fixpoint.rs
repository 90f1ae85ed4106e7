//! Finds the linear facts of a group of functions that call each other.
//!
//! It goes round the group until nothing changes. What a member requires starts as all that its first call proves,
//! and only weakens. What it ensures starts as the empty polyhedron, and only grows. A callee outside the group is
//! analysed when it is met, for what its call site proves, and calls that prove the same share that copy.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::sized::{Event, FunctionId, Lemma, Position, Symbol};

use super::requires::Floors;
use super::widening::{NEVER, Relation};
use super::{Atoms, Body, Known, Moment, Origin, Question, Reach, Role, Unit, UnitId};
use crate::budget::{Budget, deep};
use crate::geometry::{Constraints, Linear, Region};
use crate::prepare::Groups;

/// Past so many copies of a function, its calls share weaker ones.
const MOST_COPIES: usize = 24;

/// The units of a function, each with what its callers prove.
pub type Copies = Vec<(Option<Floors>, UnitId)>;

pub struct Search<'a> {
    pub groups: &'a Groups,
    pub budget: &'a Budget<'a>,
    /// By function.
    pub bodies: Vec<Rc<Body>>,
    pub copies: Vec<Copies>,
    pub units: Vec<Unit>,
    /// The function that was in hand when the budget ran out.
    pub exhausted: Option<FunctionId>,
}

/// What an event adds, if it can happen.
#[derive(Clone)]
enum Seen {
    Stop,
    Call(Floors),
    Return(Region),
}

/// The state of one unit while its group is being solved.
#[derive(Default)]
struct Member {
    floors: Option<Floors>,
    relations: Vec<Option<Relation>>,
    /// What the last round found it to return.
    returned: Vec<Option<Region>>,
    sites: FxHashMap<Position, Floors>,
    /// By moment, with the facts that it came from.
    seen: FxHashMap<usize, (Vec<Rc<Known>>, Option<Seen>)>,
}

impl Search<'_> {
    /// The copy of a function for calls that prove these floors. With none, it is for calls that cannot happen.
    pub fn unit(&mut self, function: FunctionId, floors: Option<Floors>) -> UnitId {
        let copies = &self.copies[function.index()];
        let floors = match floors {
            Some(floors)
                if copies.len() > MOST_COPIES && copies.iter().all(|(own, _)| own.as_ref() != Some(&floors)) =>
            {
                Some(
                    copies
                        .iter()
                        .rev()
                        .find_map(|(own, _)| own.as_ref())
                        .map_or(floors.clone(), |last| last.meet(&floors)),
                )
            }
            floors => floors,
        };
        if let Some((_, unit)) = copies.iter().find(|(own, _)| *own == floors) {
            return *unit;
        }
        let unit = deep(|| self.solve(function, floors.clone()));
        self.copies[function.index()].push((floors, unit));
        if self.budget.is_spent() {
            self.exhausted.get_or_insert(function);
        }
        unit
    }

    pub fn entry(&mut self, function: FunctionId) -> UnitId {
        self.unit(function, Some(Floors::none(&self.bodies[function.index()])))
    }

    fn solve(&mut self, function: FunctionId, floors: Option<Floors>) -> UnitId {
        let functions = self.groups.around(function);
        let group = self.units.len()..self.units.len() + functions.len();
        let mut members = Vec::new();
        for id in functions {
            let body = self.bodies[id.index()].clone();
            members.push(Member { relations: vec![None; body.results.len()], ..Member::default() });
            let (ensures, reach) = (vec![None; body.results.len()], vec![Reach::BelowDead; body.moments.len()]);
            let (requires, entered) = (vec![Linear::constant(-1)], (function, floors.clone()));
            let (required, callees, ensured) = (cite(&requires), FxHashMap::default(), FxHashMap::default());
            self.units.push(Unit {
                body,
                group: group.clone(),
                entered,
                requires,
                ensures,
                callees,
                reach,
                required,
                ensured,
            });
        }
        let entered = group.start + functions.binary_search(&function).unwrap_or(0);
        if let Some(floors) = floors {
            self.weaken(entered, &floors, &mut members);
        }
        let is_recursive = self.groups.is_recursive[function.index()];
        let patience = if is_recursive { functions.len().min(2) } else { NEVER };
        while !self.budget.is_spent() {
            let mut is_stale = false;
            for id in group.clone() {
                is_stale |= self.round(id, &mut members);
                is_stale |= self.grow(id, &mut members[id - group.start], patience) && is_recursive;
            }
            if !is_stale {
                break;
            }
        }
        if is_recursive && !self.budget.is_spent() {
            self.narrow(group, &mut members);
        }
        entered
    }

    /// Returns whether it changed.
    fn weaken(&mut self, id: UnitId, floors: &Floors, members: &mut [Member]) -> bool {
        let unit = &mut self.units[id];
        let member = &mut members[id - unit.group.start];
        let weaker = member.floors.as_ref().map_or_else(|| floors.clone(), |own| own.meet(floors));
        if member.floors.as_ref() == Some(&weaker) {
            return false;
        }
        unit.requires = weaker.facts(&unit.body, self.budget);
        (unit.required, member.floors) = (cite(&unit.requires), Some(weaker));
        members.iter_mut().flat_map(|member| &mut member.relations).flatten().for_each(|relation| relation.age = 0);
        true
    }

    /// Takes in what the last round returned, and gives whether that was new.
    fn grow(&mut self, id: UnitId, member: &mut Member, patience: usize) -> bool {
        let (unit, mut has_grown) = (&mut self.units[id], false);
        for (case, returned) in member.returned.iter().enumerate() {
            let relation = match (&member.relations[case], returned) {
                (None, Some(region)) => Relation::new(region, &unit.body, 0, self.budget),
                (Some(old), Some(region)) if !old.holds(region) => old.grown(region, &unit.body, patience, self.budget),
                _ => continue,
            };
            unit.ensures[case] = Some(relation.constraints.clone());
            (member.relations[case], has_grown) = (Some(relation), true);
        }
        has_grown
    }

    /// Wins back what widening lost, if what one round returns holds of itself.
    fn narrow(&mut self, group: std::ops::Range<UnitId>, members: &mut [Member]) {
        let wide: Vec<_> = self.units[group.clone()].iter().map(|unit| unit.ensures.clone()).collect();
        let mut has_shrunk = false;
        for (unit, member) in self.units[group.clone()].iter_mut().zip(&mut *members) {
            for (case, region) in member.returned.iter().enumerate() {
                let narrow = region.as_ref().zip(member.relations[case].as_ref()).map(|(region, wide)| {
                    let facts = Relation::new(region, &unit.body, 0, self.budget).constraints;
                    let both = facts.facts().chain(wide.constraints.facts());
                    Rc::new(Region::new(region.symbols().clone(), both, self.budget).constraints(self.budget))
                });
                let is_held = |narrow: &Rc<Constraints>| {
                    member.relations[case]
                        .as_ref()
                        .is_some_and(|wide| narrow.facts().all(|it| wide.region.satisfies(&it)))
                };
                if narrow.as_ref().is_some_and(|narrow| !is_held(narrow)) {
                    (unit.ensures[case], has_shrunk) = (narrow, true);
                }
            }
        }
        if !has_shrunk {
            return;
        }
        let is_kept = |search: &mut Self, id: UnitId, members: &mut [Member]| {
            let is_steady = !search.round(id, members);
            let holds = |(returned, ensures): (&Option<Region>, &Option<Rc<Constraints>>)| {
                returned
                    .as_ref()
                    .is_none_or(|region| ensures.as_ref().is_some_and(|it| it.facts().all(|it| region.satisfies(&it))))
            };
            is_steady && members[id - group.start].returned.iter().zip(&search.units[id].ensures).all(holds)
        };
        if !group.clone().all(|id| is_kept(self, id, members)) {
            group.clone().zip(wide).for_each(|(id, ensures)| self.units[id].ensures = ensures);
            for id in group {
                self.round(id, members);
            }
        }
    }

    /// Goes along each path of a unit, and returns whether something that an earlier one relied on has changed.
    fn round(&mut self, id: UnitId, members: &mut [Member]) -> bool {
        let (body, own) = (self.units[id].body.clone(), id - self.units[id].group.start);
        let (mut is_stale, mut next) = (false, 0);
        members[own].returned = vec![None; body.results.len()];
        let mut met = Vec::new();
        while let Some(moment) = body.moments.get(next).filter(|_| !self.budget.is_spent()) {
            let index = next;
            moment.trail.iter().for_each(|node| self.instantiate(id, *node));
            let facts = self.units[id].facts(moment);
            let is_same =
                |(before, _): &&(Vec<Rc<Known>>, _)| before.iter().map(Rc::as_ptr).eq(facts.iter().map(Rc::as_ptr));
            let seen = members[own].seen.get(&index).filter(is_same).map(|(_, seen)| seen.clone());
            let seen = seen.unwrap_or_else(|| self.see(&body, moment, &facts));
            members[own].seen.insert(index, (facts, seen.clone()));
            (self.units[id].reach[index], next) = (Reach::Live, index + 1);
            let node = body.node(moment);
            match (seen, &node.event) {
                (None, _) => {
                    self.units[id].reach[index..moment.end].fill(Reach::BelowDead);
                    (self.units[id].reach[index], next) = (Reach::Dead, moment.end);
                }
                (Some(Seen::Return(region)), Some(Event::Return { case, .. })) => {
                    let returned = &mut members[own].returned[*case];
                    *returned = Some(returned.as_ref().map_or(region.clone(), |returned| returned.joined(&region)));
                }
                (Some(Seen::Call(floors)), Some(Event::Call { callee, .. })) => {
                    let target = match self.groups.around(body.id).binary_search(callee) {
                        Ok(member) => {
                            is_stale |= self.weaken(id - own + member, &floors, members);
                            id - own + member
                        }
                        Err(_) => {
                            let site = members[own].sites.entry(node.position).or_insert_with(|| floors.clone());
                            *site = site.meet(&floors);
                            self.unit(*callee, Some(site.clone()))
                        }
                    };
                    let before = self.units[id].callees.insert(node.position, target);
                    is_stale |= before != Some(target) && met.contains(&node.position);
                    met.push(node.position);
                }
                _ => {}
            }
        }
        is_stale
    }

    /// Brings what the callee ensures at a node up to date, if one returns there.
    fn instantiate(&mut self, id: UnitId, node: usize) {
        let unit = &self.units[id];
        let (Some(returned), Some(callee)) = (&unit.body.paths.nodes[node].returned, unit.callee(node)) else { return };
        let callee = &self.units[callee];
        let ensures = callee.ensures[returned.case].clone();
        if unit
            .ensured
            .get(&node)
            .is_some_and(|(old, _)| old.as_ref().map(Rc::as_ptr) == ensures.as_ref().map(Rc::as_ptr))
        {
            return;
        }
        let values: Vec<_> = returned.norms.iter().map(Linear::new).collect();
        let (depth, arguments) = (unit.body.paths.nodes[node].depth as u32, callee.body.paths.arguments as Symbol);
        let known = |(index, fact): (u32, Linear)| {
            // What a return says of the arguments alone is mostly that some index was in range.
            let is_range = callee.ensures.len() == 1 && fact.symbols().last().is_some_and(|last| last < arguments);
            let claim = fact.at(&values).filter(|claim| !claim.terms.is_empty() || claim.constant < 0)?;
            let (origin, role) =
                (Origin::Lemma(Lemma::Ensured(depth, index)), if is_range { Role::Range } else { Role::Plain });
            Some(Rc::new(Known { conditions: Vec::new(), claim, origin, role }))
        };
        let facts: Vec<_> = (0..).zip(callee.promised(returned.case)).filter_map(known).collect();
        self.budget.spend(100 * facts.len());
        self.units[id].ensured.insert(node, (ensures, facts));
    }

    fn see(&self, body: &Body, moment: &Moment, facts: &[Rc<Known>]) -> Option<Seen> {
        let is_absurd = facts.iter().any(|fact| fact.claim.terms.is_empty() && fact.conditions.is_empty());
        let question = Question {
            body,
            facts,
            curved: &[],
            atoms: &Atoms::after(body.paths.symbols.len()),
            crosses: false,
            budget: self.budget,
        };
        match &body.node(moment).event {
            _ if is_absurd && !body.is_optional(moment) => None,
            Some(Event::Call { callee, .. }) => {
                let callee = &self.bodies[callee.index()];
                let cases = question.cases_at(moment, &callee.arguments, &[]);
                let image = |case: &super::Case| case.region.image(moment.named(&callee.arguments), self.budget);
                cases
                    .iter()
                    .map(|case| Floors::new(callee, &image(case), self.budget))
                    .reduce(|a, b| a.meet(&b))
                    .map(Seen::Call)
            }
            Some(Event::Return { case, .. }) => {
                let symbols = body.related(*case);
                let cases = question.cases_at(moment, &symbols, &[]);
                let images = cases.into_iter().map(|mut case| case.image(moment.named(&symbols), self.budget));
                images.filter(|image| !image.is_empty()).reduce(|a, b| a.joined(&b)).map(Seen::Return)
            }
            _ => Some(Seen::Stop),
        }
    }
}

fn cite(requires: &[Linear]) -> Vec<Rc<Known>> {
    (0..).zip(requires).map(|(index, fact)| Known::plain(fact.clone(), Lemma::Required(index))).collect()
}
