//! Arguments and results as Rust values, and their conversion to and from the engines' packed form.

use strc_host::{Declaration, Form, Instance, Instances, Notation, Parameter, Signature};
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
    /// `Bytes`, or a `List Byte`.
    Bytes(Vec<u8>),
    /// A `Seq` or a `List`.
    List(Vec<Value>),
    Tuple(Vec<Value>),
    /// A constructor of any other data type, and its fields.
    Data(String, Vec<Value>),
}

impl Value {
    /// The deepest result that becomes a `Value`, so that dropping or printing one cannot overflow the stack.
    pub const MAX_DEPTH: usize = 512;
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
    let (mut instances, mut flat) = (Instances::new(signature), Vec::new());
    let mut flatten_all = |shape, values: &[Value]| {
        let ty = instances.of(shape);
        values.iter().try_for_each(|value| flatten(&mut instances, ty, value, &mut flat))
    };
    let packed = match (&parameter.form, argument) {
        (Form::Word, Value::Word(bits)) => Some(Packed::Word(bits.into_iter().map(u8::from).collect())),
        (Form::Nat, Value::Nat(number)) => Some(Packed::Nat(number)),
        (Form::Bytes, Value::Bytes(bytes)) => Some(Packed::Bytes(bytes)),
        (Form::Sequence(item), Value::List(items)) => {
            flatten_all(item, &items).map(|()| Packed::Sequence { length: items.len(), items: flat })
        }
        (Form::Data(shape), value) => flatten_all(shape, &[value]).map(|()| Packed::Data(flat)),
        _ => None,
    };
    let mismatch =
        || format!("the value given does not have the type of the argument {}", signature.declare(parameter));
    packed.ok_or_else(|| Error::new(ErrorKind::Input, mismatch()))
}

/// It goes no deeper than `ty`, which is a scalar.
fn flatten(instances: &mut Instances, ty: Instance, value: &Value, flat: &mut Vec<i64>) -> Option<()> {
    let Instance::Data(data) = ty else {
        let Value::Int(number) = value else { return None };
        flat.push(*number);
        return Some(());
    };
    let declaration = instances.declaration(data);
    let (constructor, values) = match (value, declaration.notation) {
        (Value::Bool(truth), _) if is_bool(declaration) => (usize::from(*truth), &[][..]),
        (Value::Tuple(values), Notation::Tuple) => (0, &values[..]),
        (Value::Data(name, values), Notation::Constructors) => {
            (declaration.constructors.iter().position(|constructor| constructor.name == *name)?, &values[..])
        }
        _ => return None,
    };
    flat.push(constructor as i64);
    let fields = Some(instances.fields(data, constructor)).filter(|fields| fields.len() == values.len())?;
    fields.iter().zip(values).try_for_each(|(field, value)| flatten(instances, *field, value, flat))
}

fn is_bool(declaration: &Declaration) -> bool {
    let constructors = declaration.constructors.iter().map(|it| (it.name.as_str(), it.fields.len()));
    constructors.eq([("False", 0), ("True", 0)])
}

pub(crate) fn unpack(signature: &Signature, result: &Packed) -> Result<Value, Error> {
    let reader = |flat| Reader { instances: Instances::new(signature), flat };
    let value = match (result, &signature.result) {
        (Packed::Word(bits), _) => Some(Value::Word(bits.iter().map(|bit| *bit == 1).collect())),
        (Packed::Nat(number), _) => Some(Value::Nat(*number)),
        (Packed::Bytes(bytes), _) => Some(Value::Bytes(bytes.clone())),
        (Packed::Sequence { length, items }, Form::Sequence(shape)) => {
            let mut reader = reader(items);
            let item = reader.instances.of(shape);
            (0..*length).map(|_| reader.value(item, 1)).collect()
        }
        (Packed::Data(flat), Form::Data(shape)) => {
            let mut reader = reader(flat);
            let ty = reader.instances.of(shape);
            reader.value(ty, 0)
        }
        _ => None,
    };
    let too_deep = || format!("the result nests over {} deep, so it can only be written as text", Value::MAX_DEPTH);
    value.ok_or_else(|| Error::new(ErrorKind::Limit, too_deep()))
}

struct Reader<'a> {
    instances: Instances<'a>,
    flat: &'a [i64],
}

impl Reader<'_> {
    fn value(&mut self, ty: Instance, depth: usize) -> Option<Value> {
        let mut head = *self.flat.split_off_first().filter(|_| depth <= Value::MAX_DEPTH)?;
        let Instance::Data(data) = ty else { return Some(Value::Int(head)) };
        let (declaration, fields) = (self.instances.declaration(data), self.instances.fields(data, head as usize));
        let mut values = Vec::new();
        if declaration.notation == Notation::List {
            while head == 1 {
                values.push(self.value(fields[0], depth + 1)?);
                head = *self.flat.split_off_first()?;
            }
            return Some(Value::List(values));
        }
        for field in fields.iter() {
            values.push(self.value(*field, depth + 1)?);
        }
        Some(match declaration.notation {
            Notation::Tuple => Value::Tuple(values),
            _ if is_bool(declaration) => Value::Bool(head == 1),
            _ => Value::Data(declaration.constructors[head as usize].name.clone(), values),
        })
    }
}
