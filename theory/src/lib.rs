//! The theorems about STR, as programs. Internal to strc, with no stable API.

#![forbid(unsafe_code)]

mod derivation;
pub mod inference;
pub mod lambda;
pub mod machine;
pub mod notation;
pub mod reduction;
pub mod sta;
pub mod view;

pub use derivation::Derivation;
