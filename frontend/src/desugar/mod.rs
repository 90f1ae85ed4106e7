//! Turns patterns, `if`, tuples, records and literals into STR's λ, application and `match`.

mod literals;
mod patterns;

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::Operator;

use crate::diagnostic::Fallible;
use crate::limits::{Effort, Limit, deep};
use crate::names::{self, BuiltIn, Function, FunctionId, ItemId, Resolved, Term as Named, Value};
use crate::program::Program;
use crate::scope::Scope;
use crate::syntax::tree::Name;
use crate::term::{Arm, Body, LocalId, Term, TermId};
use crate::{Diagnostic, Span};

/// A definition, as one term. Its parameters' annotations are left to its signature. The numbers at the places in
/// `numerals` are `Nat`s.
pub fn definition<'a>(
    program: &Program,
    scope: &'a Scope,
    function: &Function,
    numerals: &FxHashSet<Span>,
    warnings: &mut Vec<Diagnostic>,
) -> Fallible<(Body<'a>, TermId)> {
    let (body, heights, locals, functions) = Default::default();
    let mut desugarer =
        Desugarer { program, scope, names: &scope.names, numerals, warnings, body, heights, locals, functions };
    let root = desugarer.term(function.body)?;
    Ok((desugarer.body, root))
}

struct Desugarer<'a, 'b> {
    program: &'b Program,
    scope: &'a Scope,
    names: &'a Resolved,
    numerals: &'b FxHashSet<Span>,
    warnings: &'b mut Vec<Diagnostic>,
    body: Body<'a>,
    heights: Vec<u64>,
    /// An arm that stands at several leaves binds its variables anew at each.
    locals: FxHashMap<names::LocalId, LocalId>,
    functions: FxHashMap<FunctionId, LocalId>,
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

    fn apply(&mut self, head: Term<'a>, arguments: Vec<TermId>, span: Span) -> Fallible<TermId> {
        let head = self.add(head, span)?;
        if arguments.is_empty() { Ok(head) } else { self.add(Term::Apply(head, arguments), span) }
    }

    fn local(&mut self, name: &str, span: Span) -> LocalId {
        self.body.locals.push((name.into(), span));
        LocalId(self.body.locals.len() as u32 - 1)
    }

    fn terms(&mut self, terms: &[names::TermId]) -> Fallible<Vec<TermId>> {
        terms.iter().map(|term| self.term(*term)).collect()
    }

    fn term(&mut self, id: names::TermId) -> Fallible<TermId> {
        let (names, span) = (self.names, self.names[id].span);
        deep(|| {
            let term = match &names[id].term {
                Named::Local(local) => Term::Local(self.locals[local]),
                Named::Global(Value::Function(function)) => match self.functions.get(function) {
                    Some(local) => Term::Local(*local),
                    None => Term::Definition(self.scope.definitions[&names[*function].item]),
                },
                Named::Global(Value::Constructor(data, index)) => Term::Constructor(self.scope.data(*data), *index),
                Named::Global(Value::BuiltIn(BuiltIn::Operator(operator))) => Term::Operator(*operator),
                Named::Error | Named::Float(_) | Named::Global(Value::BuiltIn(_)) => {
                    unreachable!("an item with these is never checked in STR")
                }
                Named::Integer(value) if self.numerals.contains(&span) => return self.numeral(*value, span),
                Named::Integer(value) => Term::Integer(*value),
                Named::Text(bytes) => {
                    let items = bytes.iter().map(|byte| self.add(Term::Integer((*byte).into()), span));
                    let items = items.collect::<Fallible<_>>()?;
                    self.literal(items, true, span)?
                }
                Named::List(items) => self.terms(items).and_then(|items| self.literal(items, false, span))?,
                Named::Tuple(components) => {
                    let (tuple, components) = (self.program.tuple(components.len()), self.terms(components)?);
                    return self.apply(Term::Constructor(tuple, 0), components, span);
                }
                Named::Lambda { .. } => return self.lambda(id, None),
                Named::Let { parameter, value, body } => {
                    let value = self.term(*value)?;
                    return self.binding(parameter, value, *body, span);
                }
                Named::LetFunction(id, body) => {
                    let function = &names[*id];
                    let value = match (&function.parameters[..], &function.result) {
                        ([], _) => self.term(function.body)?,
                        _ => self.lambda(function.body, Some(function))?,
                    };
                    let annotation = function.result.as_deref().filter(|_| function.parameters.is_empty());
                    let local = self.local(&function.name.text, function.name.span);
                    self.functions.insert(*id, local);
                    Term::Let { local, annotation, value, body: self.term(*body)? }
                }
                Named::If { test, yes, no, conjunction } => {
                    let (test, yes, no) = (self.term(*test)?, (1, self.term(*yes)?), (0, self.term(*no)?));
                    self.conditional(test, if *conjunction { [no, yes] } else { [yes, no] })
                }
                Named::Match(subject, arms) => {
                    return self.term(*subject).and_then(|subject| self.case_analysis(subject, arms, span));
                }
                Named::Apply { head, arguments, .. } => match names[*head].term {
                    Named::Global(Value::BuiltIn(BuiltIn::Negate)) => {
                        let operands = vec![self.add(Term::Integer(0), span)?, self.term(arguments[0])?];
                        return self.apply(Term::Operator(Operator::Subtract), operands, span);
                    }
                    _ => Term::Apply(self.term(*head)?, self.terms(arguments)?),
                },
                Named::Annotated(term, ty) => Term::Annotated(self.term(*term)?, ty),
                Named::Record { data, constructor, fields } => {
                    let mut fields = fields.clone();
                    fields.sort_unstable();
                    let values = fields.iter().map(|(_, value)| self.term(*value)).collect::<Fallible<_>>()?;
                    return self.apply(Term::Constructor(self.scope.data(*data), *constructor), values, span);
                }
                Named::Field { record, label, candidates } => {
                    let (item, positions) = self.owner(candidates, label)?;
                    self.open_record(*record, item, |this, index, fields| {
                        this.add(Term::Local(fields[positions[index as usize]]), span)
                    })?
                }
                Named::Update { record, fields, candidates } => self.update(*record, fields, candidates, span)?,
            };
            self.add(term, span)
        })
    }

    fn conditional(&self, test: TermId, arms: [(u32, TermId); 2]) -> Term<'a> {
        let arms = arms.map(|(constructor, body)| Arm { constructor, fields: Vec::new(), body }).into();
        Term::Match { scrutinee: test, data: self.program.prelude.boolean, arms, otherwise: None }
    }

    /// The likeliest type with this field, and where each of its constructors has it.
    fn owner(&self, candidates: &[ItemId], label: &Name) -> Fallible<(ItemId, Vec<usize>)> {
        let owner = candidates.last().and_then(|item| Some((*item, self.names.field_positions(*item, &label.text)?)));
        owner.ok_or_else(|| names::no_owner(label).into())
    }

    fn open_record(
        &mut self,
        record: names::TermId,
        item: ItemId,
        mut then: impl FnMut(&mut Self, u32, &[LocalId]) -> Fallible<TermId>,
    ) -> Fallible<Term<'a>> {
        let (scrutinee, span, mut arms) = (self.term(record)?, self.names[record].span, Vec::new());
        for (declared, constructor) in self.names.data(item).constructors.iter().zip(0..) {
            let fields: Vec<_> = declared.labels.iter().map(|label| self.local(&label.text, span)).collect();
            arms.push(Arm { constructor, body: then(self, constructor, &fields)?, fields });
        }
        Ok(Term::Match { scrutinee, data: self.scope.data(item), arms, otherwise: None })
    }

    fn update(
        &mut self,
        record: names::TermId,
        changes: &[(Name, names::TermId)],
        candidates: &[ItemId],
        span: Span,
    ) -> Fallible<Term<'a>> {
        let owners = changes.iter().map(|(label, _)| self.owner(candidates, label)).collect::<Fallible<Vec<_>>>()?;
        let item = owners[0].0;
        self.open_record(record, item, |this, index, fields| {
            let mut values = fields.iter().map(|it| this.add(Term::Local(*it), span)).collect::<Fallible<Vec<_>>>()?;
            for ((_, positions), (_, value)) in owners.iter().zip(changes) {
                values[positions[index as usize]] = this.term(*value)?;
            }
            this.apply(Term::Constructor(this.scope.data(item), index), values, span)
        })
    }
}
