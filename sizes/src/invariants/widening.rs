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
const MOST_CORNERS: usize = 12;
const STEEPEST: i64 = 128;
/// After so many, it keeps only the simplest inequalities.
const MOST_WIDENINGS: usize = 16;

#[derive(Clone)]
pub struct Relation {
    pub region: Region,
    pub constraints: Rc<Constraints>,
    /// How often it has grown without gaining a dimension.
    pub age: usize,
}

impl Relation {
    /// A facet with large coefficients comes of arithmetic on bits, and one among many of the first few turns. Neither
    /// bears on a bound, and each makes the polyhedra of every caller more complex. Simple ones take their place.
    pub fn new(region: &Region, body: &Body, age: usize, budget: &Budget) -> Self {
        let (mut constraints, first) = (region.constraints(budget), body.paths.arguments as Symbol);
        let (before, is_crowded) = (constraints.inequalities.len(), constraints.inequalities.len() > MOST_FACETS / 2);
        constraints.inequalities.retain(|fact| {
            let limits =
                |is_result: bool| fact.terms.iter().any(|(it, factor)| *factor < 0 && (*it >= first) == is_result);
            let is_steep =
                fact.terms.iter().any(|(_, factor)| factor.abs() > if is_crowded { STEEPEST / 8 } else { STEEPEST });
            fact.terms.len() <= 2 && !is_crowded
                || !is_steep && (fact.terms.len() <= 2 || limits(true) || limits(false) && !is_crowded)
        });
        if constraints.inequalities.len() < before {
            let facts = constraints.facts().chain(thresholds(region, body, 2, budget));
            constraints = Region::new(region.symbols().clone(), facts, budget).constraints(budget);
        }
        Self {
            region: Region::new(region.symbols().clone(), constraints.facts(), budget),
            constraints: constraints.into(),
            age,
        }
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

        let is_late = age > patience && !is_wider
            || (exact.inequalities.len() > MOST_FACETS || self.region.corners() > MOST_CORNERS) && patience < NEVER;
        if !is_late {
            return Self::new(&joined, body, age, budget);
        }
        let faces: Vec<_> = self.constraints.facts().map(|fact| self.region.face(&fact)).collect();
        let steady = exact.facts().filter(|fact| faces.contains(&self.region.face(fact)));
        let simple = thresholds(&joined, body, if age <= patience + MOST_WIDENINGS { 3 } else { 2 }, budget);
        let facts = body
            .naturals(joined.symbols())
            .into_iter()
            .chain(steady.filter(|_| age <= patience + MOST_WIDENINGS))
            .chain(simple);
        let region = Region::new(joined.symbols().clone(), facts, budget);

        let constraints = Rc::new(region.constraints(budget));
        Self { region: Region::new(joined.symbols().clone(), constraints.facts(), budget), constraints, age }
    }
}

/// The simple inequalities that hold: of one quantity, of a difference, and of two together against a third.
fn thresholds(region: &Region, body: &Body, most_terms: usize, budget: &Budget) -> Vec<Linear> {
    let first_result = body.paths.arguments as Symbol;
    let symbols = &region.symbols()[..];
    let mut forms: Vec<_> = symbols.iter().map(|x| vec![(*x, 1)]).collect();
    for (index, &x) in symbols.iter().enumerate() {
        for (index, &y) in symbols.iter().enumerate().skip(index + 1) {
            forms.extend([vec![(x, 1), (y, -1)], vec![(x, -1), (y, 1)]]);
            for &z in
                symbols[index + 1..].iter().filter(|z| **z >= first_result && most_terms > 2 && symbols.len() <= 16)
            {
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
