//! What the runtime must know of a compiled program.

use crate::register;

/// The fields of a cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The index of the constructor in its type, if the cell is data.
    pub constructor: u32,
    /// For each word after the header, whether it holds a value and not a raw number.
    pub counted: Vec<bool>,
}

impl Shape {
    pub fn words(&self) -> u32 {
        self.counted.len() as u32 + 1
    }

    /// The words that hold values.
    pub fn counted_words(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.counted.iter().enumerate().filter(|(_, counted)| **counted).map(|(field, _)| field as u32 + 1)
    }
}

/// How to build one constructor of a scalar type from flat data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recipe {
    pub shape: u32,
    /// Indices into [`Tables::scalars`].
    pub fields: Vec<u32>,
}

/// The items that the code finds in an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// None: the length is all.
    Count,
    Bytes,
    Integers,
    /// Values of this type in [`Tables::scalars`].
    Values(u32),
}

/// What the code makes of its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

#[derive(Clone, Debug, PartialEq, Eq)]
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
}

impl Tables {
    pub fn constant_register(&self, index: u32) -> u32 {
        register::argument(self.inputs.len()) + index
    }

    /// The register that heads the list of free cells of this many words.
    pub fn free_list_register(&self, words: u32) -> u32 {
        self.lookup_register(self.lookups.len()) + words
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

    /// The form in which an executable holds them.
    pub fn to_words(&self) -> Vec<u32> {
        let mut words = vec![self.output as u32, self.constants, self.stress.into()];
        write_list(&mut words, &self.shapes, |words, shape| {
            words.push(shape.constructor);
            write_list(words, &shape.counted, |words, counted| words.push((*counted).into()));
        });
        write_list(&mut words, &self.scalars, |words, recipes| {
            write_list(words, recipes, |words, recipe| {
                words.push(recipe.shape);
                write_list(words, &recipe.fields, |words, field| words.push(*field));
            });
        });
        write_list(&mut words, &self.lookups, |words, entries| {
            write_list(words, entries, |words, entry| words.extend([*entry as u32, (*entry >> 32) as u32]));
        });
        write_list(&mut words, &self.inputs, |words, input| {
            words.push(match input {
                Input::Count => 0,
                Input::Bytes => 1,
                Input::Integers => 2,
                Input::Values(scalar) => 3 + scalar,
            });
        });
        words
    }

    pub fn from_words(words: &[u32]) -> Option<Self> {
        use Output::*;
        let words = &mut words.iter().copied();
        Some(Self {
            output: *[Nat, Word, Bytes, Integers, Values, Data, ByteList].get(words.next()? as usize)?,
            constants: words.next()?,
            stress: words.next()? != 0,
            shapes: read_list(words, |words| {
                Some(Shape { constructor: words.next()?, counted: read_list(words, |words| Some(words.next()? != 0))? })
            })?,
            scalars: read_list(words, |words| {
                read_list(words, |words| {
                    Some(Recipe { shape: words.next()?, fields: read_list(words, Iterator::next)? })
                })
            })?,
            lookups: read_list(words, |words| {
                read_list(words, |words| Some(i64::from(words.next()?) | i64::from(words.next()?) << 32))
            })?,
            inputs: read_list(words, |words| {
                Some(match words.next()? {
                    0 => Input::Count,
                    1 => Input::Bytes,
                    2 => Input::Integers,
                    code => Input::Values(code - 3),
                })
            })?,
        })
    }
}

fn write_list<T>(words: &mut Vec<u32>, items: &[T], write: impl Fn(&mut Vec<u32>, &T)) {
    words.push(items.len() as u32);
    items.iter().for_each(|item| write(words, item));
}

fn read_list<I: Iterator<Item = u32>, T>(words: &mut I, read: impl Fn(&mut I) -> Option<T>) -> Option<Vec<T>> {
    (0..words.next()?).map(|_| read(words)).collect()
}
