//! From a checked program to code, and from code to a result.

mod examples;

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use examples::{LIMITS, compile, example, programs};
use strc_frontend::{Compiled, Source};
use strc_jit::Jit;
use strc_optimiser::Options;
use strc_runtime::{Flat, Packed};
use strc_vm::Bytecode;

fn running(criterion: &mut Criterion) {
    for (name, arguments) in programs() {
        let module = compile(&example(name));
        let (bytecode, jit) = (Bytecode::new(&module), Jit::new(&module).unwrap());
        criterion.bench_function(&format!("vm/{name}"), |it| it.iter(|| bytecode.run(&arguments, LIMITS).unwrap()));
        criterion.bench_function(&format!("jit/{name}"), |it| it.iter(|| jit.run(&arguments, LIMITS).unwrap()));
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
