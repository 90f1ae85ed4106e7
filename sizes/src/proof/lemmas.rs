//! The lemmas of one case of a proof, and sums of them that show a linear goal (Farkas).

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use strc_kernel::sized::{Formula, Lemma, Number, Products, Symbol};

use crate::budget::Budget;
use crate::geometry::{Linear, Program, Row};
use crate::invariants::{Case, Known, Origin, Role};

pub struct Lemmas<'a> {
    case: &'a Case,
    budget: &'a Budget<'a>,
    pub list: Vec<Lemma>,
    /// The lemma of each fact of the case that has one.
    cited: FxHashMap<usize, u32>,
    claimed: FxHashMap<Linear, u32>,
}

/// How much a proof should avoid a fact, since citing it brings more to prove, or a check at run time.
fn reluctance(fact: &Known) -> f64 {
    match &fact.origin {
        _ if fact.role == Role::Exact => 1000.0,
        Origin::Lemma(Lemma::Natural(_) | Lemma::Case(_)) => 1.0,
        Origin::Lemma(Lemma::Required(_) | Lemma::Ensured(..)) => 20.0,
        Origin::Product(..) => 2000.0,
        Origin::Lemma(_) | Origin::Sum(_) => 2.0 + 4.0 * fact.conditions.len() as f64,
    }
}

impl<'a> Lemmas<'a> {
    pub fn new(case: &'a Case, budget: &'a Budget<'a>) -> Self {
        Self { case, budget, list: Vec::new(), cited: FxHashMap::default(), claimed: FxHashMap::default() }
    }

    pub fn add(&mut self, lemma: Lemma) -> u32 {
        let known = self.list.iter().position(|own| *own == lemma);
        known.unwrap_or_else(|| (self.list.len(), self.list.push(lemma)).0) as u32
    }

    /// A lemma that says just this, where a symbol stands for its twins too.
    pub fn claim(&mut self, claim: &Linear) -> Option<u32> {
        let claim = &Linear::new(&self.case.region.twins.expanded(&claim.formula()))?;
        if let Some(lemma) = self.claimed.get(claim) {
            return Some(*lemma);
        }
        let lemma = self.claim_from(claim, self.case.facts.len())?;
        self.claimed.insert(claim.clone(), lemma);
        Some(lemma)
    }

    fn claim_from(&mut self, claim: &Linear, facts: usize) -> Option<u32> {
        if let Some(index) = self.case.facts[..facts].iter().position(|fact| fact.claim == *claim) {
            return self.cite(index);
        }
        let sum = self.sum(&claim.formula(), facts, &[])?;
        Some(self.add(Lemma::Claim(claim.formula(), sum)))
    }

    fn cite(&mut self, index: usize) -> Option<u32> {
        if let Some(lemma) = self.cited.get(&index) {
            return Some(*lemma);
        }
        let fact = &self.case.facts[index];
        let (mut lemma, mut proofs) = match &fact.origin {
            Origin::Lemma(lemma) => (
                lemma.clone(),
                fact.conditions.iter().map(|it| self.sum(&it.formula(), index, &[])).collect::<Option<Vec<_>>>()?,
            ),
            Origin::Sum(parts) => {
                let terms = parts.iter().map(|part| (Number::ONE, vec![self.add(part.clone())])).collect();
                (Lemma::Claim(fact.claim.formula(), Products::default()), vec![Products { terms, zeros: Vec::new() }])
            }
            Origin::Product(lemma, curved, products) => {
                let factors =
                    fact.conditions.iter().map(|it| self.claim_from(it, index)).collect::<Option<Vec<_>>>()?;
                let alone = |lemma| Products { terms: vec![(Number::ONE, vec![lemma])], zeros: Vec::new() };
                let mut last = alone(self.add(curved.clone()));
                last.terms.extend(
                    products.iter().map(|(weight, it)| (weight.clone(), it.iter().map(|it| factors[*it]).collect())),
                );
                let others = if let Lemma::BitsAtMost(_, large, ..) = lemma
                    && large.len() > 1
                {
                    large.len()
                } else {
                    0
                };
                (lemma.clone(), [vec![alone(factors[0]); others], vec![last]].concat())
            }
        };
        match &mut lemma {
            Lemma::Assumed(.., sums)
            | Lemma::Defined(.., sums)
            | Lemma::BitsAtMost(.., sums)
            | Lemma::BitsAtLeast(.., sums) => *sums = proofs,
            Lemma::Claim(_, sum) | Lemma::BitsOfInteger(.., sum) => *sum = proofs.pop()?,
            _ => {}
        }
        let lemma = self.add(lemma);
        self.cited.insert(index, lemma);
        Some(lemma)
    }

    /// Shows a linear goal from the first so many facts of the case, and some others.
    pub fn sum(&mut self, goal: &Formula, facts: usize, others: &[(Formula, Lemma)]) -> Option<Products> {
        let slacks = [Number::ZERO, &Number::ONE - &Number::from(1 << 20).inverse()?];
        let rounded = &slacks[..1 + usize::from(goal.is_integral())];
        let weights = self
            .single(goal, facts)
            .or_else(|| rounded.iter().find_map(|slack| self.weights(goal, slack, facts, others)))?;
        let term = |(index, weight): (usize, Number)| {
            let lemma = if index < facts { self.cite(index)? } else { self.add(others[index - facts].1.clone()) };
            Some((weight, vec![lemma]))
        };
        Some(Products { terms: weights.into_iter().map(term).collect::<Option<_>>()?, zeros: Vec::new() })
    }

    /// Most goals are a constant, or one fact and a constant.
    fn single(&self, goal: &Formula, facts: usize) -> Option<Vec<(usize, Number)>> {
        if goal.as_constant().is_some_and(|constant| constant.sign() >= 0) {
            return Some(Vec::new());
        }
        let goal = Linear::new(goal)?;
        let fitting = self.case.facts[..facts]
            .iter()
            .enumerate()
            .filter(|(_, it)| it.claim.terms == goal.terms && it.claim.constant <= goal.constant);
        let (index, _) = fitting.min_by(|a, b| reluctance(a.1).total_cmp(&reluctance(b.1)))?;
        Some(vec![(index, Number::ONE)])
    }

    fn weights(
        &self,
        goal: &Formula,
        slack: &Number,
        facts: usize,
        others: &[(Formula, Lemma)],
    ) -> Option<Vec<(usize, Number)>> {
        let (mut program, mut rows) = (Program::default(), BTreeMap::<Option<Symbol>, Row>::new());
        for (monomial, coefficient) in (goal + slack.clone()).terms() {
            rows.entry(monomial.first().copied()).or_default().constant = coefficient.clone();
        }
        for fact in &self.case.facts[..facts] {
            let (unknown, claim) = (program.unknown(reluctance(fact)), &fact.claim);
            let terms =
                claim.terms.iter().map(|(symbol, factor)| (Some(*symbol), *factor)).chain([(None, claim.constant)]);
            terms
                .filter(|(_, factor)| *factor != 0)
                .for_each(|(at, factor)| rows.entry(at).or_default().terms.push((unknown, (-factor).into())));
        }
        for (claim, _) in others {
            let unknown = program.unknown(1.0);
            claim
                .terms()
                .iter()
                .for_each(|(at, factor)| rows.entry(at.first().copied()).or_default().terms.push((unknown, -factor)));
        }
        self.budget.spend(100 * (facts + rows.len()));
        rows.into_iter()
            .rev()
            .for_each(|(at, row)| if at.is_some() { program.require_zero(row) } else { program.require(row) });
        let weights = program.solve(self.budget).then_some(0..facts + others.len())?;
        Some(
            weights
                .map(|index| (index, program.value(index as u32).clone()))
                .filter(|(_, weight)| weight.sign() != 0)
                .collect(),
        )
    }
}
