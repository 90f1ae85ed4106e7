//! The sizes of a function's arguments, and their names.
//!
//! A certificate chooses the words in a name, but not its punctuation, so a name cannot pass for another size or for
//! a part of the bound.

use std::collections::BTreeSet;

use super::{Core, Function, Kind, Measure, Norms, Notation, Type, TypeId};

/// A word is cut after so many characters, and a name after so many fields.
const LONGEST_WORD: usize = 100;
const MOST_FIELDS: usize = 32;

/// A norm of a parameter. That of an `Int` is its absolute value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    /// Such as `xs`, `rows[]`, `pod.containers[].image` or `tree.Node`. No two sizes of a function share one.
    pub name: String,
    pub parameter: usize,
    /// An index into the [`Measures`](super::Measures) of the parameter's type.
    pub norm: usize,
    pub kind: Kind,
}

/// Each norm of each parameter.
pub fn sizes(core: &Core, norms: &Norms, function: &Function) -> Vec<Size> {
    let (mut sizes, mut roots) = (Vec::new(), BTreeSet::new());
    for (parameter, variable) in function.parameters.iter().enumerate() {
        let binding = &function.variables[variable.index()];
        let root = if binding.name.is_empty() { format!("x{}", parameter + 1) } else { word(&binding.name) };
        let (root, mut paths) = (distinct(root, parameter, &mut roots), BTreeSet::new());
        for (norm, measured) in norms.of(binding.ty).norms.iter().enumerate() {
            let name = root.clone() + &distinct(path(core, norms, binding.ty, norm), norm, &mut paths);
            sizes.push(Size { name, parameter, norm, kind: measured.kind });
        }
    }
    sizes
}

fn distinct(name: String, index: usize, taken: &mut BTreeSet<String>) -> String {
    if taken.insert(name.clone()) { name } else { format!("{name}#{}", index + 1) }
}

fn word(name: &str) -> String {
    let plain = |letter: char| if letter.is_alphanumeric() || letter == '\'' { letter } else { '_' };
    name.chars().take(LONGEST_WORD).map(plain).collect()
}

/// The way from a value to what a norm of it counts.
fn path(core: &Core, norms: &Norms, mut ty: TypeId, mut norm: usize) -> String {
    let mut path = String::new();
    for _ in 0..MOST_FIELDS {
        let items = if core.spine(ty).is_some() { "[]" } else { "" };
        match norms.of(ty).norms[norm].measure {
            Measure::Value | Measure::Spine => return path,
            Measure::Count { owner, constructor } => return path + items + &tag(core, owner, constructor),
            Measure::Field { owner, constructor, field, norm: inner } => {
                path = path + items + &selector(core, ty, owner, constructor, field);
                (ty, norm) = (core.shape(owner, constructor)[field], inner);
            }
        }
    }
    path + "…"
}

/// A constructor with no name, such as a tuple's, goes by that of its type.
fn tag(core: &Core, owner: TypeId, constructor: usize) -> String {
    let Type::Data(data) = core.ty(owner) else { return ".Array".into() };
    let name = &data.constructors[constructor].name;
    format!(".{}", word(if name.is_empty() { &data.name } else { name }))
}

/// A field of a constructor of `owner`, which is in the family of `ty`.
fn selector(core: &Core, ty: TypeId, owner: TypeId, constructor: usize, field: usize) -> String {
    let (Type::Data(data), None) = (core.ty(owner), core.spine(owner)) else { return String::new() };
    let label = data.constructors[constructor].labels.get(field).map(|label| format!(".{}", word(label)));
    if data.notation == Notation::Option {
        return label.unwrap_or_default();
    }
    let is_only = owner == ty && data.constructors.len() == 1;
    let tag = if is_only { String::new() } else { tag(core, owner, constructor) };
    tag + &label.unwrap_or_else(|| format!(".{}", field + 1))
}
