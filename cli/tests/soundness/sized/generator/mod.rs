//! Well-typed recursive programs. Most of their recursions end, and many only just fail to.
//!
//! A program draws a few types, so that its variables often fit where a term is needed. That makes sharing common.

mod recursion;
mod terms;
mod types;

use fastrand::Rng;

use types::{DECLARATIONS, Type};

/// Polymorphic and higher-order, so that specialisation has work. Each is added to a program that names it.
const HELPERS: [(&str, &str); 6] = [
    ("fold", "def fold f state xs = match xs with | [] -> state | x :: rest -> fold f (f state x) rest end"),
    ("each", "def each f xs = match xs with | [] -> [] | x :: rest -> f x :: each f rest end"),
    ("join", "def join xs ys = match xs with | [] -> ys | x :: rest -> x :: join rest ys end"),
    ("length", "def length xs = match xs with | [] -> 0 | _ :: rest -> 1 + length rest end"),
    ("repeat", "def repeat n f x = if n <= 0 then x else repeat (n - 1) f (f x)"),
    ("compose", "def compose f g = \\x. f (g x)"),
];

#[derive(Clone)]
struct Callee {
    name: String,
    parameters: Vec<Type>,
    result: Type,
    /// For a recursive call, the likely arguments for the first parameters. One list is drawn.
    smaller: Vec<Vec<String>>,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    types: Vec<Type>,
    variables: Vec<(String, Type)>,
    callees: Vec<Callee>,
    names: usize,
    /// The recursive calls that the present step may still make.
    calls_left: u32,
}

pub fn generate(rng: &mut Rng) -> String {
    let mut types = vec![Type::Int];
    types.extend((0..rng.usize(1..=3)).map(|_| Type::draw(rng, 2)));
    let mut generator = Generator { rng, types, variables: Vec::new(), callees: Vec::new(), names: 0, calls_left: 0 };
    let mut text = String::new();
    for _ in 0..generator.rng.usize(..3) {
        text += &generator.definitions();
    }
    text += &generator.main();
    let words: Vec<_> = text.split(|it: char| !it.is_alphanumeric()).collect();
    let named = DECLARATIONS.iter().chain(&HELPERS).filter(|(name, _)| words.contains(name));
    let head: String = named.map(|(_, item)| format!("{item}\n")).collect();
    format!("import base.array\nimport base.text\n{head}{text}")
}

impl Generator<'_> {
    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn data_type(&mut self) -> Type {
        self.pick(&self.types.clone())
    }

    /// Now and then it has a function in it.
    fn any_type(&mut self) -> Type {
        let (first, second) = (self.data_type(), self.data_type());
        match self.rng.u8(..24) {
            0 | 1 => first.to(&second),
            2 => first.to(&first).list(),
            3 => first.and(&second),
            _ => first,
        }
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn bind(&mut self, ty: &Type) -> String {
        let name = self.name("x");
        self.variables.push((name.clone(), ty.clone()));
        name
    }

    /// Binds them, and returns their names and their text in a definition.
    fn parameters(&mut self, types: &[Type]) -> (Vec<String>, String) {
        let names: Vec<_> = types.iter().map(|ty| self.bind(ty)).collect();
        let text = names.iter().zip(types).map(|(name, ty)| format!(" ({name} : {ty})")).collect();
        (names, text)
    }

    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, callees) = (self.variables.len(), self.callees.len());
        let written = write(self);
        self.variables.truncate(variables);
        self.callees.truncate(callees);
        written
    }

    /// The newest are the likeliest.
    fn variable(&mut self, fits: impl Fn(&Type) -> bool) -> Option<(String, Type)> {
        let found: Vec<_> = self.variables.iter().filter(|(_, ty)| fits(ty)).collect();
        let draws = [(); 2].map(|()| self.rng.usize(..found.len().max(1)));
        found.get(draws[0].max(draws[1])).copied().cloned()
    }

    /// It calls the definitions, and returns a few of its variables, old and new.
    fn main(&mut self) -> String {
        let mut types: Vec<_> = self.callees.iter().map(|callee| callee.parameters[0].clone()).collect();
        types.push(self.data_type());
        let (parameters, mut body) = (self.parameters(&types).1, String::new());
        let mut callees: Vec<_> = self.callees.iter().cloned().map(Some).collect();
        callees.resize(
            callees.len() + self.rng.usize(usize::from(callees.is_empty())..=5 - callees.len().min(3) - 2),
            None,
        );
        for callee in callees {
            let ty = callee.as_ref().map_or_else(|| self.any_type(), |callee| callee.result.clone());
            let value = match &callee {
                Some(callee) => self.call(callee, 2),
                None => self.term(&ty, 3),
            };
            body += &format!("  let {} = {value} in\n", self.bind(&ty));
        }
        let last = self.variables.iter().rfind(|(_, ty)| ty.is_data()).cloned();
        let others: Vec<_> = (0..self.rng.usize(..3)).filter_map(|_| self.variable(Type::is_data)).collect();
        let results: Vec<_> = last.into_iter().chain(others).map(|(name, _)| name).collect();
        format!("def main{parameters} =\n{body}  ({})\n", results.join(", "))
    }
}
