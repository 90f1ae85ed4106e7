//! One line of notation, as text or as LaTeX, which cuts itself when it grows too long.

use std::fmt::{Display, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    Text,
    /// For mathematics mode.
    Latex,
}

/// A piece of notation: its text, and its LaTeX.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sign(pub &'static str, pub &'static str);

impl Sign {
    pub const OPEN: Self = Self::same("(");
    pub const CLOSE: Self = Self::same(")");
    pub const COMMA: Self = Self::same(", ");
    pub const COLON: Self = Self::same(" : ");
    pub const LAMBDA: Self = Self("\\", r"\lambda ");
    pub const SPACE: Self = Self(" ", r"\,");
    pub const DOT: Self = Self(". ", r".\,");
    const ELLIPSIS: Self = Self("…", r"\ldots ");

    pub const fn same(text: &'static str) -> Self {
        Self(text, text)
    }
}

/// Whatever comes after the width is used up is dropped, so a printer need only stop when the line [`Line::is_cut`].
#[derive(Clone, Debug)]
pub(crate) struct Line {
    text: String,
    markup: Markup,
    room: usize,
    cut: bool,
}

impl Line {
    pub fn new(markup: Markup, width: usize) -> Self {
        Self { text: String::new(), markup, room: width, cut: false }
    }

    pub fn is_cut(&self) -> bool {
        self.cut
    }

    /// How many more characters fit.
    pub fn room(&self) -> usize {
        self.room
    }

    pub fn finish(self) -> String {
        self.text
    }

    pub fn sign(&mut self, sign: Sign) {
        if self.take(sign.0.chars().count()) {
            self.put(sign);
        }
    }

    pub fn number(&mut self, number: impl Display) {
        let digits = number.to_string();
        if self.take(digits.len()) {
            self.text.push_str(&digits);
        }
    }

    /// An exponent, unless it is 1.
    pub fn power(&mut self, exponent: usize) {
        if exponent > 1 && self.take(2 + exponent.ilog10() as usize) {
            _ = match self.markup {
                Markup::Text => write!(self.text, "^{exponent}"),
                Markup::Latex => write!(self.text, "^{{{exponent}}}"),
            };
        }
    }

    /// A variable. In LaTeX its last digits are a subscript.
    pub fn variable(&mut self, name: &str) {
        let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        if self.markup == Markup::Text || stem.is_empty() || stem == name {
            self.name(name, "textit");
        } else if self.take(self.columns(name)) {
            _ = write!(self.text, r"\textit{{{}}}_{{{}}}", escape(stem), &name[stem.len()..]);
        }
    }

    /// A type, a constructor or a definition.
    pub fn constant(&mut self, name: &str) {
        self.name(name, "textsf");
    }

    fn name(&mut self, name: &str, font: &str) {
        if self.take(self.columns(name)) {
            match self.markup {
                Markup::Text => self.text.push_str(name),
                Markup::Latex => _ = write!(self.text, r"\{font}{{{}}}", escape(name)),
            }
        }
    }

    /// LaTeX may have to spell out a letter's number.
    fn columns(&self, name: &str) -> usize {
        name.chars()
            .take(self.room + 1)
            .map(|letter| if self.markup == Markup::Text || letter.is_ascii() { 1 } else { 6 })
            .sum()
    }

    fn take(&mut self, columns: usize) -> bool {
        match self.room.checked_sub(columns) {
            _ if self.cut => {}
            Some(room) => self.room = room,
            None => {
                self.cut = true;
                self.put(Sign::ELLIPSIS);
            }
        }
        !self.cut
    }

    fn put(&mut self, sign: Sign) {
        self.text.push_str(if self.markup == Markup::Text { sign.0 } else { sign.1 });
    }
}

const GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho \
                     varsigma sigma tau upsilon varphi chi psi omega";

/// A name for LaTeX's text mode, where none of its characters is a command and each has a glyph.
fn escape(name: &str) -> String {
    let mut escaped = String::new();
    for letter in name.chars() {
        let greek = (letter as usize).checked_sub('α' as usize).and_then(|index| GREEK.split(' ').nth(index));
        _ = match (letter, greek) {
            ('a'..='z' | 'A'..='Z' | '0'..='9' | '.', _) => write!(escaped, "{letter}"),
            ('\'', _) => write!(escaped, "$'$"),
            ('_', _) => write!(escaped, r"\_"),
            (_, Some(command)) => write!(escaped, r"$\{command}$"),
            _ => write!(escaped, r"\textsuperscript{{U+{:04X}}}", u32::from(letter)),
        };
    }
    escaped
}
