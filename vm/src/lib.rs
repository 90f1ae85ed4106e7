//! Internal to strc, with no stable API: the optimiser, the bytecode and its interpreter.
