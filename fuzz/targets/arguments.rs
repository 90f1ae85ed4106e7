//! Arguments of each form, and the values of flags. What is read must print as a text that reads the same.
#![no_main]

use std::sync::LazyLock;

use strc_host::{FLAGS, Settings, Signature, parse_argument, print_result};

const PROGRAM: &str = "
data Shape a = Dot | Line a | Box Int (Bool, a)
def main (a : Word) (b : Nat) (c : Seq Int) (d : Int) (e : Shape (Shape Int)) (f : Seq (Int, Shape Bool)) : Int = d";

static SIGNATURE: LazyLock<Signature> =
    LazyLock::new(|| strc_host::signature(strc_fuzz::compile(PROGRAM).unwrap().verified.program().unwrap()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for parameter in &SIGNATURE.parameters {
        let Ok(value) = parse_argument(&SIGNATURE, parameter, bytes.into(), None) else { continue };
        let (signature, mut text) = (Signature { result: parameter.form.clone(), ..SIGNATURE.clone() }, Vec::new());
        print_result(&signature, &value, true, &mut text).unwrap();
        assert_eq!(parse_argument(&SIGNATURE, parameter, text, None).unwrap(), value);
    }
    FLAGS.iter().for_each(|flag| drop(flag.apply(&mut Settings::default(), &String::from_utf8_lossy(bytes))));
});
