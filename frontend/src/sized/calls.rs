//! Application: of a closure, by a call of its instance, and of a boxed one, by a function that tells them apart.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::sized::{Arm, Exit, FunctionId, Operand, Operation};

use super::closures::{Closure, Code, Value};
use super::emit::{Leaves, Specialiser};
use crate::Span;
use crate::diagnostic::Fallible;
use crate::limits::Limit;
use crate::names::{Pattern, PatternKind, Term, TermId};

/// Once a function has this many copies, closures that nest three deep are boxed, lest its copies multiply.
const MANY_COPIES: usize = 64;

pub struct Instance {
    pub function: FunctionId,
    /// The instance that first called it.
    parent: Option<usize>,
    /// The outline of the closure that it returns, if that stays known.
    result: Option<Value>,
    /// Whether it was called before its result was known, which must then be boxed.
    is_reentered: bool,
    span: Span,
}

/// A function that applies a boxed closure, its first parameter, to the others. It gains an arm for each that comes.
pub struct Dispatch {
    pub function: FunctionId,
    parent: Option<usize>,
    span: Span,
}

impl Specialiser<'_> {
    pub fn apply(&mut self, mut function: Value, mut arguments: &[Value], span: Span) -> Fallible<Value> {
        while !arguments.is_empty() {
            let Value::Closure(closure) = &function else { return self.dispatch(function, arguments, span) };
            let missing = self.missing(closure);
            let (taken, rest) = arguments.split_at(missing.min(arguments.len()));
            let (parts, ty) = ([&closure.parts[..], taken].concat(), self.types.after(closure.ty, taken.len()));
            function = match taken.len() == missing {
                true => self.enter(Closure { ty, parts, ..**closure }, span)?,
                false => Value::closure(closure.code, closure.frames, ty, self.limited(parts, span)),
            };
            arguments = rest;
        }
        Ok(function)
    }

    /// How many more arguments it needs before it runs.
    fn missing(&mut self, closure: &Closure) -> usize {
        match closure.code {
            Code::Lambda(term) => self.captures(term).len() + self.lambdas(term).0.len() - closure.parts.len(),
            Code::BuiltIn(built_in, _) => super::built_ins::arity(built_in) - closure.parts.len(),
            // A fold that gives a function takes that one's arguments too, so a loop builds no chain of closures.
            _ => self.types.parameters(closure.ty).count(),
        }
    }

    /// Runs a closure that has all its arguments.
    pub fn enter(&mut self, closure: Closure, span: Span) -> Fallible<Value> {
        match closure.code {
            Code::Constructor(index) => Ok(self.construct(index, &closure.parts, closure.ty, span)),
            Code::Build(shape, index) => Ok(self.build(shape, index, &closure.parts, closure.ty, span)),
            Code::BuiltIn(built_in, own) => {
                // An operator that is applied where it stands is placed at the whole operation.
                let is_inside = own.file == span.file && span.range().contains(&(own.start as usize));
                self.built_in(built_in, &closure.parts, closure.ty, if is_inside { span } else { own })
            }
            _ => {
                let closure = self.tamed(closure, span);
                let index = self.instance(&closure, span)?;
                let (function, result) = (self.instances[index].function, self.instances[index].result.clone());
                let operands: Vec<_> = closure.parts.iter().flat_map(Value::contents).collect();
                let packed =
                    self.emit(Operation::Call(function), &operands, self.functions[function.index()].result, span);
                Ok(self.unpack(result.as_ref(), packed))
            }
        }
    }

    /// Boxes the closures that a recursion has made larger. Along any chain of calls, a function's closures must come to
    /// hold all the codes of an earlier call's (Dickson's lemma), so specialisation ends.
    fn tamed(&mut self, closure: Closure, span: Span) -> Closure {
        let outline = closure.outline();
        if closure.parts.iter().all(|part| matches!(part, Value::Plain(..))) || self.instances.contains_key(&outline) {
            return closure;
        }
        let own = codes(&outline);
        let mut callers = std::iter::successors(self.body.instance, |index| self.instances[*index].parent)
            .filter_map(|index| self.instances.get_index(index))
            .inspect(|_| self.names.effort.add(1))
            .filter(|(caller, _)| {
                (caller.code, caller.frames, caller.ty) == (closure.code, closure.frames, closure.ty)
            });
        let is_within = |earlier: FxHashMap<Code, usize>| {
            earlier != own && earlier.iter().all(|(code, count)| own.get(code).is_some_and(|own| own >= count))
        };
        let smaller = callers.find(|(caller, _)| is_within(codes(caller))).map(|(caller, _)| caller.clone());
        drop(callers);
        let is_crowded = self.copies.get(&closure.code).is_some_and(|copies| *copies >= MANY_COPIES);
        let parts = closure.parts.iter().zip(&outline.parts).enumerate().map(|(position, (part, outline))| {
            let has_grown = smaller.as_ref().is_some_and(|smaller| smaller.parts.get(position) != Some(outline));
            if has_grown || is_crowded && depth(part) >= 3 { self.boxed(part, span) } else { part.clone() }
        });
        Closure { parts: parts.collect(), ..closure }
    }

    /// The index of the instance that runs this closure. `span` places one that has no source of its own.
    pub fn instance(&mut self, closure: &Closure, span: Span) -> Fallible<usize> {
        let outline = closure.outline();
        self.names.effort.spend(4 * outline.parts.iter().flat_map(Value::nodes).count() as u64)?;
        if let Some((index, _, instance)) = self.instances.get_full_mut(&outline) {
            instance.is_reentered = true;
            return Ok(index);
        }
        Limit::FUNCTIONS.admit(self.functions.len() as u64 + 1)?;
        *self.copies.entry(closure.code).or_default() += 1;
        let (name, span) = self.describe(closure.code, span);
        let (function, parent) = (self.declare(name, span, closure.ty), self.body.instance);
        let instance = Instance { function, parent, result: None, is_reentered: false, span };
        let index = self.instances.insert_full(outline, instance).0;
        // A caller needs to know which closure comes back.
        match self.types.is_function(closure.ty) {
            true => self.define(index)?,
            false => self.waiting.push(index),
        }
        Ok(index)
    }

    fn describe(&self, code: Code, span: Span) -> (String, Span) {
        let names = self.names;
        match (self.named.get(&code), code) {
            (Some(function), _) => (names[*function].name.text.to_string(), names[*function].name.span),
            (_, Code::Lambda(term)) => {
                (format!("the function in {}", names[names[term].item].name.text), names[term].span)
            }
            (_, Code::Thunk(term)) => (format!("a case of {}", names[names[term].item].name.text), names[term].span),
            (_, Code::Fold(_, span)) => (format!("the loop in {}", self.owner(span)), span),
            _ => ("==".into(), span),
        }
    }

    fn owner(&self, span: Span) -> &str {
        self.names.effort.add(self.names.items.len() as u64 / 16);
        let holds = |own: Span| own.file == span.file && own.range().contains(&(span.start as usize));
        self.names.items.iter().find(|item| holds(item.span)).map_or("", |item| &item.name.text)
    }

    /// Writes the body of an instance.
    pub fn define(&mut self, index: usize) -> Fallible<()> {
        let Some((outline, &Instance { function, span, .. })) = self.instances.get_index(index) else { return Ok(()) };
        let outline = outline.clone();
        self.within(function, |this| {
            (this.body.frames, this.body.instance) = (outline.frames, Some(index));
            let mut parameters = Vec::new();
            let closure = outline.refilled(&mut |ty| {
                parameters.push(this.variable("", ty));
                parameters[parameters.len() - 1].into()
            });
            let mut leaves = Leaves::new();
            this.run(&closure, span, &mut leaves)?;
            this.name_contents(&closure);
            let (result, ty) = this.finish(leaves, closure.ty, !this.instances[index].is_reentered, span);
            this.instances[index].result = result;
            let function = &mut this.functions[function.index()];
            (function.parameters, function.result) = (parameters, ty);
            Ok(())
        })
    }

    fn run(&mut self, closure: &Rc<Closure>, span: Span, leaves: &mut Leaves) -> Fallible<()> {
        let (Code::Lambda(term) | Code::Thunk(term)) = closure.code else {
            return match closure.code {
                Code::Fold(shape, _) => self.fold(shape, closure, span, leaves),
                Code::EqualItems => self.equal_items(&closure.parts, span, leaves),
                _ => self.equal(&closure.parts, span, leaves),
            };
        };
        let captures = self.captures(term);
        captures.iter().zip(&closure.parts).for_each(|(local, value)| self.bind(*local, value.clone()));
        let (lambdas, body) = if closure.code == Code::Lambda(term) { self.lambdas(term) } else { (Vec::new(), term) };
        for (lambda, argument) in lambdas.into_iter().zip(&closure.parts[captures.len()..]) {
            self.destructure(lambda, argument.clone())?;
        }
        self.tail(body, leaves)
    }

    /// Names the parameters that are the contents of closures as the source names them.
    fn name_contents(&mut self, closure: &Closure) {
        let mut names = Vec::new();
        if let Code::Lambda(term) | Code::Thunk(term) = closure.code {
            names.extend(self.captures(term).iter().map(|local| self.names[*local].text.to_string()));
            names.extend(self.lambdas(term).0.into_iter().map(|lambda| self.parameter_name(lambda)));
        }
        for (position, part) in closure.parts.iter().enumerate() {
            match part {
                Value::Closure(inner) => self.name_contents(inner),
                plain => self.name(plain, names.get(position).map_or("", String::as_str)),
            }
        }
    }

    pub fn parameter_name(&self, lambda: TermId) -> String {
        let Term::Lambda { parameter, .. } = &self.names[lambda].term else { return String::new() };
        let simple = |pattern: &Pattern| match &pattern.kind {
            PatternKind::Any(Some(local)) => Some(self.names[*local].text.to_string()),
            PatternKind::Constructor(data, ..) => Some(self.names[*data].name.text.to_lowercase()),
            _ => None,
        };
        match &parameter.pattern.kind {
            PatternKind::Tuple(components) => {
                components.iter().filter_map(simple).take(4).collect::<Vec<_>>().join("_")
            }
            _ => simple(&parameter.pattern).unwrap_or_default(),
        }
    }

    fn dispatch(&mut self, boxed: Value, arguments: &[Value], span: Span) -> Fallible<Value> {
        Limit::FUNCTIONS.admit(self.functions.len() as u64 + 1)?;
        let (ty, operands) = (self.types.after(boxed.ty(), arguments.len()), [&[boxed], arguments].concat());
        let function = self.declare(format!("the stored function in {}", self.owner(span)), span, ty);
        self.functions[function.index()].parameters = self.within(function, |this| {
            let parameters: Vec<_> = operands.iter().map(|operand| this.variable("", operand.ty())).collect();
            this.body.variables[0].name = "function".into();
            this.exit(Exit::Match { subject: parameters[0], arms: Vec::new(), otherwise: None });
            Ok(parameters)
        })?;
        self.dispatches.push(Dispatch { function, parent: self.body.instance, span });
        Ok(self.emit(Operation::Call(function), &operands, ty, span))
    }

    /// Gives a dispatch the arm for a boxed closure.
    pub fn add_arm(&mut self, dispatch: usize, constructor: u32) -> Fallible<()> {
        let Dispatch { function, parent, span } = self.dispatches[dispatch];
        let own = &self.functions[function.index()];
        let arguments: Vec<_> =
            own.parameters[1..].iter().map(|it| Value::Plain((*it).into(), own.type_of(*it))).collect();
        let outline = self.boxed[constructor as usize].clone();
        self.within(function, |this| {
            let (body, mut fields) = (this.body.current, Vec::new());
            this.body.instance = parent;
            let closure = outline.refilled(&mut |ty| {
                fields.push(this.variable("", ty));
                Operand::from(fields[fields.len() - 1])
            });
            this.name_contents(&closure);
            let result = this.apply(Value::Closure(closure), &arguments, span)?;
            this.finish(vec![(this.body.current, result.clone())], result.ty(), false, span);
            if let Exit::Match { arms, .. } = &mut this.body.blocks[0].exit {
                arms.push(Arm { constructor, fields, body });
            }
            Ok(())
        })
    }
}

/// How often each code stands inside a closure.
fn codes(closure: &Closure) -> FxHashMap<Code, usize> {
    let mut counts = FxHashMap::default();
    for node in closure.parts.iter().flat_map(Value::nodes) {
        if let Value::Closure(inner) = node {
            *counts.entry(inner.code).or_default() += 1;
        }
    }
    counts
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Plain(..) => 0,
        Value::Closure(closure) => 1 + closure.parts.iter().map(depth).max().unwrap_or(0),
    }
}
