//! The sources of the standard library. Internal to strc, with no stable API.

macro_rules! modules {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name, ".str")))),*]
    };
}

/// Each module's name, as in `import std.name`, and its source. Those in pure STR come first.
pub const MODULES: &[(&str, &str)] = modules!["std":
    "church", "nat", "word", "binary", "bool", "int", "option", "loop", "seq", "list", "text", "queue", "heap", "map",
    "natural",
];

/// The same for `import base.name`, the library with no fuel.
pub const BASE: &[(&str, &str)] = modules!["base": "list", "array", "text", "dict", "table", "heap", "float", "json"];
