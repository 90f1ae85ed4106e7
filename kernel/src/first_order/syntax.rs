//! The core: the first-order, monomorphic and strict language that sized programs are proved in, and run from.
//!
//! A body is a tree of blocks. Evaluation is in the order written. The steps of a run depend on the core alone:
//! [`Statement::steps`], [`Exit::steps`], the bulk of a [`Primitive`], and one for each node and byte of the result.

use serde::{Deserialize, Serialize};

use super::Primitive;

macro_rules! indices {
    ($($(#[$comment:meta])* $name:ident)*) => {$(
        $(#[$comment])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices! {
    /// An index into [`Core::types`]. Two types are the same only if their indices are.
    TypeId
    /// An index into [`Core::functions`].
    FunctionId
    /// An index into [`Core::places`].
    PlaceId
    /// An index into [`Function::blocks`].
    BlockId
    /// An index into [`Function::variables`]. Each is bound once.
    Variable
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Core {
    /// It begins with [`TypeId::INTEGER`], [`TypeId::FLOAT`] and [`TypeId::TEXT`]. Any type may name any other.
    pub types: Vec<Type>,
    pub functions: Vec<Function>,
    pub places: Vec<Place>,
    pub entry: Entry,
}

impl TypeId {
    pub const INTEGER: Self = Self(0);
    pub const FLOAT: Self = Self(1);
    pub const TEXT: Self = Self(2);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Type {
    Integer,
    Float,
    Text,
    Array(TypeId),
    Data(Data),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Data {
    /// The name and the type arguments only serve to show the type.
    pub name: String,
    pub arguments: Vec<TypeId>,
    pub notation: Notation,
    /// There is at least one.
    pub constructors: Vec<Constructor>,
}

/// How values are read and written. The kernel checks that the constructors have the shape that it promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notation {
    Constructors,
    /// One constructor.
    Tuple,
    /// The empty list, and then an item with the rest.
    List,
    /// False, and then true.
    Boolean,
    /// Nothing, and then one field.
    Option,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<TypeId>,
    /// The name of each field of a record, or else empty.
    pub labels: Vec<String>,
}

/// The function that a run begins with. Its parameters' names are the arguments'.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub function: FunctionId,
    pub parameters: Vec<Presentation>,
    pub result: Presentation,
}

/// How a whole argument or result is written, where the source gave it a Church type. A `Seq` is a plain list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Presentation {
    Plain,
    /// An `Int` that is written as a `Nat`.
    Natural,
    /// A list of Booleans that is written as a `Word`, the outermost bit first.
    Word,
    /// A list of `Int`s that is written as bytes.
    Bytes,
}

/// Where something stands in a source. A failure reports it, and nothing else depends on it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub file: String,
    /// Both count from 1.
    pub line: u32,
    pub column: u32,
    /// Whether the file is one of `std` or `base`.
    pub library: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Function {
    /// As in the source. Copies of a function share it.
    pub name: String,
    pub place: PlaceId,
    pub parameters: Vec<Variable>,
    pub result: TypeId,
    pub variables: Vec<Binding>,
    /// The first is the body. Each other is named once, by a block before it.
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Binding {
    /// Empty if the source has no name for it.
    pub name: String,
    #[serde(rename = "type")]
    pub ty: TypeId,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub exit: Exit,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Statement {
    pub target: Variable,
    pub operation: Operation,
    pub operands: Vec<Operand>,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operand {
    Variable(Variable),
    Integer(#[serde(with = "crate::json::decimal")] i64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    /// The constructor of this number, of the target's type.
    Construct(u32),
    /// A tail call is one whose target is returned at once, from the function and not only from a block.
    Call(FunctionId),
    Primitive(Primitive),
    /// The same, where the proof shows that it cannot fail. An engine need not check.
    Proved(Primitive),
    /// A float, by its bits.
    Float(#[serde(with = "crate::json::decimal")] i64),
    Text(Vec<u8>),
    /// What this block returns: the paths through it join here. It has no operands, and sees what is in scope.
    Block(BlockId),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Exit {
    /// To the nearest [`Operation::Block`] around it, or else from the function.
    Return(Operand),
    /// The arms are in the order of their constructors. There is `otherwise` exactly when some have no arm.
    Match { subject: Variable, arms: Vec<Arm>, otherwise: Option<BlockId> },
    /// It compares two `Int`s or two `Float`s. With a NaN, only `NotEqual` holds.
    If { comparison: Comparison, left: Operand, right: Operand, yes: BlockId, no: BlockId },
    /// Ends the run, with a text.
    Fail { message: Variable, place: PlaceId },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Arm {
    pub constructor: u32,
    pub fields: Vec<Variable>,
    pub body: BlockId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Core {
    pub fn ty(&self, id: TypeId) -> &Type {
        &self.types[id.index()]
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    /// None, unless it is a data type.
    pub fn constructors(&self, id: TypeId) -> &[Constructor] {
        match self.ty(id) {
            Type::Data(data) => &data.constructors,
            _ => &[],
        }
    }
}

impl Function {
    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }

    pub fn type_of(&self, operand: impl Into<Operand>) -> TypeId {
        operand.into().variable().map_or(TypeId::INTEGER, |variable| self.variables[variable.index()].ty)
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }

    /// One for each call, in no particular order.
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.statements().filter_map(|statement| match statement.operation {
            Operation::Call(callee) => Some(callee),
            _ => None,
        })
    }
}

impl Statement {
    /// Its steps, apart from a callee's and from the bulk of a primitive. They are taken before it can fail.
    pub fn steps(&self) -> u32 {
        match self.operation {
            Operation::Call(_) | Operation::Primitive(_) | Operation::Proved(_) => 1,
            Operation::Construct(_) => u32::from(!self.operands.is_empty()),
            Operation::Float(_) | Operation::Text(_) | Operation::Block(_) => 0,
        }
    }
}

impl Exit {
    pub fn steps(&self) -> u32 {
        match self {
            Self::Match { .. } | Self::If { .. } => 1,
            Self::Return(_) | Self::Fail { .. } => 0,
        }
    }

    pub fn operands(&self) -> Vec<Operand> {
        match *self {
            Self::Return(operand) => vec![operand],
            Self::Match { subject: variable, .. } | Self::Fail { message: variable, .. } => vec![variable.into()],
            Self::If { left, right, .. } => vec![left, right],
        }
    }

    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Self::Return(_) | Self::Fail { .. } => Vec::new(),
            Self::Match { arms, otherwise, .. } => arms.iter().map(|arm| arm.body).chain(*otherwise).collect(),
            Self::If { yes, no, .. } => vec![*yes, *no],
        }
    }
}

impl Operand {
    pub fn variable(self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(variable),
            Self::Integer(_) => None,
        }
    }
}

impl From<Variable> for Operand {
    fn from(variable: Variable) -> Self {
        Self::Variable(variable)
    }
}
