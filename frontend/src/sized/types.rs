//! Types with no variables. A `Nat` is an `Int` here, a `Seq` a `List`, and a `Word` a list of `Bool`s.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use strc_kernel::sized::{Constructor, Data, Notation, TypeId};

use crate::limits::{Effort, deep};
use crate::ml::{Field, Head, Node, ShapeId, Ty, Typing};
use crate::names::{ItemId, Resolved};

/// While a function is being made, it holds these in the place of the core's [`TypeId`]s.
pub type Mono = TypeId;

pub const BOOLEAN: Mono = TypeId(3);

/// The type arguments of each function around a term, the outermost first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Frames(usize);

pub struct Types<'a> {
    names: &'a Resolved,
    typing: &'a Typing,
    table: IndexSet<(Head, Rc<[Mono]>), FxBuildHasher>,
    holds_function: Vec<bool>,
    frames: IndexSet<Vec<Rc<[Mono]>>, FxBuildHasher>,
    known: FxHashMap<(Ty, Frames), Mono>,
    constructors: FxHashMap<Mono, Rc<[Vec<Mono>]>>,
}

impl<'a> Types<'a> {
    pub fn new(names: &'a Resolved, typing: &'a Typing) -> Self {
        let (table, holds_function, known, constructors) = Default::default();
        let frames = [Vec::new()].into_iter().collect();
        let mut types = Self { names, typing, table, holds_function, frames, known, constructors };
        for head in [Head::Integer, Head::Float, Head::Text, Head::Data(ItemId::BOOLEAN)] {
            types.add(head, []);
        }
        types
    }

    pub fn add(&mut self, head: Head, arguments: impl Into<Rc<[Mono]>>) -> Mono {
        let arguments = arguments.into();
        let holds_function = arguments.iter().any(|argument| self.holds_function(*argument))
            || matches!(head, Head::Arrow | Head::Church(_))
            || matches!(head, Head::Data(item) if self.typing.items[item.index()].holds_function);
        self.names.effort.add(Effort::NODE + arguments.len() as u64);
        let (index, is_new) = self.table.insert_full((head, arguments));
        self.holds_function.extend(is_new.then_some(holds_function));
        TypeId(index as u32)
    }

    pub fn head(&self, ty: Mono) -> Head {
        self.table[ty.index()].0
    }

    pub fn arguments(&self, ty: Mono) -> Rc<[Mono]> {
        self.table[ty.index()].1.clone()
    }

    pub fn is_function(&self, ty: Mono) -> bool {
        self.head(ty) == Head::Arrow
    }

    pub fn holds_function(&self, ty: Mono) -> bool {
        self.holds_function[ty.index()]
    }

    /// The type of a function once it has so many arguments.
    pub fn after(&self, ty: Mono, arguments: usize) -> Mono {
        (0..arguments).fold(ty, |ty, _| self.table[ty.index()].1[1])
    }

    pub fn parameters(&self, ty: Mono) -> impl Iterator<Item = Mono> {
        let arrows = std::iter::successors(Some(ty), |ty| self.table[ty.index()].1.get(1).copied());
        arrows.take_while(|ty| self.is_function(*ty)).map(|ty| self.table[ty.index()].1[0])
    }

    /// The first `depth` of `outer`, and then `own`, or else the next that `outer` has.
    pub fn frames(&mut self, outer: Frames, depth: usize, own: Option<Vec<Mono>>) -> Frames {
        let kept = self.frames[outer.0].iter().take(depth + usize::from(own.is_none())).cloned();
        self.names.effort.add(depth as u64);
        Frames(self.frames.insert_full(kept.chain(own.map(Rc::from)).collect()).0)
    }

    /// What nothing constrains is an `Int`.
    pub fn of(&mut self, ty: Ty, frames: Frames) -> Mono {
        let store = &self.typing.store;
        let ty = store.resolve(ty);
        let (head, arguments) = match (self.known.get(&(ty, frames)), store.node(ty)) {
            (Some(known), _) => return *known,
            (_, Node::Apply(head, arguments)) => (*head, arguments),
            (_, Node::Generic { depth, index, .. }) => {
                return self.frames[frames.0].get(*depth).and_then(|own| own.get(*index).copied()).unwrap_or_default();
            }
            _ => return TypeId::INTEGER,
        };
        let arguments: Vec<_> = arguments.iter().map(|argument| deep(|| self.of(*argument, frames))).collect();
        let mono = match head {
            Head::Church(ShapeId::NATURAL) => TypeId::INTEGER,
            Head::Church(ShapeId::SEQUENCE) => self.add(Head::Data(ItemId::LIST), arguments),
            Head::Church(ShapeId::WORD) => self.add(Head::Data(ItemId::LIST), [BOOLEAN]),
            head => self.add(head, arguments),
        };
        self.known.insert((ty, frames), mono);
        mono
    }

    /// The fields of each constructor. An array has one with its item, and a function none.
    pub fn constructors(&mut self, ty: Mono) -> Rc<[Vec<Mono>]> {
        if let Some(known) = self.constructors.get(&ty) {
            return known.clone();
        }
        let (typing, arguments) = (self.typing, self.arguments(ty));
        let constructors: Rc<[_]> = match self.head(ty) {
            Head::Tuple | Head::Array => [arguments.to_vec()].into(),
            Head::Data(item) => {
                let frames = self.frames(Frames::default(), 0, Some(arguments.to_vec()));
                let declared = typing.constructors[&item].iter();
                declared.map(|fields| fields.iter().map(|field| self.of(*field, frames)).collect()).collect()
            }
            Head::Church(shape) => {
                let field = |field: &Field| if let Field::Argument(index) = field { arguments[*index] } else { ty };
                typing.store.shape(shape).iter().map(|fields| fields.iter().map(field).collect()).collect()
            }
            _ => [].into(),
        };
        self.constructors.insert(ty, constructors.clone());
        constructors
    }

    /// A data type of the core, given the core's types of its arguments and its fields.
    pub fn describe(&self, ty: Mono, arguments: Vec<TypeId>, fields: Vec<Vec<TypeId>>) -> Data {
        let unnamed = |name: &str, notation| {
            let constructor = |(index, fields): (usize, &Vec<_>)| Constructor {
                name: if notation == Notation::Tuple { String::new() } else { format!("{name}{index}") },
                fields: fields.clone(),
                labels: Vec::new(),
            };
            (name.to_owned(), notation, fields.iter().enumerate().map(constructor).collect())
        };
        let (name, notation, constructors) = match self.head(ty) {
            Head::Tuple => unnamed("tuple", Notation::Tuple),
            Head::Arrow => unnamed("Function", Notation::Constructors),
            Head::Data(item) => {
                let declared = self.names.data(item);
                let constructors = declared.constructors.iter().zip(fields).map(|(own, fields)| Constructor {
                    name: own.name.text.to_string(),
                    fields,
                    labels: own.labels.iter().map(|label| label.text.to_string()).collect(),
                });
                let constructors: Vec<_> = constructors.collect();
                let outline: Vec<_> = constructors.iter().map(|own| (own.name.as_str(), own.fields.len())).collect();
                let notation = match item {
                    ItemId::BOOLEAN => Notation::Boolean,
                    ItemId::LIST => Notation::List,
                    _ if outline == [("None", 0), ("Some", 1)] && constructors[1].labels.is_empty() => Notation::Option,
                    _ => Notation::Constructors,
                };
                (declared.name.text.to_string(), notation, constructors)
            }
            _ => unnamed("Church", Notation::Constructors),
        };
        Data { name, arguments, notation, constructors }
    }
}
