//! Source notation, JSON, JSON Lines and tables. What is read must print as a text that reads the same.
#![no_main]

use std::sync::LazyLock;

use strc_fuzz::{no_files, source};
use strc_host::{Signature, parse_argument, print_json, print_result};
use strc_kernel::sized::{Bound, Effort, Norms};

const PROGRAM: &str = "
data Order = Order { item : Text, count : Int, price : Option Float, paid : Bool }
data Pod = Pod { name : Text, ports : Array Int, inner : List Pod }
data Tree = Leaf | Node Tree (Int, Text) Tree
def main (a : List Order) (b : Pod) (c : Tree) (d : List (Int, Text)) (e : Array (Array Float)) (f : List Text) = 0";

/// A reader may go by the name of the file.
const ORIGINS: [Option<&str>; 5] = [None, Some("a.csv"), Some("a.tsv"), Some("a.json"), Some("a.jsonl")];

static SIGNATURE: LazyLock<Signature> = LazyLock::new(|| {
    let core = strc_frontend::sized::core_of(source(PROGRAM), "main", &no_files).unwrap();
    let norms = Norms::new(&core, &Effort::default()).unwrap();
    strc_host::sized_signature(&core, &norms, &Bound { sizes: Vec::new(), terms: Vec::new() })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (parameter, origin) in SIGNATURE.parameters.iter().flat_map(|it| ORIGINS.map(|origin| (it, origin))) {
        let read = parse_argument(&SIGNATURE, parameter, bytes.into(), origin);
        let Ok(value) = read.inspect_err(|failure| drop(failure.to_string())) else { continue };
        let (signature, mut text) = (Signature { result: parameter.form, ..SIGNATURE.clone() }, Vec::new());
        print_json(&signature, &value, false, &mut std::io::sink()).unwrap();
        print_result(&signature, &value, false, &mut text).unwrap();
        assert_eq!(parse_argument(&SIGNATURE, parameter, text, None).unwrap(), value);
    }
});
