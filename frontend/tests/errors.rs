//! Every error, beside the source that causes it.

mod common;

use std::fs;

fn snapshot(name: &str, source: &str) {
    let report = common::compile(source).expect_err(name).render(false);
    let has_place = report.lines().nth(1).is_some_and(|line| line.contains(".str:"));
    assert!(has_place && report.contains("= hint: "), "{name} lacks a place or a hint:\n{report}");
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, format!("{}\n\n{report}", source.trim_end().replace(['\u{1b}', '\u{202e}'], "?")));
    });
}

#[test]
fn the_programs_that_must_not_pass() {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/reject")).unwrap();
    let paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    assert!(paths.len() >= 12);
    for path in paths {
        snapshot(&format!("reject_{}", path.file_stem().unwrap().display()), &fs::read_to_string(&path).unwrap());
    }
}

macro_rules! errors {
    ($($name:ident: $source:expr,)*) => {
        $(#[test]
        fn $name() {
            snapshot(stringify!($name), $source);
        })*
    };
}

errors! {
    lex_character: "def main = 1 @ 2",
    lex_control_characters: "def main = \u{1b}[2J -- \u{202e}",
    field_of_a_tuple: "def main (p : (Int, Int)) : Int = p.0",
    parameters_under_one_annotation: "def main (a b : Int) : Int = a + b",
    text_compared_as_a_number: r#"def main (a : Bytes) : Bool = a == "x""#,
    word_added_as_a_number: "def main (a : Word) : Int = a + 1",
    item_passed_to_a_function_that_copies_it: r"def both (xs : List Int) = (xs, xs)
def main (rows : Seq (List Int)) = rows (\row. Cons (both row)) Nil",
    literal_read_two_ways_by_one_set: r#"def both : {Bytes, List Byte} -o (Bytes, List Byte) = \x. (x, x)
def main = both "ab""#,
    lex_fraction: "def main = 1.5x",
    lex_not_a_number: "def main = 12ab",
    lex_too_large: "def main = 9223372036854775808",
    lex_long_character: "def main = 'ab'",
    lex_open_quote: "def main = \"abc\ndef other = 1",
    lex_escape: r#"def main = "a\qb""#,

    foreign_fun: "def main = fun x -> x",
    foreign_lambda_arrow: r"def main = \x -> x",
    foreign_top_level_let: "let main = 1",
    foreign_case: "def main xs = case xs of Nil -> 0",
    foreign_hash_comment: "# one\ndef main = 1",
    foreign_slash_comment: "def main = 1 // one",
    foreign_true: "def main = true",
    foreign_list_type: "def main : [Int] = Nil",
    foreign_alternatives: "type Colour = Red | Green",
    foreign_lower_case_type: "def main (k : int) : int = k",
    foreign_ampersand: "def main = 1 & 2",

    syntax_open_parenthesis: "def main = (1 + 2\ndef other = 3",
    syntax_no_end: "def main b = match b with | True -> 1 | False -> 0",
    syntax_no_else: "def main b = if b then 1",
    syntax_no_term: "def main = 1 +",
    syntax_chained_comparison: "def main k = 1 < k < 3",
    syntax_index: "def main : Nat[-1] = 0",
    syntax_import: "import ../secret",

    name_slip: "def length = 1\ndef main = lenght",
    name_in_standard_library: "def main = min 1 2",
    name_twice: "def main = 1\ndef main = 2",
    name_twice_in_pattern: r"def main = \(x, x). x",
    name_ambiguous: "import std.list\nimport std.seq\ndef main = reverse",
    name_private: "import std.map\ndef main = _path",
    name_no_entry: "def other = 1",
    import_cycle: "import a\n-- file a\nimport b\n-- file b\nimport a",
    import_missing: "import a.b",
    import_not_standard: "import std.lists",

    match_missing_arm: "def main xs = match xs with | Nil -> 0 end",
    match_two_types: "def main b = match b with | True -> 0 | Nil -> 1 end",
    match_fields: "def main xs = match xs with | Nil -> 0 | Cons x -> x end",

    type_unknown: "def main (text : String) = 1",
    type_unbound_variable: "data Box = Box a",
    type_unbound_index: "type Loop = Nat[m]",
    type_parameter_twice: "data Two a a = Two a a",
    type_arguments: "def main : List = Nil",
    type_indices: r"def main : Word[1] = \a b x. x",
    type_stratified_field: "data Box = Box {Nat}",
    type_empty_stratum: "def main : {Int, Bool}^0 -o Int = 1",
    type_empty_stratum_in_alias: "type Both[i] = {Int, Bool}^i -o Int\ndef main : Both[0] = \\_. 1",
    type_two_indices: r"def main : {{Nat}^m}^n -o Int = \_. 1",
    type_mismatch: "def main : Int = True",
    type_test: "def main (k : Int) : Int = if k then 1 else 0",
    type_number_as_loop: "def main (k : Int) : Nat = k",
    type_loop_as_number: "def main (n : Nat) : Int = n + 1",
    type_sequence_as_list: "def main (xs : Seq Int) : List Int = xs",
    type_list_as_sequence: "def main (xs : List Int) : Seq Int = xs",
    type_missing_argument: "def add (a : Int) (b : Int) = a + b\ndef main : Int = add 1",
    type_extra_argument: "def next (a : Int) = a + 1\ndef main : Int = next 1 2",
    type_not_a_function: "def main (k : Int) : Int = k 1",
    type_extra_parameter: r"def main : Int = \x. x",
    type_rigid: "def main (x : a) : a = x + 1",
    type_escape: "def count (n : Nat) : Int = n (\\k. k + 1) 0\ndef main f = count (\\g x. f g x)",
    type_growing_state: "import std.word\ndef main (n : Nat) (w : Word) : Word = n succ0 w",

    cost_field: "data Job = Job Nat\ndef main (n : Nat) : Int = match Job n with | Job m -> m (m (\\k. k + 1)) 0 end",
    cost_inside_loop: r"def main : Nat -o Nat -o Nat = \n m f. n (\x. m f x)",
    cost_through_let: r"def main : Nat -o Nat = \n f x. let g = n f in g (g x)",
    cost_state_of_fold: "import std.loop\ndata Tree = Leaf | Node Tree Tree\ndef main (xs : Seq Int) : Tree = fold (\\tree _. Node tree tree) Leaf xs",
    cost_growing_numeral: r"def main (n : Nat) : Nat = n (\(m : Nat). (\f x. f (m f x) : Nat)) (\f x. x)",
    cost_for_some_index: r"def main : Nat[m] -o Nat[2] = \n f x. n f (f x)",
    cost_only_for_scalars: "import std.seq\ndef main (xs : Seq Int) : Int = count (filter (\\_. True) (map (\\x. [x]) xs))",
    cost_promised_linear: "def twice (f : Int -o Int) : Int = f (f 0)\ndef main : (Int -o Int) -o Int = twice",
    cost_linear_function: "def apply (f : {Nat} -o Int) : Int = 0\ndef main = apply (\\_. 0 : Nat -o Int)",
    set_no_member: r"def main : {a -o b, b -o c} -o a -o c = \f x. f (f (f x))",
    set_wrong_shape: "def twice : {a -o a} -o a -o a = \\f x. f (f x)\ndef main : {{Int -o Int, Bool -o Bool}} -o Int = \\g. twice g 0 + twice (\\k. k) 1",

    limit_index: r"def main : Nat[4000000000] = \f x. x",
}

#[test]
fn a_long_line_is_cut_but_keeps_its_column() {
    let source = format!("def main = {} True {}", "1 + ".repeat(500), "+ 1".repeat(500));
    let report = common::compile(&source).unwrap_err().render(false);
    assert!(report.contains("main.str:1:2013") && report.len() < 1000, "{report}");
}
