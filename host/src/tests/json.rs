//! JSON and JSON Lines.

use super::*;

fn orders() -> Identity {
    let mut table = Table::new();
    let note = table.option(TEXT);
    let order = table.record("item count type_", &[TEXT, INTEGER, note]);
    table.list_of(order)
}

#[test]
fn fields_come_in_any_order_and_unknown_ones_are_skipped() {
    let expected = r#"[R { item = "é", count = 2, type_ = Some "x" }, R { item = "b", count = 30, type_ = None }]"#;
    let first = r#"{"type": "x", "other": [{"item": 1}], "count": 2.0, "item": "\u00e9"}"#;
    let second = r#"{"item": "b", "count": "30"}"#;
    for file in ["in", "in.json"] {
        orders().reads_file(file, format!("[{first},\r\n{second}]"), expected);
    }
    for file in ["in", "in.json", "in.JSONL"] {
        orders().reads_file(file, format!("\u{FEFF}{first}\r\n\r\n{second}"), expected);
    }
    orders().reads(second, r#"[R { item = "b", count = 30, type_ = None }]"#);
    orders().reads_file("in.jsonl", format!("[{first},\n{second}]"), expected);
}

#[test]
fn what_does_not_fit_is_refused_with_its_path_and_place() {
    for (text, message) in [
        (r#"[{"item": "a", "count": 1.5}]"#, "in:1:27: expected a whole number, but found 1.5\n  at a[0].count, in"),
        (r#"[{"item": "a", "count": 9223372036854775808}]"#, "does not fit in 64 bits"),
        (r#"[{"item": null, "count": 1}]"#, "expected a string, but found null"),
        (r#"[{"item": "a", "count": 1, "item": "b"}]"#, "the field `item` is given twice"),
        ("[\n{\"item\": \"a\"}]", "in:2:13: the field `count` of R is missing\n  at a[0], in"),
        (r#"[{"item": "a", "count": 1}"#, "the JSON ends inside a list"),
        (r#"[{"item": "a", "count": 1}] 2"#, "trailing characters"),
        (r#"[{"item": "\ud800", "count": 1}]"#, "this is not JSON"),
        ("{\"item\": \"a\", \"count\": 1}\n{\"item\": 7}", "in:2:10: expected a string, but found 7\n  at a[1].item"),
    ] {
        orders().refuses(text, message);
    }
    orders().refuses_file("in.json", r#"{"orders": []}"#, "expected an array, but found an object");
}

#[test]
fn constructors_are_named_as_serde_names_them() {
    let mut table = Table::new();
    let (tree, truth, option, unit) = (table.tree(), table.boolean(), table.option(INTEGER), table.tuple(&[]));
    let nested = table.option(option);
    let shape = table.data("Shape", Kind::Constructors, &[], &[("Circle r", &[FLOAT]), ("Line", &[nested])]);
    let shapes = table.list(shape);
    let all = table.tuple(&[tree, truth, shapes, unit]);
    table.value(all).round_trips(
        "(Node Leaf (-1) Leaf, True, [Circle { r = 1.5 }, Line None, Line (Some None), Line (Some (Some 1))], ())",
        r#"[{"Node":["Leaf",-1,"Leaf"]},true,[{"Circle":{"r":1.5}},{"Line":null},{"Line":{"Some":null}},{"Line":{"Some":1}}],[]]"#,
    );
    let tree = table.value(tree);
    tree.reads(r#""leaf""#, "Leaf");
    tree.refuses(r#"{"Node": ["Leaf", 1]}"#, "expected 3 items, but found 2");
    tree.refuses(r#"{"Node": ["Leaf", 1, "Leaf", 2]}"#, "expected 3 items, but found more");
    tree.refuses(r#"{"Leaf": null, "Node": 1}"#, "expected one key");
    tree.refuses(r#"{"Twig": 1}"#, "`Twig` is not a constructor of Tree");
}

#[test]
fn an_object_is_a_list_of_pairs() {
    let mut table = Table::new();
    let pair = table.tuple(&[TEXT, INTEGER]);
    for text in [r#"{"b": 1, "a": 2}"#, r#"[["b", 1], ["a", 2]]"#, "[\"b\", 1]\n[\"a\", 2]\n", r#"("b", 1) ("a", 2)"#] {
        table.list_of(pair).reads(text, r#"[("b", 1), ("a", 2)]"#);
    }
}

#[test]
fn deep_nesting_is_refused_unless_it_is_skipped() {
    let mut table = Table::new();
    let tree = table.tree();
    let nested = |depth| format!(r#"{}"Leaf"{}"#, r#"{"Node":["#.repeat(depth), r#",1,"Leaf"]}"#.repeat(depth));
    assert!(table.value(tree).read("in", nested(NESTING / 2)).is_ok());
    table.value(tree).refuses(&nested(NESTING / 2 + 1), "may nest only 512 deep");
    let skipped = format!(r#"[{{"x": {}{}, "item": "", "count": 1}}]"#, "[".repeat(100_000), "]".repeat(100_000));
    orders().reads(&skipped, r#"[R { item = "", count = 1, type_ = None }]"#);
}
