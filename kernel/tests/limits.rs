//! Small derivations that ask for much time, memory or stack are refused by a limit.

#[path = "conditions/script.rs"]
mod script;

use script::{NAT, Script, verify};
use strc_kernel::*;

#[track_caller]
fn passes<T>(limit: Limit, outcome: Result<T, Error>) {
    assert_eq!(outcome.err().map(|error| error.fault), Some(Fault::Limit(limit)));
}

/// A grade with 5,000 terms.
fn dense_grade(script: &mut Script) -> Grade {
    let term = |index: u32| Polynomial::monomial(1u8.into(), vec![index % 100, index / 100]);
    script.types.add_grade((0..5_000).fold(Polynomial::default(), |sum, index| sum.plus(&term(index)))).unwrap()
}

/// `text`, with this grade wherever it has 77.
fn verify_with(mut script: Script, grade: Grade, text: &str) -> Result<Verified, Error> {
    let placeholder = script.types.add_grade(Polynomial::constant(77u8))?;
    let mut certificate = script.certificate(text)?;
    for rule in certificate.lemmas.iter_mut().flat_map(|lemma| &mut lemma.rules) {
        if let Rule::Abstraction(_, own) = rule
            && *own == placeholder
        {
            *own = grade;
        }
    }
    certificate.verify()
}

fn doublings(count: usize) -> String {
    let double = |lemma| format!("| add; cite {lemma}; app; cite {lemma}; app");
    "int 1".to_owned() + &(0..count).map(double).collect::<String>()
}

#[test]
fn nesting_of_strata() {
    let nested = |depth| Script::new().check(&("int 1".to_owned() + &"; st".repeat(depth)));
    assert_eq!(nested(10_000).unwrap().measures.degree, 10_000);
    passes(Limit::DEGREE, nested(10_001));
}

#[test]
fn the_deepest_polymorphic_type_fits_a_small_stack() {
    let generalise = |depth| Script::new().check(&format!("ax x a; lam x{}; gen a", "; w y Int; lam y".repeat(depth)));
    let small = std::thread::Builder::new().stack_size(128 << 10);
    let (allowed, refused) = small.spawn(move || (generalise(2_499), generalise(2_500))).unwrap().join().unwrap();
    assert!(allowed.is_ok());
    passes(Limit::TYPE_DEPTH, refused);
}

#[test]
fn a_deep_term_is_erased_and_dropped_without_recursion() {
    let text = "add; int 1; app;".repeat(100_000) + "int 0" + &"; app".repeat(100_000);
    assert_eq!(script::bound(&text), Polynomial::constant(100_000u32));
}

#[test]
fn copies_of_a_huge_measure() {
    let text = format!("{} | {} st 60000", doublings(20_000), "cite 20000;".repeat(60_000));
    assert!(Script::new().check(&doublings(20_000)).is_ok());
    passes(Limit::EFFORT, Script::new().check(&text));
}

#[test]
fn copies_of_a_huge_cost() {
    let mut script = Script::new();
    let grade = dense_grade(&mut script);
    let dear = "ax x Int; m x x; lam x 77; add; int 1; app; int 1; app; st; app";
    let text = format!("{dear} | int 0; w x Int; m x x; lam x; {} st 700; app", "cite 0;".repeat(700));
    passes(Limit::EFFORT, verify_with(script, grade, &text));
}

#[test]
fn a_huge_grade_times_many_variables_that_are_never_used() {
    let mut script = Script::new();
    let grade = dense_grade(&mut script);
    let names = || (0x4e00..).filter_map(char::from_u32).take(11_000);
    let unused: String = names().map(|name| format!("w {name} Int; m {name} {name};")).collect();
    let text =
        format!("ax x Int; m x x; lam x 77; int 1; st; {unused} app; m y {}; lam y", names().collect::<String>());
    passes(Limit::EFFORT, verify_with(script, grade, &text));
}

#[test]
fn a_bound_that_is_slow_to_evaluate() {
    let term = |index: u32| Polynomial::monomial(1u8.into(), vec![index * 10]);
    let mut script = Script::new();
    let grade = script.types.add_grade((0..1_000).fold(Polynomial::default(), |sum, index| sum.plus(&term(index))));
    passes(Limit::EFFORT, verify_with(script, grade.unwrap(), &format!("int 0; w x {NAT}; m x x; lam x 77")));
}

#[test]
fn a_grade_with_a_million_terms() {
    let file = verify("int 1").unwrap().certificate().to_json();
    let file = file.replace(r#""grades":[["#, &(r#""grades":[["#.to_owned() + &r#"["0",[]],"#.repeat(775_000)));
    passes(Limit::EFFORT, Certificate::from_json(file.as_bytes()));
}

#[test]
fn data_nested_far_past_a_scalar_needs_no_deep_stack() {
    let mut script = Script::new();
    let option = script.ty("Option Int").unwrap();
    let &Node::Data(id, _) = script.types.node(option) else { unreachable!() };
    let deep = (0..200_000).fold(option, |inner, _| script.types.add(Node::Data(id, vec![inner])).unwrap());
    assert_eq!(script.types.is_scalar(deep), Ok(false));
}

/// Moving the larger context into the smaller would take 10^10 moves.
#[test]
fn a_context_that_grows_one_variable_at_a_time() {
    let (mut script, count) = (Script::new(), 150_000);
    let [function, state] = ["a -o a", "a"].map(|text| script.ty(text).unwrap());
    let mut rules: Vec<_> = (1..=count).map(|name| Rule::Axiom(Variable(name), function)).collect();
    rules.push(Rule::Axiom(Variable(0), state));
    rules.extend((0..count).map(|_| Rule::Application));
    let judgement = check(&mut script.types, &[Lemma { name: String::new(), rules }]).unwrap();
    assert_eq!(judgement.context.iter().len(), count as usize + 1);
}
