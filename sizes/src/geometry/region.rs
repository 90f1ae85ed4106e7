//! Convex polyhedra that stand for their integer points. Where one would be too complex, it is made larger.

use std::rc::Rc;

use smallvec::SmallVec;
use strc_kernel::sized::Symbol;

use super::cone::{Cone, Vector, dot, narrowed};
use super::{Linear, Twins};
use crate::budget::Budget;

/// It is a cone with one more coordinate, the first. That is 0 in a direction, and a point's denominator.
#[derive(Clone, Debug)]
pub struct Region {
    /// In ascending order. Any other symbol may have any value.
    symbols: Rc<[Symbol]>,
    cone: Cone,
    /// Each form that it is asked about must treat these alike.
    pub twins: Rc<Twins>,
}

/// The fewest that describe a region. No inequality names a symbol that an equation is solved for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Constraints {
    pub equations: Vec<Linear>,
    pub inequalities: Vec<Linear>,
}

impl Constraints {
    /// Each is at least 0.
    pub fn facts(&self) -> impl Iterator<Item = Linear> {
        let both = self.equations.iter().flat_map(|equation| [equation.clone(), equation.negated()]);
        both.chain(self.inequalities.iter().cloned())
    }
}

type SparseRow = SmallVec<[(usize, i64); 8]>;

impl Region {
    pub fn new(symbols: Rc<[Symbol]>, facts: impl IntoIterator<Item = Linear>, budget: &Budget) -> Self {
        Self::with_twins(symbols, Rc::default(), facts, budget)
    }

    pub fn with_twins(
        symbols: Rc<[Symbol]>,
        twins: Rc<Twins>,
        facts: impl IntoIterator<Item = Linear>,
        budget: &Budget,
    ) -> Self {
        let mut region = Self { cone: Cone::whole(symbols.len() + 1), symbols, twins };
        budget.spend(20 + region.symbols.len().pow(2));
        region.cone.cut(&[(0, 1)]);
        facts.into_iter().for_each(|fact| region.assume(&fact, budget));
        region
    }

    pub fn symbols(&self) -> &Rc<[Symbol]> {
        &self.symbols
    }

    fn row(&self, form: &Linear) -> Option<SparseRow> {
        let terms = form
            .terms
            .iter()
            .filter(|(symbol, _)| !self.twins.is_left_out(*symbol))
            .map(|(symbol, factor)| Some((self.symbols.binary_search(symbol).ok()? + 1, *factor)));
        [Some((0, form.constant))].into_iter().chain(terms).collect()
    }

    /// Only for a region from [`Self::new`].
    pub fn assume(&mut self, fact: &Linear, budget: &Budget) {
        budget.spend(10 + self.row(fact).and_then(|row| self.cone.cut(&row)).unwrap_or(100_000));
    }

    pub fn is_empty(&self) -> bool {
        self.cone.rays.iter().all(|ray| ray[0] == 0)
    }

    /// The least value of a form at a rational point, rounded up and rounded down. `None` if it has none.
    fn extreme(&self, form: &Linear) -> Option<(i128, i128)> {
        let (row, mut least) = (self.row(form)?, (i128::MAX, i128::MAX));
        for ray in &self.cone.rays {
            match (dot(&row, ray), i128::from(ray[0])) {
                (..0, 0) => return None,
                (_, 0) => {}
                (value, 1) => least = (least.0.min(value), least.1.min(value)),
                (value, scale) => {
                    least = (least.0.min(-(-value).div_euclid(scale)), least.1.min(value.div_euclid(scale)))
                }
            }
        }
        self.cone.lines.iter().all(|line| dot(&row, line) == 0).then_some(least)
    }

    /// A lower bound of the form at the integer points.
    pub fn least(&self, form: &Linear) -> Option<i64> {
        self.extreme(form).map(|(least, _)| least.clamp(-(1 << 60), 1 << 60) as i64)
    }

    pub fn proves(&self, fact: &Linear) -> bool {
        self.least(fact).is_some_and(|least| least >= 0) || self.is_empty()
    }

    /// The same with no rounding.
    pub fn satisfies(&self, fact: &Linear) -> bool {
        self.extreme(fact).is_some_and(|(_, least)| least >= 0) || self.is_empty()
    }

    /// Whether a form can grow without limit while some symbols stay as they are.
    pub fn lets_grow(&self, form: &Linear, is_fixed: impl Fn(Symbol) -> bool, budget: &Budget) -> bool {
        let steady = self.symbols.iter().filter(|it| is_fixed(**it)).map(|it| Linear::symbol(*it));
        let directions = self.constraints(budget).facts().map(|fact| fact.plus(-fact.constant)).collect::<Vec<_>>();
        let steady = steady.flat_map(|symbol| [symbol.negated(), symbol]);
        Self::with_twins(self.symbols.clone(), self.twins.clone(), steady.chain(directions), budget)
            .least(&form.negated())
            .is_none()
    }

    pub fn corners(&self) -> usize {
        self.cone.rays.iter().filter(|ray| ray[0] > 0).count()
    }

    pub fn has_integer_corners(&self) -> bool {
        self.cone.rays.iter().all(|ray| ray[0] <= 1)
    }

    /// The values that these forms take together, under these names in ascending order. One that is not given, or
    /// that names a symbol of no concern to this region, is free.
    pub fn image<'a>(&self, forms: impl IntoIterator<Item = (Symbol, Option<&'a Linear>)>, budget: &Budget) -> Self {
        let (symbols, rows): (Vec<_>, Vec<_>) =
            forms.into_iter().map(|(name, it)| (name, it.and_then(|it| self.row(it)))).unzip();
        budget.spend(20 + 4 * rows.len() * (self.cone.rays.len() + self.cone.lines.len()));
        let map = |vectors: &[Vector]| {
            let image = |vector: &Vector| {
                let values = rows.iter().map(|row| row.as_ref().map_or(0, |row| dot(row, vector)));
                narrowed(&[vector[0].into()].into_iter().chain(values).collect::<SmallVec<[i128; 24]>>())
            };
            vectors.iter().map(image).collect::<Option<Vec<_>>>().map(distinct)
        };
        let (Some(mut lines), Some(rays)) = (map(&self.cone.lines), map(&self.cone.rays)) else {
            return Self::new(symbols.into(), [], budget);
        };
        if rows.iter().any(Option::is_none) {
            let axes = Cone::whole(rows.len() + 1).lines.into_iter().skip(1);
            lines.extend(axes.zip(&rows).filter(|(_, row)| row.is_none()).map(|(axis, _)| axis));
        }
        Self { symbols: symbols.into(), cone: Cone::generated(lines, rays), twins: Rc::default() }
    }

    /// The convex hull of two regions over the same symbols, neither of them empty.
    #[must_use]
    pub fn joined(&self, other: &Self) -> Self {
        let both = |a: &[Vector], b: &[Vector]| distinct([a, b].concat());
        let cone = Cone::generated(both(&self.cone.lines, &other.cone.lines), both(&self.cone.rays, &other.cone.rays));
        Self { cone, symbols: self.symbols.clone(), twins: self.twins.clone() }
    }

    pub fn constraints(&self, budget: &Budget) -> Constraints {
        if self.is_empty() {
            return Constraints { equations: Vec::new(), inequalities: vec![Linear::constant(-1)] };
        }
        let mut dual = Cone::whole(self.symbols.len() + 1);
        let both = self.cone.lines.iter().flat_map(|line| [(line, 1), (line, -1)]);
        for (vector, sign) in both.chain(self.cone.rays.iter().map(|ray| (ray, 1))) {
            let row: SparseRow = vector.iter().map(|it| it * sign).enumerate().filter(|(_, it)| *it != 0).collect();
            let Some(work) = dual.cut(&row) else {
                budget.spend(1_000_000);
                return self.simple_constraints();
            };
            budget.spend(10 + work);
        }
        let form = |vector: &Vector| {
            let terms = self.symbols.iter().copied().zip(vector[1..].iter().copied()).filter(|(_, it)| *it != 0);
            Linear { terms: terms.collect(), constant: vector[0] }.combined(1, &Linear::default(), 0)
        };
        solved(dual.lines.iter().filter_map(form).collect(), dual.rays.iter().filter_map(form).collect())
    }

    /// Bounds on each symbol and each difference, for a region with too many facets.
    fn simple_constraints(&self) -> Constraints {
        let units = || self.symbols.iter().map(|it| Linear::symbol(*it)).chain([Linear::default()]);
        let differences = units().flat_map(|x| units().filter_map(move |y| x.minus(&y)));
        let bounded = differences
            .filter_map(|form| form.combined(1, &Linear::constant(1), -i64::try_from(self.extreme(&form)?.1).ok()?));
        Constraints { equations: Vec::new(), inequalities: bounded.filter(|it| !it.terms.is_empty()).collect() }
    }

    /// Which generators lie on the boundary of a fact. Two facts with the same answer bound the same face.
    pub fn face(&self, fact: &Linear) -> Vec<bool> {
        let row = self.row(fact).unwrap_or_default();
        self.cone.rays.iter().map(|ray| dot(&row, ray) == 0).collect()
    }

    /// Its corners, and its directions, in floating point.
    pub fn outline(&self) -> (Vec<Vec<f64>>, Vec<Vec<f64>>) {
        let scaled = |vector: &Vector, by: i64| vector[1..].iter().map(|it| *it as f64 / by as f64).collect::<Vec<_>>();
        let (corners, rays): (Vec<_>, Vec<_>) = self.cone.rays.iter().partition(|ray| ray[0] > 0);
        let lines = self.cone.lines.iter().flat_map(|line| [scaled(line, 1), scaled(line, -1)]);
        (
            corners.iter().map(|it| scaled(it, it[0])).collect(),
            rays.iter().map(|it| scaled(it, 1)).chain(lines).collect(),
        )
    }
}

fn distinct(mut vectors: Vec<Vector>) -> Vec<Vector> {
    vectors.retain(|vector| vector.iter().any(|it| *it != 0));
    vectors.sort_unstable();
    vectors.dedup();
    vectors
}

/// Solves each equation for its last symbol, with a unit coefficient if there is one, and takes it out of the rest.
fn solved(mut unsolved: Vec<Linear>, mut inequalities: Vec<Linear>) -> Constraints {
    let mut equations: Vec<Linear> = Vec::new();
    let pivot = |equation: &Linear| equation.terms.iter().copied().max_by_key(|(symbol, it)| (it.abs() == 1, *symbol));
    while let Some(index) = (0..unsolved.len()).max_by_key(|index| pivot(&unsolved[*index]).map(|(symbol, _)| symbol)) {
        let equation = unsolved.swap_remove(index);
        let Some((symbol, factor)) = pivot(&equation) else { continue };
        for other in unsolved.iter_mut().chain(&mut equations).chain(&mut inequalities) {
            let own = other.coefficient(symbol);
            if own != 0 {
                *other = other.combined(factor.abs(), &equation, -own * factor.signum()).unwrap_or_default().reduced();
            }
        }
        equations.push(if factor < 0 { equation.negated() } else { equation });
    }
    for forms in [&mut equations, &mut inequalities] {
        forms.retain(|form| !form.terms.is_empty());
        forms.sort_by(|a, b| (a.terms.len(), a).cmp(&(b.terms.len(), b)));
    }
    Constraints { equations, inequalities }
}
