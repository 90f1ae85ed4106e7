//! Internal to strc, with no stable API: the sources of the standard library.

/// Each module's name, as in `import std.name`, and its source.
pub const MODULES: &[(&str, &str)] = &[];
