//! Reads the marks, numbers and quoted texts of an argument.

use super::{Misread, number};
use crate::Builder;
use crate::text::quoted;

pub struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
}

/// Spreadsheets and joined files leave the two invisible ones behind.
pub fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}')
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    #[inline]
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Moves past spaces, and returns the next byte.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                byte @ b'!'..0x7F => return Some(byte),
                b' ' | b'\n' => self.at += 1,
                _ => return self.peek_past_any_space(),
            }
        }
    }

    #[cold]
    fn peek_past_any_space(&mut self) -> Option<u8> {
        self.at = self.text.len() - self.rest().trim_start_matches(is_space).len();
        self.bytes().first().copied()
    }

    /// Moves past `mark` if it comes next.
    #[inline]
    pub fn eat(&mut self, mark: u8) -> bool {
        let found = self.peek() == Some(mark);
        self.at += usize::from(found);
        found
    }

    /// Moves past `word` if it is the next token.
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek();
        let found = self.rest().starts_with(word) && self.token_length() == word.len();
        self.at += if found { word.len() } else { 0 };
        found
    }

    #[inline]
    pub fn expect(&mut self, mark: u8) -> Result<(), Misread> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{}`", char::from(mark)))) }
    }

    pub fn finish(&mut self) -> Result<(), Misread> {
        if self.peek().is_none() { Ok(()) } else { Err(self.unexpected("the end")) }
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Misread {
        let line = self.text[..self.at].rfind('\n').map_or(0, |end| end + 1);
        let found = self.rest().lines().next().map_or("nothing".into(), quoted);
        let cause = match self.text[line..self.at].trim_matches(is_space) {
            "" => format!("expected {wanted}, but found {found}"),
            _ => format!(
                "expected {wanted}, but found {found} in {}",
                quoted(self.text[line..].lines().next().unwrap_or(""))
            ),
        };
        Misread::new(self.at, cause)
    }

    fn token_length(&self) -> usize {
        let rest = self.rest();
        let plain = rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-')).count();
        let ends = |(at, character): &(usize, char)| {
            is_space(*character) || ",;()[]{}=".contains(*character) || rest[plain + at..].starts_with("::")
        };
        rest[plain..].char_indices().find(ends).map_or(rest.len(), |(at, _)| plain + at)
    }

    /// The next run of characters up to a space or a punctuation mark, and where it starts.
    pub fn token(&mut self, wanted: &str) -> Result<(usize, &'a str), Misread> {
        self.peek();
        let token = Some(&self.rest()[..self.token_length()]).filter(|token| !token.is_empty());
        let token = token.ok_or_else(|| self.unexpected(wanted))?;
        self.at += token.len();
        Ok((self.at - token.len(), token))
    }

    fn number<T>(&mut self, wanted: &str, parse: fn(&str) -> Result<T, &'static str>) -> Result<T, Misread> {
        let (at, token) = self.token(wanted)?;
        parse(token).map_err(|cause| Misread::new(at, format!("{} {cause}", quoted(token))))
    }

    pub fn natural(&mut self) -> Result<u64, Misread> {
        self.number("a Nat", number::natural)
    }

    pub fn float(&mut self) -> Result<f64, Misread> {
        self.number("a number", number::float)
    }

    #[inline]
    pub fn integer(&mut self) -> Result<i64, Misread> {
        self.peek();
        match number::plain(self.bytes()) {
            Some((value, length, b',' | b')' | b']' | b' ' | b'\n')) => {
                self.at += length;
                Ok(value)
            }
            _ => self.any_integer(),
        }
    }

    fn any_integer(&mut self) -> Result<i64, Misread> {
        let literal = self.rest().strip_prefix('\'').and_then(piece);
        match literal.and_then(|(piece, rest)| Some((piece, rest.strip_prefix('\'')?))) {
            Some((piece, rest)) => {
                self.at = self.text.len() - rest.len();
                Ok(piece.map_or_else(i64::from, |character| u32::from(character).into()))
            }
            None => self.number("a number", number::integer),
        }
    }

    /// A text in double quotes, with the escapes of a program.
    pub fn text(&mut self, builder: &mut Builder) -> Result<(), Misread> {
        if !self.eat(b'"') {
            return Err(self.unexpected("a text in double quotes"));
        }
        let (opening, texts) = (self.at - 1, &mut builder.flat.texts);
        let before = texts.len();
        loop {
            let plain = memchr::memchr2(b'"', b'\\', self.bytes());
            let plain = plain.ok_or_else(|| Misread::new(opening, "this text has no closing quote"))?;
            texts.extend_from_slice(&self.bytes()[..plain]);
            self.at += plain;
            if self.eat(b'"') {
                break;
            }
            let (piece, rest) = piece(self.rest())
                .ok_or_else(|| Misread::new(self.at, r#"this is no escape; they are \n \r \t \0 \\ \' \" and \xff"#))?;
            texts.push(piece.map_or_else(|byte| byte, |character| character as u8));
            self.at = self.text.len() - rest.len();
        }
        let length = texts.len() - before;
        builder.word(length as i64);
        Ok(())
    }
}

/// The character, or the byte of a `\xff`, with which the inside of a literal begins; and what follows it.
fn piece(text: &str) -> Option<(Result<char, u8>, &str)> {
    let mut characters = text.chars();
    let character = match characters.next()? {
        '\\' => match characters.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            '0' => '\0',
            'x' => {
                let byte = characters.next()?.to_digit(16)? * 16 + characters.next()?.to_digit(16)?;
                return Some((Err(byte as u8), characters.as_str()));
            }
            itself @ ('\\' | '\'' | '"') => itself,
            _ => return None,
        },
        plain => plain,
    };
    Some((Ok(character), characters.as_str()))
}
