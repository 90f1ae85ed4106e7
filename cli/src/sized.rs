//! From a core to a proved program, with what the search has to say put at its places in the source.

use strc_editor::bounds::{copied, refused};
use strc_frontend::sized::Specialised;
use strc_sizes::Proved;

use crate::{Error, Program};

pub fn prove(Specialised { core, signature, places, fallback }: Specialised) -> Result<Program, Error> {
    match (strc_sizes::prove(&core, None), fallback) {
        (Ok(Proved { verified, mut copies }), _) => {
            // A function that is used at several types is in the core several times.
            copies.sort_by_key(|copy| places.span(copy.write));
            copies.dedup_by_key(|copy| places.span(copy.write));
            let mut program = Program::sized(verified, Some(signature));
            program.warnings.extend(copies.iter().map(|copy| places.report(copied(copy, &places))));
            Ok(program)
        }
        (Err(_), Some(stratified)) => Ok(Program::stratified(stratified)),
        (Err(refusal), None) => Err(places.report(refused(refusal, &places)).into()),
    }
}
