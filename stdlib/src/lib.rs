//! The sources of the standard library. Internal to strc, with no stable API.

macro_rules! modules {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../std/", $name, ".str")))),*]
    };
}

/// Each module's name, as in `import std.name`, and its source. Those in pure STR come first.
pub const MODULES: &[(&str, &str)] = modules![
    "church", "nat", "word", "binary", "bool", "int", "option", "loop", "seq", "list", "text", "queue", "heap", "map",
    "natural",
];
