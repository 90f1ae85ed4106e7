//! What STR's inference has made of the items so far.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::names::{self, ItemId, Resolved};
use crate::program::{AliasId, DataId, DefinitionId};
use crate::syntax::tree::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeName {
    Integer,
    Alias(AliasId),
    Data(DataId),
}

/// Items are checked after those that they mention, so what a name stands for is always here.
pub struct Scope {
    pub names: Rc<Resolved>,
    pub types: FxHashMap<ItemId, TypeName>,
    pub definitions: FxHashMap<ItemId, DefinitionId>,
}

impl Scope {
    pub fn type_name(&self, name: &Name) -> Option<TypeName> {
        match self.names.type_names.get(&name.span)? {
            names::TypeName::Declared(item) => Some(self.types[item]),
            _ => Some(TypeName::Integer),
        }
    }

    pub fn data(&self, item: ItemId) -> DataId {
        match self.types[&item] {
            TypeName::Data(data) => data,
            _ => unreachable!("only a data type has constructors"),
        }
    }
}
