//! `.lam` files.

use strc_frontend::Rejection;
use strc_theory::lambda::{Limits, normalize, parse};

use crate::source;

fn normal_forms(text: &str) -> Vec<String> {
    parse(text).map(|term| normalize(&term.unwrap(), Limits::default()).unwrap().text).collect()
}

#[test]
fn each_way_to_write_a_lambda() {
    let text =
        "\\x y. x\nλx.λy.x\n\\x -> \\y → x\n\\x\\y. x\n\\x\u{a0}y\t.x -- é\nlet k x y = x in k\nlet k = \\x y. x; in k";
    assert_eq!(normal_forms(text), [r"\x y. x"; 7]);
    assert_eq!(normal_forms(r"f \x. x y"), [r"f (\x. x y)"]);
    assert_eq!(normal_forms("(\\α' if. if α') 名前 data"), ["data 名前"]);
    assert_eq!(normal_forms(r"let 1 = \f x. f x in 1 1"), [r"\x x'. x x'"]);
}

#[test]
fn a_definition_sees_only_those_before_it() {
    assert_eq!(normal_forms("let a = f a; b = g a; a = h a b in a"), ["h (f a) (g (f a))"]);
    assert_eq!(normal_forms("f (let a = b in a) a let c = let d = e in d in c c"), ["f b a (e e)"]);
}

#[test]
fn a_term_ends_at_an_unindented_line_unless_it_is_incomplete() {
    let text = "f\n  a\n\n-- a comment\n\tb\ng (a\nb)\n\\x.\nx\nlet a = b;\nc = d\nin\na\n\u{feff}c";
    assert_eq!(normal_forms(text), ["f a b", "g (a b)", r"\x. x", "b", "c"]);
    assert_eq!(parse(text).map(|term| term.unwrap().line).collect::<Vec<_>>(), [1, 6, 8, 10, 14]);
    assert_eq!(parse("-- nothing\n\n").count(), 0);
}

#[test]
fn floods_need_no_native_stack() {
    let count = 200_000;
    assert_eq!(normal_forms(&("(".repeat(count) + "x" + &")".repeat(count))), ["x"]);
    assert_eq!(normal_forms(&("let x = x in ".repeat(count) + "x")), ["x"]);
    assert!(normal_forms(&(r"\x.".repeat(count) + "x"))[0].ends_with("x'199999. x'199999"));
    assert_eq!(normal_forms(&"x ".repeat(count))[0].len(), 2 * count - 1);
}

#[test]
fn errors() {
    let texts = [
        "\\x. (x y\nz",
        "x y)",
        "\\x y",
        "\\. x",
        "f ()",
        "let a = b\n    c = d in a",
        "let a = b",
        "let rec f = f in f",
        "id = \\x. x",
        "fun x -> x",
        "\\x : a. x",
        "# a comment",
        "x // a comment",
        "succ 2",
        "x \u{1b}[2J",
    ];
    let report = |text: &str| {
        let error = parse(text).find_map(Result::err).unwrap();
        Rejection::new(&source("terms.lam", text), *error).render(false)
    };
    insta::assert_snapshot!(texts.map(report).join("\n"));
}
