//! docs/stdlib.md is made from the sources of the standard library. `STRC_UPDATE=1` rewrites it.

use std::fmt::Write;
use std::{env, fs};

use strc_frontend::{Source, explain};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/stdlib.md");

const HEAD: &str = "\
# The standard library

`import std.list` brings in a module's names, both bare and as `list.name`. The first four modules are pure STR.
A definition marked † copies a value whose type is a variable, so it works where that type is a
[scalar](language.md#scalars).

STR has no recursion, so many of these functions take *fuel*: a `Nat` that says how often they may loop. **Fuel that runs
out changes the result**, with no error. [`base`](base.md) is the library that needs none.

This page is made from the sources by `STRC_UPDATE=1 cargo test --test reference`.
";

/// The comment that opens a paragraph, and the lines after it.
fn split(paragraph: &str) -> (String, Vec<&str>) {
    let comment: Vec<_> = paragraph.lines().map_while(|line| line.strip_prefix("-- ")).collect();
    (comment.join(" "), paragraph.lines().skip(comment.len()).collect())
}

fn section(module: &str, text: &str) -> String {
    let typings = explain::typings(Source { name: module.into(), text: text.into() }, &|_| Err(String::new())).unwrap();
    let mut paragraphs = text.split("\n\n").map(split);
    let mut section =
        format!("\n## std.{module}\n\n{}\n\n| item | meaning |\n| --- | --- |\n", paragraphs.next().unwrap().0);
    for (comment, lines) in paragraphs {
        let heads = lines.iter().filter_map(|line| Some((*line, line.split_once(' ')?)));
        for (line, (keyword, rest)) in
            heads.filter(|(_, (keyword, rest))| ["def", "type", "data"].contains(keyword) && !rest.starts_with('_'))
        {
            let name = rest.split(' ').next().unwrap();
            assert!(!comment.is_empty(), "std.{module}: `{name}` has no comment");
            let item = match typings.iter().find(|typing| keyword == "def" && typing.name == name) {
                Some(typing) => {
                    format!("`{name} : {}`{}", typing.written, if typing.needs_scalars { " †" } else { "" })
                }
                None => format!("`{line}`"),
            };
            writeln!(section, "| {} | {} |", item.replace('|', "\\|"), comment.replace('|', "\\|")).unwrap();
        }
    }
    section
}

#[test]
fn the_page_is_up_to_date() {
    let page = strc_stdlib::MODULES.iter().fold(HEAD.to_owned(), |page, (module, text)| page + &section(module, text));
    if env::var_os("STRC_UPDATE").is_some() {
        fs::write(PAGE, &page).unwrap();
    }
    assert!(fs::read_to_string(PAGE).unwrap() == page, "docs/stdlib.md is stale; run this test with STRC_UPDATE=1");
}
