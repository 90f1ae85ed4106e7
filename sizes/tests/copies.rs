//! Where arrays are copied, and each side condition of the kernel's check that they need not be.

use std::fs;
use std::path::Path;

use strc_frontend::Source;
use strc_kernel::Fault;
use strc_kernel::sized::uniqueness::{Access, Holds, Output, Ownership, Positions, check};
use strc_kernel::sized::{Core, Effort, Flaw, Type, TypeId, check_types};
use strc_sizes::copies::{Copies, Reason, insert};
use strc_sizes::reference::{Value, run};

fn core_of(text: &str) -> Core {
    let source = Source { name: "test.str".into(), text: text.into() };
    strc_frontend::sized::core_of(source, "main", &|_| Err(String::new())).unwrap_or_else(|it| panic!("{it}"))
}

/// The text starts on line 2.
fn with_arrays(text: &str) -> Core {
    core_of(&format!("import base.array\n{text}"))
}

fn verdict(core: &Core, ownerships: &[Ownership]) -> Result<(), Flaw> {
    check(core, ownerships, &Effort::default()).map_err(|fault| match fault {
        Fault::InFunction(_, inner) if let Fault::Sized(flaw) = *inner => flaw,
        Fault::Sized(flaw) => flaw,
        other => panic!("{other}"),
    })
}

/// The kernel must accept what the pass makes, and the pass must leave it alone.
fn mended(mut core: Core) -> (Core, Copies) {
    let copies = insert(&mut core).unwrap();
    check_types(&core).unwrap();
    assert_eq!(verdict(&core, &copies.ownerships), Ok(()));
    let mut again = core.clone();
    assert_eq!((insert(&mut again).unwrap().inserted, &again), (Vec::new(), &core));
    (core, copies)
}

/// `main` takes a number. Checks its result on 3, and returns the function and the reason of each copy.
#[track_caller]
fn copies(text: &str, expected: &str) -> Vec<(String, Reason)> {
    let (core, Copies { inserted, .. }) = mended(with_arrays(text));
    let result = run(&core, vec![Value::Integer(3)], 100_000).result.unwrap();
    assert_eq!(result.show(&core, core.function(core.entry.function).result), expected);
    inserted.iter().map(|copy| (core.function(copy.function).name.clone(), copy.reason)).collect()
}

const FILL: &str = "def fill a i = if i >= size a then a else fill (set a i i) (i + 1)\n";

#[test]
fn the_examples_need_no_copy() {
    for name in ["breadth_first", "depth_first", "edit_distance", "heap_sort", "knapsack", "word_count"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../examples/sized/{name}.str"));
        assert_eq!(mended(core_of(&fs::read_to_string(path).unwrap())).1.inserted, [], "{name}");
    }
}

#[test]
fn what_is_not_used_again_is_written_in_place() {
    for (text, expected) in [
        ("let a = make n 1 in let x = get a 0 in set a 1 (x + 1)", "[1, 2, 1]"),
        ("let a = make n 1 in set (if n > 2 then set a 0 0 else a) 1 2", "[0, 2, 1]"),
        ("let a = make n 1 in if n > 2 then set a 0 0 else push a 0", "[0, 1, 1]"),
        (
            "let a = make n 1 in let b = if n > 9 then fail (if size (push a 1) > 0 then \"x\" else \"y\") else 0 in a",
            "[1, 1, 1]",
        ),
        (
            "let p = (make 1 1, make 1 2) in let (a, _) = p in let a = set a 0 n in let (_, b) = p in (a, b)",
            "([3], [2])",
        ),
        ("match [make 1 1, make 1 2] with | [a, b] -> [set b 0 n, set a 0 0] | other -> other end", "[[3], [0]]"),
        ("let (row, rows) = exchange (push empty (make 1 1)) 0 empty in set rows 0 (push row n)", "[[1, 3]]"),
        ("let a = make n 1 in (push a 7, size a)", "([1, 1, 1, 7], 3)"),
        ("set (make n None) 0 (Some (make 1 1))", "[Some [1], None, None]"),
    ] {
        assert_eq!(copies(&format!("def main (n : Int) = {text}"), expected), [], "{text}");
    }
}

#[test]
fn a_function_may_borrow_pass_on_or_ignore_what_is_written() {
    let text = "data S = S { a : Array Int, b : Array Int }
def other s = get s.b 0
def flip s = S { a = s.b, b = s.a }
def main (n : Int) = let s = flip (S (make 1 1) (make 1 2)) in let a = set s.a 0 n in { s with a = push a (other s) }";
    assert_eq!(copies(text, "S [3, 1] [1]"), []);
}

#[test]
fn a_cell_of_a_matrix_is_written_in_place() {
    let text = "def put rows i j x = set rows i (set (get rows i) j x)
def go rows i = if i + 1 >= size rows then rows else
  go (set rows (i + 1) (set (get rows (i + 1)) 0 (get (get rows i) 0 + 1))) (i + 1)
def main (n : Int) = put (go (make n (make 2 0)) 0) 0 1 9";
    assert_eq!(copies(text, "[[0, 9], [1, 0], [2, 0]]"), []);
    let cube = "def main (n : Int) = let c = make 2 (make 1 (make 1 0)) in
  let plane = get c 1 in set c 1 (set plane 0 (set (get plane 0) 0 n))";
    assert_eq!(copies(cube, "[[[0]], [[3]]]"), []);
}

#[test]
fn a_tree_that_recurs_through_an_array_is_written_in_place() {
    let text = "data Trie = Leaf | Node (Array Trie)
def add trie n = if n <= 0 then trie else match trie with
  | Leaf -> Node (set (make 2 Leaf) (n % 2) (add Leaf (n - 1)))
  | Node kids -> Node (set kids (n % 2) (add (get kids (n % 2)) (n - 1)))
  end
def main (n : Int) = add (add Leaf 1) (n - 1)";
    assert_eq!(copies(text, "Node [Node [Leaf, Leaf], Leaf]"), []);
}

#[test]
fn each_way_to_share_an_array_costs_a_copy() {
    for (text, expected, reason) in [
        ("let a = make 1 0 in (set a 0 n, a)", "([3], [0])", Reason::UsedAgain),
        ("let a = make 1 0 in let p = Some a in (set a 0 n, p)", "([3], Some [0])", Reason::UsedAgain),
        ("let a = make 1 0 in let b = if n > 0 then a else empty in (set b 0 n, a)", "([3], [0])", Reason::UsedAgain),
        ("let a = make 1 0 in let k = if n > 0 then size (push a 1) else 0 in (k, a)", "(2, [0])", Reason::UsedAgain),
        ("let rows = push empty (make 1 0) in (set (get rows 0) 0 n, rows)", "([3], [[0]])", Reason::UsedAgain),
        ("let a = make 1 0 in let (b, c) = (\\x. (x, x)) a in (set b 0 n, c)", "([3], [0])", Reason::UsedAgain),
        (
            "let a = make 1 0 in let (b, rest) = exchange (push (push empty a) a) 0 empty in (set b 0 n, rest)",
            "([3], [[], [0]])",
            Reason::Repeated,
        ),
    ] {
        assert_eq!(copies(&format!("def main (n : Int) = {text}"), expected), [("main".into(), reason)], "{text}");
    }
    let itself = "data R = R (Array R)\ndef main (n : Int) = let a = make 1 (R empty) in set a 0 (R a)";
    assert_eq!(copies(itself, "[R [R []]]").len(), 1);
    let twice = "def both a b = (set a 0 1, get b 0)\ndef main (n : Int) = let a = make 1 n in both a a";
    assert_eq!(copies(twice, "([1], 3)"), [("main".into(), Reason::UsedAgain)]);
}

#[test]
fn a_caller_copies_once_what_it_keeps() {
    let flat = format!("{FILL}def main (n : Int) = let a = make n 9 in (fill a 0, a)");
    assert_eq!(copies(&flat, "([0, 1, 2], [9, 9, 9])"), [("main".into(), Reason::UsedAgain)]);
    let nested = format!(
        "{FILL}def all (rows, i) = if i >= size rows then rows else all (set rows i (fill (get rows i) 0), i + 1)
def main (n : Int) = let p = (push empty (make n 9), 0) in (all p, p)"
    );
    assert_eq!(copies(&nested, "([[0, 1, 2]], ([[9, 9, 9]], 0))"), [("main".into(), Reason::UsedAgain)]);
}

#[test]
fn recursive_data_is_copied_only_where_it_is_written() {
    let text = "def bump xs = match xs with | [] -> [] | a :: rest -> push a 1 :: rest end
def main (n : Int) = let xs = [make 1 n, empty] in (bump xs, xs)";
    assert_eq!(copies(text, "([[3, 1], []], [[3], []])"), [("bump".into(), Reason::Kept)]);
}

#[test]
fn a_copy_has_both_places() {
    let (core, copies) = mended(with_arrays("def main (a : Array Int) =\n  let b = set a 0 1 in\n  get a 0 + get b 0"));
    let [copy] = copies.inserted[..] else { panic!("{copies:?}") };
    assert_eq!([copy.write, copy.other].map(|place| core.places[place.index()].line), [3, 4]);
}

#[test]
fn positions_are_few_for_any_type() {
    let most = |text: &str| {
        let core = with_arrays(text);
        let (positions, entry) =
            (Positions::new(&core, &Effort::default()).unwrap(), core.function(core.entry.function));
        positions.count(entry.type_of(entry.parameters[0]))
    };
    assert_eq!(most("def main (x : (Array Int, List (Array (Array Int)), List Int)) = 0"), 3);
    assert_eq!(most("data R = R (Array R) (Array Int)\ndef main (x : R) = 0"), 1);
    let pairs: String = (1..=60).map(|level| format!("data P{level} = P{level} P{0} P{0}\n", level - 1)).collect();
    assert!(most(&format!("data P0 = P0 (Array Int)\n{pairs}def main (x : P60) = 0")) <= 64);

    let mut core = with_arrays("def main (x : Int) = x");
    core.types.push(Type::Array(TypeId(core.types.len() as u32)));
    assert!(matches!(Positions::new(&core, &Effort::default()), Err(Fault::Limit(_))));
}

/// The kernel's verdict once `change` has been made to the ownership of `f`.
fn with_changed(text: &str, change: impl Fn(&mut Ownership)) -> Result<(), Flaw> {
    let (core, Copies { mut ownerships, inserted }) = mended(with_arrays(text));
    assert_eq!(inserted, []);
    change(&mut ownerships[core.functions.iter().position(|function| function.name == "f").unwrap()]);
    verdict(&core, &ownerships)
}

#[test]
fn an_ownership_must_fit_and_must_hold() {
    // Its outputs are the written array, a borrowed one twice, and rows that repeat.
    let text = "def f a b = (set a 0 1, b, b, make 2 b)\ndef main (a : Array Int) (b : Array Int) = f a b";
    type Change = fn(&mut Ownership);
    let changes: [(Change, Flaw); 12] = [
        (|it| _ = it.inputs.pop(), Flaw::BadOwnership),
        (|it| it.outputs.push(Output::default()), Flaw::BadOwnership),
        (|it| _ = it.outputs[0].from.insert(2), Flaw::BadOwnership),
        (|it| _ = it.outputs[0].from.insert(0), Flaw::BadOwnership),
        (|it| _ = it.outputs[1].overlaps.insert(1), Flaw::BadOwnership),
        (|it| it.inputs[0] = Access::Borrowed, Flaw::WritesBorrowed),
        (|it| it.inputs[0] = Access::Ignored, Flaw::ReadsIgnored),
        (|it| it.outputs[0].holds = Holds::Nothing, Flaw::SharedResult),
        (|it| it.outputs[1].from.clear(), Flaw::SharedResult),
        (|it| it.outputs[2].overlaps.clear(), Flaw::SharedResult),
        (|it| it.outputs[4].overlaps.clear(), Flaw::SharedResult),
        (|it| it.outputs[4].holds = Holds::Distinct, Flaw::SharedResult),
    ];
    for (number, (change, flaw)) in changes.into_iter().enumerate() {
        assert_eq!(with_changed(text, change), Err(flaw), "change {number}");
    }
    assert_eq!(verdict(&with_arrays(text), &[]), Err(Flaw::BadOwnership));
    assert_eq!(verdict(&with_arrays("def main (a : Array Int) = (a, a)"), &[]), Ok(()));
}

/// Each caller is right as long as `f` only borrows and returns something new.
#[test]
fn a_caller_is_held_to_what_its_callee_claims() {
    let owns: fn(&mut Ownership) = |it| it.inputs.fill(Access::Owned);
    let aliases: fn(&mut Ownership) = |it| _ = it.outputs[0].from.insert(0);
    let repeats: fn(&mut Ownership) = |it| it.outputs[0].holds = Holds::Repeated;
    let overlaps: fn(&mut Ownership) = |it| _ = it.outputs[1].overlaps.insert(0);
    let f = "def f a b = (make (size a) 0, make (size b) 0)\ndef main (n : Int) = let a = push empty n in ";
    for (body, change, flaw) in [
        ("(f a (make 1 0), a)", owns, Flaw::UsedAgain),
        ("f a a", owns, Flaw::UsedAgain),
        ("let k = if n > 0 then (let (_, _) = f a (make 1 0) in 1) else 0 in (k, a)", owns, Flaw::UsedAgain),
        ("let rows = make 2 a in f (get rows 0) (make 1 0)", owns, Flaw::WritesRepeated),
        ("let (b, _) = f a a in (push b 1, a)", aliases, Flaw::UsedAgain),
        ("let (b, _) = f a a in (push a 1, b)", aliases, Flaw::UsedAgain),
        ("let (b, _) = f a a in push b 1", repeats, Flaw::WritesRepeated),
        ("let (b, c) = f a a in (push b 1, c)", overlaps, Flaw::UsedAgain),
    ] {
        assert_eq!(with_changed(&format!("{f}{body}"), change), Err(flaw), "{body}");
    }
}
