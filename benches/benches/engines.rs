//! From a checked program to code, and from code to a result.

use std::fs;
use std::path::Path;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use fastrand::Rng;
use strc_frontend::{Compiled, Source};
use strc_jit::Jit;
use strc_optimiser::{Module, Options};
use strc_runtime::{Flat, Interrupt, Limits, Packed};
use strc_vm::Bytecode;

const LIMITS: Limits = Limits { steps: u64::MAX, nodes: u64::MAX, memory: 1 << 32, interrupt: Interrupt::NEVER };

fn check(text: String) -> Compiled {
    let source = Source { name: "bench".into(), text };
    strc_frontend::compile(source, "main", &|_| Err(String::new())).unwrap_or_else(|it| panic!("{it}"))
}

fn example(name: &str) -> Compiled {
    check(fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../examples/{name}.str"))).unwrap())
}

fn compile(compiled: &Compiled) -> Module {
    strc_optimiser::compile(compiled.verified.program().unwrap(), &Options::default()).unwrap()
}

/// The examples of the race, on inputs that take a few milliseconds.
fn programs() -> Vec<(&'static str, Vec<Packed>)> {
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

fn running(criterion: &mut Criterion) {
    for (name, arguments) in programs() {
        let module = compile(&example(name));
        let (bytecode, jit) = (Bytecode::new(&module), Jit::new(&module).unwrap());
        let uncounted = Jit::new(&module.without_steps()).unwrap();
        criterion.bench_function(&format!("vm/{name}"), |it| it.iter(|| bytecode.run(&arguments, LIMITS).unwrap()));
        for (engine, code) in [("jit", &jit), ("jit_uncounted", &uncounted)] {
            criterion
                .bench_function(&format!("{engine}/{name}"), |it| it.iter(|| code.run(&arguments, LIMITS).unwrap()));
        }
    }
}

/// What a run costs that does next to nothing.
fn starting(criterion: &mut Criterion) {
    let text = "def last xs = match xs with | [] -> 0 | [x] -> x | _ :: rest -> last rest end
        def main (xs : List Int) : Int = last xs";
    let source = Source { name: "bench".into(), text: text.into() };
    let core =
        strc_frontend::sized::core_of(source, "main", &|_| Err(String::new())).unwrap_or_else(|it| panic!("{it}"));
    let module = strc_optimiser::sized::compile(&core, &Options::default()).unwrap();
    let (bytecode, jit) = (Bytecode::new(&module), Jit::new(&module).unwrap());
    let arguments = [Packed::Flat(Flat { words: vec![3, 1, 2, 3], texts: Vec::new() })];
    criterion.bench_function("start/vm", |it| it.iter(|| bytecode.run(&arguments, LIMITS).unwrap()));
    criterion.bench_function("start/jit", |it| it.iter(|| jit.run(&arguments, LIMITS).unwrap()));
}

fn compiling(criterion: &mut Criterion) {
    let mut measure = |name: &str, compiled: Compiled| {
        criterion.bench_function(&format!("compile/vm/{name}"), |it| it.iter(|| Bytecode::new(&compile(&compiled))));
        criterion
            .bench_function(&format!("compile/jit/{name}"), |it| it.iter(|| Jit::new(&compile(&compiled)).unwrap()));
    };
    programs().into_iter().map(|(name, _)| name).chain(["sha256"]).for_each(|name| measure(name, example(name)));
}

criterion_group! {
    name = engines;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(500));
    targets = running, starting, compiling
}
criterion_main!(engines);
