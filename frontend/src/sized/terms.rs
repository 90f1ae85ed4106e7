//! Terms, from left to right.

use strc_kernel::sized::{Operation, Primitive, TypeId};

use super::closures::{Closure, Code, Value};
use super::emit::{Leaves, Specialiser};
use super::types::{Frames, Mono};
use crate::Span;
use crate::diagnostic::Fallible;
use crate::limits::deep;
use crate::ml::{Coercion, Head, Ty};
use crate::names::{self, BuiltIn, FunctionId, Term, TermId};
use crate::syntax::tree::Name;

impl Specialiser<'_> {
    pub fn mono(&mut self, ty: Ty) -> Mono {
        self.types.of(ty, self.body.frames)
    }

    /// Its own type, before any coercion.
    pub fn type_of(&mut self, term: TermId) -> Mono {
        self.mono(self.typing.terms[term.index()])
    }

    pub fn values(&mut self, terms: &[TermId]) -> Fallible<Vec<Value>> {
        terms.iter().map(|term| self.value(*term)).collect()
    }

    pub fn value(&mut self, term: TermId) -> Fallible<Value> {
        self.names.effort.spend(1)?;
        let (value, span) = (deep(|| self.own_value(term))?, self.names[term].span);
        match self.typing.coercions.get(&term) {
            None => Ok(value),
            Some(&Coercion::Fold(shape, ty)) => {
                Ok(Value::closure(Code::Fold(shape, span), Frames::default(), self.mono(ty), vec![value]))
            }
            Some(&Coercion::Build(shape, _)) => self.on_constructors(value, shape, span),
        }
    }

    /// Writes a term whose paths need not join.
    pub fn tail(&mut self, term: TermId, leaves: &mut Leaves) -> Fallible<()> {
        if self.typing.coercions.contains_key(&term) {
            return self.value(term).map(|value| self.leaf(value, leaves));
        }
        deep(|| self.own_tail(term, leaves))
    }

    fn own_tail(&mut self, term: TermId, leaves: &mut Leaves) -> Fallible<()> {
        let (names, span) = (self.names, self.names[term].span);
        match &names[term].term {
            Term::Annotated(inner, _) | Term::LetFunction(_, inner) => self.tail(*inner, leaves),
            Term::Let { value, body, .. } => self.case_analysis(term, *value, &[*body], leaves),
            Term::Match(subject, arms) => {
                self.case_analysis(term, *subject, &arms.iter().map(|(_, body)| *body).collect::<Vec<_>>(), leaves)
            }
            Term::If { test, yes, no, .. } => self.conditional(*test, [*no, *yes], leaves),
            Term::Field { record, label, .. } => {
                let record = self.value(*record)?;
                let positions = self.positions(&record, label);
                self.each_constructor(&record, |this, index, fields| {
                    let field = &fields[positions[index as usize]];
                    this.name(field, &label.text);
                    this.leaf(field.clone(), leaves);
                    Ok(())
                })
            }
            Term::Update { record, fields, .. } => {
                let record = self.value(*record)?;
                let change =
                    |(label, value): &(Name, TermId)| Ok((self.positions(&record, label), self.value(*value)?));
                let changes = fields.iter().map(change).collect::<Fallible<Vec<_>>>()?;
                self.each_constructor(&record, |this, index, mut fields| {
                    changes.iter().for_each(|(positions, value)| fields[positions[index as usize]] = value.clone());
                    let changed = this.construct(index, &fields, record.ty(), span);
                    this.leaf(changed, leaves);
                    Ok(())
                })
            }
            Term::Apply { head, arguments, .. }
                if arguments.len() == 1 && self.as_built_in(*head) == Some(BuiltIn::Fail) =>
            {
                self.value(arguments[0]).map(|message| self.fail(&message, span))
            }
            _ if self.is_test(term) => self.test(term, &mut |this, holds| this.boolean_leaf(holds, span, leaves)),
            _ => self.own_value(term).map(|value| self.leaf(value, leaves)),
        }
    }

    fn own_value(&mut self, term: TermId) -> Fallible<Value> {
        let (names, span) = (self.names, self.names[term].span);
        if let Term::Local(local) = names[term].term {
            return Ok(self.body.locals[&local].clone());
        }
        let ty = self.type_of(term);
        Ok(match &names[term].term {
            Term::Integer(value) => Value::integer(*value),
            Term::Float(value) => self.emit(Operation::Float(value.to_bits() as i64), &[], TypeId::FLOAT, span),
            Term::Text(bytes) if ty == TypeId::TEXT => self.text(bytes, span),
            Term::Text(bytes) => {
                self.list(bytes.iter().map(|byte| Value::integer((*byte).into())).collect(), ty, span)?
            }
            Term::List(items) => self.values(items).and_then(|items| self.list(items, ty, span))?,
            Term::Tuple(components) => self.values(components).map(|fields| self.construct(0, &fields, ty, span))?,
            Term::Record { constructor, fields, .. } => {
                let mut values = vec![Value::integer(0); fields.len()];
                for (position, value) in fields {
                    values[*position] = self.value(*value)?;
                }
                self.construct(*constructor, &values, ty, span)
            }
            Term::Lambda { .. } => Value::Closure(self.capture(Code::Lambda(term), self.body.frames, ty, span).into()),
            &Term::Global(names::Value::Function(function)) => {
                let arguments =
                    self.typing.instances.get(&term).map(|all| all.iter().map(|ty| self.mono(*ty)).collect());
                let frames = self.types.frames(self.body.frames, names[function].depth, arguments);
                self.function(function, frames, ty, span)?
            }
            &Term::Global(names::Value::Constructor(_, index)) => self.constant(Code::Constructor(index), ty, span)?,
            &Term::Global(names::Value::BuiltIn(built_in)) => self.constant(Code::BuiltIn(built_in, span), ty, span)?,
            Term::Apply { head, arguments, piped } => self.application(term, *head, arguments, *piped)?,
            Term::Error | Term::Local(_) => unreachable!("a program with an error is not specialised"),
            _ => self.joined(ty, span, |this, leaves| this.own_tail(term, leaves))?,
        })
    }

    /// A constructor or a built-in function, which runs at once if it takes no argument.
    pub fn constant(&mut self, code: Code, ty: Mono, span: Span) -> Fallible<Value> {
        let closure = Closure { code, frames: Frames::default(), ty, parts: Vec::new() };
        if self.types.is_function(ty) { Ok(Value::Closure(closure.into())) } else { self.enter(closure, span) }
    }

    /// The value of a named function. One with no parameters is computed at each use.
    pub fn function(&mut self, function: FunctionId, frames: Frames, ty: Mono, span: Span) -> Fallible<Value> {
        let code = self.code_of(self.names[function].body);
        self.named.insert(code, function);
        let closure = self.capture(code, frames, ty, span);
        let Code::Thunk(body) = code else { return Ok(Value::Closure(closure.into())) };
        if self.names.size(body) > 1 || matches!(self.names[body].term, Term::Global(names::Value::Function(_))) {
            return self.enter(closure, span);
        }
        // A literal stands for itself.
        let outer = std::mem::replace(&mut self.body.frames, frames);
        let value = self.value(body);
        self.body.frames = outer;
        value
    }

    fn application(&mut self, term: TermId, head: TermId, arguments: &[TermId], piped: bool) -> Fallible<Value> {
        let span = self.names[term].span;
        let (written, handed) = arguments.split_at(arguments.len() - usize::from(piped));
        let (handed, mut function) = (self.values(handed)?, self.value(head)?);
        let arguments = [self.values(written)?, handed].concat();
        // A stage of a pipeline is placed at itself, and not at all that comes before it.
        let span = if piped { self.names[head].span.to(span) } else { span };
        let mut done = 0;
        for position in 0..arguments.len() {
            if let Some(&(shape, ty)) = self.typing.folds.get(&(term, position)) {
                let value = self.apply(function, &arguments[done..position], span)?;
                function = Value::closure(Code::Fold(shape, span), Frames::default(), self.mono(ty), vec![value]);
                done = position;
            }
        }
        self.apply(function, &arguments[done..], span)
    }

    fn list(&mut self, items: Vec<Value>, ty: Mono, span: Span) -> Fallible<Value> {
        if self.types.head(ty) == Head::Array {
            let empty = self.primitive(Primitive::ArrayEmpty, &[], ty, span);
            return Ok(items
                .into_iter()
                .fold(empty, |array, item| self.primitive(Primitive::ArrayPush, &[array, item], ty, span)));
        }
        items.into_iter().try_rfold(self.construct(0, &[], ty, span), |rest, item| {
            self.names.effort.spend(1).map(|()| self.construct(1, &[item, rest], ty, span))
        })
    }

    fn positions(&self, record: &Value, label: &Name) -> Vec<usize> {
        let Head::Data(item) = self.types.head(record.ty()) else { unreachable!("only data has fields") };
        self.names.field_positions(item, &label.text).unwrap_or_default()
    }

    pub fn as_built_in(&self, term: TermId) -> Option<BuiltIn> {
        if let Term::Global(names::Value::BuiltIn(built_in)) = self.names[term].term { Some(built_in) } else { None }
    }
}
