//! Loops whose turns run side by side in vectors, against the reference evaluator.

use fastrand::Rng;
use strc_kernel::sized::{Bound, Effort, Norms};
use strc_sizes::reference::Value;

use crate::oracle::agree;
use crate::programs::{core, list};

/// Each has the items as an array `a` of `Int`s, `f` of `Float`s and `b` of `Bool`s, and as a text `t`; `k` is an `Int`.
const SWEPT: &[&str] = &[
    r"array.fold (\sum x. sum + x) k a",
    r"array.fold (\sum x. sum - bxor (shr x 3) (shl k 65)) 0 a",
    r"array.fold (\sum x. if x == k then sum + 1 else sum) 0 a",
    r"array.fold (\sum x. if x < 2.5 then sum + 3 else sum) 0 f",
    r"array.fold (\sum x. if x then sum + 1 else sum) 0 b",
    r"array.to_list (array.map (\x. bxor (x + k) (shr x 3)) a)",
    r"array.to_list (array.map (\x. if x > 7.0 then -x else x * x / 3.0 + 0.5) f)",
    r"array.to_list (array.tabulate (array.size a) (\_. k))",
    r"array.to_list (array.sub a (if array.size a < 3 then 0 else 3) (array.size a))",
    r"let rec go a i = if i >= array.size a then a else go (array.modify a i (\x. x + k)) (i + 1) in array.to_list (go a 0)",
    r"let rec go a i = if i >= array.size a then a else go (if array.get a i == k then array.set a i 0 else a) (i + 1) in
      array.to_list (go a 0)",
    r"let rec go c i = if i >= array.size a then c else go (array.set c (i + 1) (array.get a i)) (i + 1) in
      array.to_list (go (array.make 3000 0) 0)",
    r"array.find_index (\x. x == k) a",
    r"array.find_index (\x. x >= 255.0) f",
    r"array.any (\x. not x) b",
    r"text.fold_bytes (\sum c. sum + c) 0 t",
    r"text.fold_bytes (\sum c. if c == k || c >= 200 && c < 220 then sum + 1 else sum) 0 t",
    r"text.to_bytes (text.to_upper t)",
    r"text.to_bytes (text.map_bytes (\c. bxor (c + k) 300) t)",
    r"text.skip_while (\c. c != k && c < 255) t 0",
    r"let rec go i = if text.at t i == k then i else go (i + 1) in go 0",
];

/// Their turns depend on each other, or need more than a lane holds.
const NOT_SWEPT: &[&str] = &[
    r"array.fold (\sum x. sum + x) 0.0 f",
    r"array.fold (\sum x. if sum == x then sum else sum + x) 0 a",
    r"let rec go a i = if i >= array.size a then a else go (array.set a i (array.get a (i - 1) + 1)) (i + 1) in
      array.to_list (go a 1)",
    r"text.fold_bytes (\sum c. sum + (c + 1)) 0 t",
    r"text.fold_bytes (\sum c. if c - 48 < 10 then sum + 1 else sum) 0 t",
    r"text.fold_bytes (\sum c. sum + k) 0 t + text.fold_bytes (\sum c. if c < 300 - k + c then sum + 1 else sum) 0 t",
];

fn program(body: &str) -> String {
    let makers = [
        ("a", "array.from_list xs"),
        ("t", "text.from_bytes xs"),
        ("f", "array.from_list (list.map float.from_int xs)"),
        ("b", r"array.from_list (list.map (\x. x != 255) xs)"),
    ];
    let is_used = |name: &str| body.split(|it: char| !it.is_alphanumeric()).any(|word| word == name);
    let made: String =
        makers.iter().filter(|it| is_used(it.0)).map(|(name, it)| format!("let {name} = {it} in ")).collect();
    let imports = ["array", "float", "list", "text"].map(|module| format!("import base.{module}\n")).concat();
    format!("{imports}def main (xs : List Int) (k : Int) = {made}{body}")
}

/// Lists of these sizes, each with a `k` that is somewhere in its second half.
fn runs(random: &mut Rng, sizes: &[usize]) -> Vec<Vec<Value>> {
    let run = |size: &usize| {
        let (mut items, k): (Vec<_>, _) =
            ((0..*size).map(|_| random.i64(0..255)).collect(), EDGES[random.usize(..EDGES.len())]);
        items.iter_mut().skip(size / 2 + random.usize(..=size / 2)).take(1).for_each(|item| *item = k);
        vec![list(&items), Value::Integer(k)]
    };
    sizes.iter().map(run).collect()
}

/// Whether it is swept. The engines must agree with the reference evaluator either way.
fn check(body: &str, runs: &[Vec<Value>]) -> bool {
    println!("{body}");
    let core = core(&program(body));
    agree(&core, runs, 10_000_000);
    // An executable may use only the vector instructions that every processor of its kind has.
    let module = strc_optimiser::sized::compile(&core, &Default::default()).unwrap();
    let (norms, bound) = (Norms::new(&core, &Effort::default()).unwrap(), Bound { sizes: vec![], terms: vec![] });
    let signature = strc_host::sized_signature(&core, &norms, &bound);
    strc_jit::object(&module, &signature).unwrap();
    strc_jit::foreign_object("aarch64-unknown-linux-gnu", &module, &signature).unwrap();
    !module.sweeps.is_empty()
}

#[test]
fn a_sweep_has_the_result_and_the_steps_of_its_loop() {
    let mut runs = runs(&mut Rng::with_seed(16), &[0, 31, 32, 47, 64, 100, 130]);
    // It takes two sweeps, and fills the lanes of a sum.
    runs.push(vec![list(&[255; 2100]), Value::Integer(254)]);
    SWEPT.iter().for_each(|body| assert!(check(body, &runs)));
    NOT_SWEPT.iter().for_each(|body| assert!(!check(body, &runs[..4])));
}

#[test]
fn a_sweep_reads_nothing_that_is_real_only_behind_a_branch() {
    let by_constructor = |(size, item)| {
        format!(
            "let s = if k > 0 then Blank 7 k else Plain {source} in
            let n = match s with | Blank _ n -> n | Plain it -> {size} it end in
            let rec go i sum = if i >= n then sum else go (i + 1) (sum + match s with | Blank _ _ -> 32 | Plain it -> {item} it i end)
            in go 0 0
            data Source a = Blank Int Int | Plain a",
            source = if size == "text.size" { "t" } else { "a" }
        )
    };
    let by_slice = "let rec go i s = if i >= k then s else go (i + 1) (s + (if k <= text.size t then text.at (text.slice t 0 k) i else 32))
        in go 0 0";
    let by_search = "let rec go i = if i >= k then 32 * k else if array.get a 0 + text.at t i > 0 then 32 * k else
        if text.at (text.slice t 0 k) i == 1 then i else go (i + 1) in go 0";
    let sources = [("text.size", "text.at"), ("array.size", "array.get")].map(by_constructor);
    for body in sources.iter().map(String::as_str).chain([by_slice, by_search]) {
        let outcomes = agree(&core(&program(body)), &[vec![list(&[1, 2, 3]), Value::Integer(100_000)]], 10_000_000);
        assert_eq!(outcomes[0].result.as_ref().ok(), Some(&Value::Integer(3_200_000)), "{body}");
    }
}

const EDGES: [i64; 10] = [0, 1, 3, 127, 128, 200, 255, 256, 258, -1];

fn number(random: &mut Rng, depth: u32) -> String {
    let part = |random: &mut Rng| number(random, depth - 1);
    match random.u32(..if depth == 0 { 5 } else { 12 }) {
        0 | 1 => "x".into(),
        2 => "y".into(),
        3 => "k".into(),
        4 => format!("({})", EDGES[random.usize(..EDGES.len())]),
        5 | 6 => format!("({} {} {})", part(random), ["+", "-"][random.usize(..2)], part(random)),
        7 | 8 => format!("({} {} {})", ["band", "bor", "bxor", "shr"][random.usize(..4)], part(random), part(random)),
        _ => format!("(if {} then {} else {})", test(random, depth - 1), part(random), part(random)),
    }
}

fn test(random: &mut Rng, depth: u32) -> String {
    let operator = ["==", "!=", "==", "<", "<=", ">", ">=", "&&", "||"][random.usize(..9)];
    let side = if ["&&", "||"].contains(&operator) { test } else { number };
    format!("({} {operator} {})", side(random, depth.saturating_sub(1)), side(random, depth))
}

/// A loop over bytes or words, in which `x` and `y` are items.
fn generated_loop(random: &mut Rng) -> String {
    let (get, size) = [("text.at t", "text.size t"), ("array.get a", "array.size a")][random.usize(..2)];
    let (first, shift) = (random.u32(..3), random.i32(-1..3));
    let turn = format!("if i >= {size} - 2 then END else let (x, y) = ({get} i, {get} (i + ({shift}))) in");
    let (value, test) = (number(random, 2), test(random, 1));
    let (state, end, next) = match random.u32(..5) {
        0 => ("0", "s", format!("go (s + {value})")),
        1 => ("k", "s", format!("go (if {test} then s + {} else s)", number(random, 0))),
        2 => ("0", "-1", format!("if {test} then i else go s")),
        3 => ("array.empty", "s", format!("go (array.push s {value})")),
        _ => ("(array.make 90 7)", "s", format!("go (if {test} then array.set s i {value} else s)")),
    };
    let shown = match (state.contains("array"), get.starts_with("text")) {
        (true, true) => "|> text.from_array |> text.to_bytes",
        (true, false) => "|> array.to_list",
        _ => "",
    };
    format!("let rec go s i = {} {next} (i + 1) in go {state} {first} {shown}", turn.replace("END", end))
}

fn check_generated(seeds: std::ops::Range<u64>) {
    let is_swept = |seed: &u64| {
        let mut random = Rng::with_seed(*seed);
        check(&generated_loop(&mut random), &runs(&mut random, &[40, 60, 75, 91, 120]))
    };
    let swept = seeds.clone().filter(is_swept).count();
    println!("{swept} were swept");
    assert!(4 * swept > seeds.count());
}

#[test]
fn generated_loops_agree() {
    check_generated(0..40);
}

#[test]
#[ignore = "takes minutes"]
fn many_generated_loops_agree() {
    check_generated(40..2000);
}
