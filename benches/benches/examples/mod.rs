//! The stratified examples that the benchmarks run.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use strc_frontend::{Compiled, Source};
use strc_optimiser::{Module, Options};
use strc_runtime::{Interrupt, Limits, Packed};

pub const LIMITS: Limits = Limits { steps: u64::MAX, nodes: u64::MAX, memory: 1 << 32, interrupt: Interrupt::NEVER };

fn check(text: String) -> Compiled {
    let source = Source { name: "bench".into(), text };
    strc_frontend::compile(source, "main", &|_| Err(String::new())).unwrap_or_else(|it| panic!("{it}"))
}

pub fn example(name: &str) -> Compiled {
    check(fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../examples/{name}.str"))).unwrap())
}

pub fn compile(compiled: &Compiled) -> Module {
    strc_optimiser::compile(compiled.verified.program().unwrap(), &Options::default()).unwrap()
}

/// The examples of the race, on inputs that take a few milliseconds.
pub fn programs() -> Vec<(&'static str, Vec<Packed>)> {
    let bits = |seed| Packed::Word(Rng::with_seed(seed).choose_multiple([0, 1].repeat(300), 300));
    let text = |length, seed| {
        let mut rng = Rng::with_seed(seed);
        Packed::Bytes((0..length).map(|_| *rng.choice(b"etaoinshrdlu  \n").unwrap()).collect())
    };
    let numbers = |length| {
        let mut rng = Rng::with_seed(1);
        Packed::Sequence { length, items: (0..length).map(|_| rng.i64(0..1_000_000)).collect() }
    };
    vec![
        ("pure/counter", vec![Packed::Nat(700), Packed::Nat(701)]),
        ("pure/add", vec![bits(1), bits(2)]),
        ("wc", vec![text(2 << 20, 1)]),
        ("crc32", vec![text(1 << 20, 1)]),
        ("insertion_sort", vec![numbers(3_000)]),
        ("merge_sort", vec![numbers(50_000)]),
        ("edit_distance", vec![text(1_500, 1), text(1_500, 2)]),
        ("primes", vec![Packed::Nat(100_000)]),
        ("tree_set", vec![numbers(50_000)]),
    ]
}
