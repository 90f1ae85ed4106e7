//! One search for the facts, the costs and the proof of a whole program.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use strc_kernel::Fault;
use strc_kernel::sized::{Bound, Certificate, FunctionId, Position};

use super::inherit::Findings;
use super::{Program, SPARING};
use crate::budget::Budget;
use crate::cost::{Order, Price, Pricing};
use crate::invariants::{Body, Detail, Search, UnitId};
use crate::proof::{Claims, Shown, assemble};
use crate::refusal::{self, Refusal};

/// An operation of the core.
pub type Operation = (FunctionId, Position);

pub struct Attempt<'a> {
    pub program: &'a Program,
    pub search: Search<'a>,
    pub prices: Vec<Option<Price>>,
    pub wrapping: FxHashSet<Operation>,
    /// The units for which an earlier try found no price.
    pub hopeless: Vec<UnitId>,
    shown: Shown,
}

/// A search that ended with no proof.
pub struct Failed {
    pub refusal: Refusal,
    /// The function for which nothing was found, and which one that was before the last remedy, if it is unchanged.
    pub stuck: Option<(FunctionId, Option<FunctionId>)>,
    pub findings: Findings,
}

/// A proof, and the checked operations in it that may overflow.
pub struct Found {
    pub certificate: Certificate,
    pub order: Order,
    pub checked: Vec<(UnitId, Position)>,
}

impl Program {
    pub(super) fn certify(
        &self,
        limit: Order,
        earlier: Option<(&Self, &Findings)>,
        budget: &Budget,
    ) -> Result<Found, Box<Failed>> {
        let count = self.core.functions.len();
        let (bodies, copies) = (Vec::new(), vec![Vec::new(); count]);
        let search = Search { groups: &self.groups, budget, bodies, copies, units: Vec::new(), exhausted: None };
        let (prices, wrapping, hopeless, shown) = Default::default();
        let mut attempt = Attempt { program: self, search, prices, wrapping, hopeless, shown };
        let mut bodies = match (0..count as u32).map(|id| attempt.body(FunctionId(id))).collect::<Result<Vec<_>, _>>() {
            Ok(bodies) => bodies,
            Err(fault) => return Err(attempt.failed(fault.into(), None)),
        };
        let sums: Vec<_> = bodies.iter().map(|body| body.sums.clone()).collect();
        bodies.iter_mut().for_each(|body| body.measure_moments(|callee| &sums[callee.index()]));
        attempt.search.bodies = bodies.into_iter().map(Rc::new).collect();
        let counterparts = earlier.map_or(vec![None; count], |(program, findings)| attempt.inherit(program, findings));
        match attempt.find(limit, false) {
            Ok(found) => Ok(budget.within(budget.used() + SPARING, || attempt.spare_checks(found))),
            Err(stuck) => {
                let function = match stuck {
                    Stuck::Cost(unit) | Stuck::Proof(unit) => Some(attempt.search.units[unit].body.id),
                    Stuck::Facts => None,
                };
                if let Stuck::Cost(unit) = stuck {
                    attempt.hopeless.push(unit);
                }
                let refusal = refusal::explain(self, &attempt.search, &attempt.prices, stuck);
                Err(attempt.failed(refusal, function.map(|id| (id, counterparts[id.index()]))))
            }
        }
    }
}

/// Where a search ended.
pub enum Stuck {
    Facts,
    Cost(UnitId),
    Proof(UnitId),
}

impl Attempt<'_> {
    pub fn body(&self, id: FunctionId) -> Result<Body, Fault> {
        let Program { core, norms, relevance, .. } = self.program;
        let wraps = |position| self.wrapping.contains(&(id, position));
        let detail =
            if self.program.fine.contains(&core.function(id).place) { Detail::Fine } else { self.program.detail };
        let body = Body::new((core, norms), id, &relevance[id.index()], wraps, detail)?;
        self.search.budget.spend(200 * body.paths.nodes.len());
        Ok(body)
    }

    fn failed(self, refusal: Refusal, stuck: Option<(FunctionId, Option<FunctionId>)>) -> Box<Failed> {
        let Search { bodies, copies, units, .. } = self.search;
        let findings = Findings { bodies, copies, units, prices: self.prices, hopeless: self.hopeless };
        Box::new(Failed { refusal, stuck, findings })
    }

    pub fn price(&mut self, unit: UnitId, entry: UnitId, limit: Order, is_thrifty: bool) -> Result<(), Stuck> {
        if self.search.budget.is_spent() {
            return Err(Stuck::Facts);
        }
        Pricing { search: &self.search, prices: &mut self.prices, hopeless: &self.hopeless, entry, limit, is_thrifty }
            .price_all(unit)
            .map_err(Stuck::Cost)
    }

    pub fn find(&mut self, limit: Order, is_thrifty: bool) -> Result<Found, Stuck> {
        let Program { core, norms, .. } = self.program;
        let entry = self.search.entry(core.entry.function);
        self.price(entry, entry, limit, is_thrifty)?;
        let mut claims =
            Claims::new(&self.search, &self.prices, entry, std::mem::take(&mut self.shown)).map_err(Stuck::Proof)?;
        claims.excuse();
        let certificate = assemble(core, norms, &claims);
        let bound = Bound::new(&certificate.core, norms, &certificate.core.functions[0], &certificate.contracts[0]);
        let (degree, logarithms) = bound.map_err(|_| Stuck::Proof(entry))?.order();
        let checked = claims.checked();
        self.shown = claims.into_shown();
        Ok(Found { checked, certificate, order: Order { degree: degree as usize, logarithms: logarithms as usize } })
    }
}
