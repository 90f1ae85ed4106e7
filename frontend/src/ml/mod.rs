//! The types of sized programs: ML's, with `let`-polymorphism, inferred a group of definitions at a time.
//!
//! A Church type such as `Nat` is a data type here. To apply such a value is to fold it, and a λ that stands for one is
//! run on its constructors, so no polymorphic value is needed. Strata are ignored.

mod annotations;
mod applications;
mod errors;
mod items;
mod patterns;
mod show;
mod store;
mod terms;
mod unify;

use rustc_hash::FxHashMap;

pub use items::infer;
pub use show::Printer;
pub use store::{Field, Head, Node, ShapeId, Store, Ty};

use crate::cases::Decision;
use crate::names::{ItemId, TermId};
use crate::{Diagnostic, Span};

/// What inference found. The tables by index have the error type for what it did not reach.
#[derive(Default)]
pub struct Typing {
    pub store: Store,
    /// Each term's own type, before its coercion.
    pub terms: Vec<Ty>,
    pub locals: Vec<Ty>,
    pub functions: Vec<Scheme>,
    /// The types of each constructor's fields, over the parameters of the data type.
    pub constructors: FxHashMap<ItemId, Vec<Vec<Ty>>>,
    pub items: Vec<Findings>,
    /// The type arguments of each use of a function, but for recursive ones.
    pub instances: FxHashMap<TermId, Vec<Ty>>,
    pub coercions: FxHashMap<TermId, Coercion>,
    /// The Church values that an application applies, by how many of its arguments come before.
    pub folds: FxHashMap<(TermId, usize), (ShapeId, Ty)>,
    /// For each `match`, `let` and λ.
    pub(crate) decisions: FxHashMap<TermId, Decision>,
    /// Each field that follows a dot or `with`, where it is declared, and its type.
    pub fields: Vec<(Span, Span, Ty)>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Default)]
pub struct Scheme {
    pub ty: Ty,
    /// None while it is being inferred.
    pub generics: Option<Vec<Ty>>,
}

#[derive(Clone, Default)]
pub struct Findings {
    /// Only the first, since others may follow from it.
    pub error: Option<Diagnostic>,
    /// Whether it, or an item that it reaches, has an error.
    pub is_tainted: bool,
    /// Whether a data type declares a field with a function in it.
    pub holds_function: bool,
    /// Whether a definition compares something other than `Int`s.
    pub compares_data: bool,
}

/// Each has the type that it leads to.
#[derive(Clone, Copy)]
pub enum Coercion {
    /// From a function to a Church value.
    Build(ShapeId, Ty),
    /// From a Church value to a function.
    Fold(ShapeId, Ty),
}
