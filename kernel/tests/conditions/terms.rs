//! The term that is handed to the engines.

use strc_kernel::{Term, TermId, Terms};

use crate::script::verify;

/// Prefix form, with `:` after whatever keeps its type.
fn show(terms: &Terms, id: TermId) -> String {
    let typed = |ty: &Option<_>| if ty.is_some() { ":" } else { "" };
    let inner = |id: &TermId| show(terms, *id);
    match terms.get(id) {
        Term::Variable(index) => format!("#{index}"),
        Term::Free(_) => panic!("a program is closed"),
        Term::Lambda(ty, body) => format!("λ{} {}", typed(ty), inner(body)),
        Term::Application(function, argument) => format!("({} {})", inner(function), inner(argument)),
        Term::Definition(body) => format!("{}={}", terms.name(*body).unwrap(), inner(body)),
        Term::Generalization(_, body) => format!("gen {}", inner(body)),
        Term::Instantiation(body, _) => format!("inst {}", inner(body)),
        Term::Integer(value) => value.to_string(),
        Term::Operator(operator) => format!("{operator:?}"),
        Term::Constructor { index, data, .. } => format!("C{index}{}", typed(data)),
        Term::Match { data, scrutinee, arms, otherwise, .. } => {
            let arms: String = arms.iter().map(|arm| format!(" | {} {}", arm.constructor, inner(&arm.body))).collect();
            let otherwise = otherwise.as_ref().map_or(String::new(), |body| format!(" | _ {}", inner(body)));
            format!("[match{} {}{arms}{otherwise}]", typed(data), inner(scrutinee))
        }
    }
}

fn subject(text: &str) -> String {
    let verified = verify(text).unwrap();
    let program = verified.program().unwrap();
    show(program.terms, program.main)
}

#[test]
fn variables_count_the_binders_between() {
    let sum = "add; ax u Int; app; add; ax y Int; app; ax v Int; app; app; m x uv";
    assert_eq!(subject(&format!("{sum}; w z Int; lam z; lam y; lam x 2")), "λ: λ: λ: ((Add #2) ((Add #1) #2))");
}

#[test]
fn an_arm_binds_its_fields_in_order() {
    let list = "con 0 List Int; scalar d Int; add; ax h Int; app; scalar d Int; app; w t List Int; match 0 1ht";
    assert_eq!(subject(&format!("{list}; share d; lam d")), "λ: [match: C0: | 0 #0 | 1 ((Add #1) #2)]");
    assert_eq!(
        subject("ax o Option Int; ax x Int; ax d Int; match 1x _; lam d; lam o"),
        "λ: λ: [match: #1 | 1 #0 | _ #0]"
    );
}

#[test]
fn types_are_kept_except_under_several_premises() {
    let (identity, first) = ("ax x a; lam x; gen a", "ax f Int -o Int; int 7; app; m f f; lam f");
    let premise = "cite 0; inst Int";
    assert_eq!(subject(&format!("{identity} | {first}; {premise}; st; app")), "(λ: (#0 7) inst lemma0=gen λ: #0)");
    assert_eq!(subject(&format!("{identity} | {first}; {premise}; {premise}; st 2; app")), "(λ: (#0 7) lemma0=λ #0)");
    let premise = "con 0 Bool; int 1; match _";
    assert_eq!(
        subject(&format!("ax x Int; m x x; lam x; {premise}; {premise}; st 2; app")),
        "(λ: #0 [match C0 | _ 1])"
    );
}
