//! Each command on sized programs.

use serde_json::json;

use crate::shell::Shell;

const QUICKSORT: &str = "examples/sized/quicksort.str";

#[test]
fn check_gives_the_order_and_the_value_of_a_bound() {
    let shell = Shell::new();
    let sort = shell.run("strc check examples/sized/merge_sort.str --json --max-degree 1").json();
    assert_eq!(
        [&sort["system"], &sort["bound_degree"], &sort["bound_logarithms"]],
        [&json!("sized"), &json!(1), &json!(1)]
    );
    assert!(sort["bound"].as_str().unwrap().contains("·|xs|·log|xs| + ") && sort.get("rank").is_none());

    let over = shell.run(&format!("strc check {QUICKSORT} --max-degree 1"));
    assert!(over.code == 1 && over.stderr.contains("has degree 2, and --max-degree allows 1"), "{over:#?}");

    let grep = "examples/sized/grep.str";
    let run = shell.run(&format!("strc run {grep} ab $'cab\\nb' --json")).json();
    assert_eq!(run["named_sizes"], json!({"pattern": 2, "file": 5}));
    for sizes in ["--size pattern=2 --size file=5", "--size '|file|=5,pattern=2'"] {
        assert_eq!(shell.run(&format!("strc check {grep} {sizes} --json")).json()["bound_at"], run["bound"]);
    }
    shell.run(&format!("strc check {grep} --size file=1,000")).fails(2, "no value is given for `pattern`");
    shell
        .run(&format!("strc check {grep} --size fill=1"))
        .fails(2, "`fill` is not a size; the bound is in `pattern`, `file`");
    shell.run(&format!("strc check {grep} --size 5")).fails(2, "NAME=N");
}

#[test]
fn check_tells_of_a_counted_integer_and_of_a_copy() {
    let copying = "import base.array\ndef main (a : Array Int) : (Array Int, Array Int) = (set a 0 1, a)";
    let shell = Shell::new().with("copying.str", copying);
    assert!(shell.run("strc check examples/sized/triangle.str").stdout.contains("`n` counts as a Nat does"));
    assert!(shell.run("strc check copying.str").stderr.starts_with("warning"));
    shell.run("strc run copying.str [7]").prints("([1], [7])\n");
}

#[test]
fn the_system_can_be_chosen() {
    let shell = Shell::new();
    assert_eq!(shell.run("strc check examples/wc.str --system sized --json").json()["system"], "sized");
    for (program, arguments) in [("wc", "'a b'"), ("upper", "abc"), ("primes", "30"), ("append", "'1 2' 3")] {
        let run = |system| shell.run(&format!("strc run examples/{program}.str {arguments} --system {system}"));
        run("sized").prints(&run("str").stdout);
    }
    assert_eq!(shell.run(&format!("strc check {QUICKSORT} --system str")).code, 1);
    shell.run(&format!("strc check {QUICKSORT} --derivation text")).fails(2, "is a sized program");
    assert!(shell.run(&format!("strc run {QUICKSORT} --emit core")).stdout.contains("partition"));
    shell.run("strc run examples/wc.str --emit core").fails(2, "--system sized");
}

#[test]
fn every_size_is_added_up_over_its_argument() {
    let source = "import base.list\nimport base.text
        data Tree = Leaf | Fork Text (List Tree) | Pair Tree Tree
        data Job = Job { rows : List (List Int), tree : Tree, n : Int }
        def main (job : Job) : (Job, List Int) = (job, range job.n 0)";
    let shell = Shell::new().with("job.str", source);
    let job = r#"Job [[1, 2], [], [3]] (Pair (Fork "ab" [Leaf, Fork "c" [Leaf]]) Leaf) (-7)"#;
    let run = shell.run(&format!("strc run job.str '{job}' --json")).json();
    let expected = json!({
        "job.n": 7, "job.rows": 3, "job.rows[]": 3,
        "job.tree.Fork": 2, "job.tree.Pair": 1, "job.tree.Cons": 3, "job.tree.Fork.1": 3,
    });
    assert_eq!(run["named_sizes"], expected);
}

#[test]
fn a_failure_exits_with_5_and_has_its_text_and_place() {
    let source = "import base.array\ndef main (a : Array Int) (i : Int) : Int =\n  if i == 9 then fail \"no\\x1bnine\" else get a i";
    let shell = Shell::new().with("pick.str", source);
    for command in shell.engines("pick.str") {
        shell.run(&format!("{command} [4,5] 1")).prints("5\n");
        shell.run(&format!("{command} [4,5] 9 --json")).fails(5, "no\\u{1b}nine\n  at pick.str:3:18");
        shell.run(&format!("{command} [4,5] 2")).fails(5, "out of range");
    }
}

#[test]
fn writing_the_result_takes_steps_that_are_held_to_the_limit() {
    let shell = Shell::new().with("same.str", "def main (xs : List Text) : List Text = xs");
    for command in shell.engines("same.str") {
        // Two cells and the end, two texts and three bytes.
        assert_eq!(shell.run(&format!(r#"{command} '["ab", "c"]' --json"#)).json()["steps"], 8);
        shell.run(&format!(r#"{command} '["ab", "c"]' --max-steps 7"#)).fails(3, "--max-steps");
    }
}

#[test]
fn every_engine_reads_tables_and_json_and_writes_both_notations() {
    let source = "data Sale = Sale { item : Text, price : Float }\ndef main (sales : List Sale) : List Sale = sales";
    let shell = Shell::new()
        .with("sales.str", source)
        .with("a.csv", "May\r\nPrice;Item\r\n1,5;\"é\n\"\"\"\r\n")
        .with("a.jsonl", r#"{"item": "é\n\"", "price": 1.5}"#)
        .with("bad.csv", "item,price\nnuts,free\n");
    for command in shell.engines("sales.str") {
        for input in ["@a.csv", "@a.jsonl", "@- < a.csv"] {
            let run = shell.run(&format!("{command} --json {input}")).json();
            assert_eq!(run["value"], json!([{"item": "é\n\"", "price": 1.5}]));
            assert_eq!(run["result"], r#"[Sale { item = "é\n\"", price = 1.5 }]"#);
        }
        shell.run(&format!("{command} @bad.csv")).fails(2, "bad.csv:2:6: `free` is not a number\n  at sales[0].price");
    }
}

#[test]
fn a_deep_argument_goes_in_and_comes_back() {
    let depth = 300_000;
    let tree = format!("Node {}Leaf{} 1 Leaf\n", "(Node ".repeat(depth), " 1 Leaf)".repeat(depth));
    let source = "data Tree = Leaf | Node Tree Int Tree\ndef main (t : Tree) : Tree = t";
    let shell = Shell::new().with("same.str", source).with("tree", tree);
    for command in shell.engines("same.str") {
        shell.run(&format!("{command} @tree | cmp - tree")).prints("");
        shell.run(&format!("{command} @tree --max-memory 2M")).fails(3, "--max-memory");
    }
}

#[test]
fn a_certificate_has_format_2_and_needs_no_source() {
    let shell = Shell::new();
    shell.run("strc certify examples/sized/policy.str -o policy.cert").prints("");
    assert_eq!(shell.run("cat policy.cert").json()["strc_certificate"], 2);
    assert_eq!(
        shell.run("strc verify policy.cert --json").json(),
        shell.run("strc check examples/sized/policy.str --json").json()
    );
    for command in shell.engines("policy.cert") {
        let pod = r#"{"name": "", "containers": [{"image": "ab", "memory": 1}]}"#;
        shell.run(&format!(r#"{command} '["a"]' '{pod}'"#)).prints("True\n");
    }
    shell.run("strc run policy.cert --system str").fails(1, "sized");
}

#[test]
fn bench_finds_the_worst_case_in_lists_trees_and_numbers() {
    let tree = "data Tree = Leaf | Node Tree Int Tree
        def append xs ys = match xs with | [] -> ys | x :: rest -> x :: append rest ys end
        def main (t : Tree) : List Int = match t with | Leaf -> [] | Node l x r -> append (main l) (x :: main r) end";
    let rows = "import base.list\ndef main (rows : List (List Int)) : Int = sum (map (\\row. sum (map (\\_. sum row) row)) rows)";
    let shell = Shell::new().with("tree.str", tree).with("rows.str", rows);
    for (program, degree) in [
        (QUICKSORT, 2.0),
        ("tree.str", 2.0),
        ("rows.str", 2.0),
        ("examples/sized/sieve.str --input random", 1.5),
        ("examples/sized/breadth_first.str", 1.0),
        ("examples/sized/group_by.str", 1.0),
        ("examples/sized/interpreter.str --fix 'program=While (Number 1) Skip'", 1.0),
    ] {
        let report = shell.run(&format!("strc bench {program} --sizes 100,200,400 --json")).json();
        assert!((report["measured_degree"].as_f64().unwrap() - degree).abs() < 0.2, "{program}: {report:#}");
    }
}

#[test]
fn explain_shows_the_calls_behind_each_term() {
    let shell = Shell::new();
    let explain = |name: &str| shell.run(&format!("strc explain examples/sized/{name}.str")).stdout;
    insta::assert_snapshot!("explained", ["quicksort", "triangle"].map(explain).join("\n"));
}
