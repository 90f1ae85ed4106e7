//! What a function requires: all the simple inequalities that each of its calls proves.

use strc_kernel::sized::{Kind, Measure, Symbol};

use super::Body;
use crate::budget::Budget;
use crate::geometry::{Linear, Region};

/// Past so many arguments, differences are sought only between those that cost.
const MOST_COMPARED: usize = 12;

/// That a form is at least some constant from −1 up to `highest`.
#[derive(PartialEq, Eq)]
pub struct Candidate {
    form: Linear,
    highest: i64,
}

/// For each candidate of a function, the greatest constant that holds, if any.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Floors(Vec<Option<i8>>);

impl Candidate {
    pub fn all(body: &Body) -> Vec<Self> {
        let norm = |symbol: Symbol| &body.norms[symbol as usize];
        let is_simple = |it: &&Symbol| body.depths[**it as usize] == 0 && norm(**it).kind != Kind::Choice;
        let mut compared: Vec<_> = body.arguments.iter().filter(is_simple).copied().collect();
        let integers = compared.iter().filter(|symbol| body.is_integer(**symbol));
        let mut all: Vec<_> = integers.map(|symbol| Self { form: Linear::symbol(*symbol), highest: 2 }).collect();
        if compared.len() > MOST_COMPARED {
            compared.retain(|symbol| body.relevance.costly[*symbol as usize]);
            compared.truncate(MOST_COMPARED);
        }
        let is_count = |symbol: Symbol| {
            matches!(norm(symbol).measure, Measure::Count { .. }) || body.sums[symbol as usize].terms.len() > 1
        };
        for (x, y) in compared.iter().flat_map(|x| compared.iter().map(move |y| (*x, *y))) {
            let is_wanted =
                body.is_integer(x) || body.is_integer(y) || [x, y].iter().all(|it| norm(*it).kind == Kind::Length);
            let form = Linear::symbol(x)
                .minus(&Linear::symbol(y))
                .filter(|_| x != y && is_wanted && !is_count(x) && !is_count(y));
            all.extend(form.map(|form| Self { form, highest: 1 }));
        }
        all
    }
}

impl Floors {
    pub fn none(body: &Body) -> Self {
        Self(vec![None; body.candidates.len()])
    }

    /// Those that hold in a region over the callee's arguments.
    pub fn new(callee: &Body, region: &Region, budget: &Budget) -> Self {
        budget.spend(40 * callee.candidates.len());
        let floor = |it: &Candidate| {
            region.least(&it.form).filter(|least| *least >= -1).map(|least| least.min(it.highest) as i8)
        };
        Self(callee.candidates.iter().map(floor).collect())
    }

    #[must_use]
    pub fn meet(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| *a.min(b)).collect())
    }

    /// Leaving out those that follow from earlier ones.
    pub fn facts(&self, body: &Body, budget: &Budget) -> Vec<Linear> {
        let mut region = Region::new(body.arguments[..].into(), body.naturals(&body.arguments), budget);
        let held =
            body.candidates.iter().zip(&self.0).filter_map(|(it, floor)| Some(it.form.plus(-i64::from((*floor)?))));
        let mut facts: Vec<_> = held.collect();
        facts.retain(|fact| {
            let is_new = !region.satisfies(fact);
            region.assume(fact, budget);
            is_new
        });
        facts
    }
}
