//! `strc machine`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use strc_frontend::{Kind, Rejection, Source};
use strc_theory::machine::{Clock, Machine};

use crate::files::{self, Output};
use crate::{Error, ErrorKind};

const EXAMPLES: &str = "\
A machine has one rule a line: STATE SYMBOL NEW-SYMBOL DIRECTION NEW-STATE. `_` is the blank; a direction is l, r or *;
elsewhere * matches anything, or leaves it unchanged. It starts in state 0, and halts in a state named halt… or when
no rule applies.

Examples:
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
    /// Write the program here [default: stdout]
    #[arg(short, long, value_name = "OUT.str", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

pub fn run(options: Options, out: &mut dyn Write) -> Result<(), Error> {
    let clock = read_clock(&options.clock)?;
    let source = files::read_source(&options.file)?;
    let rejection = |diagnostic: Box<_>| Rejection::new(&source, *diagnostic);
    let machine = Machine::parse(&source.text).map_err(rejection)?;
    let program = machine.program(&clock).map_err(rejection)?;
    match &options.output {
        Some(path) => Output::new(path, &[&options.file])?.write(program.as_bytes()),
        None => Ok(out.write_all(program.as_bytes())?),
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
