//! The meaning of a source, straight from its syntax: strict, left to right, with closures and with arrays as values.
//!
//! It shares only the parser with the compiler. It knows the few library functions that generated programs use.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::rc::Rc;

use strc_frontend::syntax::tree::*;
use strc_kernel::Operator;
use strc_sizes::reference::{self, Cause};

#[derive(Clone)]
enum Value<'a> {
    Integer(i64),
    Float(f64),
    Text(Rc<[u8]>),
    Array(Rc<[Value<'a>]>),
    Data(u32, Rc<[Value<'a>]>),
    /// With the arguments that it has so far.
    Function(Code<'a>, Rc<[Value<'a>]>),
}

#[derive(Clone)]
enum Code<'a> {
    /// It may have a name by which it calls itself.
    Closure(&'a [Parameter], &'a Term, Scope<'a>, Option<&'a str>),
    Constructor(u32, usize),
    Library(&'a str, usize),
}

#[derive(Clone, Default)]
struct Scope<'a>(Option<Rc<(&'a str, Value<'a>, Scope<'a>)>>);

impl<'a> Scope<'a> {
    fn with(&self, name: &'a str, value: Value<'a>) -> Self {
        Self(Some(Rc::new((name, value, self.clone()))))
    }

    fn find(&self, name: &str) -> Option<&Value<'a>> {
        let mut entries = std::iter::successors(self.0.as_deref(), |entry| entry.2.0.as_deref());
        entries.find(|entry| entry.0 == name).map(|entry| &entry.1)
    }
}

type Ended<'a> = Result<Value<'a>, Cause>;

pub struct Interpreter<'a> {
    definitions: HashMap<&'a str, &'a Function>,
    /// The number of each, and how many fields it has.
    constructors: HashMap<&'a str, (u32, usize)>,
    labels: HashMap<&'a str, usize>,
    fuel: u64,
}

fn data(constructor: u32, fields: Vec<Value>) -> Value {
    Value::Data(constructor, fields.into())
}

fn boolean<'a>(truth: bool) -> Value<'a> {
    data(truth.into(), Vec::new())
}

impl<'a> Value<'a> {
    fn new(value: &reference::Value) -> Self {
        let items = value.items().iter().map(Self::new).collect();
        match value {
            reference::Value::Integer(value) => Self::Integer(*value),
            reference::Value::Float(value) => Self::Float(*value),
            reference::Value::Text(bytes) => Self::Text(bytes.clone()),
            reference::Value::Array(_) => Self::Array(items),
            reference::Value::Data(constructor, _) => Self::Data(*constructor, items),
        }
    }

    fn items(&self) -> &[Self] {
        if let Self::Array(items) | Self::Data(_, items) = self { items } else { &[] }
    }

    fn is_true(&self) -> bool {
        matches!(self, Self::Data(1, _))
    }
}

impl<'a> Interpreter<'a> {
    pub fn new(file: &'a File) -> Self {
        let constructors = [("False", (0, 0)), ("True", (1, 0)), ("None", (0, 0)), ("Some", (1, 1))].into();
        let mut this = Self { definitions: HashMap::new(), constructors, labels: HashMap::new(), fuel: 0 };
        for item in &file.items {
            match &item.kind {
                ItemKind::Definition(function) => _ = this.definitions.insert(&function.name.text, function),
                ItemKind::Data(data) => {
                    for (number, constructor) in (0..).zip(&data.constructors) {
                        this.constructors.insert(&constructor.name.text, (number, constructor.fields.len()));
                        this.labels.extend(constructor.labels.iter().map(|label| &*label.text).zip(0..));
                    }
                }
                _ => {}
            }
        }
        this
    }

    /// Its fuel is its own, and no count of steps.
    pub fn run(&mut self, arguments: &[reference::Value], fuel: u64) -> Result<reference::Value, Cause> {
        self.fuel = fuel;
        let main = self.name("main", &Scope::default())?;
        let result = arguments.iter().try_fold(main, |main, argument| self.apply(main, Value::new(argument)))?;
        self.export(&result)
    }

    fn spend(&mut self, work: usize) -> Result<(), Cause> {
        self.fuel = self.fuel.checked_sub(work as u64).ok_or(Cause::OutOfSteps)?;
        Ok(())
    }

    fn export(&mut self, value: &Value) -> Result<reference::Value, Cause> {
        self.spend(1)?;
        let items = value.items().iter().map(|item| self.export(item)).collect::<Result<_, _>>()?;
        Ok(match value {
            Value::Integer(value) => reference::Value::Integer(*value),
            Value::Float(value) => reference::Value::Float(*value),
            Value::Text(bytes) => reference::Value::Text(bytes.clone()),
            Value::Array(_) => reference::Value::array(items),
            Value::Data(constructor, _) => reference::Value::data(*constructor, items),
            Value::Function(..) => panic!("a result is data"),
        })
    }

    fn name(&mut self, name: &'a str, scope: &Scope<'a>) -> Ended<'a> {
        if let Some(value) = scope.find(name) {
            return Ok(value.clone());
        }
        if let Some((record, label)) = name.split_once('.').and_then(|(head, label)| Some((scope.find(head)?, label))) {
            return Ok(record.items()[self.labels[label]].clone());
        }
        let code = match (self.definitions.get(name), self.constructors.get(name), name) {
            (Some(function), ..) => Code::Closure(&function.parameters, &function.body, Scope::default(), None),
            (_, Some(&(number, fields)), _) => Code::Constructor(number, fields),
            (.., "array.empty") => Code::Library(name, 0),
            (.., "fail" | "array.size" | "text.size") => Code::Library(name, 1),
            (.., "array.set" | "array.exchange" | "text.slice") => Code::Library(name, 3),
            _ => Code::Library(name, 2),
        };
        self.enter(code, Vec::new())
    }

    fn apply(&mut self, function: Value<'a>, argument: Value<'a>) -> Ended<'a> {
        let Value::Function(code, given) = function else { panic!("only a function is applied") };
        self.enter(code, [&given[..], &[argument]].concat())
    }

    /// Runs the code if it has all its arguments.
    fn enter(&mut self, code: Code<'a>, arguments: Vec<Value<'a>>) -> Ended<'a> {
        match &code {
            Code::Constructor(number, fields) if *fields == arguments.len() => Ok(data(*number, arguments)),
            Code::Library(name, arity) if *arity == arguments.len() => self.library(name, &arguments),
            Code::Closure(parameters, body, scope, name) if parameters.len() == arguments.len() => {
                let scope =
                    name.map_or(scope.clone(), |name| scope.with(name, Value::Function(code.clone(), [].into())));
                let patterns = parameters.iter().map(|parameter| &parameter.pattern);
                self.term(body, &self.fit_all(patterns, &arguments, scope).expect("a parameter always fits"))
            }
            _ => Ok(Value::Function(code, arguments.into())),
        }
    }

    fn library(&mut self, name: &str, arguments: &[Value<'a>]) -> Ended<'a> {
        use Value::{Array, Integer, Text};
        let below = |index: &i64, end: usize| usize::try_from(*index).ok().filter(|it| *it < end).ok_or(Cause::Range);
        Ok(match (name, arguments) {
            ("fail", [Text(why)]) => return Err(Cause::Fail(why.to_vec())),
            ("band", [Integer(a), Integer(b)]) => Integer(a & b),
            ("bor", [Integer(a), Integer(b)]) => Integer(a | b),
            ("bxor", [Integer(a), Integer(b)]) => Integer(a ^ b),
            ("shl", [Integer(a), Integer(b)]) => Integer(a << (b & 63)),
            ("shr", [Integer(a), Integer(b)]) => Integer((*a as u64 >> (b & 63)) as i64),
            ("array.empty", []) => Array([].into()),
            ("array.size", [Array(items)]) => Integer(items.len() as i64),
            ("array.get", [Array(items), Integer(index)]) => items[below(index, items.len())?].clone(),
            ("array.make", [Integer(size), item]) => {
                self.spend(below(size, usize::MAX)?)?;
                Array(vec![item.clone(); *size as usize].into())
            }
            ("array.push", [Array(items), item]) => {
                self.spend(items.len() / 8)?;
                Array(items.iter().chain([item]).cloned().collect())
            }
            ("array.set" | "array.exchange", [Array(items), Integer(index), item]) => {
                self.spend(items.len() / 8)?;
                let mut new = items.to_vec();
                let old = std::mem::replace(&mut new[below(index, items.len())?], item.clone());
                if name == "array.set" { Array(new.into()) } else { data(0, vec![old, Array(new.into())]) }
            }
            ("text.size", [Text(text)]) => Integer(text.len() as i64),
            ("text.at", [Text(text), Integer(index)]) => Integer(text[below(index, text.len())?].into()),
            ("text.compare", [Text(a), Text(b)]) => Integer(a.cmp(b) as i64),
            ("text.slice", [Text(text), Integer(from), Integer(to)]) => {
                let to = below(to, text.len() + 1)?;
                Text(text[below(from, to + 1)?..to].into())
            }
            ("text.append", [Text(a), Text(b)]) => {
                self.spend(a.len() + b.len())?;
                Text([&a[..], b].concat().into())
            }
            _ => panic!("the interpreter does not know `{name}`"),
        })
    }

    fn terms(&mut self, terms: &'a [Term], scope: &Scope<'a>) -> Result<Vec<Value<'a>>, Cause> {
        terms.iter().map(|term| self.term(term, scope)).collect()
    }

    fn term(&mut self, term: &'a Term, scope: &Scope<'a>) -> Ended<'a> {
        self.spend(1)?;
        let closure = |parameters, body, name| Code::Closure(parameters, body, scope.clone(), name);
        match &term.kind {
            TermKind::Name(name) => self.name(&name.text, scope),
            TermKind::Integer(value) => Ok(Value::Integer(*value)),
            TermKind::Float(value) => Ok(Value::Float(*value)),
            TermKind::Text(bytes) => Ok(Value::Text(bytes.clone())),
            TermKind::Tuple(parts) => Ok(data(0, self.terms(parts, scope)?)),
            TermKind::List(items) => Ok(self
                .terms(items, scope)?
                .into_iter()
                .rfold(data(0, Vec::new()), |rest, item| data(1, vec![item, rest]))),
            TermKind::Parenthesized(inner) | TermKind::Annotated(inner, _) => self.term(inner, scope),
            TermKind::Lambda(parameters, body) => self.enter(closure(parameters, body, None), Vec::new()),
            TermKind::Let(parameter, value, body) => {
                let value = self.term(value, scope)?;
                self.term(body, &self.fit(&parameter.pattern, &value, scope.clone()).expect("a `let` always fits"))
            }
            TermKind::LetFunction { recursive, function, body } => {
                let name = &*function.name.text;
                let code = closure(&function.parameters, &function.body, recursive.then_some(name));
                self.term(body, &scope.with(name, Value::Function(code, [].into())))
            }
            TermKind::If(parts) => {
                let holds = self.term(&parts[0], scope)?.is_true();
                self.term(&parts[if holds { 1 } else { 2 }], scope)
            }
            TermKind::Match(subject, arms) => {
                let subject = self.term(subject, scope)?;
                let fitting = arms.iter().find_map(|arm| Some((arm, self.fit(&arm.pattern, &subject, scope.clone())?)));
                fitting.map(|(arm, scope)| self.term(&arm.body, &scope)).expect("some arm fits")
            }
            TermKind::Apply(function, arguments) => {
                arguments.iter().try_fold(self.term(function, scope)?, |function, argument| {
                    self.term(argument, scope).and_then(|argument| self.apply(function, argument))
                })
            }
            TermKind::Negate(inner) => Ok(match self.term(inner, scope)? {
                Value::Float(value) => Value::Float(-value),
                value => self.operate(Operator::Subtract, &Value::Integer(0), &value)?,
            }),
            TermKind::Infix(first, others) => self.infix(first, others, scope),
            TermKind::Record(name, fields) => {
                let (number, count) = self.constructors[&*name.text];
                self.update(number, vec![Value::Integer(0); count], fields, scope)
            }
            TermKind::Update(record, fields) => {
                let old = self.term(record, scope)?.items().to_vec();
                self.update(0, old, fields, scope)
            }
            TermKind::Fields(record, labels) => {
                let record = self.term(record, scope)?;
                Ok(labels.iter().fold(record, |record, label| record.items()[self.labels[&*label.text]].clone()))
            }
            TermKind::Operator(_) => panic!("no generated program has a bare operator"),
        }
    }

    fn update(
        &mut self,
        number: u32,
        mut all: Vec<Value<'a>>,
        fields: &'a [(Name, Option<Term>)],
        scope: &Scope<'a>,
    ) -> Ended<'a> {
        for (label, term) in fields {
            all[self.labels[&*label.text]] = self.term(term.as_ref().expect("each field has a term"), scope)?;
        }
        Ok(data(number, all))
    }

    fn infix(
        &mut self,
        first: &'a Term,
        others: &'a [(Infix, strc_frontend::Span, Term)],
        scope: &Scope<'a>,
    ) -> Ended<'a> {
        let mut left = self.term(first, scope)?;
        for (position, (infix, _, term)) in others.iter().enumerate() {
            left = match infix {
                Infix::Cons => return Ok(data(1, vec![left, self.infix(term, &others[position + 1..], scope)?])),
                Infix::And | Infix::Or if left.is_true() == (*infix == Infix::Or) => left,
                Infix::And | Infix::Or => self.term(term, scope)?,
                Infix::Pipe => self.term(term, scope).and_then(|function| self.apply(function, left))?,
                Infix::Operator(operator) => {
                    self.term(term, scope).and_then(|right| self.operate(*operator, &left, &right))?
                }
            };
        }
        Ok(left)
    }

    fn operate(&mut self, operator: Operator, left: &Value, right: &Value) -> Ended<'a> {
        use Operator::*;
        use Value::{Float, Integer};
        Ok(match (operator, left, right) {
            (Add, Integer(a), Integer(b)) => Integer(a.wrapping_add(*b)),
            (Subtract, Integer(a), Integer(b)) => Integer(a.wrapping_sub(*b)),
            (Multiply, Integer(a), Integer(b)) => Integer(a.wrapping_mul(*b)),
            (Divide, Integer(a), Integer(b)) => Integer(if *b == 0 { 0 } else { a.wrapping_div(*b) }),
            (Remainder, Integer(a), Integer(b)) => Integer(if *b == 0 { *a } else { a.wrapping_rem(*b) }),
            (Add, Float(a), Float(b)) => Float(a + b),
            (Subtract, Float(a), Float(b)) => Float(a - b),
            (Multiply, Float(a), Float(b)) => Float(a * b),
            (Divide, Float(a), Float(b)) => Float(a / b),
            _ => boolean(match (operator, self.compare(left, right)?) {
                (_, None) => operator == NotEqual,
                (Equal, Some(order)) => order.is_eq(),
                (NotEqual, Some(order)) => order.is_ne(),
                (Less, Some(order)) => order.is_lt(),
                (LessOrEqual, Some(order)) => order.is_le(),
                (Greater, Some(order)) => order.is_gt(),
                (_, Some(order)) => order.is_ge(),
            }),
        })
    }

    /// Data that differs has no order.
    fn compare(&mut self, left: &Value, right: &Value) -> Result<Option<Ordering>, Cause> {
        self.spend(1)?;
        match (left, right) {
            (Value::Integer(a), Value::Integer(b)) => return Ok(a.partial_cmp(b)),
            (Value::Float(a), Value::Float(b)) => return Ok(a.partial_cmp(b)),
            (Value::Text(a), Value::Text(b)) => return Ok(a.partial_cmp(b)),
            (Value::Data(a, _), Value::Data(b, _)) if a != b => return Ok(None),
            _ if left.items().len() != right.items().len() => return Ok(None),
            _ => {}
        }
        for (left, right) in left.items().iter().zip(right.items()) {
            if self.compare(left, right)? != Some(Ordering::Equal) {
                return Ok(None);
            }
        }
        Ok(Some(Ordering::Equal))
    }

    fn fit_all(
        &self,
        patterns: impl IntoIterator<Item = &'a Pattern>,
        values: &[Value<'a>],
        scope: Scope<'a>,
    ) -> Option<Scope<'a>> {
        patterns.into_iter().zip(values).try_fold(scope, |scope, (pattern, value)| self.fit(pattern, value, scope))
    }

    fn fit(&self, pattern: &'a Pattern, value: &Value<'a>, scope: Scope<'a>) -> Option<Scope<'a>> {
        let is = |name: &Name| matches!(value, Value::Data(number, _) if *number == self.constructors[&*name.text].0);
        let front = |items: &'a [Pattern], scope| {
            items.iter().try_fold((value, scope), |(list, scope), pattern| {
                let [item, rest] = list.items() else { return None };
                Some((rest, self.fit(pattern, item, scope)?))
            })
        };
        match &pattern.kind {
            PatternKind::Wildcard => Some(scope),
            PatternKind::Name(name) | PatternKind::Constructor(name, _)
                if !self.constructors.contains_key(&*name.text) =>
            {
                Some(scope.with(&name.text, value.clone()))
            }
            PatternKind::Name(name) => is(name).then_some(scope),
            PatternKind::Constructor(name, fields) => is(name).then(|| self.fit_all(fields, value.items(), scope))?,
            PatternKind::Tuple(parts) => self.fit_all(parts, value.items(), scope),
            PatternKind::Record(_, fields) => fields.iter().try_fold(scope, |scope, (label, pattern)| {
                self.fit(pattern.as_ref()?, &value.items()[self.labels[&*label.text]], scope)
            }),
            PatternKind::List(items) => {
                front(items, scope).and_then(|(rest, scope)| rest.items().is_empty().then_some(scope))
            }
            PatternKind::Cons(items, last) => front(items, scope).and_then(|(rest, scope)| self.fit(last, rest, scope)),
            PatternKind::Integer(wanted) => matches!(value, Value::Integer(own) if own == wanted).then_some(scope),
            PatternKind::Text(wanted) => matches!(value, Value::Text(own) if own == wanted).then_some(scope),
        }
    }
}
