//! The `strc` command. Each command is a file with its `Options` and a `run` that writes to `out`.

mod bench;
mod build;
mod certify;
mod check;
mod code;
mod completions;
mod explain;
mod flags;
mod fmt;
mod infer;
mod lsp;
mod machine;
mod normalize;
mod output;
mod refusal;
mod repl;
mod run;
mod source;
mod terms;
mod verdict;
mod verify;
mod views;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Error;

const EXAMPLES: &str = "\
Examples:
  strc check examples/sized/merge_sort.str
  strc run examples/sized/edit_distance.str kitten sitting --stats
  strc build examples/sized/wc.str -o wc && ./wc @README.md

Exit codes:
  0 done   1 program rejected   2 bad usage or input   3 a limit reached   4 a bug in strc   5 program failed";

/// A compiler for programs that are proved to run in polynomial time
#[derive(Parser)]
#[command(name = "strc", version, after_help = EXAMPLES)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

/// Declares the commands, in the order of the help.
macro_rules! commands {
    ($($name:ident => $module:ident,)*) => {
        #[derive(Subcommand)]
        enum Command {
            $($name($module::Options),)*
        }

        impl Command {
            fn run(self, out: &mut dyn Write) -> Result<(), Error> {
                match self {
                    $(Self::$name(options) => $module::run(options, out),)*
                }
            }
        }
    };
}

commands! {
    Check => check,
    Run => run,
    Build => build,
    Certify => certify,
    Verify => verify,
    Explain => explain,
    Bench => bench,
    Fmt => fmt,
    Repl => repl,
    Lsp => lsp,
    Infer => infer,
    Normalize => normalize,
    Machine => machine,
    Completions => completions,
}

pub fn main() -> ExitCode {
    refusal::exit_when_a_stack_is_refused();
    let CommandLine { command } = CommandLine::parse_from(run::shield_operands(std::env::args_os().collect()));
    let mut out = BufWriter::new(io::stdout());
    let ended = command.run(&mut out);
    match ended.and(out.flush().map_err(Error::from)) {
        Err(error) if !error.is_closed_pipe() => {
            report(&error);
            error.exit_code().into()
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Shows an error on stderr. The stream drops the colour unless it is a terminal that wants it.
fn report(error: &Error) {
    let _ = anstream::stderr().write_all(error.render().as_bytes());
}
