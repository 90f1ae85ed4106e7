//! A remedy changes a few functions. What was found for the others is kept, so a long program is searched about once.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::sized::{Event, FunctionId, Node};

use super::Program;
use super::attempt::Attempt;
use crate::cost::Price;
use crate::invariants::{Body, Copies, Unit, UnitId};

/// What a search had found when it ended.
pub struct Findings {
    pub bodies: Vec<Rc<Body>>,
    pub copies: Vec<Copies>,
    pub units: Vec<Unit>,
    pub prices: Vec<Option<Price>>,
    pub hopeless: Vec<UnitId>,
}

/// For each function, the one of an earlier program that has the same paths, as have all that it calls.
pub type Counterparts = Vec<Option<FunctionId>>;

impl Attempt<'_> {
    pub fn inherit(&mut self, earlier: &Program, findings: &Findings) -> Counterparts {
        let counterparts = self.counterparts(earlier, findings);
        let mut successors = vec![None; findings.bodies.len()];
        for (new, old) in (0..).zip(&counterparts).filter_map(|(new, old)| Some((FunctionId(new), (*old)?))) {
            successors[old.index()] = Some(new);
            self.search.copies[new.index()].clone_from(&findings.copies[old.index()]);
        }
        // A unit keeps its number. Those of a function that has changed stay too, but nothing leads to them.
        (self.search.units, self.prices) = (findings.units.clone(), findings.prices.clone());
        self.hopeless.clone_from(&findings.hopeless);
        let is_current = |unit: &&mut Unit| {
            findings.bodies.get(unit.body.id.index()).is_some_and(|body| Rc::ptr_eq(body, &unit.body))
        };
        for unit in self.search.units.iter_mut().filter(is_current) {
            if let (Some(own), Some(entered)) = (successors[unit.body.id.index()], successors[unit.entered.0.index()]) {
                (unit.body, unit.entered.0) = (self.search.bodies[own.index()].clone(), entered);
            }
        }
        counterparts
    }

    fn counterparts(&self, earlier: &Program, findings: &Findings) -> Counterparts {
        let key = |program: &Program, members: &[FunctionId]| (program.core.function(members[0]).place, members.len());
        let mut unclaimed = FxHashMap::<_, Vec<_>>::default();
        for members in &earlier.groups.members {
            unclaimed.entry(key(earlier, members)).or_default().push(members);
        }
        unclaimed.values_mut().for_each(|groups| groups.sort_unstable());
        let mut counterparts = vec![None; self.search.bodies.len()];
        for members in &self.program.groups.members {
            let Some(candidates) = unclaimed.get_mut(&key(self.program, members)) else { continue };
            let found = candidates.iter().position(|theirs| {
                let pairs = || members.iter().zip(*theirs);
                pairs().for_each(|(new, old)| counterparts[new.index()] = Some(*old));
                pairs().all(|(new, old)| {
                    is_same(&self.search.bodies[new.index()], &findings.bodies[old.index()], &counterparts)
                })
            });
            match found {
                Some(index) => drop(candidates.remove(index)),
                None => members.iter().for_each(|new| counterparts[new.index()] = None),
            }
        }
        counterparts
    }
}

fn is_same(new: &Body, old: &Body, counterparts: &Counterparts) -> bool {
    let is_same_node = |(new, old): (&Node, &Node)| {
        let is_same_event = match (&new.event, &old.event) {
            (Some(Event::Call { callee, arguments }), Some(Event::Call { callee: theirs, arguments: passed })) => {
                counterparts[callee.index()] == Some(*theirs) && arguments == passed
            }
            (Some(Event::Stop(needs)), Some(Event::Stop(theirs))) => needs == theirs,
            (Some(Event::Return { case, results, nodes }), Some(Event::Return { case: a, results: b, nodes: c })) => {
                (case, results, nodes) == (a, b, c)
            }
            (new, old) => new.is_none() && old.is_none(),
        };
        let returned = |node: &Node| node.returned.clone().map(|returned| (returned.case, returned.norms));
        is_same_event
            && (new.depth, new.position, new.steps) == (old.depth, old.position, old.steps)
            && (&new.facts, &new.bulk, returned(new)) == (&old.facts, &old.bulk, returned(old))
    };
    (&new.paths.symbols, new.paths.nodes.len()) == (&old.paths.symbols, old.paths.nodes.len())
        && (&new.arguments, &new.results, &new.sums) == (&old.arguments, &old.results, &old.sums)
        && (&new.depths, &new.exact, new.is_wide) == (&old.depths, &old.exact, old.is_wide)
        && (&new.relevance.costly, &new.relevance.sources) == (&old.relevance.costly, &old.relevance.sources)
        && new.candidates == old.candidates
        && new.paths.nodes.iter().zip(&old.paths.nodes).all(is_same_node)
}
