//! Internal to strc, with no stable API: machine code through Cranelift.
