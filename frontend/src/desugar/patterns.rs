//! The forms that bind variables: λ, `let` and `match`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Desugarer;
use crate::diagnostic::Fallible;
use crate::limits::deep;
use crate::program::DataId;
use crate::scope::Value;
use crate::syntax::tree::{self, Name, Parameter, Pattern, Type};
use crate::term::{Arm, LocalId, Term, TermId};
use crate::{Diagnostic, Span};

/// Variables that are in scope, and the tuples that must be opened to get at them.
#[derive(Default)]
struct Bindings {
    names: FxHashSet<Rc<str>>,
    tuples: Vec<(LocalId, Vec<LocalId>, Span)>,
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn lambda(
        &mut self,
        parameters: &'a [Parameter],
        annotated: bool,
        body: &'a tree::Term,
        span: Span,
    ) -> Fallible<TermId> {
        // Each parameter has its own bindings, so that a later one may shadow an earlier.
        let mut bound = Vec::new();
        for parameter in parameters {
            let mut bindings = Bindings::default();
            bound.push((self.bind(&parameter.pattern, &mut bindings)?, bindings));
        }
        let mut body = self.term(body)?;
        // Tuples are opened under the last λ, so that the function takes all its arguments at once.
        let locals: Vec<_> = bound.iter().map(|(local, _)| *local).collect();
        for (_, bindings) in bound.into_iter().rev() {
            body = self.unbind(bindings, body)?;
        }
        for (position, (local, parameter)) in locals.into_iter().zip(parameters).enumerate().rev() {
            let span =
                if position == 0 && annotated { span } else { parameter.pattern.span().to(self.body.span(body)) };
            body = self.add(
                Term::Lambda { local, annotation: parameter.annotation.as_ref().filter(|_| annotated), body },
                span,
            )?;
        }
        Ok(body)
    }

    /// `let pattern = value in body`.
    pub(super) fn bind_value(
        &mut self,
        pattern: &Pattern,
        annotation: Option<&'a Type>,
        mut value: TermId,
        body: &'a tree::Term,
        span: Span,
    ) -> Fallible<TermId> {
        if let Pattern::Tuple(components, _) = pattern {
            if let Some(ty) = annotation {
                value = self.add(Term::Annotated(value, ty), self.body.span(value))?;
            }
            let (data, arms) = (self.program.tuple(components.len()), vec![self.arm(0, components, body)?]);
            return self.add(Term::Match { scrutinee: value, data, arms, otherwise: None }, span);
        }
        let mut bindings = Bindings::default();
        let local = self.bind(pattern, &mut bindings)?;
        let body = self.term(body).and_then(|body| self.unbind(bindings, body))?;
        self.add(Term::Let { local, annotation, value, body }, span)
    }

    fn arm(&mut self, constructor: u32, patterns: &[Pattern], body: &'a tree::Term) -> Fallible<Arm> {
        let mut bindings = Bindings::default();
        let fields = patterns.iter().map(|pattern| self.bind(pattern, &mut bindings)).collect::<Fallible<_>>()?;
        let body = self.term(body).and_then(|body| self.unbind(bindings, body))?;
        Ok(Arm { constructor, fields, body })
    }

    fn bind(&mut self, pattern: &Pattern, bindings: &mut Bindings) -> Fallible<LocalId> {
        match pattern {
            Pattern::Wildcard(span) => Ok(self.local("", *span)),
            Pattern::Name(name) => {
                let text = &name.text;
                if text.starts_with(char::is_uppercase)
                    && matches!(self.scope.values.find(name), Ok(Some(Value::Constructor(..))))
                {
                    let error = Diagnostic::new(format!("the constructor `{text}` cannot stand in this pattern"))
                        .label(name.span, "");
                    return Err(error
                        .hint("constructor patterns do not nest; bind a name here and `match` on it")
                        .into());
                }
                if !bindings.names.insert(text.clone()) {
                    let error = Diagnostic::new(format!("`{text}` is bound twice in one pattern")).label(name.span, "");
                    return Err(error.hint("use another name, and compare the two with `==`").into());
                }
                let local = self.local(text, name.span);
                self.locals.entry(text.clone()).or_default().push(local);
                Ok(local)
            }
            Pattern::Tuple(components, span) => {
                let local = self.local("", *span);
                let fields = components
                    .iter()
                    .map(|component| deep(|| self.bind(component, bindings)))
                    .collect::<Fallible<_>>()?;
                bindings.tuples.push((local, fields, *span));
                Ok(local)
            }
        }
    }

    /// Ends the scope of `bindings`, and opens its tuples around `body`.
    fn unbind(&mut self, bindings: Bindings, mut body: TermId) -> Fallible<TermId> {
        for name in &bindings.names {
            self.locals.get_mut(name).and_then(Vec::pop);
        }
        for (local, fields, span) in bindings.tuples {
            let (scrutinee, data) = (self.add(Term::Local(local), span)?, self.program.tuple(fields.len()));
            let (span, arms) = (span.to(self.body.span(body)), vec![Arm { constructor: 0, fields, body }]);
            body = self.add(Term::Match { scrutinee, data, arms, otherwise: None }, span)?;
        }
        Ok(body)
    }

    pub(super) fn case_analysis(
        &mut self,
        scrutinee: TermId,
        written: &'a [tree::Arm],
        span: Span,
    ) -> Fallible<TermId> {
        let (mut data, mut arms, mut covered) = (None, Vec::new(), FxHashSet::default());
        let mut otherwise = None;
        for arm in written {
            let place = arm.constructor.as_ref().map_or_else(|| arm.patterns[0].span(), |name| name.span);
            let refuse = |message: &str, hint: &str| Err(Diagnostic::new(message).label(place, "").hint(hint).into());
            let unreachable = || refuse("this arm can never be taken", "the arms above it cover its case; remove it");
            match (&arm.constructor, &arm.patterns[..]) {
                _ if otherwise.is_some() => return unreachable(),
                (None, [pattern]) if written.len() == 1 => {
                    return self.bind_value(pattern, None, scrutinee, &arm.body, span);
                }
                (None, [Pattern::Wildcard(_)]) if data.is_some() => otherwise = Some(self.term(&arm.body)?),
                (None, _) => {
                    return refuse(
                        "this pattern matches everything, yet other arms stand with it",
                        "put `_` last, and open a tuple with `let`",
                    );
                }
                (Some(name), patterns) => {
                    let (own, index) = self.constructor_in_pattern(name, patterns.len(), data)?;
                    if !covered.insert(index) {
                        return unreachable();
                    }
                    data = Some(own);
                    arms.push(self.arm(index, patterns, &arm.body)?);
                }
            }
        }
        let data = data.unwrap_or(self.program.prelude.boolean);
        let constructors = self.program[data].constructors.iter().zip(0..);
        let mut missing =
            constructors.filter(|(_, index)| !covered.contains(index)).map(|(constructor, _)| &constructor.name);
        match missing.next() {
            None => otherwise = None,
            Some(name) if otherwise.is_none() => {
                let error = Diagnostic::new(format!("this `match` has no arm for `{name}`")).label(span, "");
                return Err(error.hint(format!("add `| {name} … -> …`, or `| _ -> …` for all that are left")).into());
            }
            Some(_) => {}
        }
        self.add(Term::Match { scrutinee, data, arms, otherwise }, span)
    }

    fn constructor_in_pattern(&self, name: &Name, given: usize, expected: Option<DataId>) -> Fallible<(DataId, u32)> {
        let text = &name.text;
        let refuse = |message: String, hint: &str| Err(Diagnostic::new(message).label(name.span, "").hint(hint).into());
        let Some(Value::Constructor(data, index)) = self.scope.values.find(name)? else {
            if text.starts_with(char::is_uppercase) {
                return Err(self.unknown(name).into());
            }
            return refuse(
                format!("`{text}` is not a constructor"),
                "an arm starts with a constructor, or is `_ -> …`",
            );
        };
        let fields = self.program[data].constructors[index as usize].fields.len();
        if let Some(other) = expected.filter(|other| *other != data) {
            let (own, other) = (&self.program[data].name, &self.program[other].name);
            refuse(
                format!("`{text}` builds a `{own}`, but the arms above match a `{other}`"),
                "all the arms of a `match` take one type apart",
            )
        } else if fields != given {
            refuse(
                format!("`{text}` has {}, but this pattern names {given}", crate::counted(fields, "field")),
                "write `_` for a field that is not needed",
            )
        } else {
            Ok((data, index))
        }
    }
}
