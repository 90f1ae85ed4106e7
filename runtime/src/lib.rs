//! Internal to strc, with no stable API: the heap, arguments and results of a running program.

pub mod host;
