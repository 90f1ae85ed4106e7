use std::collections::BTreeMap;

use super::{Datum, Text, Wide, agrees, agrees_on};

/// Runs a list of operations on a map: 0 removes a key, 1 adds to its value, and any other number is put there.
fn maps<K: Datum, O: Ord + Clone>(module: &str, ordered: fn(K) -> O, key: fn(O) -> K) {
    let program = r"\(start, operations).
        let step (map, seen) (key, k) = (
          if k == 0 then MAP.remove map key
          else if k == 1 then MAP.update map key (\old. match old with | None -> 100 | Some n -> n + 1 end)
          else MAP.insert map key k,
          (MAP.lookup map key, MAP.has map key) :: seen) in
        let (map, seen) = list.fold step (if list.is_empty start then MAP.empty else MAP.from_entries start, []) operations in
        (seen, MAP.entries (MAP.map_values ((-) 0) map),
         (MAP.keys map, MAP.values map, (MAP.count_keys map, MAP.fold_entries (\s _ v. 3 * s + v) 0 map)))";
    let arguments = |random: &mut fastrand::Rng| {
        let keys: Vec<_> = (0..random.usize(1..20)).map(|_| K::random(random)).collect();
        let mut entries =
            |count| (0..count).map(|_| (random.choice(&keys).unwrap().clone(), random.i64(0..4))).collect::<Vec<_>>();
        (entries(keys.len() / 2), entries(30))
    };
    agrees_on(&program.replace("MAP", module), arguments, |(start, operations)| {
        let (mut map, mut seen) =
            (start.into_iter().map(|(key, k)| (ordered(key), k)).collect::<BTreeMap<_, _>>(), Vec::new());
        for (key, k) in operations.into_iter().map(|(key, k)| (ordered(key), k)) {
            seen.insert(0, (map.get(&key).copied(), map.contains_key(&key)));
            match k {
                0 => _ = map.remove(&key),
                1 => *map.entry(key).or_insert(99) += 1,
                _ => _ = map.insert(key, k),
            }
        }
        let (keys, values): (Vec<_>, Vec<_>) = map.iter().map(|(own, value)| (key(own.clone()), *value)).unzip();
        let entries: Vec<_> = keys.iter().cloned().zip(values.iter().map(|value| -value)).collect();
        let totals = (keys.len() as i64, values.iter().fold(0, |s, v| 3 * s + v));
        Some((seen, entries, (keys, values, totals)))
    });
}

#[test]
fn dictionaries() {
    maps("dict", |key: Text| key, |key| key);
}

#[test]
fn tables() {
    maps("table", |key: Wide| key.0, Wide);
}

#[test]
fn a_path_may_have_a_fork_for_every_bit() {
    let bits = |_: &mut _| (0..64).map(|bit| (Wide(1 << bit), bit)).chain([(Wide(0), -1)]).collect::<Vec<_>>();
    agrees_on(
        r"\pairs. let t = table.from_entries pairs in (table.lookup t 0, table.count_keys (table.insert t 0 5))",
        bits,
        |_| Some((Some(-1), 65)),
    );
    let keys = |_: &mut _| {
        (0..8)
            .map(|bit| Text(vec![1 << bit]))
            .chain([vec![], vec![0], vec![0, 0]].map(Text))
            .map(|key| (key, 1))
            .collect::<Vec<_>>()
    };
    agrees_on(
        r#"\pairs. let d = dict.from_entries pairs in (dict.lookup d "\0", dict.count_keys (dict.insert d "\0" 5))"#,
        keys,
        |_| Some((Some(1), 11)),
    );
}

#[test]
fn heaps() {
    let program = r"\(xs, ys).
        let some = match heap.pop (<=) (heap.from_list (<=) xs) with | None -> heap.empty | Some (_, rest) -> rest end in
        let all = list.fold (heap.push (<=)) some ys in
        (heap.size all, heap.peek all, heap.drain (<=) all)";
    agrees(program, |(mut xs, ys): (Vec<i64>, Vec<i64>)| {
        xs.sort_unstable();
        let mut all: Vec<_> = xs.into_iter().skip(1).chain(ys).collect();
        all.sort_unstable();
        (all.len() as i64, all.first().copied(), all)
    });
}

#[test]
fn floats() {
    type Model = fn(f64) -> f64;
    let unary: [(&str, Model); 11] = [
        ("float.abs", f64::abs),
        ("float.floor", f64::floor),
        ("float.ceiling", f64::ceil),
        ("float.truncate", f64::trunc),
        ("float.round", f64::round),
        ("float.sqrt", f64::sqrt),
        ("float.exp", f64::exp),
        ("float.log", f64::ln),
        ("float.sin", f64::sin),
        ("float.cos", f64::cos),
        ("float.tan", |x| x.sin() / x.cos()),
    ];
    unary.into_iter().for_each(|(function, model)| agrees(function, model));
    agrees(r"\(x, y). (float.pow x y, float.atan2 x y)", |(x, y): (f64, f64)| (x.powf(y), x.atan2(y)));
    agrees(r"\(x, y). (float.min x y + 0.0, float.max x y + 0.0)", |(x, y): (f64, f64)| {
        (x.min(y) + 0.0, x.max(y) + 0.0)
    });
    agrees(r"\_. (float.pi, float.infinity, float.nan)", |_: bool| (std::f64::consts::PI, f64::INFINITY, f64::NAN));
    agrees(r"\x. (float.is_nan x, float.is_finite x, float.to_int x)", |x: f64| (x.is_nan(), x.is_finite(), x as i64));
    agrees(r"\k. (float.from_int k, float.from_bits k)", |Wide(k)| (k as f64, f64::from_bits(k as u64)));
    agrees("float.to_bits", |x: f64| x.to_bits() as i64);
    agrees(r"\x. (float.to_text x, float.from_text (float.to_text x))", |x: f64| {
        (Text(format!("{x:?}").into()), x.is_finite().then_some(x))
    });
}
