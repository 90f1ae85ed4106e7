//! Normal forms.

use strc_theory::lambda::{Exhausted, Limits, normalize};

use crate::plain::{Plain, random_terms};
use crate::term;

const NUMERALS: &str =
    r"let two f x = f (f x); five f x = f (f (f (f (f x)))); mul m n f = m (n f); ten = mul two five in";

fn normal(text: &str) -> String {
    normalize(&term(text), Limits::default()).unwrap().text
}

#[test]
fn it_agrees_with_normal_order_and_takes_no_more_steps() {
    let mut compared = 0;
    for plain in random_terms(1, 3_000) {
        let Some((expected, steps)) = plain.reduce(Plain::normal_step) else { continue };
        let found = normalize(&term(&plain.to_string()), Limits::default()).unwrap();
        assert_eq!(Plain::read(&found.text), expected, "{plain}");
        assert!(found.steps <= steps as u64, "{plain}");
        compared += 1;
    }
    assert!(compared > 2_500, "{compared}");
}

#[test]
fn no_name_is_captured() {
    assert_eq!(normal(r"(\a. \x. a x) x"), r"\x'. x x'");
    assert_eq!(normal(r"(\a. \x. a x x') x"), r"\x'2. x x'2 x'");
    assert_eq!(normal(r"f (\x. x) (\x. \x. x)"), r"f (\x. x) (\x x'. x')");
}

#[test]
fn an_argument_is_evaluated_once_and_only_if_needed() {
    assert_eq!(normal(r"(\x y. y) ((\x. x x) (\x. x x)) z"), "z");
    let doubled = (0..60).fold(r"(\y. y)".to_owned(), |inner, _| format!(r"((\x. x x) {inner})"));
    assert_eq!(normalize(&term(&doubled), Limits::default()).unwrap().steps, 120);
}

#[test]
fn a_million_and_a_deep_tree_survive_collections() {
    let million = normal(&format!("{NUMERALS} five (mul ten) ten s z"));
    assert!(million == "s (".repeat(999_999) + "s z" + &")".repeat(999_999));
    let tree = normal(&format!(r"{NUMERALS} two two two (\t n l. n (t n l) (t n l)) (\n l. l) n l"));
    assert!(tree == (1..16).fold("n l l".to_owned(), |tree, _| format!("n ({tree}) ({tree})")));
}

#[test]
fn each_limit_stops_its_own_kind_of_term() {
    let stop = |text: &str| normalize(&term(text), Limits { steps: 2_000_000, memory: 1 << 20 }).unwrap_err();
    assert_eq!(stop(r"(\x. x x) (\x. x x)"), Exhausted::Steps);
    assert_eq!(stop(r"(\x. x x x) (\x. x x x)"), Exhausted::Memory);
    assert_eq!(stop(r"(\x. f (x x)) (\x. f (x x))"), Exhausted::Memory);
    assert_eq!(stop(r"(\x y. x x) (\x y. x x)"), Exhausted::Memory);
    // Forty steps build it, and it has 2^40 leaves.
    assert_eq!(stop(&("let x = f x x in ".repeat(40) + "x")), Exhausted::Memory);
    let exact = |steps| normalize(&term(r"(\x. x) ((\x. x) y)"), Limits { steps, ..Limits::default() }).is_ok();
    assert_eq!([1, 2].map(exact), [false, true]);
}
