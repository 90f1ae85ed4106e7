//! The nodes of one definition's types, and what is known so far of its unknowns.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::diagnostic::Fallible;
use crate::limits::{Effort, deep};
use crate::program::{AliasId, DataId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ty(pub u32);

/// An unknown natural number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DepthVariable(pub u32);

impl DepthVariable {
    pub const ZERO: Self = Self(0);
}

/// A number of strata: `variable + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depth {
    pub variable: DepthVariable,
    pub offset: i64,
}

impl Depth {
    pub const ZERO: Self = Self { variable: DepthVariable::ZERO, offset: 0 };

    pub fn plus(self, more: i64) -> Self {
        Self { offset: self.offset.saturating_add(more), ..self }
    }

    pub fn constant(self) -> Option<i64> {
        (self.variable == DepthVariable::ZERO).then_some(self.offset)
    }

    /// The sum, unless both are unknown.
    pub fn add(self, other: Self) -> Option<Self> {
        self.constant().map(|offset| other.plus(offset)).or(other.constant().map(|offset| self.plus(offset)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GradeVariable(pub u32);

impl GradeVariable {
    pub const ONE: Self = Self(0);
}

/// `{ty}^depth`, where `ty` is linear or a [`Node::Set`].
#[derive(Clone, Copy, Debug)]
pub struct Stratified {
    pub depth: Depth,
    pub ty: Ty,
}

#[derive(Clone, Copy, Debug)]
pub struct Arrow {
    pub parameter: Stratified,
    pub grade: GradeVariable,
    pub result: Ty,
    /// Whether it is shown as `->`.
    pub inferred: bool,
}

/// The arguments of a data type or an alias.
#[derive(Clone, Debug, Default)]
pub struct Applied {
    pub types: Vec<Ty>,
    pub depths: Vec<Depth>,
    pub grades: Vec<GradeVariable>,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// An unknown type. It may mention rigid variables up to its level only.
    Unknown {
        level: u32,
    },
    /// An unknown that has been solved.
    Link(Ty),
    /// A variable of the signature, or one that (∀I) will bind.
    Rigid {
        name: Rc<str>,
        level: u32,
    },
    /// A variable that a [`Node::Forall`] binds. `scoped` if annotations inside the term may mention it.
    Quantified {
        name: Rc<str>,
        scoped: bool,
    },
    Arrow(Arrow),
    /// The variable and the body.
    Forall(Ty, Ty),
    /// A set with several members.
    Set(Vec<Stratified>),
    Integer,
    Data(DataId, Box<Applied>),
    /// Only for show: it means its expansion. Its depths are the indices; `indexed` if they were written.
    Alias {
        id: AliasId,
        arguments: Box<Applied>,
        indexed: bool,
        expansion: Ty,
    },
}

/// What to do to each part of a node.
pub trait Visitor {
    fn ty(&mut self, ty: Ty) -> Fallible<Ty>;

    fn depth(&mut self, depth: Depth) -> Depth {
        depth
    }

    fn grade(&mut self, grade: GradeVariable) -> GradeVariable {
        grade
    }
}

impl<F: FnMut(Ty) -> Fallible<Ty>> Visitor for F {
    fn ty(&mut self, ty: Ty) -> Fallible<Ty> {
        self(ty)
    }
}

impl Node {
    pub fn map(mut self, visitor: &mut impl Visitor) -> Fallible<Self> {
        let mut stratified = |member: &mut Stratified| {
            *member = Stratified { depth: visitor.depth(member.depth), ty: deep(|| visitor.ty(member.ty))? };
            Fallible::Ok(())
        };
        match &mut self {
            Self::Arrow(arrow) => stratified(&mut arrow.parameter)?,
            Self::Set(members) => members.iter_mut().try_for_each(stratified)?,
            Self::Data(_, arguments) | Self::Alias { arguments, .. } => {
                arguments.depths.iter_mut().for_each(|depth| *depth = visitor.depth(*depth));
                arguments.grades.iter_mut().for_each(|grade| *grade = visitor.grade(*grade));
                arguments.types.iter_mut().try_for_each(|ty| deep(|| visitor.ty(*ty)).map(|mapped| *ty = mapped))?;
            }
            Self::Forall(variable, _) => *variable = visitor.ty(*variable)?,
            _ => {}
        }
        if let Self::Arrow(arrow) = &mut self {
            arrow.grade = visitor.grade(arrow.grade);
        }
        if let Self::Arrow(Arrow { result: last, .. }) | Self::Forall(_, last) | Self::Alias { expansion: last, .. } =
            &mut self
        {
            *last = deep(|| visitor.ty(*last))?;
        }
        Ok(self)
    }
}

pub struct Store {
    pub nodes: Vec<Node>,
    /// What each variable equals, which for the representative of a class is itself.
    depths: Vec<Depth>,
    /// The index variables of the signature, which stand for every value. Each is its name less one.
    pub rigid_depths: FxHashMap<DepthVariable, Rc<str>>,
    grades: Vec<GradeVariable>,
    /// How many (∀I) enclose what is being checked.
    pub level: u32,
    pub effort: Effort,
}

impl Store {
    pub fn new(effort: &Effort) -> Self {
        let (depths, grades) = (vec![Depth::ZERO], vec![GradeVariable::ONE]);
        Self { nodes: Vec::new(), depths, rigid_depths: FxHashMap::default(), grades, level: 0, effort: effort.clone() }
    }

    pub fn add(&mut self, node: Node) -> Ty {
        self.effort.add(Effort::NODE);
        self.nodes.push(node);
        Ty(self.nodes.len() as u32 - 1)
    }

    pub fn set(&mut self, ty: Ty, node: Node) {
        self.nodes[ty.0 as usize] = node;
    }

    pub fn unknown(&mut self) -> Ty {
        self.add(Node::Unknown { level: self.level })
    }

    pub fn unknown_depth(&mut self) -> Depth {
        self.effort.add(Effort::NODE / 4);
        let depth = Depth { variable: DepthVariable(self.depths.len() as u32), offset: 0 };
        self.depths.push(depth);
        depth
    }

    pub fn unknown_grade(&mut self) -> GradeVariable {
        self.effort.add(Effort::NODE / 4);
        let grade = GradeVariable(self.grades.len() as u32);
        self.grades.push(grade);
        grade
    }

    /// `parameter -> result`.
    pub fn inferred_arrow(&mut self, parameter: Ty, result: Ty) -> Arrow {
        let parameter = Stratified { depth: self.unknown_depth(), ty: parameter };
        Arrow { parameter, grade: self.unknown_grade(), result, inferred: true }
    }

    /// `parameter -o result`.
    pub fn linear_arrow(&mut self, parameter: Ty, result: Ty) -> Ty {
        let parameter = Stratified { depth: Depth::ZERO, ty: parameter };
        self.add(Node::Arrow(Arrow { parameter, grade: GradeVariable::ONE, result, inferred: false }))
    }

    /// Past solved unknowns.
    pub fn follow(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) = self.nodes[ty.0 as usize] {
            self.effort.add(1);
            ty = next;
        }
        ty
    }

    /// Past solved unknowns and aliases.
    pub fn resolve(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) | Node::Alias { expansion: next, .. } = self.nodes[ty.0 as usize] {
            self.effort.add(1);
            ty = next;
        }
        ty
    }

    pub fn node(&self, ty: Ty) -> &Node {
        &self.nodes[ty.0 as usize]
    }

    pub fn view(&self, ty: Ty) -> &Node {
        self.node(self.resolve(ty))
    }

    pub fn is_unknown(&self, ty: Ty) -> bool {
        matches!(self.view(ty), Node::Unknown { .. })
    }

    pub fn is_quantified(&self, ty: Ty) -> bool {
        matches!(self.view(ty), Node::Forall(..))
    }

    /// In terms of the representative of its class.
    pub fn depth(&self, mut depth: Depth) -> Depth {
        while let Some(next) =
            Some(self.depths[depth.variable.0 as usize]).filter(|next| next.variable != depth.variable)
        {
            self.effort.add(1);
            depth = next.plus(depth.offset);
        }
        depth
    }

    pub fn grade(&self, mut grade: GradeVariable) -> GradeVariable {
        while self.grades[grade.0 as usize] != grade {
            self.effort.add(1);
            grade = self.grades[grade.0 as usize];
        }
        grade
    }

    /// Whether they can be equal. A variable is defined by another plus a natural number, so none goes negative.
    pub fn equate_depths(&mut self, a: Depth, b: Depth) -> bool {
        let (a, b) = (self.depth(a), self.depth(b));
        let flexible = |depth: Depth| depth.constant().is_none() && !self.rigid_depths.contains_key(&depth.variable);
        let (newer, older) = if a.variable > b.variable { (a, b) } else { (b, a) };
        let solvable = [(newer, older), (older, newer)]
            .into_iter()
            .find(|(own, other)| flexible(*own) && own.offset <= other.offset);
        match solvable {
            Some((own, other)) if a.variable != b.variable => {
                self.depths[own.variable.0 as usize] = other.plus(-own.offset)
            }
            _ => return a == b,
        }
        true
    }

    pub fn equate_grades(&mut self, a: GradeVariable, b: GradeVariable) {
        let (a, b) = (self.grade(a).0, self.grade(b).0);
        self.grades[a.max(b) as usize] = GradeVariable(a.min(b));
    }

    /// The body of a quantifier, with `argument` for its `variable`.
    pub fn open(&mut self, variable: Ty, body: Ty, argument: Ty) -> Fallible<Ty> {
        self.substitute(variable, body, &mut FxHashMap::from_iter([(variable, argument)]))
    }

    /// A variable is made before every node that mentions it, and no unknown ever stands for it.
    fn substitute(&mut self, variable: Ty, ty: Ty, done: &mut FxHashMap<Ty, Ty>) -> Fallible<Ty> {
        if ty < variable || matches!(self.node(ty), Node::Forall(shadowing, _) if *shadowing == variable) {
            return Ok(ty);
        }
        if let Some(known) = done.get(&ty) {
            return Ok(*known);
        }
        self.effort.spend(Effort::NODE / 2)?;
        let mut changed = false;
        let node = self
            .node(ty)
            .clone()
            .map(&mut |child| self.substitute(variable, child, done).inspect(|new| changed |= *new != child))?;
        let substituted = if changed { self.add(node) } else { ty };
        done.insert(ty, substituted);
        Ok(substituted)
    }
}
