//! Machines and clocks as text. The command's tests run the programs.

use strc_frontend::Rejection;
use strc_kernel::System;
use strc_theory::machine::{Clock, Machine, TooManySymbols};

use crate::{compiled, source};

#[test]
fn clocks_as_people_write_them() {
    for (text, expected) in [
        ("2n^2 + 20", "2n^2 + 20"),
        ("20+2*n*n", "2n^2 + 20"),
        (" 3·(n + 1)² ", "3n^2 + 6n + 3"),
        ("n**3 + 2 n(n+0)", "n^3 + 2n^2"),
        ("10^3 × N", "1000n"),
        ("0", "0"),
        ("n^0", "1"),
    ] {
        assert_eq!(Clock::parse(text).unwrap().to_string(), expected);
    }
    assert_eq!(Clock::parse("2n^2 + 20").unwrap().at(7), 118u8.into());
}

#[test]
fn errors() {
    let clocks = ["", "n - 1", "2^n", "1 000", "n2", "(n", "1.5n", "x", "n^33", "99999999999999999999"];
    let clocks =
        clocks.map(|text| Rejection::new(&source("--clock", text), *Clock::parse(text).unwrap_err()).render(false));
    let machines = ["0 a b r", "0 a b r 1 extra", "0 ab b r 1", "0 a b up 1", "0 a b r 1\n0 a b l 1"];
    let machines =
        machines.map(|text| Rejection::new(&source("m.txt", text), *Machine::parse(text).unwrap_err()).render(false));
    insta::assert_snapshot!([&clocks[..], &machines].concat().join("\n"));
    assert!(Clock::parse(&"(".repeat(1_000_000)).is_err());
}

#[test]
fn any_256_symbols_have_codes() {
    let machine = Machine::parse("0 □ é r 0").unwrap();
    let mut alphabet = machine.alphabet().clone();
    let tape = "a ÿ□é名*;";
    let word = alphabet.encode(&tape.replace(' ', "_")).unwrap();
    assert_eq!(word[..8], [false, true, true, false, false, false, false, true]);
    assert_eq!((word.len(), alphabet.decode(&word).unwrap().as_str()), (64, tape));
    assert_eq!(alphabet.decode(&[true]), None);
    let more = |count| machine.alphabet().clone().encode(&('一'..).take(count).collect::<String>()).err();
    assert_eq!([253, 254].map(more), [None, Some(TooManySymbols)]);
}

#[test]
fn odd_names_and_many_states_make_a_pure_program() {
    let odd = "0 - \u{1b} r a-b\na-b * * l a_b ! ; a comment\na_b λ \" * end\n* _ _ * halt-é\nhalt * * r 0\n";
    let chain: String = (0..1_000).map(|state| format!("{state} * {} r {}\n", state % 7, state + 1)).collect();
    for (text, clock) in [(odd, "18446744073709551615"), (&chain, "n^32"), ("0 * * * halt", "0")] {
        let program = Machine::parse(text).unwrap().program(&Clock::parse(clock).unwrap()).unwrap();
        assert!(!program.contains('\u{1b}'));
        let compiled = compiled(&program);
        assert_eq!((compiled.signature.as_str(), compiled.verified.judgement().system), ("Word -> Word", System::Str));
        assert!(compiled.verified.program().is_some());
    }
}
