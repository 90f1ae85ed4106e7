//! The polyhedron that grows to hold all the ways in which a function returns, and is made to stop growing.

use std::rc::Rc;

use strc_kernel::sized::Symbol;

use super::Body;
use crate::budget::Budget;
use crate::geometry::{Constraints, Linear, Region};

/// The patience of a function that does not call itself.
pub const NEVER: usize = usize::MAX / 2;
/// One that has more facets is widened at once.
const MOST_FACETS: usize = 24;
/// After so many, it keeps nothing.
const MOST_WIDENINGS: usize = 40;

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
        let is_late = age > patience && !is_wider || exact.inequalities.len() > MOST_FACETS && patience < NEVER;
        if is_late {
            let faces: Vec<_> = self.constraints.facts().map(|fact| self.region.face(&fact)).collect();
            facts.retain(|fact| age <= patience + MOST_WIDENINGS && faces.contains(&self.region.face(fact)));
            facts.splice(..0, body.naturals(joined.symbols()));
            if age <= patience + MOST_WIDENINGS {
                facts.extend(thresholds(&joined, body, budget));
            }
        }
        Self::new(&Region::new(joined.symbols().clone(), facts, budget), age, budget)
    }
}

/// The simple inequalities that hold: of one quantity, of a difference, and of two together against a third.
fn thresholds(region: &Region, body: &Body, budget: &Budget) -> Vec<Linear> {
    let first_result = body.paths.arguments as Symbol;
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
    // That one part of a result has more than another holds of small results only, and would take a round to refute.
    let is_part = |symbol: Symbol| symbol >= first_result && !body.is_integer(symbol);
    let compares_parts =
        |terms: &[(Symbol, i64)]| [1, -1].iter().all(|sign| terms.iter().any(|(it, own)| own == sign && is_part(*it)));
    forms.retain(|terms| !compares_parts(terms));
    budget.spend(40 * forms.len());
    forms.sort_by_key(Vec::len);
    let holds = |terms: Vec<(Symbol, i64)>| {
        let (highest, form) = (3 - terms.len() as i64, Linear { terms: terms.into(), constant: 0 });
        let floor = (-1..=highest).rev().find(|floor| region.satisfies(&form.plus(-floor)))?;
        Some(form.plus(-floor))
    };
    forms.into_iter().filter_map(holds).collect()
}
