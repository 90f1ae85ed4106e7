//! How types are formed, and when two are equal.

use strc_kernel::Fault::*;
use strc_kernel::{Node, Polynomial, TypeVariable, Types};

use crate::script::{Script, both_ways, polynomial};

fn equal(text: &str) -> bool {
    let mut script = Script::new();
    let [left, right] = both_ways(text).map(|text| script.ty(&text).unwrap());
    left == right
}

#[test]
fn sets_commute_and_are_idempotent_but_do_not_associate() {
    assert!(equal("<{a, b}/{b, a, b}>") && equal("<forall a. a -o c/forall b. b -o c>"));
    for text in ["<{a}/a>", "<{{a}}/{a}>", "<{{a, b}, c}/{a, {b, c}}>", "<{{a, b}, c}/{a, b, c}>", "{a} -o[<1/2>] a"] {
        assert!(!equal(text), "{text}");
    }
}

#[test]
fn formation() {
    for (text, fault) in [
        ("{a} -o <a/{a}>", NotLinear),
        ("forall a. <a/{a}>", NotLinear),
        ("Pair a <a/{a}>", NotLinear),
        ("Self <a/{a}>", NotLinear),
        ("{<a/>}", EmptySet),
        ("<{a}/a> -o[2] a", BadGrade),
        ("{a} -o[<n+1/n>] a", BadGrade),
        ("{a} -o[<1/0>] a", BadGrade),
        ("Pair a <a/>", WrongArity),
        ("List a </a>", WrongArity),
    ] {
        assert_eq!(both_ways(text).map(|text| Script::new().ty(&text).err()), [None, Some(fault)], "{text}");
    }
}

#[test]
fn an_index_of_another_table_is_refused() {
    let (mut other, mut types) = (Script::empty(), Types::default());
    let foreign = other.ty("a").unwrap();
    assert_eq!(types.add(Node::Set(vec![foreign])), Err(Dangling("type")));
    let set = types.add(Node::Set(vec![strc_kernel::Type::INTEGER])).unwrap();
    let grade = other.types.add_grade(Polynomial::constant(2u8)).unwrap();
    assert_eq!(types.add(Node::Arrow(set, grade, strc_kernel::Type::INTEGER)), Err(Dangling("grade")));
    let unit = other.declare("Unit", 0, strc_kernel::Notation::Constructors, "Unit").unwrap();
    assert_eq!(types.add(Node::Data(unit, Vec::new())), Err(Dangling("declaration")));
    let lemmas = other.lemmas("ax x a -o a").unwrap();
    assert_eq!(strc_kernel::check(&mut types, &lemmas).unwrap_err().fault, Dangling("type"));
}

#[test]
fn substitution_avoids_capture_and_merges_members() {
    let mut script = Script::new();
    let [a, b, c] = ['a', 'b', 'c'].map(|name| TypeVariable(name.into()));
    let texts = ["forall b. {a, c} -o[n+1] Pair a b", "c", "forall b. {c} -o[n+1] Pair c b"];
    let [before, argument, after] = texts.map(|text| script.ty(text).unwrap());
    assert_eq!(script.types.substitute(before, a, argument), Ok(after));
    assert_eq!([a, b, c].map(|variable| script.types.mentions(before, variable).unwrap()), [true, false, true]);
    assert_eq!(script.types.forall(c, after), script.ty("forall c. forall b. {c} -o[n+1] Pair c b"));
    let grade = script.types.add_grade(polynomial("n+1")).unwrap();
    assert_eq!(*script.types.grade(grade), polynomial("1+n"));
}
