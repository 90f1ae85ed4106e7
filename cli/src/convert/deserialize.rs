//! From a packed result to a `Deserialize` value. Texts may be borrowed from the result.

use serde::de::value::{BorrowedStrDeserializer, SeqDeserializer, U64Deserializer};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, Error as _, Visitor};
use serde::forward_to_deserialize_any;
use strc_host::{Constructor, Cursor, Kind, NESTING, Signature, Step, Type, TypeId, Types};
use strc_runtime::Packed;

use super::Mismatch;
use crate::Error;

pub fn deserialize<'de, T: Deserialize<'de>>(signature: &Signature, result: &'de Packed) -> Result<T, Error> {
    let types = signature.types_of(result);
    let mut reader = Reader { types: &types, value: Cursor::new(result), depth: 0 };
    let ty = &types[signature.result.ty().unwrap_or(TypeId::INTEGER)];
    let read = match result {
        Packed::Word(bits) => T::deserialize(SeqDeserializer::new(bits.iter().map(|bit| *bit == 1))),
        Packed::Nat(number) => T::deserialize(U64Deserializer::new(*number)),
        Packed::Bytes(bytes) => T::deserialize(Part { reader: &mut reader, next: Next::Text(bytes) }),
        Packed::Sequence { length, .. } => {
            T::deserialize(Part { reader: &mut reader, next: Next::Items(ty, Some(*length)) })
        }
        _ => T::deserialize(reader.part(ty)),
    };
    read.map_err(|mismatch| {
        mismatch.into_error("result", &format!("the result : {}", signature.show(signature.result)))
    })
}

struct Reader<'a, 'de> {
    types: &'a Types,
    value: Cursor<'de>,
    depth: usize,
}

/// What comes next, with its first word read.
#[derive(Clone, Copy)]
enum Next<'a, 'de> {
    Integer(i64),
    Float(f64),
    Text(&'de [u8]),
    Items(&'a Type, Option<usize>),
    Data(&'a Type, usize),
    Fields(&'a Constructor),
}

struct Part<'r, 'a, 'de> {
    reader: &'r mut Reader<'a, 'de>,
    next: Next<'a, 'de>,
}

impl<'a, 'de> Reader<'a, 'de> {
    #[inline]
    fn part(&mut self, ty: &'a Type) -> Part<'_, 'a, 'de> {
        let next = match (ty.kind, ty.item()) {
            (Kind::Integer, _) => Next::Integer(self.value.word()),
            (Kind::Float, _) => Next::Float(self.value.float()),
            (Kind::Text, _) => Next::Text(self.value.text()),
            (kind, Some(item)) => Next::Items(&self.types[item], self.value.open_items(kind)),
            _ => Next::Data(ty, self.value.word() as usize),
        };
        Part { reader: self, next }
    }

    #[inline]
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Mismatch>) -> Result<T, Mismatch> {
        self.depth += 1;
        if self.depth > NESTING { Err(Mismatch::too_deep()) } else { read(self).inspect(|_| self.depth -= 1) }
    }
}

impl<'r, 'a, 'de> Part<'r, 'a, 'de> {
    /// The only field of a constructor stands for all of them, unless it has a name.
    fn content(reader: &'r mut Reader<'a, 'de>, constructor: &'a Constructor) -> Self {
        match constructor.fields[..] {
            [only] if !constructor.is_record() => reader.part(&reader.types[only]),
            _ => Self { reader, next: Next::Fields(constructor) },
        }
    }

    /// Hands the items or the fields to `visit`, which must take them all.
    #[inline]
    fn parts<T>(
        self,
        next: Next<'a, 'de>,
        visit: impl FnOnce(&mut Parts<'_, 'a, 'de>) -> Result<T, Mismatch>,
    ) -> Result<T, Mismatch> {
        self.reader.nested(|reader| {
            let mut parts = Parts { reader, of: next, done: 0 };
            let value = visit(&mut parts)?;
            match parts.advance() {
                Some(_) => Err(Mismatch::custom(format_args!("expected {} items, but found more", parts.done - 1))),
                None => Ok(value),
            }
        })
    }

    /// A constructor's fields, if its type has no other.
    #[inline]
    fn opened(&self) -> Next<'a, 'de> {
        match self.next {
            Next::Data(ty, _) if ty.constructors.len() == 1 => Next::Fields(&ty.constructors[0]),
            next => next,
        }
    }
}

impl<'de> Deserializer<'de> for Part<'_, '_, 'de> {
    type Error = Mismatch;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match (self.next, self.opened()) {
            (Next::Integer(number), _) => visitor.visit_i64(number),
            (Next::Float(number), _) => visitor.visit_f64(number),
            (Next::Text(bytes), _) => match str::from_utf8(bytes) {
                Ok(text) => visitor.visit_borrowed_str(text),
                Err(_) => visitor.visit_borrowed_bytes(bytes),
            },
            (Next::Data(ty, index), _) if ty.kind == Kind::Boolean => visitor.visit_bool(index == 1),
            (Next::Data(ty, _), _) if ty.kind == Kind::Option => self.deserialize_option(visitor),
            (_, next @ Next::Fields(it)) if it.is_record() => self.parts(next, |parts| visitor.visit_map(parts)),
            (Next::Data(ty, index), _) if ty.kind != Kind::Tuple => match &ty.constructors[index] {
                constant if constant.fields.is_empty() => visitor.visit_str(&constant.name),
                _ => {
                    let next = self.next;
                    self.parts(next, |parts| visitor.visit_map(parts))
                }
            },
            (_, next) => self.parts(next, |parts| visitor.visit_seq(parts)),
        }
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.next {
            Next::Data(ty, 0) if ty.kind == Kind::Option => visitor.visit_none(),
            Next::Data(ty, _) if ty.kind == Kind::Option => {
                self.reader.nested(|reader| visitor.visit_some(Part::content(reader, &ty.constructors[1])))
            }
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.opened() {
            Next::Text(bytes) => SeqDeserializer::new(bytes.iter().copied()).deserialize_any(visitor),
            next @ (Next::Items(..) | Next::Fields(_)) => self.parts(next, |parts| visitor.visit_seq(parts)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, _: usize, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.next {
            next @ Next::Items(pair, _) if pair.kind == Kind::Tuple && pair.constructors[0].fields.len() == 2 => {
                self.parts(next, |parts| visitor.visit_map(parts))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if let Next::Text(bytes) = self.next {
            visitor.visit_borrowed_bytes(bytes)
        } else {
            self.deserialize_any(visitor)
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.opened() {
            Next::Fields(constructor) if constructor.fields.is_empty() => visitor.visit_unit(),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &str, visitor: V) -> Result<V::Value, Mismatch> {
        match self.opened() {
            Next::Fields(only) if only.name == name => {
                self.reader.nested(|reader| visitor.visit_newtype_struct(Part::content(reader, only)))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Mismatch> {
        match self.next {
            Next::Data(ty, index) => {
                self.reader.nested(|reader| visitor.visit_enum(Variant(reader, &ty.constructors[index])))
            }
            Next::Text(bytes) if let Ok(name) = str::from_utf8(bytes) => {
                visitor.visit_enum(BorrowedStrDeserializer::new(name))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string struct identifier ignored_any
    }
}

/// The items of a list, the fields of a constructor, or a constructor as a map with one key.
struct Parts<'r, 'a, 'de> {
    reader: &'r mut Reader<'a, 'de>,
    of: Next<'a, 'de>,
    done: usize,
}

impl<'a, 'de> Parts<'_, 'a, 'de> {
    /// The type of the next part.
    #[inline]
    fn advance(&mut self) -> Option<&'a Type> {
        let ty = match &mut self.of {
            Next::Items(item, left) => match self.reader.value.has_item(left) {
                true => Some(*item),
                false => {
                    *left = Some(0);
                    None
                }
            },
            Next::Fields(constructor) => constructor.fields.get(self.done).map(|field| &self.reader.types[*field]),
            Next::Data(ty, _) if self.done == 0 => Some(*ty),
            _ => None,
        };
        self.done += usize::from(ty.is_some());
        ty
    }

    #[inline]
    fn read<S: DeserializeSeed<'de>>(&mut self, seed: S, ty: &'a Type) -> Result<S::Value, Mismatch> {
        seed.deserialize(self.reader.part(ty)).map_err(|mismatch| match self.of {
            Next::Fields(constructor) => mismatch.within(Step::field(constructor, self.done - 1)),
            _ => mismatch.within(Step::Item(self.done - 1)),
        })
    }
}

impl<'de> de::SeqAccess<'de> for Parts<'_, '_, 'de> {
    type Error = Mismatch;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mismatch> {
        self.advance().map(|ty| self.read(seed, ty)).transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        if let Next::Items(_, left) = self.of { left } else { None }
    }
}

impl<'de> de::MapAccess<'de> for Parts<'_, '_, 'de> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mismatch> {
        let Some(ty) = self.advance() else { return Ok(None) };
        let key = match self.of {
            Next::Fields(constructor) => &constructor.labels[self.done - 1],
            Next::Data(ty, index) => &ty.constructors[index].name,
            _ => {
                self.reader.value.word();
                return self.read(seed, &self.reader.types[ty.constructors[0].fields[0]]).map(Some);
            }
        };
        seed.deserialize(de::value::StrDeserializer::new(key)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mismatch> {
        let ty = match self.of {
            Next::Fields(constructor) => constructor.fields[self.done - 1],
            Next::Items(pair, _) => pair.constructors[0].fields[1],
            Next::Data(ty, index) => return seed.deserialize(Part::content(self.reader, &ty.constructors[index])),
            _ => return Err(Mismatch::custom("a key has no value")),
        };
        self.read(seed, &self.reader.types[ty])
    }
}

struct Variant<'r, 'a, 'de>(&'r mut Reader<'a, 'de>, &'a Constructor);

impl<'de> de::EnumAccess<'de> for Variant<'_, '_, 'de> {
    type Error = Mismatch;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Mismatch> {
        Ok((seed.deserialize(de::value::StrDeserializer::<Mismatch>::new(&self.1.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_, '_, 'de> {
    type Error = Mismatch;

    fn unit_variant(self) -> Result<(), Mismatch> {
        <()>::deserialize(Part { reader: self.0, next: Next::Fields(self.1) })
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Mismatch> {
        seed.deserialize(Part::content(self.0, self.1))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Mismatch> {
        Part { reader: self.0, next: Next::Fields(self.1) }.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Mismatch> {
        Part::content(self.0, self.1).deserialize_any(visitor)
    }
}
