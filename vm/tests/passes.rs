//! Each pass, on a program that shows what it is for: the code before, the code after, and the result.

use strc_frontend::Source;
use strc_host::{parse_argument, print_result};
use strc_optimiser::Options;
use strc_runtime::{Limits, Packed};
use strc_vm::Bytecode;

/// Snapshots the first change that `pass` makes, and checks the result with the optimiser on and off.
fn shows(name: &str, pass: &str, text: &str, arguments: &[&str], expected: &str) {
    let source = Source { name: name.into(), text: text.into() };
    let compiled = strc_frontend::compile(source, "main", &|_| Err(String::new())).unwrap_or_else(|it| panic!("{it}"));
    let program = compiled.verified.program().unwrap();
    let signature = strc_host::signature(program);
    let parse = |(position, text): (usize, &&str)| {
        parse_argument(&signature, &signature.parameters[position], text.as_bytes().to_vec(), None).unwrap()
    };
    let arguments: Vec<Packed> = arguments.iter().enumerate().map(parse).collect();

    let mut stages = Vec::<(String, String)>::new();
    for optimise in [false, true] {
        stages.clear();
        let observe = &mut |pass: &str, code: &dyn std::fmt::Display| stages.push((pass.into(), code.to_string()));
        let module = strc_optimiser::compile_observed(program, &Options { optimise, stress: true }, observe).unwrap();
        let outcome = Bytecode::new(&module).run(
            &arguments,
            Limits { steps: 1 << 20, nodes: 1 << 20, memory: 1 << 24, interrupt: strc_runtime::Interrupt::NEVER },
        );
        let mut printed = Vec::new();
        print_result(&signature, &outcome.unwrap().result, true, &mut printed).unwrap();
        assert_eq!(String::from_utf8(printed).unwrap(), expected);
    }
    let change = stages.windows(2).find(|pair| pair[1].0 == pass && pair[0].1 != pair[1].1);
    let [(_, before), (_, after)] = change.unwrap_or_else(|| panic!("{pass} changed nothing")) else { unreachable!() };
    let listing = format!("{text}\n\nBEFORE\n{}\n\nAFTER\n{}", only_in(before, after), only_in(after, before));
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, listing);
    });
}

/// The functions of one listing that the other does not have.
fn only_in(listing: &str, other: &str) -> String {
    let others: Vec<_> = other.split("\n\n").map(str::trim_end).collect();
    listing.split("\n\n").map(str::trim_end).filter(|it| !others.contains(it)).collect::<Vec<_>>().join("\n\n")
}

macro_rules! cases {
    ($($name:ident: $pass:literal, $text:expr, $arguments:expr => $expected:literal;)*) => {
        $(#[test]
        fn $name() {
            shows(stringify!($name), $pass, $text, &$arguments, $expected);
        })*
    };
}

const SUM: &str = r"def main (xs : Seq Int) : Int = xs (\x next total. next (total + x)) (\total. total) 0";

const MERGE: &str = r"def main (n : Nat) (a : Seq Int) (b : Seq Int) : List Int =
  n (\merge xs ys. match xs with | Nil -> ys | Cons x xs -> match ys with | Nil -> Cons x xs | Cons y ys ->
      if x <= y then Cons x (merge xs (Cons y ys)) else Cons y (merge (Cons x xs) ys) end end)
    (\xs _. xs) (a Cons Nil) (b Cons Nil)";

cases! {
    simplify_inlines_and_keeps_the_steps: "simplify",
        r"def twice (f : Int -o Int) (x : Int) = f (f (x + 0))
def main (k : Int) : Int = let (a, _) = (twice (\x. x * 3) k, 2 + 2) in a", ["5"] => "45";
    simplify_cancels_a_church_pair: "simplify",
        r"type Pair a b = forall r. (a -o b -o r) -o r
def pair : a -o b -o Pair a b = \x y k. k x y
def main (k : Int) : Int = pair k 7 (\a b. a - b)", ["10"] => "3";
    arity_gives_a_loop_its_state: "arity", SUM, ["1 2 3"] => "6";
    invariants_let_a_loop_know_the_function_that_it_hands_on: "invariants",
        r"def main (n : Nat) : Int = n (\next finish k. next finish (k + 2)) (\finish k. finish k) (\k. k * k) 0", ["3"] => "36";
    strictness_evaluates_the_state: "strictness", SUM, ["1 2 3"] => "6";
    reverse_runs_a_total_fold_from_the_end: "reverse",
        r"def main (xs : Seq Int) : Int = xs (\x rest. x - rest) 0", ["10 4 1"] => "7";
    fuse_removes_an_option: "fuse",
        r"data Option a = None | Some a
def main (k : Int) : Int = match (if k > 0 then Some (k * 2) else None) with | None -> 1 | Some x -> x + 5 end", ["3"] => "11";
    unbox_puts_a_tuple_in_parameters: "unbox",
        r"def main (n : Nat) : Int = let (a, _) = n (\(a, b). (b, a + b)) (0, 1) in a", ["10"] => "55";
    unroll_writes_out_a_short_numeral: "unroll",
        r"def three : Nat = \f x. f (f (f x))
def main (k : Int) : Int = three (\x. x * x) k", ["2"] => "256";
    sink_builds_a_cell_only_where_it_is_returned: "sink",
        r"def main (k : Int) : List Int = let xs = Cons k Nil in if k > 9 then Nil else if k > 5 then xs else Cons 1 xs", ["2"] => "[1, 2]";
    inline_lets_a_closure_make_the_next_in_its_own_cell: "inline",
        r"data Stream = Done | More (Int -o (Int, Stream))
def main (n : Nat) : Int =
  n (\next total s. match s with | Done -> total | More pull -> let (x, rest) = pull 0 in next (total + x) rest end)
    (\total _. total) 0 (n (\next i. More (\_. (i, next (i + 1)))) (\_. Done) 1)", ["4"] => "10";
    unboxing_waits_for_the_branch_that_computes: "unboxing",
        r"def main (n : Nat) (k : Int) : List Int =
  n (\xs. match xs with | Nil -> Nil | Cons x rest -> if k > 0 then Cons (x + k) rest else Cons x (Cons x rest) end)
    [0x7ffffffffffffff0]", ["2", "3"] => "[9223372036854775798]";
    batches_add_up_their_sums_over_bytes_in_one_word: "batches",
        r"def main (text : Bytes) : (Int, Int) =
  text (\c next spaces total. next (if c == ' ' || c >= 9 && c <= 13 then spaces + 1 else spaces) (total + c)) (\spaces total. (spaces, total)) 0 0",
        ["a b c d e f g h i j k l m n o p q r"] => "(17, 2443)";
    batches_of_an_automaton_are_tables: "batches",
        r"def flip (carry : Bool) (bit : Bool) : Bool = if carry then (if bit then False else True) else bit
def main (n : Nat) : (Bool, Bool, Bool, Bool, Bool) =
  n (\(a, b, c, d, e). (flip True a, flip a b, flip (a && b) c, flip (a && b && c) d, flip (a && b && c && d) e))
    (False, False, False, False, False)", ["43"] => "(True, True, False, True, False)";
    batches_of_an_automaton_wait_for_bits: "batches",
        r"def main (n : Nat) (k : Int) : (Int, Int, Int) =
  n (\(a, b, c). (bxor (a * b) (band (1 - c) a), bor (b * c * a) (bxor a c), band (bxor (1 - a) (b * b)) (bor c (1 - b))))
    (k, 1, 0)", ["43", "6"] => "(0, 1, 1)";
    borrow_walks_a_shared_list_without_counts: "borrow",
        r"def main (n : Nat) (xs : Seq Int) : Int =
  let row = xs Cons Nil in
  n (\sum. n (\next sum row. match row with | Nil -> sum | Cons x row -> next (sum + x) row end) (\sum _. sum) sum row) 0",
        ["3", "1 2"] => "9";
    peephole_masks_instead_of_dividing: "peephole",
        r"def main (k : Int) : (Bool, Int) = (k % 8 == 0, band 77 (0 - band k 1))", ["-24"] => "(True, 0)";
    select_replaces_a_branch_and_charges_one_arm: "select",
        r"def main (k : Int) : Int = 1 + (if k < 0 then 0 - k else k)", ["-4"] => "5";
    loops_leave_a_hole_in_a_cell: "loops",
        r"def main (n : Nat) : List Int = n (\next i. Cons i (next (i + 1))) (\_. Nil) 0", ["3"] => "[0, 1, 2]";
    loops_carry_a_total: "loops",
        r"def main (n : Nat) : Int = n (\next i. i * i + next (i + 1)) (\_. 100) 0", ["4"] => "114";
    tabulate_classifies_a_byte_by_a_load: "tabulate",
        r"def main (text : Bytes) : Bytes = \put. text (\c. put (if c >= 'a' && c <= 'z' then c - 32 else c))", ["a-Z"] => "A-Z";
    charges_of_one_price_are_counted_and_paid_once: "charges",
        r"def scale (k : Int) : Int = if k > 9 then k * 3 - 1 else k
def main (k : Int) : Int = 1 + scale (scale k)", ["10"] => "87";
    counts_reuse_the_cells_of_a_list: "counts", MERGE, ["9", "1 4", "2 3"] => "[1, 2, 3, 4]";
    prefetch_asks_for_the_list_that_waits: "prefetch", MERGE, ["9", "1 4", "2 3"] => "[1, 2, 3, 4]";
    locality_reports_a_list_and_its_turns: "locality", MERGE, ["9", "1 4", "2 3"] => "[1, 2, 3, 4]";
    batches_test_no_counter_and_pay_once: "batches",
        r"def main (xs : Seq Int) : Int = xs (\x next k. next (if x > 2 then k + 1 else k)) (\k. k) 0", ["1 2 3 4 5 4 3 2 1 9 9"] => "7";
    turns_of_a_short_loop_are_written_out: "turns",
        r"def main (xs : Seq Int) : Int = xs (\x next total. if x < 0 then 0 else next (3 * total + x)) (\total. total) 0", ["1 2 3 4 5"] => "179";
    ticks_are_paid_once_a_turn: "ticks",
        r"def main (xs : Seq Int) : Int = xs (\x next at. if x == 0 then at else next (at + 1)) (\_. -1) 0", ["5 0"] => "1";
    thread_goes_straight_to_the_next_turn: "thread",
        r"def main (xs : Seq Int) : List Int = xs (\x rest. if x > 0 then Cons x rest else rest) Nil", ["5 0 2"] => "[5, 2]";
    thread_jumps_past_a_condition: "thread",
        r"def main (a : Int) (b : Int) : List Int = if a > 0 && 12 % a == b then [a] else []", ["5", "2"] => "[5]";
}

#[test]
fn outline_moves_a_large_arm_out_of_a_step() {
    let text = format!(
        "def step (k : Int) : Int = if k % 5 != 4 then k + 1 else {}k\ndef main (n : Nat) : Int = n step (step 0)",
        "k * 3 + ".repeat(130)
    );
    let source = Source { name: "outline".into(), text };
    let compiled = strc_frontend::compile(source, "main", &|_| Err(String::new())).unwrap();
    let module = strc_optimiser::compile(compiled.verified.program().unwrap(), &Options::default()).unwrap();
    let outcome = Bytecode::new(&module).run(
        &[Packed::Nat(4)],
        Limits { steps: 1 << 20, nodes: 1, memory: 1 << 20, interrupt: strc_runtime::Interrupt::NEVER },
    );
    assert_eq!(outcome.unwrap().result, Packed::Data(vec![4 * 391]));

    let listing = module.to_string();
    assert_eq!(listing.matches("multiply").count(), 130, "the large arm is not copied");
    let turn = listing.split("\n\n").find(|function| function.contains("notequal r0")).unwrap();
    assert!(turn.contains("remainder") && !turn.contains("multiply"), "the loop has the test and no more:\n{turn}");
}
