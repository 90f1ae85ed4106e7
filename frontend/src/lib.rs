//! Internal to strc, with no stable API: syntax, inference and diagnostics.
