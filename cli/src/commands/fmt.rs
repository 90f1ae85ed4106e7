//! `strc fmt`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use strc_frontend::Source;
use strc_host::text;

use super::output::Output;
use crate::{Error, ErrorKind, files};

const EXAMPLES: &str = "\
Examples:
  strc fmt main.str helpers.str
  strc fmt --check examples/sized/merge_sort.str
  strc fmt - < examples/sized/merge_sort.str";

/// Lay sources out in the one style
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// The files to rewrite. - reads stdin and writes stdout
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

/// A file with an error is left alone, and the others are done all the same.
pub fn run(Options { files, check }: Options, out: &mut dyn Write) -> Result<(), Error> {
    let (mut last_error, mut unformatted) = (None, 0);
    for path in &files {
        match file(path, check, out) {
            Ok(is_formatted) => unformatted += usize::from(!is_formatted),
            Err(error) => last_error.replace(error).iter().for_each(super::report),
        }
    }
    out.flush()?;
    match (last_error, unformatted) {
        (Some(error), _) => Err(error),
        (None, 0) => Ok(()),
        (None, 1) => Err(Error::new(ErrorKind::Rejected, "1 file is not formatted")),
        (None, count) => Err(Error::new(ErrorKind::Rejected, format!("{count} files are not formatted"))),
    }
}

/// Whether the file is formatted afterwards.
fn file(path: &Path, check: bool, out: &mut dyn Write) -> Result<bool, Error> {
    let bytes = files::read(path)?;
    let source = Source { name: files::name(path), text: text::decode(&bytes).into_owned() };
    let formatted = strc_editor::format(&source)?;
    let is_same = formatted.as_bytes() == bytes;
    if check && !is_same {
        writeln!(out, "{}", source.name)?;
    } else if !check && (!is_same || path == "-") {
        Output::new(path, &[] as &[&Path])?.write(formatted.as_bytes())?;
    }
    Ok(is_same || !check)
}
