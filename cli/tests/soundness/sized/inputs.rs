//! Hostile arguments for any core, and values as the engines take and give them.

use fastrand::Rng;
use strc_kernel::sized::{Core, Notation, Presentation, Type, TypeId};
use strc_runtime::{Flat, Packed};
use strc_sizes::reference::Value;

const EDGES: [i64; 8] = [i64::MIN, i64::MIN + 1, i64::MAX, i64::MAX - 1, 1 << 62, -(1 << 62) - 1, 1 << 32, 64];
const FLOATS: [f64; 7] = [0.0, -0.0, 1.0, -2.5, 1e300, f64::INFINITY, f64::NAN];

/// Some are all zeros or all empty, where a bound has no slack. Some are long, where its order shows.
#[derive(Clone, Copy)]
struct Style {
    longest: usize,
    has_edges: bool,
}

pub fn arguments(core: &Core, round: usize, rng: &mut Rng) -> Vec<Value> {
    let style = Style { longest: [0, 1, 3, 5, 5, 9, 60][round % 7], has_edges: round % 3 == 2 };
    let entry = core.function(core.entry.function);
    let argument = |(parameter, presentation): (&_, &_)| match presentation {
        Presentation::Natural => Value::Integer(rng.i64(0..=style.longest as i64)),
        Presentation::Bytes => Value::list((0..style.longest).map(|_| Value::Integer(rng.i64(0..256))).collect()),
        _ => draw(core, entry.type_of(strc_kernel::sized::Operand::Variable(*parameter)), style, rng),
    };
    entry.parameters.iter().zip(&core.entry.parameters).map(argument).collect()
}

fn draw(core: &Core, ty: TypeId, style: Style, rng: &mut Rng) -> Value {
    let length = rng.usize(style.longest.div_ceil(2)..=style.longest);
    let within = |longest| Style { longest, ..style };
    // The items of a long container are short, so that the whole stays small.
    let items = |item, rng: &mut Rng| {
        (0..length).map(|_| draw(core, item, within((style.longest * 2 / 3).min(3)), rng)).collect()
    };
    match core.ty(ty) {
        Type::Integer if style.has_edges && rng.u8(..3) == 0 => Value::Integer(EDGES[rng.usize(..EDGES.len())]),
        Type::Integer if rng.u8(..5) == 0 => Value::Integer(-(length as i64)),
        Type::Integer => Value::Integer(rng.i64(0..=2 * style.longest as i64)),
        Type::Float => Value::Float(FLOATS[rng.usize(..FLOATS.len())]),
        Type::Text => Value::text(Vec::from_iter((0..length).map(|_| b"aab "[rng.usize(..4)]))),
        Type::Array(item) => Value::array(items(*item, rng)),
        Type::Data(data) if data.notation == Notation::List => Value::list(items(data.constructors[1].fields[0], rng)),
        Type::Data(data) => {
            let (all, recurs) = (&data.constructors, |number: &usize| data.constructors[*number].fields.contains(&ty));
            let number = match style.longest {
                0 => (0..all.len()).min_by_key(|number| all[*number].fields.len()).unwrap(),
                _ => (0..all.len()).find(recurs).unwrap_or_else(|| rng.usize(..all.len())),
            };
            // One branch takes nearly all the depth, or they share it.
            let mut left = style.longest.saturating_sub(1);
            let field = |field: &TypeId| {
                let share = if *field == ty { [left, left / 2, 0][rng.usize(..3)] } else { style.longest };
                left -= if *field == ty { share } else { 0 };
                draw(core, *field, within(if recurs(&number) && *field != ty { share.min(2) } else { share }), rng)
            };
            Value::data(number as u32, all[number].fields.iter().map(field).collect())
        }
    }
}

/// The steps of writing it, unless they are over `most`. A shared value may have very many.
pub fn written_steps(value: &Value, most: u64) -> Option<u64> {
    let own = if let Value::Text(bytes) = value { 1 + bytes.len() as u64 } else { 1 };
    let add = |sum: u64, item| Some(sum + written_steps(item, most.checked_sub(sum)?)?);
    value.items().iter().try_fold(own, add).filter(|sum| *sum <= most)
}

pub fn pack(core: &Core, ty: TypeId, value: &Value) -> Packed {
    let mut flat = Flat::default();
    flatten(core, ty, value, &mut flat);
    if ty == TypeId::TEXT { Packed::Bytes(flat.texts) } else { Packed::Flat(flat) }
}

fn flatten(core: &Core, ty: TypeId, value: &Value, flat: &mut Flat) {
    let (word, parts): (_, Vec<_>) = match (core.ty(ty), value) {
        (Type::Array(item), _) => (value.items().len() as i64, value.items().iter().map(|it| (it, *item)).collect()),
        (Type::Data(data), _) if data.notation == Notation::List => {
            let item = data.constructors[1].fields[0];
            (value.list_items().count() as i64, value.list_items().map(|it| (it, item)).collect())
        }
        (Type::Data(data), Value::Data(number, _)) => {
            let fields = data.constructors[*number as usize].fields.iter().copied();
            ((*number).into(), value.items().iter().zip(fields).collect())
        }
        (_, Value::Text(bytes)) => {
            flat.texts.extend(bytes.iter());
            (bytes.len() as i64, Vec::new())
        }
        (_, Value::Float(value)) => (value.to_bits() as i64, Vec::new()),
        _ => (value.integer(), Vec::new()),
    };
    flat.words.push(word);
    parts.into_iter().for_each(|(part, ty)| flatten(core, ty, part, flat));
}

pub fn unpack(core: &Core, ty: TypeId, packed: &Packed) -> Value {
    match packed {
        Packed::Flat(Flat { words, texts }) => read(core, ty, &mut words.iter(), &mut &texts[..]),
        Packed::Bytes(bytes) => Value::text(bytes),
        _ => panic!("a sized result is flat"),
    }
}

fn read(core: &Core, ty: TypeId, words: &mut std::slice::Iter<i64>, texts: &mut &[u8]) -> Value {
    let word = *words.next().unwrap();
    match core.ty(ty) {
        Type::Integer => Value::Integer(word),
        Type::Float => Value::Float(f64::from_bits(word as u64)),
        Type::Text => Value::text(texts.split_off(..word as usize).unwrap()),
        Type::Array(item) => Value::array((0..word).map(|_| read(core, *item, words, texts)).collect()),
        Type::Data(data) if data.notation == Notation::List => {
            Value::list((0..word).map(|_| read(core, data.constructors[1].fields[0], words, texts)).collect())
        }
        Type::Data(data) => {
            let fields = data.constructors[word as usize].fields.iter();
            Value::data(word as u32, fields.map(|field| read(core, *field, words, texts)).collect())
        }
    }
}
