//! Resolves names, and turns patterns, `if`, tuples, operators and literals into λ, application and `match`.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::Operator;

use crate::diagnostic::Fallible;
use crate::limits::{Effort, Limit, deep};
use crate::program::{DataId, Program};
use crate::scope::{Scope, Value};
use crate::syntax::foreign;
use crate::syntax::tree::{self, Infix, Name, Parameter, Pattern, TermKind, Type};
use crate::term::{Arm, Body, LocalId, Term, TermId};
use crate::{Diagnostic, Span};

/// The definition `name`, as one term. Its parameters' annotations are left to its signature.
pub fn definition<'a>(
    program: &Program,
    scope: &Scope,
    name: &Name,
    parameters: &'a [Parameter],
    body: &'a tree::Term,
) -> Fallible<(Body<'a>, TermId)> {
    let mut desugarer =
        Desugarer { program, scope, name, body: Body::default(), heights: Vec::new(), locals: FxHashMap::default() };
    let root = desugarer.lambda(parameters, false, body, name.span)?;
    Ok((desugarer.body, root))
}

struct Desugarer<'a, 'b> {
    program: &'b Program,
    scope: &'b Scope,
    name: &'b Name,
    body: Body<'a>,
    heights: Vec<u64>,
    locals: FxHashMap<Rc<str>, Vec<LocalId>>,
}

/// Variables that are in scope, and the tuples that must be opened to get at them.
#[derive(Default)]
struct Bindings {
    names: FxHashSet<Rc<str>>,
    tuples: Vec<(LocalId, Vec<LocalId>, Span)>,
}

impl<'a> Desugarer<'a, '_> {
    fn add(&mut self, term: Term<'a>, span: Span) -> Fallible<TermId> {
        let children = match &term {
            Term::Lambda { body, .. } | Term::Annotated(body, _) => vec![*body],
            Term::Let { value, body, .. } => vec![*value, *body],
            Term::Apply(head, arguments) => [&[*head], &arguments[..]].concat(),
            Term::Match { scrutinee, arms, otherwise, .. } => {
                arms.iter().map(|arm| arm.body).chain([*scrutinee]).chain(*otherwise).collect()
            }
            Term::Literal { sequence, .. } => vec![*sequence],
            _ => Vec::new(),
        };
        let height = 1 + children.iter().map(|child| self.heights[child.0 as usize]).max().unwrap_or(0);
        Limit::NESTING.admit(height).map_err(|error| error.or_at(span, "too deep"))?;
        self.program.effort.spend(Effort::NODE)?;
        self.heights.push(height);
        self.body.terms.push((term, span));
        Ok(TermId(self.body.terms.len() as u32 - 1))
    }

    fn apply(&mut self, head: Term<'a>, head_span: Span, arguments: Vec<TermId>, span: Span) -> Fallible<TermId> {
        let head = self.add(head, head_span)?;
        self.add(Term::Apply(head, arguments), span)
    }

    fn local(&mut self, name: &str, span: Span) -> LocalId {
        self.body.locals.push((name.into(), span));
        LocalId(self.body.locals.len() as u32 - 1)
    }

    fn terms(&mut self, terms: &'a [tree::Term]) -> Fallible<Vec<TermId>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&mut self, term: &'a tree::Term) -> Fallible<TermId> {
        let span = term.span;
        deep(|| match &term.kind {
            TermKind::Name(name) => self.resolve(name).and_then(|term| self.add(term, span)),
            TermKind::Integer(value) => self.add(Term::Integer(*value), span),
            TermKind::Operator(operator) => self.add(Term::Operator(*operator), span),
            TermKind::Text(bytes) => {
                let items =
                    bytes.iter().map(|byte| self.add(Term::Integer((*byte).into()), span)).collect::<Fallible<_>>()?;
                self.literal(items, true, span)
            }
            TermKind::List(items) => self.terms(items).and_then(|items| self.literal(items, false, span)),
            TermKind::Tuple(components) => {
                let (tuple, components) = (self.program.tuple(components.len()), self.terms(components)?);
                self.apply(Term::Constructor(tuple, 0), span, components, span)
            }
            TermKind::Lambda(parameters, body) => self.lambda(parameters, true, body, span),
            TermKind::Let(binding, value, body) => {
                let value = self.term(value)?;
                self.bind_value(&binding.pattern, binding.annotation.as_ref(), value, body, span)
            }
            TermKind::If(parts) => {
                let (test, yes, no) = (self.term(&parts[0])?, self.term(&parts[1])?, self.term(&parts[2])?);
                self.conditional(test, [(1, yes), (0, no)], span)
            }
            TermKind::Match(scrutinee, arms) => {
                self.term(scrutinee).and_then(|scrutinee| self.case_analysis(scrutinee, arms, span))
            }
            TermKind::Apply(head, arguments) => {
                let term = Term::Apply(self.term(head)?, self.terms(arguments)?);
                self.add(term, span)
            }
            TermKind::Infix(first, rest) => self.infix(first, rest),
            TermKind::Negate(operand) => {
                let operands = vec![self.add(Term::Integer(0), span)?, self.term(operand)?];
                self.apply(Term::Operator(Operator::Subtract), span, operands, span)
            }
            TermKind::Annotated(term, ty) => self.term(term).and_then(|term| self.add(Term::Annotated(term, ty), span)),
        })
    }

    fn resolve(&self, name: &Name) -> Fallible<Term<'a>> {
        if let Some(local) = self.locals.get(&name.text).and_then(|shadowed| shadowed.last()) {
            return Ok(Term::Local(*local));
        }
        match self.scope.values.find(name)? {
            Some(Value::Definition(id)) => Ok(Term::Definition(id)),
            Some(Value::Constructor(data, index)) => Ok(Term::Constructor(data, index)),
            Some(Value::Operator(operator)) => Ok(Term::Operator(operator)),
            None => Err(self.unknown(name).into()),
        }
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        let text = &name.text;
        if *text == self.name.text {
            let error = Diagnostic::new(format!("`{text}` may not mention itself"));
            return error
                .label(name.span, "a recursive call")
                .label(self.name.span, "in this definition")
                .hint(foreign::RECURSION);
        }
        let locals = self.locals.iter().filter(|(_, shadowed)| !shadowed.is_empty()).map(|(name, _)| name);
        let hint = (foreign::word(text).map(String::from))
            .or_else(|| crate::modules::standard_module_with(text).map(|module| format!("add `import std.{module}`")))
            .or_else(|| self.scope.values.closest(text, locals).map(|other| format!("did you mean `{other}`?")))
            .unwrap_or_else(|| "a definition sees only what is defined or imported above it".into());
        Diagnostic::new(format!("`{text}` is not defined")).label(name.span, "").hint(hint)
    }

    /// Operators group to the left, but `&&` and `||` to the right, so that the first to decide skips all the rest.
    fn infix(&mut self, first: &'a tree::Term, rest: &'a [(Infix, Span, tree::Term)]) -> Fallible<TermId> {
        let mut operands = vec![self.term(first)?];
        for (infix, mark, operand) in rest {
            operands.push(self.term(operand)?);
            if let Infix::Operator(operator) = infix {
                operands = vec![self.apply(Term::Operator(*operator), *mark, operands, first.span.to(operand.span))?];
            }
        }
        let mut right = operands.pop().unwrap_or(TermId(0));
        for (left, (infix, mark, _)) in operands.into_iter().zip(rest).rev() {
            let decisive = u32::from(*infix == Infix::Or);
            let constant = self.add(Term::Constructor(self.program.prelude.boolean, decisive), *mark)?;
            let span = self.body.span(left).to(self.body.span(right));
            right = self.conditional(left, [(decisive, constant), (1 - decisive, right)], span)?;
        }
        Ok(right)
    }

    fn conditional(&mut self, test: TermId, arms: [(u32, TermId); 2], span: Span) -> Fallible<TermId> {
        let arms = arms.map(|(constructor, body)| Arm { constructor, fields: Vec::new(), body }).into();
        self.add(Term::Match { scrutinee: test, data: self.program.prelude.boolean, arms, otherwise: None }, span)
    }

    fn literal(&mut self, items: Vec<TermId>, text: bool, span: Span) -> Fallible<TermId> {
        let (data, put, end) = (self.program.prelude.list, self.local("", span), self.local("", span));
        let (mut list, mut sequence) = (self.add(Term::Constructor(data, 0), span)?, self.add(Term::Local(end), span)?);
        for item in items.into_iter().rev() {
            list = self.apply(Term::Constructor(data, 1), span, vec![item, list], span)?;
            sequence = self.apply(Term::Local(put), span, vec![item, sequence], span)?;
        }
        for local in [end, put] {
            sequence = self.add(Term::Lambda { local, annotation: None, body: sequence }, span)?;
        }
        self.add(Term::Literal { list, sequence, text }, span)
    }

    fn lambda(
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
    fn bind_value(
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

    fn case_analysis(&mut self, scrutinee: TermId, written: &'a [tree::Arm], span: Span) -> Fallible<TermId> {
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
