//! Checks an application `head argument₁ … argumentₙ`.
//!
//! A λ is easy to check once the types of its parameters are known, and cannot be given a polymorphic parameter
//! otherwise. So the arguments that say the most go first: the expected result, then variables and applications,
//! and λs last. That is how `n (\state. …) start` learns the type of `state` from `start`.

use super::check::Checker;
use super::{Choice, Step, StepId};
use crate::Span;
use crate::diagnostic::Fallible;
use crate::term::{Term, TermId};
use crate::types::{Node, Stratified, Ty};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    LambdasLast,
    ResultLast,
    ResultFirst,
}

/// An argument that is still to be checked, and the application that it belongs in.
struct Pending {
    term: TermId,
    parameter: Stratified,
    application: StepId,
    head: Span,
}

impl Checker<'_> {
    pub fn application(&mut self, head: TermId, arguments: &[TermId], expected: Ty, span: Span) -> Fallible<StepId> {
        let matters = arguments.iter().any(|argument| self.needs_its_type(*argument))
            || !arguments.is_empty() && self.store.is_quantified(expected);
        let orders = [Order::LambdasLast, Order::ResultLast, Order::ResultFirst];
        let order = orders[if matters { self.choices.choose(Choice::Order, orders.len()) } else { 0 }];
        self.generalized(expected, span, |this, opened| {
            let mut pending = Vec::new();
            let (step, ty) = this.apply(head, arguments, order, &mut pending)?;
            if order == Order::LambdasLast && this.store.is_unknown(ty) {
                this.check_pending(&mut pending, false)?;
            }
            if this.store.is_unknown(ty)
                && this.store.is_quantified(expected)
                && this.choices.choose(Choice::Polymorphism, 2) == 0
            {
                this.unify(ty, expected, span)?;
            }
            let step = this.subsume(step, ty, opened, span)?;
            this.check_pending(&mut pending, false)?;
            this.check_pending(&mut pending, true)?;
            Ok(step)
        })
    }

    fn needs_its_type(&self, term: TermId) -> bool {
        matches!(self.body[term], Term::Lambda { .. } | Term::Literal { .. })
    }

    fn apply(
        &mut self,
        head: TermId,
        arguments: &[TermId],
        order: Order,
        pending: &mut Vec<Pending>,
    ) -> Fallible<(StepId, Ty)> {
        let head_span = self.body.span(head);
        if arguments.len() > 1 {
            self.note_numeral(head);
        }
        let (head, head_type) = self.infer(head)?;
        let (mut step, mut ty) = (head, head_type);
        for (given, term) in arguments.iter().copied().enumerate() {
            let span = head_span.min(self.body.span(term)).to(self.body.span(term));
            (step, ty) = self.instantiate(step, ty, span)?;
            if self.store.is_unknown(ty) {
                self.check_pending(pending, false)?;
                (step, ty) = self.instantiate(step, ty, span)?;
            }
            let arrow = match self.store.view(ty) {
                Node::Arrow(arrow) => *arrow,
                Node::Unknown { .. } => {
                    let arrow = self.unknown_arrow();
                    let function = self.store.add(Node::Arrow(arrow));
                    self.unify(function, ty, span)?;
                    arrow
                }
                _ => return Err(self.too_many_arguments(head_span, head_type, given, self.body.span(term))),
            };
            step = self.add(Step::Apply { function: step, grade: arrow.grade, argument: step, head }, span);
            pending.push(Pending { term, parameter: arrow.parameter, application: step, head: head_span });
            if order == Order::ResultLast {
                self.check_pending(pending, true)?;
            }
            ty = arrow.result;
        }
        Ok((step, ty))
    }

    fn check_pending(&mut self, pending: &mut Vec<Pending>, lambdas_too: bool) -> Fallible<()> {
        self.store.effort.spend(pending.len() as u64)?;
        for waiting in std::mem::take(pending) {
            if !lambdas_too && self.needs_its_type(waiting.term) {
                pending.push(waiting);
                continue;
            }
            let outer = self.applied.replace((waiting.head, self.store.depth(waiting.parameter.depth).offset > 0));
            let checked = self.argument(waiting.term, waiting.parameter)?;
            self.applied = outer;
            if let Step::Apply { argument, .. } = &mut self.steps[waiting.application.0 as usize].0 {
                *argument = checked;
            }
        }
        Ok(())
    }

    /// Applies (∀E) at unknowns until no quantifier is outermost.
    fn instantiate(&mut self, mut step: StepId, mut ty: Ty, span: Span) -> Fallible<(StepId, Ty)> {
        while let Node::Forall(variable, body) = *self.store.view(ty) {
            let argument = self.store.unknown();
            step = self.add(Step::Instantiate { quantified: ty, argument, body: step }, span);
            ty = self.store.open(variable, body, argument)?;
        }
        Ok((step, ty))
    }

    /// Takes `step` from the type `found` to the type `expected`, by the quantifier rules.
    fn subsume(&mut self, step: StepId, found: Ty, expected: Ty, span: Span) -> Fallible<StepId> {
        let stays_polymorphic = self.store.is_unknown(expected)
            && self.store.is_quantified(found)
            && self.choices.choose(Choice::Polymorphism, 2) == 0;
        if stays_polymorphic || self.store.is_unknown(found) {
            return self.unify(found, expected, span).map(|()| step);
        }
        self.generalized(expected, span, |this, opened| {
            let (step, instance) = this.instantiate(step, found, span)?;
            this.opened_from.extend((instance != found).then_some((instance, found)));
            this.unify(instance, opened, span)?;
            Ok(step)
        })
    }
}
