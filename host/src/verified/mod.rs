//! Signatures, from what the kernel has verified.

mod sized;
mod stratified;

pub use sized::sized_signature;
pub use stratified::signature;
