//! Resolves names, and turns patterns, `if`, tuples, operators and literals into λ, application and `match`.

mod patterns;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::Operator;

use crate::diagnostic::Fallible;
use crate::limits::{Effort, Limit, deep};
use crate::program::Program;
use crate::scope::{Scope, Value};
use crate::syntax::foreign;
use crate::syntax::tree::{self, Infix, Name, Parameter, TermKind};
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
}
