//! The second proof system, which is our extension: a core program, and a proof of its bound from sizes.
//!
//! [`Certificate::verify`] checks the core's types (`typing`) and the `uniqueness` of its arrays, measures each type
//! (`norms`), turns each function into a tree of paths over integers (`paths`, `effects`, `facts`), and checks the
//! `proof` of all that its `contract` asks along them. The `bound` comes from the entry's contract.

mod bound;
mod certificate;
mod contract;
mod effects;
mod facts;
mod fault;
mod formula;
mod norms;
mod number;
mod paths;
mod primitive;
mod proof;
mod syntax;
mod typing;
pub mod uniqueness;

pub use bound::{Bound, Size, Term, sizes};
pub use certificate::{COST_MODEL, Certificate, FORMAT_VERSION, Verified};
pub use contract::{Argument, Contract, Evidence, Promise};
pub use facts::Fact;
pub use fault::{Effort, Flaw};
pub use formula::{Formula, Monomial, Symbol};
pub use norms::{Kind, Measure, Measures, Norm, Norms, Sum};
pub use number::Number;
pub use paths::{Event, Node, Paths, Position, Returned};
pub use primitive::{Primitive, Sort};
pub use proof::{Atom, LONGEST, Lemma, Products, Proof, power_of_two};
pub use syntax::*;
pub use typing::check_types;
