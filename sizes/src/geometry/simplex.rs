//! Linear programs, by the dual simplex method.
//!
//! Every unknown is at least 0 and has a cost that is not negative, so all zeros is the cheapest start. Each step
//! takes a row that the present solution breaks, and mends it as cheaply as it can. Rows can thus be added between
//! solves, and a program with no solution is mostly found out early. Only the rows of the basic unknowns are kept up
//! to date; the others, which are most, are evaluated as they were given.
//!
//! The rows are exact, so a solution is one that the kernel accepts. Only the costs are in floating point.

use rustc_hash::FxHashSet;
use strc_kernel::sized::Number;

use crate::budget::Budget;

pub type Unknown = u32;

/// The slack of row `i` is the variable `SLACK + i`.
const SLACK: u32 = 1 << 31;

/// A sum that must be at least 0. Its terms are in ascending order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub terms: Vec<(Unknown, Number)>,
    pub constant: Number,
}

#[derive(Default)]
pub struct Program {
    rows: Vec<Row>,
    seen: FxHashSet<Row>,
    /// For each unknown that is basic, its value in terms of the variables that are not.
    basis: Vec<Option<Row>>,
    basic: Vec<Unknown>,
    /// The reduced costs of the unknowns, and of the slacks.
    costs: [Vec<f64>; 2],
    /// The rows before this one were met by the last solution. Those after it are searched first.
    settled: usize,
}

impl Default for Row {
    fn default() -> Self {
        Self { terms: Vec::new(), constant: Number::ZERO }
    }
}

impl Row {
    #[must_use]
    pub fn scaled(&self, factor: &Number) -> Self {
        Self {
            terms: self.terms.iter().map(|(it, own)| (*it, own * factor)).collect(),
            constant: &self.constant * factor,
        }
    }

    /// Adds a multiple of another.
    pub fn add(&mut self, other: &Self, factor: &Number) {
        self.constant = &self.constant + &(&other.constant * factor);
        if other.terms.is_empty() {
            return;
        }
        let mut own = std::mem::take(&mut self.terms).into_iter().peekable();
        self.terms.reserve(own.len() + other.terms.len());
        for (variable, coefficient) in &other.terms {
            self.terms.extend(std::iter::from_fn(|| own.next_if(|(it, _)| it < variable)));
            let mut sum = coefficient * factor;
            if let Some((_, before)) = own.next_if(|(it, _)| it == variable) {
                sum = &sum + &before;
            }
            self.terms.extend((sum.sign() != 0).then_some((*variable, sum)));
        }
        self.terms.extend(own);
    }

    fn take(&mut self, variable: u32) -> Option<Number> {
        self.terms.binary_search_by_key(&variable, |(it, _)| *it).ok().map(|index| self.terms.remove(index).1)
    }
}

impl Program {
    pub fn unknown(&mut self, cost: f64) -> Unknown {
        // Costs that all differ a little leave no ties to go round in.
        let noise = (self.basis.len() as f64 * 0.618_033_988_75).fract();
        self.costs[0].push(cost * (1.0 + noise * 1e-6) + (1.0 + noise) * 1e-9);
        self.basis.push(None);
        self.basis.len() as Unknown - 1
    }

    pub fn require(&mut self, row: Row) {
        let is_trivial = row.constant.sign() >= 0 && row.terms.iter().all(|(_, it)| it.sign() >= 0);
        if !is_trivial && self.seen.insert(row.clone()) {
            self.rows.push(row);
            self.costs[1].push(0.0);
        }
    }

    pub fn require_zero(&mut self, row: Row) {
        self.require(row.scaled(&Number::from(-1)));
        self.require(row);
    }

    pub fn value(&self, unknown: Unknown) -> &Number {
        const ZERO: &Number = &Number::ZERO;
        self.basis[unknown as usize].as_ref().map_or(ZERO, |row| &row.constant)
    }

    pub fn evaluate(&self, row: &Row) -> Number {
        let basic = row.terms.iter().filter_map(|(it, factor)| Some((self.basis[*it as usize].as_ref()?, factor)));
        basic.fold(row.constant.clone(), |sum, (value, factor)| &sum + &(&value.constant * factor))
    }

    /// Whether there is a solution that the budget lets it find.
    pub fn solve(&mut self, budget: &Budget) -> bool {
        let mut has_moved = false;
        for _ in 0..100 + 20 * (self.basis.len() + self.rows.len()) {
            let Some((leaving, row)) = self.broken(has_moved, budget) else {
                self.settled = self.rows.len();
                return true;
            };
            has_moved = true;
            if budget.is_spent() || !self.mend(leaving, row, budget) {
                break;
            }
        }
        false
    }

    fn cost(&mut self, variable: u32) -> &mut f64 {
        &mut self.costs[usize::from(variable >= SLACK)][(variable % SLACK) as usize]
    }

    /// A variable that is negative, and its value in terms of those that are not basic.
    fn broken(&mut self, has_moved: bool, budget: &Budget) -> Option<(u32, Row)> {
        if let Some(index) = self.basic.iter().position(|it| self.value(*it).sign() < 0) {
            let unknown = self.basic.swap_remove(index);
            return Some((unknown, self.basis[unknown as usize].take()?));
        }
        let mut order = (self.settled..self.rows.len()).chain((0..self.settled).rev().take_while(|_| has_moved));
        let index = order.find(|index| {
            budget.spend(2 * self.rows[*index].terms.len());
            self.evaluate(&self.rows[*index]).sign() < 0
        })?;
        let given = &self.rows[index];
        let is_free = |(unknown, _): &&(Unknown, Number)| self.basis[*unknown as usize].is_none();
        let mut row =
            Row { terms: given.terms.iter().filter(is_free).cloned().collect(), constant: given.constant.clone() };
        for (unknown, factor) in &given.terms {
            if let Some(value) = &self.basis[*unknown as usize] {
                row.add(value, factor);
                budget.spend(8 * row.terms.len());
            }
        }
        Some((SLACK + index as u32, row))
    }

    /// Raises the variable that brings the row to 0 at the least cost, if any does.
    fn mend(&mut self, leaving: u32, mut row: Row, budget: &Budget) -> bool {
        let mut best: Option<(f64, u32)> = None;
        for (variable, factor) in row.terms.iter().filter(|(_, factor)| factor.sign() > 0) {
            let ratio = *self.cost(*variable) / factor.approximate();
            if best.is_none_or(|(least, _)| ratio < least) {
                best = Some((ratio, *variable));
            }
        }
        let Some((ratio, entering)) = best else { return false };
        for (variable, factor) in &row.terms {
            let cost = self.cost(*variable);
            *cost = (*cost - ratio * factor.approximate()).max(*cost * 1e-13);
        }
        *self.cost(leaving) = ratio;
        let Some(inverse) = row.take(entering).and_then(|factor| factor.inverse()) else { return false };
        row.add(&Row { terms: vec![(leaving, Number::ONE)], constant: Number::ZERO }, &Number::from(-1));
        let value = row.scaled(&-&inverse);
        let bulk = value.terms.iter().map(|(_, factor)| factor.bulk().pow(2) as usize).sum::<usize>();
        for unknown in &self.basic {
            if let Some(other) = &mut self.basis[*unknown as usize]
                && let Some(factor) = other.take(entering)
            {
                other.add(&value, &factor);
                budget.spend(8 * (other.terms.len() + bulk));
            }
        }
        budget.spend(20 + 4 * self.basic.len());
        if entering < SLACK {
            self.basis[entering as usize] = Some(value);
            self.basic.push(entering);
        }
        true
    }
}

trait Approximate {
    fn approximate(&self) -> f64;
}

impl Approximate for Number {
    fn approximate(&self) -> f64 {
        match self.parts() {
            Some((above, below)) => above as f64 / below as f64,
            None => num_traits::ToPrimitive::to_f64(&self.rational()).unwrap_or(f64::MAX),
        }
    }
}
