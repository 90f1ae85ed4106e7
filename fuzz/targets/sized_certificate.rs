//! Certificates of format 2, from their bytes to a run.
#![no_main]

use strc_kernel::sized::Certificate;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(verified) = Certificate::from_json(bytes).and_then(Certificate::verify) {
        strc_fuzz::run_sized(&verified);
    }
});
