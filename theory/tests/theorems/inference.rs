//! A term has a type exactly when it is strongly normalising.

use strc_kernel::Measures;
use strc_theory::inference::{Untyped, infer};
use strc_theory::notation::{SHORT, Style};

use crate::plain::{Plain, random_terms};
use crate::{inferred, term};

fn typing(text: &str) -> String {
    let (context, ty) = inferred(text).typing(Style::Strata, SHORT);
    format!("{context} |- {ty}")
}

#[test]
fn small_typings() {
    assert_eq!(typing(r"\x y. x"), " |- a -o b -o a");
    assert_eq!(typing(r"\x. x x"), " |- {a, a -o b} -o b");
    assert_eq!(typing(r"(\x. x x) (\y. y)"), " |- a -o a");
    assert_eq!(typing("f x x"), "f : a -o b -o c, x : {a, b} |- c");
    assert_eq!(typing(r"(\x. y) (f z)"), "y : a, f : b -o c, z : b |- a");
    assert_eq!(typing(r"(\x. x x) y"), "y : {a, a -o b} |- b");
}

#[test]
fn the_weight_exceeds_the_longest_reduction() {
    let (mut typed, mut deepest) = (0, 0);
    for plain in random_terms(2, 3_000) {
        let Some((_, longest)) = plain.reduce(Plain::perpetual_step) else { continue };
        let Measures { size, degree, weight, .. } = inferred(&plain.to_string()).judgement().measures.clone();
        assert_eq!(size, plain.size().into(), "{plain}");
        assert!(weight > longest.into() && weight <= size.pow(degree + 1), "{plain}");
        (typed, deepest) = (typed + 1, deepest.max(degree));
    }
    assert!(typed > 2_500 && deepest > 5, "{typed} {deepest}");
}

#[test]
fn a_term_with_an_endless_reduction_uses_up_its_fuel() {
    for text in [
        r"(\x. x x) (\x. x x)",
        r"(\x y. y) ((\x. x x) (\x. x x))",
        r"\f. (\x. f (x x)) (\x. f (x x))",
        r"(\x. (\y. z) (x x)) (\x. x x)",
    ] {
        assert_eq!(infer(&term(text), 100_000).err(), Some(Untyped::OutOfFuel), "{text}");
    }
}

#[test]
fn powers_of_numerals_are_typed() {
    let measures =
        inferred(r"let two = \f x. f (f x); three = \f x. f (f (f x)) in two three two").judgement().measures.clone();
    assert!(measures.weight > 512u32.into());
}

#[test]
fn deep_terms_take_linear_fuel_and_no_native_stack() {
    let count = 30_000;
    let numeral = r"\f x. ".to_owned() + &"f (".repeat(count) + "x" + &")".repeat(count);
    for (text, rank) in [(numeral, count), (r"(\x. x) ".repeat(count), 1), (r"\x. ".repeat(count) + "x", 1)] {
        assert_eq!(infer(&term(&text), 10 * count as u64).unwrap().judgement().measures.rank, rank);
    }
}
