//! `.lam` files. A term that gets a type must have a normal form, and that must parse again.
#![no_main]

use strc_host::text::decode;
use strc_theory::inference::{Untyped, infer};
use strc_theory::lambda::{Limits, normalize, parse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for term in parse(&decode(bytes)).take(8).flatten() {
        let (typed, normal) = (infer(&term, 2_000), normalize(&term, Limits { steps: 20_000, memory: 16 << 20 }));
        assert!(!matches!(typed, Err(Untyped::Refused(_))) && (typed.is_err() || normal.is_ok()));
        if let Ok(normal) = normal {
            let again = parse(&normal.text).next().unwrap().unwrap();
            assert_eq!(normalize(&again, Limits::default()).unwrap().steps, 0);
        }
    }
});
