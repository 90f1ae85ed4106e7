//! What the fuzz targets share.

use strc_frontend::{Compiled, Source};
use strc_kernel::Verified;
use strc_host::{self as host, Allowance, Failure, Form};
use strc_runtime::{Packed};
use strc_vm::Bytecode;
use strc_optimiser::{Options};

/// Checks a source. A refusal must be printable, and must not be the kernel's.
pub fn compile(text: &str) -> Option<Compiled> {
    let source = Source { name: "fuzz.str".into(), text: text.into() };
    let compiled = strc_frontend::compile(source, "main", &|_| Err("there are no files".into()));
    compiled
        .inspect_err(|rejection| assert!(!rejection.render(true).contains("the kernel refused"), "{rejection}"))
        .ok()
}

/// Runs what the kernel accepted on a small input. It may reach a limit, but not pass its bound.
pub fn run(verified: &Verified) {
    let Some(program) = verified.program() else { return };
    let signature = strc_host::signature(program);
    let argument = |parameter: &host::Parameter| match &parameter.form {
        Form::Word => Some(Packed::Word(vec![1, 0, 1])),
        Form::Bytes => Some(Packed::Bytes(b"a b".into())),
        Form::Sequence(_) => host::parse_argument(&signature, parameter, b"3 1 2".into(), None).ok(),
        _ => host::parse_argument(&signature, parameter, b"3".into(), None).ok(),
    };
    let Some(arguments) = signature.parameters.iter().map(argument).collect::<Option<Vec<_>>>() else { return };
    let Ok(module) = strc_optimiser::compile(program, &Options::default()) else { return };
    let (bytecode, allowance) =
        (Bytecode::new(&module), Allowance { steps: Some(100_000), memory: Some(64 << 20), ..Allowance::default() });
    match host::run(&signature, &arguments, &allowance, |arguments, limits| bytecode.run(arguments, limits)) {
        Ok(report) => host::print_result(&signature, &report.result, false, &mut std::io::sink()).unwrap(),
        Err(failure) => assert!(!matches!(failure, Failure::BoundPassed { .. }), "{failure}"),
    }
}
