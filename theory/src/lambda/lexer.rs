//! The words of a `.lam` file.

use std::ops::Range;

use strc_frontend::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Lambda,
    /// `.` or an arrow.
    Dot,
    Open,
    Close,
    Let,
    Equals,
    Semicolon,
    In,
    Unknown,
    End,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub range: Range<usize>,
    pub line: usize,
    pub unindented: bool,
}

impl Token<'_> {
    pub fn span(&self) -> Span {
        Span::new(self.range.clone())
    }
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1 }
    }

    pub fn token(&mut self) -> Token<'a> {
        let previous_end = self.offset;
        self.skip_blanks();
        let rest = &self.text[self.offset..];
        let Some(first) = rest.chars().next() else {
            // An error at the end is shown just after the last word, not on an empty line.
            let range = previous_end..previous_end;
            return Token { kind: Kind::End, text: "", range, line: self.line, unindented: true };
        };
        let length = match first {
            _ if is_letter(first) => rest.find(|next| !is_letter(next)).unwrap_or(rest.len()),
            _ if ["->", "=>", "//", "/*", "::", ":="].iter().any(|pair| rest.starts_with(pair)) => 2,
            _ => first.len_utf8(),
        };
        let text = &rest[..length];
        let kind = match text {
            "\\" | "λ" => Kind::Lambda,
            "." | "->" | "→" => Kind::Dot,
            "(" => Kind::Open,
            ")" => Kind::Close,
            "let" => Kind::Let,
            "=" => Kind::Equals,
            ";" => Kind::Semicolon,
            "in" => Kind::In,
            _ if is_letter(first) => Kind::Name,
            _ => Kind::Unknown,
        };
        let range = self.offset..self.offset + length;
        let unindented = self.text[previous_end..self.offset].trim_end_matches(MARK).ends_with('\n');
        self.offset = range.end;
        Token { kind, text, range, line: self.line, unindented }
    }

    /// Whether a line starts as a statement of the language Elsa does: `eval name :`.
    pub fn is_elsa(&self) -> bool {
        self.text.lines().any(|line| (line.starts_with("eval ") || line.starts_with("conf ")) && line.contains(':'))
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = &self.text[self.offset..];
            self.offset += match rest.chars().next() {
                Some('-') if rest.starts_with("--") => rest.find('\n').unwrap_or(rest.len()),
                Some(blank) if blank.is_whitespace() || blank == MARK => {
                    self.line += usize::from(blank == '\n');
                    blank.len_utf8()
                }
                _ => return,
            };
        }
    }
}

/// A byte-order mark, which is left in the middle when files are joined.
const MARK: char = '\u{feff}';

fn is_letter(character: char) -> bool {
    character != 'λ' && (character.is_alphanumeric() || matches!(character, '_' | '\'' | '′' | '\u{300}'..='\u{36f}'))
}
