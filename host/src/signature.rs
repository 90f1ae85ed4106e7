//! All that a run needs to know of its program, apart from the code.

use std::borrow::Cow;
use std::fmt;

use nanoserde::{DeBin, SerBin};
use strc_runtime::Packed;

use crate::measure::Gauge;
use crate::text::{counted, printable};
use crate::{Cursor, Failure, Kind, Monomial, Size, TypeId, Types};

/// The arguments, the result and the certified bound of an entry point.
#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Form,
    pub types: Types,
    /// The variables of the bound. An STR program has one for each parameter.
    pub sizes: Vec<Size>,
    pub bound: Vec<Monomial>,
    pub is_sized: bool,
    /// How a sized program's arguments are measured.
    pub gauges: Vec<Gauge>,
    /// Where a run may fail.
    pub places: Vec<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Parameter {
    pub name: String,
    pub form: Form,
}

/// How an argument or a result is written and packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SerBin, DeBin)]
pub enum Form {
    Word,
    Nat,
    /// A `Seq Byte`.
    Bytes,
    /// A `List Byte`, which is packed as bytes. Only a result has this form.
    ByteList,
    /// A `Seq` of an STR program, with items of this type.
    Sequence(TypeId),
    /// Data of an STR program.
    Data(TypeId),
    /// A whole `Text`, which is packed as bytes.
    Text,
    /// Any other data of a sized program.
    Flat(TypeId),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, SerBin, DeBin)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}:{}", printable(&self.file), self.line, self.column)
    }
}

impl Form {
    /// The type of its value, or of its items.
    pub fn ty(self) -> Option<TypeId> {
        match self {
            Self::Sequence(ty) | Self::Data(ty) | Self::Flat(ty) => Some(ty),
            _ => None,
        }
    }

    pub fn is_bytes(self) -> bool {
        matches!(self, Self::Bytes | Self::ByteList | Self::Text)
    }
}

impl Signature {
    /// Fails unless the program takes `given` arguments.
    pub fn require_arguments(&self, given: usize) -> Result<(), Failure> {
        if given == self.parameters.len() {
            return Ok(());
        }
        let mut message =
            format!("the program takes {}, and was given {given}", counted(self.parameters.len(), "argument"));
        message.extend(self.parameters.iter().map(|parameter| format!("\n  {}", self.declare(parameter))));
        if given > self.parameters.len() && !self.parameters.is_empty() {
            message += "\nPut quotes around an argument that holds spaces.";
        }
        Err(Failure::Input(message))
    }

    /// Such as `xs : Seq Int`.
    pub fn declare(&self, parameter: &Parameter) -> String {
        format!("{} : {}", parameter.name, self.show(parameter.form))
    }

    pub fn show(&self, form: Form) -> String {
        match form {
            Form::Word => "Word".into(),
            Form::Nat => "Nat".into(),
            Form::Bytes | Form::ByteList => "Bytes".into(),
            Form::Text => "Text".into(),
            Form::Sequence(item) => format!("Seq {}", self.types.show(item, true)),
            Form::Data(ty) | Form::Flat(ty) => self.types.show(ty, false),
        }
    }

    pub(crate) fn how_to_write(&self, form: Form) -> &'static str {
        match form {
            Form::Word => "Decimal, 0x… or 0b…; its size is its bits",
            Form::Nat => "Decimal; its size is its value",
            Form::Bytes | Form::ByteList | Form::Text => "The text itself; its size is its bytes",
            Form::Sequence(_) => "Items split by commas, semicolons, spaces or lines; its size is their count",
            Form::Data(_) => "A value, as a program writes it",
            Form::Flat(ty) => match self.types[ty].item().map(|item| &self.types[item]) {
                Some(item) if matches!(item.kind, Kind::Integer | Kind::Float) => {
                    "Numbers split by commas, semicolons, spaces or lines"
                }
                Some(item) if item.kind == Kind::Tuple || item.record().is_some() => {
                    "As a program writes it, or as JSON, JSON Lines, CSV or TSV"
                }
                _ => "As a program writes it, or as JSON",
            },
        }
    }

    /// A table in which the type of each node of `result` has its constructors.
    pub fn types_of(&self, result: &Packed) -> Cow<'_, Types> {
        match self.result.ty().filter(|_| self.types.are_partial) {
            Some(ty) => Cow::Owned(self.types.opened_for(ty, Cursor::new(result))),
            None => Cow::Borrowed(&self.types),
        }
    }
}
