//! `strc build`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::code::Generation;
use super::output::Output;
use super::source::Origin;
use crate::{Error, ErrorKind, Program};

const EXAMPLES: &str = "\
The executable takes the same arguments and flags as `strc run`, less those about code.
Linking it needs a C compiler: `cc`, or the one that CC names.

Examples:
  strc build examples/edit_distance.str -o distance && ./distance @a.txt @b.txt
  strc build examples/wc.str --emit ir";

/// Make a standalone executable
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    origin: Origin,
    /// Where to write the executable, or the code that --emit asks for
    #[arg(short, long, value_name = "EXE", allow_hyphen_values = true, required_unless_present = "emit")]
    output: Option<PathBuf>,
    #[command(flatten)]
    generation: Generation,
}

pub fn run(Options { origin, output, generation }: Options, _: &mut dyn Write) -> Result<(), Error> {
    let (program, path) = (origin.load_aloud()?, output.unwrap_or_else(|| "-".into()));
    let output = origin.output(&program, &path)?;
    match generation.listing(&program)? {
        Some(listing) => output.write(listing.as_bytes()),
        None => build(&program, &generation, &output),
    }
}

#[cfg(feature = "jit")]
fn build(program: &Program, generation: &Generation, output: &Output) -> Result<(), Error> {
    let object = strc_jit::object(&program.module(&generation.options())?, program.signature()?)?;
    // A linker that fails removes its output, so it works on a file of our own.
    let link = || {
        let scratch = tempfile::tempdir()?;
        let executable = scratch.path().join("program");
        strc_jit::link(&object, &executable)?;
        Ok(std::fs::read(executable)?)
    };
    output.write_executable(&link().map_err(|error: strc_jit::LinkError| Error::new(ErrorKind::Input, error))?)
}

#[cfg(not(feature = "jit"))]
fn build(_: &Program, _: &Generation, _: &Output) -> Result<(), Error> {
    Err(Error::new(ErrorKind::Input, "this strc was built without the `jit` feature, so it cannot make executables"))
}
