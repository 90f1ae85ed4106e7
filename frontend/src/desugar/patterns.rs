//! The forms that bind variables: λ, `let` and `match`.
//!
//! A `match` uses its subject up. So where an arm names a value that other arms take apart, it is built again.

use std::ops::Range;

use rustc_hash::FxHashMap;
use strc_kernel::Operator;

use super::Desugarer;
use crate::Span;
use crate::cases::{Case, Cases, Decision, Head, Slot, Tree};
use crate::diagnostic::Fallible;
use crate::limits::deep;
use crate::names::{self, Function, Parameter, Pattern, PatternKind, Term as Named};
use crate::program::DataId;
use crate::term::{Arm, LocalId, Term, TermId};

type Then<'t, T> = &'t mut dyn FnMut(&mut T, usize) -> Fallible<TermId>;

/// The state of one decision tree.
struct Slots<'d> {
    decision: &'d Decision,
    span: Span,
    /// Until it is used or bound.
    subject: Option<TermId>,
    locals: FxHashMap<Slot, LocalId>,
    /// Those that this path has taken apart.
    opened: FxHashMap<Slot, (DataId, u32, Range<Slot>)>,
}

impl<'a> Desugarer<'a, '_> {
    /// The λs under one `\`, or those of a local function, whose annotations are in its `signature`.
    pub(super) fn lambda(&mut self, mut body: names::TermId, signature: Option<&'a Function>) -> Fallible<TermId> {
        let mut lambdas = Vec::new();
        while let Named::Lambda { parameter, body: inner, more } = &self.names[body].term {
            lambdas.push((parameter, self.variable(&parameter.pattern), self.names[body].span));
            body = *inner;
            if !more {
                break;
            }
        }
        // Patterns are opened under the last λ, so that the function takes all its arguments at once.
        let is_opened = |parameter: &Parameter| !matches!(parameter.pattern.kind, PatternKind::Any(_));
        let opened: Vec<_> = lambdas.iter().filter(|it| is_opened(it.0)).map(|it| (&it.0.pattern, it.1)).collect();
        let mut body = self.open_all(&opened, body)?;
        if let Some(result) = signature.and_then(|function| function.result.as_deref()) {
            body = self.add(Term::Annotated(body, result), self.body.span(body))?;
        }
        for (position, (parameter, local, span)) in lambdas.into_iter().enumerate().rev() {
            let annotation = signature.map_or(&parameter.annotation, |function| &function.parameters[position]);
            body = self.add(Term::Lambda { local, annotation: annotation.as_deref(), body }, span)?;
        }
        Ok(body)
    }

    fn open_all(&mut self, parameters: &[(&Pattern, LocalId)], body: names::TermId) -> Fallible<TermId> {
        let [(pattern, local), others @ ..] = parameters else { return self.term(body) };
        let (subject, span) = (self.add(Term::Local(*local), pattern.span)?, pattern.span.to(self.names[body].span));
        self.decide(subject, &[pattern], false, span, &mut |this, _| deep(|| this.open_all(others, body)))
    }

    /// The variable that holds all that a pattern matches.
    fn variable(&mut self, pattern: &Pattern) -> LocalId {
        match pattern.kind {
            PatternKind::Any(Some(local)) => self.named(local),
            _ => self.local("", pattern.span),
        }
    }

    fn named(&mut self, named: names::LocalId) -> LocalId {
        let local = self.local(&self.names[named].text, self.names[named].span);
        self.locals.insert(named, local);
        local
    }

    pub(super) fn binding(
        &mut self,
        parameter: &'a Parameter,
        mut value: TermId,
        body: names::TermId,
        span: Span,
    ) -> Fallible<TermId> {
        let annotation = parameter.annotation.as_deref();
        if let PatternKind::Any(_) = parameter.pattern.kind {
            let term =
                Term::Let { local: self.variable(&parameter.pattern), annotation, value, body: self.term(body)? };
            return self.add(term, span);
        }
        if let Some(ty) = annotation {
            value = self.add(Term::Annotated(value, ty), self.body.span(value))?;
        }
        self.decide(value, &[&parameter.pattern], false, span, &mut |this, _| this.term(body))
    }

    pub(super) fn case_analysis(
        &mut self,
        subject: TermId,
        arms: &[(Pattern, names::TermId)],
        span: Span,
    ) -> Fallible<TermId> {
        let patterns: Vec<_> = arms.iter().map(|(pattern, _)| pattern).collect();
        self.decide(subject, &patterns, true, span, &mut |this, arm| this.term(arms[arm].1))
    }

    fn decide(
        &mut self,
        subject: TermId,
        arms: &[&Pattern],
        is_match: bool,
        span: Span,
        then: Then<Self>,
    ) -> Fallible<TermId> {
        let cases = Cases { program: self.names, is_list: &|_| true, rebuilds: true };
        let decision = &cases.decide(arms, is_match.then_some(span), self.warnings)?;
        let (locals, opened) = Default::default();
        let slots = &mut Slots { decision, span, subject: Some(subject), locals, opened };
        if matches!(&decision.tree, Tree::Switch { cases, .. } if !matches!(cases[0].head, Head::Integer(_))) {
            return self.tree(&decision.tree, slots, then);
        }
        slots.subject = None;
        let local = self.slot(0, slots);
        let body = self.tree(&decision.tree, slots, then)?;
        self.add(Term::Let { local, annotation: None, value: subject, body }, span)
    }

    fn slot(&mut self, slot: Slot, slots: &mut Slots) -> LocalId {
        let name = slots.decision.names.get(&slot).map(|local| &self.names[*local]);
        let local = self.local(name.map_or("", |name| &name.text), name.map_or(slots.span, |name| name.span));
        slots.locals.insert(slot, local);
        local
    }

    fn tree(&mut self, tree: &Tree, slots: &mut Slots, then: Then<Self>) -> Fallible<TermId> {
        deep(|| match tree {
            Tree::Arm { index, bindings } => {
                let mut rebuilt = Vec::new();
                for (named, slot) in bindings {
                    match slots.opened.contains_key(slot) {
                        true => rebuilt.push((self.named(*named), self.value(*slot, slots)?)),
                        false => _ = self.locals.insert(*named, slots.locals[slot]),
                    }
                }
                rebuilt.into_iter().try_rfold(then(self, *index)?, |body, (local, value)| {
                    self.add(Term::Let { local, annotation: None, value, body }, slots.span)
                })
            }
            Tree::Switch { slot, cases, otherwise } => match cases[0].head {
                Head::Constructor(item, _) => self.switch(*slot, self.scope.data(item), cases, otherwise, slots, then),
                Head::Tuple(size) => self.switch(*slot, self.program.tuple(size), cases, otherwise, slots, then),
                _ => self.compare(*slot, cases, otherwise.as_deref().unwrap_or(tree), slots, then),
            },
        })
    }

    fn value(&mut self, slot: Slot, slots: &Slots) -> Fallible<TermId> {
        let Some((data, index, fields)) = slots.opened.get(&slot) else {
            return self.add(Term::Local(slots.locals[&slot]), slots.span);
        };
        let fields = fields.clone().map(|field| deep(|| self.value(field, slots))).collect::<Fallible<_>>()?;
        self.apply(Term::Constructor(*data, *index), fields, slots.span)
    }

    fn switch(
        &mut self,
        slot: Slot,
        data: DataId,
        cases: &[Case],
        otherwise: &Option<Box<Tree>>,
        slots: &mut Slots,
        then: Then<Self>,
    ) -> Fallible<TermId> {
        let scrutinee = slots.subject.take().map_or_else(|| self.value(slot, slots), Ok)?;
        let mut arms = Vec::new();
        for case in cases {
            let constructor = if let Head::Constructor(_, index) = case.head { index } else { 0 };
            let fields = case.fields.clone().map(|field| self.slot(field, slots)).collect();
            slots.opened.insert(slot, (data, constructor, case.fields.clone()));
            arms.push(Arm { constructor, fields, body: self.tree(&case.then, slots, then)? });
        }
        slots.opened.remove(&slot);
        let otherwise = otherwise.as_ref().map(|tree| self.tree(tree, slots, then)).transpose()?;
        self.add(Term::Match { scrutinee, data, arms, otherwise }, slots.span)
    }

    fn compare(
        &mut self,
        slot: Slot,
        cases: &[Case],
        otherwise: &Tree,
        slots: &mut Slots,
        then: Then<Self>,
    ) -> Fallible<TermId> {
        let mut rest = self.tree(otherwise, slots, then)?;
        for case in cases.iter().rev() {
            let Head::Integer(value) = case.head else { continue };
            let operands = vec![self.value(slot, slots)?, self.add(Term::Integer(value), slots.span)?];
            let test = self.apply(Term::Operator(Operator::Equal), operands, slots.span)?;
            let arms = [(1, self.tree(&case.then, slots, then)?), (0, rest)];
            rest = self.add(self.conditional(test, arms), slots.span)?;
        }
        Ok(rest)
    }
}
