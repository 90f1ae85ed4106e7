//! The theorems about STR, as programs. Internal to strc, with no stable API.

#![forbid(unsafe_code)]

pub mod notation;
