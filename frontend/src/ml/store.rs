//! Types, as a graph that unification links.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::diagnostic::Fallible;
use crate::limits::{Effort, Limit, deep};
use crate::names::ItemId;

/// The default is [`Ty::ERROR`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ty(u32);

impl Ty {
    pub const ERROR: Self = Self(0);
    pub const INTEGER: Self = Self(1);
    pub const FLOAT: Self = Self(2);
    pub const TEXT: Self = Self(3);
    pub const BOOLEAN: Self = Self(4);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Integer,
    Float,
    Text,
    Array,
    Arrow,
    Tuple,
    Data(ItemId),
    Church(ShapeId),
}

/// The constructors of a Church type, which are the parameters of its fold.
pub type Shape = Vec<Vec<Field>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// The type itself.
    Own,
    Argument(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(usize);

impl ShapeId {
    pub const NATURAL: Self = Self(0);
    pub const SEQUENCE: Self = Self(1);
    pub const WORD: Self = Self(2);
}

/// What the operators on a variable ask of it. Each class lies within those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Any,
    Equatable,
    Ordered,
    Number,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// It fits every type, so that one error brings no others.
    Error,
    /// `level` is the least number of functions around anything that has this type.
    Unknown {
        level: usize,
        class: Class,
    },
    /// A variable in the signature of `owner`, while that is being inferred.
    Rigid {
        name: Rc<str>,
        class: Class,
        owner: ItemId,
    },
    /// A type parameter of the function that has `depth` others around it, or of a declaration.
    Generic {
        depth: usize,
        index: usize,
        name: Option<Rc<str>>,
        class: Class,
    },
    Link(Ty),
    Apply(Head, Rc<[Ty]>),
    Alias {
        item: ItemId,
        arguments: Rc<[Ty]>,
        expansion: Ty,
    },
}

pub struct Store {
    nodes: Vec<Node>,
    shapes: IndexSet<Shape>,
    pub(super) level: usize,
    pub(super) effort: Effort,
}

impl Default for Store {
    fn default() -> Self {
        let heads = [Head::Integer, Head::Float, Head::Text, Head::Data(ItemId::BOOLEAN)];
        let nodes = [Node::Error].into_iter().chain(heads.map(|head| Node::Apply(head, [].into()))).collect();
        let shapes = [
            vec![vec![Field::Own], vec![]],
            vec![vec![Field::Argument(0), Field::Own], vec![]],
            vec![vec![Field::Own], vec![Field::Own], vec![]],
        ];
        Self { nodes, shapes: shapes.into(), level: 0, effort: Effort::default() }
    }
}

impl Store {
    pub(super) fn add(&mut self, node: Node) -> Ty {
        self.effort.add(Effort::NODE);
        self.nodes.push(node);
        Ty(self.nodes.len() as u32 - 1)
    }

    pub(super) fn set(&mut self, ty: Ty, node: Node) {
        self.nodes[ty.0 as usize] = node;
    }

    pub(super) fn unknown(&mut self) -> Ty {
        self.unknown_in(Class::Any)
    }

    pub(super) fn unknown_in(&mut self, class: Class) -> Ty {
        self.add(Node::Unknown { level: self.level, class })
    }

    pub(super) fn apply(&mut self, head: Head, arguments: impl Into<Rc<[Ty]>>) -> Ty {
        self.add(Node::Apply(head, arguments.into()))
    }

    pub(super) fn function(&mut self, parameters: &[Ty], result: Ty) -> Ty {
        parameters.iter().rfold(result, |result, parameter| self.apply(Head::Arrow, [*parameter, result]))
    }

    pub fn node(&self, ty: Ty) -> &Node {
        &self.nodes[ty.0 as usize]
    }

    /// Past links, but not past aliases.
    pub fn follow(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) = self.node(ty) {
            self.effort.add(1);
            ty = *next;
        }
        ty
    }

    pub fn resolve(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) | Node::Alias { expansion: next, .. } = self.node(ty) {
            self.effort.add(1);
            ty = *next;
        }
        ty
    }

    pub fn view(&self, ty: Ty) -> &Node {
        self.node(self.resolve(ty))
    }

    /// Its head and its arguments, unless it is a variable.
    pub fn applied(&self, ty: Ty) -> Option<(Head, Rc<[Ty]>)> {
        if let Node::Apply(head, arguments) = self.view(ty) { Some((*head, arguments.clone())) } else { None }
    }

    pub fn head(&self, ty: Ty) -> Option<Head> {
        self.applied(ty).map(|(head, _)| head)
    }

    pub(super) fn is_unknown(&self, ty: Ty) -> bool {
        matches!(self.view(ty), Node::Unknown { .. })
    }

    /// The parameters of a function and its result.
    pub fn split_arrows(&self, mut ty: Ty) -> (Vec<Ty>, Ty) {
        let mut parameters = Vec::new();
        while let Some((Head::Arrow, parts)) = self.applied(ty) {
            parameters.push(parts[0]);
            ty = parts[1];
        }
        (parameters, ty)
    }

    pub fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0]
    }

    pub(super) fn add_shape(&mut self, shape: Shape) -> ShapeId {
        ShapeId(self.shapes.insert_full(shape).0)
    }

    /// The type of a Church value as a function: from a case for each constructor to `result`.
    pub(super) fn fold(&mut self, shape: ShapeId, arguments: &[Ty], result: Ty) -> Ty {
        let field = |field: &Field| if let Field::Argument(index) = field { arguments[*index] } else { result };
        let cases: Vec<Vec<_>> = self.shape(shape).iter().map(|fields| fields.iter().map(field).collect()).collect();
        let cases: Vec<_> = cases.iter().map(|fields| self.function(fields, result)).collect();
        self.function(&cases, result)
    }

    /// Each node in these types, once, from the left.
    pub(super) fn nodes_in(&self, roots: &[Ty]) -> Fallible<IndexSet<Ty, rustc_hash::FxBuildHasher>> {
        let (mut found, mut pending) = (IndexSet::default(), roots.iter().rev().copied().collect::<Vec<_>>());
        while let Some(ty) = pending.pop().map(|ty| self.follow(ty)) {
            match self.node(ty) {
                _ if !found.insert(ty) => {}
                Node::Apply(_, arguments) => pending.extend(arguments.iter().rev()),
                Node::Alias { arguments, expansion, .. } => pending.extend([expansion].into_iter().chain(&**arguments)),
                _ => {}
            }
        }
        Limit::TYPE_SIZE.admit(found.len() as u64)?;
        self.effort.spend(2 * found.len() as u64)?;
        Ok(found)
    }

    /// `ty` with these arguments for its type parameters.
    pub(super) fn instantiate(&mut self, ty: Ty, arguments: &[Ty]) -> Ty {
        if arguments.is_empty() { ty } else { self.copy(ty, arguments, &mut FxHashMap::default()) }
    }

    fn copy(&mut self, ty: Ty, given: &[Ty], done: &mut FxHashMap<Ty, Ty>) -> Ty {
        let ty = self.follow(ty);
        if let Some(known) = done.get(&ty) {
            return *known;
        }
        self.effort.add(2);
        let mut changed = false;
        let mut part = |this: &mut Self, part: Ty| {
            let copy = deep(|| this.copy(part, given, done));
            changed |= copy != this.follow(part);
            copy
        };
        let node = match self.node(ty).clone() {
            Node::Generic { index, .. } => return given[index],
            Node::Apply(head, arguments) => Node::Apply(head, arguments.iter().map(|it| part(self, *it)).collect()),
            Node::Alias { item, arguments, expansion } => {
                let arguments = arguments.iter().map(|it| part(self, *it)).collect();
                Node::Alias { item, arguments, expansion: part(self, expansion) }
            }
            _ => return ty,
        };
        let copy = if changed { self.add(node) } else { ty };
        done.insert(ty, copy);
        copy
    }

    /// Makes type parameters of the variables in `roots` that nothing outside the current level has.
    pub(super) fn generalise(&mut self, roots: &[Ty]) -> Fallible<Vec<Ty>> {
        let (mut generics, depth) = (Vec::new(), self.level);
        for ty in self.nodes_in(roots)? {
            let (name, class) = match self.node(ty) {
                Node::Unknown { level, class } if *level > depth => (None, *class),
                Node::Rigid { name, class, .. } if depth == 0 => (Some(name.clone()), *class),
                _ => continue,
            };
            self.set(ty, Node::Generic { depth, index: generics.len(), name, class });
            generics.push(ty);
        }
        Ok(generics)
    }
}
