//! The values of the reference evaluator. Nothing here recurses, so a value may be as deep as memory allows.

use std::fmt::Write;
use std::rc::Rc;

use strc_kernel::sized::{Core, Notation, Type, TypeId};

#[derive(Clone, Debug)]
pub enum Value {
    Integer(i64),
    Float(f64),
    Text(Rc<[u8]>),
    Array(Rc<Items>),
    /// The number of a constructor, and its fields.
    Data(u32, Rc<Items>),
}

#[derive(Debug)]
pub struct Items(Vec<Value>);

impl Drop for Items {
    fn drop(&mut self) {
        while let Some(item) = self.0.pop() {
            if let Value::Array(inner) | Value::Data(_, inner) = item
                && let Some(mut inner) = Rc::into_inner(inner)
            {
                self.0.append(&mut inner.0);
            }
        }
    }
}

/// Floats are the same if their bits are, or if both are NaNs.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.nodes().zip(other.nodes()).all(|pair| match pair {
            (Self::Integer(one), Self::Integer(other)) => one == other,
            (Self::Float(one), Self::Float(other)) => {
                one.to_bits() == other.to_bits() || one.is_nan() && other.is_nan()
            }
            (Self::Text(one), Self::Text(other)) => one == other,
            (one @ Self::Array(_), other @ Self::Array(_)) | (one @ Self::Data(..), other @ Self::Data(..)) => {
                (one.constructor(), one.items().len()) == (other.constructor(), other.items().len())
            }
            _ => false,
        })
    }
}

impl Value {
    pub fn text(bytes: impl AsRef<[u8]>) -> Self {
        Self::Text(bytes.as_ref().into())
    }

    pub fn array(items: Vec<Self>) -> Self {
        Self::Array(Rc::new(Items(items)))
    }

    pub fn data(constructor: u32, fields: Vec<Self>) -> Self {
        Self::Data(constructor, Rc::new(Items(fields)))
    }

    pub fn list(items: Vec<Self>) -> Self {
        items.into_iter().rfold(Self::data(0, Vec::new()), |rest, item| Self::data(1, vec![item, rest]))
    }

    pub fn integer(&self) -> i64 {
        if let Self::Integer(value) = self { *value } else { panic!("the core is ill-typed: no Int") }
    }

    pub fn float(&self) -> f64 {
        if let Self::Float(value) = self { *value } else { panic!("the core is ill-typed: no Float") }
    }

    pub fn bytes(&self) -> &[u8] {
        if let Self::Text(bytes) = self { bytes } else { panic!("the core is ill-typed: no Text") }
    }

    pub fn constructor(&self) -> Option<u32> {
        if let Self::Data(constructor, _) = self { Some(*constructor) } else { None }
    }

    /// The items of an array, or the fields of a constructor.
    pub fn items(&self) -> &[Self] {
        if let Self::Array(items) | Self::Data(_, items) = self { &items.0 } else { &[] }
    }

    pub fn list_items(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |cell| cell.items().get(1)).filter_map(|cell| cell.items().first())
    }

    /// Each node, however it is shared, before its children.
    fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.items().iter().rev())))
    }

    /// The steps of writing it as a result: one for each node, and for each byte of a text.
    pub fn written_steps(&self) -> u64 {
        self.nodes().map(|node| if let Self::Text(bytes) = node { 1 + bytes.len() as u64 } else { 1 }).sum()
    }

    /// As in source, given its type. The fields of a record are shown by position.
    pub fn show(&self, core: &Core, ty: TypeId) -> String {
        enum Piece<'a> {
            Mark(&'a str),
            /// With whether it is a field, and so needs parentheses unless it is an atom.
            Value(&'a Value, TypeId, bool),
        }
        let (mut shown, mut pending) = (String::new(), vec![Piece::Value(self, ty, false)]);
        while let Some(piece) = pending.pop() {
            let (value, ty, is_field) = match piece {
                Piece::Mark(mark) => {
                    shown += mark;
                    continue;
                }
                Piece::Value(value, ty, is_field) => (value, ty, is_field),
            };
            let (marks, parts): ([&str; 3], Vec<_>) = match (core.ty(ty), value) {
                (Type::Array(item), _) => (["[", ", ", "]"], value.items().iter().map(|it| (it, *item)).collect()),
                (Type::Data(data), Self::Data(index, _)) => {
                    let constructor = &data.constructors[*index as usize];
                    let fields = value.items().iter().zip(constructor.fields.iter().copied()).collect();
                    match data.notation {
                        Notation::List => {
                            let item = data.constructors[1].fields[0];
                            (["[", ", ", "]"], value.list_items().map(|it| (it, item)).collect())
                        }
                        Notation::Tuple => (["(", ", ", ")"], fields),
                        _ if constructor.fields.is_empty() => ([&constructor.name, "", ""], fields),
                        _ => {
                            _ = write!(shown, "{}{}", if is_field { "(" } else { "" }, constructor.name);
                            ([" ", " ", if is_field { ")" } else { "" }], fields)
                        }
                    }
                }
                _ => {
                    let leaf = match value {
                        Self::Float(value) => format!("{value:?}"),
                        Self::Text(bytes) => format!("{:?}", String::from_utf8_lossy(bytes)),
                        _ => value.integer().to_string(),
                    };
                    shown += &if is_field && leaf.starts_with('-') { format!("({leaf})") } else { leaf };
                    continue;
                }
            };
            shown += marks[0];
            pending.push(Piece::Mark(marks[2]));
            for (position, (part, ty)) in parts.into_iter().enumerate().rev() {
                pending.push(Piece::Value(part, ty, marks[1] == " "));
                pending.extend((position > 0).then_some(Piece::Mark(marks[1])));
            }
        }
        shown
    }
}
