//! The form of a contract, and what is asked of it along each path.

use strc_kernel::Fault;
use strc_kernel::sized::Flaw::*;

use super::text::certificate;
use super::{changed, refuses, verify};

/// The length of a list, under an entry that only calls it. The callee takes 3 steps an item, and 1 more.
const LENGTH: &str = "type Ints list Int
    fn xs:Ints : Int { n:Int = call 1 xs; return n }
        total (3 s0 + 3) returns  reached ok  reached ok
    fn xs:Ints : Int {
        match xs 0 { return 0 } 1 x:Int rest:Ints { n:Int = call 1 rest; m:Int = checked_add n 1; return m } }
        total (3 s0 + 1) returns ensures (s0 - s1)
        reached assumed 0 0 show [3 l0] assumed 0 0 show [l0]
        reached ok
        reached ok
        reached ok ensured 2 0 assumed 3 1 show [l0 + l1]";

#[test]
fn a_recursion_pays_for_each_step() {
    refuses(&changed(LENGTH, "total (3 s0 + <3/2>)"), NotShown);
    refuses(&changed(LENGTH, "total (3 s0 <+ 1/>)"), NotShown);
    refuses(&changed(LENGTH, "call 1 <rest/xs>"), NotShown);
    refuses(&changed(LENGTH, "checked_add n <1/2>"), NotShown);
    refuses(&changed(LENGTH, "ensures (s0 - s1</ - 1>)"), NotShown);
}

#[test]
fn a_wrapping_operation_gives_no_value() {
    let text = "fn n:Int : Int { m:Int = <checked_add/add> n 1; return m }
        total (2) returns ensures (s1 - s0) <reached ok/> reached ok assumed 0 0 show [l0]";
    refuses(text, Fault::Dangling("fact"));
}

#[test]
fn the_form_of_a_contract() {
    // Symbols 0 and 1 are the arguments, and 2 is the result. Nothing calls the function, and it never returns.
    let with = |contract: &str, locals: &str| {
        format!(
            "fn : Int {{ return 0 }} total (1) returns reached ok
             fn t:Text n:Int : Int {{ fail t }} {contract} {locals} unreachable required 0 show [l0]"
        )
    };
    for (contract, flaw) in [
        ("requires (- 1) total (<s0/s1>) returns", NegativeTotal),
        ("requires (- 1) total (s0 <s0/s1 s1>) returns", NegativeTotal),
        ("requires (- 1) total (5 <+/-> s0) returns", NegativeTotal),
        ("requires (- 1) total (s0 <+/-> 1) returns", NegativeTotal),
        ("requires (- 1) total (<s0/s2>) returns", BadContract),
        ("requires (- 1) requires (<s1/s2>) returns", BadContract),
        ("requires (- 1) requires (<s1/s3>) returns", BadContract),
        ("requires (- 1) returns ensures (<s2/s3>)", BadContract),
        ("requires (- 1) returns net (<s2/s3>)", BadContract),
        ("requires (- 1) returns </returns>", BadContract),
        ("requires (- 1) <returns/>", BadContract),
        ("atom positive (<s1/s2>) requires (- 1) returns", BadContract),
        ("atom positive (</1÷2> s1) requires (- 1) returns", BadForm),
        ("atom positive (s1 </s1>) requires (- 1) returns", BadForm),
        ("atom positive (<s1/s3>) requires (- 1) returns", BadForm),
        ("atom positive (s1) atom <positive/bits> (s3) requires (- 1) returns", BadForm),
    ] {
        refuses(&with(contract, "local positive (s1) local positive (s2)"), flaw);
    }
    let contract = "atom positive (s1) requires (- 1) total (s3) returns";
    refuses(&with(contract, "local <positive/bits> (s1)"), Fault::Dangling("atom"));
    for local in ["bits (s1 + <1/1÷2>)", "bits (s1 </s0>)", "bits (<s2/s3>)"] {
        refuses(&with(contract, &format!("local positive (s1) local {local}")), BadForm);
    }
}

#[test]
fn the_entry_requires_nothing() {
    refuses("fn n:Int : Int { return n } </requires (s0)> total (1) returns reached ok", EntryRequires);
}

#[test]
fn a_call_meets_what_is_required() {
    let text = "fn : Int { x:Int = call 1 <0/-1>; return x } total (2) returns reached ok ok reached ok
        fn n:Int : Int { return n } requires (s0) returns reached ok";
    refuses(text, NotShown);
}

#[test]
fn a_call_that_never_returns_is_paid_for_first() {
    let text = "fn t:Text : Int { x:Int = call 1 t; return x } total (<6/5>) returns
            reached ok unreachable ensured 1 0 show [l0]
        fn t:Text : Int { fail t } total (5) returns ensures (- 1) reached ok";
    refuses(text, NotShown);
    // A function that only calls itself may ensure anything, but has no total.
    let text = "fn t:Text : Int { x:Int = call 1 t; return x } total (6) returns reached ok reached ok
        fn t:Text : Int { x:Int = call <2/1> t; return x } total (4) returns ensures (- 1)
            reached ok unreachable ensured 1 0 show [l0]
        fn t:Text : Int { fail t } returns ensures (- 1) reached ok";
    refuses(text, NotShown);
}

#[test]
fn a_net_is_spent_in_place_of_the_total_and_is_proved() {
    let text = "fn : Int { x:Int = call 1; y:Int = call 1; return y } total (13) returns
            reached ok reached ok reached ok
        fn : Int { x:Int = add 1 1; return x } total (10) returns net (1) reached ok ok";
    refuses(&changed(text, "returns <net (1) reached ok ok/reached ok>"), NotShown);
    refuses(&changed(text, "net (<1/1÷2>)"), NotShown);
    refuses(&changed(text, "total (<10/0>)"), NotShown);
}

#[test]
fn each_case_of_a_result_has_its_own_promise() {
    // The norms of the result are the counts of None and of Some, and the value.
    let text = "type Maybe option None | Some Int;
        fn : Int { m:Maybe = call 1; match m 0 { return 0 } 1 x:Int { return x } } total (4) returns ensures (s0)
            reached ok  reached ok ok  reached ok ensured 1 0 show [l0]
        fn : Maybe { m:Maybe = construct 1 7; return m } total (1) returns returns ensures (s2 - 7)
            reached ok ok";
    refuses(&changed(text, "construct 1 <7/6>"), NotShown);
    refuses(
        &changed(text, "<returns returns ensures (s2 - 7)/returns ensures (s2 - 7) returns>"),
        Fault::Dangling("fact"),
    );
}

#[test]
fn a_stop_is_paid_for_before_its_facts_are_known() {
    // Where `text_at` goes on, the text has a byte. Where it fails, a step is taken all the same.
    let text = "fn t:Text : Float { x:Int = text_at t 0; fail t } total (<s0 + 1/s0>) returns
        reached <natural 0/assumed 0 1> show [l0]  reached <natural 0/assumed 0 1> show [l0]";
    refuses(text, Fault::Dangling("node on the path"));
    refuses("fn t:Text : Int { x:Int = add 1 1; fail t } total (<1/0>) returns reached ok", NotShown);
}

#[test]
fn a_bulk_is_paid_for() {
    let text = "fn t:Text : Int { u:Text = text_append t t; return 0 } total (<2/1> s0 + 2) returns
        reached natural 0 show [<2/1> l0] reached ok";
    refuses(text, NotShown);
}

#[test]
fn only_the_entry_pays_for_writing_its_result() {
    let text = "type Ints list Int
        fn xs:Ints : Ints { ys:Ints = call 1 xs; return xs } total (2 s0 + 2) returns
            reached natural 0 show [2 l0] reached ok
        fn xs:Ints : Ints { return xs } returns reached ok";
    refuses(&changed(text, "2 s0 + <2/1>"), NotShown);
    refuses(&changed(text, "return <xs/ys> } total"), NotShown);
}

#[test]
fn a_proved_operation_cannot_fail() {
    let text = "fn : Int { t:Text = text abc; x:Int = proved text_at t 2; return x } total (2) returns
        reached ok ok ok reached ok";
    refuses(&changed(text, "t <2/3>"), NotShown);
    refuses(&changed(text, "t <2/-1>"), NotShown);
    for operation in ["checked_add 9223372036854775806 <1/2>", "checked_subtract -9223372036854775807 <1/2>"] {
        refuses(&text.replace("text_at t 2", operation), NotShown);
    }
    refuses(&text.replace("text_at t 2", "checked_multiply -9223372036854775808 <1/-1>"), NotShown);
}

#[test]
fn there_is_one_proof_for_each_thing_asked() {
    let with = |events: &str| format!("fn : Int {{ return 0 }} total (1) returns ensures (s0) {events}");
    for events in ["<reached ok ok/>", "reached ok ok </reached ok ok>", "reached ok <ok/>", "reached ok ok </ok>"] {
        refuses(&with(events), WrongCount);
    }
    let [mut few, mut many] = [(); 2].map(|()| certificate(&with("reached ok ok")));
    few.contracts.clear();
    many.arguments.push(Default::default());
    assert_eq!([few, many].map(|it| verify(it).err()), [(); 2].map(|()| Some(WrongCount.into())));
}

#[test]
fn only_what_lies_below_an_unreachable_event_is_skipped() {
    let text = "fn t:Text : Int { if 1 less 0 { x:Int = text_at t 0; return x } { return 0 } } total (2) returns
        unreachable assumed 0 0 show [l0] reached ok";
    refuses(&changed(text, "if <1/-1> less"), NotShown);
    refuses(&changed(text, "[l0] <reached ok/>"), WrongCount);
    refuses(&changed(text, "total (<2/1>)"), NotShown);
}

#[test]
fn each_path_through_a_join_is_followed() {
    let text = "fn n:Int : Int { x:Int = block { if n less 0 { return 1 } { return <0/-1> } }; return x }
        total (2) returns ensures (s1) reached ok ok reached ok ok";
    refuses(text, NotShown);
}

#[test]
fn a_fault_names_its_function() {
    let fault = certificate(&LENGTH.replace("call 1 rest", "call 1 xs")).verify().unwrap_err();
    assert_eq!(fault.to_string(), "function 1: a sum of products does not give what was to be shown");
}
