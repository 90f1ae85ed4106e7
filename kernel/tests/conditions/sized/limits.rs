//! Short certificates that ask for much time, memory or stack are refused by a limit.

use strc_kernel::sized::*;
use strc_kernel::{Fault, Limit};

use super::text::certificate;
use super::{refuses, verify};

#[track_caller]
fn passes(limit: Limit, certificate: Certificate) {
    assert_eq!(verify(certificate).err(), Some(Fault::Limit(limit)));
}

const ENTRY: &str = "fn : Int { return 0 } total (1) returns reached ok";

/// A type with 1,000 norms.
fn wide() -> String {
    format!("type Wide tuple {};", "Text ".repeat(1_000))
}

#[test]
fn the_norms_of_a_type_and_of_an_entry() {
    refuses(&format!("type Wide tuple {} </Text>; {ENTRY}", "Text ".repeat(1_000)), Fault::Limit(Limit::NORMS));
    let entry = format!("fn {} </t:Text> : Int {{ return 0 }} total (1) returns reached ok", "w:Wide ".repeat(5));
    refuses(&(wide() + &entry), Fault::Limit(Limit::SIZES));
}

#[test]
fn parameters_are_paid_for_before_their_norms_are_listed() {
    let text = format!("{} {ENTRY} fn {} : Int {{ return 0 }} returns", wide(), "w:Wide ".repeat(60_000));
    passes(Limit::EFFORT, certificate(&text));
}

#[test]
fn operands_are_paid_for_before_their_norms_are_copied() {
    let many = format!("type Many data Many {} Many;", "Many ".repeat(20_000));
    let fields = "m:Many ".repeat(20_001);
    // The last field's norm is the whole less 20,000 others, and is then used 20,001 times.
    let body = format!("match m 0 {fields} {{ again:Many = construct 0 {}; return 0 }}", "m ".repeat(20_001));
    passes(Limit::PART, certificate(&format!("{many} fn m:Many : Int {{ {body} }} returns")));
}

#[test]
fn paths_that_multiply() {
    let test = "x:Int = block { if n less 0 { return 0 } { return 1 } };";
    passes(Limit::PART, certificate(&format!("fn n:Int : Int {{ {} return 0 }} returns", test.repeat(200))));
}

#[test]
fn atoms_that_name_nothing_are_paid_for_at_each_call() {
    let (calls, events) = ("x:Float = call 1;".repeat(2_000), "reached ok ".repeat(2_001));
    let text = format!(
        "fn : Int {{ {calls} return 0 }} total (9999) returns local bits (0) {events}
         fn : Float {{ x:Float = float; return x }} {} returns local bits (0) reached ok",
        "atom bits (0) ".repeat(3_000)
    );
    passes(Limit::PART, certificate(&text));
}

#[test]
fn numbers_that_grow() {
    let large = "7".repeat(900);
    let proof = format!("claim ({large}) [] show [{}]", "l0 ".repeat(50));
    passes(Limit::PART, certificate(&ENTRY.replace("ok", &proof)));
    let mut doubling = certificate(&format!("type P tuple Float; {ENTRY}"));
    let Type::Data(pair) = doubling.core.types[3].clone() else { panic!("no data") };
    for below in 3..20_000 {
        let constructors = vec![Constructor { fields: vec![TypeId(below); 4], ..pair.constructors[0].clone() }];
        doubling.core.types.push(Type::Data(Data { constructors, ..pair.clone() }));
    }
    passes(Limit::PART, doubling);
}

#[test]
fn a_long_number_is_refused_before_it_is_read() {
    assert_eq!(Number::try_from("7".repeat(20_000_000)), Err("a number is too long"));
}

#[test]
fn the_degree_of_a_product() {
    let text = format!(
        "fn t:Text : Int {{ return 0 }} total (1) returns reached natural 0 claim (s0 s0) [l0 l0] show [{} </l0>]",
        "l1 ".repeat(12)
    );
    let goal = format!("total (1 + {})", "s0 ".repeat(24));
    refuses(&text.replace("total (1)", &goal), Fault::Limit(Limit::PROOF_DEGREE));
}

#[test]
fn the_deepest_proof_can_be_read_back() {
    let proof = "claim (0) [] claim (0) [] defined 0 0 [zero (s0) 0 1] ok";
    let text = ENTRY.replace(
        "reached ok",
        &format!("local bits (0) reached {} </split (0) ok> {proof}", "split (0) ok ".repeat(50)),
    );
    refuses(&text, Fault::Limit(Limit::SPLITS));
    let deepest = certificate(&crate::script::both_ways(&text)[0]);
    assert_eq!(Certificate::from_json(deepest.to_json().as_bytes()), Ok(deepest));
}

#[test]
fn deep_blocks_and_long_chains_of_types_fit_a_small_stack() {
    let mut deep = certificate("fn : Int { x:Int = block { return 0 }; return x } total (1) returns reached ok");
    let function = &mut deep.core.functions[0];
    let (outer, innermost) = (function.blocks[0].clone(), function.blocks[1].clone());
    let block = |depth| {
        let (target, operation) = (Variable(depth), Operation::Block(BlockId(depth + 1)));
        let statements = vec![Statement { target, operation, ..outer.statements[0].clone() }];
        Block { statements, exit: Exit::Return(target.into()) }
    };
    function.blocks = (0..50_000).map(block).chain([innermost]).collect();
    function.variables = vec![function.variables[0].clone(); 50_000];
    let constructors = |ty| vec![Constructor { name: "Box".into(), fields: vec![TypeId(ty)], labels: Vec::new() }];
    let data = |ty| Data {
        name: "Box".into(),
        arguments: Vec::new(),
        notation: Notation::Tuple,
        constructors: constructors(ty),
    };
    deep.core.types.extend((4..50_000).chain([2]).map(|ty| Type::Data(data(ty))));
    let small = std::thread::Builder::new().stack_size(128 << 10);
    assert_eq!(small.spawn(move || verify(deep).err()).unwrap().join().unwrap(), None);
}
