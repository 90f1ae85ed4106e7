//! The shape of the core, and that specialisation ends.

use strc_frontend::{Kind, System};
use strc_kernel::sized::{Core, Exit, Operation, Type};
use strc_sizes::reference::{Listing, Value};

use crate::common::{check, core, run};

fn copies(core: &Core, name: &str) -> usize {
    core.functions.iter().filter(|function| function.name == name).count()
}

/// The number of constructors of each type of boxed closures.
fn boxes(core: &Core) -> Vec<usize> {
    let count = |ty: &Type| match ty {
        Type::Data(data) if data.name == "Function" && !data.constructors.is_empty() => Some(data.constructors.len()),
        _ => None,
    };
    core.types.iter().filter_map(count).collect()
}

#[test]
fn a_listing() {
    let source = r"import base.list
def zip_sum xs ys = match (xs, ys) with | (x :: a, y :: b) -> x + y :: zip_sum a b | _ -> [] end
def main (limit : Int) (xs : List Int) = filter (\x. x > -1 && not (x > limit)) (zip_sum xs xs)";
    insta::assert_snapshot!(Listing(&core(source)).to_string());
}

#[test]
fn calls_with_the_same_types_and_closures_share_a_function() {
    let core = core(
        r"import base.list
        def add k x = x + k
        def main (k : Int) = (map (add k) [1], map (add 2) [2], map (\x. x) [3], length [1], length [2], length [True])",
    );
    assert_eq!((copies(&core, "map"), copies(&core, "length"), boxes(&core)), (2, 2, vec![]));
}

#[test]
fn a_closure_that_is_always_the_one_returned_is_not_boxed() {
    let core = core(
        r"import base.list
        def between a b = let (low, high) = if a < b then (a, b) else (b, a) in \x. x >= low && x <= high
        def main (a : Int) = filter (between a 2) [1, 2, 3, 9]",
    );
    assert_eq!((boxes(&core), run(&core, vec![Value::Integer(5)])), (vec![], "[2, 3]".into()));
}

#[test]
fn closures_of_one_type_that_never_meet_get_two_types() {
    let core = core(
        r"def main (b : Bool) =
        let f = if b then \x. x + 1 else \x. x + 2 in
        let g = if b then \x. f x else if f 0 > 1 then \x. f (f x) else \x. x in g 1",
    );
    let mut sizes = boxes(&core);
    sizes.sort_unstable();
    assert_eq!((sizes, run(&core, vec![Value::data(0, vec![])])), (vec![2, 3], "5".into()));
}

#[test]
fn a_loop_that_gives_a_function_boxes_nothing() {
    let core = core("import std.loop\ndef main (xs : Seq Int) (n : Nat) = fold (\\s x. repeat n ((+) x) s) 0 xs");
    let arguments = vec![Value::list(vec![Value::Integer(1), Value::Integer(2)]), Value::Integer(4)];
    assert_eq!((boxes(&core), run(&core, arguments)), (vec![], "12".into()));
}

#[test]
fn tests_in_a_row_join_and_do_not_multiply() {
    let tests: String = (2..42).map(|i| format!("let k = if x % {i} == 0 then k + 1 else k in ")).collect();
    let core = core(&format!("def main (x : Int) = let k = 0 in {tests} k"));
    let joins = core.functions[0].statements().filter(|statement| matches!(statement.operation, Operation::Block(_)));
    assert_eq!((joins.count(), core.functions[0].blocks.len()), (40, 121));
    assert_eq!(run(&core, vec![Value::Integer(12)]), "5");
}

#[test]
fn a_long_condition_is_not_written_for_each_path() {
    let condition = (0..40).map(|i| format!("(x > {i} || x < -{i})")).collect::<Vec<_>>().join(" && ");
    let core = core(&format!("def main (x : Int) = if {condition} then 1 else 0"));
    assert!(core.functions[0].blocks.iter().filter(|block| matches!(block.exit, Exit::If { .. })).count() < 400);
    assert_eq!([-40, 39].map(|x| run(&core, vec![Value::Integer(x)])), ["1", "0"]);
}

#[test]
fn a_large_arm_at_several_leaves_becomes_a_function() {
    let core = core(&format!(
        "def main (a : Int) (b : Int) = match (a, b) with | (0, 0) -> 0 | (x, _) -> {}x end",
        "b + ".repeat(50)
    ));
    assert_eq!(copies(&core, "a case of main"), 1);
    assert_eq!([0, 3].map(|a| run(&core, vec![Value::Integer(a), Value::Integer(2)])), ["100", "103"]);
}

fn layers(first: &str, next: impl Fn(usize) -> String, last: &str) -> String {
    format!("{first}\n{}\n{last}", (0..40).map(next).collect::<Vec<_>>().join("\n"))
}

#[test]
fn closures_that_double_or_multiply_stay_few() {
    let doubling = layers(
        "def f0 g x = g x",
        |i| format!(r"def f{} g = let h = \x. g (g x) in f{i} (\x. h (g x))", i + 1),
        "def main (k : Int) = f40 ((+) 1) k",
    );
    let multiplying = layers(
        "def f0 g = g 0",
        |i| format!(r"def f{} g = f{i} (\x. g x) + f{i} (\y. g (y + 1))", i + 1),
        "def main (k : Int) = f40 ((+) k)",
    );
    for source in [doubling, multiplying] {
        assert!(core(&source).functions.len() < 40_000);
    }
}

#[test]
fn types_that_multiply_meet_a_limit() {
    let next = |i| format!("def f{} x = f{i} (Some x) + f{i} [x]", i + 1);
    let rejection = check(&layers("def f0 x = 0", next, "def main = f40 0"), Some(System::Sized)).unwrap_err();
    assert!(rejection.kind() == Kind::Limit && rejection.to_string().contains("main.str:"), "{rejection}");
}

#[test]
fn deep_programs_need_no_deep_stack() {
    let lets = format!("def main (k : Int) = {}k", "let (k, _) = (k + 1, 0) in ".repeat(9_000));
    let list = format!("import base.list\ndef main (k : Int) = k + sum [{}]", "1, ".repeat(9_000));
    let pipes = format!("def main (k : Int) = k{}", " |> (+) 1".repeat(9_000));
    for source in [lets, list, pipes] {
        assert_eq!(run(&core(&source), vec![Value::Integer(1)]), "9001");
    }
}
