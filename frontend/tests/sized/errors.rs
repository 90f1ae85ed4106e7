//! Each error and warning of a sized program, beside the source that causes it.

use std::fmt::Write;

use crate::common::check;

fn snapshot(name: &str, sources: &[&str]) {
    let mut all = String::new();
    for source in sources {
        let report = match check(source, None) {
            Ok(checked) => checked.warnings.iter().map(|warning| warning.render(false)).collect(),
            Err(rejection) => rejection.render(false),
        };
        assert!(
            report.contains("main.str:") && report.contains("= hint: "),
            "no place or no hint:\n{source}\n{report}"
        );
        writeln!(all, "{source}\n\n{report}\n{}", "=".repeat(80)).unwrap();
    }
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, all);
    });
}

#[test]
fn types() {
    snapshot(
        "types",
        &[
            "def main (x : Float) = x * 2",
            "def main (x : Float) (k : Int) = x * k",
            "def main (t : Text) = t + t",
            "def main (xs : List Int) = xs < xs",
            "def main (xs : List Int) = [\\x. x] == []",
            "def wrap xs = wrap [xs]\ndef main = wrap 1",
            "def size (xs : List a) : Int = match xs with | [] -> 0 | x :: rest -> x + size rest end\ndef main = size [1]",
            "import base.list\ndef main (xs : List Int) = map xs (\\x. x + 1)",
            "import base.list\ndef main (xs : List Int) : Int = xs |> filter (\\x. x > 0) |> fold (+)",
            "import base.list\ndef main (xs : List Int) = length xs 1",
            "import base.list\nimport base.text\ndef main (t : Text) = append t t",
            "import std.list\ndef main (xs : List Int) = reverse xs",
            "def main (a : Array Int) = match a with | [] -> 0 | _ -> 1 end",
            "data Nest a = End | Nest a (Nest (a, a))\ndef main (n : Nest Int) = 1.5",
            "type Loop = List Loop\ndef main = 1",
            "def main (f : Int -> Int) (xs : List Int) : Int = main f xs",
            "import std.binary\ndef main (u : Word) (x : Float) = add u u",
            "def main (x : Float) (f : {Int, Bool}) = x",
        ],
    );
}

#[test]
fn records() {
    let pod = |rest| format!("data Pod = Pod {{ name : Text, ports : List Int }}\n{rest}");
    let sources = [
        "def main (p : Pod) = p.nmae",
        "def main = Pod { name = \"a\" }",
        "def main = Pod { name = \"a\", ports = [], port = 1 }",
        "def main (p : Pod) = { p with name = \"a\", name = \"b\" }",
        "def main (p : Pod) = { p with ports = 1 }",
        "def main (xs : List Int) = xs.name",
        "def size p = p.size\ndef main = 1.5",
        "def main = { name = \"a\" }",
    ]
    .map(pod);
    snapshot("records", &sources.each_ref().map(String::as_str));
}

#[test]
fn cases() {
    snapshot(
        "cases",
        &[
            "def main (xs : List Int) = match xs with | [] -> 0 | _ :: _ :: _ -> 2 end",
            "def main (xs : List (Option Int)) = match (xs, 1) with | ([], _) -> 0 | (None :: _, _) -> 1 | (Some 0 :: _, 0) -> 2 end",
            "def main (t : Text) = match t with | \"\" -> 0 | \"a\" -> 1 end",
            "def main (xs : List Int) = let x :: _ = xs in x",
            "def main (xs : List Int) = match xs with | _ :: _ -> 0 | [_] -> 1 | [] -> 2 end",
            "def main (b : Bool) = match b with | True -> 0 | False -> 1 | _ -> 2 end",
            "def main (xs : List Bool) = match xs with | Ture :: _ -> 0 | _ -> 1 end",
            "def main (xs : List Int) = match xs with | x :: _ if x > 0 -> 0 | _ -> 1 end",
        ],
    );
}

#[test]
fn names() {
    snapshot(
        "names",
        &[
            "import std.int\ndef abs x = abs x + 1\ndef main = abs 1",
            "def main (n : Int) = let count k = count (k - 1) in count n",
            "def main (n : Int) = let rec k = k + 1 in k",
            "def main (xs : List Int) = length xs",
            "def main (t : Text) = text.size t",
            "import base.array\nimport base.text\ndef main (t : Text) = size t",
            "import base.lists",
            "import base.array\ndef main = _array_make 1 1",
            "def half x = (x +\ndef uses_it x = half x + unknown\ndef wrong (x : Float) = x + 1\ndef main = 1e999",
        ],
    );
}
