//! The search for a sized proof. Internal to strc, with no stable API.

#![forbid(unsafe_code)]

pub mod copies;
pub mod reference;
