//! Written programs: what each pass must keep, and the limits of a run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use strc_frontend::Source;
use strc_kernel::sized::Core;
use strc_optimiser::Options;
use strc_optimiser::low::{Instruction, Operation};
use strc_runtime::{Flat, Interrupt, Limits, Outcome, Packed, Service, Stop};
use strc_sizes::reference::Value;

use crate::oracle::{Engines, ROOMY, agree, pack};

pub fn core(text: &str) -> Core {
    let source = Source { name: "test".into(), text: text.into() };
    let mut core =
        strc_frontend::sized::core_of(source, "main", &|_| Err(String::new())).unwrap_or_else(|it| panic!("{it}"));
    strc_sizes::copies::insert(&mut core).unwrap();
    core
}

pub fn list(items: &[i64]) -> Value {
    Value::list(items.iter().copied().map(Value::Integer).collect())
}

/// What a program of one list gives on each, or `failed`.
fn results(text: &str, lists: &[&[i64]]) -> Vec<String> {
    let (core, runs): (_, Vec<_>) = (core(text), lists.iter().map(|items| vec![list(items)]).collect());
    let show = |value: Value| value.show(&core, core.function(core.entry.function).result);
    agree(&core, &runs, 1_000_000).into_iter().map(|it| it.result.map_or("failed".into(), show)).collect()
}

/// How many instructions of the optimised program pass the test.
fn count(text: &str, test: impl Fn(Operation) -> bool) -> usize {
    let module = strc_optimiser::sized::compile(&core(text), &Options::default()).unwrap();
    let instructions = module.functions.iter().flat_map(|it| &it.blocks).flat_map(|it| &it.instructions);
    instructions.filter(|Instruction { operation, .. }| test(*operation)).count()
}

fn allocates(operation: Operation) -> bool {
    matches!(operation, Operation::Construct(_))
}

/// How a program of one `Int` ends, on both engines.
fn ends(text: &str, optimise: bool, n: i64, limits: Limits) -> Result<Vec<i64>, Stop> {
    let core = core(text);
    let [vm, jit] =
        Engines::new(&core, Options { optimise, stress: false }).run(&pack(&core, &[Value::Integer(n)]), &limits);
    assert_eq!(vm, jit);
    vm.map(|Outcome { result, .. }| if let Packed::Flat(Flat { words, .. }) = result { words } else { Vec::new() })
}

const SMALL: Limits = Limits { steps: u64::MAX, nodes: u64::MAX, memory: 1 << 20, interrupt: Interrupt::NEVER };

#[test]
fn sorts_build_their_lists_in_the_cells_that_they_are_given() {
    for text in
        [include_str!("../../../examples/sized/merge_sort.str"), include_str!("../../../examples/sized/quicksort.str")]
    {
        assert_eq!(results(text, &[&[], &[3, 1, 2, 1, 9, -4]]), ["[]", "[-4, 1, 1, 2, 3, 9]"]);
        assert_eq!(count(text, allocates), 0);
    }
}

#[test]
fn a_pipeline_builds_no_list_and_pays_for_what_it_does_not_read() {
    let text = r"import base.list
        def main (xs : List Int) : (Int, Bool) =
          (zip xs xs |> filter (\(a, _). a > 0) |> map (\(a, b). a * b) |> sum, map (\x. x + 1) xs |> any (\x. x == 3))";
    assert_eq!(results(text, &[&[], &[2, -1, 3, 4]]), ["(0, False)", "(29, True)"]);
    assert_eq!(count(text, allocates), 0);
}

#[test]
fn a_failure_keeps_its_turn_in_a_pipeline_and_under_constructors() {
    let text = r#"import base.list
        def main (xs : List Int) : List Int =
          xs |> map (\x. if x == 1 then fail "first" else x) |> map (\x. if x == 2 then fail "second" else x)"#;
    assert_eq!(results(text, &[&[0, 2, 5, 1], &[0, 0, 2], &[4, 5]]), ["failed", "failed", "[4, 5]"]);
    let unused = r#"def check xs = match xs with | [] -> 0 | x :: rest -> let _ = check rest in if x < 0 then fail "below" else 0 end
        def main (xs : List Int) : Int = let _ = check xs in 7"#;
    assert_eq!(results(unused, &[&[1, -1, 2], &[1]]), ["failed", "7"]);
}

#[test]
fn a_list_that_is_needed_again_is_walked_with_no_counts() {
    let text = r"import base.list
        def main (xs : List Int) : (Int, List Int) = (fold (\total x. total + x * length xs) 0 xs, xs)";
    assert_eq!(results(text, &[&[1, 2, 3]]), ["(18, [1, 2, 3])"]);
    let text = r"import base.list
        def main (xs : List Int) : (Int, List Int) = (sum xs * length xs, xs)";
    assert_eq!(count(text, |it| it == Operation::Duplicate), 0);
}

#[test]
fn both_branches_of_a_recursion_borrow_their_scope() {
    let text = r"def find xs k = match xs with | [] -> 0 | x :: rest -> if k == 0 then x else find rest (k - 1) end
        def walk scope k = if k <= 1 then find scope k else band (walk scope (k - 1) + walk scope (k - 2)) 0xff
        def main (xs : List Int) : Int = walk xs 5";
    assert_eq!(results(text, &[&[], &[1, 10]]), ["0", "53"]);
    assert_eq!(count(text, |operation| matches!(operation, Operation::Release(_) | Operation::Duplicate)), 0);
}

#[test]
fn a_recursion_that_replaces_its_list_keeps_only_the_newest() {
    let text = r"import base.list
        def walk xs k = if k <= 0 then length xs
          else if k % 3 == 0 then walk xs (k - 1) / 1
          else if k % 3 == 1 then 1 - walk xs (k - 1)
          else walk (map (\x. band (x + 1) 255) xs) (k - 1) / (0 - 1)
        def main (n : Int) : Int = walk (range 0 10000) n";
    assert_eq!(ends(text, true, 60, SMALL), Ok(vec![9980]));
}

#[test]
fn an_item_outlives_its_place_in_an_array_that_something_still_holds() {
    let text = r"import base.array
        import base.list
        data Box = Empty | Box (Array (List Int)) Int Box
        def label box = match box with | Empty -> 0 | Box _ n rest -> n + label rest end
        def clear box = match box with
          | Empty -> 0
          | Box a _ _ -> let old = get a 0 in let a = set a 0 [] in array.size a + sum old + label box
          end
        def main (xs : List Int) : Int = clear (Box (push array.empty xs) 100 Empty)";
    assert_eq!(results(text, &[&[1, 2, 3]]), ["107"]);
}

#[test]
fn a_slice_keeps_the_text_that_it_was_cut_from() {
    let text = r#"import base.list
        import base.text
        def main (xs : List Int) : List Text = map (\x. slice (text.append "ab" "cd") x (x + 2)) xs"#;
    assert_eq!(results(text, &[&[0, 2], &[3]]), [r#"["ab", "cd"]"#, "failed"]);
}

#[test]
fn an_array_that_only_becomes_a_text_holds_bytes() {
    let text = |also: &str| {
        format!(
            r#"import base.array
            import base.list
            import base.text
            def main (xs : List Int) : (List Int, List Int, Int) =
              let bytes = fold array.push (array.make 2 321) xs in
              let before = text.from_array bytes in
              (text.to_bytes before, text.to_bytes (text.from_array (array.set bytes 0 7)), {also})"#
        )
    };
    let widens = |operation| operation == Operation::Serve(Service::LowBytes);
    assert_eq!(results(&text("0"), &[&[-1, 256]]), ["([65, 65, 255, 0], [7, 65, 255, 0], 0)"]);
    assert_eq!(count(&text("0"), widens), 0);
    assert_eq!(results(&text("array.get bytes 1"), &[&[-1]]), ["([65, 65, 255], [7, 65, 255], 321)"]);
    assert_ne!(count(&text("array.get bytes 1"), widens), 0);
}

#[test]
fn a_test_of_divisibility_holds_at_the_edges() {
    for divisor in [2, 3, 6, 7, 8, 1000, 1 << 62, 3 << 61, i64::MAX] {
        let ends = [0, divisor, i64::MAX / divisor * divisor, i64::MIN / divisor * divisor, i64::MAX, -divisor];
        let items: Vec<_> = ends.iter().flat_map(|end| (-8..=8).map(|step| end.wrapping_add(step))).collect();
        let text =
            format!(r"import base.list def main (xs : List Int) : List Int = filter (\x. x % {divisor} == 0) xs");
        let multiples: Vec<_> = items.iter().filter(|item| *item % divisor == 0).collect();
        assert_eq!(results(&text, &[&items]), [format!("{multiples:?}")]);
    }
}

#[test]
fn the_benchmarks_agree_on_small_inputs() {
    let sized = [
        (include_str!("../../../benches/sized/red_black.str"), 60),
        (include_str!("../../../benches/sized/trie.str"), 40),
        (include_str!("../../../benches/sized/leftist_heap.str"), 60),
        (include_str!("../../../benches/sized/life.str"), 5),
        (include_str!("../../../benches/sized/evaluator.str"), 2),
        (include_str!("../../../benches/sized/comprehension.str"), 12),
        (include_str!("../../../benches/garbage/trees.str"), 2),
        (include_str!("../../../benches/garbage/derivative.str"), 3),
        (include_str!("../../../benches/garbage/versions.str"), 40),
        (include_str!("../../../benches/garbage/vectors.str"), 9),
        (include_str!("../../../benches/garbage/labels.str"), 120),
        (include_str!("../../../benches/garbage/short_lists.str"), 9),
    ];
    for (text, n) in sized {
        assert!(agree(&core(text), &[vec![Value::Integer(n)]], 1_000_000)[0].result.is_ok());
    }
}

#[test]
fn long_lists_keep_their_items_when_they_change_cells() {
    let items: Vec<_> = (0..3_000).map(|index| index * 7919 % 2003).collect();
    let (mut sorted, arguments) = (items.clone(), Flat { words: [&[3_000], &items[..]].concat(), texts: Vec::new() });
    sorted.sort_unstable();
    sorted.insert(0, 3_000);
    let pairs = r"import base.list
        def main (xs : List Int) : List Int =
          let (low, high) = partition (\(x, _). x < 1000) (map (\x. (x, [x])) xs) in
          append (concat_map (\(_, xs). xs) low) (map (\(x, _). x) high) |> sort (<=)";
    let sorts = [
        include_str!("../../../examples/sized/merge_sort.str"),
        include_str!("../../../examples/sized/quicksort.str"),
        pairs,
    ];
    for (text, stress) in sorts.into_iter().flat_map(|text| [(text, false), (text, true)]) {
        for outcome in Engines::new(&core(text), Options { optimise: true, stress })
            .run(&[Packed::Flat(arguments.clone())], &ROOMY)
        {
            assert_eq!(outcome.unwrap().result, Packed::Flat(Flat { words: sorted.clone(), texts: Vec::new() }));
        }
    }
}

#[test]
fn a_search_agrees_on_both_sides_of_the_size_where_it_keeps_its_branch() {
    let text = "import base.array
        def search a key low high =
          if low >= high then low
          else let middle = (low + high) / 2 in
               if get a middle < key then search a key (middle + 1) high else search a key low middle
        def main (n : Int) : Int = search (set (make n 0) (n - 1) 5) 3 0 n";
    for (n, outcome) in [1_000, 140_000].map(|n| (n, agree(&core(text), &[vec![Value::Integer(n)]], 1_000_000))) {
        assert_eq!(outcome[0].result, Ok(Value::Integer(n - 1)));
    }
}

#[test]
fn tail_calls_take_no_stack() {
    let text = "def even n acc = if n == 0 then acc else if n % 7 == 0 then even (n - 1) acc else odd (n - 1) (acc + 1) 2
        def odd n acc k = if n == 0 then acc else if n % 5 == 0 then odd (n - 1) acc k else if n == 3 then 1 + even 0 acc else even (n - 1) acc
        def main (n : Int) : Int = if even n 0 > 0 then 1 else 0";
    for optimise in [false, true] {
        assert_eq!(ends(text, optimise, 1_000_000, SMALL), Ok(vec![1]));
    }
}

#[test]
fn deep_recursion_stays_within_the_memory() {
    let text = "def down n = if n <= 0 then 0 else n - down (n - 1) def main (n : Int) : Int = down n";
    assert_eq!(ends(text, true, 1_000_000, ROOMY), Ok(vec![500_000]));
    assert_eq!(ends(text, true, 1_000_000, SMALL), Err(Stop::Memory));
    let growing = "import base.array def fill a n = if n <= 0 then size a else fill (push a n) (n - 1) def main (n : Int) : Int = fill empty n";
    assert_eq!(ends(growing, true, 120_000, SMALL), Ok(vec![120_000]));
    assert_eq!(ends(growing, true, 140_000, SMALL), Err(Stop::Memory));
}

#[test]
fn a_deep_value_is_written_and_freed_with_no_recursion() {
    let text = "import base.array
        data Nest = Nest (Array Nest) Int
        def wrap nest n = if n <= 0 then nest else wrap (Nest (push empty nest) n) (n - 1)
        def main (n : Int) : Nest = let Nest _ k = wrap (Nest empty 0) n in wrap (Nest empty k) n";
    assert_eq!(ends(text, true, 200_000, ROOMY).map(|words| words.len()), Ok(600_003));
}

#[test]
fn freeing_takes_no_stack_that_is_not_paid_for_and_leaves_nothing() {
    // Both fields of each node die with it, and the first is the deep one. The stack has 8 MiB to spare.
    let comb = "data Tree = Leaf | Node Tree Tree
        def comb tree n = if n <= 0 then tree else comb (Node tree (Node Leaf Leaf)) (n - 1)
        def top tree = match tree with | Node (Node _ _) _ -> 1 | _ -> 0 end
        def main (n : Int) : Int = top (comb Leaf n) + top (comb Leaf n)";
    assert_eq!(ends(comb, true, 300_000, Limits { memory: 15 << 20, ..SMALL }), Ok(vec![2]));

    let arrays = r#"import base.array
        import base.text
        def sizes k = array.size (array.make k k) + text.size (text.repeat k "abcdefg")
        def main (n : Int) : Int = let rec go i sum = if i >= n then sum else go (i + 1) (sum + sizes (i % 100)) in go 0 0"#;
    assert_eq!(ends(arrays, true, 30_000, Limits { memory: 1 << 17, ..SMALL }), Ok(vec![8 * 4950 * 300]));
}

#[test]
fn steps_are_taken_before_the_work_and_on_the_way_back() {
    let make = "import base.array def main (n : Int) : Int = get (make n 1) 0";
    assert_eq!(ends(make, true, i64::MAX, Limits { steps: 1_000, ..SMALL }), Err(Stop::Steps));
    assert_eq!(ends(make, true, 1 << 40, SMALL), Err(Stop::Memory));
    // Only the way back allocates, and it would pass the memory.
    let back = "def down n = if n <= 0 then [] else match down (n - 1) with
          | [] -> [(n, n, n, n, n, n, n, n)]
          | x :: rest -> x :: x :: x :: x :: x :: x :: x :: x :: rest
          end
        def main (n : Int) : Int = match down n with | [] -> 0 | _ -> 1 end";
    assert_eq!(ends(back, true, 4_000, SMALL), Err(Stop::Memory));
    assert_eq!(ends(back, true, 4_000, Limits { steps: 13_000, ..SMALL }), Err(Stop::Steps));
}

#[test]
fn a_cell_is_reused_just_after_a_loop_that_built_a_list() {
    let text = "def join xs ys = match xs with | [] -> ys | x :: rest -> x :: join rest ys end
        def first n xs =
          if n <= 0 then xs else match xs with | [] -> [] | _ :: rest -> let _ = join rest rest in second n xs end
        def second n xs = match xs with
          | [] -> []
          | x :: rest -> let ys = first (n - 1) (x + 1 :: rest) in if n > 5 then [] else ys
          end
        def main (xs : List Int) : List Int = first 2 xs";
    assert_eq!(results(text, &[&[], &[1, 2, 3]]), ["[]", "[3, 2, 3]"]);
}

#[test]
fn a_loop_after_a_recursive_call_keeps_its_turn_and_its_limit() {
    let source = "def spin k = if k == 1 then 3 else spin 0
        def down n = if n == 0 then 1 else if n < 0 then fail \"negative\" else let _ = down (n - 2) in spin 0
        def main (n : Int) : Int = down n";
    let few = Limits { steps: 1_000, ..SMALL };
    assert_eq!(ends(source, true, 4, few.clone()), Err(Stop::Steps));
    assert!(matches!(ends(source, true, 3, few), Err(Stop::Failed(failed)) if failed.message == b"negative"));
}

#[test]
fn a_run_is_stopped_from_another_thread_or_by_a_deadline() {
    let spin = "def spin n k = if n <= 0 then k else spin (n - 1) (k * 3 + 1) def main (n : Int) : Int = spin n 0";
    let deadline =
        |wait| Limits { interrupt: Interrupt { cancelled: None, deadline: Some(Instant::now() + wait) }, ..ROOMY };
    assert_eq!(ends(spin, true, 1_000_000, deadline(Duration::from_secs(3600))), ends(spin, true, 1_000_000, ROOMY));
    let (core, flag) = (core(spin), Arc::new(AtomicBool::new(false)));
    let (engines, arguments) = (Engines::new(&core, Options::default()), pack(&core, &[Value::Integer(i64::MAX)]));
    for engine in 0..2 {
        assert_eq!(engines.run_on(engine, &arguments, deadline(Duration::from_millis(20))), Err(Stop::Deadline));
        flag.store(false, Ordering::Relaxed);
        std::thread::scope(|scope| {
            let interrupt = Interrupt { cancelled: Some(flag.clone()), deadline: None };
            let run = scope.spawn(|| engines.run_on(engine, &arguments, Limits { interrupt, ..ROOMY }));
            std::thread::sleep(Duration::from_millis(20));
            flag.store(true, Ordering::Relaxed);
            assert_eq!(run.join().unwrap(), Err(Stop::Cancelled));
        });
    }
}
