//! docs/base.md is made from the sources of `base`, by proving each function. `STRC_UPDATE=1` rewrites it.

use std::fmt::Write;
use std::sync::atomic::AtomicBool;
use std::{env, fs};

use strc_editor::session::Session;
use strc_frontend::syntax::tree::{Function, ItemKind, PatternKind};
use strc_frontend::{Load, syntax};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/base.md");

const HEAD: &str = "\
# The base library

`base` is the library of [sized programs](language.md#the-two-systems). It needs no fuel, and is written in the language.
`import base.list` brings in a module's names, both bare and as `list.name`. Where two imports have one name, that of
`base.list` wins; for any other clash, write the module.

The last column is the order of the bound that `strc` proves, in the [sizes](bounds.md) of the parameters. It is for
`Int`s in the place of type variables, and for functions that take constant time, and leaves out writing the result. A
use has its own bound, which counts what its functions and comparisons cost. `number` stands for `Int` or `Float`,
`ordered` also for `Text`, and `equatable` for any data with no function inside.

This page is made from the sources by `STRC_UPDATE=1 cargo test -p strc-editor library`.
";

const NO_FILES: Load = &|_| Err(String::new());

/// The parts of a type between its outer arrows.
fn split_arrows(ty: &str) -> Vec<&str> {
    let is_outer = |at: &usize| ty[..*at].matches('(').count() == ty[..*at].matches(')').count();
    let ends: Vec<_> = ty.match_indices(" -> ").map(|(at, _)| at).filter(is_outer).chain([ty.len()]).collect();
    ends.iter().scan(0, |start, end| Some(&ty[std::mem::replace(start, end + 4)..*end])).collect()
}

/// A function of this type that takes constant time, and of whose result the proof can know nothing more.
fn stand_in(ty: &str) -> String {
    let parts = split_arrows(&ty[1..ty.len() - 1]);
    let number = match parts[0] {
        first if first.starts_with("Option") => "match x with | None -> 0 | Some old -> bxor old 1 end",
        _ => "bxor x 1",
    };
    let result = match parts[parts.len() - 1] {
        "Bool" => format!("{number} == 5"),
        list if list.starts_with("List") => format!("[{number}]"),
        option if option.starts_with("Option") => format!("if {number} == 5 then Some 1 else None"),
        _ => number.into(),
    };
    format!("(\\x{}. {result})", " _".repeat(parts.len() - 2))
}

fn row(session: &Session, module: &str, function: &Function) -> (String, String) {
    let name = format!("{module}.{}", function.name.text);
    let ty = session.type_of(&name, NO_FILES).unwrap();
    let (mut head, mut parameters, mut call) = (function.name.text.to_string(), String::new(), name);
    for (parameter, ty) in function.parameters.iter().zip(split_arrows(&ty)) {
        let own = match &parameter.pattern.kind {
            PatternKind::Name(name) => name.text.to_string(),
            _ => ty.split(' ').next().unwrap().to_lowercase(),
        };
        head += &format!(" {own}");
        if ty.contains("->") {
            call += &format!(" {}", stand_in(ty));
        } else {
            parameters += &format!(" {own}");
            call += &format!(" {own}");
        }
    }
    let term = if parameters.is_empty() { call } else { format!("\\{parameters}. {call}") };
    let bound = session.bound_of(&term, NO_FILES, &AtomicBool::new(false)).unwrap().unwrap();
    // A `Json` has a dozen sizes.
    let is_long = bound.leading.matches("|value.").count() > 3;
    let bound = match (is_long, bound.leading.contains('²')) {
        (true, false) => "linear in value".into(),
        (true, true) => "quadratic in value".into(),
        _ => bound.leading,
    };
    (format!("`{head}` | `{ty}`"), bound)
}

fn section(module: &str, text: &str) -> String {
    let mut session = Session::default();
    // The definition makes it a sized program, even where STR could take a function.
    session.define(&format!("import base.{module}\ndef _sized = 0.0"), NO_FILES).unwrap();
    let comment = |lines: &mut dyn Iterator<Item = &'_ str>| {
        lines.map_while(|line| line.strip_prefix("-- ")).map(String::from).collect::<Vec<_>>()
    };
    let about = comment(&mut text.lines()).join(" ");
    let mut section =
        format!("\n## base.{module}\n\n{about}\n\n| item | type | meaning | steps |\n| --- | --- | --- | --- |\n");
    for item in syntax::parse(text, 0).items {
        let (item_text, bound) = match &item.kind {
            ItemKind::Definition(function) if !function.name.text.starts_with('_') => row(&session, module, function),
            ItemKind::Data(data) if !data.name.text.starts_with('_') => {
                let (head, constructors) = text[item.span.range()].split_once(" =").unwrap();
                let shown = if constructors.contains('_') {
                    String::new()
                } else {
                    format!("`{}`", constructors.trim().replace('|', "\\|"))
                };
                (format!("`{head}` | {shown}"), String::new())
            }
            _ => continue,
        };
        let mut meaning = comment(&mut text[..item.span.start as usize].lines().rev());
        assert!(!meaning.is_empty(), "base.{module}: {item_text} has no comment");
        meaning.reverse();
        writeln!(
            section,
            "| {item_text} | {} | {} |",
            meaning.join(" ").replace('|', "\\|"),
            bound.replace('|', "\\|")
        )
        .unwrap();
    }
    section
}

#[test]
fn the_page_is_up_to_date() {
    let page = strc_stdlib::BASE.iter().fold(HEAD.to_owned(), |page, (module, text)| page + &section(module, text));
    if env::var_os("STRC_UPDATE").is_some() {
        fs::write(PAGE, &page).unwrap();
    }
    let written = fs::read_to_string(PAGE).unwrap();
    let changed: Vec<_> = page.lines().filter(|line| !written.contains(line)).collect();
    assert!(
        written == page,
        "docs/base.md is stale; run this test with STRC_UPDATE=1 if these are right: {changed:#?}"
    );
}
