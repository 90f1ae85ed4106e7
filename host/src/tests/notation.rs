//! Values of sized programs, as a program writes them.

use super::*;

#[test]
fn a_list_is_read_in_every_spelling() {
    let numbers = Table::new().list_of(INTEGER);
    for text in [
        "[3, -1, 250]",
        "[3,-1,\n250,]",
        "3 -1 250\n",
        "[3; -1; 250]",
        "3 :: -1 :: [250]",
        "3::(Cons (-1) (250 :: Nil))",
    ] {
        numbers.reads(text, "[3, -1, 250]");
        numbers.reads(&format!("{text}{}", " ".repeat(20)), "[3, -1, 250]");
    }
    numbers.reads("[1,250,\n3,100]", "[1, 250, 3, 100]");
    numbers.refuses("[1,000, 5]                   ", "`1,000` could be");
    numbers.refuses("7\n1,250\n", "in:2:1: `1,250` could be");
    assert!(numbers.reads_file("in", "", "[]").contains("this is empty"));
}

#[test]
fn numbers_of_every_length_are_written_exactly() {
    let edges = (0..19).flat_map(|power| [10i64.pow(power) - 1, 10i64.pow(power), i64::MAX / 10i64.pow(power)]);
    let spread = (0..20_000).map(|it| it * 10_001 / 2);
    let numbers: Vec<_> = edges.flat_map(|number| [number, -number]).chain([i64::MIN]).chain(spread).collect();
    let text = format!("{numbers:?}");
    Table::new().list_of(INTEGER).round_trips(&text, &text.replace(' ', ""));
}

#[test]
fn floats_are_the_shortest_text_that_reads_back() {
    let floats = Table::new().list_of(FLOAT);
    let powers = (-12..22).flat_map(|power| [1.0, -1.25, 1.0 / 3.0].map(|it| it * 10f64.powi(power)));
    let text = format!("{:?}", powers.chain([0.0, -0.0, 0.1 + 0.2, f64::MAX, 5e-324]).collect::<Vec<_>>());
    floats.round_trips(&text, &text.replace(' ', ""));
    floats.round_trips("[NaN, inf, -inf]", r#"["NaN","inf","-inf"]"#);
    floats.reads("1 −2.5\n1_000.5e1", "[1.0, -2.5, 10005.0]");
    floats.refuses("1e999", "too large");
    floats.refuses("2\n1,5\n", "in:2:1: `1,5` could be one number or two");
    floats.refuses("2.5\n1,250.75\n", "in:2:1: `1,250.75` could be");
}

#[test]
fn every_byte_of_a_text_survives() {
    let texts = Table::new().list_of(TEXT);
    texts.round_trips(r#"["a\"b\\\n", "", "é\0\x1b\xe2\x80\xae"]"#, r#"["a\"b\\\n","","é\u0000\u001b\u202e"]"#);
    texts.reads(r#"["\xff\xc3\xa9\'"]"#, r#"["\xffé'"]"#);
    texts.refuses(r#"["a\x1", 1]"#, "in:1:4: this is no escape");
    texts.refuses(r#"["\0", "a]"#, "no closing quote\n  at a[1], in the argument a : List Text");
}

#[test]
fn a_record_is_read_by_name_or_by_position() {
    let mut table = Table::new();
    let (tags, limit) = (table.list(TEXT), table.option(FLOAT));
    let record = table.record("name tags limit", &[TEXT, tags, limit]);
    let (records, whole) = (table.list_of(record), r#"[R { name = "a", tags = ["b", "c"], limit = Some (-1.0) }]"#);
    records.round_trips(whole, r#"[{"name":"a","tags":["b","c"],"limit":-1.0}]"#);
    records.reads(r#"[R{limit=Some -1,tags=["b","c"],name="a",}]"#, whole);
    records.reads(r#"[(R "a" ["b", "c"] (Some (-1)))]"#, whole);
    records.reads(r#"[R { tags = [], name = "" }]"#, r#"[R { name = "", tags = [], limit = None }]"#);
    records.refuses(r#"[R { tags = [] }]"#, "the field `name` of R is missing");
    records.refuses(r#"[R { name = "", name = "" }]"#, "the field `name` is given twice");
    records.refuses(r#"[R { nome = "" }]"#, "`nome` is not a field of R, which has name, tags, limit");
    records.refuses(r#"[R { tags = 5 }]"#, "expected `[`, but found `5 }]`");
    records.refuses(r#"[R { tags = ["", 5] }]"#, "at a[0].tags[1], in");
}

#[test]
fn a_deep_value_takes_no_stack() {
    let mut table = Table::new();
    let (tree, depth) = (table.tree(), 100_000);
    let text = format!("Node {}Leaf{} 1 Leaf", "(Node ".repeat(depth), " 1 Leaf)".repeat(depth));
    let tree = table.value(tree);
    assert!(tree.print(&tree.read("in", &text).unwrap().0, false) == text);
    tree.refuses(&"Node ".repeat(depth), "at a….1.1.1.1.1.1.1.1.1.1.1.1, in");
}
