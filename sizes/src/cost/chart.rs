//! Handelman's condition, as rows of a linear program: a goal is a sum of products of facts, with weights ≥ 0.
//!
//! Some of the facts are taken as coordinates. Their products are then just monomials, and need no unknown weights:
//! the goal's coefficients, less those of the products that involve another fact, must be at least 0. Most polyhedra
//! here have as many facets as dimensions, and so add no unknown at all.

use std::collections::{BTreeMap, BTreeSet};

use std::rc::Rc;

use strc_kernel::sized::{Formula, Kind, Monomial, Number, Symbol};

use super::Order;
use crate::budget::Budget;
use crate::geometry::{Constraints, Linear, Program, Row, Twins, Unknown, substitute};
use crate::invariants::{Atoms, Curved, Question, UNKNOWN};

/// The coordinate of factor `i` is the symbol `COORDINATE + i`.
const COORDINATE: Symbol = 1 << 29;
const MOST_PRODUCTS: usize = 6_000;

/// What a goal asks of the facts.
#[derive(Clone, Debug)]
pub struct Shape {
    /// In ascending order.
    pub symbols: Vec<Symbol>,
    /// The orders of its terms. A product of facts is of use only if it is within one.
    pub orders: Vec<Order>,
    /// The monomials that may have a negative coefficient. Only products that can match one are of use.
    pub debts: Vec<Monomial>,
    /// The others, which are products of natural numbers.
    pub credits: Vec<Monomial>,
    pub curved: Vec<Curved>,
    /// All of the above leave these out.
    pub twins: Rc<Twins>,
}

pub(super) fn order(monomial: &[Symbol], atoms: &Atoms) -> Order {
    let known = monomial.iter().filter(|symbol| **symbol < UNKNOWN);
    let logarithms = known.clone().filter(|symbol| atoms.is_logarithm(**symbol)).count();
    Order { degree: known.count() - logarithms, logarithms }
}

/// The order of a fact, as a factor.
fn highest(formula: &Formula, atoms: &Atoms) -> Order {
    let orders = formula.terms().iter().map(|(monomial, _)| order(monomial, atoms));
    orders.max().filter(|order| *order != Order::default()).unwrap_or(Order { degree: 1, logarithms: 0 })
}

impl Shape {
    /// That of some goals together, whose cases will also be asked about some forms.
    pub fn new(goals: &[&Formula], forms: &[&Linear], question: &Question) -> Self {
        let twins = question.twins(forms.iter().copied(), goals);
        let goals: Vec<_> = goals.iter().map(|goal| twins.reduced(goal)).collect();
        let reduced = |fact: &Curved| Curved {
            claim: twins.reduced(&fact.claim),
            subject: twins.leader(fact.subject),
            lemma: fact.lemma.clone(),
        };
        let known = |monomial: &Monomial| monomial.iter().copied().filter(|it| *it < UNKNOWN).collect::<Monomial>();
        let terms = || goals.iter().flat_map(|goal| goal.terms());
        let orders: BTreeSet<_> = terms().map(|(monomial, _)| order(monomial, question.atoms)).collect();
        let is_signed = |it: &Symbol| question.body.paths.symbols.get(*it as usize) == Some(&Kind::Integer);
        let debts: BTreeSet<_> = terms()
            .filter(|(it, factor)| factor.sign() < 0 || it.iter().any(is_signed))
            .map(|(it, _)| known(it))
            .collect();
        let is_credit = |(it, factor): &&(Monomial, Number)| factor.sign() > 0 && !it.iter().any(is_signed);
        let credits: BTreeSet<_> =
            terms().filter(is_credit).map(|(it, _)| known(it)).filter(|it| it.len() > 1).collect();
        let (symbols, mut curved) =
            (terms().flat_map(|(it, _)| known(it)).collect(), question.curved.iter().map(reduced).collect::<Vec<_>>());
        let mut shape = Self {
            symbols,
            orders: orders.into_iter().collect(),
            debts: debts.into_iter().collect(),
            credits: credits.into_iter().collect(),
            curved: Vec::new(),
            twins,
        };
        curved.retain(|fact| shape.admits(highest(&fact.claim, question.atoms)));
        loop {
            shape.symbols.sort_unstable();
            shape.symbols.dedup();
            if curved.is_empty() {
                return shape;
            }
            let (connected, before) = (question.connected(&shape.symbols, false), shape.curved.len());
            shape.curved.extend(curved.extract_if(.., |fact| connected.contains(&fact.subject)));
            if shape.curved.len() == before {
                return shape;
            }
            shape.symbols.extend(shape.curved[before..].iter().flat_map(|fact| fact.claim.symbols()));
        }
    }

    fn admits(&self, order: Order) -> bool {
        self.orders.iter().any(|own| order.degree <= own.degree && order.logarithms <= own.logarithms)
    }
}

pub struct Chart {
    pub constraints: Constraints,
    /// Each symbol that the coordinates fix, in terms of them.
    values: Vec<(Symbol, Formula)>,
    /// The inequalities and then the curved facts, in terms of the coordinates. The flag marks a coordinate.
    factors: Vec<(Formula, Order, bool)>,
    /// For each symbol, the least that linear facts tie it to. A fact's *part* is that of its symbols.
    parts: BTreeMap<Symbol, Symbol>,
}

/// The products whose weights make up a goal: each as the indices of its factors, and its weight. The inequalities
/// come first, then the curved facts, and then that each symbol of the shape is a natural number.
pub type Weights = Vec<(Vec<usize>, Row)>;

impl Chart {
    pub fn new(constraints: Constraints, shape: &Shape, atoms: &Atoms) -> Self {
        let mut chart = Self {
            constraints: Constraints::default(),
            values: Vec::new(),
            factors: Vec::new(),
            parts: shape.symbols.iter().map(|it| (*it, *it)).collect(),
        };
        for fact in constraints.equations.iter().chain(&constraints.inequalities) {
            let tied: Vec<_> = fact.symbols().map(|it| chart.parts[&it]).collect();
            let least = tied.iter().copied().min().unwrap_or(0);
            chart.parts.values_mut().filter(|part| tied.contains(part)).for_each(|part| *part = least);
        }
        for equation in &constraints.equations {
            chart.solve(equation, Formula::default());
        }
        for (index, inequality) in (COORDINATE..).zip(&constraints.inequalities) {
            let is_coordinate = chart.solve(inequality, Formula::symbol(index));
            chart.factors.push((inequality.formula(), highest(&inequality.formula(), atoms), is_coordinate));
        }
        chart.factors.extend(shape.curved.iter().map(|fact| (fact.claim.clone(), highest(&fact.claim, atoms), false)));
        chart.factors =
            chart.factors.iter().map(|(formula, order, flag)| (chart.express(formula), *order, *flag)).collect();
        Self { constraints, ..chart }
    }

    fn express(&self, formula: &Formula) -> Formula {
        substitute(formula, |symbol| self.values.iter().find(|(own, _)| *own == symbol).map(|(_, value)| value))
    }

    /// Solves `form = value` for a symbol that is still free, if it has one.
    fn solve(&mut self, form: &Linear, value: Formula) -> bool {
        let zero = self.express(&form.formula()) - value;
        let is_free = |(monomial, _): &&(Monomial, Number)| monomial.first().is_some_and(|it| *it < COORDINATE);
        let Some((monomial, factor)) = zero.terms().iter().rfind(is_free) else { return false };
        let (symbol, inverse) = (monomial[0], factor.inverse().unwrap_or(Number::ONE));
        let solution = Formula::symbol(symbol) - zero.scaled(&inverse);
        for (_, value) in self.values.iter_mut().filter(|(_, value)| value.symbols().any(|it| it == symbol)) {
            *value = substitute(value, |own| (own == symbol).then_some(&solution));
        }
        self.values.push((symbol, solution));
        true
    }

    /// Adds the rows that make the goal such a sum.
    pub fn require(&self, goal: &Formula, shape: &Shape, program: &mut Program, budget: &Budget) -> Weights {
        let mut rows = BTreeMap::<Monomial, Row>::new();
        let mut add = |formula: &Formula, row: &Row| {
            budget.spend(formula.terms().len() * (60 + 10 * row.terms.len()));
            formula
                .terms()
                .iter()
                .for_each(|(monomial, factor)| rows.entry(monomial.clone()).or_default().add(row, factor));
        };
        for (monomial, row) in by_monomial(&shape.twins.reduced(goal)) {
            add(&self.express(&vec![(monomial, Number::ONE)].into()), &row);
        }
        let mut weights = Weights::new();
        for (factors, product) in self.products(shape, budget).into_iter().chain(self.credits(shape)) {
            let row = Row {
                terms: vec![(program.unknown(1e-7 * product.terms().len() as f64), Number::ONE)],
                constant: Number::ZERO,
            };
            add(&-&product, &row);
            weights.push((factors, row));
        }
        // A product reaches the rows of its own degree and below, so those of a high degree are best settled first.
        let mut rows: Vec<_> = rows.into_iter().collect();
        rows.sort_by_key(|(monomial, _)| std::cmp::Reverse(monomial.len()));
        for (monomial, row) in rows {
            // A symbol that no fact bounds may have either sign.
            if monomial.first().is_some_and(|symbol| *symbol < COORDINATE) {
                program.require_zero(row);
            } else {
                program.require(row.clone());
                weights.push((monomial.iter().map(|symbol| (symbol - COORDINATE) as usize).collect(), row));
            }
        }
        weights
    }

    /// The terms that a goal may have to spare, where the coordinates hide that they are not negative.
    fn credits<'a>(&'a self, shape: &'a Shape) -> impl Iterator<Item = (Vec<usize>, Formula)> + 'a {
        let is_hidden = |symbol: &Symbol| {
            let value = self.express(&Formula::symbol(*symbol));
            value.terms().iter().any(|(it, factor)| factor.sign() < 0 || it.first().is_some_and(|it| *it < COORDINATE))
        };
        let hidden: Vec<_> =
            shape.symbols.iter().copied().filter(|it| !shape.credits.is_empty() && is_hidden(it)).collect();
        shape.credits.iter().filter(move |it| it.iter().any(|it| hidden.contains(it))).map(|monomial| {
            let factors = monomial.iter().filter_map(|it| shape.symbols.binary_search(it).ok());
            (
                factors.map(|it| self.factors.len() + it).collect(),
                self.express(&vec![(monomial.clone(), Number::ONE)].into()),
            )
        })
    }

    /// The parts of each monomial that a product might cancel: the goal's debts, and those that a curved fact leaves.
    fn debts(&self, shape: &Shape) -> BTreeSet<Monomial> {
        let parts =
            |monomial: &[Symbol]| sorted(monomial.iter().filter_map(|it| self.parts.get(it).copied()).collect());
        let mut debts: BTreeSet<_> = shape.debts.iter().map(|monomial| parts(monomial)).collect();
        for curved in shape.curved.iter().rev() {
            let subject = parts(&[curved.subject]);
            let rests: Vec<_> = debts.iter().filter_map(|debt| without(debt, &subject)).collect();
            let left = rests.iter().flat_map(|rest| {
                curved.claim.terms().iter().map(|(it, _)| sorted([&rest[..], &parts(it)].concat().into()))
            });
            debts.extend(left.collect::<Vec<_>>());
        }
        debts
    }

    /// Those that have a factor that is no coordinate.
    fn products(&self, shape: &Shape, budget: &Budget) -> Vec<(Vec<usize>, Formula)> {
        // Such factors are ranked first, and a product's ranks never fall.
        let mut ranked: Vec<_> = (0..self.factors.len()).rev().collect();
        ranked.sort_by_key(|index| self.factors[*index].2);
        let others = ranked.iter().take_while(|index| !self.factors[**index].2).count();
        let debts = if others > 0 { self.debts(shape) } else { BTreeSet::new() };
        let linear = self.constraints.inequalities.iter().map(|fact| fact.symbols().next());
        let subjects: Vec<_> = linear.chain(shape.curved.iter().map(|fact| Some(fact.subject))).collect();
        let is_useful = |factors: &[usize]| {
            let parts = sorted(factors.iter().filter_map(|it| self.parts.get(&subjects[*it]?).copied()).collect());
            parts.len() <= 1 || debts.iter().any(|debt| without(debt, &parts).is_some())
        };
        let mut products = vec![(Vec::new(), Formula::from(1), Order::default(), 0..others)];
        let mut next = 0;
        while next < products.len().min(MOST_PRODUCTS) {
            for rank in products[next].3.clone() {
                let ((factors, product, order, _), (factor, own, _)) = (&products[next], &self.factors[ranked[rank]]);
                let order = Order { degree: order.degree + own.degree, logarithms: order.logarithms + own.logarithms };
                let factors = [&factors[..], &[ranked[rank]]].concat();
                if shape.admits(order) && products.len() < MOST_PRODUCTS && is_useful(&factors) {
                    budget.spend(40 * product.terms().len() * factor.terms().len());
                    products.push((factors, product * factor, order, rank..ranked.len()));
                }
            }
            next += 1;
        }
        products.into_iter().skip(1).map(|(factors, product, ..)| (factors, product)).collect()
    }
}

fn sorted(mut monomial: Monomial) -> Monomial {
    monomial.sort_unstable();
    monomial
}

/// The quotient, if one monomial divides the other.
fn without(whole: &[Symbol], part: &[Symbol]) -> Option<Monomial> {
    let mut rest = Monomial::from(whole);
    for symbol in part {
        rest.remove(rest.iter().position(|own| own == symbol)?);
    }
    Some(rest)
}

/// The coefficient of each monomial in the known symbols, which is linear in the unknowns.
fn by_monomial(goal: &Formula) -> BTreeMap<Monomial, Row> {
    let mut rows = BTreeMap::<Monomial, Row>::new();
    for (monomial, coefficient) in goal.terms() {
        match monomial.split_last() {
            Some((last, known)) if *last >= UNKNOWN => {
                rows.entry(known.into()).or_default().terms.push(((last - UNKNOWN) as Unknown, coefficient.clone()));
            }
            _ => rows.entry(monomial.clone()).or_default().constant = coefficient.clone(),
        }
    }
    rows
}
