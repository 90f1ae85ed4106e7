//! Signatures, from what the kernel has verified.

mod sized;
mod stratified;

pub use sized::{bound_text, sized_signature};
pub use stratified::signature;
