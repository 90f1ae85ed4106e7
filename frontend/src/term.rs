//! The body of a definition, with its names resolved and its sugar removed.

use std::cell::RefCell;
use std::ops::Index;
use std::rc::Rc;

use strc_kernel::Operator;

use crate::Span;
use crate::program::{DataId, DefinitionId};
use crate::syntax::tree::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LocalId(pub u32);

pub enum Term<'a> {
    Local(LocalId),
    Definition(DefinitionId),
    Integer(i64),
    Operator(Operator),
    Constructor(DataId, u32),
    Lambda {
        local: LocalId,
        annotation: Option<&'a Type>,
        body: TermId,
    },
    Let {
        local: LocalId,
        annotation: Option<&'a Type>,
        value: TermId,
        body: TermId,
    },
    Apply(TermId, Vec<TermId>),
    /// The arms are in the order written.
    Match {
        scrutinee: TermId,
        data: DataId,
        arms: Vec<Arm>,
        otherwise: Option<TermId>,
    },
    Annotated(TermId, &'a Type),
    /// `[…]` or `"…"`, both as a `List` and as a `Seq`. The type that is expected picks one.
    Literal {
        list: TermId,
        sequence: TermId,
        text: bool,
    },
}

pub struct Arm {
    pub constructor: u32,
    pub fields: Vec<LocalId>,
    pub body: TermId,
}

#[derive(Default)]
pub struct Body<'a> {
    pub terms: Vec<(Term<'a>, Span)>,
    /// The name, which is empty if the source gives none, and where it is bound.
    pub locals: Vec<(Rc<str>, Span)>,
    /// The places of the numbers that inference has met where a `Nat` could stand, and an `Int` could not.
    pub numerals: RefCell<Vec<Span>>,
}

impl Body<'_> {
    pub fn span(&self, id: TermId) -> Span {
        self.terms[id.0 as usize].1
    }
}

impl<'a> Index<TermId> for Body<'a> {
    type Output = Term<'a>;

    fn index(&self, id: TermId) -> &Term<'a> {
        &self.terms[id.0 as usize].0
    }
}
