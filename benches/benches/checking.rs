//! From a source to the kernel's verdict.

use std::fs;
use std::path::Path;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use strc::Compiler;

fn check(criterion: &mut Criterion, name: &str, source: &str, accepted: bool) {
    let compile = || assert_eq!(Compiler::new().compile(name, source).is_ok(), accepted);
    criterion.bench_function(&format!("check/{name}"), |bencher| bencher.iter(compile));
}

fn examples(criterion: &mut Criterion) {
    for folder in ["", "paper/", "pure/", "reject/"] {
        let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(folder)).unwrap();
        let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).filter(|path| path.is_file()).collect();
        paths.sort();
        for path in paths {
            let name = format!("{folder}{}", path.file_stem().unwrap().display());
            check(criterion, &name, &fs::read_to_string(&path).unwrap(), folder != "reject/");
        }
    }
}

fn standard_library(criterion: &mut Criterion) {
    let imports: Vec<_> = strc_stdlib::MODULES.iter().map(|(module, _)| format!("import std.{module}\n")).collect();
    check(criterion, "all_of_std", &(imports.concat() + "def main (u : Word) (v : Word) = quotient u v"), true);
}

criterion_group! {
    name = checking;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(400));
    targets = examples, standard_library
}
criterion_main!(checking);
