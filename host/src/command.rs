//! A run as a command: words in, and text and an exit code out.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};

use strc_runtime::executable::Execute;
use strc_runtime::{Limits, Outcome, Packed, Stop, system};

use crate::text::{printable, quoted};
use crate::{FLAGS, Failure, Report, Settings, Signature, is_flag, print_result, read_arguments, run};

/// Everything that an executable does around its engine. `arguments` begins with the executable's own name.
pub fn standalone(arguments: Vec<OsString>, signature: &Signature, execute: Execute) -> i32 {
    system::survive_closed_pipes();
    let mut words = arguments.into_iter();
    let name = printable(&words.next().unwrap_or_default().to_string_lossy());
    let ended = parse(words).and_then(|request| match request {
        Request::Help => Ok(io::stdout().write_all(help(&name, signature).as_bytes())?),
        Request::Run(operands, settings) => perform(signature, operands, &settings, "native", execute),
    });
    match ended {
        Err(failure) if !failure.is_closed_pipe() => {
            let _ = writeln!(io::stderr(), "error: {failure}");
            failure.exit_code().into()
        }
        _ => 0,
    }
}

/// Reads the arguments, runs `execute` on them, and prints what `settings` asks for.
pub fn perform(
    signature: &Signature,
    operands: Vec<OsString>,
    settings: &Settings,
    engine: &str,
    execute: impl FnOnce(&[Packed], Limits) -> Result<Outcome, Stop>,
) -> Result<(), Failure> {
    let arguments = read_arguments(signature, operands, &settings.allowance)?;
    let report = run(signature, &arguments, &settings.allowance, execute)?;
    drop(arguments);
    if !settings.bits {
        crate::write::admit_decimal(&report.result, settings.allowance.steps)?;
    }
    Ok(print(signature, &report, settings, engine)?)
}

fn print(signature: &Signature, report: &Report, settings: &Settings, engine: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let mut line_is_open = false;
    if settings.json {
        report.print_json(signature, settings.bits, engine, &mut out)?;
    } else {
        print_result(signature, &report.result, settings.bits, &mut out)?;
        match &report.result {
            Packed::Bytes(bytes) => line_is_open = bytes.last().is_some_and(|last| *last != b'\n'),
            _ => writeln!(out)?,
        }
    }
    out.flush()?;
    if settings.stats {
        let gap = if line_is_open && out.is_terminal() { "\n" } else { "" };
        writeln!(io::stderr(), "{gap}{}", report.statistics(engine))?;
    }
    Ok(())
}

enum Request {
    Help,
    Run(Vec<OsString>, Settings),
}

fn parse(mut words: impl Iterator<Item = OsString>) -> Result<Request, Failure> {
    let (mut operands, mut settings) = (Vec::new(), Settings::default());
    while let Some(word) = words.next().filter(|word| word != "--") {
        if !is_flag(word.as_encoded_bytes()) {
            operands.push(word);
            continue;
        }
        let word = word.to_string_lossy();
        let (name, attached) = word.split_once('=').map_or((&*word, None), |(name, value)| (name, Some(value)));
        let wrong = |how| Failure::Input(format!("{} {how}; see --help", quoted(name)));
        if name == "--help" || name == "-h" {
            return Ok(Request::Help);
        }
        let flag = FLAGS.iter().find(|flag| flag.name == &name[2..]);
        let flag = flag.ok_or_else(|| wrong("is not a flag, and an argument like it must come after `--`"))?;
        let value = match (flag.value, attached) {
            (None, None) => OsString::new(),
            (None, Some(_)) => return Err(wrong("takes no value")),
            (Some(_), Some(value)) => value.into(),
            (Some(_), None) => words.next().ok_or_else(|| wrong("needs a value"))?,
        };
        flag.apply(&mut settings, &value.to_string_lossy())?;
    }
    operands.extend(words);
    Ok(Request::Run(operands, settings))
}

fn help(name: &str, signature: &Signature) -> String {
    let row = |left: &str, right: &str| format!("  {left:<20} {right}\n");
    let mut text = format!("Usage: {name} [OPTIONS]");
    text.extend(signature.parameters.iter().map(|parameter| format!(" <{}>", parameter.name)));
    text += &format!("\n\nCertified: steps ≤ {}\n\n", signature.bound_text());
    if !signature.parameters.is_empty() {
        text += "Arguments (@PATH reads a file, @- reads stdin, and @@ is a literal @):\n";
        text.extend(signature.parameters.iter().map(|it| row(&signature.declare(it), signature.how_to_write(it.form))));
        text += "\n";
    }
    text += "Options:\n";
    text.extend(FLAGS.iter().map(|flag| row(&format!("--{} {}", flag.name, flag.value.unwrap_or("")), flag.help)));
    text + &row("-h, --help", "Print help")
}
