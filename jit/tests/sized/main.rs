//! Sized programs on the VM and the JIT, with the optimiser on and off and the heap under stress, against the
//! reference evaluator: the same result or failure, after the same steps.

mod cores;
mod generate;
mod oracle;
mod primitives;
mod programs;
mod sweeps;
