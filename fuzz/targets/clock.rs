//! The polynomials that `--clock` takes.
#![no_main]

use strc_theory::machine::Clock;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(clock) = Clock::parse(text) {
        assert!(clock.at(2) <= clock.at(3));
    }
});
