//! Each side condition of the kernel, and the values that it works out. One binary, so that it links once.

mod cost;
mod data;
mod effort;
mod format;
mod interface;
mod measures;
mod polynomial;
mod rules;
mod script;
mod sized;
mod terms;
mod types;
