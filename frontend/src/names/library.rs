//! The modules that are embedded, and the names that are built in.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use strc_kernel::Operator;
use strc_kernel::sized::Primitive;

use crate::syntax::tree::ItemKind;
use crate::{Source, syntax};

pub(super) const OPERATORS: [(&str, Operator); 5] = [
    ("band", Operator::And),
    ("bor", Operator::Or),
    ("bxor", Operator::Xor),
    ("shl", Operator::ShiftLeft),
    ("shr", Operator::ShiftRight),
];

/// Only the modules of `base` see these.
pub(super) const PRIMITIVES: [(&str, Primitive); 31] = [
    ("_power", Primitive::FloatPower),
    ("_arc_tangent", Primitive::FloatArcTangent),
    ("_square_root", Primitive::FloatSquareRoot),
    ("_floor", Primitive::FloatFloor),
    ("_exponential", Primitive::FloatExponential),
    ("_logarithm", Primitive::FloatLogarithm),
    ("_sine", Primitive::FloatSine),
    ("_cosine", Primitive::FloatCosine),
    ("_float_from_int", Primitive::FloatFromInteger),
    ("_float_to_int", Primitive::FloatToInteger),
    ("_float_to_bits", Primitive::FloatToBits),
    ("_float_from_bits", Primitive::FloatFromBits),
    ("_float_to_text", Primitive::FloatToText),
    ("_float_from_text", Primitive::FloatFromText),
    ("_text_size", Primitive::TextSize),
    ("_text_at", Primitive::TextAt),
    ("_text_slice", Primitive::TextSlice),
    ("_text_append", Primitive::TextAppend),
    ("_text_join", Primitive::TextJoin),
    ("_text_from_bytes", Primitive::TextFromBytes),
    ("_text_compare", Primitive::TextCompare),
    ("_text_find", Primitive::TextFind),
    ("_array_empty", Primitive::ArrayEmpty),
    ("_array_make", Primitive::ArrayMake),
    ("_array_size", Primitive::ArraySize),
    ("_array_get", Primitive::ArrayGet),
    ("_array_set", Primitive::ArraySet),
    ("_array_exchange", Primitive::ArrayExchange),
    ("_array_push", Primitive::ArrayPush),
    ("_array_pop", Primitive::ArrayPop),
    ("_array_copy", Primitive::ArrayCopy),
];

/// Each module's path, as `import` names it, and its text. Those of `base` come first.
pub fn modules() -> impl Iterator<Item = (String, &'static str)> {
    let under = |root: &'static str, modules: &'static [(&str, &str)]| {
        modules.iter().map(move |(name, text)| (format!("{root}.{name}"), *text))
    };
    under("base", strc_stdlib::BASE).chain(under("std", strc_stdlib::MODULES))
}

pub(super) fn module(path: &str) -> Option<Source> {
    let (_, text) = modules().find(|(own, _)| own == path)?;
    Some(Source { name: path.replace('.', "/") + ".str", text: text.into() })
}

/// A hint that names the first modules that define `name`.
pub(crate) fn import_hint(name: &str) -> Option<String> {
    static HOMES: LazyLock<FxHashMap<String, Vec<String>>> = LazyLock::new(|| {
        let mut homes = FxHashMap::<_, Vec<_>>::default();
        for (path, text) in modules() {
            for item in syntax::parse(text, 0).items {
                let names = match &item.kind {
                    ItemKind::Alias(alias) => vec![&alias.name],
                    ItemKind::Data(data) => data.constructors.iter().map(|it| &it.name).chain([&data.name]).collect(),
                    ItemKind::Definition(definition) => vec![&definition.name],
                    ItemKind::Import { .. } | ItemKind::Broken(_) => Vec::new(),
                };
                names.iter().for_each(|name| homes.entry(name.text.to_string()).or_default().push(path.clone()));
            }
        }
        homes.values_mut().for_each(Vec::dedup);
        homes
    });
    let homes = HOMES.get(name).filter(|_| !name.starts_with('_'))?;
    let imports: Vec<_> = homes.iter().take(4).map(|path| format!("`import {path}`")).collect();
    Some(format!("add {}", imports.join(" or ")))
}
