//! Types as the user would write them.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use strc_kernel::Notation;

use super::{Depth, DepthVariable, Node, Store, Stratified, Ty};
use crate::program::Program;

/// A longer type is cut. That also keeps the recursion shallow.
const LONGEST: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Position {
    Anywhere,
    LeftOfArrow,
    Argument,
}

pub struct Printer<'a> {
    program: &'a Program,
    store: &'a Store,
    solution: Option<&'a dyn Fn(Depth) -> i64>,
    /// Whether the strata that were inferred are spelt out too.
    complete: bool,
    names: FxHashMap<Ty, String>,
    indices: IndexSet<DepthVariable>,
    text: String,
    nesting: usize,
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a Program, store: &'a Store) -> Self {
        Self {
            program,
            store,
            solution: None,
            complete: false,
            names: FxHashMap::default(),
            indices: IndexSet::new(),
            text: String::new(),
            nesting: 0,
        }
    }

    /// Shows numbers in place of index variables.
    pub fn with_indices(self, solution: &'a dyn Fn(Depth) -> i64) -> Self {
        Self { solution: Some(solution), ..self }
    }

    pub fn with_strata(self, solution: &'a dyn Fn(Depth) -> i64) -> Self {
        Self { complete: true, ..self.with_indices(solution) }
    }

    /// Variables keep their names from one call to the next.
    pub fn show(&mut self, ty: Ty) -> String {
        self.ty(ty, Position::Anywhere);
        let mut text = std::mem::take(&mut self.text);
        if text.len() > LONGEST {
            text.truncate(text.floor_char_boundary(LONGEST));
            text.push('…');
        }
        text
    }

    pub fn depth(&mut self, depth: Depth) -> String {
        let depth = self.store.depth(depth);
        if let Some(number) = self.solution.map(|solution| solution(depth)).or(depth.constant()) {
            return number.to_string();
        }
        let name = match self.store.rigid_depths.get(&depth.variable) {
            Some(name) => name.to_string(),
            None => {
                let index = self.indices.insert_full(depth.variable).0;
                ["m", "n"]
                    .get(index)
                    .filter(|_| self.store.rigid_depths.is_empty())
                    .map_or_else(|| format!("i{}", index + 1), |name| (*name).into())
            }
        };
        if depth.offset == 1 { name } else { format!("{name}{:+}", depth.offset - 1) }
    }

    fn ty(&mut self, ty: Ty, position: Position) {
        if self.text.len() > LONGEST || self.nesting > LONGEST / 4 {
            return self.text.push('…');
        }
        self.nesting += 1;
        let (store, program, ty) = (self.store, self.program, self.store.follow(ty));
        match store.node(ty) {
            Node::Unknown { .. } | Node::Link(_) => self.variable(ty, None),
            Node::Rigid { name, .. } | Node::Quantified { name, .. } => self.variable(ty, Some(name)),
            Node::Integer => self.text += "Int",
            Node::Arrow(arrow) => self.parenthesized(position > Position::Anywhere, |this| {
                if arrow.inferred && !this.complete {
                    this.ty(arrow.parameter.ty, Position::LeftOfArrow);
                    this.text += " -> ";
                } else {
                    this.stratified(arrow.parameter, Position::LeftOfArrow);
                    this.text += " -o ";
                }
                this.ty(arrow.result, Position::Anywhere);
            }),
            Node::Forall(variable, body) => self.parenthesized(position > Position::Anywhere, |this| {
                this.text += "forall ";
                this.ty(*variable, Position::Anywhere);
                this.text += ". ";
                this.ty(*body, Position::Anywhere);
            }),
            Node::Set(members) => {
                self.list("{", members, "}", |this, member| this.stratified(*member, Position::Anywhere))
            }
            Node::Data(id, arguments) if program[*id].notation == Notation::Tuple => {
                self.list("(", &arguments.types, ")", |this, component| this.ty(*component, Position::Anywhere));
            }
            Node::Data(id, arguments) => self.applied(&program[*id].name, &[], &arguments.types, position),
            Node::Alias { id, arguments, indexed, .. } => {
                let written = *indexed || self.complete;
                self.applied(
                    &program[*id].name,
                    if written { &arguments.depths } else { &[] },
                    &arguments.types,
                    position,
                );
            }
        }
        self.nesting -= 1;
    }

    fn applied(&mut self, name: &str, indices: &[Depth], arguments: &[Ty], position: Position) {
        self.parenthesized(position == Position::Argument && !arguments.is_empty(), |this| {
            this.text += name;
            if !indices.is_empty() {
                this.list("[", indices, "]", |this, index| {
                    let index = this.depth(*index);
                    this.text += &index;
                });
            }
            for argument in arguments {
                this.text += " ";
                this.ty(*argument, Position::Argument);
            }
        });
    }

    fn stratified(&mut self, Stratified { depth, ty }: Stratified, position: Position) {
        let is_set = matches!(self.store.view(ty), Node::Set(_));
        let strata = self.depth(depth.plus(is_set.into()));
        match (is_set, &strata[..]) {
            (true, _) | (false, "0") => self.ty(ty, position),
            (false, _) => self.list("{", &[ty], "}", |this, ty| this.ty(*ty, Position::Anywhere)),
        }
        if strata != "0" && strata != "1" {
            self.text += &format!("^{strata}");
        }
    }

    fn variable(&mut self, ty: Ty, own: Option<&str>) {
        if !self.names.contains_key(&ty) {
            let candidate = |attempt: usize| match own {
                Some(name) => format!("{name}{}", "'".repeat(attempt)),
                None => format!("t{}", attempt + 1),
            };
            let free = |name: &String| self.names.values().all(|taken| taken != name);
            self.names.insert(ty, (0..).map(candidate).find(free).unwrap_or_default());
        }
        self.text += &self.names[&ty];
    }

    fn list<T>(&mut self, opening: &str, items: &[T], closing: &str, mut show: impl FnMut(&mut Self, &T)) {
        for (position, item) in items.iter().enumerate().take(LONGEST) {
            self.text += if position == 0 { opening } else { ", " };
            show(self, item);
        }
        self.text += closing;
    }

    fn parenthesized(&mut self, needed: bool, show: impl FnOnce(&mut Self)) {
        self.text += if needed { "(" } else { "" };
        show(self);
        self.text += if needed { ")" } else { "" };
    }
}
