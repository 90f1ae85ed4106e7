//! Proof trees, and the image of STA.

use strc_theory::Derivation;
use strc_theory::notation::{Markup, Style};
use strc_theory::sta::{self, OutsideSta};
use strc_theory::view::{Drawing, Options, RULES};

use crate::{compiled, example, inferred, program};

fn draw(derivation: &Derivation, markup: Markup) -> String {
    let mut out = Vec::new();
    Drawing::new(derivation, Options { markup, style: Style::Strata, whole: false }).unwrap().write(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn self_application() {
    let derivation = inferred(r"(\x. x x) (\y. y)");
    insta::assert_snapshot!(draw(&derivation, Markup::Text) + "\n" + &draw(&derivation, Markup::Latex));
}

#[test]
fn data_rules() {
    let text = "def main (n : Int) : Int = match Cons n Nil with | Cons x _ -> x + x | _ -> 0 end";
    insta::assert_snapshot!(draw(&program(text), Markup::Text));
}

#[test]
fn names_stay_text_in_latex() {
    let mut certificate = compiled("def main : a -o a = \\x. x").verified.certificate().clone();
    certificate.lemmas.last_mut().unwrap().name = r"\input{x}%$".into();
    let drawn = draw(&Derivation::of_program(&certificate.verify().unwrap(), &[]), Markup::Latex);
    assert!(drawn.starts_with(r"\tree{\textsf{\textsuperscript{U+005C}input\textsuperscript{U+007B}x"), "{drawn}");
    let drawn = draw(&inferred("α_b'2 名"), Markup::Latex);
    assert!(drawn.contains(r"\textit{$\alpha$\_b$'$}_{2}\,\textit{\textsuperscript{U+540D}}"), "{drawn}");
}

#[test]
fn a_large_tree_is_split_and_loses_no_rule() {
    let derivation = inferred(&(r"\f x. ".to_owned() + &"f (".repeat(100) + "x" + &")".repeat(100)));
    let (text, latex) = (draw(&derivation, Markup::Text), draw(&derivation, Markup::Latex));
    assert_eq!([text.matches("(Ax)").count(), latex.matches(r"\by{Ax}").count()], [101, 101]);
    assert!(text.contains("Π6:") && latex.contains(r"\tree{\Pi_{6}}"));
    let options = Options { markup: Markup::Text, style: Style::Strata, whole: false };
    assert_eq!(Drawing::new(&inferred(&"x ".repeat(30_000)), options).err(), Some(RULES));
}

#[test]
fn sta_has_only_sets_of_one_member() {
    let verdict = |text: &str| sta::check(&compiled(text).verified);
    assert_eq!(["paper/succ0", "pure/add"].map(|name| verdict(&example(name))), [Ok(()), Ok(())]);
    let set = "{Word[1, 1], Word[2, 2]}".into();
    assert_eq!(verdict(&example("paper/two_views")), Err(OutsideSta::Set { definition: "main".into(), set }));
    assert!(matches!(verdict(&example("paper/iter3")), Err(OutsideSta::Set { .. })));
    assert_eq!(verdict(&example("wc")), Err(OutsideSta::Data));
}
