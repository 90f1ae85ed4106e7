//! Why a derivation is refused.

use crate::Variable;

/// A fault, and the rule at which it was found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{fault}", place.map_or(String::new(), |(lemma, rule)| format!("lemma {lemma}, rule {rule}: ")))]
pub struct Error {
    pub fault: Fault,
    /// The index of a lemma, and of a rule in it.
    pub place: Option<(usize, usize)>,
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self { fault, place: None }
    }
}

/// The side condition that does not hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("a stratified type stands where only a linear type may")]
    NotLinear,
    #[error("a type mentions a quantifier or a declaration that does not enclose it")]
    IllScoped,
    #[error("a set of types is empty")]
    EmptySet,
    #[error("a grade is below 1, or is not 1 on a linear arrow")]
    BadGrade,
    #[error("the rule lacks a premise")]
    MissingPremise,
    #[error("a lemma must have exactly one conclusion")]
    NotOneConclusion,
    #[error("a lemma that is cited must have no free variable and no free type variable")]
    OpenLemma,
    #[error("variable {} is in the context already", .0.0)]
    AlreadyAssumed(Variable),
    #[error("variable {} is not in the context, or is a shared scalar there", .0.0)]
    NotAssumed(Variable),
    #[error("the contexts must be disjoint, but both hold variable {}", .0.0)]
    NotDisjoint(Variable),
    #[error("the contexts disagree about variable {}", .0.0)]
    Disagreement(Variable),
    #[error("what is applied is not a function")]
    NotAFunction,
    #[error("the argument does not have the type that the function takes")]
    WrongArgument,
    #[error("the premises of (st) have different domains")]
    DifferentDomains,
    #[error("the premises of (st) have different subjects")]
    DifferentSubjects,
    #[error("the type variable is free in the context")]
    FreeInContext,
    #[error("what is instantiated has no quantifier")]
    NotQuantified,
    #[error("only a scalar may be shared")]
    NotScalar,
    #[error("variable {} is not a shared scalar", .0.0)]
    NotShared(Variable),
    #[error("a data type is needed")]
    NotData,
    #[error("a data type or a constructor has the wrong number of arguments")]
    WrongArity,
    #[error("a field is bound at another type than its own")]
    WrongField,
    #[error("the arms must cover each constructor once, in order")]
    BadCover,
    #[error("the arms have different types")]
    DifferentArms,
    #[error("the grade of variable {} is less than its uses", .0.0)]
    GradeTooSmall(Variable),
    #[error("the grade of argument {0} is less than its size")]
    InputGradeTooSmall(usize),
    #[error("{0}")]
    Sized(crate::sized::Flaw),
    #[error("function {0}: {1}")]
    InFunction(usize, Box<Fault>),
    #[error("there is no such {0}")]
    Dangling(&'static str),
    #[error("{0}")]
    Malformed(String),
    #[error("{0}")]
    Limit(Limit),
}

/// A resource that checking may not pass, whatever the derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the limit on {what} is {allowed}, and this needs more")]
pub struct Limit {
    pub what: &'static str,
    pub allowed: u64,
}

impl Limit {
    pub const CERTIFICATE_BYTES: Self = Self { what: "the bytes of a certificate", allowed: 128 << 20 };
    pub const EFFORT: Self = Self { what: "the kernel's effort", allowed: 50_000_000 };
    pub const TYPES: Self = Self { what: "distinct types", allowed: 2_000_000 };
    pub const TYPE_DEPTH: Self = Self { what: "the depth of a polymorphic type", allowed: 2_500 };
    pub const DEGREE: Self = Self { what: "the degree of a derivation or a bound", allowed: 10_000 };
    pub const TERMS: Self = Self { what: "the terms of a polynomial", allowed: 5_000 };
    pub const BITS: Self = Self { what: "the bits of a measure or a coefficient", allowed: 65_536 };
    pub const ARGUMENTS: Self = Self { what: "the arguments of an entry point", allowed: 256 };

    pub(crate) fn admit(self, needed: u64) -> Result<(), Fault> {
        require(needed <= self.allowed, Fault::Limit(self))
    }
}

pub(crate) fn require(condition: bool, otherwise: Fault) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(otherwise) }
}

/// Names are printed, so a certificate must not smuggle terminal commands in them.
pub(crate) fn require_printable(name: &str) -> Result<(), Fault> {
    let printable = !name.chars().any(char::is_control);
    require(printable, Fault::Malformed("a name holds a control character".into()))
}
