//! Signatures, from what the kernel has verified.

mod stratified;

pub use stratified::signature;
