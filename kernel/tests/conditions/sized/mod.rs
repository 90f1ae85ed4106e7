//! The conditions of sized certificates. Those of uniqueness are tested with the pass that inserts copies.

mod bound;
mod contracts;
mod format;
mod limits;
mod numbers;
mod proofs;
mod text;
mod typing;

use strc_kernel::Fault;
use strc_kernel::sized::{Certificate, Verified};

use crate::script::both_ways;

fn verify(certificate: Certificate) -> Result<Verified, Fault> {
    certificate.verify().map_err(|error| match error.fault {
        Fault::InFunction(_, fault) => *fault,
        fault => fault,
    })
}

/// The kernel accepts the good side of each `<good/bad>`, and refuses the bad side for this reason.
#[track_caller]
fn refuses(text: &str, fault: impl Into<Fault>) {
    let outcomes = both_ways(text).map(|text| verify(text::certificate(&text)).err());
    assert_eq!(outcomes, [None, Some(fault.into())], "{text}");
}

/// `whole`, with `change` in the one place that holds its good side.
#[track_caller]
fn changed(whole: &str, change: &str) -> String {
    let [good, _] = both_ways(change);
    assert_eq!(whole.matches(&good).count(), 1, "{good}");
    whole.replace(&good, change)
}
