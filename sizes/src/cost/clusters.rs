//! Which factors can stand together in a term, for a function that does not recur.
//!
//! Its total only adds up what its calls cost. So a product is of use only if its factors all bear on one term of those
//! costs. With many arguments, that leaves a few dozen of thousands.

use std::collections::BTreeSet;

use strc_kernel::sized::Symbol;

use super::template::Factor;
use super::{Goals, Pricing};
use crate::invariants::{Atoms, Moment, UnitId};

/// The indices of some factors, and how many of them a product may have.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Cluster {
    factors: BTreeSet<usize>,
    most: usize,
}

impl Cluster {
    pub fn admits(&self, product: &[usize]) -> bool {
        product.len() <= self.most && product.iter().all(|factor| self.factors.contains(factor))
    }
}

impl Pricing<'_, '_> {
    pub(super) fn clusters(&self, id: UnitId, atoms: &Atoms, factors: &[Factor]) -> BTreeSet<Cluster> {
        let (unit, goals) = (&self.search.units[id], self.goals(id, atoms));
        let (body, mut clusters) = (&unit.body, BTreeSet::new());
        for (_, moment) in unit.live() {
            let (links, curved) = links(&goals, moment);
            for (monomial, _) in goals.total(moment).terms() {
                self.search.budget.spend(20 * links.len());
                let reached = reached(&goals, monomial, &links);
                let bears = |factor: &Factor| {
                    factor.forms().any(|form| body.expanded(form).symbols().any(|it| reached.contains(&it)))
                        || factor.forms().all(|form| form.terms.is_empty())
                };
                let factors = (0..factors.len()).filter(|index| bears(&factors[*index])).collect();
                let is_curved = curved.iter().any(|subject| reached.contains(subject));
                clusters.insert(Cluster { factors, most: if is_curved { usize::MAX } else { monomial.len() } });
            }
        }
        clusters
    }
}

/// The symbols of each fact on the way to a moment, and those that are only within a polynomial.
fn links(goals: &Goals, moment: &Moment) -> (Vec<Vec<Symbol>>, Vec<Symbol>) {
    let (facts, curved) = (goals.units[goals.id].facts(moment), goals.curved(moment));
    let links = facts.iter().map(|fact| fact.symbols().collect());
    let links = links.chain(curved.iter().map(|fact| fact.claim.symbols().collect()));
    (links.collect(), curved.iter().map(|fact| fact.subject).collect())
}

/// What these symbols are made of, back to the arguments.
fn reached(goals: &Goals, symbols: &[Symbol], links: &[Vec<Symbol>]) -> BTreeSet<Symbol> {
    let first = goals.units[goals.id].body.paths.arguments as Symbol;
    let (mut reached, mut work) = (BTreeSet::new(), symbols.to_vec());
    while let Some(symbol) = work.pop() {
        if !reached.insert(symbol) || symbol < first {
            continue;
        }
        match goals.atoms.get(symbol) {
            Some(atom) => work.extend(atom.form().symbols()),
            None => work.extend(links.iter().filter(|link| link.contains(&symbol)).flatten()),
        }
    }
    reached
}
