//! `strc completions`.

use std::io::Write;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::CommandLine;
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  source <(strc completions bash)
  strc completions fish > ~/.config/fish/completions/strc.fish";

/// Print a script that completes strc's commands in a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    shell: Shell,
}

pub fn run(options: Options, out: &mut dyn Write) -> Result<(), Error> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut CommandLine::command(), "strc", &mut script);
    Ok(out.write_all(&script)?)
}
