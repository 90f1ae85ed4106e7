//! Small random edits. They turn accepted programs into near misses, and refused ones into near hits.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;

use crate::tokens::{groups, replaced, tokens};

const FAMILIES: [&[&str]; 7] = [
    &["-o", "->"],
    &["+", "-", "*", "/", "%"],
    &["==", "!=", "<", "<=", ">", ">="],
    &["&&", "||"],
    &["band", "bor", "bxor", "shl", "shr"],
    &["Nat", "Nat[1]", "Nat[2]", "Word", "Word[1, 2]", "Word[3, 3]", "Bytes", "Int", "Bool", "(List Int)"],
    &["True", "False"],
];
const KEYWORDS: [&str; 13] =
    ["def", "data", "type", "import", "let", "in", "if", "then", "else", "match", "with", "end", "forall"];

pub fn mutate(text: &str, rng: &mut Rng) -> String {
    let edits = [1, 1, 1, 2, 2, 3][rng.usize(..6)];
    (0..edits).fold(text.into(), |text: String, _| {
        let (tokens, in_term) = (tokens(&text), term_positions(&text));
        (0..50).find_map(|_| edit(&text, &tokens, &in_term, rng)).unwrap_or(text)
    })
}

/// Where the tokens that belong to terms start, leaving out binders and types. It need only be right most of the time.
fn term_positions(text: &str) -> BTreeSet<usize> {
    let (mut positions, mut depth) = (BTreeSet::new(), 0);
    // Where a term goes on: after this token, or when this many brackets are open.
    let mut waiting: Option<(&str, i32)> = None;
    for token in tokens(text) {
        let word = &text[token.clone()];
        depth += i32::from(word == "(") - i32::from(word == ")");
        waiting = match (word, waiting) {
            ("data" | "type" | "import", _) => Some(("", -1)),
            ("def", _) | ("let", None) => Some(("=", -1)),
            ("\\" | "λ", None) => Some((".", -1)),
            ("|", None) => Some(("->", -1)),
            (":", None) => Some(("", depth - 1)),
            (_, None) => {
                positions.insert(token.start);
                None
            }
            (_, Some((end, open))) => waiting.filter(|_| word != end && depth != open),
        };
    }
    positions
}

fn edit(text: &str, tokens: &[Range<usize>], in_term: &BTreeSet<usize>, rng: &mut Rng) -> Option<String> {
    let is_name = |word: &str| word.starts_with(char::is_lowercase) && !KEYWORDS.contains(&word) && word != "λ";
    let at = rng.choice(0..tokens.len())?;
    let (token, word) = (&tokens[at], &text[tokens[at].clone()]);
    let item = tokens[..at].iter().rposition(|token| &text[token.clone()] == "def")?;
    // A name that stands a little earlier in the definition is likely to be in scope.
    let near = tokens.get(at.saturating_sub(25).max(item + 2)..at)?.iter().map(|token| &text[token.clone()]);
    let name = rng.choice(near.filter(|other| is_name(other) && *other != word).collect::<Vec<_>>()).unwrap_or("z");
    let twice = |own: &str, rng: &mut Rng| match rng.u8(..5) {
        0 => format!("(\\z. {own} ({own} z))"),
        1 => format!("((\\g z. g (g z)) {own})"),
        2 => format!("(if 1 < 2 then {own} else {name})"),
        3 => format!("(let z = {own} in if 2 < 1 then z else z)"),
        _ => format!("((\\z _. z) {own} {name})"),
    };
    let group =
        matches!(word, "(" | "{").then(|| groups(text).into_iter().find(|it| it.start == token.start)).flatten();
    let own = &text[group.clone().unwrap_or(token.clone())];
    let by = match FAMILIES.iter().find(|family| family.contains(&word)) {
        Some(family) if word != "->" || rng.bool() => family[rng.usize(..family.len())].into(),
        None if word.starts_with(|first: char| first.is_ascii_digit()) => rng.u8(..5).to_string(),
        None if word == "{" && rng.bool() => format!("{{{own}}}"),
        None if word == "{" => format!("({})", own.get(1..own.len() - 1)?),
        None if in_term.contains(&token.start) && (is_name(word) || group.is_some()) => match rng.u8(..8) {
            0 => format!("({name} {own})"),
            1..4 => name.into(),
            _ => twice(own, rng),
        },
        _ => return None,
    };
    (by != own).then(|| replaced(text, &group.unwrap_or(token.clone()), &by))
}
