//! Proves one goal on one path, splitting no more than it must.

use strc_kernel::sized::{Formula, Kind, Lemma, Monomial, Number, Products, Proof, Symbol};

use super::lemmas::Lemmas;
use crate::cost::{Chart, Shape};
use crate::geometry::{Linear, Program};
use crate::invariants::{Case, Moment, Question, Refined};

pub struct Prover<'a> {
    pub question: Question<'a>,
    pub goal: &'a Formula,
    pub shape: Shape,
    /// The norms that the search rounded together, before it found the goal to hold.
    pub rounded: Option<(&'a Moment, &'a [Symbol])>,
    pub knows_ranges: bool,
}

impl Prover<'_> {
    pub fn prove(&self) -> Option<Proof> {
        self.obvious().or_else(|| self.case(self.question.case(&self.shape.symbols, &self.shape.twins)))
    }

    /// A sum of products of natural numbers.
    fn obvious(&self) -> Option<Proof> {
        let is_natural = |it: &Symbol| self.question.body.paths.symbols.get(*it as usize) != Some(&Kind::Integer);
        let is_plain = |(monomial, weight): &(Monomial, Number)| weight.sign() > 0 && monomial.iter().all(is_natural);
        self.goal.terms().iter().all(is_plain).then(|| {
            let mut proof = Proof::Shown { lemmas: Vec::new(), sum: Products::default() };
            add_naturals(&mut proof, self.goal);
            proof
        })
    }

    fn case(&self, mut case: Case) -> Option<Proof> {
        let (budget, facts) = (self.question.budget, case.facts.len());
        if let Some(proof) = self.linear(&case) {
            return Some(proof);
        }
        if let Refined::Split(form, halves) = case.refine(&self.question) {
            let [yes, no] = *halves;
            return Some(Proof::Split { form: form.formula(), yes: self.case(yes)?.into(), no: self.case(no)?.into() });
        }
        if let Some((moment, symbols)) = self.rounded.filter(|_| !case.region.is_empty()) {
            case.image(moment.named(symbols), budget);
        }
        let constraints =
            (self.rounded.is_none() && !self.knows_ranges).then(|| case.project(&self.shape.symbols, budget)).flatten();
        let again = (case.facts.len() > facts).then(|| self.linear(&case)).flatten();
        again.or_else(|| self.products(&case, &Chart::new(constraints?, &self.shape, self.question.atoms)))
    }

    fn linear(&self, case: &Case) -> Option<Proof> {
        let mut lemmas = Lemmas::new(case, self.question.budget);
        if case.region.is_empty() {
            let sum = lemmas.sum(&(-1).into(), case.facts.len(), &[])?;
            return Some(Proof::Absurd { lemmas: lemmas.list, sum });
        }
        let ranges = if self.knows_ranges { self.ranges(case) } else { Vec::new() };
        let is_hopeless = ranges.is_empty() && Linear::new(self.goal).is_some_and(|goal| !case.region.proves(&goal));
        if self.goal.degree() > 1 || is_hopeless {
            return None;
        }
        let sum = lemmas.sum(self.goal, case.facts.len(), &ranges)?;
        Some(Proof::Shown { lemmas: lemmas.list, sum })
    }

    fn ranges(&self, case: &Case) -> Vec<(Formula, Lemma)> {
        let range = |symbol: &Symbol| {
            let ([least, most], value) =
                (self.question.body.paths.symbols.get(*symbol as usize)?.range()?, Formula::symbol(*symbol));
            Some([(&value - least, Lemma::Range(*symbol, false)), (-&value + most, Lemma::Range(*symbol, true))])
        };
        case.region.symbols().iter().filter_map(range).flatten().collect()
    }

    fn products(&self, case: &Case, chart: &Chart) -> Option<Proof> {
        let (mut program, budget) = (Program::default(), self.question.budget);
        let weights = chart.require(self.goal, &self.shape, &mut program, budget);
        program.solve(budget).then_some(())?;
        let (mut lemmas, mut sum, mut rest) =
            (Lemmas::new(case, budget), Products::default(), self.shape.twins.reduced(self.goal));
        let facets = &chart.constraints.inequalities;
        for (factors, weight) in weights.iter().map(|(factors, row)| (factors, program.evaluate(row))) {
            if weight.sign() == 0 || factors.is_empty() {
                continue;
            }
            let (mut product, mut cited) = (Formula::from(weight.clone()), Vec::new());
            for &factor in factors {
                let (claim, lemma) =
                    match (facets.get(factor), self.shape.curved.get(factor.wrapping_sub(facets.len()))) {
                        (Some(facet), _) => (facet.formula(), lemmas.claim(facet)?),
                        (_, Some(curved)) => (curved.claim.clone(), lemmas.add(curved.lemma.clone())),
                        _ => {
                            let symbol = self.shape.symbols[factor - facets.len() - self.shape.curved.len()];
                            (Formula::symbol(symbol), lemmas.claim(&Linear::symbol(symbol))?)
                        }
                    };
                product = &product * &claim;
                cited.push(lemma);
            }
            rest = rest - product;
            sum.terms.push((weight, cited));
        }
        // What is left is a constant wherever the equations hold. Each has a symbol that no other names.
        let equations = &chart.constraints.equations;
        for equation in equations {
            let is_own = |(symbol, _): &&(Symbol, i64)| {
                equations.iter().filter(|other| other.coefficient(*symbol) != 0).count() == 1
            };
            let &(symbol, factor) = equation.terms.iter().rfind(is_own)?;
            let multiplier = divide(&mut rest, &equation.formula(), symbol, &Number::from(factor).inverse()?);
            if !multiplier.terms().is_empty() {
                sum.zeros.push((
                    self.shape.twins.expanded(&multiplier),
                    lemmas.claim(equation)?,
                    lemmas.claim(&equation.negated())?,
                ));
            }
        }
        Some(Proof::Shown { lemmas: lemmas.list, sum })
    }
}

/// Makes a proof show so much more, which is a sum of products of natural numbers.
pub fn add_naturals(proof: &mut Proof, more: &Formula) {
    match proof {
        Proof::Split { yes, no, .. } => [yes, no].into_iter().for_each(|half| add_naturals(half, more)),
        Proof::Absurd { .. } => {}
        Proof::Shown { lemmas, sum } => {
            let mut symbols = indexmap::IndexSet::new();
            for (monomial, weight) in more.terms().iter().filter(|(monomial, _)| !monomial.is_empty()) {
                let factors = monomial.iter().map(|symbol| (lemmas.len() + symbols.insert_full(*symbol).0) as u32);
                sum.terms.push((weight.clone(), factors.collect()));
            }
            lemmas.extend(symbols.into_iter().map(Lemma::Natural));
        }
    }
}

/// Takes multiples of an equation from `rest` until the symbol is gone, and returns their sum.
fn divide(rest: &mut Formula, equation: &Formula, symbol: Symbol, inverse: &Number) -> Formula {
    let mut quotient = Formula::default();
    loop {
        let lowered = |(monomial, coefficient): &(Monomial, Number)| {
            let (mut monomial, at) = (monomial.clone(), monomial.iter().position(|own| *own == symbol)?);
            monomial.remove(at);
            Some((monomial, coefficient * inverse))
        };
        let step = Formula::from(rest.terms().iter().filter_map(lowered).collect::<Vec<_>>());
        if step.terms().is_empty() {
            return quotient;
        }
        (*rest, quotient) = (&*rest - &step * equation, quotient + step);
    }
}
