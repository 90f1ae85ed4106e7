//! The FPTIME verdict.

use strc_kernel::Fault::*;
use strc_kernel::{Entry, Error, Form, Interface, Label, Polynomial, Type};

use crate::script::{NAT, Script, both_ways, bound, polynomial, refuses_certificate, verify};

const WORD: &str = "(forall a. {a -o a} -o[n+1] {{a -o a}} -o[2n+1] a -o a)";
const SEQUENCE: &str = "(forall a. {Int -o a -o a} -o[n+1] a -o a)";

fn identity(ty: &str) -> String {
    format!("ax x {ty}; lam x")
}

fn constant(parameter: &str) -> String {
    format!("int 0; w x {parameter}; lam x")
}

fn read(text: &str, entry: Entry) -> Result<(Interface, Polynomial), Error> {
    let mut certificate = Script::new().certificate(text)?;
    certificate.entry = entry;
    let verified = certificate.verify()?;
    Ok(verified.program().map(|program| (program.interface.clone(), program.bound.clone())).unwrap())
}

#[track_caller]
fn only_the_first_is_fptime(text: &str) {
    assert_eq!(both_ways(text).map(|text| verify(&text).unwrap().program().is_some()), [true, false], "{text}");
}

#[test]
fn an_input_adds_its_abstractions_and_a_result_its_symbols() {
    for (ty, form, expected) in [
        (WORD, Form::Word, "3n + 6"),
        (NAT, Form::Nat, "n + 4"),
        (SEQUENCE, Form::Sequence(Type::INTEGER), "n + 4"),
        ("Bool", Form::Data(Type::BOOL), "1"),
    ] {
        let (interface, bound) = read(&identity(ty), Entry::default()).unwrap();
        assert_eq!((interface.parameters[0].form, interface.result, bound), (form, form, polynomial(expected)));
    }
    assert_eq!(bound(&format!("int 0; w x {WORD}; m x x; lam x n+5")), polynomial("3n + 16"));
}

#[test]
fn only_church_data_and_scalars_are_arguments() {
    for near_miss in [
        "forall a. <{a -o a} -o[n+1]/(a -o a) -o> a -o a",
        "forall a. {a -o a} -o[n+1] <{a -o a} -o[n+1]/(a -o a) -o> a -o a",
        "forall a. <{a -o a} -o[n+1]/> a -o a",
        "forall a. {a -o a} -o[n+1] {a -o a} -o[n+1] </{a -o a} -o[n+1]> a -o a",
        "forall a. {a -o a </, a>} -o[n+1] a -o a",
        "forall a. {</a -o> a -o a} -o[n+1] a -o a",
        "forall a. {</Int -o> a -o a} -o[n+1] {a -o a} -o[n+1] a -o a",
        "forall a. {a -o a} -o[n+1] {</Int -o> a -o a} -o[n+1] a -o a",
        "forall a. {<Int/List Int> -o a -o a} -o[n+1] a -o a",
        "forall a. {<Int/b> -o a -o a} -o[n+1] a -o a",
        "forall a. {<Int/{Int}> -o a -o a} -o[n+1] a -o a",
        "forall a. {Int -o <a -o/> a} -o[n+1] a -o a",
        "forall a. {a -o a} -o[n+1] <a -o/> a",
        "<forall a./> {a -o a} -o[n+1] a -o a",
        "<Option/List> Int",
        "Int </-o Int>",
        "<Int/a>",
    ] {
        only_the_first_is_fptime(&constant(near_miss));
    }
}

#[test]
fn all_the_components_of_an_argument_have_one_form() {
    let deeper = NAT.replace("{a -o a}", "{{a -o a}}");
    only_the_first_is_fptime(&format!("int 0; w x {NAT}; m x x; w y <{deeper}/{WORD}>; m x xy; lam x"));
    only_the_first_is_fptime("int 0; w x Int; m x x; w y <Int/Bool>; m x xy; lam x");
}

#[test]
fn a_free_type_variable_is_no_data_even_where_it_is_not_used() {
    for text in ["int 0; w x Tag <Int/b>; lam x", "ax x a; w c Tag <Int/b> -o a -o a; m c c; lam x; lam c; gen a"] {
        let verdicts = both_ways(text).map(|text| {
            let mut script = Script::new();
            script.declare("Tag", 1, strc_kernel::Notation::Constructors, "Tag").unwrap();
            script.certificate(&text).unwrap().verify().unwrap().program().is_some()
        });
        assert_eq!(verdicts, [true, false], "{text}");
    }
}

#[test]
fn a_result_has_no_function_inside() {
    for text in ["con 0 List <Int/(Int -o Int)>", "con 0 List <Bool/Action>", "con 0 List <Int/a>", "int 0; </st>"] {
        only_the_first_is_fptime(text);
    }
    only_the_first_is_fptime("ax f a -o a; <m f f;/> lam f; gen a");
}

#[test]
fn an_inputs_grades_cover_its_size() {
    refuses_certificate(&constant(&NAT.replace("n+1", "<n+1/9>")), InputGradeTooSmall(0));
    refuses_certificate(&constant(&WORD.replace("2n+1", "<n+1/nn+1>")), InputGradeTooSmall(0));
    refuses_certificate(&constant(&WORD.replace("[n+1", "[<n+1/1>")), InputGradeTooSmall(0));
    let second = NAT.replace("n+1", "<m/n>+1");
    refuses_certificate(&format!("{}; w y Int; lam y", constant(&second)), InputGradeTooSmall(1));
    let member = NAT.replace("n+1", "<n+2/2>");
    refuses_certificate(&format!("int 0; w x {NAT}; w y {member}; m y y; m x xy; lam x"), InputGradeTooSmall(0));
}

#[test]
fn labels_name_the_arguments_and_choose_text() {
    let label = |name: &str, text| Label { name: name.into(), text };
    let entry = |parameters, text| Entry { name: "main".into(), parameters, text };
    let program = format!("con 0 List Int; w z Int; lam z; w y Int; lam y; w x {SEQUENCE}; lam x");
    let (interface, bound) = read(&program, entry(vec![label("text", true), label("", true)], true)).unwrap();
    let parameters: Vec<_> = interface.parameters.iter().map(|it| (it.name.as_str(), it.form)).collect();
    let integer = Form::Data(Type::INTEGER);
    assert_eq!(parameters, [("text", Form::Bytes), ("x2", integer), ("x3", integer)]);
    assert_eq!((interface.result, bound), (Form::ByteList, polynomial("5")));
    let (twice, _) = read(&program, entry(vec![label("x3", false), label("x3", false)], false)).unwrap();
    assert_eq!(twice.parameters.iter().map(|it| it.name.as_str()).collect::<Vec<_>>(), ["x3", "x3'", "x3''"]);
    for text in ["con 0 List Bool", "con 0 Option Int"] {
        assert!(matches!(read(text, entry(Vec::new(), true)).unwrap().0.result, Form::Data(_)), "{text}");
    }
    let fault = |entry| read(&constant("Int"), entry).unwrap_err().fault;
    assert_eq!(fault(entry(vec![label("a", false), label("b", false)], false)), Dangling("parameter"));
    assert!(matches!(fault(entry(vec![label("\u{1b}", false)], false)), Malformed(_)));
    assert!(matches!(fault(Entry { name: "\u{9b}".into(), ..Entry::default() }), Malformed(_)));
}

#[test]
fn an_entry_has_at_most_256_arguments() {
    let outcome = |arguments| {
        verify(&("int 0".to_owned() + &"; w x Int; lam x".repeat(arguments))).err().map(|error| error.fault)
    };
    assert_eq!([256, 257].map(outcome), [None, Some(Limit(strc_kernel::Limit::ARGUMENTS))]);
}
