//! A source as tokens and bracketed groups: all that mutating and shrinking need to know of the syntax.

use std::ops::Range;

/// Where the tokens are, without the comments.
pub fn tokens(text: &str) -> Vec<Range<usize>> {
    let in_word = |character: char| character != 'λ' && character.is_alphanumeric() || matches!(character, '_' | '\'');
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let length = match first {
            _ if rest.starts_with("--") => rest.find('\n').unwrap_or(rest.len()),
            '\'' | '"' => rest[1..].find(first).map_or(1, |end| end + 2),
            _ if in_word(first) => rest.find(|next| !in_word(next)).unwrap_or(rest.len()),
            _ if ["-o", "->", "==", "!=", "<=", ">=", "&&", "||"].iter().any(|pair| rest.starts_with(pair)) => 2,
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() && !rest.starts_with("--") {
            found.push(at..at + length);
        }
        at += length;
    }
    found
}

/// Where the groups in round or curly brackets are, inner ones first.
pub fn groups(text: &str) -> Vec<Range<usize>> {
    let (mut open, mut found) = (Vec::new(), Vec::new());
    for token in tokens(text) {
        match &text[token.clone()] {
            "(" | "{" => open.push(token.start),
            ")" | "}" => found.extend(open.pop().map(|start| start..token.end)),
            _ => {}
        }
    }
    found
}

pub fn replaced(text: &str, range: &Range<usize>, by: &str) -> String {
    [&text[..range.start], by, &text[range.end..]].concat()
}
