//! The theorems, against a plain reducer and on random terms. One binary, so that it links once.

mod inference;
mod machine;
mod normalize;
mod notation;
mod plain;
mod reduction;
mod syntax;
mod view;

use strc_frontend::Source;
use strc_theory::Derivation;
use strc_theory::inference::{DEFAULT_FUEL, infer};
use strc_theory::lambda::{Term, parse};

fn term(text: &str) -> Term {
    let [term] = parse(text).collect::<Result<Vec<_>, _>>().unwrap().try_into().unwrap();
    term
}

fn inferred(text: &str) -> Derivation {
    infer(&term(text), DEFAULT_FUEL).unwrap()
}

fn source(name: &str, text: &str) -> Source {
    Source { name: name.into(), text: text.into() }
}

fn compiled(text: &str) -> strc_frontend::Compiled {
    strc_frontend::compile(source("test.str", text), "main", &|_| Err("no imports".into()))
        .unwrap_or_else(|error| panic!("{error}"))
}

fn program(text: &str) -> Derivation {
    let compiled = compiled(text);
    Derivation::of_program(&compiled.verified, &compiled.variable_names)
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../examples/{name}.str", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
