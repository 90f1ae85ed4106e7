//! The first proof system: the paper's STR, and our extension of it with data.
//!
//! [`check`] goes through a derivation rule by rule and measures it. [`Certificate::verify`] also works out the graded
//! bound, and is the only source of a [`Program`].

mod certificate;
mod check;
mod context;
mod cost;
mod data;
mod data_rules;
mod derivation;
mod format;
mod interface;
mod measures;
mod rules;
mod term;
mod types;

pub use certificate::{Certificate, Entry, Label, Program, Verified};
pub use check::{Judgement, System, check, check_observed};
pub use context::{Assumption, Context, Sequent};
pub use data::{Constructor, Declaration, DeclarationId, Notation, Operator, SCALAR_NODES};
pub use derivation::{Arm, DataRule, Lemma, Rule, Variable};
pub use format::{COST_MODEL, FORMAT_VERSION};
pub use interface::{Form, Interface, Parameter};
pub use measures::Measures;
pub use term::{Term, TermArm, TermId, Terms};
pub use types::{Grade, Node, Type, TypeVariable, Types};
