//! From a core to a proved program, with what the search has to say put at its places in the source.

use strc_frontend::sized::Specialised;

use crate::{Error, ErrorKind, Program};

pub fn prove(Specialised { fallback, .. }: Specialised) -> Result<Program, Error> {
    fallback.map(Program::stratified).ok_or_else(|| Error::new(ErrorKind::Rejected, "no bound was found"))
}
