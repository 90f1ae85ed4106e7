//! A seeded generator of programs, most of them well typed.
//!
//! It builds a term of a wanted type from the variables in scope. It keeps to the discipline that inference will
//! check: a linear variable is used once on each path, and never inside an argument that may be copied. It does not
//! follow strata or grades, and now and then it breaks the discipline on purpose, so some programs must be refused.

mod build;
mod calls;
mod consume;
mod scope;
mod types;

use std::collections::HashSet;

use fastrand::Rng;

pub use self::build::EDGES;
use self::scope::Variable;
use self::types::{Type, Use};

const LIBRARY: &str = include_str!("library.str");

/// A source and the module `helper`, which it may import.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub main: String,
    pub helper: String,
}

impl Sources {
    /// The same program in one file.
    pub fn joined(&self) -> String {
        self.main.replace("import helper", &self.helper)
    }
}

#[derive(Clone)]
struct Definition {
    name: String,
    /// If there is a type variable, the first parameter has that type.
    parameters: Vec<(Type, Use)>,
    result: Type,
}

struct Generator {
    rng: Rng,
    /// Whether to stay within STR, with no data.
    pure: bool,
    /// Whether it may use a linear variable as if it were shared.
    reckless: bool,
    /// Whether [`Type::Parameter`] is in scope.
    polymorphic: bool,
    definitions: Vec<Definition>,
    scope: Vec<Variable>,
    /// The linear variables before this one lie outside a stratum.
    floor: usize,
    names: usize,
}

pub fn generate(rng: &mut Rng) -> Sources {
    let (pure, reckless) = (rng.u8(..6) == 0, rng.u8(..8) == 0);
    let (definitions, scope) = (Vec::new(), Vec::new());
    let mut generator =
        Generator { rng: rng.fork(), pure, reckless, polymorphic: false, definitions, scope, floor: 0, names: 0 };
    let mut items: Vec<_> = (0..rng.usize(..3)).map(|_| generator.definition()).collect();
    items.push(generator.main());
    let own = items.join(" ");
    let mut named: HashSet<_> = words(&own).collect();
    for item in LIBRARY.lines().rev().filter(|line| !line.starts_with("--")) {
        if declared(item).any(|name| named.contains(name)) {
            named.extend(words(item));
            items.insert(0, item.into());
        }
    }
    match items.split_at(if rng.u8(..8) == 0 { rng.usize(..items.len()) } else { 0 }) {
        ([], main) => Sources { main: main.join("\n"), helper: String::new() },
        (helper, main) => Sources { main: format!("import helper\n{}", main.join("\n")), helper: helper.join("\n") },
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// The name of an item of the library, and those of its constructors.
fn declared(item: &str) -> impl Iterator<Item = &str> {
    let constructors = item.split(['=', '|']).skip(1).filter(|_| item.starts_with("data"));
    words(item).nth(1).into_iter().chain(constructors.filter_map(|constructor| words(constructor).next()))
}

impl Generator {
    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    fn any_type(&mut self) -> Type {
        // Types that are at hand make terms that fit together.
        if let Some(variable) = self.pick(|variable| variable.ty.written().is_some()).filter(|_| self.one_in(3)) {
            return self.scope[variable].ty.clone();
        }
        let (pure, polymorphic, depth) = (self.pure, self.polymorphic, self.rng.u32(1..=2));
        Type::any(&mut self.rng, depth, pure, &|rng| match () {
            () if polymorphic && rng.bool() => Type::Parameter,
            () if pure => Type::Church("Bit", Vec::new()),
            () => Type::scalar(rng, 0),
        })
    }

    fn any_use(&mut self) -> Use {
        if self.rng.bool() { Use::Shared } else { Use::Linear }
    }

    fn definition(&mut self) -> String {
        self.polymorphic = self.one_in(3);
        let mut parameters = Vec::from_iter(self.polymorphic.then_some((Type::Parameter, Use::Shared)));
        parameters.extend((0..self.rng.u8(..3)).map(|_| (self.any_type(), self.any_use())));
        let (name, result) = (format!("d{}", self.definitions.len()), self.any_type());
        let ty = parameters
            .iter()
            .rev()
            .fold(result.clone(), |to, (from, how)| Type::Function(from.clone().into(), *how, to.into()));
        let size = self.rng.usize(3..12);
        let body = self.lambda(&parameters, false, |this| this.term(&result, size));
        self.polymorphic = false;
        self.definitions.push(Definition { name: name.clone(), parameters, result });
        format!("def {name} : {} = {body}", ty.written().unwrap())
    }

    fn main(&mut self) -> String {
        let mut header = String::from("def main");
        for _ in 0..self.rng.u8(1..=3) {
            let ty = self.input();
            let written =
                if ty == Type::Nat && self.one_in(20) { "{Nat[1], Nat[2]}".into() } else { self.presented(&ty) };
            header += &format!(" ({} : {written})", self.bind(ty, Use::Shared));
        }
        let result = if self.pure || self.one_in(4) { self.input() } else { Type::printable(&mut self.rng, 2) };
        let size = self.rng.usize(4..28);
        format!("{header} : {} = {}", self.presented(&result), self.consume(&result, size))
    }

    fn input(&mut self) -> Type {
        if self.pure { [Type::Nat, Type::Word][self.rng.usize(..2)].clone() } else { Type::input(&mut self.rng) }
    }

    /// A type in the signature of `main`, where `Byte` picks the form of text.
    fn presented(&mut self, ty: &Type) -> String {
        match ty.written().unwrap().as_str() {
            "(Seq Int)" if self.one_in(3) => "Bytes".into(),
            "(List Int)" if self.one_in(6) => "List Byte".into(),
            written => written.into(),
        }
    }

    /// A term of type `ty` with about `size` forms, written as an atom.
    fn term(&mut self, ty: &Type, size: usize) -> String {
        if size <= 1 || self.one_in(12) {
            let found = self.variable(ty).or_else(|| self.tail_call(ty, 2));
            return found.or_else(|| self.observation(ty)).unwrap_or_else(|| self.build(ty, size.min(1)));
        }
        let term = match self.rng.u8(..20) {
            0..3 => self.tail_call(ty, size),
            3..8 => Some(self.consume(ty, size)),
            8..10 => Some(self.binding(ty, size)),
            10 => (!self.pure).then(|| self.conditional(ty, size)),
            11 | 12 => Some(self.call(ty, size)),
            _ => None,
        };
        term.unwrap_or_else(|| self.build(ty, size))
    }

    fn binding(&mut self, ty: &Type, size: usize) -> String {
        let (bound, how) = (self.any_type(), self.any_use());
        let value = self.argument(&bound, how, size / 2);
        self.continue_with(value, bound, how, ty, size / 2)
    }

    /// A term of type `ty` that goes on from `value`.
    fn continue_with(&mut self, value: String, bound: Type, how: Use, ty: &Type, size: usize) -> String {
        if bound == *ty && how == Use::Linear && self.rng.bool() {
            return value;
        }
        let (mark, annotation) =
            (self.scope.len(), bound.written().filter(|_| bound.needs_annotation() || self.one_in(4)));
        let pattern = self.pattern(bound, how);
        let body = if self.scope.len() > mark && !self.one_in(4) {
            self.consume_variable(mark, ty, size)
        } else {
            self.term(ty, size)
        };
        self.scope.truncate(mark);
        match (annotation, self.one_in(5)) {
            (Some(annotation), true) => format!("((\\({pattern} : {annotation}). {body}) {value})"),
            (Some(annotation), false) => format!("(let {pattern} : {annotation} = {value} in {body})"),
            (None, _) => format!("(let {pattern} = {value} in {body})"),
        }
    }

    fn conditional(&mut self, ty: &Type, size: usize) -> String {
        let test = self.term(&types::BOOL, 2 + size / 5);
        let arms = self.alternatives(2, |this, _| this.term(ty, size / 2));
        annotated(format!("(if {test} then {} else {})", arms[0], arms[1]), ty)
    }
}

/// `term`, with its type if inference would not find it.
fn annotated(term: String, ty: &Type) -> String {
    ty.written().filter(|_| ty.needs_annotation()).map_or(term.clone(), |written| format!("({term} : {written})"))
}
