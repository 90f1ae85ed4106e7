//! The names in terms. Operators become applications, and `&&` and `||` become `if`.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::Excused;
use super::{
    BuiltIn, Function, FunctionId, ItemId, ItemKind, LocalId, Node, Parameter, Resolved, Scope, Term, TermId, Value,
    library,
};
use crate::diagnostic::Fallible;
use crate::limits::{Limit, deep};
use crate::syntax::foreign;
use crate::syntax::tree::{self, Infix, Name, PatternKind, TermKind};
use crate::{Diagnostic, Kind, Span};

/// Past this many diagnostics, an unknown name gets no search for a hint.
const MOST_HINTS: usize = 50;

#[derive(Clone, Copy)]
pub(super) enum Bound {
    Variable(LocalId),
    Function(FunctionId),
}

/// It resolves one item. Errors are reported as it goes, and only a limit ends it early.
pub(super) struct Resolver<'a> {
    pub program: &'a mut Resolved,
    pub scope: &'a Scope,
    excused: &'a Excused,
    item: ItemId,
    /// The offset before which the file's own names are earlier ones.
    pub above: u32,
    depth: usize,
    bound: FxHashMap<Rc<str>, Vec<Bound>>,
    /// The names in `bound`, the innermost last.
    stack: Vec<Rc<str>>,
    /// The local functions around this term that cannot call themselves.
    not_recursive: Vec<Rc<str>>,
    pub type_variables: FxHashSet<Rc<str>>,
}

impl<'a> Resolver<'a> {
    pub fn new(program: &'a mut Resolved, scope: &'a Scope, excused: &'a Excused, item: ItemId) -> Self {
        let above = program[item].span.start;
        let (bound, stack, not_recursive, type_variables) = Default::default();
        Self { program, scope, excused, item, above, depth: 0, bound, stack, not_recursive, type_variables }
    }

    pub fn item(mut self, written: &tree::ItemKind) -> Fallible<()> {
        match (written, &self.program[self.item].kind) {
            (tree::ItemKind::Alias(alias), _) => self.alias(alias),
            (tree::ItemKind::Data(data), _) => self.data(data),
            (tree::ItemKind::Definition(definition), &ItemKind::Definition(id)) => self.function(id, definition)?,
            _ => {}
        }
        let uses = &mut self.program.items[self.item.index()].uses;
        uses.sort_unstable();
        uses.dedup();
        Ok(())
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.program.items[self.item.index()].is_broken |= diagnostic.kind != Kind::Warning;
        self.program.diagnostics.push(diagnostic);
    }

    /// Whether an unknown name needs no error of its own. The item is broken all the same.
    pub fn is_excused(&mut self, name: &Name) -> bool {
        let is_excused = self.excused.all || self.excused.names.contains(&name.text);
        self.program.items[self.item.index()].is_broken |= is_excused;
        is_excused
    }

    pub fn leave_str(&mut self, span: Span, what: &'static str) {
        self.program.items[self.item.index()].beyond_str.get_or_insert((span, what));
    }

    pub fn depend_on(&mut self, item: ItemId) {
        self.program.items[self.item.index()].uses.push(item);
    }

    pub fn mention(&mut self, span: Span, item: ItemId, declared: Span) {
        self.depend_on(item);
        self.program.references.push((span, declared));
    }

    pub fn warn_of_hidden(&mut self, name: &Name, own: Option<Span>) {
        let Some(own) = own else { return };
        let warning = Diagnostic::warning(format!("this `{}` is the imported or built-in one", name.text));
        let hint = "a name that is in scope above a definition keeps that meaning; rename the file's own";
        self.report(warning.label(name.span, "").label(own, "and not this one").hint(hint));
    }

    pub fn bind(&mut self, name: &Name, meaning: Bound) {
        self.bound.entry(name.text.clone()).or_default().push(meaning);
        self.stack.push(name.text.clone());
    }

    /// What `inside` binds is forgotten after it.
    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let outer = self.stack.len();
        let done = inside(self);
        self.stack.drain(outer..).for_each(|name| _ = self.bound.get_mut(&name).and_then(Vec::pop));
        done
    }

    pub fn add(&mut self, term: Term, span: Span) -> Fallible<TermId> {
        let (id, parts) = (TermId(self.program.terms.len() as u32), self.program.parts(&term));
        let first = parts.iter().map(|part| self.program[*part].first).min().unwrap_or(id);
        let height = 1 + parts.iter().map(|part| self.program[*part].height).max().unwrap_or(0);
        Limit::NESTING.admit(height.into()).map_err(|error| error.or_at(span, "too deep"))?;
        self.program.effort.spend(4)?;
        self.program.terms.push(Node { term, span, item: self.item, first, height });
        Ok(id)
    }

    fn span(&self, term: TermId) -> Span {
        self.program[term].span
    }

    fn apply(&mut self, head: Value, head_span: Span, arguments: Vec<TermId>, span: Span) -> Fallible<TermId> {
        let head = self.add(Term::Global(head), head_span)?;
        self.add(Term::Apply { head, arguments, piped: false }, span)
    }

    fn terms(&mut self, terms: &[tree::Term]) -> Fallible<Vec<TermId>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub fn term(&mut self, term: &tree::Term) -> Fallible<TermId> {
        deep(|| {
            let resolved = match &term.kind {
                TermKind::Name(name) => return self.name(name),
                TermKind::Parenthesized(inner) => return self.term(inner),
                TermKind::Infix(first, rest) => return self.infix(first, rest),
                TermKind::Lambda(parameters, body) => return self.lambda(parameters, body, Some(term.span)),
                TermKind::Fields(record, labels) => {
                    return labels.iter().try_fold(self.term(record)?, |record, label| self.field(record, label));
                }
                TermKind::Negate(operand) => {
                    let operand = self.term(operand)?;
                    return self.apply(Value::BuiltIn(BuiltIn::Negate), term.span, vec![operand], term.span);
                }
                TermKind::Integer(value) => Term::Integer(*value),
                TermKind::Float(value) => {
                    self.leave_str(term.span, "floats");
                    Term::Float(*value)
                }
                TermKind::Text(bytes) => Term::Text(bytes.clone()),
                TermKind::Operator(infix) => Term::Global(operator(*infix)),
                TermKind::List(items) => Term::List(self.terms(items)?),
                TermKind::Tuple(components) => Term::Tuple(self.terms(components)?),
                TermKind::Let(binding, value, body) => self.binding(binding, value, body)?,
                TermKind::LetFunction { recursive, function, body } => {
                    self.local_function(*recursive, function, body)?
                }
                TermKind::If(parts) => {
                    let (test, yes, no) = (self.term(&parts[0])?, self.term(&parts[1])?, self.term(&parts[2])?);
                    Term::If { test, yes, no, conjunction: false }
                }
                TermKind::Match(subject, arms) => Term::Match(self.term(subject)?, self.arms(arms)?),
                TermKind::Apply(head, arguments) => {
                    Term::Apply { head: self.term(head)?, arguments: self.terms(arguments)?, piped: false }
                }
                TermKind::Annotated(inner, ty) => {
                    self.ty(ty, false);
                    Term::Annotated(self.term(inner)?, ty.clone())
                }
                TermKind::Record(name, fields) => self.record(name, fields)?,
                TermKind::Update(record, fields) => self.update(record, fields)?,
            };
            self.add(resolved, term.span)
        })
    }

    pub fn name(&mut self, name: &Name) -> Fallible<TermId> {
        let term = match self.bound.get(&name.text).and_then(|shadowed| shadowed.last()) {
            Some(&Bound::Variable(local)) => {
                self.program.references.push((name.span, self.program[local].span));
                Term::Local(local)
            }
            Some(&Bound::Function(function)) => {
                self.program.references.push((name.span, self.program[function].name.span));
                Term::Global(Value::Function(function))
            }
            None => match name.text.split_once('.') {
                Some((record, label)) if self.is_missing(name) && self.is_value(record) => {
                    let middle = name.span.start + record.len() as u32;
                    let record = self.name(&Name { text: record.into(), span: Span { end: middle, ..name.span } })?;
                    return self
                        .field(record, &Name { text: label.into(), span: Span { start: middle + 1, ..name.span } });
                }
                _ => self.global(name).map_or(Term::Error, Term::Global),
            },
        };
        self.add(term, name.span)
    }

    fn is_missing(&self, name: &Name) -> bool {
        matches!(self.scope.values.find(name, self.above), Ok(None))
    }

    fn is_value(&self, name: &str) -> bool {
        self.bound.get(name).is_some_and(|shadowed| !shadowed.is_empty()) || self.scope.values.get(name).is_some()
    }

    /// What a name that is not local stands for. If nothing, that has been reported.
    pub fn global(&mut self, name: &Name) -> Option<Value> {
        let found = match self.scope.values.find(name, self.above) {
            Ok(Some(found)) => found,
            Ok(None) if self.is_excused(name) => return None,
            missing => {
                self.report(missing.err().map_or_else(|| self.unknown(name), |error| *error));
                return None;
            }
        };
        self.warn_of_hidden(name, found.hidden);
        match found.meaning {
            Value::Function(id) => self.mention(name.span, self.program[id].item, self.program[id].name.span),
            Value::Constructor(data, index) => {
                self.mention(name.span, data, self.program.data(data).constructors[index as usize].name.span);
            }
            Value::BuiltIn(BuiltIn::Fail) => self.leave_str(name.span, "`fail`"),
            Value::BuiltIn(BuiltIn::Primitive(_)) => self.leave_str(name.span, "arrays, texts and floats"),
            Value::BuiltIn(_) => {}
        }
        Some(found.meaning)
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        let text = &name.text;
        let error = Diagnostic::new(format!("`{text}` is not defined")).label(name.span, "");
        if self.program.diagnostics.len() > MOST_HINTS {
            return error;
        }
        let from_module = text.split_once('.').and_then(|(module, _)| {
            let prefix = format!("{module}.");
            let is_imported = self.scope.values.visible().any(|(name, _)| name.starts_with(&prefix));
            let (path, _) = library::modules().find(|(path, _)| path.split('.').nth(1) == Some(module))?;
            (!is_imported).then(|| format!("add `import {path}`"))
        });
        let hint = (self
            .not_recursive
            .contains(text)
            .then(|| format!("to let it call itself, write `let rec {text} …`")))
        .or_else(|| foreign::word(text).map(String::from))
        .or(from_module)
        .or_else(|| library::import_hint(text))
        .or_else(|| self.scope.values.closest(text, self.stack.iter()).map(|it| format!("did you mean `{it}`?")));
        error.hint(hint.unwrap_or_else(|| "a definition sees its own file, and what is imported above it".into()))
    }

    /// `span` is that of a `\`. The parameters of a named function have their annotations in its signature.
    fn lambda(&mut self, parameters: &[tree::Parameter], body: &tree::Term, span: Option<Span>) -> Fallible<TermId> {
        self.scoped(|this| {
            let parameters = parameters.iter().map(|it| this.parameter(it)).collect::<Fallible<Vec<_>>>()?;
            let (count, body) = (parameters.len(), this.term(body)?);
            parameters.into_iter().enumerate().try_rfold(body, |body, (position, mut parameter)| {
                parameter.annotation.take_if(|_| span.is_none());
                let span = span.filter(|_| position == 0).unwrap_or(parameter.pattern.span.to(this.span(body)));
                this.add(Term::Lambda { parameter, body, more: position + 1 < count }, span)
            })
        })
    }

    fn parameter(&mut self, written: &tree::Parameter) -> Fallible<Parameter> {
        Ok(Parameter { annotation: self.annotation(&written.annotation), pattern: self.binder(&written.pattern)? })
    }

    fn function(&mut self, id: FunctionId, written: &tree::Function) -> Fallible<()> {
        self.annotation(&written.result);
        self.function_body(id, &written.parameters, &written.body)
    }

    fn function_body(&mut self, id: FunctionId, parameters: &[tree::Parameter], body: &tree::Term) -> Fallible<()> {
        self.depth += 1;
        self.program.functions[id.index()].body = self.lambda(parameters, body, None)?;
        self.depth -= 1;
        Ok(())
    }

    fn declare(&mut self, function: Function) -> FunctionId {
        self.program.functions.push(function);
        FunctionId(self.program.functions.len() as u32 - 1)
    }

    fn binding(&mut self, binding: &tree::Parameter, value: &tree::Term, body: &tree::Term) -> Fallible<Term> {
        let is_general = match &value.kind {
            TermKind::Lambda(..) => true,
            TermKind::List(items) => items.is_empty(),
            _ => false,
        };
        self.scoped(|this| match &binding.pattern.kind {
            PatternKind::Name(name)
                if is_general && binding.annotation.is_none() && !this.is_constructor(name, false) =>
            {
                let (name, item, depth) = (name.clone(), this.item, this.depth);
                let function = Function { name, parameters: Vec::new(), result: None, body: TermId(0), item, depth };
                let id = this.declare(function);
                this.hidden_from_itself(id, |this| this.function_body(id, &[], value))?;
                Ok(Term::LetFunction(id, this.term(body)?))
            }
            _ => {
                let value = this.term(value)?;
                Ok(Term::Let { parameter: this.parameter(binding)?, value, body: this.term(body)? })
            }
        })
    }

    /// Binds a local function, but only after `define`.
    fn hidden_from_itself(&mut self, id: FunctionId, define: impl FnOnce(&mut Self) -> Fallible<()>) -> Fallible<()> {
        let name = self.program[id].name.clone();
        self.not_recursive.push(name.text.clone());
        define(self)?;
        self.not_recursive.pop();
        self.bind(&name, Bound::Function(id));
        Ok(())
    }

    fn local_function(&mut self, recursive: bool, written: &tree::Function, body: &tree::Term) -> Fallible<Term> {
        let id = self.declare(Function::declared(written, self.item, self.depth));
        self.program.is_ml = true;
        self.scoped(|this| {
            if !recursive {
                this.hidden_from_itself(id, |this| this.function(id, written))?;
            } else {
                if written.parameters.is_empty() && !matches!(written.body.kind, TermKind::Lambda(..)) {
                    let error = Diagnostic::new("`let rec` defines a function, but this has no parameter");
                    this.report(error.label(written.name.span, "").hint("write `let` for a value"));
                }
                let known = this.program.references.len();
                this.bind(&written.name, Bound::Function(id));
                this.function(id, written)?;
                this.program.effort.spend((this.program.references.len() - known) as u64)?;
                if this.program.references[known..].iter().any(|(_, declared)| *declared == written.name.span) {
                    this.leave_str(written.name.span, "recursion");
                }
            }
            Ok(Term::LetFunction(id, this.term(body)?))
        })
    }

    /// `::`, `&&` and `||` group to the right, so that the first test to decide skips all the rest.
    fn infix(&mut self, first: &tree::Term, rest: &[(Infix, Span, tree::Term)]) -> Fallible<TermId> {
        let mut operands = vec![self.term(first)?];
        let start = self.span(operands[0]);
        for (infix, mark, operand) in rest {
            if *infix == Infix::Pipe {
                let (head, mut arguments) = match &operand.kind {
                    TermKind::Apply(head, arguments) => (self.term(head)?, self.terms(arguments)?),
                    _ => (self.term(operand)?, Vec::new()),
                };
                arguments.append(&mut operands);
                operands.push(self.add(Term::Apply { head, arguments, piped: true }, start.to(operand.span))?);
                continue;
            }
            let right = self.term(operand)?;
            operands.push(right);
            if let Infix::Operator(_) = infix {
                operands = vec![self.apply(operator(*infix), *mark, operands, start.to(self.span(right)))?];
            }
        }
        let last = operands.pop().unwrap_or_default();
        operands.into_iter().zip(rest).try_rfold(last, |right, (left, (infix, mark, _))| {
            let span = self.span(left).to(self.span(right));
            if *infix == Infix::Cons {
                return self.apply(operator(*infix), *mark, vec![left, right], span);
            }
            let conjunction = *infix == Infix::And;
            let constant = self.add(Term::Global(Value::Constructor(ItemId::BOOLEAN, (!conjunction).into())), *mark)?;
            let (yes, no) = if conjunction { (right, constant) } else { (constant, right) };
            self.add(Term::If { test: left, yes, no, conjunction }, span)
        })
    }
}

fn operator(infix: Infix) -> Value {
    match infix {
        Infix::Operator(operator) => Value::BuiltIn(BuiltIn::Operator(operator)),
        _ => Value::Constructor(ItemId::LIST, 1),
    }
}
