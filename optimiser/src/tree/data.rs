//! Data types, with nothing left of them but their layout.

use rustc_hash::FxHashMap;

use super::{Variable, Variables};
use crate::Few;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Data(u32);

impl Data {
    pub const BOOL: Self = Self(0);

    pub fn constructor(self, index: u32) -> Constructor {
        Constructor { data: self, index }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub data: Data,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// It is declared `Int`, so it is stored raw.
    Integer,
    Value,
    /// It may hold a thunk. Only the data that stands for a Church type has these.
    Lazy,
}

/// Types with the same fields are one.
pub struct Layouts {
    constructors: Vec<Vec<Vec<Field>>>,
    known: FxHashMap<Vec<Vec<Field>>, Data>,
}

impl Default for Layouts {
    fn default() -> Self {
        let mut layouts = Self { constructors: Vec::new(), known: FxHashMap::default() };
        layouts.add(vec![Vec::new(); 2]);
        layouts
    }
}

impl Layouts {
    pub fn add(&mut self, constructors: Vec<Vec<Field>>) -> Data {
        *self.known.entry(constructors).or_insert_with_key(|constructors| {
            self.constructors.push(constructors.clone());
            Data(self.constructors.len() as u32 - 1)
        })
    }

    pub fn constructors(&self, data: Data) -> &[Vec<Field>] {
        &self.constructors[data.0 as usize]
    }

    pub fn fields(&self, constructor: Constructor) -> &[Field] {
        &self.constructors(constructor.data)[constructor.index as usize]
    }

    pub fn fresh_fields(&self, constructor: Constructor, variables: &mut Variables) -> Few<Variable> {
        self.fields(constructor).iter().map(|field| variables.fresh(*field != Field::Lazy)).collect()
    }

    /// Whether all its values are integers.
    pub fn is_enumeration(&self, data: Data) -> bool {
        self.constructors(data).iter().all(Vec::is_empty)
    }

    pub fn is_product(&self, data: Data) -> bool {
        self.constructors(data).len() == 1
    }
}
