//! Each rule of a proof.

use strc_kernel::Fault;
use strc_kernel::sized::Flaw::*;

use super::text::certificate;
use super::{changed, refuses, verify};

/// A certificate that is valid if `proof` shows `goal` from the `requires` and the `local` atoms that stand before it.
///
/// Symbols 0 and 1 are `Int`s, 2 is a length and 3 a count. The atoms begin at 4, and a goal can name them only as a
/// claim. The total is asked first, and a `Float` has no norm.
fn showing(requires: &str, goal: &str, locals: &str, proof: &str) -> String {
    format!(
        "type Ints list Int  fn : Int {{ return 0 }} total (1) returns reached ok
         fn x:Int y:Int t:Text xs:Ints f:Float : Float {{ return f }}
         {requires} returns ensures ({goal}) {locals} reached ok {proof}"
    )
}

#[track_caller]
fn fails(requires: &str, goal: &str, proof: &str, fault: impl Into<Fault>) {
    refuses(&showing(requires, goal, "", proof), fault);
}

#[track_caller]
fn fails_with_atoms(requires: &str, locals: &str, lemmas: &str, fault: impl Into<Fault>) {
    refuses(&showing(requires, "0", locals, &format!("{lemmas} ok")), fault);
}

#[test]
fn a_sum_leaves_a_constant_that_is_not_negative() {
    fails("", "s2 s3 </- 1>", "natural 2 natural 3 show [l0 l1]", NotShown);
    fails("", "2 s2", "natural 2 show [<2/1> l0]", NotShown);
    fails("", "</-> s2", "natural 2 show [</-> l0]", NegativeWeight);
    fails("", "<1/- 1>", "show [<1/- 1>]", NegativeWeight);
    fails("", "s2", "natural 2 show [<l0/l1>]", Fault::Dangling("lemma"));
}

#[test]
fn only_a_goal_that_is_an_integer_is_rounded() {
    fails("requires (2 s0 + <1/2>)", "s0", "required 0 show [1÷2 l0]", NotShown);
    fails("requires (2 s0 + 1)", "<s0/s0 + 1÷4>", "required 0 show [1÷2 l0]", NotShown);
    fails("requires (s0 + 1)", "1÷2 s0 <+ 1÷2/>", "required 0 show [1÷2 l0]", NotShown);
}

#[test]
fn only_an_equation_takes_any_multiplier() {
    let proof = "required 0 required 1 show [zero (- s1) 0 1]";
    fails("requires (s0) requires (<- s0/1 - s0>)", "- s0 s1", proof, NotAnEquation);
    fails("requires (s0) requires (- s0)", "<-/+> s0 s1", proof, NotShown);
    fails("requires (s0) requires (- s0)", "- s0 s1", &changed(proof, "s1) 0 <1/2>"), Fault::Dangling("lemma"));
}

#[test]
fn a_split_is_on_an_integer_and_proves_both_sides() {
    let proof = "split (s0) case 0 show [l0 l0] case 0 show [l0 l0 + 2 l0]";
    fails("", "s0 s0", &changed(proof, "l0 l0 + <2/1> l0"), NotShown);
    fails("", "s0 s0", &changed(proof, "case 0 show [l0 l0</ + l0>] case"), NotShown);
    fails("", "s0 s0", &changed(proof, "(s0) case <0/1>"), Fault::Dangling("split"));
    fails("", "<0/- 1>", "split (<- 1/- 1÷2>) case 0 absurd [2 l0] case 0 <ok/absurd [2 l0]>", BadForm);
    fails("", "0", "split (s0 </s0>) ok ok", BadForm);
    fails("", "0", "split (<s3/s4>) ok ok", BadForm);
    fails("", "0", "split (s0) split (s1) case 1 ok ok case <0/1> ok", Fault::Dangling("split"));
}

#[test]
fn a_case_is_absurd_only_if_its_facts_are() {
    fails("requires (s0 - 1) requires (<0/1> - s0)", "s1", "required 0 required 1 absurd [l0 + l1]", NotShown);
}

#[test]
fn a_lemma_cites_only_what_is_known() {
    fails("", "0", "natural <2/0> ok", NotKnown);
    fails("", "0", "natural <3/4> ok", Fault::Dangling("atom"));
    fails("requires (s0)", "0", "required <0/1> ok", Fault::Dangling("requirement"));
    fails("", "0", "natural 2 claim (s2 <+/-> 1) [l0] ok", NotShown);
    fails("", "0", "natural 2 claim (s2) [<l0/l1>] ok", Fault::Dangling("lemma"));
}

#[test]
fn a_fact_is_on_the_path_and_its_conditions_are_shown() {
    let text = "fn n:Int : Int { if n less 0 { return 0 } { h:Int = divide n 2; return h } }
        total (3) returns ensures (s1)
        reached ok ok  reached ok assumed 0 0 assumed 1 0 [l0] [] show [l1]";
    refuses(&changed(text, "n less <0/-1>"), NotShown);
    refuses(&changed(text, "divide n <2/-2>"), NotShown);
    refuses(&changed(text, "[l0] <[]/>"), WrongCount);
    refuses(&changed(text, "[l0] [] </[]>"), WrongCount);
    refuses(&changed(text, "assumed 0 <0/1>"), Fault::Dangling("fact"));
    refuses(&changed(text, "reached ok </assumed 1 0 [] [] >ok  reached"), Fault::Dangling("node on the path"));
    refuses(&changed(text, "reached ok </ensured 0 0 >ok  reached"), NotKnown);
}

#[test]
fn what_defines_an_atom() {
    for kind in ["positive", "bits"] {
        let locals = &format!("local {kind} (s0)");
        fails_with_atoms("requires (s0 </+ 1>)", locals, "required 0 defined 4 0 [l0]", NotShown);
        fails_with_atoms("requires (</1> - s0)", locals, "required 0 defined 4 1 [l0]", NotShown);
        fails_with_atoms("requires (s0)", locals, "required 0 defined 4 0 [l0] claim (s0 - s4 </- 1>) [l1]", NotShown);
        fails_with_atoms("requires (- s0)", locals, "required 0 defined 4 1 [l0] claim (- s4 </- 1>) [l1]", NotShown);
        fails_with_atoms("requires (s0)", locals, "required 0 defined <4/3> 0 [l0]", NotKnown);
    }
    fails_with_atoms("", "local positive (s0)", "defined 4 2 claim (s4 - s0 </- 1>) [l0]", NotShown);
    fails_with_atoms("", "local <positive/bits> (s0)", "defined 4 2", Fault::Dangling("fact"));
}

#[test]
fn the_rules_for_bits_take_only_bits() {
    for lemma in ["at_most 4 of 5 1 []", "at_least 5 of 4 1 [] []"] {
        fails_with_atoms("", "local <bits/positive> (1) local bits (2)", lemma, NotKnown);
        fails_with_atoms("", "local bits (1) local <bits/positive> (2)", lemma, NotKnown);
    }
    fails_with_atoms("", "local bits (1)", "at_least 4 <1/0> []", NotKnown);
    fails_with_atoms("", "local bits (1)", "at_least <4/2> 1 []", NotKnown);
    // Two negative factors have a large product, and no bits.
    let locals = "local bits (3) local bits (<1/- 3>)";
    fails_with_atoms("", locals, "at_most 4 of 5 of 5 0 [] [] []", NotShown);
}

/// With constants for forms, the kernel takes a rule just where its stated conditions hold. Its claim is then true.
#[test]
fn the_rules_for_bits_hold_of_all_small_numbers() {
    let bits = |form: i64| i64::from(i64::BITS - form.max(0).leading_zeros());
    let takes = |forms: [i64; 3], lemma: String, claim: String| {
        let locals = forms.map(|form| format!("local bits ({form})")).join(" ");
        let with = |proof: String| verify(certificate(&showing("", "0", &locals, &proof))).is_ok();
        assert!(!with(format!("{lemma} claim ({claim} - 1) [l0] ok")), "{lemma} gives more than {claim}");
        with(format!("{lemma} claim ({claim}) [l0] ok"))
    };
    for (e, f, k) in (-2..10).flat_map(|e| (-2..10).flat_map(move |f| (0..3).map(move |k| (e, f, k)))) {
        let g = (e + f + 4) % 5 - 2;
        let cases = [
            (format!("at_most 4 {k} []"), format!("{k} - s4"), e < 1 << k, k - bits(e)),
            (format!("at_most 4 of 5 {k} []"), format!("s5 + {k} - s4"), e < (f + 1) << k, bits(f) + k - bits(e)),
            (
                format!("at_most 4 of 5 of 6 {k} [] [] []"),
                format!("s5 + s6 + {k} - s4"),
                f >= -1 && g >= -1 && e < ((f + 1) * (g + 1)) << k,
                bits(f) + bits(g) + k - bits(e),
            ),
            (format!("at_least 5 {} []", k + 1), format!("s5 - 1 - {k}"), f >= 1 << k, bits(f) - k - 1),
            (
                format!("at_least 5 of 4 {} [] []", k + 1),
                format!("s5 - s4 - 1 - {k}"),
                f >= 1 << k && e << (k + 1) <= f,
                bits(f) - bits(e) - k - 1,
            ),
        ];
        for (lemma, claim, holds, value) in cases {
            assert_eq!(takes([e, f, g], lemma.clone(), claim), holds, "{lemma} at {e}, {f} and {g}");
            assert!(!holds || value >= 0, "{lemma} is false at {e}, {f} and {g}");
        }
    }
}

#[test]
fn one_integer_has_at_most_64_bits() {
    fails_with_atoms("", "local bits (s0)", "integer 4 0 [] claim (<63/62> - s4) [l0]", NotShown);
    fails_with_atoms("", "local bits (- s0)", "integer 4 0 negated [] claim (<64/63> - s4) [l0]", NotShown);
    fails_with_atoms("", "local bits (s0 </+ 1>)", "integer 4 0 []", NotShown);
    fails_with_atoms("", "local bits (- s0)", "integer 4 0 <negated/> []", NotShown);
    fails_with_atoms("", "local <bits/positive> (s0)", "integer 4 0 []", NotKnown);
    fails_with_atoms("", "local bits (<s0/s3>)", "integer 4 <0/3> []", NotKnown);
    fails_with_atoms("", "local positive (s0) local bits (<s0/s4>)", "integer 5 <0/4> []", NotKnown);
}

/// The search never does this, since it would make a constant of any loop on an `Int`. It is true all the same.
#[test]
fn the_rules_for_bits_give_the_greatest_integer_and_no_less() {
    let proof = "split (s0 - 9223372036854775808)
        case 0 at_least 4 64 [l0] integer 4 0 [] absurd [l1 + l2]  case 0 show [l0]";
    refuses(&showing("", "<9223372036854775807/9223372036854775806> - s0", "local bits (s0)", proof), NotShown);
}

#[test]
fn a_range_only_shows_that_an_operation_goes_on() {
    let text = "type Ints list Int
        fn n:Int t:Text xs:Ints : Int { size:Int = text_size t; x:Int = proved checked_add size 1;
            y:Int = proved checked_add n 0; return y } total (4) returns ensures (1)
        reached ok least 1 show [l0] greatest 1 show [l0]
        reached ok least 0 show [l0] greatest 0 show [l0]
        reached ok ok";
    refuses(&changed(text, "size <1/9223090561878065152>"), NotShown);
    assert!(verify(certificate(&text.replace("size 1", "size 9223090561878065151"))).is_ok());
    refuses(&changed(text, "n <0/1>;"), NotShown);
    refuses(&changed(text, "n <0/-1>;"), NotShown);
    refuses(&changed(text, "greatest <1/2>"), NotKnown);
    refuses(&changed(text, "greatest <1/9>"), Fault::Dangling("symbol"));
    refuses(&changed(text, "reached </greatest 0 >ok least 0"), NotKnown);
    refuses(&changed(text, "reached ok </greatest 0 >ok"), NotKnown);
    let text = "fn t:Text : Int { if 1 less 0 { x:Int = proved text_at t 0; return x } { return 0 } } total (2) returns
        unreachable assumed 0 0 </least 0> show [l0] reached ok";
    refuses(text, NotKnown);
    let text =
        "fn : Int { x:Int = add 1 1; y:Int = call 1; return y } total (3) returns reached ok </least 0> ok reached ok
        fn : Int { return 0 } requires (1) returns reached ok";
    refuses(text, NotKnown);
}
