//! What the fuzz targets share.

use strc_frontend::{Compiled, Source};
use strc_host::{Allowance, Failure, Form, Parameter, Signature, parse_argument, print_json, print_result};
use strc_kernel::{Verified, sized};
use strc_optimiser::{Module, Options};
use strc_runtime::Packed;
use strc_vm::Bytecode;

/// An argument is the first of these that its type can read.
const ARGUMENTS: [&str; 9] =
    ["3 1 2", "[3, 1, 2]", "3", "[[1, 2], [], [0]]", "[(1, 2), (0, 0)]", r#"["b", "a"]"#, "True", "(1, 2)", "[]"];

pub fn source(text: &str) -> Source {
    Source { name: "fuzz.str".into(), text: text.into() }
}

pub fn no_files(_: &[String]) -> Result<Source, String> {
    Err("there are no files".into())
}

/// Checks a source. A refusal must be printable, and must not be the kernel's.
pub fn compile(text: &str) -> Option<Compiled> {
    strc_frontend::compile(source(text), "main", &no_files)
        .inspect_err(|rejection| assert!(!rejection.render(true).contains("the kernel refused"), "{rejection}"))
        .ok()
}

pub fn run(verified: &Verified) {
    let Some(program) = verified.program() else { return };
    if let Ok(module) = strc_optimiser::compile(program, &Options::default()) {
        hold_to_bound(&module, &strc_host::signature(program));
    }
}

pub fn run_sized(verified: &sized::Verified) {
    if let Ok(module) = strc_optimiser::sized::compile(verified.core(), &Options::default()) {
        hold_to_bound(&module, &strc_host::sized_signature(verified.core(), verified.norms(), verified.bound()));
    }
}

/// Runs what the kernel accepted on a small input. It may fail or reach a limit, but not pass its bound.
fn hold_to_bound(module: &Module, signature: &Signature) {
    let argument = |parameter: &Parameter| match parameter.form {
        Form::Word => Some(Packed::Word(vec![1, 0, 1])),
        _ => ARGUMENTS.iter().find_map(|text| parse_argument(signature, parameter, text.as_bytes().into(), None).ok()),
    };
    let Some(arguments) = signature.parameters.iter().map(argument).collect::<Option<Vec<_>>>() else { return };
    let bytecode = Bytecode::new(module);
    let allowance = Allowance { steps: Some(100_000), memory: Some(64 << 20), ..Allowance::default() };
    match strc_host::run(signature, &arguments, &allowance, |arguments, limits| bytecode.run(arguments, limits)) {
        Ok(report) => {
            // Printing has limits of its own.
            _ = print_result(signature, &report.result, false, &mut std::io::sink());
            _ = print_json(signature, &report.result, false, &mut std::io::sink());
        }
        Err(failure) => assert!(!matches!(failure, Failure::BoundPassed { .. }), "{failure}"),
    }
}
