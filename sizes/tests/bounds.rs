//! The orders that are inferred, the operations that are checked, and the limit on effort.

use std::fs;
use std::sync::atomic::AtomicBool;

use strc_frontend::Source;
use strc_kernel::sized::{Core, Primitive};
use strc_sizes::reference::{self, Value};
use strc_sizes::{Proved, Refused, explain, prove};

fn core(text: &str) -> Core {
    let source = Source { name: "test.str".into(), text: text.into() };
    let core = strc_frontend::sized::core_of(source, "main", &|_| Err("no files".into()));
    core.unwrap_or_else(|rejection| panic!("{}", rejection.render(false)))
}

fn proved(text: &str) -> Proved {
    prove(&core(text), None).unwrap_or_else(|refusal| panic!("{}\n{text}", refusal.message))
}

fn checked(text: &str) -> Vec<Primitive> {
    explain(&proved(text).verified).checked.into_iter().map(|(_, primitive)| primitive).collect()
}

#[test]
fn each_program_gets_the_order_on_its_first_line() {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs")).unwrap();
    let paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() > 50);
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let (degree, logarithms) = proved(&text).verified.bound().order();
        let found = format!("-- degree {degree}, logarithms {logarithms}");
        assert_eq!(text.lines().next(), Some(&*found), "{}", path.display());
    }
}

#[test]
fn a_simple_loop_has_exactly_its_steps() {
    let verified =
        proved("def main (n : Int) : Int = let rec go i = if i >= n then i else go (i + 1) in go 0").verified;
    for n in [0, 1, 17] {
        let run = reference::run(verified.core(), vec![Value::Integer(n)], u64::MAX);
        assert_eq!(verified.bound().at(&[n as u64]), (run.steps + 1).into());
    }
}

#[test]
fn a_loop_with_a_stride_pays_a_share_for_each_unit() {
    let source = "def go i n = if i >= n then 0 else go (i + 64) n\ndef main (n : Int) : Int = go 0 n";
    assert!(proved(source).verified.bound().at(&[6400]) < 6500u32.into());
}

#[test]
fn only_a_counter_that_can_overflow_is_checked() {
    let count =
        |test| format!("def go i n = if i {test} n then 0 else 1 + go (i + 1) n\ndef main (n : Int) : Int = go 0 n");
    assert_eq!(checked(&count(">")), [Primitive::CheckedAdd]);
    assert_eq!(checked(&count(">=")), []);
}

#[test]
fn an_operation_that_only_rules_out_a_branch_wraps() {
    let hash = "def go h n = if n <= 0 then h else let g = h * 31 + 7 in \
                if g < 0 then go (0 - g) (n - 1) else go g (n - 1)\n\
                def main (n : Int) : Int = go 1 n";
    assert_eq!(checked(hash), []);
}

#[test]
fn long_programs_are_cut_up_and_keep_their_order() {
    let layers: String = (0..40).map(|i| format!("def f{} xs = f{i} (f{i} xs)\n", i + 1)).collect();
    let layers = format!("import base.list\ndef f0 xs = reverse xs\n{layers}def main (xs : List Int) = f40 xs");
    let tests: String = (2..42).map(|i| format!("let k = if x % {i} == 0 then k + 1 else k in ")).collect();
    let tests = format!("def go k xs = match xs with | [] -> k | x :: r -> {tests}go k r end\ndef main xs = go 0 xs");
    let pairs: String = (0..30).map(|i| format!("let (a{i}, xs) = partition (\\x. x < {i}) xs in ")).collect();
    let pairs = format!("import base.list\ndef main (xs : List Int) = {pairs}(length a0 + length a29, xs)");
    for source in [layers, tests, pairs] {
        assert_eq!(proved(&source).verified.bound().order(), (1, 0));
    }
}

#[test]
fn a_function_with_many_arguments_keeps_the_order_of_what_it_calls() {
    let program = |count: usize, call: &str| {
        let parameters: String = (0..count).map(|i| format!("(xs{i} : List Int) ")).collect();
        let calls: String = (0..count).map(|i| format!("length ({call} xs{i}) + ")).collect();
        let cubic = "def cubic xs = concat_map (\\x. concat_map (\\y. map (\\z. x + y + z) xs) xs) xs";
        format!("import base.list\n{cubic}\ndef main {parameters}= {calls}0")
    };
    assert_eq!(proved(&program(8, "sort (<=)")).verified.bound().order(), (1, 1));
    assert_eq!(proved(&program(16, "cubic")).verified.bound().order(), (3, 0));
}

#[test]
fn cutting_a_function_up_adds_no_copy() {
    let source = "import base.array
        data State = State { cells : Array Int, rows : Array Int }
        def even xs (last : State -> State) = match xs with
          | [] -> last
          | _ :: rest -> odd rest (\\(s : State). { s with rows = set s.rows 0 0 })
          end
        def odd xs last = match xs with | [] -> last | _ :: rest -> let _ = even rest (\\s. s) in \\s. s end
        def main (xs : List Int) (k : Int) : Int =
          let change = even xs (\\s. s) in
          let _ = match k with | 0 -> k | _ -> k end in
          let _ = change (State { cells = make 4 0, rows = empty }) in
          0";
    let Proved { verified, copies } = proved(source);
    assert_eq!((verified.bound().order(), copies), ((1, 0), Vec::new()));
}

#[test]
fn a_turn_that_knows_its_number_is_even_keeps_the_result() {
    let tests = ["n % 2 == 0", "n % 2 != 0", "n % 2 == 1", "n % 2 < 1", "band n 1 > 0", "even n", "not (even n)"];
    let arms = ["3 * go (n - 1) + 1", "5 * go (n / 2) + n % 2"];
    let mut logarithmic = 0;
    for (test, first) in tests.into_iter().flat_map(|test| [(test, 0), (test, 1)]) {
        let source = format!(
            "def even n = n % 2 == 0
            def go n = if n <= 0 then 1 else if {test} then {} else {}
            def main (n : Int) : Int = go n",
            arms[first],
            arms[1 - first]
        );
        let (plain, verified) = (core(&source), proved(&source).verified);
        logarithmic += usize::from(verified.bound().order() == (0, 1));
        for n in -3..70 {
            let result = |core| reference::run(core, vec![Value::Integer(n)], u64::MAX).result.unwrap();
            assert_eq!(result(verified.core()), result(&plain), "{source}");
        }
    }
    // Six subtract only from an odd number, by a test that is at most one `Bool` away.
    assert!(logarithmic >= 6);
}

#[test]
fn the_same_source_gives_the_same_certificate() {
    let source = include_str!("programs/lexer_and_parser.str");
    assert_eq!(proved(source).verified.certificate(), proved(source).verified.certificate());
}

#[test]
fn a_cancelled_search_says_so() {
    let refusal = prove(&core(include_str!("programs/triples.str")), Some(&AtomicBool::new(true))).unwrap_err();
    assert_eq!(refusal.kind, Refused::Cancelled);
}
