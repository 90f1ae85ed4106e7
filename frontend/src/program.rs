//! Everything that the files of a program declare, once it is checked.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::Notation;

use crate::Span;
use crate::infer::Derivation;
use crate::limits::Effort;
use crate::types::{Template, Ty};
use crate::usage::Usage;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct AliasId(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DataId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DefinitionId(pub u32);

pub struct Alias {
    pub name: Rc<str>,
    /// Its first `indices` depth parameters are the indices, each less one.
    pub template: Template,
    pub indices: usize,
    pub body: Ty,
}

pub struct Data {
    pub name: Rc<str>,
    pub notation: Notation,
    /// Its depth and grade parameters are those of the fields. They are hidden, but part of the type.
    pub template: Template,
    pub constructors: Vec<Constructor>,
}

pub struct Constructor {
    pub name: Rc<str>,
    pub fields: Vec<Ty>,
}

pub struct Definition {
    pub name: Rc<str>,
    pub span: Span,
    /// Its type, with a parameter for each type variable, depth and grade that a use may choose.
    pub template: Template,
    pub ty: Ty,
    pub derivation: Derivation,
    pub usage: Usage,
    /// Whether it, or a definition that it uses, has a loop.
    pub loops: bool,
}

/// The built-in types that syntax and the forms of arguments refer to.
#[derive(Default)]
pub struct Prelude {
    pub boolean: DataId,
    pub list: DataId,
    pub byte: AliasId,
    pub bytes: AliasId,
    pub sequence: AliasId,
}

#[derive(Default)]
pub struct Program {
    pub aliases: Vec<Alias>,
    pub data: Vec<Data>,
    pub definitions: Vec<Rc<Definition>>,
    pub prelude: Prelude,
    pub effort: Effort,
    tuples: FxHashMap<usize, DataId>,
}

impl Program {
    /// The data type of tuples with this many components, which [`Self::declare_tuple`] has been told of.
    pub fn tuple(&self, components: usize) -> DataId {
        self.tuples[&components]
    }

    pub fn declare_tuple(&mut self, components: usize) {
        self.tuples.entry(components).or_insert_with(|| {
            let template = Template::of_variables(components);
            let constructors = vec![Constructor { name: "".into(), fields: template.types.clone() }];
            self.data.push(Data { name: "tuple".into(), notation: Notation::Tuple, template, constructors });
            DataId(self.data.len() as u32 - 1)
        });
    }
}

impl Index<AliasId> for Program {
    type Output = Alias;

    fn index(&self, id: AliasId) -> &Alias {
        &self.aliases[id.0 as usize]
    }
}

impl Index<DataId> for Program {
    type Output = Data;

    fn index(&self, id: DataId) -> &Data {
        &self.data[id.0 as usize]
    }
}

impl Index<DefinitionId> for Program {
    type Output = Rc<Definition>;

    fn index(&self, id: DefinitionId) -> &Rc<Definition> {
        &self.definitions[id.0 as usize]
    }
}
