//! The polyhedron that grows to hold all the ways in which a function returns, and is made to stop growing.

use std::rc::Rc;

use strc_kernel::sized::Symbol;

use super::Body;
use crate::budget::Budget;
use crate::geometry::{Constraints, Linear, Region};

#[derive(Clone)]
pub struct Relation {
    pub region: Region,
    pub constraints: Rc<Constraints>,
    /// How often it has grown without gaining a dimension.
    pub age: usize,
}

impl Relation {
    pub fn new(region: &Region, age: usize, budget: &Budget) -> Self {
        let constraints = Rc::new(region.constraints(budget));
        Self { region: Region::new(region.symbols().clone(), constraints.facts(), budget), constraints, age }
    }

    pub fn holds(&self, region: &Region) -> bool {
        self.constraints.facts().all(|fact| region.satisfies(&fact))
    }

    /// It is exact for `patience` times. Then it keeps only the facets that have not moved, and simple inequalities.
    #[must_use]
    pub fn grown(&self, more: &Region, body: &Body, patience: usize, budget: &Budget) -> Self {
        let joined = self.region.joined(more);
        let exact = joined.constraints(budget);
        let is_wider = exact.equations.len() < self.constraints.equations.len();
        let age = self.age + usize::from(!is_wider);
        let mut facts: Vec<_> = exact.facts().collect();
        if age > patience && !is_wider {
            let faces: Vec<_> = self.constraints.facts().map(|fact| self.region.face(&fact)).collect();
            facts.retain(|fact| age <= patience + 12 && faces.contains(&self.region.face(fact)));
            facts.extend(body.naturals(joined.symbols()));
            if age <= patience + 6 {
                facts.extend(thresholds(&joined, body.paths.arguments as Symbol, budget));
            }
        }
        Self::new(&Region::new(joined.symbols().clone(), facts, budget), age, budget)
    }
}

/// The simple inequalities that hold: of one quantity, of a difference, and of two together against a third.
fn thresholds(region: &Region, first_result: Symbol, budget: &Budget) -> Vec<Linear> {
    let symbols = &region.symbols()[..];
    let mut forms: Vec<_> = symbols.iter().map(|x| vec![(*x, 1)]).collect();
    for (index, &x) in symbols.iter().enumerate() {
        for (index, &y) in symbols.iter().enumerate().skip(index + 1) {
            forms.extend([vec![(x, 1), (y, -1)], vec![(x, -1), (y, 1)]]);
            for &z in symbols[index + 1..].iter().filter(|z| **z >= first_result && symbols.len() <= 16) {
                let signs = [[1, -1, -1], [-1, 1, -1], [-1, -1, 1], [1, 1, -1]];
                forms.extend(signs.map(|[a, b, c]| vec![(x, a), (y, b), (z, c)]));
            }
        }
    }
    budget.spend(40 * forms.len());
    forms.sort_by_key(Vec::len);
    let holds = |terms: Vec<(Symbol, i64)>| {
        let (highest, form) = (3 - terms.len() as i64, Linear { terms: terms.into(), constant: 0 });
        let floor = (-1..=highest).rev().find(|floor| region.satisfies(&form.plus(-floor)))?;
        Some(form.plus(-floor))
    };
    forms.into_iter().filter_map(holds).collect()
}
