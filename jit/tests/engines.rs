//! The bytecode and the machine code, side by side, with the optimiser on and off and the heap under stress.

use strc_frontend::{Compiled, Source};
use strc_host::{Signature, parse_argument, print_result};
use strc_jit::Jit;
use strc_optimiser::{Module, Options};
use strc_runtime::{Interrupt, Limits, Outcome, Stop};
use strc_vm::Bytecode;

const ROOMY: Limits = Limits { steps: u64::MAX, nodes: u64::MAX, memory: 1 << 28, interrupt: Interrupt::NEVER };

fn check(text: &str) -> Compiled {
    let source = Source { name: "test".into(), text: text.into() };
    strc_frontend::compile(source, "main", &|_| Err(String::new())).unwrap_or_else(|it| panic!("{it}"))
}

fn optimised_module(text: &str) -> Module {
    strc_optimiser::compile(check(text).verified.program().unwrap(), &Options::default()).unwrap()
}

struct Engines {
    signature: Signature,
    bytecode: Bytecode,
    jit: Jit,
}

impl Engines {
    fn new(text: &str, options: Options) -> Self {
        let compiled = check(text);
        let program = compiled.verified.program().unwrap();
        let module = strc_optimiser::compile(program, &options).unwrap();
        Self {
            signature: strc_host::signature(program),
            bytecode: Bytecode::new(&module),
            jit: Jit::new(&module).unwrap(),
        }
    }

    /// The printed result and the steps, on which the two must agree.
    fn run(&self, arguments: &[&str], limits: Limits) -> Result<(String, u64), Stop> {
        let parse = |(position, text): (usize, &&str)| {
            parse_argument(&self.signature, &self.signature.parameters[position], text.as_bytes().to_vec(), None)
                .unwrap()
        };
        let arguments: Vec<_> = arguments.iter().enumerate().map(parse).collect();
        let outcome = self.bytecode.run(&arguments, limits.clone());
        assert_eq!(outcome, self.jit.run(&arguments, limits));
        let (Outcome { result, steps }, mut printed) = (outcome?, Vec::new());
        print_result(&self.signature, &result, true, &mut printed).unwrap();
        let sizes: Vec<_> = arguments.iter().map(strc_host::size).collect();
        assert!(self.signature.bound_at(&sizes) >= steps.into());
        Ok((String::from_utf8(printed).unwrap(), steps))
    }
}

fn optimised(text: &str) -> Engines {
    Engines::new(text, Options::default())
}

fn gives(text: &str, runs: &[(&[&str], &str)]) {
    for (optimise, stress) in [(true, false), (true, true), (false, true)] {
        let engines = Engines::new(text, Options { optimise, stress });
        for (arguments, expected) in runs {
            assert_eq!(engines.run(arguments, ROOMY).unwrap().0, *expected, "{arguments:?}, optimise: {optimise}");
        }
    }
}

#[test]
fn operators_are_total_at_the_edges() {
    let all = "[a + b, a - b, a * b, a / b, a % b, shl a b, shr a b, a / -1, a % -1, a / 0, a % 0, a / 8, a % 8]";
    let engines = optimised(&format!("def main (a : Int) (b : Int) : List Int = {all}"));
    let edges =
        [i64::MIN, -(1 << 62) - 1, -(1 << 62), -9, -1, 0, 1, 7, 64, 1 << 31, (1 << 31) + 1, 1 << 32, 1 << 62, i64::MAX];
    for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
        let (quotient, remainder) = if b == 0 { (0, a) } else { (a.wrapping_div(b), a.wrapping_rem(b)) };
        let (sum, difference, product) = (a.wrapping_add(b), a.wrapping_sub(b), a.wrapping_mul(b));
        let (left, right) = (a << (b & 63), (a as u64 >> (b & 63)) as i64);
        let expected =
            [sum, difference, product, quotient, remainder, left, right, a.wrapping_neg(), 0, 0, a, a / 8, a % 8];
        assert_eq!(engines.run(&[&a.to_string(), &b.to_string()], ROOMY).unwrap().0, format!("{expected:?}"));
    }
}

#[test]
fn integers_too_large_to_be_immediate_live_in_cells() {
    let text = r"import std.list
import std.seq
def main (xs : Seq Int) : (List Int, List Int) = copy (length xs) (list.map (length xs) (\x. x * 2) (xs Cons Nil))";
    let doubled = "[4611686018427387904, -4611686018427387904, -2, 2]";
    let input = "2305843009213693952 -2305843009213693952 9223372036854775807 1";
    gives(text, &[(&[input], &format!("({doubled}, {doubled})"))]);
}

#[test]
fn a_shared_list_is_copied_and_not_changed() {
    let text = r"def bump (n : Nat) (by : Int) (xs : List Int) : List Int =
  n (\next xs. match xs with | Nil -> Nil | Cons x xs -> if x > 2 then Cons x xs else Cons (x + by) (next xs) end) (\xs. xs) xs
def main (n : Nat) (xs : Seq Int) : (List Int, List Int, List Int) =
  let shared = xs Cons Nil in (bump n 10 shared, bump n 20 shared, shared)";
    gives(text, &[(&["9", "1 2 3 1"], "([11, 12, 3, 1], [21, 22, 3, 1], [1, 2, 3, 1])")]);
}

#[test]
fn a_constant_is_the_same_on_every_turn() {
    let text = r"def main (n : Nat) : List (List Int) =
  n (\next i. Cons (match [1, 2] with | Nil -> Nil | Cons x xs -> Cons (x + i) xs end) (next (i + 1))) (\_. Nil) 0";
    gives(text, &[(&["3"], "[[1, 2], [2, 2], [3, 2]]")]);
}

#[test]
fn closures_take_too_few_and_too_many_arguments() {
    let text = r"data Held = Held (Int -o Int -o Int -o Int -o Int -o Int -o Int -o Int -o Int)
def choose (n : Nat) : Held =
  n (\_. Held (\a. if a > 0 then \b c d e f g h. a + b + h else \b c. let k = b / c in \d e f g h. k * h))
    (Held (\a b c d e f g h. a - b - c - d - e - f - g - h))
def main (n : Nat) (k : Int) : (Int, Int) =
  let partial = match choose n with | Held f -> f k 20 4 end in (partial 1 1 1 1 2, partial 0 0 0 0 3)";
    gives(text, &[(&["0", "100"], "(70, 73)"), (&["1", "100"], "(122, 123)"), (&["1", "0"], "(10, 15)")]);
}

#[test]
fn arguments_and_results_may_be_sequences_of_data() {
    let text = r"data Shape = Dot | Line Int | Both Bool Int | Gap
def turn (shape : Shape) : Shape = match shape with | Line k -> Both True k | Gap -> Dot | _ -> shape end
def main (first : Shape) (shapes : Seq Shape) : Seq Shape = \put rest. put first (shapes (\it. put (turn it)) rest)";
    let expected = "[Line 1, Dot, Both True 9223372036854775807, Both False 3, Dot]";
    gives(text, &[(&["Line 1", "[Dot, Line 9223372036854775807, Both False 3, Gap]"], expected)]);
}

#[test]
fn a_loop_may_return_more_values_than_there_are_registers() {
    let text = r"def main (n : Nat) : Int =
  let (a, b, c, d, e, f, g, h, i, j) = n (\(a, b, c, d, e, f, g, h, i, j). (b, c, d, e, f, g, h, i, j, a)) (0, 1, 2, 3, 4, 5, 6, 7, 8, 9) in
  ((((((((a * 10 + b) * 10 + c) * 10 + d) * 10 + e) * 10 + f) * 10 + g) * 10 + h) * 10 + i) * 10 + j";
    gives(text, &[(&["13"], "3456789012")]);
}

#[test]
fn a_polymorphic_state_may_be_used_at_another_type_by_the_next_turn() {
    let text = r"def main (w : Word) : Seq Bool = w (\z. z) (\xs put. put (xs (\_ _. True) True)) (\_ z. z)";
    gives(text, &[(&["0b10"], "[True]")]);
}

#[test]
fn a_constant_closure_may_call_a_function_that_is_defined_in_a_thunk() {
    let text = r"type Trit = forall r. r -o r -o r -o r
def main : Nat = let x : Trit = (\a b c. a : Trit) in x (\z. z) (\z. z) ((\g z. g z) (\z. z))";
    gives(text, &[(&[], "1")]);
}

#[test]
fn a_loop_that_does_not_go_on_stops_there() {
    let engines =
        optimised(r"def main (n : Nat) : Int = n (\next i. if i == 3 then i else 1 - next (i + 1)) (\_. 0) 0");
    let (result, steps) = engines.run(&["18446744073709551615"], ROOMY).unwrap();
    assert!(result == "-2" && steps < 40, "{result} in {steps} steps");
}

#[test]
fn state_and_streams_take_no_memory() {
    let tight = Limits { memory: 64 << 10, ..ROOMY };
    let pairs = r"type Pair a b = forall r. (a -o b -o r) -o r
def step (p : Pair Int Int) : Pair Int Int = p (\a b k. k (b % 1000) (a + b))
def main (n : Nat) : Int = n step (\k. k 0 0) (\a b. a + b)";
    let sum =
        r"def main (n : Nat) : Int = n (\next i. if i % 2 == 0 then next (i + 1) else 1 + next (i + 1)) (\_. 0) 0";
    let cells = r"def main (n : Nat) : List Int = n (\xs. match xs with | Nil -> [1, 2] | Cons _ xs -> xs end) Nil";
    for (text, expected) in [(pairs, "0"), (sum, "150000"), (cells, "[]"), (r"def main (n : Nat) : Nat = n", "300000")]
    {
        assert_eq!(optimised(text).run(&["300000"], tight.clone()).map(|it| it.0).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn thunks_do_not_pile_up_inside_the_state() {
    let church_field = r"type Option a = forall r. r -o (a -o r) -o r
def some (x : a) : Option a = \_ k. k x
def main (n : Nat) : Int = n (\(o : Option Int). o (some 1) (\x. some (x + 1))) (\none _. none) 0 (\x. x)";
    let closure = r"def main (n : Nat) : Int = n (\next f. let v = f 1 in next (\x. x + v)) (\f. f 0) (\x. x)";
    let closure_in_data = r"data Box = Empty | Box (Int -o Int)
def step (b : Box) : Box = match b with | Empty -> Empty | Box f -> let v = f 1 in Box (\x. x + v) end
def main (n : Nat) : Int = match n step (Box (\x. x)) with | Empty -> 0 | Box f -> f 0 end";
    for text in [church_field, closure, closure_in_data] {
        let run = optimised(text).run(&["300000"], Limits { memory: 64 << 10, ..ROOMY });
        assert_eq!(run.map(|it| it.0).as_deref(), Ok("300000"), "{text}");
    }
}

#[test]
fn a_long_list_keeps_its_items_when_its_cells_change_places() {
    // Every third is too large to be immediate.
    let mut items: Vec<i64> = (0..6_000).map(|i| (i * 7919 % 6007) << if i % 3 == 0 { 50 } else { 0 }).collect();
    let input = format!("{items:?}");
    items.sort();
    gives(include_str!("../../examples/merge_sort.str"), &[(&[&input], &format!("{items:?}"))]);
}

const DEEP: &str = r"def main (n : Nat) : Int = n (\next i. i - next (i + 1)) (\_. 0) 1";

#[test]
fn recursion_and_freeing_go_deeper_than_any_native_stack() {
    let dropped = r"def main (n : Nat) : Int = match n (\xs. Cons 1 xs) Nil with | Nil -> 0 | Cons x _ -> x end";
    let run = move || {
        assert_eq!(optimised(DEEP).run(&["300001"], ROOMY).unwrap().0, "150001");
        assert_eq!(optimised(dropped).run(&["300000"], ROOMY).unwrap().0, "1");
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn the_stack_the_heap_and_the_result_all_count_as_memory() {
    let hoard = r"def main (n : Nat) : List Int = n (Cons 1) Nil";
    let stream = r"def main (n : Nat) : Word = \f0 f1. n f1";
    for text in [DEEP, hoard, stream] {
        assert_eq!(optimised(text).run(&["1000000000000"], Limits { memory: 1 << 20, ..ROOMY }), Err(Stop::Memory));
    }
}

#[test]
fn the_limits_on_steps_and_nodes_are_exact() {
    let engines = optimised(r"def main (n : Nat) : List Int = n (\next i. Cons i (next (i + 1))) (\_. Nil) 0");
    let (_, steps) = engines.run(&["100"], ROOMY).unwrap();
    assert!(engines.run(&["100"], Limits { steps, nodes: 201, ..ROOMY }).is_ok());
    assert_eq!(engines.run(&["100"], Limits { steps: steps - 1, ..ROOMY }), Err(Stop::Steps));
    assert_eq!(engines.run(&["100"], Limits { nodes: 200, ..ROOMY }), Err(Stop::Nodes));
}

#[test]
fn a_program_whose_inlining_explodes_compiles_and_is_stopped() {
    let doubling: String = (0..80).map(|i| format!("def f{} (x : Int) : Int = f{i} (f{i} x)\n", i + 1)).collect();
    let engines = optimised(&format!("def f0 (x : Int) : Int = x * x + 1\n{doubling}def main = f80"));
    assert_eq!(engines.run(&["1"], Limits { steps: 100_000, ..ROOMY }), Err(Stop::Steps));
}

#[test]
fn deep_terms_compile_on_a_small_stack() {
    let text = format!(
        "def main (k : Int) : Int = {}-1",
        (0..1500).map(|i| format!("if k == {i} then k * 2 else ")).collect::<String>()
    );
    let run = move || assert_eq!(optimised(&text).run(&["1499"], ROOMY).unwrap().0, "2998");
    std::thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn code_is_made_where_the_free_pages_lie_far_apart() {
    let map = |bytes| memmap2::MmapOptions::new().len(bytes).no_reserve_swap().map_anon().ok();
    let (mut kept, mut gaps) = (Vec::new(), Vec::new());
    for wall in (0..4).filter_map(|_| map(3 << 30)) {
        // Linux fills the highest gap first, so the first page that lies below the wall is next to it.
        for page in (0..100_000).filter_map(|_| map(4 << 10)) {
            if page.as_ptr() < wall.as_ptr() {
                gaps.push(page);
                break;
            }
            kept.push(page);
        }
        kept.push(wall);
    }
    drop(gaps);
    let engines = optimised(include_str!("../../examples/pure/add.str"));
    assert_eq!(engines.run(&["0b11", "0b1"], ROOMY).unwrap().0.trim_start_matches(['0', 'b']), "100");
}

#[test]
fn one_program_runs_on_many_threads() {
    let engines =
        optimised(r"def main (n : Nat) : List Int = n (\xs. match xs with | Nil -> [1, 2] | Cons _ xs -> xs end) Nil");
    std::thread::scope(|scope| {
        for (turns, expected) in [("3000", "[]"), ("3001", "[1, 2]"), ("3002", "[2]")] {
            let engines = &engines;
            scope.spawn(move || assert_eq!(engines.run(&[turns], ROOMY).unwrap().0, expected));
        }
    });
}

/// `f0`, `f1` and so on, and a `main` that adds them up.
fn sum_of_calls(count: i64, parameter: &str, body: impl Fn(i64) -> String) -> String {
    let definitions: String = (0..count).map(|i| format!("def f{i} (x : {parameter}) : Int = {}\n", body(i))).collect();
    let calls: Vec<_> = (0..count).map(|i| format!("f{i} x")).collect();
    format!("{definitions}def main (x : {parameter}) : Int = {}", calls.join(" + "))
}

#[test]
fn a_function_that_is_too_long_to_inline_into_makes_no_unknown_calls() {
    let folds = sum_of_calls(3_000, "Nat", |i| format!(r"x (\sum. sum + {i}) 0"));
    assert!(!optimised_module(&folds).to_string().contains("apply"));
    assert_eq!(optimised(&folds).run(&["2"], ROOMY).unwrap().0, (3_000 * 2_999).to_string());

    let products = sum_of_calls(6_000, "Int", |i| format!("x * x + {i}"));
    assert_eq!(optimised_module(&products).functions.len(), 2);
    assert_eq!(optimised(&products).run(&["0"], ROOMY).unwrap().0, (3_000 * 5_999).to_string());
}

#[test]
fn a_sum_of_thousands_of_calls_is_right_with_no_optimiser() {
    let engines = Engines::new(
        &sum_of_calls(1_500, "Int", |i| format!("x * {i}")),
        Options { optimise: false, ..Options::default() },
    );
    assert_eq!(engines.run(&["2"], ROOMY).unwrap().0, (1_500 * 1_499).to_string());
}

/// The branches between its terms make it a function that Cranelift's optimiser is not given.
#[test]
fn a_sum_across_thousands_of_branches_is_right() {
    let engines = optimised(&sum_of_calls(1_500, "Int", |i| format!("if x < 0 then 0 else {} / x", 2 * i)));
    assert_eq!(engines.run(&["2"], ROOMY).unwrap().0, (750 * 1_499).to_string());
    assert_eq!(engines.run(&["-1"], ROOMY).unwrap().0, "0");
}

#[test]
fn the_limit_on_steps_stops_a_recursion_on_its_way_back() {
    let (cells, ends) = ("Cons k (".repeat(200), ")".repeat(200));
    let engines = optimised(&format!(
        r"def main (n : Nat) : (Int, List Int) =
  n (\rest i. let (k, xs) = rest (i + 1) in if k < 0 then (0, xs) else (k + i % 2, {cells}xs{ends})) (\i. (i, Nil)) 0"
    ));
    assert_eq!(engines.run(&["2000"], Limits { steps: 20_000, memory: 2 << 20, ..ROOMY }), Err(Stop::Steps));
}

/// A count takes half a minute to fill, so this starts it nearly full.
#[test]
fn a_full_count_stops_the_run() {
    use strc_optimiser::low::{Class, Instruction, Operand, Operation, Value};

    let text = "data Box = Z | S Int\ndef main (b : Box) (n : Nat) : List Box = n (Cons b) Nil";
    let compiled = check(text);
    let (signature, mut module) = (strc_host::signature(compiled.verified.program().unwrap()), optimised_module(text));
    for function in &mut module.functions {
        for block in &mut function.blocks {
            let is_argument = |it: &Instruction| it.operation == Operation::Item(strc_optimiser::low::Item::Value);
            let Some(at) = block.instructions.iter().position(is_argument) else { continue };
            function.classes.extend([Class::Raw; 2]);
            let [old, new] = [2, 1].map(|back| Value((function.classes.len() - back) as u32));
            let cell = Operand::from(block.instructions[at].targets[0]);
            let nearly_all = Operand::Constant(i64::from(u32::MAX) - 5);
            let raise: [(&[Value], _, &[Operand]); 3] = [
                (&[old], Operation::Load(0), &[cell]),
                (&[new], Operation::Binary(strc_optimiser::Operator::Or), &[old.into(), nearly_all]),
                (&[], Operation::Store(0), &[cell, new.into()]),
            ];
            let raise =
                raise.map(|(to, operation, from)| Instruction { targets: to.into(), operation, operands: from.into() });
            block.instructions.splice(at + 1..at + 1, raise);
        }
    }
    let engines = Engines { signature, bytecode: Bytecode::new(&module), jit: Jit::new(&module).unwrap() };
    assert_eq!(engines.run(&["S 5", "2"], ROOMY).unwrap().0, "[S 5, S 5]");
    assert_eq!(engines.run(&["S 5", "6"], ROOMY), Err(Stop::References));
}

#[test]
fn a_value_that_is_deep_on_both_sides_is_freed_whole() {
    let text = r"data Tree = Leaf | Node Tree Int Tree Tree
def main (n : Nat) : Int =
  match n (\t. let twig = Node Leaf 1 Leaf Leaf in Node t 2 twig twig) Leaf with | Leaf -> 0 | Node _ k _ _ -> k end";
    gives(text, &[(&["5000"], "2")]);
}
