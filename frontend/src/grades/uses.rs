//! `uses(x in M)` for every variable, name by name, just as the kernel will count it.

use rustc_hash::FxHashMap;
use strc_kernel::Variable;

use super::Bounds;
use super::expression::{ExpressionId, Expressions};
use crate::diagnostic::Fallible;
use crate::infer::{BinderId, Step, StepId};
use crate::limits::deep;
use crate::summary::Variant;
use crate::usage::Contraction;

type Uses = FxHashMap<Variable, ExpressionId>;

/// What each λ asks of its grade.
pub fn lower_bounds(variant: &Variant, expressions: &mut Expressions) -> Fallible<Bounds> {
    let mut counter = Counter { variant, expressions, bounds: Bounds::default() };
    counter.uses(variant.definition.derivation.root)?;
    Ok(counter.bounds)
}

struct Counter<'a> {
    variant: &'a Variant,
    expressions: &'a mut Expressions,
    bounds: Bounds,
}

impl Counter<'_> {
    fn uses(&mut self, id: StepId) -> Fallible<Uses> {
        let mut uses = deep(|| self.before_merging(id))?;
        for Contraction { binder, domain } in self.variant.definition.usage.contractions(id) {
            let merged: Vec<_> = domain.iter().filter_map(|name| uses.remove(name)).collect();
            if let Some((first, rest)) = merged.split_first() {
                uses.insert(
                    Variable(binder.0),
                    rest.iter().try_fold(*first, |sum, next| self.expressions.sum(sum, *next))?,
                );
            }
        }
        Ok(uses)
    }

    fn before_merging(&mut self, id: StepId) -> Fallible<Uses> {
        let definition = &self.variant.definition;
        match &definition.derivation[id] {
            Step::Variable { binder, .. } if !self.variant.shared[binder.0 as usize] => {
                Ok(Uses::from_iter([(definition.usage.alias(id).unwrap_or(Variable(binder.0)), ExpressionId::ONE)]))
            }
            Step::Variable { .. } | Step::Use(_) | Step::Integer(_) | Step::Operator(_) | Step::Constructor { .. } => {
                Ok(Uses::default())
            }
            Step::Lambda(binder, body) => self.bind(&[*binder], *body),
            Step::Apply { function, grade, argument, .. } => {
                let (function, mut argument) = (self.uses(*function)?, self.uses(*argument)?);
                let grade = self.expressions.variable(definition.derivation.store.grade(*grade))?;
                if grade != ExpressionId::ONE {
                    argument
                        .values_mut()
                        .try_for_each(|uses| self.expressions.product(grade, *uses).map(|product| *uses = product))?;
                }
                self.join(function, argument)
            }
            Step::Strata(_, body) | Step::Generalize { body, .. } | Step::Instantiate { body, .. } => self.uses(*body),
            Step::Premises(premises) => premises
                .iter()
                .try_fold(Uses::default(), |most, premise| self.uses(*premise).and_then(|own| self.join(most, own))),
            Step::Match { scrutinee, arms, otherwise } => {
                let branches =
                    arms.iter().map(|arm| (&arm.fields[..], arm.body)).chain(otherwise.map(|body| (&[][..], body)));
                let mut most = self.uses(*scrutinee)?;
                for (fields, body) in branches {
                    most = self.bind(fields, body).and_then(|own| self.join(most, own))?;
                }
                Ok(most)
            }
        }
    }

    fn bind(&mut self, binders: &[BinderId], body: StepId) -> Fallible<Uses> {
        let derivation = &self.variant.definition.derivation;
        let mut uses = self.uses(body)?;
        for binder in binders {
            if let Some(own) = uses.remove(&Variable(binder.0)) {
                let grade = self.expressions.variable(derivation.store.grade(derivation[*binder].grade))?;
                self.bounds.entry(grade).or_default().push(own);
            }
        }
        Ok(uses)
    }

    /// Only branches have names in common, so this is a maximum.
    fn join(&mut self, a: Uses, b: Uses) -> Fallible<Uses> {
        let (mut larger, smaller) = if a.len() < b.len() { (b, a) } else { (a, b) };
        for (name, uses) in smaller {
            let most = larger.get(&name).map_or(Ok(uses), |other| self.expressions.maximum(&[uses, *other]))?;
            larger.insert(name, most);
        }
        Ok(larger)
    }
}
