//! Programs at the frontend's limits are checked, and those past them are refused by name.

mod common;

use strc_frontend::explain::explain;
use strc_frontend::{Kind, Source};

fn tower(first: &str, next: impl Fn(usize) -> String, height: usize, last: &str) -> String {
    let middle: Vec<_> = (0..height).map(next).collect();
    format!("{first}\n{}\n{last}", middle.join("\n"))
}

fn assert_refused(source: &str, limit: &str) {
    let rejection = common::compile(source).unwrap_err();
    assert_eq!(rejection.kind(), Kind::Limit, "{rejection}");
    assert!(rejection.message().contains(limit) && rejection.to_string().contains("main.str:"), "{rejection}");
}

#[test]
fn eighty_doublings_are_eighty_lemmas() {
    let next = |i| format!("def f{} (n : Nat) (k : Int) : Int = f{i} n (f{i} n k)", i + 1);
    let compiled =
        common::compile(&tower(r"def f0 (n : Nat) (k : Int) : Int = n (\x. x + 1) k", next, 80, "def main = f80"))
            .unwrap();
    assert_eq!(compiled.verified.certificate().lemmas.len(), 82);
    assert_eq!(compiled.verified.program().unwrap().bound.terms()[0].0.bits(), 82);
}

#[test]
fn a_long_chain_of_definitions_needs_no_deep_stack() {
    let next = |i| format!("def f{} x = f{i} x", i + 1);
    let compiled = common::compile(&tower("def f0 x = x", next, 5000, "def main (k : Int) = f5000 k")).unwrap();
    assert_eq!(compiled.verified.program().unwrap().bound.at(&[0]), 5002u32.into());
}

#[test]
fn ten_thousand_loops_over_one_input_are_checked_and_explained() {
    let definition = |i| format!(r"def f{i} (n : Nat) (k : Int) : Int = n (\x. x + 1) k");
    let definitions = tower("", definition, 10_000, "def main (n : Nat) (k : Int) =");
    let text = tower(&definitions, |i| format!("let k = f{i} n k in"), 10_000, "k");
    let explanation = explain(Source { name: "main.str".into(), text }, "main", &|_| unreachable!()).unwrap();
    let leading = &explanation.terms[0];
    assert_eq!((&leading.coefficient, &leading.exponents[..]), (&20_000u32.into(), &[1][..]));
}

#[test]
fn deep_terms_are_checked() {
    let numeral = format!(r"def main : Nat = \f x. {}x{}", "f (".repeat(15_000), ")".repeat(15_000));
    assert_eq!(common::compile(&numeral).unwrap().verified.judgement().measures.rank, 15_000);
}

#[test]
fn floods_are_refused() {
    let floods = [
        "(".repeat(30_000),
        "let k = k in ".repeat(30_000),
        "k + ".repeat(30_000),
        "- ".repeat(30_000),
        "k > 0 && ".repeat(30_000),
    ];
    for flood in floods {
        assert_refused(&format!("def main (k : Int) = {flood}k"), "nesting");
    }
    assert_refused(&format!("def main : {}Int = 0", "!".repeat(30_000)), "nesting");
    assert_refused(&" ".repeat(9 << 20), "source size");
}

#[test]
fn types_that_double_are_refused() {
    assert_refused(&tower("def f0 x = (x, x)", |i| format!("def f{} x = f{i} (f{i} x)", i + 1), 60, ""), "type size");
    assert_refused(&tower("type T0 = Int", |i| format!("type T{} = (T{i}, T{i})", i + 1), 60, ""), "type size");
    assert_refused(&tower("data T0 = T0 Nat", |i| format!("data T{0} = T{0} T{i} T{i}", i + 1), 60, ""), "type size");
}

#[test]
fn strata_that_double_are_refused() {
    let next = |i| format!("def f{} (n : Nat) : Nat = f{i} (f{i} n)", i + 1);
    assert_refused(&tower(r"def f0 (n : Nat) : Nat = \f x. f (n f x)", next, 60, "def main = f60"), "strata");
}

#[test]
fn work_that_multiplies_is_refused() {
    let twice = r"def d : {a -o b, b -o c} -o a -o c = \f x. f (f x)";
    assert_refused(&format!("{twice}\ndef main (k : Int) = {}\\x. x{} k", "d (".repeat(40), ")".repeat(40)), "effort");
    assert_refused(&format!("def main : forall {}. a -o a = \\x. x", "a ".repeat(10_000)), "effort");
}

#[test]
fn a_long_chain_of_imports_is_refused() {
    let files: Vec<_> = (0..1100).map(|i| format!("-- file m{i}\nimport m{}\n", i + 1)).collect();
    let rejection = common::compile(&format!("import m0\n{}", files.concat())).unwrap_err();
    assert_eq!(rejection.message(), "the limit on imported files is 1000, and this needs at least 1001");
}
