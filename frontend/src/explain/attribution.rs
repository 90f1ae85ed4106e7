//! The table of costs once more, keeping apart the steps inside each nest of loops.
//!
//! The kernel's bound is the one that counts. This only divides its coefficients among the loops.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use strc_kernel::{Grade, Polynomial, Types};

use super::{BoundTerm, Cause, Loop};
use crate::Span;
use crate::diagnostic::Fallible;
use crate::elaborate::Instance;
use crate::infer::{Step, StepId};
use crate::limits::deep;
use crate::modules::Modules;
use crate::tables::Solution;
use crate::types::Node;

/// A definition keeps this many nests for each term, and lumps the rest together.
const MOST_NESTS: usize = 16;

/// Loops, outermost first, or `None` for the lump.
type Nest = Option<Vec<(Span, Grade)>>;

/// For the exponents of each term, the coefficient that each nest adds.
#[derive(Clone, Default)]
struct Cost(BTreeMap<Vec<u32>, FxHashMap<Nest, BigUint>>);

impl Cost {
    fn steps(count: u8) -> Self {
        let mut cost = Self::default();
        cost.add(Vec::new(), Some(Vec::new()), count.into());
        cost
    }

    fn add(&mut self, exponents: Vec<u32>, nest: Nest, coefficient: BigUint) {
        *self.0.entry(exponents).or_default().entry(nest).or_default() += coefficient;
    }

    fn parts(self) -> impl Iterator<Item = (Vec<u32>, Nest, BigUint)> {
        self.0.into_iter().flat_map(|(exponents, nests)| {
            nests.into_iter().map(move |(nest, coefficient)| (exponents.clone(), nest, coefficient))
        })
    }

    /// It adds the shorter to the longer, so that a row of thousands of loops is not copied once for each.
    fn plus(self, other: Self) -> Self {
        let nests = |cost: &Self| cost.0.values().map(FxHashMap::len).sum::<usize>();
        let (shorter, mut longer) = if nests(&self) < nests(&other) { (self, other) } else { (other, self) };
        shorter.parts().for_each(|(exponents, nest, coefficient)| longer.add(exponents, nest, coefficient));
        longer
    }

    /// Each term goes to the arm in which it is greatest.
    fn join(mut self, other: Self) -> Self {
        for (exponents, nests) in other.0 {
            let own = self.0.entry(exponents).or_default();
            if nests.values().sum::<BigUint>() > own.values().sum() {
                *own = nests;
            }
        }
        self
    }

    fn size(&self) -> u64 {
        self.0.values().flat_map(FxHashMap::keys).map(|nest| 8 + nest.as_ref().map_or(0, Vec::len) as u64).sum()
    }
}

fn greatest_first(nests: FxHashMap<Nest, BigUint>) -> Vec<(Nest, BigUint)> {
    let mut nests: Vec<_> = nests.into_iter().collect();
    let places = |nest: &Nest| nest.iter().flatten().map(|(span, _)| *span).collect::<Vec<_>>();
    nests.sort_by(|(a, own), (b, other)| other.cmp(own).then_with(|| places(a).cmp(&places(b))));
    nests
}

pub struct Attribution<'a> {
    modules: &'a Modules,
    types: &'a Types,
    /// The cost of each instance so far.
    costs: Vec<Cost>,
}

impl<'a> Attribution<'a> {
    pub fn new(modules: &'a Modules, types: &'a Types) -> Self {
        Self { modules, types, costs: Vec::new() }
    }

    pub fn terms(mut self, instances: &[Instance], bound: &Polynomial) -> Fallible<Vec<BoundTerm>> {
        for instance in instances {
            let mut kept = Cost::default();
            for (exponents, nests) in self.cost(instance, instance.variant.definition.derivation.root)?.0 {
                for (rank, (nest, coefficient)) in greatest_first(nests).into_iter().enumerate() {
                    kept.add(exponents.clone(), nest.filter(|_| rank < MOST_NESTS), coefficient);
                }
            }
            self.costs.push(kept);
        }
        let mut total = self.costs.pop().unwrap_or_default();
        let term = |(coefficient, exponents): (&BigUint, &[u32])| {
            let nests = greatest_first(total.0.remove(exponents).unwrap_or_default());
            let mut parts: Vec<_> = nests
                .into_iter()
                .filter(|(_, own)| *own != BigUint::ZERO)
                .map(|(nest, own)| (own, self.cause(nest)))
                .collect();
            let traced: BigUint = parts.iter().map(|(own, _)| own).sum();
            parts.extend((traced < *coefficient).then(|| (coefficient - traced, Cause::Interface)));
            BoundTerm { coefficient: coefficient.clone(), exponents: exponents.into(), parts }
        };
        Ok(bound.terms().into_iter().map(term).collect())
    }

    fn cause(&self, nest: Nest) -> Cause {
        let describe = |(span, grade)| Loop::at(span, self.modules.sources(), self.types.grade(grade).clone());
        nest.map_or(Cause::Others, |loops| Cause::Loops(loops.into_iter().map(describe).collect()))
    }

    fn cost(&self, instance: &Instance, id: StepId) -> Fallible<Cost> {
        let derivation = &instance.variant.definition.derivation;
        let of = |id| deep(|| self.cost(instance, id));
        let greatest = |most: Cost, id| {
            let own = of(id)?;
            derivation.store.effort.spend((most.size() + own.size()) / 4).map(|()| most.join(own))
        };
        let cost = match &derivation[id] {
            Step::Variable { .. } | Step::Integer(_) => Cost::default(),
            Step::Operator(_) => Cost::steps(1),
            Step::Constructor { data, index } => match derivation.store.view(*data) {
                Node::Data(data, _) if self.modules.program[*data].constructors[*index as usize].fields.is_empty() => {
                    Cost::default()
                }
                _ => Cost::steps(1),
            },
            Step::Use(index) => {
                let cost = &self.costs[instance.callees[*index] as usize];
                derivation.store.effort.spend(cost.size() / 4)?;
                self.at_call(cost.clone(), derivation.span(id))
            }
            Step::Lambda(_, body) => of(*body)?.plus(Cost::steps(1)),
            Step::Apply { function, grade, argument, head } => of(*function)?.plus(self.repeated(
                of(*argument)?,
                derivation.head_span(*head),
                instance.grade(*grade),
            )?),
            Step::Strata(_, body) | Step::Generalize { body, .. } | Step::Instantiate { body, .. } => of(*body)?,
            Step::Premises(premises) => premises.iter().copied().try_fold(Cost::default(), greatest)?,
            Step::Match { scrutinee, arms, otherwise } => {
                let mut bodies = arms.iter().map(|arm| arm.body).chain(*otherwise);
                bodies.try_fold(Cost::default(), greatest)?.plus(of(*scrutinee)?).plus(Cost::steps(1))
            }
        };
        derivation.store.effort.spend(cost.0.len() as u64)?;
        Ok(cost)
    }

    /// A loop in the standard library is shown at the call that leads to it.
    fn at_call(&self, cost: Cost, call: Span) -> Cost {
        let mut moved = Cost::default();
        for (exponents, mut nest, coefficient) in cost.parts() {
            nest.iter_mut()
                .flatten()
                .filter(|(span, _)| self.modules.is_standard(*span))
                .for_each(|(span, _)| *span = call);
            moved.add(exponents, nest, coefficient);
        }
        moved
    }

    /// The constant term of a grade is no loop: it pays for the first turn, or for a fixed number of copies.
    fn repeated(&self, body: Cost, head: Span, grade: Grade) -> Fallible<Cost> {
        if grade == Grade::ONE {
            return Ok(body);
        }
        let (turns, mut cost) = (self.types.grade(grade).terms(), Cost::default());
        self.modules.program.effort.spend(body.size().saturating_mul(turns.len() as u64))?;
        for (exponents, nest, coefficient) in body.parts() {
            for (factor, more) in &turns {
                let exponent = |input| exponents.get(input).unwrap_or(&0) + more.get(input).unwrap_or(&0);
                let outer = (!more.is_empty()).then_some((head, grade));
                let nest = nest.as_ref().map(|inner| outer.iter().chain(inner).copied().collect());
                cost.add((0..exponents.len().max(more.len())).map(exponent).collect(), nest, &coefficient * *factor);
            }
        }
        Ok(cost)
    }
}
