//! The second proof system, which is our extension: a core program, and a proof of its bound from sizes.
//!
//! [`Certificate::verify`] checks the core's types and the `uniqueness` of its arrays, measures each type
//! (`norms`), turns each function into a tree of paths over integers (`paths`, `values`, `effects`, `facts`), and
//! checks the `proof` of all that its `contract` asks along them. The `bound` comes from the entry's contract, and has
//! `names` for its sizes.

mod bound;
mod certificate;
mod contract;
mod effects;
mod facts;
pub(crate) mod fault;
mod names;
mod norms;
mod paths;
mod proof;
pub mod uniqueness;
mod values;

pub use bound::{Bound, Term};
pub use certificate::{COST_MODEL, Certificate, FORMAT_VERSION, Verified};
pub use contract::{Argument, Contract, Evidence, Promise};
pub use facts::Fact;
pub use fault::Flaw;
pub use names::{Size, sizes};
pub use norms::{Kind, Measure, Measures, Norm, Norms, Sum};
pub use paths::{Event, Node, Paths, Position, Returned};
pub use proof::{Atom, LONGEST, Lemma, Products, Proof, power_of_two};

pub use crate::algebra::*;
pub use crate::effort::Effort;
pub use crate::first_order::*;
