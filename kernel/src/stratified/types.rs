//! Types, hash-consed: two are equal in the paper's sense exactly when their indices are.
//!
//! A quantifier binds a de Bruijn index, so renaming is invisible, and a set is kept sorted and without repeats, so
//! it is commutative and idempotent. Nothing flattens a set, so it is not associative.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

use super::{Declaration, DeclarationId};
use crate::error::require;
use crate::{Fault, Limit, Polynomial};

/// An index into [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Type(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TypeVariable(pub u32);

/// A polynomial of at least 1 that bounds the uses of an arrow's argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Grade(pub(crate) u32);

impl Grade {
    pub const ONE: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Node {
    Free(TypeVariable),
    /// A de Bruijn index. In a field, the indices past the enclosing quantifiers are the declaration's parameters.
    Bound(u32),
    /// `σ ⊸ A`.
    Arrow(Type, Grade, Type),
    Forall(Type),
    /// `{σ₁, …, σₙ}`, the only type that is not linear.
    Set(Vec<Type>),
    Integer,
    Data(DeclarationId, Vec<Type>),
    /// In a field, the type that is being declared.
    Itself(Vec<Type>),
}

impl Node {
    pub fn children(&self) -> Vec<Type> {
        match self {
            Self::Free(_) | Self::Bound(_) | Self::Integer => Vec::new(),
            Self::Arrow(parameter, _, result) => vec![*parameter, *result],
            Self::Forall(body) => vec![*body],
            Self::Set(types) | Self::Data(_, types) | Self::Itself(types) => types.clone(),
        }
    }
}

/// What is known of a type without looking inside it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    /// How many quantifiers must enclose it.
    pub loose: u32,
    pub greatest_free: Option<TypeVariable>,
    /// The fewest and the most arguments that an [`Node::Itself`] in it has.
    pub itself: Option<(usize, usize)>,
    pub function: bool,
    pub data: bool,
}

/// The types, grades and declarations of a derivation. Each is well formed, since it is checked as it is added.
#[derive(Clone, Debug)]
pub struct Types {
    pub(crate) nodes: IndexMap<Node, Facts>,
    pub(crate) grades: IndexSet<Polynomial>,
    pub(crate) declarations: IndexSet<Declaration>,
    /// For each declaration, the first with the same layout, and the facts of all its fields together.
    pub(crate) summaries: Vec<(DeclarationId, Facts)>,
    pub(crate) layouts: HashMap<Declaration, DeclarationId>,
    pub(crate) scalar_nodes: HashMap<Type, Option<u32>>,
    pub(crate) effort: u64,
}

#[derive(Clone, Copy)]
pub(crate) enum Replacement<'a> {
    /// Loose indices by these types, and [`Node::Itself`] by this declaration.
    Open(&'a [Type], Option<DeclarationId>),
    /// This variable by a loose index.
    Close(TypeVariable),
}

impl Default for Types {
    fn default() -> Self {
        let integer = (Node::Integer, Facts { data: true, ..Facts::default() });
        let boolean = (Node::Data(DeclarationId::BOOL, Vec::new()), integer.1);
        Self {
            nodes: IndexMap::from([integer, boolean]),
            grades: IndexSet::from([Polynomial::one()]),
            declarations: IndexSet::from([Declaration::boolean()]),
            summaries: vec![(DeclarationId::BOOL, Facts::default())],
            layouts: HashMap::new(),
            scalar_nodes: HashMap::new(),
            effort: 0,
        }
    }
}

impl Type {
    pub const INTEGER: Self = Self(0);
    pub const BOOL: Self = Self(1);
}

impl Types {
    /// Adds a type, or finds it.
    pub fn add(&mut self, mut node: Node) -> Result<Type, Fault> {
        if let Node::Set(members) = &mut node {
            members.sort_unstable();
            members.dedup();
        }
        let children = node.children();
        self.spend(1 + children.len() as u64)?;
        if let Some(index) = self.nodes.get_index_of(&node) {
            return Ok(Type(index as u32));
        }
        Limit::TYPES.admit(self.nodes.len() as u64)?;
        require(children.iter().all(|child| self.holds(*child)), Fault::Dangling("type"))?;
        self.check_formation(&node)?;
        let facts = self.gather_facts(&node, &children);
        Ok(Type(self.nodes.insert_full(node, facts).0 as u32))
    }

    fn check_formation(&self, node: &Node) -> Result<(), Fault> {
        let linear = |types: &[Type]| require(types.iter().all(|ty| self.is_linear(*ty)), Fault::NotLinear);
        match node {
            Node::Free(_) | Node::Bound(_) | Node::Integer => Ok(()),
            Node::Arrow(parameter, grade, result) => {
                require((grade.0 as usize) < self.grades.len(), Fault::Dangling("grade"))?;
                require(*grade == Grade::ONE || !self.is_linear(*parameter), Fault::BadGrade)?;
                linear(&[*result])
            }
            Node::Forall(body) => linear(&[*body]),
            Node::Set(members) => require(!members.is_empty(), Fault::EmptySet),
            Node::Data(id, arguments) => {
                require((id.0 as usize) < self.declarations.len(), Fault::Dangling("declaration"))?;
                require(self.declaration(*id).parameters as usize == arguments.len(), Fault::WrongArity)?;
                linear(arguments)
            }
            Node::Itself(arguments) => linear(arguments),
        }
    }

    pub(crate) fn gather_facts(&self, node: &Node, children: &[Type]) -> Facts {
        let mut own = Facts::default();
        match node {
            Node::Free(variable) => own.greatest_free = Some(*variable),
            Node::Bound(index) => own.loose = index.saturating_add(1),
            Node::Arrow(..) | Node::Forall(_) => own.function = true,
            Node::Set(_) => {}
            Node::Integer => own.data = true,
            Node::Data(id, _) => (own.data, own.function) = (true, self.summaries[id.0 as usize].1.function),
            Node::Itself(arguments) => own.itself = Some((arguments.len(), arguments.len())),
        }
        for child in children.iter().map(|child| self.facts(*child)) {
            own.loose = own.loose.max(child.loose.saturating_sub(matches!(node, Node::Forall(_)).into()));
            own.greatest_free = own.greatest_free.max(child.greatest_free);
            own.itself = own.itself.into_iter().chain(child.itself).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
            own.function |= child.function;
            own.data |= child.data;
        }
        own
    }

    pub fn add_grade(&mut self, polynomial: Polynomial) -> Result<Grade, Fault> {
        require(polynomial.dominates(&Polynomial::one()), Fault::BadGrade)?;
        Ok(Grade(self.grades.insert_full(polynomial.within_limits()?).0 as u32))
    }

    pub fn node(&self, ty: Type) -> &Node {
        self.nodes.get_index(ty.0 as usize).map_or(&Node::Integer, |(node, _)| node)
    }

    pub fn grade(&self, grade: Grade) -> &Polynomial {
        &self.grades[grade.0 as usize]
    }

    pub fn is_linear(&self, ty: Type) -> bool {
        !matches!(self.node(ty), Node::Set(_))
    }

    pub fn has_free_variable(&self, ty: Type) -> bool {
        self.facts(ty).greatest_free.is_some()
    }

    pub(crate) fn holds(&self, ty: Type) -> bool {
        (ty.0 as usize) < self.nodes.len()
    }

    pub(crate) fn facts(&self, ty: Type) -> Facts {
        self.nodes[ty.0 as usize]
    }

    /// A type that a rule names must exist, be linear and stand alone.
    pub(crate) fn require_linear(&self, ty: Type) -> Result<(), Fault> {
        require(self.holds(ty), Fault::Dangling("type"))?;
        require(self.facts(ty).loose == 0 && self.facts(ty).itself.is_none(), Fault::IllScoped)?;
        require(self.is_linear(ty), Fault::NotLinear)
    }

    /// `∀variable. body`.
    pub fn forall(&mut self, variable: TypeVariable, body: Type) -> Result<Type, Fault> {
        let body = self.replace(body, Replacement::Close(variable))?;
        self.add(Node::Forall(body))
    }

    /// `B[A/a]`, from `∀a. B` and `A`.
    pub fn instantiate(&mut self, quantified: Type, argument: Type) -> Result<Type, Fault> {
        let &Node::Forall(body) = self.node(quantified) else { return Err(Fault::NotQuantified) };
        self.require_linear(argument)?;
        self.replace(body, Replacement::Open(&[argument], None))
    }

    /// `ty[argument/variable]`.
    pub fn substitute(&mut self, ty: Type, variable: TypeVariable, argument: Type) -> Result<Type, Fault> {
        let closed = self.replace(ty, Replacement::Close(variable))?;
        self.replace(closed, Replacement::Open(&[argument], None))
    }

    pub fn mentions(&mut self, ty: Type, variable: TypeVariable) -> Result<bool, Fault> {
        Ok(self.replace(ty, Replacement::Close(variable))? != ty)
    }

    /// Visits each part that changes twice: to list its children, and to rebuild it once they are done.
    pub(crate) fn replace(&mut self, root: Type, how: Replacement) -> Result<Type, Fault> {
        let (mut pending, mut done) = (vec![(root, 0, 0, false)], HashMap::new());
        while let Some((ty, quantifiers, depth, ready)) = pending.pop() {
            let facts = self.facts(ty);
            let affected = match how {
                Replacement::Open(..) => facts.loose > quantifiers || facts.itself.is_some(),
                Replacement::Close(variable) => facts.greatest_free >= Some(variable),
            };
            if !affected || done.contains_key(&(ty, quantifiers)) {
                continue;
            }
            let inside = quantifiers + u32::from(matches!(self.node(ty), Node::Forall(_)));
            if !ready {
                Limit::TYPE_DEPTH.admit(depth)?;
                pending.push((ty, quantifiers, depth, true));
                pending.extend(self.node(ty).children().iter().rev().map(|child| (*child, inside, depth + 1, false)));
                continue;
            }
            let mut replaced = |child| Ok::<_, Fault>(*done.get(&(child, inside)).unwrap_or(&child));
            let rebuilt = match (self.node(ty).clone().map(&mut replaced)?, how) {
                (Node::Bound(index), Replacement::Open(arguments, _)) => {
                    arguments.get((index - quantifiers) as usize).copied().ok_or(Fault::IllScoped)
                }
                (Node::Free(found), Replacement::Close(bound)) if found == bound => self.add(Node::Bound(quantifiers)),
                (Node::Itself(arguments), Replacement::Open(_, Some(id))) => self.add(Node::Data(id, arguments)),
                (node, _) => self.add(node),
            };
            done.insert((ty, quantifiers), rebuilt?);
        }
        Ok(*done.get(&(root, 0)).unwrap_or(&root))
    }

    pub(crate) fn spend(&mut self, effort: u64) -> Result<(), Fault> {
        self.effort = self.effort.saturating_add(effort);
        Limit::EFFORT.admit(self.effort)
    }
}

impl Node {
    /// The same node over other children.
    pub fn map<E>(mut self, visit: &mut impl FnMut(Type) -> Result<Type, E>) -> Result<Self, E> {
        match &mut self {
            Self::Free(_) | Self::Bound(_) | Self::Integer => {}
            Self::Arrow(parameter, _, result) => (*parameter, *result) = (visit(*parameter)?, visit(*result)?),
            Self::Forall(body) => *body = visit(*body)?,
            Self::Set(types) | Self::Data(_, types) | Self::Itself(types) => {
                for ty in types {
                    *ty = visit(*ty)?;
                }
            }
        }
        Ok(self)
    }
}
