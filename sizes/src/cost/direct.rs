//! The *direct* part of a total, for a function that calls too many others for one linear program.
//!
//! A term of their costs that names only our arguments needs no search: the total takes it as it is, with its greatest
//! coefficient on any path. What a path leaves of that is a sum of products of natural numbers, so it needs no facts.

use std::collections::BTreeMap;

use strc_kernel::sized::{Formula, Monomial, Number, Symbol};

use super::chart::order;
use super::programs::Attempts;
use super::{Goals, Order, Pricing};
use crate::invariants::Moment;

impl Pricing<'_, '_> {
    /// Gives the one unit of a group its direct part, and returns the order of that.
    pub(super) fn take_direct(&mut self, attempts: &Attempts) -> Order {
        let (id, atoms) = (attempts.group.start, &attempts.atoms[0]);
        let goals = self.goals(id, atoms);
        let mut greatest = BTreeMap::<Monomial, Number>::new();
        for (monomial, factor) in goals.units[id].live().flat_map(|(_, moment)| goals.direct_terms(moment)) {
            let known = greatest.entry(monomial).or_insert(Number::ZERO);
            *known = factor.max(known.clone());
        }
        let highest = greatest.keys().map(|monomial| order(monomial, atoms)).max().unwrap_or_default();
        let (direct, arguments) = (Formula::from(Vec::from_iter(greatest)), goals.own_arguments());
        self.each_price(attempts, |price, _| price.direct = Some(atoms.instantiate(&direct, &arguments, &price.atoms)));
        highest
    }
}

impl Goals<'_> {
    /// What is left of the direct part at a moment.
    pub fn spare(&self, moment: &Moment) -> Formula {
        let Some((price, direct)) = self.prices[self.id].as_ref().and_then(|it| Some((it, it.direct.as_ref()?))) else {
            return Formula::default();
        };
        price.atoms.instantiate(direct, &self.own_arguments(), self.atoms) - Formula::from(self.direct_terms(moment))
    }

    fn direct_terms(&self, moment: &Moment) -> Vec<(Monomial, Number)> {
        let body = &self.units[self.id].body;
        let is_natural = |it: &Symbol| self.is_direct(*it) && (self.atoms.is_atom(*it) || !body.is_integer(*it));
        let is_taken = |(monomial, factor): &&(Monomial, Number)| factor.sign() > 0 && monomial.iter().all(is_natural);
        self.owed(moment).terms().iter().filter(is_taken).cloned().collect()
    }

    fn is_direct(&self, symbol: Symbol) -> bool {
        match self.atoms.get(symbol) {
            Some(atom) => atom.form().degree() > 0 && atom.form().symbols().all(|it| self.is_direct(it)),
            None => (symbol as usize) < self.units[self.id].body.paths.arguments,
        }
    }
}
