//! The formulas that must be at least 0 at an event, as the kernel will make them.

use strc_kernel::sized::{Event, Formula, Lemma, Monomial, Symbol};

use super::Order;
use super::scales::Scales;
use crate::invariants::{Atoms, Curved, Moment, Unit, UnitId};

/// The polynomial parts of a contract.
#[derive(Clone, Debug, Default)]
pub struct Formulas {
    pub total: Formula,
    /// By case.
    pub nets: Vec<Option<Formula>>,
    /// By case: each is a norm of the result, and what it is at most.
    pub sizes: Vec<Vec<(Symbol, Formula)>>,
}

#[derive(Clone, Debug, Default)]
pub struct Price {
    pub atoms: Atoms,
    pub found: Formulas,
    /// The templates that these were solved from. Their atoms say which cases the solution was found for.
    pub templates: Formulas,
    /// The [direct](super::direct) part of the total, if it has one. The formulas above leave it out.
    pub direct: Option<Formula>,
    pub order: Order,
    pub crosses: bool,
    pub scales: Scales,
}

impl Price {
    pub fn total(&self) -> Formula {
        &self.found.total + self.direct.clone().unwrap_or_default()
    }

    /// The most that any term of its total has.
    pub fn logarithms(&self) -> usize {
        let count = |monomial: &Monomial| monomial.iter().filter(|symbol| self.atoms.is_logarithm(**symbol)).count();
        self.total().terms().iter().map(|(monomial, _)| count(monomial)).max().unwrap_or(0)
    }
}

/// The obligations of one unit.
#[derive(Clone, Copy)]
pub struct Goals<'a> {
    pub units: &'a [Unit],
    pub prices: &'a [Option<Price>],
    pub id: UnitId,
    /// Those of its paths.
    pub atoms: &'a Atoms,
    pub is_entry: bool,
    /// Whether its group's formulas are taken as templates.
    pub as_templates: bool,
}

impl Goals<'_> {
    fn unit(&self) -> &Unit {
        &self.units[self.id]
    }

    /// One of a unit's formulas at these norms. A unit that has no price yet gives nothing.
    pub fn at(
        &self,
        id: Option<UnitId>,
        norms: &[Formula],
        pick: impl Fn(&Formulas) -> Option<&Formula>,
    ) -> Option<Formula> {
        let price = self.prices.get(id?)?.as_ref()?;
        let is_template = self.as_templates && self.unit().group.contains(&id?);
        Some(price.atoms.instantiate(
            pick(if is_template { &price.templates } else { &price.found })?,
            norms,
            self.atoms,
        ))
    }

    pub fn own_arguments(&self) -> Vec<Formula> {
        (0..self.unit().body.paths.arguments as Symbol).map(Formula::symbol).collect()
    }

    /// Each call that has returned on the way to a moment: its node, its unit, its case and its norms.
    pub fn returned<'m>(&'m self, moment: &'m Moment) -> impl Iterator<Item = (usize, UnitId, usize, &'m [Formula])> {
        moment.trail.iter().filter_map(|node| {
            let returned = self.unit().body.paths.nodes[*node].returned.as_ref()?;
            Some((*node, self.unit().callee(*node)?, returned.case, &returned.norms[..]))
        })
    }

    fn spent(&self, moment: &Moment) -> Formula {
        let paid = self.returned(moment).filter_map(|(_, callee, case, norms)| {
            self.at(Some(callee), norms, |it| it.nets[case].as_ref()).or_else(|| self.cost(callee, norms))
        });
        paid.fold(moment.spent.clone(), |sum, paid| sum + paid)
    }

    /// The whole total of a unit.
    fn cost(&self, id: UnitId, norms: &[Formula]) -> Option<Formula> {
        let price = self.prices.get(id)?.as_ref()?;
        let direct = price.direct.as_ref().map(|direct| price.atoms.instantiate(direct, norms, self.atoms));
        Some(self.at(Some(id), norms, |it| Some(&it.total))? + direct.unwrap_or_default())
    }

    /// What the total must cover at a moment.
    pub(super) fn owed(&self, moment: &Moment) -> Formula {
        let ahead = match &self.unit().body.node(moment).event {
            Some(Event::Call { .. }) => self.unit().callee(moment.node).and_then(|it| self.cost(it, &moment.norms)),
            Some(Event::Return { nodes, .. }) if self.is_entry => Some(nodes.clone()),
            _ => None,
        };
        self.spent(moment) + ahead.unwrap_or_default()
    }

    /// The kernel's goal is this and what is [spare](Self::spare).
    pub fn total(&self, moment: &Moment) -> Formula {
        self.cost(self.id, &self.own_arguments()).unwrap_or_default() - (self.owed(moment) + self.spare(moment))
    }

    pub fn net(&self, moment: &Moment) -> Option<Formula> {
        let Some(Event::Return { case, .. }) = self.unit().body.node(moment).event else { return None };
        Some(self.at(Some(self.id), &moment.norms, |it| it.nets[case].as_ref())? - self.spent(moment))
    }

    /// That a norm of the result is within its bound, which has this index.
    pub fn size(&self, moment: &Moment, case: usize, index: usize) -> Option<Formula> {
        let (norm, _) = self.prices[self.id].as_ref()?.templates.sizes[case].get(index)?;
        let bound = self.at(Some(self.id), &moment.norms, |it| it.sizes[case].get(index).map(|(_, bound)| bound))?;
        Some(bound - self.unit().body.dimension(*norm, &moment.norms))
    }

    /// The facts on the way to a moment that are not linear.
    pub fn curved(&self, moment: &Moment) -> Vec<Curved> {
        let body = &self.unit().body;
        let mut curved: Vec<_> = moment.trail.iter().flat_map(|node| &body.curved[*node]).cloned().collect();
        for (node, callee, case, norms) in self.returned(moment) {
            let Some(price) = self.prices[callee].as_ref().filter(|price| !price.found.sizes[case].is_empty()) else {
                continue;
            };
            for (index, (norm, bound)) in
                (self.units[callee].promised(case).len() as u32..).zip(&price.found.sizes[case])
            {
                let (size, lemma) = (
                    &self.units[callee].body.dimension(*norm, norms),
                    Lemma::Ensured(body.paths.nodes[node].depth as u32, index),
                );
                let claim = price.atoms.instantiate(bound, norms, self.atoms) - size;
                curved.extend(size.symbols().max().map(|subject| Curved { claim, lemma, subject }));
            }
        }
        curved
    }
}
