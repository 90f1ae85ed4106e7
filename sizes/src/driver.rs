//! From a core to a certificate that the kernel has accepted.

use std::rc::Rc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashSet;
use strc_kernel::Fault;
use strc_kernel::sized::{
    Bound, Certificate, Core, Effort, FunctionId, Kind, Measures, Norm, Norms, Position, Verified, check_types,
};

use crate::budget::{Budget, deep};
use crate::copies::{self, Copied};
use crate::cost::{Order, Price, Pricing};
use crate::invariants::{Body, Search, UnitId};
use crate::prepare::{self, Groups};
use crate::proof::{Claims, assemble};
use crate::refusal::{self, Refusal, Refused};
use crate::relevance::{Relevance, relevance};

/// The effort that trying to do without checks may take, beyond what the bound took.
const SPARING: u64 = 20_000_000;

#[derive(Debug)]
pub struct Proved {
    pub verified: Verified,
    /// The arrays that are copied before they are written.
    pub copies: Vec<Copied>,
}

/// Finds a bound, and its proof. The places in the result are those of `core`.
pub fn prove(core: &Core, cancel: Option<&AtomicBool>) -> Result<Proved, Refusal> {
    deep(|| {
        check_types(core)?;
        let (mut core, budget) = (core.clone(), &Budget::new(cancel));
        prepare::unroll_remainders(&mut core);
        let mut core = prepare::inline(&core);
        let mut program = Program::new(core.clone())?;
        let mut found = program.certify(false, Order::HIGHEST, budget);

        // The rest is seldom needed, and costs more.
        let allowed = 3 * budget.used() + 3 * SPARING;
        let is_open = |found: &Result<Found, Refusal>| found.as_ref().is_err_and(|it| it.kind == Refused::NoBound);
        let may_improve = found.as_ref().is_ok_and(|it| it.order.degree > 1) && program.has_choices_in_containers();
        if may_improve || is_open(&found) && program.has_details() {
            let limit = found.as_ref().map_or(Order::HIGHEST, |found| found.order);
            let detailed = budget.within(if may_improve { budget.used() + SPARING / 4 } else { allowed }, || {
                program.certify(true, limit, budget)
            });
            found = detailed.ok().filter(|it| it.order < limit).map_or(found, Ok);
        }
        if is_open(&found) && prepare::peel_first_turns(&mut core) {
            let peeled = Program::new(prepare::inline(&core))?;
            if let Ok(better) = budget.within(allowed, || peeled.certify(false, Order::HIGHEST, budget)) {
                (program, found) = (peeled, Ok(better));
            }
        }
        let mut certificate = found?.certificate;
        certificate.ownerships = copies::insert(&mut certificate.core)?.ownerships;
        Ok(Proved { verified: certificate.verify().map_err(|error| error.fault)?, copies: program.copies })
    })
}

/// A core that is ready for the search.
pub struct Program {
    pub core: Core,
    pub norms: Norms,
    groups: Groups,
    relevance: Vec<Relevance>,
    copies: Vec<Copied>,
}

/// An operation of the core.
type Operation = (FunctionId, Position);

struct Attempt<'a> {
    program: &'a Program,
    search: Search<'a>,
    prices: Vec<Option<Price>>,
    wrapping: FxHashSet<Operation>,
    is_detailed: bool,
}

/// A proof, and the checked operations in it that may overflow.
struct Found {
    certificate: Certificate,
    order: Order,
    checked: Vec<(UnitId, Position)>,
}

impl Program {
    fn new(mut core: Core) -> Result<Self, Fault> {
        let copies = copies::insert(&mut core)?.inserted;
        let norms = Norms::new(&core, &Effort::default())?;
        prepare::outline(&mut core, &norms);
        let (norms, groups) = (Norms::new(&core, &Effort::default())?, Groups::new(&core));
        Ok(Self { relevance: relevance(&core, &norms, &groups), core, norms, groups, copies })
    }

    /// The norms that bear on the cost of a loop, each with those of its whole parameter.
    fn costly(&self) -> impl Iterator<Item = (&Norm, &Measures)> {
        let loops = self
            .core
            .functions
            .iter()
            .zip(&self.relevance)
            .zip(&self.groups.is_recursive)
            .filter(|(_, is_recursive)| **is_recursive);
        loops.flat_map(|((function, relevance), _)| {
            let parameters = function.parameters.iter().map(|it| self.norms.of(function.type_of(*it)));
            let norms = parameters.flat_map(|measures| measures.norms.iter().map(move |norm| (norm, measures)));
            norms.zip(&relevance.costly).filter(|(_, is_costly)| **is_costly).map(|(norm, _)| norm)
        })
    }

    fn has_choices_in_containers(&self) -> bool {
        self.costly().any(|(norm, measures)| norm.kind == Kind::Choice && measures.is_container)
    }

    fn has_details(&self) -> bool {
        self.costly().any(|(norm, measures)| norm.kind == Kind::Choice || measures.norms.len() > 2)
    }

    fn certify(&self, is_detailed: bool, limit: Order, budget: &Budget) -> Result<Found, Refusal> {
        let (ids, copies) =
            ((0..self.core.functions.len() as u32).map(FunctionId), vec![Vec::new(); self.core.functions.len()]);
        let search =
            Search { groups: &self.groups, budget, bodies: Vec::new(), copies, units: Vec::new(), exhausted: None };
        let mut attempt =
            Attempt { program: self, search, prices: Vec::new(), wrapping: FxHashSet::default(), is_detailed };
        let mut bodies = ids.map(|id| attempt.body(id)).collect::<Result<Vec<_>, _>>()?;
        let sums: Vec<_> = bodies.iter().map(|body| body.sums.clone()).collect();
        bodies.iter_mut().for_each(|body| body.measure_moments(|callee| &sums[callee.index()]));
        attempt.search.bodies = bodies.into_iter().map(Rc::new).collect();
        let before = budget.used();
        let found = attempt
            .find(limit, false)
            .map_err(|stuck| refusal::explain(self, &attempt.search, &attempt.prices, stuck))?;
        Ok(budget.within(budget.used() - before + SPARING, || attempt.spare_checks(found)))
    }
}

/// Where a search ended.
pub enum Stuck {
    Facts,
    Cost(UnitId),
    Proof(UnitId),
}

impl Attempt<'_> {
    fn body(&self, id: FunctionId) -> Result<Body, Fault> {
        let Program { core, norms, relevance, .. } = self.program;
        let wraps = |position| self.wrapping.contains(&(id, position));
        let body = Body::new((core, norms), id, &relevance[id.index()], wraps, self.is_detailed)?;
        self.search.budget.spend(200 * body.paths.nodes.len());
        Ok(body)
    }

    fn price(&mut self, unit: UnitId, entry: UnitId, limit: Order, is_thrifty: bool) -> Result<(), Stuck> {
        if self.search.budget.is_spent() {
            return Err(Stuck::Facts);
        }
        Pricing { search: &self.search, prices: &mut self.prices, entry, limit, is_thrifty }
            .price_all(unit)
            .map_err(Stuck::Cost)
    }

    fn find(&mut self, limit: Order, is_thrifty: bool) -> Result<Found, Stuck> {
        let Program { core, norms, .. } = self.program;
        let entry = self.search.entry(core.entry.function);
        self.price(entry, entry, limit, is_thrifty)?;
        let mut claims = Claims::new(&self.search, &self.prices, entry).map_err(Stuck::Proof)?;
        claims.excuse();
        let certificate = assemble(core, norms, &claims);
        let bound = Bound::new(&certificate.core, norms, &certificate.core.functions[0], &certificate.contracts[0]);
        let (degree, logarithms) = bound.map_err(|_| Stuck::Proof(entry))?.order();
        Ok(Found {
            checked: claims.checked(),
            certificate,
            order: Order { degree: degree as usize, logarithms: logarithms as usize },
        })
    }

    /// Lets each operation wrap whose exact value only lowers a coefficient.
    fn spare_checks(&mut self, mut best: Found) -> Found {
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
