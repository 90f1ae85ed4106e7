//! The sized examples.

use serde_json::{Value, json};
use strc::Limits;
use strc_host::text::superscript;

use crate::{Outcome, SIZE, load, worst};

/// The name of an example, the order of its worst case, and the inputs that are tried, each an array of arguments.
type Row = (&'static str, &'static str, Value);

fn many<T: Into<Value>>(item: impl Fn(i64) -> T) -> Value {
    (0..SIZE).map(item).collect()
}

fn text(repeated: &str) -> String {
    repeated.chars().cycle().take(SIZE as usize).collect()
}

fn scattered(index: i64) -> i64 {
    index * 7919 % SIZE
}

fn twins() -> Vec<Row> {
    let orders = || json!([[many(|i| i)], [many(|i| -i)], [many(scattered)], [many(|_| 0)]]);
    let texts = || ["a", " ", "a ", "\n"].map(|repeated| json!([text(repeated)])).into_iter().collect::<Value>();
    let (matrix, last) = (many(|_| many(|i| i)), SIZE - 1);
    vec![
        ("wc", "n", texts()),
        ("crc32", "n", texts()),
        ("base64", "n", texts()),
        ("sha256", "n", texts()),
        ("append", "n", json!([[many(|i| i), many(|i| i)]])),
        ("breadth_first", "n", json!([[many(|i| vec![(i + 1) % SIZE])]])),
        ("merge_sort", "n log n", orders()),
        ("edit_distance", "n²", json!([[text("a"), text("a")], [text("a"), text("b")]])),
        ("common_subsequence", "n²", json!([[many(|_| 0), many(|_| 0)], [many(|_| 0), many(|_| 1)]])),
        ("regex", "n²", ["a", ".*", "a?"].map(|pattern| json!([text(pattern), text("a")])).into_iter().collect()),
        ("insertion_sort", "n²", orders()),
        ("quicksort", "n²", orders()),
        ("remove_duplicates", "n²", orders()),
        ("multiply", "n²", json!([[many(|_| 9), many(|_| 9)]])),
        ("shortest_paths", "n²", json!([[SIZE, many(|i| vec![i.min(1) * last, last, 1])]])),
        ("sieve", "n² / log² n", json!([[SIZE]])),
        ("matrix", "n²", json!([[matrix, matrix]])),
    ]
}

fn on_data() -> Vec<Row> {
    let container =
        json!({"name": "a", "image": "registry.test?a", "privileged": true, "limits": {"memory": 1, "cpu": 9.0}});
    let label = |_| json!(["tean", ""]);
    let word = |index: i64| {
        [index / 100, index / 10 % 10, index % 10].map(|it| char::from(b'a' + it as u8)).iter().collect::<String>()
    };
    let words: String = (0..SIZE / 4).map(|index| word(scattered(index)) + " ").collect();
    let nested = "[".repeat(SIZE as usize / 2) + &"]".repeat(SIZE as usize / 2);
    let vector = |x: i64| json!({"x": x, "y": 0, "z": 0});
    let bodies = many(|i| json!({"mass": 1, "position": vector(i), "velocity": vector(0)}));
    let star: Value = (0..SIZE).map(|i| if i == 0 { many(|j| vec![j, SIZE - j]) } else { json!([]) }).collect();
    let sum = (0..100).fold(json!({"Number": 1}), |sum, _| json!({"Add": [sum, {"Variable": 0}]}));
    let counting = json!({"While": [{"Less": [{"Variable": 1}, {"Number": SIZE / 2 - 1}]}, {"Assign": [1, {"Add": [{"Variable": 1}, sum]}]}]});
    vec![
        ("admission", "n", json!([[{"labels": many(label), "containers": many(|_| container.clone())}]])),
        ("group_by", "n", json!([[many(|i| json!({"region": word(scattered(i)), "amount": 1.5}))]])),
        ("word_frequencies", "n log n", json!([[words], [text("a ")], [text("a")]])),
        ("dijkstra", "n log n", json!([[star], [many(|i| vec![vec![(i + 1) % SIZE, 1]])]])),
        ("union_find", "n", json!([[SIZE, many(|i| vec![i, scattered(i + 1)])]])),
        ("json_format", "n²", json!([[nested]])),
        ("grep", "n²", json!([[text("a")[1..].to_owned() + "b", text("a").repeat(2)], ["", text("\n")]])),
        ("diff", "n²", json!([[text("a\n"), text("b\n")], [text("\n"), text("\n")]])),
        ("interpreter", "n²", json!([[SIZE, counting]])),
        ("n_body", "n³", json!([[10, bodies]])),
    ]
}

pub fn table() -> Outcome<()> {
    println!("| program | true order | certified order | bound | worst steps | ratio |");
    println!("| --- | --- | --- | ---: | ---: | ---: |");
    for (name, true_order, inputs) in on_data().into_iter().chain(twins()) {
        let Ok((program, runner)) = load(&format!("sized/{name}")) else {
            println!("| [{name}](../examples/sized/{name}.str) | {true_order} | none | | | |");
            continue;
        };
        let inputs = inputs.as_array().into_iter().flatten().filter_map(Value::as_array);
        let figures = worst(inputs.map(|arguments| runner.run_on(&arguments[..], &Limits::new())))?;
        let power = |count| if count > 1 { superscript(count) } else { String::new() };
        let order = match (program.bound()?.degree(), program.bound()?.logarithms()) {
            (degree, 0) => format!("n{}", power(degree)),
            (degree, logarithms) => format!("n{} log{} n", power(degree), power(logarithms)),
        };
        println!("| [{name}](../examples/sized/{name}.str) | {true_order} | {order} | {figures} |");
    }
    Ok(())
}
