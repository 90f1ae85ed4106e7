//! Files that are written whole or not at all.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::files::name;
use crate::{Error, ErrorKind};

/// A file that a command is to write.
pub struct Output<'a> {
    path: &'a Path,
}

impl<'a> Output<'a> {
    /// Refuses a path that is one of `inputs` under any name.
    pub fn new(path: &'a Path, inputs: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let identity = |path: &Path| fs::metadata(path).ok().filter(|it| it.is_file()).map(|it| (it.dev(), it.ino()));
        match inputs.iter().find(|input| identity(path).is_some_and(|own| identity(input.as_ref()) == Some(own))) {
            Some(input) => Err(Error::new(
                ErrorKind::Input,
                format!("the output {} would overwrite the input {}", name(path), name(input.as_ref())),
            )),
            None => Ok(Self { path }),
        }
    }

    /// Puts `bytes` in place of the file in one step. The path `-` is stdout.
    pub fn write(&self, bytes: &[u8]) -> Result<(), Error> {
        self.write_with_mode(bytes, 0o666)
    }

    #[cfg(feature = "jit")]
    pub fn write_executable(&self, bytes: &[u8]) -> Result<(), Error> {
        self.write_with_mode(bytes, 0o777)
    }

    fn write_with_mode(&self, bytes: &[u8], mode: u32) -> Result<(), Error> {
        if self.path == "-" {
            return Ok(io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())?);
        }
        let written = match fs::metadata(self.path) {
            // A device or a pipe must be written, not replaced.
            Ok(found) if !found.is_file() => fs::write(self.path, bytes),
            _ => replace(fs::canonicalize(self.path).unwrap_or_else(|_| self.path.into()), bytes, mode),
        };
        written.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => error.into(),
            // The kind alone, since the error's own text would name the temporary file.
            kind => Error::new(ErrorKind::Input, format!("cannot write {}: {}", name(self.path), describe(kind))),
        })
    }
}

fn describe(kind: io::ErrorKind) -> String {
    if kind == io::ErrorKind::NotFound { "its folder does not exist".into() } else { kind.to_string() }
}

fn replace(path: PathBuf, bytes: &[u8], mode: u32) -> io::Result<()> {
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().prefix(".strc").permissions(Permissions::from_mode(mode)).tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}
