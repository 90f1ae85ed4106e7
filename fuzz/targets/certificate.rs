//! Certificates, from their bytes to a run.
#![no_main]

use strc_kernel::Certificate;
use strc_theory::notation::{Style, show};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(verified) = Certificate::from_json(bytes).and_then(Certificate::verify) {
        show(&verified.certificate().types, verified.judgement().ty, Style::Strata);
        strc_fuzz::run(&verified);
    }
});
