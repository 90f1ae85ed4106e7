//! `strc machine`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use strc_frontend::{Kind, Rejection, Source};
use strc_host::text::{counted, grouped, printable};
use strc_theory::machine::{Clock, Ending, Machine};

use super::flags::{count, size};
use super::output::Output;
use crate::{Compiler, Engine, Error, ErrorKind, Limits, Program, Value, files};

const EXAMPLES: &str = "\
A machine has one rule a line: STATE SYMBOL NEW-SYMBOL DIRECTION NEW-STATE. `_` is the blank; a direction is l, r or *;
elsewhere * matches anything, or leaves it unchanged. It starts in state 0, and halts in a state named halt… or when
no rule applies.

Examples:
  strc machine examples/machines/increment.txt --clock '2n + 2' --tape 1011
  strc machine examples/machines/increment.txt --clock '2n + 2' -o increment.str";

/// Compile a Turing machine with a polynomial clock to a program in pure STR
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// The machine's rules
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The most steps that it takes on a tape of n symbols, such as '2n^2 + 20'
    #[arg(long, value_name = "POLY", allow_hyphen_values = true)]
    clock: String,
    /// Write the program here [default: stdout, unless --tape is given]
    #[arg(short, long, value_name = "OUT.str", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Certify the program, run it on this tape and print the final tape
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    tape: Option<String>,
    /// What runs the program [default: vm if the run is short for the size of the machine]
    #[arg(long, value_enum, requires = "tape")]
    engine: Option<Engine>,
    /// Print the final state, the program's steps and its bound on stderr
    #[arg(long, requires = "tape")]
    stats: bool,
    /// Stop after N steps of the program, which takes many for each of the machine's
    #[arg(long, value_name = "N", value_parser = count, requires = "tape")]
    max_steps: Option<u64>,
    /// Stop at SIZE of memory, such as 512M or 2G [default: half the machine's]
    #[arg(long, value_name = "SIZE", value_parser = size, requires = "tape")]
    max_memory: Option<usize>,
}

pub fn run(options: Options, out: &mut dyn Write) -> Result<(), Error> {
    let clock = read_clock(&options.clock)?;
    let source = files::read_source(&options.file)?;
    let rejection = |diagnostic: Box<_>| Rejection::new(&source, *diagnostic);
    let machine = Machine::parse(&source.text).map_err(rejection)?;
    let program = machine.program(&clock).map_err(rejection)?;
    match (&options.output, &options.tape) {
        (Some(path), _) => Output::new(path, &[&options.file])?.write(program.as_bytes())?,
        (None, None) => out.write_all(program.as_bytes())?,
        (None, Some(_)) => {}
    }
    let Some(tape) = &options.tape else { return Ok(()) };

    let tape = tape.strip_prefix('*').unwrap_or(tape);
    if tape.contains('*') {
        let message = "--tape: `*` marks the head, which can only start on the first symbol; add rules that move it";
        return Err(Error::new(ErrorKind::Input, message));
    }
    let mut alphabet = machine.alphabet().clone();
    let word = alphabet.encode(tape).map_err(|error| Error::new(ErrorKind::Input, format!("--tape: {error}")))?;
    let length = tape.chars().count() as u64;
    let ticks = clock.at(length);
    // Each tick passes over the tape, and machine code takes as long to make, for each byte of source, as 50 cells.
    let is_short = &ticks * (length + 10) < (50 * program.len()).into();
    let engine = options.engine.unwrap_or(if is_short { Engine::Vm } else { Engine::default() });
    let program = Compiler::new().compile(&format!("the program of {}", source.name), program)?;
    let Some(result) = alphabet.decode(&execute(&program, engine, word, &options)?) else {
        let steps = counted(ticks, "step");
        let message = format!("the machine has not halted after the {steps} that --clock allows at n = {length}");
        return Err(Error::new(ErrorKind::Limit, message));
    };
    writeln!(out, "{result}")?;
    out.flush()?;
    let ending = machine.ending(tape, ticks.try_into().unwrap_or(u64::MAX));
    ending.filter(|ending| ending.is_telling || options.stats).into_iter().for_each(tell);
    Ok(())
}

fn tell(Ending { state, steps, stuck_on, .. }: Ending) {
    let why = stuck_on.map_or(String::new(), |symbol| format!(", which has no rule for `{symbol}`,"));
    let line = format!("the machine ended in state `{state}`{why} after {}", counted(steps, "step"));
    _ = writeln!(io::stderr(), "{}", printable(&line));
}

fn execute(program: &Program, engine: Engine, word: Vec<bool>, options: &Options) -> Result<Vec<bool>, Error> {
    let limits = options.max_steps.into_iter().fold(Limits::new(), Limits::max_steps);
    let limits = options.max_memory.into_iter().fold(limits, Limits::max_memory);
    // The time goes on calls of closures that are made at run time, so optimising would cost more than it saves.
    let runner =
        program.prepare_with(engine, &strc_optimiser::Options { optimise: false, ..Default::default() })?.announced();
    let run = runner.run([Value::Word(word)], &limits)?;
    if options.stats {
        _ = writeln!(io::stderr(), "{} of at most {}", counted(run.steps(), "step"), grouped(run.bound()));
    }
    match run.value()? {
        Value::Word(result) => Ok(result),
        _ => Err(Error::new(ErrorKind::Internal, "the program did not return a word, which is a bug in strc")),
    }
}

/// A clock that cannot be read is bad usage, not a rejected program.
fn read_clock(text: &str) -> Result<Clock, Error> {
    Clock::parse(text).map_err(|diagnostic| {
        let rejection = Rejection::new(&Source { name: "--clock".into(), text: text.into() }, *diagnostic);
        match rejection.kind() {
            Kind::Limit => rejection.into(),
            _ => Error::new(ErrorKind::Input, rejection.to_string().trim_start_matches("error: ")),
        }
    })
}
