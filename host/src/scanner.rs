//! Reads numbers and other scalars from the text of an argument.

use std::borrow::Cow;
use std::num::IntErrorKind;

use crate::text::quoted;
use crate::{Instance, Instances, Notation, Shape, Signature};

/// No scalar is this deep, so only a flood of parentheses gets here.
const NESTING: usize = 600;

/// What is wrong with a text, and at which byte.
#[derive(Debug)]
pub struct Misread {
    pub at: usize,
    pub cause: String,
}

pub struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
    pub instances: Instances<'a>,
}

/// Spreadsheets and joined files leave the two invisible ones behind.
pub fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}')
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, signature: &'a Signature) -> Self {
        Self { text, at: 0, instances: Instances::new(signature) }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn skip_spaces(&mut self) {
        self.at = self.text.len() - self.rest().trim_start_matches(is_space).len();
    }

    /// Moves past `mark` if it comes next.
    pub fn eat(&mut self, mark: char) -> bool {
        self.skip_spaces();
        let found = self.rest().starts_with(mark);
        self.at += if found { mark.len_utf8() } else { 0 };
        found
    }

    pub fn expect(&mut self, mark: char) -> Result<(), Misread> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    pub fn finish(&mut self) -> Result<(), Misread> {
        self.skip_spaces();
        if self.rest().is_empty() { Ok(()) } else { Err(self.unexpected("the end")) }
    }

    fn unexpected(&self, wanted: &str) -> Misread {
        let line = self.text[..self.at].rfind('\n').map_or(0, |end| end + 1);
        let found = self.rest().lines().next().map_or("nothing".into(), quoted);
        let cause = match self.text[line..self.at].trim_matches(is_space) {
            "" => format!("expected {wanted}, but found {found}"),
            _ => format!(
                "expected {wanted}, but found {found} in {}",
                quoted(self.text[line..].lines().next().unwrap_or(""))
            ),
        };
        Misread { at: self.at, cause }
    }

    /// The next run of characters up to a space or a punctuation mark, and where it starts.
    pub fn token(&mut self, wanted: &str) -> Result<(usize, &'a str), Misread> {
        self.skip_spaces();
        let ends = |character| is_space(character) || matches!(character, ',' | ';' | '(' | ')' | '[' | ']');
        let token = self.rest().split(ends).next().filter(|token| !token.is_empty());
        let token = token.ok_or_else(|| self.unexpected(wanted))?;
        self.at += token.len();
        Ok((self.at - token.len(), token))
    }

    pub fn natural(&mut self) -> Result<u64, Misread> {
        let (at, token) = self.token("a Nat")?;
        let value = parse_integer(token).and_then(|(value, _)| match u64::try_from(value) {
            Err(_) if value < 0 => Err("is negative, and a Nat counts from 0"),
            value => value.map_err(|_| TOO_LARGE),
        });
        value.map_err(|cause| Misread { at, cause: format!("{} {cause}", quoted(token)) })
    }

    fn integer(&mut self) -> Result<i64, Misread> {
        if let Some((character, length)) = character_literal(self.rest()) {
            self.at += length;
            return Ok(u32::from(character).into());
        }
        let (at, token) = self.token("a number")?;
        let value = parse_integer(token).and_then(|(value, radix)| match u64::try_from(value) {
            // As in a program, hexadecimal and binary may fill all 64 bits.
            Ok(bits) if radix != 10 => Ok(bits as i64),
            _ => i64::try_from(value).map_err(|_| TOO_LARGE),
        });
        value.map_err(|cause| Misread { at, cause: format!("{} {cause}", quoted(token)) })
    }

    /// One whole scalar, flat.
    pub fn scalar(&mut self, shape: &Shape) -> Result<Vec<i64>, Misread> {
        let (ty, mut flat) = (self.instances.of(shape), Vec::new());
        self.value(ty, &mut flat, 0)?;
        Ok(flat)
    }

    /// The type says how many fields follow a constructor, so parentheses around one are allowed but never needed.
    pub fn value(&mut self, ty: Instance, flat: &mut Vec<i64>, depth: usize) -> Result<(), Misread> {
        if depth > NESTING {
            return Err(Misread { at: self.at, cause: format!("parentheses may nest only {NESTING} deep") });
        }
        match ty {
            Instance::Data(data) if self.instances.declaration(data).notation == Notation::Tuple => {
                self.tuple(data, flat, depth)
            }
            _ if self.eat('(') => self.value(ty, flat, depth + 1).and_then(|()| self.expect(')')),
            Instance::Integer => self.integer().map(|value| flat.push(value)),
            Instance::Data(data) => self.constructed(data, flat, depth),
        }
    }

    fn tuple(&mut self, data: usize, flat: &mut Vec<i64>, depth: usize) -> Result<(), Misread> {
        self.expect('(')?;
        flat.push(0);
        for (position, field) in self.instances.fields(data, 0).iter().enumerate() {
            if position > 0 {
                self.expect(',')?;
            }
            self.value(*field, flat, depth + 1)?;
        }
        self.expect(')')
    }

    fn constructed(&mut self, data: usize, flat: &mut Vec<i64>, depth: usize) -> Result<(), Misread> {
        let declaration = self.instances.declaration(data);
        let (at, token) = self.token(&declaration.name)?;
        let names = declaration.constructors.iter().map(|constructor| constructor.name.as_str());
        let Some(constructor) = names.clone().position(|name| name == token) else {
            let known = names.collect::<Vec<_>>().join(", ");
            let cause = format!("{} is not a constructor of {}, which has {known}", quoted(token), declaration.name);
            return Err(Misread { at, cause });
        };
        flat.push(constructor as i64);
        self.instances.fields(data, constructor).iter().try_for_each(|field| self.value(*field, flat, depth + 1))
    }
}

const TOO_LARGE: &str = "does not fit in 64 bits";

/// The value of a token and its radix, or what is wrong with it.
fn parse_integer(token: &str) -> Result<(i128, u32), &'static str> {
    let token = token.strip_prefix('"').and_then(|inside| inside.strip_suffix('"')).unwrap_or(token);
    let (sign, unsigned) = match token.strip_prefix(['-', '−']) {
        Some(unsigned) => (-1, unsigned),
        None => (1, token.strip_prefix('+').unwrap_or(token)),
    };
    let (radix, digits) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
        [b'0', b'b' | b'B', ..] => (2, &unsigned[2..]),
        _ => (10, unsigned),
    };
    // As in a program, `_` may group the digits.
    let is_grouped = digits.contains('_') && !digits.split('_').any(str::is_empty);
    let digits = if is_grouped { Cow::from(digits.replace('_', "")) } else { Cow::from(digits) };
    match u64::from_str_radix(&digits, radix) {
        Ok(magnitude) if !digits.starts_with('+') => Ok((sign * i128::from(magnitude), radix)),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Err(TOO_LARGE),
        _ if digits.contains('.') && digits.starts_with(|first: char| first.is_ascii_digit() || first == '.') => {
            Err("has a decimal point, and only whole numbers are read")
        }
        _ if digits.starts_with(|first: char| first.is_ascii_digit()) && digits.parse::<f64>().is_ok() => {
            Err("has an exponent, which may hide a rounding: write out its digits")
        }
        _ if token.starts_with('"') => Err("opens a quote, and only one plain number may stand in quotes"),
        _ => Err("is not a whole number"),
    }
}

/// The character that `text` begins by quoting, and the length of the literal.
fn character_literal(text: &str) -> Option<(char, usize)> {
    let mut characters = text.strip_prefix('\'')?.chars();
    let character = match characters.next()? {
        '\\' => match characters.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            '0' => '\0',
            itself @ ('\\' | '\'' | '"') => itself,
            _ => return None,
        },
        plain => plain,
    };
    Some((character, text.len() - characters.as_str().strip_prefix('\'')?.len()))
}
