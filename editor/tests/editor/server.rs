//! The language server, by messages. In a text, `‸` marks the cursor.

use std::fs;

use serde_json::{Value, json};

use crate::client::{Client, edited, marked};

const URI: &str = "untitled:main";
const SORT: &str = include_str!("../../../examples/sized/merge_sort.str");

fn client() -> Client {
    Client::new(json!({ "textDocument": { "codeLens": {} } }))
}

/// Asks at the cursor, once the bounds are known.
fn at_cursor(text: &str, method: &str, mut parameters: Value) -> Result<Value, i32> {
    let (mut client, (position, text)) = (client(), marked(text));
    client.open(URI, &text);
    client.diagnostics(URI);
    parameters["position"] = position;
    client.ask(URI, method, parameters)
}

fn hover(text: &str) -> String {
    at_cursor(text, "hover", json!({})).unwrap()["contents"]["value"].as_str().unwrap_or_default().into()
}

fn strings(list: &Value, pointer: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|it| it.pointer(pointer).unwrap().as_str().unwrap().into()).collect()
}

#[test]
fn each_error_is_shown_and_the_rest_goes_on_working() {
    let text = "def half x = (x +\ndef a = unknown\ndef b (x : Float) = x + 1\ndef c xs = match xs with | _ -> 0 | [] -> 1 end\ndef ‸d k = k + 1";
    let mut client = client();
    client.open(URI, &marked(text).1);
    let expected = [
        "1 1 expected a term, found `def`",
        "1 1 `unknown` is not defined",
        "2 1 expected `Float`, found `Int`",
        "3 2 this arm can never be taken",
    ];
    assert_eq!(client.diagnostics(URI), expected);
    assert!(hover(text).contains("d : Int -> Int") && hover(text).contains("steps ≤"), "{}", hover(text));
}

#[test]
fn an_edit_that_loses_the_bound_is_marked_until_it_is_undone() {
    let mut client = client();
    client.open(URI, SORT);
    assert_eq!(client.diagnostics(URI), [""; 0]);
    let (start, _) = marked(&SORT.replace("(sort b)", "(sort ‸b)"));
    let (end, _) = marked(&SORT.replace("(sort b)", "(sort b‸)"));
    client.change(URI, json!({ "range": { "start": start, "end": end }, "text": "xs" }));
    assert!(matches!(&client.diagnostics(URI)[..], [only] if only.contains("bound")), "{:?}", client.diagnostics(URI));
    client.change(URI, json!({ "text": SORT }));
    assert_eq!(client.diagnostics(URI), [""; 0]);
}

#[test]
fn what_str_refuses_is_marked() {
    let mut client = client();
    client.open(URI, include_str!("../../../examples/reject/exponential.str"));
    assert_eq!(client.diagnostics(URI).len(), 1);
}

#[test]
fn a_hover_has_the_type_the_comment_and_the_bound() {
    let own = hover(&SORT.replace("def sort", "-- Sorts.\ndef ‸sort"));
    assert!(
        own.starts_with("```str\nsort : List ordered -> List ordered\n```\n\nSorts.\n\n`steps ≤ ")
            && own.contains("·|xs|·log|xs|"),
        "{own}"
    );
    assert_eq!(hover(&SORT.replace("split rest", "split ‸rest")), "```str\nrest : List a\n```");
    assert_eq!(hover("data P a = P { x : a -> a }\ndef f = ‸P"), "```str\nP : (a -> a) -> P a\n```");
    assert!(hover("def ‸twice : {a -o b, a} -o b = \\x. x x").contains("{a -o b, a} -o b"));
    assert!(hover("def ‸count (n : Nat) : Int = n (\\k. k + 1) 0").contains("·|n|"));
    assert_eq!(hover("def main = ‸1"), "");
}

#[test]
fn a_function_of_a_function_has_a_bound_at_each_use() {
    let text = "import base.list\ndef each f xs = match xs with | [] -> 0 | x :: rest -> f x + each f rest end
def main (rows : List (List Int)) = each length rows\n  + each (\\_. 1) rows";
    let all = hover(&text.replace("def each", "def ‸each"));
    assert!(
        matches!(all.lines().filter(|line| line.starts_with("- line")).collect::<Vec<_>>()[..], [a, b] if a.contains("xs[]") != b.contains("xs[]")),
        "{all}"
    );
    let one = hover(&text.replace("each length", "‸each length"));
    assert!(one.contains("Here, `steps ≤") && one.contains("|xs[]|"), "{one}");
}

#[test]
fn lenses_show_orders_and_hints_show_copies() {
    let text =
        format!("import base.array\n{SORT}def both a = (set a 0 1, a)\ndef spin x = spin x + 1\ndef apply f = f 1");
    let (mut client, mut plain) = (client(), Client::new(json!({})));
    client.open(URI, &text);
    let lenses = client.ask(URI, "codeLens", json!({})).unwrap();
    assert_eq!(strings(&lenses, "/command/title"), ["n log n", "n", "|xs| + |ys|", "n log n", "n", "no bound found"]);
    let hints = client.ask(URI, "inlayHint", json!({})).unwrap();
    assert_eq!(
        (strings(&hints, "/label"), &hints[0]["position"]),
        (vec!["copy".to_owned()], &marked(&text.replace("(set a", "(‸set a")).0)
    );
    plain.open(URI, &text);
    assert_eq!(plain.ask(URI, "inlayHint", json!({})).unwrap().as_array().unwrap().len(), 7);
}

#[test]
fn positions_count_utf16() {
    let found = at_cursor("def main = let (é, 𝑥) = (\"😀\", 1) in \"😀\" |> \\_. ‸𝑥", "definition", json!({})).unwrap();
    assert_eq!(
        found["range"],
        json!({ "start": { "line": 0, "character": 19 }, "end": { "line": 0, "character": 21 } })
    );
}

fn renamed(text: &str, new: &str) -> Result<String, i32> {
    at_cursor(text, "rename", json!({ "newName": new })).map(|edit| edited(&marked(text).1, &edit["changes"][URI]))
}

#[test]
fn renaming_keeps_the_meaning() {
    assert_eq!(renamed("def f ‸x = x + (\\x. x) x", "y").unwrap(), "def f y = y + (\\x. x) y");
    let record = "data P = P { a : Int }\ndef f (P { a }) = { P { a } with a = a }.a";
    assert_eq!(
        renamed(&record.replace("a : Int", "‸a : Int"), "b").unwrap(),
        "data P = P { b : Int }\ndef f (P { b = a }) = { P { b = a } with b = a }.b"
    );
    assert_eq!(
        renamed(&record.replace("= a }", "= ‸a }"), "b").unwrap(),
        "data P = P { a : Int }\ndef f (P { a = b }) = { P { a = b } with a = b }.a"
    );
    for (text, new) in [
        ("def f ‸x y = x + y", "y"),
        ("def f ‸x = x", "if"),
        ("def f ‸x = x", "a b"),
        ("def f = ‸not", "no"),
        ("def ‸f = 1\ndef g = (f", "h"),
    ] {
        assert_eq!(renamed(text, new), Err(-32803), "{text}");
    }
}

#[test]
fn imports_are_followed_into_unsaved_text_and_back() {
    let folder = tempfile::Builder::new().prefix("a b").tempdir().unwrap();
    let uri = |name: &str| format!("file://{}/{name}.str", folder.path().display()).replace(' ', "%20");
    fs::write(folder.path().join("helper.str"), "def one = 1").unwrap();
    fs::write(folder.path().join("other.str"), "import helper\ndef two = one + one").unwrap();
    let (mut client, (position, text)) = (client(), marked("import helper\ndef main : Int = helper.‸one"));
    client.open(&uri("main"), &text);
    assert_eq!(client.ask(&uri("main"), "definition", json!({ "position": position })).unwrap()["uri"], uri("helper"));
    let references = client.ask(&uri("main"), "references", json!({ "position": position })).unwrap();
    assert_eq!(strings(&references, "/uri"), ["helper", "main", "other", "other"].map(uri));
    let edit = client.ask(&uri("main"), "rename", json!({ "position": position, "newName": "unit" })).unwrap();
    assert_eq!(edited(&text, &edit["changes"][uri("main")]), "import helper\ndef main : Int = helper.unit");

    client.open(&uri("helper"), "def one = 1 +");
    assert_eq!(client.diagnostics(&uri("main")), ["0 1 in an import: expected a term, found the end of the file"]);
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": uri("helper") } }));
    assert_eq!(client.diagnostics(&uri("main")), [""; 0]);
}

#[test]
fn completion_knows_scopes_modules_and_fields() {
    let complete = |text: &str| {
        let items = at_cursor(text, "completion", json!({})).unwrap();
        strings(&items, "/label")
            .iter()
            .zip(strings(&items, "/detail"))
            .map(|(name, ty)| format!("{name} : {ty}"))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        complete("def f (total : Float) = let top = 1 in (let tot = 2 in 0) + to‸"),
        ["top : Int", "total : Float"]
    );
    assert_eq!(
        complete("import base.list\ndef f = list.rev‸"),
        ["reverse : List a -> List a", "reverse_onto : List a -> List a -> List a"]
    );
    assert_eq!(
        complete("data P = P { x : Int }\ndata Q = Q { p : P, y : Text }\ndef f (q : Q) = q.‸"),
        ["p : P", "y : Text"]
    );
    assert_eq!(complete("def f count = if (cou‸"), ["count : "]);
    assert_eq!(complete("import base.j‸"), ["json : "]);
}

#[test]
fn symbols_and_formatting() {
    let (mut client, text) = (client(), "data T=A|B\r\ndef  f x=x -- é😀\r\n");
    client.open(URI, text);
    let symbols = client.ask(URI, "documentSymbol", json!({})).unwrap();
    assert_eq!(
        (strings(&symbols, "/name"), strings(&symbols[0]["children"], "/name")),
        (vec!["T".into(), "f".into()], vec!["A".into(), "B".into()])
    );
    assert_eq!(
        edited(text, &client.ask(URI, "formatting", json!({})).unwrap()),
        "data T = A | B\ndef f x = x -- é😀\n"
    );
}

#[test]
fn a_newer_edit_or_a_cancellation_ends_a_wait() {
    let slow: String =
        (0..3000).map(|i| format!("def f{i} xs = match xs with | [] -> {i} | _ :: rest -> f{i} rest end\n")).collect();
    let mut client = client();
    client.open(URI, &slow);
    client.send("textDocument/codeLens", json!({ "textDocument": { "uri": URI } }));
    client.notify("$/cancelRequest", json!({ "id": 2 }));
    assert_eq!(client.response(), Err(-32800));
    client.send("textDocument/codeLens", json!({ "textDocument": { "uri": URI } }));
    client.change(URI, json!({ "text": "def one = 1" }));
    assert_eq!(client.response(), Err(-32801));
    assert_eq!(strings(&client.ask(URI, "codeLens", json!({})).unwrap(), "/command/title"), ["constant"]);
}

#[test]
fn wrong_requests_get_errors_and_the_end_is_orderly() {
    let mut client = client();
    client.open(URI, "def f = 1");
    assert_eq!(client.request("no/such", json!({})), Err(-32601));
    assert_eq!(client.ask("file:///not/open.str", "hover", json!({})), Err(-32602));
    assert_eq!(client.ask(URI, "hover", json!({})), Err(-32602));
    assert_eq!(client.ask(URI, "hover", json!({ "position": { "line": 99, "character": 99 } })), Ok(Value::Null));
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(client.ask(URI, "documentSymbol", json!({})), Err(-32600));
    assert!(client.leave() && !self::client().leave());
}

/// Every prefix is analysed. The requests, which cost more, are made of a sample, with the rest of the file after a gap.
#[test]
fn no_prefix_of_an_example_crashes_it() {
    let (mut client, mut random) = (client(), fastrand::Rng::with_seed(1));
    client.open(URI, "");
    for (path, text) in
        crate::sources().iter().filter(|(path, _)| path.components().all(|it| it.as_os_str() != "stdlib"))
    {
        // Within a name or a comment, one more character changes nothing.
        let is_inner =
            |at: usize| text[..at].ends_with(char::is_alphabetic) && text[at..].starts_with(char::is_alphabetic);
        let is_in_comment = |at: usize| text[..at].rsplit('\n').next().unwrap().contains("-- ");
        let every = std::env::var_os("STRC_EVERY_PREFIX").is_some();
        for at in text.char_indices().map(|(at, _)| at).filter(|at| every || !is_inner(*at) && !is_in_comment(*at)) {
            let source = strc_frontend::Source { name: path.display().to_string(), text: text[..at].into() };
            strc_frontend::with_stack(|| strc_frontend::Analysis::new(source, &|_| Err(String::new())).diagnostics());
            if random.u8(..100) == 0 {
                let rest = &text[text.ceil_char_boundary(at + random.choice([1, 3, 10, 1 << 20]).unwrap())..];
                let (position, text) = marked(&format!("{}‸{rest}", &text[..at]));
                client.change(URI, json!({ "text": text }));
                for method in ["completion", "references", "rename", "documentSymbol", "formatting"] {
                    _ = client.ask(URI, method, json!({ "position": position, "newName": "other" }));
                }
            }
        }
    }
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert!(client.leave());
}
