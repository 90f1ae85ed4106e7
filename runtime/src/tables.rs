//! What the runtime must know of a compiled program.

use nanoserde::{DeBin, SerBin};

use crate::register;
use crate::sized::Layouts;

/// The fields of a cell.
#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Shape {
    /// The index of the constructor in its type, if the cell is data.
    pub constructor: u32,
    /// For each word after the header, whether it holds a value and not a raw number.
    pub counted: Vec<bool>,
    /// The bytes of each item if the cell is an array, and otherwise 0. An array's `counted` tells of one item.
    pub stride: u32,
    /// Whether no code ever gives such a cell a second reference, so that its count need not be read.
    pub is_never_shared: bool,
}

impl Shape {
    pub fn cell(constructor: u32, counted: Vec<bool>) -> Self {
        Self { constructor, counted, stride: 0, is_never_shared: false }
    }

    pub fn array(stride: u32, counted: Vec<bool>) -> Self {
        Self { stride, ..Self::cell(0, counted) }
    }

    pub fn words(&self) -> u32 {
        self.counted.len() as u32 + 1
    }

    /// The words that hold values.
    pub fn counted_words(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.counted.iter().enumerate().filter(|(_, counted)| **counted).map(|(field, _)| field as u32 + 1)
    }
}

/// How to build one constructor of a scalar type from flat data.
#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Recipe {
    pub shape: u32,
    /// Indices into [`Tables::scalars`].
    pub fields: Vec<u32>,
}

/// The items that the code finds in an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SerBin, DeBin)]
pub enum Input {
    /// None: the length is all.
    Count,
    Bytes,
    Integers,
    /// Values of this type in [`Tables::scalars`].
    Values(u32),
}

/// What the code makes of its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SerBin, DeBin)]
pub enum Output {
    /// It returns the number itself.
    Nat,
    /// It writes bytes and returns how many.
    Word,
    Bytes,
    /// It writes flat items and returns how many.
    Integers,
    Values,
    /// It returns a value.
    Data,
    ByteList,
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Tables {
    pub shapes: Vec<Shape>,
    /// The constructors of each type that an argument may hold. `Int` has none.
    pub scalars: Vec<Vec<Recipe>>,
    pub inputs: Vec<Input>,
    pub output: Output,
    /// How many cells are built once, before the run.
    pub constants: u32,
    /// Tables that the code indexes by a byte.
    pub lookups: Vec<Vec<i64>>,
    /// Whether every allocation and release goes to the runtime, which checks it.
    pub stress: bool,
    /// A sized program has these in place of `scalars`, `inputs` and `output`.
    pub sized: Option<Layouts>,
}

impl Tables {
    pub fn constant_register(&self, index: u32) -> u32 {
        register::argument(self.inputs.len()) + index
    }

    /// The register that heads the list of free cells of this many words.
    pub fn free_list_register(&self, words: u32) -> u32 {
        self.lookup_register(self.lookups.len()) + words
    }

    /// The entries of the table that starts at this register.
    pub fn lookup(&self, first: u32) -> &[i64] {
        &self.lookups[(first - self.lookup_register(0)) as usize / 256]
    }

    pub(crate) fn lookup_register(&self, index: usize) -> u32 {
        self.constant_register(self.constants) + 256 * index as u32
    }

    /// Adds a table of 256 entries, or finds it, and returns its first register.
    pub fn add_lookup(&mut self, entries: &[i64]) -> u32 {
        let index = self.lookups.iter().position(|known| known == entries).unwrap_or_else(|| {
            self.lookups.push(entries.to_vec());
            self.lookups.len() - 1
        });
        self.lookup_register(index)
    }
}
