//! Benchmarks of strc.
