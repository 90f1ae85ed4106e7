//! Reading files.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use strc_frontend::Source;
use strc_host::text;
use strc_kernel::Limit;

use crate::{Error, ErrorKind};

/// No source or certificate may be longer, so nothing past it is read.
const LONGEST: u64 = Limit::CERTIFICATE_BYTES.allowed;

/// A path, safe to print.
pub fn name(path: &Path) -> String {
    text::printable(&path.to_string_lossy())
}

/// The bytes of a file. The path `-` is stdin.
pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut fill = |source: &mut dyn Read| source.take(LONGEST + 1).read_to_end(&mut bytes);
    let length =
        if path == "-" { fill(&mut io::stdin()) } else { File::open(path).and_then(|mut file| fill(&mut file)) };
    match length {
        Ok(length) if length as u64 <= LONGEST => Ok(bytes),
        Ok(_) => {
            Err(Error::new(ErrorKind::Limit, format!("{} is over the limit of {} MiB", name(path), LONGEST >> 20)))
        }
        Err(error) => Err(Error::new(ErrorKind::Input, format!("cannot read {}: {error}", name(path)))),
    }
}

/// A text file, however it was saved.
pub fn read_source(path: &Path) -> Result<Source, Error> {
    Ok(Source { name: name(path), text: text::decode(&read(path)?).into_owned() })
}
