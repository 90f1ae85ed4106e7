//! A derivation whose strata and grades are still unknowns. It has no (w) and no (m) yet.

use std::ops::Index;
use std::rc::Rc;

use strc_kernel::Operator;

use crate::Span;
use crate::program::DefinitionId;
use crate::term::TermId;
use crate::types::{Applied, Arguments, Depth, GradeVariable, Store, Stratified, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StepId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BinderId(pub u32);

#[derive(Clone, Debug)]
pub enum Step {
    /// `member` is the linear component of the binder's type that is used, with the strata directly around it.
    /// `available` counts all the strata around it. The premises of one (st) check the same `term`.
    Variable {
        binder: BinderId,
        member: Stratified,
        available: Depth,
        term: TermId,
    },
    /// An index into [`Derivation::uses`].
    Use(usize),
    Integer(i64),
    Operator(Operator),
    Constructor {
        data: Ty,
        index: u32,
    },
    Lambda(BinderId, StepId),
    /// `head` is what the function is applied from: `f` in `f x y`, and the λ of a `let`.
    Apply {
        function: StepId,
        grade: GradeVariable,
        argument: StepId,
        head: StepId,
    },
    /// So many (st), each with one premise.
    Strata(Depth, StepId),
    /// An (st) with several premises.
    Premises(Vec<StepId>),
    Match {
        scrutinee: StepId,
        arms: Vec<Arm>,
        otherwise: Option<StepId>,
    },
    Generalize {
        variable: Ty,
        quantified: Ty,
        body: StepId,
    },
    Instantiate {
        quantified: Ty,
        argument: Ty,
        body: StepId,
    },
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub constructor: u32,
    pub fields: Vec<BinderId>,
    pub body: StepId,
}

pub struct Binder {
    pub name: Rc<str>,
    pub span: Span,
    pub ty: Stratified,
    pub grade: GradeVariable,
    pub is_field: bool,
}

/// A mention of an earlier definition.
pub struct Use {
    pub definition: DefinitionId,
    pub arguments: Applied,
    pub step: StepId,
}

pub struct Derivation {
    pub store: Store,
    pub steps: Vec<(Step, Span)>,
    pub binders: Vec<Binder>,
    pub uses: Vec<Use>,
    pub root: StepId,
    pub ty: Ty,
    /// The variables in `ty`, which each use of the definition chooses.
    pub interface: Arguments,
}

impl Derivation {
    pub fn span(&self, id: StepId) -> Span {
        self.steps[id.0 as usize].1
    }

    /// Where the head of an application is named, which for a `let` is its variable.
    pub fn head_span(&self, head: StepId) -> Span {
        if let Step::Lambda(binder, _) = self[head] { self[binder].span } else { self.span(head) }
    }
}

impl Index<StepId> for Derivation {
    type Output = Step;

    fn index(&self, id: StepId) -> &Step {
        &self.steps[id.0 as usize].0
    }
}

impl Index<BinderId> for Derivation {
    type Output = Binder;

    fn index(&self, id: BinderId) -> &Binder {
        &self.binders[id.0 as usize]
    }
}
