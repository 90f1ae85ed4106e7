//! Programs as they are written.

use std::collections::BTreeSet;
use std::rc::Rc;

use strc_kernel::Operator;

use crate::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

pub struct File {
    pub items: Vec<Item>,
    /// The sizes of the tuples in its terms, patterns and types.
    pub tuple_sizes: BTreeSet<usize>,
}

pub enum Item {
    Import { path: Vec<String>, span: Span },
    Alias { name: Name, indices: Vec<Name>, parameters: Vec<Name>, body: Type },
    Data { name: Name, parameters: Vec<Name>, constructors: Vec<(Name, Vec<Type>)> },
    Definition { name: Name, parameters: Vec<Parameter>, result: Option<Type>, body: Term },
}

impl Item {
    pub fn span(&self) -> Span {
        match self {
            Self::Import { span, .. } => *span,
            Self::Alias { name, .. } | Self::Data { name, .. } | Self::Definition { name, .. } => name.span,
        }
    }
}

#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    /// A variable, an alias or a data type.
    Named {
        name: Name,
        indices: Option<Vec<Index>>,
        arguments: Vec<Type>,
    },
    Tuple(Vec<Type>),
    Forall(Vec<Name>, Box<Type>),
    /// `σ -o A`, or with `inferred`, `A -> B`.
    Arrow {
        parameter: Box<Type>,
        result: Box<Type>,
        inferred: bool,
    },
    /// `{σ, …}` or `{σ, …}^index`.
    Set(Vec<Type>, Option<Index>),
}

/// `2`, `m` or `m+2`.
#[derive(Debug)]
pub struct Index {
    pub variable: Option<Name>,
    pub offset: u64,
    pub span: Span,
}

pub struct Parameter {
    pub pattern: Pattern,
    pub annotation: Option<Type>,
}

pub enum Pattern {
    Name(Name),
    Wildcard(Span),
    Tuple(Vec<Pattern>, Span),
}

impl Pattern {
    pub fn span(&self) -> Span {
        match self {
            Self::Name(name) => name.span,
            Self::Wildcard(span) | Self::Tuple(_, span) => *span,
        }
    }
}

pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

pub enum TermKind {
    Name(Name),
    Integer(i64),
    Text(Vec<u8>),
    List(Vec<Term>),
    Tuple(Vec<Term>),
    /// `(+)`.
    Operator(Operator),
    Lambda(Vec<Parameter>, Box<Term>),
    Let(Box<Parameter>, Box<Term>, Box<Term>),
    If(Box<[Term; 3]>),
    Match(Box<Term>, Vec<Arm>),
    Apply(Box<Term>, Vec<Term>),
    /// Operands of one precedence, kept flat so that a long sum is not a deep tree.
    Infix(Box<Term>, Vec<(Infix, Span, Term)>),
    Negate(Box<Term>),
    Annotated(Box<Term>, Box<Type>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Or,
    And,
    Operator(Operator),
}

/// `| Con pattern … -> body`, or with no constructor, `| pattern -> body`.
pub struct Arm {
    pub constructor: Option<Name>,
    pub patterns: Vec<Pattern>,
    pub body: Term,
}
