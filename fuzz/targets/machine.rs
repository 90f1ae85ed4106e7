//! Turing machines. One that parses must become a program that checks.
#![no_main]

use strc_host::text::decode;
use strc_theory::machine::{Clock, Machine};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let clock = Clock::parse("n + 1").unwrap();
    if let Ok(program) = Machine::parse(&decode(bytes)).and_then(|machine| machine.program(&clock))
        // Checking takes a thousand times as long as parsing, so only some programs are checked.
        && program.len().is_multiple_of(251)
    {
        assert!(strc_fuzz::compile(&program).is_some(), "{program}");
    }
});
