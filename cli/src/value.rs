//! Arguments and results as trees of Rust values, and their conversion to and from the engines' packed form.

use strc_host::{Builder, Cursor, Failure, Form, Kind, NESTING, Parameter, Signature, TypeId, Types};
use strc_runtime::Packed;

use crate::{Error, ErrorKind};

/// An argument or a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i64),
    Bool(bool),
    Nat(u64),
    /// Its bits, the most significant first. Leading zeros count.
    Word(Vec<bool>),
    /// `Text`, `Bytes`, or a `List Byte`.
    Bytes(Vec<u8>),
    /// A `Seq`, a `List` or an `Array`.
    List(Vec<Value>),
    Tuple(Vec<Value>),
    /// A constructor of any other data type, and its fields in the order of their declaration.
    Data(String, Vec<Value>),
}

const FLOAT: &str = "Float";

impl Value {
    /// The deepest result that becomes a `Value`, so that dropping or printing one cannot overflow the stack.
    pub const MAX_DEPTH: usize = NESTING;

    /// A `Float`. It is `Data("Float", [Int(bits)])`, so that values stay `Eq`.
    pub fn float(number: f64) -> Self {
        Self::Data(FLOAT.into(), vec![Self::Int(number.to_bits() as i64)])
    }

    /// The number, if this is what [`Self::float`] makes.
    pub fn as_float(&self) -> Option<f64> {
        let Self::Data(name, fields) = self else { return None };
        let [Self::Int(bits)] = fields[..] else { return None };
        (name == FLOAT).then(|| f64::from_bits(bits as u64))
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Int(number)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Bool(truth)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Bytes(text.into())
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

pub(crate) fn pack(signature: &Signature, parameter: &Parameter, argument: Value) -> Result<Packed, Error> {
    let mut writer = Writer { types: &signature.types, builder: Builder::default(), is_too_deep: false };
    let packed = match (parameter.form, argument) {
        (Form::Word, Value::Word(bits)) => Some(Packed::Word(bits.into_iter().map(u8::from).collect())),
        (Form::Nat, Value::Nat(number)) => Some(Packed::Nat(number)),
        (Form::Bytes | Form::Text, Value::Bytes(bytes)) => Some(Packed::Bytes(bytes)),
        (Form::Sequence(item), Value::List(items)) => (items.iter().try_for_each(|it| writer.value(item, it, 0)))
            .map(|()| Packed::Sequence { length: items.len(), items: writer.builder.flat.words }),
        (Form::Data(ty), value) => writer.value(ty, &value, 0).map(|()| Packed::Data(writer.builder.flat.words)),
        (Form::Flat(ty), value) => writer.value(ty, &value, 0).map(|()| Packed::Flat(writer.builder.flat)),
        _ => None,
    };
    packed.ok_or_else(|| {
        let (kind, fault) = match writer.is_too_deep {
            true => (ErrorKind::Limit, format!("nests over {NESTING} deep, in")),
            false => (ErrorKind::Input, "does not have the type of".into()),
        };
        Error::new(kind, format!("the value given {fault} the argument {}", signature.declare(parameter)))
    })
}

struct Writer<'a> {
    types: &'a Types,
    builder: Builder,
    is_too_deep: bool,
}

impl Writer<'_> {
    fn value(&mut self, ty: TypeId, value: &Value, depth: usize) -> Option<()> {
        self.is_too_deep |= depth > NESTING;
        let ty = Some(&self.types[ty]).filter(|_| !self.is_too_deep)?;
        match (ty.kind, ty.item(), value) {
            (Kind::Integer, _, Value::Int(number)) => self.builder.word(*number),
            (Kind::Float, _, _) => self.builder.float(value.as_float()?),
            (Kind::Text, _, Value::Bytes(bytes)) => self.builder.text(bytes),
            (Kind::Boolean, _, Value::Bool(truth)) => self.builder.word((*truth).into()),
            (_, Some(item), Value::List(items)) => {
                self.builder.word(items.len() as i64);
                items.iter().try_for_each(|value| self.value(item, value, depth + 1))?;
            }
            (Kind::Tuple, _, Value::Tuple(values))
            | (Kind::Boolean | Kind::Option | Kind::Constructors, _, Value::Data(_, values)) => {
                let index = match value {
                    Value::Data(name, _) => ty.constructors.iter().position(|it| it.name == *name)?,
                    _ => 0,
                };
                self.builder.word(index as i64);
                let fields = Some(&ty.constructors[index].fields).filter(|fields| fields.len() == values.len())?;
                fields.iter().zip(values).try_for_each(|(field, value)| self.value(*field, value, depth + 1))?;
            }
            _ => return None,
        }
        Some(())
    }
}

/// The value may take `memory` bytes.
pub(crate) fn unpack(signature: &Signature, result: &Packed, memory: usize) -> Result<Value, Error> {
    let types = signature.types_of(result);
    let mut reader = Reader { types: &types, value: Cursor::new(result), memory, left: memory };
    let ty = signature.result.ty().unwrap_or(TypeId::INTEGER);
    match result {
        Packed::Word(bits) => reader.copy(bits.iter().map(|bit| *bit == 1)).map(Value::Word),
        Packed::Nat(number) => Ok(Value::Nat(*number)),
        Packed::Bytes(bytes) => reader.copy(bytes.iter().copied()).map(Value::Bytes),
        Packed::Sequence { length, .. } => reader.items(ty, Some(*length), 0),
        _ => reader.value(ty, 0),
    }
}

struct Reader<'a> {
    types: &'a Types,
    value: Cursor<'a>,
    memory: usize,
    /// The bytes that may still be taken.
    left: usize,
}

impl Reader<'_> {
    /// Makes room for `more` items, and pays for it.
    fn reserve<T>(&mut self, items: &mut Vec<T>, more: usize) -> Result<(), Error> {
        const OVERHEAD: usize = 16;
        let bytes = more.saturating_mul(size_of::<T>()).saturating_add(if more > 0 { OVERHEAD } else { 0 });
        self.left = self.left.checked_sub(bytes).ok_or(Failure::Memory { limit: self.memory })?;
        Ok(items.try_reserve_exact(more).map_err(|_| Failure::Refused)?)
    }

    fn copy<T>(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, Error> {
        let mut copy = Vec::new();
        self.reserve(&mut copy, items.len())?;
        copy.extend(items);
        Ok(copy)
    }

    fn data(&mut self, name: &str, fields: Vec<Value>) -> Result<Value, Error> {
        Ok(Value::Data(String::from_utf8(self.copy(name.bytes())?).unwrap_or_default(), fields))
    }

    fn value(&mut self, ty: TypeId, depth: usize) -> Result<Value, Error> {
        if depth > NESTING {
            return Err(Error::too_deep());
        }
        let ty = &self.types[ty];
        match (ty.kind, ty.item()) {
            (Kind::Integer, _) => Ok(Value::Int(self.value.word())),
            (Kind::Boolean, _) => Ok(Value::Bool(self.value.word() == 1)),
            (Kind::Float, _) => {
                let bits = Value::Int(self.value.word());
                self.copy([bits].into_iter()).and_then(|fields| self.data(FLOAT, fields))
            }
            (Kind::Text, _) => {
                let text = self.value.text();
                self.copy(text.iter().copied()).map(Value::Bytes)
            }
            (kind, Some(item)) => {
                let left = self.value.open_items(kind);
                self.items(item, left, depth)
            }
            _ => {
                let (constructor, mut values) = (&ty.constructors[self.value.word() as usize], Vec::new());
                self.reserve(&mut values, constructor.fields.len())?;
                for field in &constructor.fields {
                    values.push(self.value(*field, depth + 1)?);
                }
                if ty.kind == Kind::Tuple { Ok(Value::Tuple(values)) } else { self.data(&constructor.name, values) }
            }
        }
    }

    fn items(&mut self, item: TypeId, mut left: Option<usize>, depth: usize) -> Result<Value, Error> {
        let mut values = Vec::new();
        self.reserve(&mut values, left.unwrap_or(0))?;
        while self.value.has_item(&mut left) {
            if values.len() == values.capacity() {
                let more = values.len() / 4 + 2;
                self.reserve(&mut values, more)?;
            }
            values.push(self.value(item, depth + 1)?);
        }
        Ok(Value::List(values))
    }
}
