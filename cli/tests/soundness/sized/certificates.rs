//! One field of a valid certificate is changed at random. A mutant is refused, or its runs keep to its own bound.

use fastrand::Rng;
use serde_json::{Value, json};
use strc_kernel::sized::{Certificate, Presentation, Verified};

use super::inputs::arguments;
use super::oracle::Runs;
use crate::oracle::Depth;

/// The words of the format that can stand for one another.
const ALIKE: [&[&str]; 12] = [
    &[
        "add",
        "subtract",
        "multiply",
        "divide",
        "remainder",
        "and",
        "shift_right",
        "checked_add",
        "checked_subtract",
        "checked_multiply",
    ],
    &["equal", "not_equal", "less", "less_or_equal", "greater", "greater_or_equal"],
    &["primitive", "proved"],
    &["array_get", "array_size", "array_copy", "array_make", "array_set", "array_push", "array_exchange", "array_pop"],
    &["text_size", "text_at", "text_append", "text_equal", "text_compare"],
    &["ignored", "borrowed", "owned"],
    &["nothing", "distinct", "repeated"],
    &["positive", "bits"],
    &["yes", "no"],
    &["left", "right"],
    &["call", "construct", "block"],
    &["constructors", "tuple", "list", "boolean", "option"],
];

/// Names and places bear on nothing.
const IDLE: [&str; 4] = ["name", "place", "places", "labels"];

fn alike(word: &str, rng: &mut Rng) -> Option<&'static str> {
    rng.choice(ALIKE.iter().find(|words| words.contains(&word))?.iter().copied())
}

/// The JSON pointer of each part.
fn parts(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, it)| parts(it, format!("{path}/{index}"), found))
        }
        Value::Object(fields) => {
            let fields = fields.iter().filter(|(key, _)| !IDLE.contains(&key.as_str()));
            fields.for_each(|(key, field)| parts(field, format!("{path}/{key}"), found));
        }
        _ => {}
    }
    found.push(path);
}

fn change(value: &mut Value, rng: &mut Rng) -> Option<()> {
    let near = |number: i64, rng: &mut Rng| {
        [number - 1, number - 1, number + 1, 0, -number, number / 2, 2 * number][rng.usize(..7)]
    };
    match value {
        Value::Bool(truth) => *truth ^= true,
        Value::Number(number) => *value = json!(near(number.as_i64()?, rng).abs()),
        Value::String(word) => {
            let (whole, rest) = word.split_at(word.find('/').unwrap_or(word.len()));
            *word = match whole.parse::<i32>() {
                Ok(_) if rng.u8(..8) == 0 => format!("{whole}/2"),
                Ok(number) => format!("{}{rest}", near(number.into(), rng)),
                Err(_) => alike(word, rng)?.into(),
            };
        }
        Value::Array(items) => {
            let (one, other) = (rng.choice(0..items.len())?, rng.usize(..items.len()));
            match rng.u8(..4) {
                0 => items.swap(one, other),
                1 => items.insert(one, items[other].clone()),
                2 => items[one] = items[other].clone(),
                _ => drop(items.remove(one)),
            }
        }
        Value::Object(fields) => {
            let key = rng.choice(fields.keys())?.clone();
            let (other, moved) = (alike(&key, rng)?, fields.remove(&key)?);
            let displaced = fields.insert(other.into(), moved);
            fields.extend(displaced.map(|displaced| (key, displaced)));
        }
        Value::Null => return None,
    }
    Some(())
}

/// Returns how many of the mutants the kernel accepts.
pub fn try_mutants(verified: &Verified, count: u64, rng: &mut Rng) -> Result<u64, String> {
    let (mut file, mut paths, mut accepted) = (serde_json::to_value(verified.certificate()).unwrap(), Vec::new(), 0);
    parts(&file, String::new(), &mut paths);
    // The proofs are most of the file, and a change to what they prove is likelier to go unseen.
    let claims: Vec<_> = paths.iter().filter(|path| !path.starts_with("/arguments")).cloned().collect();
    for _ in 0..count {
        let (path, old, new) = loop {
            let paths = if rng.u8(..4) == 0 { &paths } else { &claims };
            let path = &paths[rng.usize(..paths.len())];
            let mut new = file.pointer(path).unwrap().clone();
            if change(&mut new, rng).is_some() && file.pointer(path) != Some(&new) {
                break (path, std::mem::replace(file.pointer_mut(path).unwrap(), new.clone()), new);
            }
        };
        let mutant = Certificate::from_json(file.to_string().as_bytes()).and_then(Certificate::verify);
        *file.pointer_mut(path).unwrap() = old;
        let Ok(mutant) = mutant else { continue };
        accepted += 1;
        holds(&mutant, verified, rng).map_err(|fault| format!("a mutant: {fault}\nit has {new} at {path}"))?;
    }
    Ok(accepted)
}

fn holds(mutant: &Verified, original: &Verified, rng: &mut Rng) -> Result<(), String> {
    let core = mutant.core();
    let is_same = core == original.core() && mutant.bound() == original.bound();
    let runs = Runs::new(core, Some(mutant.bound()), Depth::Vm)?;
    // A type that was changed may have no value to draw.
    if is_same || core.types != original.core().types || core.entry.result != Presentation::Plain {
        return Ok(());
    }
    (0..7).try_for_each(|round| runs.check(&arguments(core, round, rng)).map(drop))
}
