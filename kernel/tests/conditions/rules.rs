//! The paper's eight rules, and citations.

use strc_kernel::Fault::*;
use strc_kernel::{Error, System, Types, check, check_observed};

use crate::script::{Script, derives, refuses, refuses_certificate, variable};

#[test]
fn axiom() {
    derives("ax x a -o b", "x : a -o b |- a -o b");
    refuses("ax x <a/{a}>", NotLinear);
    refuses("ax x forall a. <#0/#1>", IllScoped);
    refuses("ax x <Int/Self> -o a", IllScoped);
}

#[test]
fn weakening() {
    derives("ax x a; st; w y b", "x : {a}; y : b |- {a}");
    refuses("ax x a; w y <b/{b}>", NotLinear);
    refuses("ax x a; w <y/x> a", AlreadyAssumed(variable("x")));
    refuses("ax x a; w y <b/#0>", IllScoped);
}

#[test]
fn abstraction() {
    derives("ax x a; w y b; m z x; lam z 3", "y : b |- {a} -o[3] a");
    refuses("ax x a; lam <x/y>", NotAssumed(variable("y")));
    refuses("ax x a; <m x x/st>; lam x", NotLinear);
    refuses("ax x a; lam x <1/2>", BadGrade);
}

#[test]
fn application() {
    derives("ax f {a} -o b; ax x a; st; app", "f : {a} -o b; x : {a} |- b");
    refuses("ax f <a -o b/b>; ax x a; app", NotAFunction);
    refuses("ax f a -o b; </st;> ax x a; app", NotAFunction);
    refuses("ax f forall b. a -o a; <inst a;/> ax x a; app", NotAFunction);
    refuses("ax f a -o b; ax x <a/b>; app", WrongArgument);
    refuses("ax f <{a}/{{a}}> -o b; ax x a; st; app", WrongArgument);
    refuses("ax f ({a} -o[2] a) -o b; ax x {a} -o[<2/3>] a; app", WrongArgument);
}

#[test]
fn the_contexts_of_an_application_are_disjoint() {
    let x = || NotDisjoint(variable("x"));
    refuses("ax f a -o a -o b; ax x a; app; ax <y/x> a; app", x());
    refuses("ax f a -o b; w <y/x> a; ax x a; app", x());
    refuses("ax f a -o b; w x a; m x x; ax y a; m <y/x> y; app", x());
}

#[test]
fn multiplexor() {
    derives("ax f a -o b; ax y a; app; m x fy", "x : {a -o b, a} |- b");
    derives("ax x a; w y a; w z b; m y xy; m z yz", "z : {{a}, b} |- a");
    refuses("ax x a; m z <x/y>", NotAssumed(variable("y")));
    refuses("ax x a; m z <x/xx>", NotAssumed(variable("x")));
    refuses("ax x a; w y a; m <z/y> x", AlreadyAssumed(variable("y")));
    refuses("ax x a; m z <x/>", EmptySet);
}

#[test]
fn stratification() {
    derives("ax x a; w y c; ax x b; w y c; st 2", "x : {a, b}; y : {c} |- {a, b}");
    derives("ax x a; st; ax x b; st 2", "x : {{a}, b} |- {{a}, b}");
    refuses("ax x a; st <1/0>", EmptySet);
    refuses("ax x a; w y a; ax x b; <w y b;/> st 2", DifferentDomains);
    refuses("ax x a; w y a; ax x b; w y a; ax x c; w <y/z> a; st 3", DifferentDomains);
}

#[test]
fn the_premises_of_a_stratification_have_one_subject() {
    refuses("ax x a; w y a; <ax x b; w y b/ax y b; w x b>; st 2", DifferentSubjects);
    refuses("ax x a; w y a; lam y; lam x; ax u b; w v b; <lam v; lam u/lam u; lam v>; st 2", DifferentSubjects);
    refuses("ax x a; lam x; ax x b; lam x; ax x c; </w y c; lam y;> lam x; st 3", DifferentSubjects);
    // The multiplexors rename `u v` to `x y` on one side, and to `y x` on the other.
    let applied = "ax u a -o b; ax v a; app";
    refuses(&format!("{applied}; m x u; m y v; {applied}; <m x u; m y v/m y u; m x v>; st 2"), DifferentSubjects);
    // A binder hides an outer variable of its name only from its own body.
    let shadowed = "ax x a; lam x; ax x a; app; w y a; lam y; lam x";
    refuses(
        &format!("{shadowed}; ax z a; lam z; <ax x a; app; w y a/ax y a; app; w x a>; lam y; lam x; st 2"),
        DifferentSubjects,
    );
    refuses(
        "ax x a; lam x; gen a | ax x a; w y a; lam y; lam x; gen a | cite 0; cite <0/1>; inst b; st 2",
        DifferentSubjects,
    );
}

#[test]
fn premises_may_repeat_a_conclusion() {
    let premise = |from| format!("ax f {from} -o a; ax z {from}; app");
    derives(&format!("{}; {}; st 2", premise("c"), premise("d")), "f : {c -o a, d -o a}; z : {c, d} |- {a}");
}

#[test]
fn generalization() {
    derives("ax x a; lam x; w y b; gen a", "y : b |- forall c. c -o c");
    derives("ax x a; w y b; lam y; lam x; gen b; gen a", "|- forall a. forall b. a -o b -o a");
    refuses("ax x a; gen <b/a>", FreeInContext);
    refuses("ax x a; lam x; w y c; w z forall c. {List <b/a>, z} -o c; gen a", FreeInContext);
    refuses("ax x a; lam x; </st;> gen a", NotLinear);
}

#[test]
fn instantiation() {
    derives(
        "ax x forall a. forall b. a -o b; inst forall c. c",
        "x : forall a. forall b. a -o b |- forall b. (forall c. c) -o b",
    );
    derives("ax x forall a. {a, b} -o a; inst b", "x : forall a. {a, b} -o a |- {b} -o b");
    refuses("ax x <forall a./> a; inst b", NotQuantified);
    refuses("ax x forall a. a -o b; inst <b/{b}>", NotLinear);
    refuses("ax x forall a. forall b. a; inst <b/#0>", IllScoped);
}

#[test]
fn only_an_earlier_closed_lemma_is_cited() {
    derives("ax x a; lam x; gen a | cite 0; inst b", "|- b -o b");
    refuses("ax x forall a. a; <lam x/> | cite 0", OpenLemma);
    refuses("ax x a; lam x; <gen a/> | cite 0", OpenLemma);
    refuses("int 1 | cite <0/1>", Dangling("lemma"));
    refuses("int 1 | cite <0/2> | int 1", Dangling("lemma"));
    refuses_certificate("int 1; </w x Int>", OpenLemma);
}

#[test]
fn a_lemma_is_one_tree() {
    refuses("ax f a -o a; <ax x a;/> app", MissingPremise);
    refuses("ax x a; st <1/4294967295>", MissingPremise);
    refuses("ax x a; lam x; gen a | <cite 0;/> inst b", MissingPremise);
    refuses("ax x a; </ax y a>", NotOneConclusion);
    refuses("<ax x a/> | ax x a", NotOneConclusion);
    assert_eq!(check(&mut Types::default(), &[]).unwrap_err().fault, Dangling("lemma"));
}

#[test]
fn a_refusal_names_its_rule() {
    let error = Script::new().check("int 1 | ax x a; w y a; w y a").unwrap_err();
    assert_eq!(error.to_string(), "lemma 1, rule 2: variable 121 is in the context already");
    assert_eq!(Error::from(EmptySet).to_string(), "a set of types is empty");
}

#[test]
fn an_observer_sees_each_conclusion() {
    let mut script = Script::new();
    let (lemmas, mut seen) = (script.lemmas("int 1 | ax x a; w y a; lam x").unwrap(), Vec::new());
    check_observed(&mut script.types, &lemmas, |place, sequent| seen.push((place, sequent.context.iter().len())))
        .unwrap();
    assert_eq!(seen, [((0, 0), 0), ((1, 0), 1), ((1, 1), 2), ((1, 2), 1)]);
}

#[test]
fn any_use_of_data_leaves_the_papers_system() {
    let system = |text| Script::new().check(text).unwrap().system;
    assert_eq!(system("int 1 | ax x forall a. a; inst b; w y c; m z xy; st"), System::Str);
    for text in ["ax x Int -o a", "ax x a; w y Option a", "ax x forall a. b; inst Bool", "int 1 | cite 0; st", "add"] {
        assert_eq!(system(text), System::StrWithData, "{text}");
    }
    assert_eq!([System::Str, System::StrWithData].map(|system| system.to_string()), ["STR", "STR+data"]);
}
