//! Files that are written whole or not at all.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::files::name;
use crate::{Error, ErrorKind};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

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
        put(self.path, bytes, mode).map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => error.into(),
            // The kind alone, since the error's own text would name the temporary file.
            kind => Error::new(ErrorKind::Input, format!("cannot write {}: {}", name(self.path), describe(kind))),
        })
    }
}

fn describe(kind: io::ErrorKind) -> String {
    match kind {
        io::ErrorKind::NotFound => "its folder does not exist".into(),
        io::ErrorKind::InvalidInput => "its links go round in a circle, or it takes no writes".into(),
        _ => kind.to_string(),
    }
}

fn put(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let found = fs::metadata(path).ok();
    // A device, a pipe or an open file must be written, not replaced.
    let Some(path) = follow(path)?.filter(|_| found.as_ref().is_none_or(Metadata::is_file)) else {
        let mut stream = match found.as_ref().and_then(own_stream) {
            Some(stream) => stream,
            None => File::options().append(true).open(path)?,
        };
        return stream.write_all(bytes);
    };
    if found.as_ref().is_some_and(|found| found.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let mut file = tempfile::Builder::new()
        .prefix(".strc")
        .permissions(Permissions::from_mode(mode))
        .tempfile_in(folder(&path))?;
    if let Some(old) = found.map(|found| found.mode() & 0o777) {
        // Whoever could read the old file may run the new one, if it is a program.
        file.as_file().set_permissions(Permissions::from_mode(old | (old >> 2 & mode & 0o111)))?;
    }
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
}

/// The name at the end of its links, which need not exist yet. There is none if they lead to a descriptor.
fn follow(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder(&path))?;
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::ErrorKind::InvalidInput.into())
}

/// Our stdout or stderr, if it is this file. Opened anew, it would have a position of its own.
fn own_stream(file: &Metadata) -> Option<File> {
    let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same = |stream: &File| stream.metadata().is_ok_and(|it| (it.dev(), it.ino()) == (file.dev(), file.ino()));
    streams.into_iter().flatten().map(File::from).find(is_same)
}
