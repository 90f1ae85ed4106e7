//! From text to tokens.

use strc_kernel::Operator;
use unicode_ident::{is_xid_continue, is_xid_start};

use super::foreign;
use super::tree::Infix;
use crate::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Name,
    Number(u64),
    /// Its bits.
    Float(u64),
    Character(u32),
    Text,
    /// A keyword or a mark, in its ASCII spelling.
    Fixed(&'static str),
    Infix(Infix),
    /// Something that is no token, with its index in [`Tokens::errors`].
    Error(u32),
    EndOfFile,
}

pub const MINUS: Token = operator(Operator::Subtract);
pub const PLUS: Token = operator(Operator::Add);

const fn operator(operator: Operator) -> Token {
    Token::Infix(Infix::Operator(operator))
}

pub const KEYWORDS: [&str; 14] =
    ["import", "type", "data", "def", "let", "in", "if", "then", "else", "match", "with", "end", "forall", "_"];

/// Longer spellings come before those that they begin with.
const MARKS: [(&str, Token); 37] = [
    ("::", Token::Infix(Infix::Cons)),
    ("|>", Token::Infix(Infix::Pipe)),
    ("->", Token::Fixed("->")),
    ("→", Token::Fixed("->")),
    ("⊸", Token::Fixed("-o")),
    ("∀", Token::Fixed("forall")),
    ("λ", Token::Fixed("\\")),
    ("\\", Token::Fixed("\\")),
    ("||", Token::Infix(Infix::Or)),
    ("&&", Token::Infix(Infix::And)),
    ("==", operator(Operator::Equal)),
    ("!=", operator(Operator::NotEqual)),
    ("<=", operator(Operator::LessOrEqual)),
    (">=", operator(Operator::GreaterOrEqual)),
    ("<", operator(Operator::Less)),
    (">", operator(Operator::Greater)),
    ("+", PLUS),
    ("-", MINUS),
    ("−", MINUS),
    ("*", operator(Operator::Multiply)),
    ("/", operator(Operator::Divide)),
    ("%", operator(Operator::Remainder)),
    ("(", Token::Fixed("(")),
    (")", Token::Fixed(")")),
    ("[", Token::Fixed("[")),
    ("]", Token::Fixed("]")),
    ("{", Token::Fixed("{")),
    ("}", Token::Fixed("}")),
    (",", Token::Fixed(",")),
    (".", Token::Fixed(".")),
    (":", Token::Fixed(":")),
    (";", Token::Fixed(";")),
    ("=", Token::Fixed("=")),
    ("|", Token::Fixed("|")),
    ("!", Token::Fixed("!")),
    ("^", Token::Fixed("^")),
    ("&", Token::Fixed("&")),
];

/// A file with more than this many things that are no tokens is read no further.
const MOST_ERRORS: usize = 1000;

#[derive(Default)]
pub struct Tokens {
    /// They end with [`Token::EndOfFile`].
    pub tokens: Vec<(Token, Span)>,
    pub comments: Vec<Span>,
    pub errors: Vec<Diagnostic>,
}

pub fn tokens(text: &str, file: u32) -> Tokens {
    let span = |start: usize, length: usize| Span { file, start: start as u32, end: (start + length) as u32 };
    let (mut read, mut at) = (Tokens::default(), 0);
    while let Some(first) = text[at..].chars().next().filter(|_| read.errors.len() < MOST_ERRORS) {
        let rest = &text[at..];
        let line = || rest.find(['\n', '\r']).unwrap_or(rest.len());
        at += if first.is_whitespace() || first == '\u{feff}' {
            first.len_utf8()
        } else if rest.starts_with("--") {
            read.comments.push(span(at, line()));
            line()
        } else {
            let (token, length) = token(rest, first).unwrap_or_else(|(length, error)| {
                read.errors.push(error.or_at(span(at, length), ""));
                // What follows may be the inside of a quote or of a foreign comment.
                (Token::Error(read.errors.len() as u32 - 1), line())
            });
            read.tokens.push((token, span(at, length)));
            length
        };
    }
    let end = read.tokens.last().map_or(0, |(_, last)| last.end as usize);
    read.tokens.push((Token::EndOfFile, span(end, 0)));
    read
}

/// A token or an error, with the length of its text.
type Lexed<T> = Result<(T, usize), (usize, Diagnostic)>;

fn token(rest: &str, first: char) -> Lexed<Token> {
    let word = || &rest[..rest.find(|next| !is_xid_continue(next) && next != '\'').unwrap_or(rest.len())];
    if first.is_ascii_digit() {
        return float(rest).unwrap_or_else(|| number(word()));
    }
    if first == '_' || is_xid_start(first) && first != 'λ' {
        let word = word();
        let keyword = KEYWORDS.iter().find(|keyword| **keyword == word);
        return Ok((keyword.map_or(Token::Name, |keyword| Token::Fixed(keyword)), word.len()));
    }
    if first == '"' {
        return text_literal(rest).map(|(_, length)| (Token::Text, length));
    }
    if first == '\'' {
        return match literal_character(&rest[1..]) {
            Ok((Piece::Character('\''), _)) if !rest[1..].starts_with('\\') => Err((2, bad_character())),
            Ok((piece, length)) if rest[1 + length..].starts_with('\'') => {
                Ok((Token::Character(piece.code()), length + 2))
            }
            Ok(_) => Err((1, bad_character())),
            Err(error) => Err(error),
        };
    }
    if let Some((mark, hint)) = foreign::mark(rest) {
        return Err((mark.len(), Diagnostic::new(format!("`{mark}` is not part of this language")).hint(hint)));
    }
    match MARKS.iter().find(|(mark, _)| foreign::begins(rest, mark)) {
        Some((mark, token)) => Ok((*token, mark.len())),
        None => {
            let error =
                Diagnostic::new(format!("unexpected character `{}` (U+{:04X})", first.escape_debug(), first as u32));
            Err((
                first.len_utf8(),
                error.hint("outside comments and quotes, only names, numbers and the language's marks may stand"),
            ))
        }
    }
}

fn bad_character() -> Diagnostic {
    Diagnostic::new("a character literal holds exactly one character")
        .hint("write `'a'` or `'\\n'`; text goes in double quotes")
}

/// The float that `rest` starts with: digits, and then a fraction, an exponent or both.
fn float(rest: &str) -> Option<Lexed<Token>> {
    let digits_from = |at: usize| {
        let digits = Some(&rest[at..]).filter(|digits| digits.starts_with(|first: char| first.is_ascii_digit()))?;
        Some(at + digits.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'_').count())
    };
    let after = |at: usize, marks: &[char]| rest[at..].starts_with(marks).then_some(at + 1);
    let whole = digits_from(0)?;
    let fraction = after(whole, &['.']).and_then(digits_from).unwrap_or(whole);
    let exponent = after(fraction, &['e', 'E']).and_then(|at| digits_from(after(at, &['+', '-']).unwrap_or(at)));
    let end = exponent.unwrap_or(fraction);
    let refuse = |message, hint| Err((end, Diagnostic::new(message).hint(hint)));
    (end > whole).then(|| match rest[..end].replace('_', "").parse::<f64>() {
        Ok(value) if value.is_infinite() => {
            refuse("this number does not fit in a `Float`", "the greatest is near 1.8e308")
        }
        Ok(value) if !rest[end..].starts_with(is_xid_continue) => Ok((Token::Float(value.to_bits()), end)),
        _ => refuse("this is not a number", "write `1.5` or `2e-3`"),
    })
}

fn number(word: &str) -> Lexed<Token> {
    let digits = word.replace('_', "");
    let (radix, digits) = match digits.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, &digits[..]),
    };
    match u64::from_str_radix(digits, radix) {
        Ok(value) if radix != 10 || value <= 1 << 63 => Ok((Token::Number(value), word.len())),
        Err(error) if *error.kind() != std::num::IntErrorKind::PosOverflow => {
            Err((word.len(), Diagnostic::new("this is not a number").hint("write `42`, `0xff` or `0b101`")))
        }
        _ => Err((word.len(), too_large())),
    }
}

pub(super) fn too_large() -> Diagnostic {
    Diagnostic::new("this number does not fit in an `Int`")
        .hint("`Int` runs from -9223372036854775808 to 9223372036854775807")
}

enum Piece {
    Character(char),
    Byte(u8),
}

impl Piece {
    fn code(&self) -> u32 {
        match self {
            Self::Character(character) => *character as u32,
            Self::Byte(byte) => (*byte).into(),
        }
    }
}

/// The UTF-8 bytes of the string literal that `rest` starts with.
pub(super) fn text_literal(rest: &str) -> Lexed<Vec<u8>> {
    let (mut bytes, mut at) = (Vec::new(), 1);
    while !rest[at..].starts_with('"') {
        let (piece, length) = literal_character(&rest[at..]).map_err(|(length, error)| (at + length, error))?;
        match piece {
            Piece::Character(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Piece::Byte(byte) => bytes.push(byte),
        }
        at += length;
    }
    Ok((bytes, at + 1))
}

fn literal_character(rest: &str) -> Lexed<Piece> {
    let mut characters = rest.chars();
    let escaped = match (characters.next(), characters.next()) {
        (None | Some('\n' | '\r'), _) => {
            return Err((
                0,
                Diagnostic::new("this quote is not closed on its line").hint("write `\\n` for a line break"),
            ));
        }
        (Some('\\'), escaped) => escaped,
        (Some(plain), _) => return Ok((Piece::Character(plain), plain.len_utf8())),
    };
    let hexadecimal =
        rest.get(2..4).filter(|digits| !digits.starts_with('+')).and_then(|digits| u8::from_str_radix(digits, 16).ok());
    match (escaped, hexadecimal) {
        (Some('n'), _) => Ok((Piece::Byte(b'\n'), 2)),
        (Some('r'), _) => Ok((Piece::Byte(b'\r'), 2)),
        (Some('t'), _) => Ok((Piece::Byte(b'\t'), 2)),
        (Some('0'), _) => Ok((Piece::Byte(0), 2)),
        (Some(quoted @ ('\\' | '\'' | '"')), _) => Ok((Piece::Character(quoted), 2)),
        (Some('x'), Some(byte)) => Ok((Piece::Byte(byte), 4)),
        _ => Err((1, Diagnostic::new("unknown escape").hint(r#"the escapes are \n \r \t \0 \\ \' \" and \xff"#))),
    }
}
