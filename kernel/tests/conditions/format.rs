//! Certificates as JSON.

use strc_kernel::{Certificate, Fault, Limit};

use crate::script::{NAT, Script, both_ways, polynomial};

/// `λn. n ((+) (-2⁶³)) 0`, with an unused declaration on either side of its types.
const FILE: &str = r#"{"strc_certificate":1,"cost_model":1,
"entry":{"name":"main","parameters":[{"name":"n","text":false}],"text":false},
"grades":[[["1",[]]],[["1",[1]],["1",[]]]],
"declarations":[
{"name":"Bool","parameters":0,"notation":"constructors","constructors":[{"name":"False","fields":[]},{"name":"True","fields":[]}]},
{"name":"Box","parameters":1,"notation":"tuple","constructors":[{"name":"Box","fields":[2]}]},
{"name":"Late","parameters":0,"notation":"constructors","constructors":[{"name":"Late","fields":[7]}]}],
"types":["integer",{"data":[0,[]]},{"bound":0},{"arrow":[2,0,2]},{"set":[3]},{"arrow":[4,1,3]},{"forall":5},{"data":[1,[0]]}],
"lemmas":[{"name":"main","rules":[{"axiom":[0,6]},{"instantiation":0},{"data":{"operator":"add"}},
{"data":{"integer":"-9223372036854775808"}},"application",{"stratification":1},"application",
{"data":{"integer":"0"}},"application",{"abstraction":[0,0]}]}]}"#;

fn refusal(text: &str) -> String {
    Certificate::from_json(text.as_bytes()).and_then(Certificate::verify).unwrap_err().to_string()
}

#[test]
fn a_file_is_read_and_written_back_as_it_was() {
    let certificate = Certificate::from_json(FILE.as_bytes()).unwrap();
    assert_eq!(certificate.to_json(), FILE.replace('\n', "") + "\n");
    assert_eq!(*certificate.verify().unwrap().program().unwrap().bound, polynomial("n + 4"));
}

#[test]
fn a_certificate_that_was_verified_can_be_read_again() {
    let text = format!("ax k {NAT}; inst List Int; con 1 List Int; int 1; app; st; app; con 0 List Int; app; lam k");
    let verified = Script::new().certificate(&text).unwrap().verify().unwrap();
    let again = Certificate::from_json(verified.certificate().to_json().as_bytes()).unwrap().verify().unwrap();
    assert_eq!(*again.program().unwrap().bound, polynomial("n + 4"));
    assert_eq!(again.judgement().ty, verified.judgement().ty);
}

#[test]
fn each_condition_of_the_format() {
    for (change, reason) in [
        (r#"certificate":<1/2>"#, "format 2 and cost model 1"),
        (r#"model":<1/0>"#, "format 1 and cost model 0"),
        (r#"<{"name":"n","text":false}/["n",false]>"#, "invalid type: sequence"),
        (r#"<{"name":"Late","fields":[7]}/["Late",[7]]>"#, "invalid type: sequence"),
        (r#"<"application"/{"application":null}>"#, "a plain string"),
        (r#"{"operator":<"add"/{"add":null}>}"#, "a plain string"),
        (r#"{"instantiation":0</,"lemma":0>}"#, "not a certificate"),
        (r#"{"instantiation":0</.0>}"#, "floating point"),
        (r#"{"integer":"</+>0"}"#, "a `+`"),
        (r#"</"extra":0,>"grades""#, "unknown field"),
        (r#"</"extra":0,>"rules""#, "unknown field"),
        (r#"</"lemmas":[],>"lemmas""#, "duplicate field"),
        (r#"<"application"/"cut">"#, "unknown variant"),
        (r#"</"\u001b",>"application""#, "`\\u{1b}`"),
        (r#"{"name":"main</\u0007>","rules""#, "control character"),
        (r#""-922337203685477580<8/9>""#, "too small"),
        (r#""grades":[[["<1/2>""#, "grade 0 repeats another, or stands where a fixed one belongs"),
        (r#"<["1",[1]]/["0",[1]]>"#, "grade 1 repeats"),
        (r#"["1",[1]]<,["1",[]]/>"#, "below 1"),
        (r#"["<1/+1>",[1]]"#, "not in decimal"),
        (r#"["<1/1_0>",[1]]"#, "not in decimal"),
        (r#"["<1/>",[1]]"#, "not in decimal"),
        (r#"["1",[<1/4294967295>]]"#, "the limit on the degree"),
        (r#""<False/No>""#, "declaration 0 repeats"),
        (r#"[<"integer"/{"free":0}>,"#, "type 0 repeats"),
        (r#"{"forall":5}</,{"set":[3,3]}>"#, "type 7 repeats"),
        (r#"{"set":[<3/4>]}"#, "no such type"),
        (r#"{"forall":<5/7>}"#, "no such type"),
        (r#""fields":[<2/7>]"#, "no such type"),
        (r#""fields":[<7/8>]"#, "no such type"),
        (r#"{"arrow":[4,<1/2>,3]}"#, "no such grade"),
        (r#"{"data":[<1/3>,[0]]}"#, "no such"),
        (r#"{"axiom":[0,<6/8>]}"#, "no such type"),
        (r#"{"abstraction":[0,<0/2>]}"#, "no such grade"),
        (r#"<{"axiom":[0,6]}/{"lemma":0}>"#, "no such lemma"),
    ] {
        let [good, bad] = both_ways(change);
        assert!(FILE.contains(&good), "{good}");
        let refusal = refusal(&FILE.replacen(&good, &bad, 1));
        assert!(refusal.contains(reason), "{change}: {refusal}");
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    assert!((0..FILE.len()).step_by(3).all(|length| refusal(&FILE[..length]).starts_with("not a certificate")));
}

#[test]
fn what_is_huge_is_refused_unread() {
    let fault = |bytes: &[u8]| Certificate::from_json(bytes).unwrap_err().fault;
    assert!(matches!(fault(&vec![0; 128 << 20]), Fault::Malformed(_)));
    assert_eq!(fault(&vec![0; (128 << 20) + 1]), Fault::Limit(Limit::CERTIFICATE_BYTES));
    // Its length is refused before its last letter is seen.
    let coefficient = |length| FILE.replace(r#"["1",[1]]"#, &format!(r#"["{}x",[1]]"#, "9".repeat(length)));
    assert!(matches!(fault(coefficient(19_000).as_bytes()), Fault::Malformed(_)));
    assert_eq!(fault(coefficient(30_000).as_bytes()), Fault::Limit(Limit::BITS));
    assert!(refusal(&"[".repeat(10_000)).starts_with("not a certificate"));
    assert!(refusal(&FILE.replace("application", &"x".repeat(10_000))).len() < 400);
}
