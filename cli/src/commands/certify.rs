//! `strc certify`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::source::Origin;
use crate::Error;

const EXAMPLES: &str = "\
Examples:
  strc certify examples/merge_sort.str -o sort.cert
  strc verify sort.cert && strc run sort.cert '3 1 2'";

/// Write a program's proof, for others to check and run
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    origin: Origin,
    /// Where to write the certificate; `-` is stdout
    #[arg(short, long, value_name = "CERT", allow_hyphen_values = true)]
    output: PathBuf,
}

pub fn run(Options { origin, output }: Options, _: &mut dyn Write) -> Result<(), Error> {
    let program = origin.load_aloud()?;
    origin.output(&program, &output)?.write(program.to_certificate().as_bytes())
}
