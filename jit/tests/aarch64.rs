//! Cranelift accepts our code for AArch64, which returns fewer values in registers than x86-64 does.

use std::fs;
use std::path::Path;

use strc_frontend::sized::Specialised;
use strc_frontend::{Source, Typed};
use strc_kernel::sized::{Bound, Effort, Norms};

const TEN_RESULTS: &str = r"def main (n : Nat) : Int =
  let (a, b, c, d, e, f, g, h, i, j) = n (\(a, b, c, d, e, f, g, h, i, j). (b, c, d, e, f, g, h, i, j, a)) (0, 1, 2, 3, 4, 5, 6, 7, 8, 9) in
  a + b + c + d + e + f + g + h + i + j";

/// The number of AArch64 in the header of an ELF file.
const MACHINE: [u8; 2] = [183, 0];

/// Returns whether it is a program that can run. A sized one needs no bound for this.
fn compiles(name: &str, text: String) -> bool {
    let checked = strc_frontend::check(Source { name: name.into(), text }, "main", &|_| Err(String::new()), None);
    let (module, signature) = match checked.map(|checked| checked.typed) {
        Ok(Typed::Stratified(ref compiled)) if let Some(program) = compiled.verified.program() => {
            (strc_optimiser::compile(program, &Default::default()), strc_host::signature(program))
        }
        Ok(Typed::Sized(Specialised { mut core, .. })) => {
            strc_sizes::copies::insert(&mut core).unwrap();
            let (norms, bound) =
                (Norms::new(&core, &Effort::default()).unwrap(), Bound { sizes: vec![], terms: vec![] });
            (
                strc_optimiser::sized::compile(&core, &Default::default()),
                strc_host::sized_signature(&core, &norms, &bound),
            )
        }
        _ => return false,
    };
    let object = strc_jit::foreign_object("aarch64-unknown-linux-gnu", &module.unwrap(), &signature);
    assert_eq!(object.unwrap_or_else(|error| panic!("{name}: {error}"))[18..20], MACHINE);
    true
}

fn examples_in(folder: &Path) -> usize {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let count = |path: &Path| match path.extension() {
        Some(it) if it == "str" => compiles(&path.to_string_lossy(), fs::read_to_string(path).unwrap()).into(),
        _ if path.is_dir() => examples_in(path),
        _ => 0,
    };
    paths.map(|path| count(&path)).sum()
}

#[test]
fn every_example_compiles() {
    assert!(compiles("ten results", TEN_RESULTS.into()));
    assert!(examples_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples")) >= 50);
}
