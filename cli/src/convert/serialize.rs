//! From a `Serialize` value to a packed argument. The argument's type says what each part must be.

use std::fmt::Display;

use serde::ser::{Error as _, Serialize, Serializer};
use strc_host::{Builder, Constructor, Form, Kind, Parameter, Signature, Type, TypeId, Types};
use strc_runtime::Packed;

use super::Mismatch;
use super::compound::Compound;
use crate::Error;

pub fn pack(signature: &Signature, parameter: &Parameter, value: &impl Serialize) -> Result<Packed, Error> {
    let wanted = match parameter.form {
        Form::Word => Wanted::Bits,
        Form::Nat => Wanted::Natural,
        Form::Bytes | Form::ByteList | Form::Text => Wanted::Bytes,
        Form::Sequence(item) => Wanted::Items(item),
        Form::Data(ty) | Form::Flat(ty) => Wanted::Value(&signature.types[ty]),
    };
    let mut writer = Writer { types: &signature.types, builder: Builder::small(), depth: 0, chosen: None };
    let describe = |mismatch: Mismatch| {
        mismatch.into_error(&parameter.name, &format!("the argument {}", signature.declare(parameter)))
    };
    value.serialize(Part { writer: &mut writer, wanted }).map_err(describe)?;
    let mut flat = writer.builder.flat;
    Ok(match parameter.form {
        Form::Word => Packed::Word(flat.texts),
        Form::Nat => Packed::Nat(flat.words[0] as u64),
        Form::Bytes | Form::ByteList | Form::Text => Packed::Bytes(flat.texts),
        Form::Sequence(_) => Packed::Sequence { length: flat.words.remove(0) as usize, items: flat.words },
        Form::Data(_) => Packed::Data(flat.words),
        Form::Flat(_) => Packed::Flat(flat),
    })
}

pub struct Writer<'a> {
    pub types: &'a Types,
    pub builder: Builder,
    pub depth: usize,
    /// The field or the constructor that the last key of a map named.
    pub chosen: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Value(&'a Type),
    /// Those of a constructor whose index is written.
    Fields(&'a Constructor),
    Items(TypeId),
    Natural,
    /// Bytes and bits go among the texts.
    Bytes,
    Byte,
    Bits,
    Bit,
    /// The key of a map, which names a field or a constructor.
    Label(&'a Constructor),
    Tag(&'a Type),
}

pub struct Part<'w, 'a> {
    pub writer: &'w mut Writer<'a>,
    pub wanted: Wanted<'a>,
}

type Done = Result<(), Mismatch>;

impl<'w, 'a> Part<'w, 'a> {
    #[inline]
    fn kind(&self) -> Option<Kind> {
        if let Wanted::Value(ty) = self.wanted { Some(ty.kind) } else { None }
    }

    #[inline]
    fn word(self, word: i64) -> Done {
        self.writer.builder.word(word);
        Ok(())
    }

    #[inline]
    fn of(self, ty: TypeId) -> Self {
        Self { wanted: Wanted::Value(&self.writer.types[ty]), ..self }
    }

    /// Where an option is wanted, any value stands for its `Some`.
    #[inline]
    fn present(self) -> Self {
        match self.wanted {
            Wanted::Value(ty) if ty.kind == Kind::Option => {
                self.writer.builder.word(1);
                self.of(ty.constructors[1].fields[0])
            }
            _ => self,
        }
    }

    #[cold]
    pub fn mismatch(&self, found: impl Display) -> Mismatch {
        let wanted = match self.wanted {
            Wanted::Value(ty) if ty.kind == Kind::Tuple => "a tuple".into(),
            Wanted::Value(ty) => format!("a value of {}", ty.name),
            Wanted::Fields(constructor) => format!("the fields of {}", constructor.name),
            Wanted::Items(_) => "a sequence".into(),
            Wanted::Natural => "a Nat".into(),
            Wanted::Bytes => "a string or bytes".into(),
            Wanted::Byte => "a byte".into(),
            Wanted::Bits | Wanted::Bit => "bits, each a bool".into(),
            Wanted::Label(_) | Wanted::Tag(_) => "a string as a key".into(),
        };
        Mismatch::custom(format_args!("expected {wanted}, but found {found}"))
    }

    #[inline]
    fn integer(self, number: i128) -> Done {
        let part = self.present();
        match (part.wanted, part.kind()) {
            (_, Some(Kind::Integer)) if number as i64 as i128 == number => part.word(number as i64),
            (_, Some(Kind::Float)) => part.word((number as f64).to_bits() as i64),
            (Wanted::Natural, _) if number as u64 as i128 == number => part.word(number as i64),
            (Wanted::Byte, _) if number as u8 as i128 == number => {
                part.writer.builder.flat.texts.push(number as u8);
                Ok(())
            }
            _ => Err(part.mismatch(number)),
        }
    }

    /// Writes the index of the constructor of this name. Its fields are wanted next.
    #[inline]
    fn variant(self, name: &str) -> Result<Self, Mismatch> {
        let part = self.present();
        match part.wanted {
            Wanted::Value(ty) if matches!(ty.kind, Kind::Constructors | Kind::Boolean) => {
                let index = ty.constructor_named(name).map_err(Mismatch::custom)?;
                part.writer.builder.word(index as i64);
                Ok(Self { wanted: Wanted::Fields(&ty.constructors[index]), ..part })
            }
            _ => Err(part.mismatch(format_args!("`{name}`"))),
        }
    }

    /// The only field of a constructor stands for all of them, unless it has a name.
    #[inline]
    pub fn content(self) -> Self {
        match self.wanted {
            Wanted::Fields(it) if it.fields.len() == 1 && !it.is_record() => self.of(it.fields[0]),
            _ => self,
        }
    }
}

macro_rules! integers {
    ($($method:ident $ty:ty),*) => {$(
        #[inline]
        fn $method(self, number: $ty) -> Done {
            self.integer(number.into())
        }
    )*};
}

impl<'w, 'a> Serializer for Part<'w, 'a> {
    type Ok = ();
    type Error = Mismatch;
    type SerializeSeq = Compound<'w, 'a>;
    type SerializeTuple = Compound<'w, 'a>;
    type SerializeTupleStruct = Compound<'w, 'a>;
    type SerializeTupleVariant = Compound<'w, 'a>;
    type SerializeMap = Compound<'w, 'a>;
    type SerializeStruct = Compound<'w, 'a>;
    type SerializeStructVariant = Compound<'w, 'a>;

    integers!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128);
    integers!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64);

    fn serialize_u128(self, number: u128) -> Done {
        let number = i128::try_from(number).map_err(|_| self.mismatch(number))?;
        self.integer(number)
    }

    #[inline]
    fn serialize_bool(self, truth: bool) -> Done {
        let part = self.present();
        match (part.wanted, part.kind()) {
            (_, Some(Kind::Boolean)) => return part.word(truth.into()),
            (Wanted::Bit, _) => part.writer.builder.flat.texts.push(truth.into()),
            _ => return Err(part.mismatch(truth)),
        }
        Ok(())
    }

    fn serialize_f32(self, number: f32) -> Done {
        self.serialize_f64(number.into())
    }

    #[inline]
    fn serialize_f64(self, number: f64) -> Done {
        let part = self.present();
        match part.kind() {
            Some(Kind::Float) => part.word(number.to_bits() as i64),
            Some(Kind::Integer) if number.fract() == 0.0 && number.abs() < 2f64.powi(53) => part.word(number as i64),
            _ => Err(part.mismatch(format_args!("{number:?}"))),
        }
    }

    fn serialize_char(self, character: char) -> Done {
        match self.present() {
            part if part.kind() == Some(Kind::Integer) => part.word(u32::from(character).into()),
            part => part.serialize_str(character.encode_utf8(&mut [0; 4])),
        }
    }

    #[inline]
    fn serialize_str(self, text: &str) -> Done {
        let part = self.present();
        match (part.wanted, part.kind()) {
            (_, Some(Kind::Text)) => part.writer.builder.text(text.as_bytes()),
            (Wanted::Label(constructor), _) => part.writer.chosen = constructor.field_named(text, 0),
            (Wanted::Tag(ty), _) => part.writer.chosen = Some(ty.constructor_named(text).map_err(Mismatch::custom)?),
            (_, Some(Kind::Constructors | Kind::Boolean)) => return part.variant(text)?.serialize_unit(),
            (Wanted::Bytes, _) => return part.serialize_bytes(text.as_bytes()),
            _ => return Err(part.mismatch("a string")),
        }
        Ok(())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Done {
        let part = self.present();
        match (part.wanted, part.kind()) {
            (Wanted::Bytes, _) | (_, Some(Kind::Text)) => part.writer.builder.text(bytes),
            _ => return part.collect_seq(bytes),
        }
        Ok(())
    }

    #[inline]
    fn serialize_none(self) -> Done {
        if self.kind() == Some(Kind::Option) { self.word(0) } else { Err(self.mismatch("None")) }
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Done {
        value.serialize(self.present())
    }

    fn serialize_unit(self) -> Done {
        match self.wanted {
            Wanted::Fields(constructor) if constructor.fields.is_empty() => Ok(()),
            Wanted::Value(ty) if matches!(&ty.constructors[..], [only] if only.fields.is_empty()) => self.word(0),
            Wanted::Value(ty) if ty.kind == Kind::Option => self.word(0),
            _ => Err(self.mismatch("nothing")),
        }
    }

    fn serialize_unit_struct(self, _: &str) -> Done {
        self.present().serialize_unit()
    }

    #[inline]
    fn serialize_unit_variant(self, _: &str, _: u32, name: &str) -> Done {
        self.serialize_str(name)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &str, value: &T) -> Done {
        let part = self.present();
        match part.wanted {
            Wanted::Value(ty) if matches!(&ty.constructors[..], [only] if only.name == name) => {
                Compound::one(part.variant(name)?.content(), value)
            }
            _ => Compound::one(part, value),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(self, _: &str, _: u32, name: &str, value: &T) -> Done {
        Compound::one(self.variant(name)?.content(), value)
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Result<Compound<'w, 'a>, Mismatch> {
        Compound::in_order(self.present())
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Result<Compound<'w, 'a>, Mismatch> {
        Compound::in_order(self.present())
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Compound<'w, 'a>, Mismatch> {
        Compound::in_order(self.present())
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, name: &str, _: usize) -> Result<Compound<'w, 'a>, Mismatch> {
        Compound::in_order(self.variant(name)?)
    }

    #[inline]
    fn serialize_map(self, _: Option<usize>) -> Result<Compound<'w, 'a>, Mismatch> {
        Compound::by_name(self.present())
    }

    #[inline]
    fn serialize_struct(self, _: &str, _: usize) -> Result<Compound<'w, 'a>, Mismatch> {
        Compound::by_name(self.present())
    }

    fn serialize_struct_variant(self, _: &str, _: u32, name: &str, _: usize) -> Result<Compound<'w, 'a>, Mismatch> {
        Compound::by_name(self.variant(name)?.content())
    }
}
