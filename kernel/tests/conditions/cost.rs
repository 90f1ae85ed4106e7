//! The table of costs. Every bound here was worked out on paper from the table.

use strc_kernel::Fault::*;

use crate::script::{NAT, bound, polynomial, refuses_certificate, variable};

#[track_caller]
fn costs(text: &str, expected: &str) {
    assert_eq!(bound(text), polynomial(expected), "{text}");
}

/// `1 + 1`, which costs 1.
const SUM: &str = "add; int 1; app; int 1; app";
/// `λf. f (f 0)`, before its λ.
const TWICE: &str = "ax g Int -o Int; ax h Int -o Int; int 0; app; app; m f gh";

#[test]
fn each_step_costs_one() {
    costs("int 1", "0");
    costs("con 1 Bool", "0");
    costs(SUM, "1");
    costs("con 1 List Int; int 1; app; con 0 List Int; app", "1");
    costs("ax x a; lam x; gen a; inst Int; int 1; app", "1");
    costs("con 1 Bool; int 0; int 1; match 0 1", "1");
    costs(&format!("{SUM} | add; cite 0; app; cite 0; app"), "3");
}

#[test]
fn an_argument_is_paid_for_though_unused() {
    costs(&format!("int 0; w x Int; lam x; {SUM}; app"), "2");
}

#[test]
fn an_argument_is_paid_for_as_often_as_its_grade() {
    costs(&format!("{TWICE}; lam f 2; add; {SUM}; app; st; app"), "5");
    costs(&format!("{TWICE}; lam f 7; add; {SUM}; app; st; app"), "15");
    refuses_certificate(&format!("{TWICE}; lam f <2/1>; add; int 1; app; st; app"), GradeTooSmall(variable("f")));
}

#[test]
fn a_loop_multiplies_the_cost_of_its_body() {
    let looped = format!("ax k {NAT}; inst Int; add; {SUM}; app; st; app; int 0; app; lam k");
    // The λ, two steps for each of n + 1 turns, and the input's own two λs.
    costs(&looped, "2n + 5");
    let inner = NAT.replace("n+1", "m+1");
    costs(
        &format!(
            "ax k {NAT}; inst Int; ax j {inner}; inst Int; add; int 1; app; st; app; st; app; int 0; app; lam j n+1; lam k"
        ),
        "nm + 3n + m + 7",
    );
}

#[test]
fn a_loop_multiplies_the_uses_in_its_body() {
    let body = "ax g Int -o Int; ax h Int -o Int; ax x Int; app; app; m f gh; lam x; st";
    let looped = |grade: &str| {
        format!("ax k {NAT}; inst Int; {body}; app; int 0; app; lam f {grade}; add; int 1; app; st; st; app; lam k")
    };
    costs(&looped("2n+2"), "3n + 7");
    for small in ["2n+1", "n+2", "1000"] {
        refuses_certificate(&looped(&format!("<2n+2/{small}>")), GradeTooSmall(variable("f")));
    }
}

#[test]
fn a_set_has_one_grade_for_all_its_members() {
    let both = "con 0 Pair Int Bool; ax g Int -o Int; int 0; app; app; ax h Bool -o Bool; con 0 Bool; app; app; m f gh";
    let identities = "ax x Int; lam x; ax x Bool; lam x; st 2";
    costs(&format!("{both}; lam f 2; {identities}; app"), "4");
    refuses_certificate(&format!("{both}; lam f <2/1>; {identities}; app"), GradeTooSmall(variable("f")));
}

#[test]
fn a_set_costs_as_its_dearest_premise() {
    // `(λf. f (f 0)) (λx. s x)`, at two grades.
    let premise = |grade| format!("{TWICE}; lam f {grade}; ax s Int -o Int; ax x Int; app; lam x; st; app");
    for (first, second) in [(2, 5), (5, 2)] {
        let (first, second) = (premise(first), premise(second));
        let whole = |grade| {
            format!("ax y Int; m y y; lam y; {first}; {second}; st 2; app; lam s {grade}; add; int 1; app; st; st; app")
        };
        costs(&whole("5"), "13");
        refuses_certificate(&whole("<5/4>"), GradeTooSmall(variable("s")));
    }
}

#[test]
fn arms_combine_by_their_maximum() {
    let looped = |step| format!("ax k {NAT}; inst Int; add; {step}; app; st; app; int 0; app");
    let five = format!("add; add; {SUM}; app; {SUM}; app; app; {SUM}; app");
    // The scrutinee costs 1, and the arms 2n + 2 and 5.
    costs(&format!("less; int 0; app; int 1; app; {}; {five}; match 0 1; lam k", looped(SUM)), "2n + 10");
    let arms = format!("con 0 Bool; {TWICE}; ax g Int -o Int; int 0; app; m f g; match 0 _");
    costs(&format!("{arms}; lam f 2; add; int 1; app; st; app"), "4");
    refuses_certificate(&format!("{arms}; lam f <2/1>; add; int 1; app; st; app"), GradeTooSmall(variable("f")));
}

#[test]
fn a_scalar_is_evaluated_once_however_often_it_is_used() {
    let looped = format!("ax k {NAT}; inst Int; add; scalar x Int; app; st");
    costs(&format!("{looped}; app; scalar x Int; app; share x; lam x; {SUM}; app; lam k"), "n + 6");
    // Its sharing must not end inside the loop.
    refuses_certificate(
        &format!("{looped}; <app; share x/share x; app>; int 0; app; lam x; int 1; app; lam k"),
        GradeTooSmall(variable("x")),
    );
    let arm =
        format!("con 1 Option Int; int 1; app; {looped}; <app; share x/share x; app>; int 0; app; int 0; match 1x _");
    refuses_certificate(&format!("{arm}; lam k"), GradeTooSmall(variable("x")));
}

#[test]
fn a_name_that_is_bound_again_starts_with_no_uses() {
    let inner = format!("{TWICE}; lam f 2; add; int 1; app; st; app");
    costs(&format!("{inner}; w f Int; w g Int; lam f; lam g; int 0; app; int 0; app"), "5");
}

#[test]
fn a_bound_mentions_only_the_sizes_of_the_arguments() {
    let text =
        format!("ax k {}; inst Int; add; int 1; app; st; app; int 0; app; lam k", NAT.replace("n+1", "n+1</+m>"));
    refuses_certificate(&text, Dangling("argument for a size in the bound"));
}
