//! What only sized programs need: their layouts, arrays and texts, and the two ends of a run.

mod arguments;
mod arrays;
mod result;
mod services;

use nanoserde::{DeBin, SerBin};

pub use arrays::{LARGEST_SMALL, small_array};
pub(crate) use arrays::{Large, extend};
pub use services::bytes;
pub(crate) use services::read_float;

/// The words of an array: after its header come its length, its capacity and then its items.
pub const LENGTH: u32 = 1;
pub const CAPACITY: u32 = 2;
pub const ITEMS: u32 = 3;

/// The arguments' words are in the first [constants](crate::Tables::constant_register), and so are the result's.
#[derive(Clone, Debug, Default, PartialEq, Eq, SerBin, DeBin)]
pub struct Layouts {
    pub types: Vec<Layout>,
    pub parameters: Vec<u32>,
    pub result: u32,
    /// The texts that are written in the program, end to end.
    pub literals: Vec<u8>,
}

/// How a value lies in memory.
#[derive(Clone, Debug, Default, PartialEq, Eq, SerBin, DeBin)]
pub struct Layout {
    pub form: Form,
    /// For each of its words, whether it is an immediate or a cell, and not raw.
    pub counted: Vec<bool>,
    /// By constructor. An array has one, whose field is its item, and so has the owner of a text.
    pub variants: Vec<Variant>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, SerBin, DeBin)]
pub enum Form {
    #[default]
    Number,
    /// An address, a size and, if there is a third word, the array of bytes that the address lies in.
    Text,
    Array,
    /// The fields of its one constructor.
    Product,
    /// The index of its constructor, and the fields. A word that they leave free is 0, or 1 if it is counted.
    Tagged,
    /// An immediate for a constructor without fields, and otherwise a cell.
    Cells,
    List,
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Variant {
    /// That of its cell, if it has one.
    pub header: u32,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Field {
    pub ty: u32,
    /// Its first word, in the value or in the cell.
    pub offset: u32,
}

impl Form {
    pub fn is_flat(self) -> bool {
        matches!(self, Self::Product | Self::Tagged)
    }
}

/// Why a program fails, and the words that tell more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Cause {
    /// The words of a text.
    Message,
    Overflow,
    /// The index and the size.
    Index,
    /// Its two ends and the size.
    Slice,
    /// The size of a new array.
    Size,
    Empty,
}

impl Cause {
    const ALL: [Self; 6] = [Self::Message, Self::Overflow, Self::Index, Self::Slice, Self::Size, Self::Empty];

    /// The word by which code names a failure to [`Service::Fail`](crate::Service::Fail).
    pub fn at(self, place: u32) -> u64 {
        u64::from(place) << 8 | self as u64
    }
}
