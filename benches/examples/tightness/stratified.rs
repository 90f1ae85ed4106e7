//! The examples in STR.

use strc::{Limits, Value};

use crate::{Outcome, SIZE, load, worst};

/// The name of an example, the degree of its worst case, and the inputs that are tried.
type Row = (&'static str, &'static str, Vec<Vec<Value>>);

fn numbers(item: impl Fn(i64) -> i64) -> Value {
    (0..SIZE).map(item).collect()
}

fn text(repeated: &str) -> Value {
    Value::Bytes(repeated.bytes().cycle().take(SIZE as usize).collect())
}

fn edges<const N: usize>(edge: impl Fn(i64) -> [i64; N]) -> Value {
    (0..SIZE).map(|i| Value::Tuple(edge(i).map(Value::Int).into())).collect()
}

fn rows() -> Vec<Row> {
    let (nat, word) = (|| Value::Nat(SIZE as u64), |bit| Value::Word(vec![bit; SIZE as usize]));
    let orders =
        || [numbers(|i| i), numbers(|i| -i), numbers(|i| i * 7919 % 1009), numbers(|_| 0)].map(|xs| vec![xs]).to_vec();
    let texts = || ["a", " ", "a ", "\n", "\u{7f}"].map(|repeated| vec![text(repeated)]).to_vec();
    let two_texts = || vec![vec![text("a"), text("a")], vec![text("a"), text("b")], vec![text("abc"), text("cab")]];
    let last = SIZE - 1;
    vec![
        ("wc", "1", texts()),
        ("crc32", "1", texts()),
        ("base64", "1", texts()),
        ("sha256", "1", texts()),
        ("append", "1", vec![vec![numbers(|i| i), numbers(|i| i)]]),
        ("edit_distance", "2", two_texts()),
        ("common_subsequence", "2", two_texts()),
        ("regex", "2", ["a*", ".*", "(a|b)*", "a?"].map(|pattern| vec![text(pattern), text("a")]).into()),
        ("insertion_sort", "2", orders()),
        ("quicksort", "2", orders()),
        ("remove_duplicates", "2", orders()),
        ("breadth_first", "2", vec![vec![edges(|i| [i, i + 1]), 0.into()], vec![edges(|i| [0, i + 1]), 0.into()]]),
        ("multiply", "2", vec![vec![word(true), word(true)], vec![word(false), word(false)]]),
        ("matrix_multiply", "3", vec![vec![nat(), numbers(|i| i), numbers(|i| i)]]),
        ("shortest_paths", "3", vec![vec![nat(), edges(|i| [i.min(1) * last, last, 1])]]),
        ("sieve", "n² / log² n", vec![vec![nat()]]),
        ("merge_sort", "n log n", orders()),
    ]
}

pub fn table() -> Outcome<()> {
    println!("| program | true degree | paper's degree | our degree | bound | worst steps | ratio |");
    println!("| --- | --- | --- | --- | ---: | ---: | ---: |");
    for (name, true_degree, inputs) in rows() {
        let (program, runner) = load(name)?;
        let verified = strc_kernel::Certificate::from_json(program.to_certificate().as_bytes())?.verify()?;
        let figures = worst(inputs.into_iter().map(|input| runner.run(input, &Limits::new())))?;
        let (paper, ours) = (verified.judgement().measures.degree + 1, program.bound()?.degree());
        println!("| [{name}](../examples/{name}.str) | {true_degree} | {paper} | {ours} | {figures} |");
    }
    Ok(())
}
