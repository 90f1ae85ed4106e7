//! From a core to a proved program, with what the search has to say put at its places in the source.

use strc_frontend::sized::{Places, Specialised};
use strc_frontend::{Diagnostic, Kind};
use strc_sizes::copies::{Copied, Reason};
use strc_sizes::{Proved, Refusal, Refused};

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

fn refused(Refusal { kind, message, labels, hints }: Refusal, places: &Places) -> Diagnostic {
    let error = Diagnostic::new(message).of_kind(if kind == Refused::NoBound { Kind::Program } else { Kind::Limit });
    let error = labels.into_iter().fold(error, |error, (place, text)| error.label(places.span(place), text));
    hints.into_iter().fold(error, Diagnostic::hint)
}

fn copied(copy: &Copied, places: &Places) -> Diagnostic {
    let (why, cure) = match copy.reason {
        Reason::UsedAgain => ("the old array is still needed here", "read what you need from it before the update"),
        Reason::Repeated => {
            ("one array may be put in two places here", "make each of them on its own, as `tabulate` does")
        }
        Reason::Kept => ("this keeps data that holds the array", "take the array out of that data first"),
    };
    Diagnostic::warning("an array is copied, and the bound pays for the copy")
        .label(places.span(copy.write), "this updates a copy")
        .label(places.span(copy.other), why)
        .hint(format!("to update it in place, {cure}"))
}
