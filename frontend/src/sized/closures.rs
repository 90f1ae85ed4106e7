//! Values at compile time.

use std::collections::BTreeSet;
use std::rc::Rc;

use strc_kernel::sized::{Operand, TypeId, Variable};

use super::emit::Specialiser;
use super::types::{Frames, Mono};
use crate::Span;
use crate::limits::deep;
use crate::ml::{Head, ShapeId};
use crate::names::{self, BuiltIn, LocalId, Term, TermId};

/// A closure that would have more closures and values inside has its inner closures boxed.
const LARGEST: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// If its type is a function's, it is a boxed closure.
    Plain(Operand, Mono),
    Closure(Rc<Closure>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Closure {
    pub code: Code,
    pub frames: Frames,
    /// Its type, given the arguments that it has.
    pub ty: Mono,
    /// The values that it captured, and then those arguments.
    pub parts: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    /// A λ, with those directly under it.
    Lambda(TermId),
    /// A term that is a function of no parameters.
    Thunk(TermId),
    Constructor(u32),
    BuiltIn(BuiltIn, Span),
    /// The fold of a Church value, which is its first part. Each place has its own.
    Fold(ShapeId, Span),
    /// A constructor of a Church type.
    Build(ShapeId, u32),
    Equal,
    /// Of two arrays of one size, from an index on.
    EqualItems,
}

impl Value {
    pub fn integer(value: i64) -> Self {
        Self::Plain(Operand::Integer(value), TypeId::INTEGER)
    }

    pub fn closure(code: Code, frames: Frames, ty: Mono, parts: Vec<Self>) -> Self {
        Self::Closure(Rc::new(Closure { code, frames, ty, parts }))
    }

    pub fn ty(&self) -> Mono {
        match self {
            Self::Plain(_, ty) => *ty,
            Self::Closure(closure) => closure.ty,
        }
    }

    pub fn plain(&self) -> Operand {
        if let Self::Plain(operand, _) = self { *operand } else { unreachable!("only a function is a closure") }
    }

    pub fn variable(&self) -> Variable {
        self.plain().variable().expect("only an Int is a constant")
    }

    /// It and everything inside it, each closure before its parts.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            if let Self::Closure(closure) = node {
                pending.extend(closure.parts.iter().rev());
            }
            Some(node)
        })
    }

    /// What exists of it at run time.
    pub fn contents(&self) -> Vec<Self> {
        self.nodes().filter(|node| matches!(node, Self::Plain(..))).cloned().collect()
    }

    /// The same with other contents.
    pub fn refilled(&self, fill: &mut impl FnMut(Mono) -> Operand) -> Self {
        match self {
            Self::Plain(_, ty) => Self::Plain(fill(*ty), *ty),
            Self::Closure(closure) => Self::Closure(closure.refilled(fill)),
        }
    }

    /// What is known of it at compile time.
    pub fn outline(&self) -> Self {
        self.refilled(&mut |_| Operand::Integer(0))
    }
}

impl Closure {
    pub fn refilled(&self, fill: &mut impl FnMut(Mono) -> Operand) -> Rc<Self> {
        Rc::new(Self { parts: self.parts.iter().map(|part| part.refilled(fill)).collect(), ..*self })
    }

    pub fn outline(&self) -> Rc<Self> {
        self.refilled(&mut |_| Operand::Integer(0))
    }
}

impl Specialiser<'_> {
    /// A value as it exists at run time. A closure is boxed, as a constructor that `flow` will renumber.
    pub fn operand(&mut self, value: &Value, span: Span) -> Operand {
        let Value::Closure(closure) = value else { return value.plain() };
        let parts: Vec<_> = closure.parts.iter().map(|part| self.boxed(part, span)).collect();
        let closure = Closure { parts, ..**closure };
        let constructor = self.boxed.insert_full(closure.outline()).0 as u32;
        self.construct(constructor, &closure.parts, closure.ty, span).plain()
    }

    pub fn boxed(&mut self, value: &Value, span: Span) -> Value {
        Value::Plain(self.operand(value, span), value.ty())
    }

    /// The parts of a new closure, which must not be too large.
    pub fn limited(&mut self, parts: Vec<Value>, span: Span) -> Vec<Value> {
        let inner = parts.iter().filter(|part| matches!(part, Value::Closure(_))).flat_map(Value::nodes).count();
        self.names.effort.add((parts.len() + inner) as u64);
        if inner > LARGEST { parts.iter().map(|part| self.boxed(part, span)).collect() } else { parts }
    }

    /// The contents of a closure, as one value.
    pub fn pack(&mut self, value: &Value, span: Span) -> Value {
        match &value.contents()[..] {
            [] => Value::integer(0),
            [only] => only.clone(),
            contents => {
                let ty = self.types.add(Head::Tuple, contents.iter().map(Value::ty).collect::<Vec<_>>());
                self.construct(0, contents, ty, span)
            }
        }
    }

    pub fn unpack(&mut self, outline: Option<&Value>, packed: Value) -> Value {
        let Some(outline) = outline else { return packed };
        let mut contents = if outline.contents().len() > 1 { self.open(&packed) } else { vec![packed] }.into_iter();
        outline.refilled(&mut |_| contents.next().map_or(Operand::Integer(0), |value| value.plain()))
    }

    /// The code that gives the value of a term.
    pub fn code_of(&self, mut term: TermId) -> Code {
        loop {
            match self.names[term].term {
                _ if self.typing.coercions.contains_key(&term) => return Code::Thunk(term),
                Term::Annotated(inner, _) => term = inner,
                Term::Lambda { .. } => return Code::Lambda(term),
                _ => return Code::Thunk(term),
            }
        }
    }

    /// A λ and those directly under it, and the body of the last.
    pub fn lambdas(&self, first: TermId) -> (Vec<TermId>, TermId) {
        let (mut lambdas, mut next, mut rest) = (Vec::new(), Code::Lambda(first), first);
        while let Code::Lambda(lambda) = next
            && let Term::Lambda { body, .. } = self.names[lambda].term
        {
            lambdas.push(lambda);
            (next, rest) = (self.code_of(body), body);
        }
        self.names.effort.add(lambdas.len() as u64);
        (lambdas, rest)
    }

    /// The variables that a term takes from around it, with those of the local functions that it mentions.
    pub fn captures(&mut self, term: TermId) -> Rc<[LocalId]> {
        if let Some(known) = self.captures.get(&term) {
            return known.clone();
        }
        let (names, mut captured) = (self.names, BTreeSet::new());
        let (inside, span) = (names[term].first..=term, names[term].span);
        names.effort.add(names.size(term) as u64);
        for node in &names.terms[inside.start().index()..=term.index()] {
            match node.term {
                Term::Local(local) => _ = captured.insert(local),
                Term::Global(names::Value::Function(id))
                    if names[id].depth > 0 && !inside.contains(&names[id].body) =>
                {
                    captured.extend(deep(|| self.captures(names[id].body)).iter());
                }
                _ => {}
            }
        }
        let is_outside = |local: &LocalId| !span.range().contains(&(names[*local].span.start as usize));
        self.captures.entry(term).or_insert(captured.into_iter().filter(is_outside).collect()).clone()
    }

    /// A closure of a λ or a thunk, with what it captures from here.
    pub fn capture(&mut self, code: Code, frames: Frames, ty: Mono, span: Span) -> Closure {
        let (Code::Lambda(term) | Code::Thunk(term)) = code else { unreachable!("only a term captures") };
        let parts = self.captures(term).iter().map(|local| self.body.locals[local].clone()).collect();
        Closure { code, frames, ty, parts: self.limited(parts, span) }
    }
}
