//! Joins an object file and the runtime into an executable, with the system's C compiler as the linker.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

static RUNTIME: &[u8] = include_bytes!(env!("STRC_RUNTIME_ARCHIVE"));

/// Drop what the program does not use, and add what Rust's standard library does.
#[cfg(not(target_vendor = "apple"))]
const FLAGS: &[&str] = &["-Wl,--gc-sections", "-Wl,--as-needed", "-s", "-static-libgcc", "-lpthread", "-ldl", "-lm"];
#[cfg(target_vendor = "apple")]
const FLAGS: &[&str] = &["-Wl,-dead_strip"];

#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error(
        "making an executable needs a C compiler to link it, and {0:?} was not found; install gcc or clang, or set CC"
    )]
    NoLinker(OsString),
    #[error("{linker:?} could not link the executable\n{complaint}")]
    Failed { linker: OsString, complaint: String },
    #[error("cannot link the executable: {0}")]
    Io(#[from] io::Error),
}

/// Links `object`, which defines `main`, with `$CC` or else `cc`.
pub fn link(object: &[u8], output: &Path) -> Result<(), LinkError> {
    let scratch = tempfile::tempdir()?;
    // An absolute path cannot be taken for a flag.
    let (folder, output) = (std::path::absolute(scratch.path())?, std::path::absolute(output)?);
    let (program, runtime) = (folder.join("program.o"), folder.join("runtime.a"));
    fs::write(&program, object)?;
    fs::write(&runtime, RUNTIME)?;

    let linker = env::var_os("CC").filter(|name| !name.is_empty()).unwrap_or_else(|| "cc".into());
    match command(&linker).args([&program, &runtime]).args(FLAGS).arg("-o").arg(output).output() {
        Ok(ended) if ended.status.success() => Ok(()),
        Ok(ended) => Err(LinkError::Failed { linker, complaint: String::from_utf8_lossy(&ended.stderr).trim().into() }),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(LinkError::NoLinker(linker)),
        Err(error) => Err(error.into()),
    }
}

/// `CC` is a path, or a command with arguments such as `ccache gcc`.
fn command(linker: &OsString) -> Command {
    let words = linker.to_str().filter(|_| !Path::new(linker).is_file());
    let mut words = words.into_iter().flat_map(str::split_whitespace);
    let mut command = words.next().map_or_else(|| Command::new(linker), Command::new);
    command.args(words);
    command
}
