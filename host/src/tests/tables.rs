//! CSV and TSV.

use super::*;

fn records(labels: &str, fields: &[TypeId]) -> Identity {
    let mut table = Table::new();
    let record = table.record(labels, fields);
    table.list_of(record)
}

fn orders() -> Identity {
    records("item unit_count", &[TEXT, INTEGER])
}

const ORDERS: &str = "item,unit_count\n\"nuts, \"\"salted\"\"\",2\ncafé,30\n";
const READ: &str = r#"[R { item = "nuts, \"salted\"", unit_count = 2 }, R { item = "café", unit_count = 30 }]"#;

#[test]
fn a_table_is_read_however_it_was_saved() {
    for text in [
        ORDERS,
        &format!("\u{FEFF}{}", ORDERS.replace('\n', "\r\n")),
        &ORDERS.replace('\n', "\r"),
        &format!("Orders for May,\n\"Item\" list\n\n{ORDERS}"),
        "sep=;\nUnit Count;Note;ITEM;\n2.0;;nuts, \"salted\"\n\n+30;\"x\ny\";café;\n;;\n",
        "item\tunitCount\nnuts, \"salted\"\t 2 \ncafé\t\"30\"",
        "unit_count | item\n2 | nuts, \"salted\"\n30 | \"café\" \n",
    ] {
        orders().reads(text, READ);
    }
    let utf16: Vec<_> = format!("\u{FEFF}{ORDERS}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(orders().reads_file("in.csv", &utf16, READ), "");
    assert!(orders().read("in.csv", &utf16[..utf16.len() - 1]).unwrap_err().contains("is broken"));
    let legacy: Vec<_> = ORDERS.chars().map(|it| it as u8).collect();
    assert!(orders().reads_file("in.csv", legacy, READ).starts_with("in.csv:3:4: this is not UTF-8"));
    orders().reads(
        "item,unit_count\n a ,1\n,2",
        r#"[R { item = " a ", unit_count = 1 }, R { item = "", unit_count = 2 }]"#,
    );
    orders().reads("item,unit_count\n", "[]");
}

#[test]
fn nothing_is_dropped_or_shifted_in_silence() {
    for (rows, message) in [
        ("nuts,two\n", "in:2:6: `two` is not a whole number\n  at a[0].unit_count, in"),
        ("a,1\nnuts,\n", "in:3:6: this cell is empty"),
        ("nuts\n", "in:2:1: this row ends after 1 cell"),
        ("nuts,1,250\n", "in:2:8: `250` is past the table's 2 columns"),
        ("\"a,1\nb,2\n", "in:2:1: this cell begins with a quote"),
        ("\"a,1\n\"b\",2\n", "in:2:1: this cell begins with a quote"),
        ("\"a\"b,1\n", "in:2:1: this cell begins with a quote"),
        ("a,1.5\n", "`1.5` has a decimal point"),
    ] {
        orders().refuses(&format!("item,unit_count\n{rows}"), message);
    }
    orders().refuses("item\nnuts\n", "the header `item` has no column `unit_count`");
    orders().refuses("item,unit_count,item\n", "in:1:17: two columns are called `item`");
    orders().refuses("nuts,2\n", "no row is a header that names the columns item, unit_count");
    assert!(orders().read("in", b"item,unit_count\n\xCF\xF3\xE7\xF3\xEB,1").unwrap_err().contains("any code page"));
    assert!(
        orders().read("in", format!("{ORDERS}Total:,32\n")).unwrap().1[0].starts_with("in:4:1: this row looks like")
    );
    let joined = format!("item,unit_count\n\u{FEFF}{ORDERS}");
    assert!(orders().reads_file("in", joined, READ).contains("the header comes again"));
}

#[test]
fn a_mark_in_a_number_is_read_only_where_the_table_settles_it() {
    let prices = records("x n", &[FLOAT, INTEGER]);
    let read = "[R { x = 1.25, n = 1 }, R { x = 1250.5, n = 3000 }]";
    prices.reads("x,n\n1.250,1\n\"1,250.5\",\"3,000\"\n", read);
    prices.reads("x;n\n1,250;1\n1.250,5;3.000\n", read);
    prices.reads("x\tn\n1,25\t1\n1 250,50\t3\u{202F}000\n", read);
    prices.reads("x,n\n1.250,1\n", "[R { x = 1.25, n = 1 }]");
    for text in ["x;n\n1.250;1\n", "x;n\n1,250;1\n", "x,n\n1,\"3,000\"\n"] {
        prices.refuses(text, "could have a decimal mark or a mark between thousands");
    }
}

#[test]
fn cells_hold_options_truths_and_other_data() {
    let mut table = Table::new();
    let (option, truth, tree, list) = (table.option(INTEGER), table.boolean(), table.tree(), table.list(INTEGER));
    let record = table.record("a b c d e", &[option, truth, tree, list, option]);
    let warning = table.list_of(record).reads_file(
        "in.csv",
        "b,c,d,a\nTRUE,leaf,[],7\nno,Node Leaf 1 Leaf,\"[1,2]\"\n",
        "[R { a = Some 7, b = True, c = Leaf, d = [], e = None }, \
         R { a = None, b = False, c = Node Leaf 1 Leaf, d = [1, 2], e = None }]",
    );
    assert!(warning.contains("has no column `e`, so that field is None"));
}

#[test]
fn tuples_and_lists_are_read_by_position() {
    let mut table = Table::new();
    let (pair, texts, row) = (table.tuple(&[TEXT, FLOAT]), table.tuple(&[TEXT, TEXT]), table.list(INTEGER));
    let (pairs, read) = (table.list_of(pair), r#"[("a", 1.5), ("b", 2.0)]"#);
    ["a,1.5\nb,2", "a;1,5\nb;2", "a\t1.5\t\nb\t2\t", "a, 1.5\nb, 2"].iter().for_each(|text| pairs.reads(text, read));
    assert!(pairs.reads_file("in", "May\nname,price\na,1.5\nb,2", read).contains("skipped 2 rows from `May`"));
    pairs.refuses("name,price\na,free\n", "in:2:3: `free` is not a number\n  at a[0].2, in");
    assert!(table.list_of(texts).reads_file("in", "a,b", r#"[("a", "b")]"#).contains("is read as data"));
    table.list_of(row).reads("1,2,3\n4,,\n", "[[1, 2, 3], [4]]");
    table.list_of(row).refuses("1,,3\n", "at a[0][1], in");
}
