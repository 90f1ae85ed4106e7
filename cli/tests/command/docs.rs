//! Runs the examples in the README and in `docs/`.
//!
//! A `console` block holds `$ command` lines, each followed by its stdout and then its stderr; `...` there matches
//! anything. The commands of one page share a folder. A `str` block must check. If it begins `-- name.str`, it is
//! saved under that name for the commands after it.

use std::fs;
use std::path::PathBuf;

use crate::shell::{Shell, repository};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let all = docs.chain([repository().join("README.md")]);
    all.filter(|path| path.exists() && path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// The language and the text of each fenced block.
fn blocks(page: &str) -> Vec<(&str, String)> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while let Some((indent, language)) =
        lines.find_map(|line| line.split_once("```").filter(|(it, _)| it.trim().is_empty()))
    {
        let body = lines.by_ref().take_while(|line| line.trim() != "```");
        blocks.push((language, body.map(|line| line.strip_prefix(indent).unwrap_or(line).to_owned() + "\n").collect()));
    }
    blocks
}

fn matches(expected: &str, actual: &str) -> bool {
    let tidy = |text: &str| text.lines().map(str::trim_end).collect::<Vec<_>>().join("\n").trim_end().to_owned();
    let (expected, actual) = (tidy(expected), tidy(actual));
    let Some((start, rest)) = expected.split_once("...") else { return expected == actual };
    let (middle, end) = rest.rsplit_once("...").unwrap_or(("", rest));
    let inside = actual.strip_prefix(start).and_then(|actual| actual.strip_suffix(end));
    inside
        .and_then(|inside| middle.split("...").try_fold(inside, |left, piece| Some(left.split_once(piece)?.1)))
        .is_some()
}

fn session(shell: &Shell, block: &str) -> Vec<String> {
    let check = |exchange: &str| {
        let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let ended = shell.run(command);
        let actual = ended.stdout + &ended.stderr;
        (!matches(expected, &actual))
            .then(|| format!("$ {command}\n--- the page says\n{expected}\n--- but it prints\n{actual}"))
    };
    format!("\n{block}").split("\n$ ").skip(1).filter_map(check).collect()
}

fn program(shell: &Shell, block: &str) -> Option<String> {
    let named = block
        .strip_prefix("-- ")
        .and_then(|rest| rest.split([' ', ':', '\n']).next())
        .filter(|name| name.ends_with(".str"));
    let file = named.filter(|name| !name.contains('/')).unwrap_or("block.str");
    fs::write(shell.path(file), block).unwrap();
    // Every definition is checked, whichever is the entry, and a block need not have a `main`.
    let last = block.lines().rev().find_map(|line| line.strip_prefix("def ")?.split([' ', ':']).next());
    fs::write(shell.path("whole.str"), format!("{block}{}", if last.is_none() { "def main = 0" } else { "" })).unwrap();
    let ended = shell.run(&format!("strc check whole.str --entry \"{}\"", last.unwrap_or("main")));
    (ended.code != 0).then(|| format!("{block}--- does not check\n{}", ended.stderr))
}

#[test]
#[cfg_attr(not(feature = "jit"), ignore = "the docs describe the default build")]
fn the_docs_examples_hold() {
    let (mut tried, mut faults) = (0, Vec::new());
    for path in pages() {
        let (shell, page) = (Shell::new(), fs::read_to_string(&path).unwrap());
        for (language, block) in blocks(&page) {
            let found = match language {
                "console" => session(&shell, &block),
                "str" => Vec::from_iter(program(&shell, &block)),
                _ => continue,
            };
            tried += 1;
            faults.extend(found.iter().map(|fault| format!("=== {}\n{fault}", path.file_name().unwrap().display())));
        }
    }
    assert!(tried > 0 && faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn dots_match_anything_and_nothing_else_does() {
    assert!(matches("a ... c\n...\nz", "a b c\n1\n2\nz\n"));
    assert!(
        !matches("a ... c", "a b c d")
            && !matches("ab...bc", "abc")
            && !matches("a", "a\nb")
            && !matches("a...x...c", "abc")
    );
}
