//! `strc check`.

use std::io::Write;

use clap::Args;

use super::source::Origin;
use super::verdict::Verdict;
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  strc check examples/edit_distance.str
  strc check examples/merge_sort.str --entry merge --json";

/// Print a program's type, whether it is FPTIME, and its bound
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    origin: Origin,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(options: Options, out: &mut dyn Write) -> Result<(), Error> {
    let program = options.origin.load()?;
    Ok(Verdict::of(&program).print(options.json, out)?)
}
