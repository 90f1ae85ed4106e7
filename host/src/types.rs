//! The types of arguments and results, as one table in which each type stands once.
//!
//! A sized program lists all of its types. An STR program has declarations with parameters, and a nested one such as
//! `data Perfect a = One a | Two (Perfect (a, a))` has endlessly many instances. So an instance is *closed*, with no
//! constructors, until it is opened by putting its arguments into its declaration's fields.

use std::collections::BTreeMap;
use std::ops::Index;

use nanoserde::{DeBin, SerBin};

use crate::Cursor;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, SerBin, DeBin)]
pub struct TypeId(pub u32);

impl TypeId {
    pub const INTEGER: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Type {
    pub name: String,
    pub kind: Kind,
    pub arguments: Vec<TypeId>,
    pub constructors: Vec<Constructor>,
    /// The type whose constructors, with their parameters, this one is an instance of.
    pub(crate) declaration: Option<TypeId>,
}

/// How the values of a type are laid out and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SerBin, DeBin)]
pub enum Kind {
    Integer,
    Float,
    Text,
    Array,
    /// A list of a sized program, which is laid out as an array is: its count, and then its items.
    List,
    /// A list of an STR program: a 1 comes before each item, and a 0 after the last.
    Chain,
    Tuple,
    Boolean,
    Option,
    Constructors,
    /// A parameter of the declaration in whose field it stands.
    Parameter(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<TypeId>,
    /// The name of each field of a record, or else empty.
    pub labels: Vec<String>,
}

impl Constructor {
    pub fn is_record(&self) -> bool {
        !self.labels.is_empty()
    }

    /// The field that data calls `key`. A keyword cannot name a field, so `type_` also answers to `type`.
    #[inline]
    pub fn field_named(&self, key: &str, likely: usize) -> Option<usize> {
        if self.labels.get(likely).is_some_and(|label| label == key) {
            return Some(likely);
        }
        let exact = self.labels.iter().position(|label| label == key);
        exact.or_else(|| self.labels.iter().position(|label| label.strip_suffix('_') == Some(key)))
    }
}

impl Type {
    pub fn new(name: &str, kind: Kind, arguments: Vec<TypeId>) -> Self {
        Self { name: name.into(), kind, arguments, constructors: Vec::new(), declaration: None }
    }

    /// The type of its items, if it is a list or an array.
    #[inline]
    pub fn item(&self) -> Option<TypeId> {
        match self.kind {
            Kind::Array | Kind::Chain => Some(self.arguments[0]),
            Kind::List => Some(self.constructors[1].fields[0]),
            _ => None,
        }
    }

    /// Its constructor, if it has only one and that one is a record.
    #[inline]
    pub fn record(&self) -> Option<&Constructor> {
        self.constructors.first().filter(|only| self.constructors.len() == 1 && only.is_record())
    }

    /// Data from other programs may spell a constructor in another case, where that leaves no doubt.
    pub fn constructor_named(&self, name: &str) -> Result<usize, String> {
        let names = || self.constructors.iter().map(|constructor| constructor.name.as_str());
        let mut alike = names().enumerate().filter(|(_, own)| own.eq_ignore_ascii_case(name));
        let only_alike = || alike.next().filter(|_| alike.next().is_none()).map(|(index, _)| index);
        names().position(|own| own == name).or_else(only_alike).ok_or_else(|| self.no_constructor(name))
    }

    pub(crate) fn no_constructor(&self, name: &str) -> String {
        let known: Vec<_> = self.constructors.iter().map(|constructor| constructor.name.as_str()).collect();
        format!("{} is not a constructor of {}, which has {}", crate::text::quoted(name), self.name, known.join(", "))
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.declaration.is_some() && self.constructors.is_empty()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Types {
    pub(crate) all: Vec<Type>,
    /// Whether a result may hold a value of a type that is still closed.
    pub(crate) are_partial: bool,
}

impl Index<TypeId> for Types {
    type Output = Type;

    #[inline]
    fn index(&self, id: TypeId) -> &Type {
        &self.all[id.0 as usize]
    }
}

impl Types {
    /// The type of the values, if `ty` is a list or an array of pairs that begin with a text.
    pub fn entry(&self, ty: TypeId) -> Option<TypeId> {
        let item = &self[self[ty].item()?];
        let &[key, value] = &item.constructors.first()?.fields[..] else { return None };
        (item.kind == Kind::Tuple && self[key].kind == Kind::Text).then_some(value)
    }

    /// Whether it is a number, or lists or arrays of them.
    pub(crate) fn holds_only_numbers(&self, ty: TypeId) -> bool {
        let innermost = std::iter::successors(Some(ty), |ty| self[*ty].item()).take(crate::NESTING).last();
        matches!(self[innermost.unwrap_or(ty)].kind, Kind::Integer | Kind::Float)
    }

    /// As a program writes it. A type that is shared can be far too long for that, and is cut.
    pub fn show(&self, ty: TypeId, atom: bool) -> String {
        let mut text = String::new();
        self.write(ty, atom, &mut text, 0);
        text
    }

    fn write(&self, ty: TypeId, atom: bool, text: &mut String, depth: usize) {
        const LONGEST: usize = 300;
        let ty = &self[ty];
        let is_tuple = ty.kind == Kind::Tuple;
        let is_enclosed = is_tuple || atom && !ty.arguments.is_empty();
        *text += if is_enclosed { "(" } else { "" };
        *text += if is_tuple { "" } else { &ty.name };
        for (position, argument) in ty.arguments.iter().enumerate() {
            *text += [" ", if position > 0 { ", " } else { "" }][usize::from(is_tuple)];
            if text.len().max(depth) > LONGEST {
                text.push('…');
                break;
            }
            self.write(*argument, !is_tuple, text, depth + 1);
        }
        *text += if is_enclosed { ")" } else { "" };
    }

    /// A copy in which the type of each node of an STR value is open.
    pub(crate) fn opened_for(&self, ty: TypeId, mut value: Cursor) -> Self {
        let mut opener = Opener::new(self.clone());
        // The type and the constructor of each node that has fields left, and how many it has had.
        let mut nodes: Vec<(TypeId, u32, u32)> = Vec::new();
        while !value.is_empty() {
            let next = nodes.pop().map_or(ty, |(parent, constructor, done)| {
                let fields = &opener.types[parent].constructors[constructor as usize].fields;
                nodes.extend((done as usize + 1 < fields.len()).then_some((parent, constructor, done + 1)));
                fields[done as usize]
            });
            opener.open(next);
            let word = value.word();
            if opener.types[next].constructors.get(word as usize).is_some_and(|it| !it.fields.is_empty()) {
                nodes.push((next, word as u32, 0));
            }
        }
        opener.types
    }
}

/// Makes instances of declarations, each once.
pub(crate) struct Opener {
    pub types: Types,
    instances: BTreeMap<(TypeId, Vec<TypeId>), TypeId>,
}

impl Opener {
    pub fn new(types: Types) -> Self {
        let mut instances = BTreeMap::new();
        for (ty, id) in types.all.iter().zip(0..) {
            ty.declaration.map(|declaration| instances.insert((declaration, ty.arguments.clone()), TypeId(id)));
        }
        Self { types, instances }
    }

    pub fn add(&mut self, ty: Type) -> TypeId {
        self.types.all.push(ty);
        TypeId(self.types.all.len() as u32 - 1)
    }

    pub fn instance(&mut self, declaration: TypeId, arguments: Vec<TypeId>) -> TypeId {
        let key = (declaration, arguments);
        if let Some(known) = self.instances.get(&key) {
            return *known;
        }
        let Type { name, kind, .. } = &self.types[declaration];
        let id = self.add(Type { declaration: Some(declaration), ..Type::new(name, *kind, key.1.clone()) });
        self.instances.insert(key, id);
        id
    }

    /// Returns about how many words of the table that took.
    pub fn open(&mut self, ty: TypeId) -> usize {
        let Some(declaration) = self.types[ty].declaration.filter(|_| self.types[ty].is_closed()) else { return 0 };
        let (mut constructors, arguments) =
            (self.types[declaration].constructors.clone(), self.types[ty].arguments.clone());
        let (mut made, mut words) = (BTreeMap::new(), 8 * constructors.len());
        for field in constructors.iter_mut().flat_map(|constructor| &mut constructor.fields) {
            // A part is made once all of its arguments are.
            let mut pending = vec![*field];
            while let Some(&part) = pending.last() {
                let Type { kind, declaration, arguments: own, .. } = &self.types[part];
                let waiting = pending.len();
                pending.extend(own.iter().filter(|argument| !made.contains_key(*argument)));
                words += 1 + own.len();
                if pending.len() == waiting {
                    let instance = match (*kind, *declaration) {
                        (Kind::Parameter(index), _) => arguments[index as usize],
                        (_, Some(declaration)) => self.instance(declaration, own.iter().map(|it| made[it]).collect()),
                        _ => part,
                    };
                    made.insert(part, instance);
                    pending.pop();
                }
            }
            *field = made[field];
        }
        self.types.all[ty.0 as usize].constructors = constructors;
        words
    }
}
