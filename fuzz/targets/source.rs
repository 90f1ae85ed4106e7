//! `.str` files, from their bytes to a run.
#![no_main]

use strc_host::text::decode;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(compiled) = strc_fuzz::compile(&decode(bytes)) {
        strc_fuzz::run(&compiled.verified);
    }
});
