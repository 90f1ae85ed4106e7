//! `strc verify`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::verdict::Verdict;
use crate::{Error, Program, files};

const EXAMPLES: &str = "\
Examples:
  strc verify sort.cert
  strc certify examples/wc.str -o - | strc verify - --json";

/// Check a certificate with the kernel alone, and print its type and bound
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// A file from `strc certify`; `-` is stdin
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(Options { certificate, json }: Options, out: &mut dyn Write) -> Result<(), Error> {
    let program = Program::from_certificate(&files::name(&certificate), &files::read(&certificate)?)?;
    Ok(Verdict::of(&program).print(json, out)?)
}
