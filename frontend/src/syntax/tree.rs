//! Programs as they are written.

use std::collections::BTreeSet;
use std::rc::Rc;

use strc_kernel::Operator;

use crate::{Diagnostic, Span};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

pub struct File {
    pub items: Vec<Item>,
    /// One for each [`ItemKind::Broken`].
    pub errors: Vec<Diagnostic>,
    /// The sizes of the tuples in its terms, patterns and types.
    pub tuple_sizes: BTreeSet<usize>,
}

pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

pub enum ItemKind {
    Import {
        path: Vec<String>,
        span: Span,
    },
    Alias(Rc<Alias>),
    Data(Rc<Data>),
    Definition(Function),
    /// An item with a syntax error, and the names that it may have meant to define.
    Broken(Vec<Name>),
}

pub struct Alias {
    pub name: Name,
    pub indices: Vec<Name>,
    pub parameters: Vec<Name>,
    pub body: Type,
}

pub struct Data {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub constructors: Vec<Constructor>,
}

pub struct Constructor {
    pub name: Name,
    /// One for each field of a record, or else none.
    pub labels: Vec<Name>,
    pub fields: Vec<Type>,
}

/// `name parameter … : result = body`, after `def` or `let`.
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub result: Option<Rc<Type>>,
    pub body: Term,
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
    pub annotation: Option<Rc<Type>>,
}

pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

pub enum PatternKind {
    Wildcard,
    /// A variable, unless it is a constructor with a capital letter.
    Name(Name),
    /// A name that has patterns after it or a module before it, or that is a whole arm's pattern.
    Constructor(Name, Vec<Pattern>),
    /// A field with no pattern binds its own name.
    Record(Name, Vec<(Name, Option<Pattern>)>),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    /// `a :: b :: rest`.
    Cons(Vec<Pattern>, Box<Pattern>),
    Integer(i64),
    Text(Rc<[u8]>),
}

pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

pub enum TermKind {
    Name(Name),
    Integer(i64),
    Float(f64),
    Text(Rc<[u8]>),
    List(Vec<Term>),
    Tuple(Vec<Term>),
    Parenthesized(Box<Term>),
    /// `(+)` or `(::)`.
    Operator(Infix),
    Lambda(Vec<Parameter>, Box<Term>),
    Let(Box<Parameter>, Box<Term>, Box<Term>),
    LetFunction {
        recursive: bool,
        function: Box<Function>,
        body: Box<Term>,
    },
    If(Box<[Term; 3]>),
    Match(Box<Term>, Vec<Arm>),
    Apply(Box<Term>, Vec<Term>),
    /// Operands of one precedence, kept flat so that a long sum is not a deep tree.
    Infix(Box<Term>, Vec<(Infix, Span, Term)>),
    Negate(Box<Term>),
    Annotated(Box<Term>, Rc<Type>),
    /// A field with no term takes the variable of its name.
    Record(Name, Vec<(Name, Option<Term>)>),
    Update(Box<Term>, Vec<(Name, Option<Term>)>),
    /// `term.a.b`. The first field of a bare name is read as part of that name, as a module would be.
    Fields(Box<Term>, Vec<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Pipe,
    Or,
    And,
    Cons,
    Operator(Operator),
}

pub struct Arm {
    pub pattern: Pattern,
    pub body: Term,
}
