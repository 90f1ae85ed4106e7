//! A program with its names resolved.

use std::collections::BTreeSet;
use std::ops::Index;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use strc_kernel::Operator;
use strc_kernel::sized::Primitive;

use super::Scope;
use crate::limits::Effort;
use crate::syntax::tree::{Alias, Data, Name, Type};
use crate::{Diagnostic, Source, Span};

macro_rules! tables {
    ($($id:ident in $table:ident: $entry:ty,)*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl $id {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Resolved {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }
    )*};
}

tables! {
    ItemId in items: Item,
    FunctionId in functions: Function,
    TermId in terms: Node,
    LocalId in locals: Name,
}

/// The items of the prelude, in its order.
impl ItemId {
    pub const BOOLEAN: Self = Self(0);
    pub const LIST: Self = Self(1);
    pub const SEQUENCE: Self = Self(4);
    pub const BYTE: Self = Self(5);
    pub const BYTES: Self = Self(6);
}

pub const MAIN_FILE: u32 = 1;

#[derive(Default)]
pub struct Resolved {
    pub sources: Arc<[Source]>,
    /// One for each source.
    pub origins: Vec<Origin>,
    pub items: Vec<Item>,
    /// The items as they are read, with those of an import in its place.
    pub order: Vec<ItemId>,
    /// The items that mention each other. A group comes after those that it mentions.
    pub groups: Vec<Vec<ItemId>>,
    pub functions: Vec<Function>,
    /// The parts of a term come right before it.
    pub terms: Vec<Node>,
    pub locals: Vec<Name>,
    /// What each name in a type stands for, by its place, unless a variable hides it.
    pub type_names: FxHashMap<Span, TypeName>,
    /// Each use of a name, and the name that declares it.
    pub references: Vec<(Span, Span)>,
    pub tuple_sizes: BTreeSet<usize>,
    /// What the main file sees at its end.
    pub scope: Scope,
    /// Whether the user's files import from `base`, or have a record or a local function. STR may refuse such a
    /// program for no fault of its own, and then the other system takes it.
    pub is_ml: bool,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    pub effort: Effort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Prelude,
    User,
    Standard,
    Base,
}

pub struct Item {
    pub name: Name,
    pub kind: ItemKind,
    pub span: Span,
    pub uses: Vec<ItemId>,
    /// The first thing that it reaches and that STR has no rule for.
    pub beyond_str: Option<(Span, &'static str)>,
    /// Whether it reaches a name that could not be resolved, or the like.
    pub is_broken: bool,
}

pub enum ItemKind {
    Alias(Rc<Alias>),
    Data(Rc<Data>),
    Definition(FunctionId),
}

/// A definition, or a `let` that may be polymorphic.
pub struct Function {
    pub name: Name,
    /// The annotations of its parameters. The λs of its body lack them.
    pub parameters: Vec<Option<Rc<Type>>>,
    pub result: Option<Rc<Type>>,
    pub body: TermId,
    /// The definition that it is, or stands in.
    pub item: ItemId,
    /// How many functions stand around it.
    pub depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeName {
    Integer,
    Float,
    Text,
    Array,
    Declared(ItemId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Function(FunctionId),
    Constructor(ItemId, u32),
    BuiltIn(BuiltIn),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BuiltIn {
    Operator(Operator),
    Negate,
    Fail,
    Primitive(Primitive),
}

pub struct Node {
    pub term: Term,
    pub span: Span,
    pub item: ItemId,
    /// The earliest of its parts, or itself.
    pub first: TermId,
    pub height: u32,
}

pub enum Term {
    /// An error has been reported for it.
    Error,
    Local(LocalId),
    Global(Value),
    Integer(i64),
    Float(f64),
    Text(Rc<[u8]>),
    List(Vec<TermId>),
    Tuple(Vec<TermId>),
    /// With `more`, its body is the λ of the next parameter under the same `\`.
    Lambda {
        parameter: Parameter,
        body: TermId,
        more: bool,
    },
    Let {
        parameter: Parameter,
        value: TermId,
        body: TermId,
    },
    LetFunction(FunctionId, TermId),
    /// With `conjunction`, it was written `test && yes`.
    If {
        test: TermId,
        yes: TermId,
        no: TermId,
        conjunction: bool,
    },
    Match(TermId, Vec<(Pattern, TermId)>),
    /// With `piped`, the last argument was written first.
    Apply {
        head: TermId,
        arguments: Vec<TermId>,
        piped: bool,
    },
    Annotated(TermId, Rc<Type>),
    /// Each field's position and value, in the order written.
    Record {
        data: ItemId,
        constructor: u32,
        fields: Vec<(usize, TermId)>,
    },
    /// The candidates are the types in scope that have the field, the likeliest last.
    Field {
        record: TermId,
        label: Name,
        candidates: Vec<ItemId>,
    },
    Update {
        record: TermId,
        fields: Vec<(Name, TermId)>,
        candidates: Vec<ItemId>,
    },
}

pub struct Parameter {
    pub pattern: Pattern,
    pub annotation: Option<Rc<Type>>,
}

pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

pub enum PatternKind {
    /// An error has been reported for it, or for the name that these patterns came after.
    Error(Vec<Pattern>),
    Any(Option<LocalId>),
    Constructor(ItemId, u32, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    Integer(i64),
    Text(Rc<[u8]>),
}

impl Resolved {
    pub fn origin(&self, span: Span) -> Origin {
        self.origins[span.file as usize]
    }

    pub fn is_own(&self, item: ItemId) -> bool {
        self.origin(self[item].span) == Origin::User
    }

    /// The declaration of an item that is a data type.
    pub fn data(&self, item: ItemId) -> &Data {
        match &self[item].kind {
            ItemKind::Data(data) => data,
            _ => unreachable!("only a data type has constructors"),
        }
    }

    /// Where a field stands in each constructor of a data type, if they all have it.
    pub fn field_positions(&self, item: ItemId, label: &str) -> Option<Vec<usize>> {
        let constructors = self.data(item).constructors.iter();
        constructors.map(|constructor| constructor.labels.iter().position(|own| *own.text == *label)).collect()
    }

    pub fn size(&self, term: TermId) -> usize {
        term.index() - self[term].first.index() + 1
    }

    pub fn parts(&self, term: &Term) -> Vec<TermId> {
        match term {
            Term::Error | Term::Local(_) | Term::Global(_) | Term::Integer(_) | Term::Float(_) | Term::Text(_) => {
                Vec::new()
            }
            Term::List(parts) | Term::Tuple(parts) => parts.clone(),
            Term::Lambda { body: part, .. } | Term::Annotated(part, _) | Term::Field { record: part, .. } => {
                vec![*part]
            }
            Term::Let { value, body, .. } => vec![*value, *body],
            Term::LetFunction(function, body) => vec![self[*function].body, *body],
            Term::If { test, yes, no, .. } => vec![*test, *yes, *no],
            Term::Match(subject, arms) => arms.iter().map(|(_, body)| *body).chain([*subject]).collect(),
            Term::Apply { head, arguments, .. } => [&[*head], &arguments[..]].concat(),
            Term::Record { fields, .. } => fields.iter().map(|(_, value)| *value).collect(),
            Term::Update { record, fields, .. } => fields.iter().map(|(_, value)| *value).chain([*record]).collect(),
        }
    }
}
