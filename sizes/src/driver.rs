//! From a core to a certificate that the kernel has accepted.

use std::rc::Rc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashSet;
use strc_kernel::Fault;
use strc_kernel::sized::{Bound, Certificate, Core, Effort, FunctionId, Kind, Norms, Position, Verified, check_types};

use crate::budget::{Budget, deep};
use crate::copies::{self, Copied};
use crate::cost::{Order, Price, Pricing};
use crate::invariants::{Body, Search, UnitId};
use crate::prepare::{self, Groups};
use crate::proof::{Claims, assemble};
use crate::refusal::{self, Refusal};
use crate::relevance::{Relevance, relevance};

/// The effort that trying to do without checks may take, beyond twice what the bound took.
const SPARING: u64 = 40_000_000;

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
        let mut core = prepare::prepare(core);
        let copies = copies::insert(&mut core)?.inserted;
        let norms = Norms::new(&core, &Effort::default())?;
        prepare::cut_up(&mut core, &norms);
        let (norms, groups) = (Norms::new(&core, &Effort::default())?, Groups::new(&core));
        let program = Program { relevance: relevance(&core, &norms, &groups), core, norms, groups };
        let budget = Budget::new(cancel);
        // Counting constructors that are not recursive is seldom what ends a loop, and adds many dimensions.
        let mut certificate = program.certify(false, &budget).or_else(|refusal| match program.has_choices() {
            true => {
                budget.within(4 * budget.used() + 5 * SPARING, || program.certify(true, &budget)).map_err(|_| refusal)
            }
            false => Err(refusal),
        })?;
        certificate.ownerships = copies::insert(&mut certificate.core)?.ownerships;
        Ok(Proved { verified: certificate.verify().map_err(|error| error.fault)?, copies })
    })
}

pub struct Program {
    pub core: Core,
    pub norms: Norms,
    groups: Groups,
    relevance: Vec<Relevance>,
}

/// An operation of the core.
type Operation = (FunctionId, Position);

struct Attempt<'a> {
    program: &'a Program,
    search: Search<'a>,
    prices: Vec<Option<Price>>,
    wrapping: FxHashSet<Operation>,
    counts_choices: bool,
}

/// A proof, and the checked operations in it that may overflow.
struct Found {
    certificate: Certificate,
    order: Order,
    checked: Vec<(UnitId, Position)>,
}

impl Program {
    fn has_choices(&self) -> bool {
        let counts = |(function, relevance): (_, &Relevance)| {
            self.norms
                .arguments(function)
                .into_iter()
                .zip(&relevance.costly)
                .any(|(kind, is_costly)| kind == Kind::Choice && *is_costly)
        };
        self.core.functions.iter().zip(&self.relevance).any(counts)
    }

    fn certify(&self, counts_choices: bool, budget: &Budget) -> Result<Certificate, Refusal> {
        let copies = vec![Vec::new(); self.core.functions.len()];
        let search =
            Search { groups: &self.groups, budget, bodies: Vec::new(), copies, units: Vec::new(), exhausted: None };
        let mut attempt =
            Attempt { program: self, search, prices: Vec::new(), wrapping: FxHashSet::default(), counts_choices };
        attempt.search.bodies =
            (0..self.core.functions.len() as u32).map(|id| attempt.body(FunctionId(id))).collect::<Result<_, _>>()?;
        let found = attempt
            .find(Order::HIGHEST)
            .map_err(|stuck| refusal::explain(self, &attempt.search, &attempt.prices, stuck))?;
        Ok(budget.within(2 * budget.used() + SPARING, || attempt.spare_checks(found)).certificate)
    }
}

/// Where a search ended.
pub enum Stuck {
    Facts,
    Cost(UnitId),
    Proof(UnitId),
}

impl Attempt<'_> {
    fn body(&self, id: FunctionId) -> Result<Rc<Body>, Fault> {
        let Program { core, norms, relevance, .. } = self.program;
        let wraps = |position| self.wrapping.contains(&(id, position));
        let body = Body::new((core, norms), id, &relevance[id.index()], wraps, self.counts_choices)?;
        self.search.budget.spend(200 * body.paths.nodes.len());
        Ok(Rc::new(body))
    }

    fn price(&mut self, unit: UnitId, entry: UnitId, limit: Order) -> Result<(), Stuck> {
        if self.search.budget.is_spent() {
            return Err(Stuck::Facts);
        }
        Pricing { search: &self.search, prices: &mut self.prices, entry, limit }.price_all(unit).map_err(Stuck::Cost)
    }

    fn find(&mut self, limit: Order) -> Result<Found, Stuck> {
        let Program { core, norms, .. } = self.program;
        let entry = self.search.entry(core.entry.function);
        self.price(entry, entry, limit)?;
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
                            let unit = attempt.search.unit(function, floors);
                            attempt.price(unit, UnitId::MAX, order).is_ok().then_some(((), false))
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
                    attempt.find(highest).ok().filter(|it| it.order <= best.order).map(|it| (it, true))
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
            (self.search.bodies[id.index()], is_changed[id.index()]) =
                (self.body(*id).unwrap_or(before.0[id.index()].clone()), true);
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
