//! The value in one cell of a table.
//!
//! Spreadsheets write numbers as their locale does, so `1,250` and `1.250` each have two readings. Another number in
//! the table that has only one settles which mark is the decimal one. Where none does, the cell is refused.

use super::rows::Cell;
use crate::read::{Misread, number, parse_value};
use crate::text::quoted;
use crate::{Builder, Kind, Type, TypeId, Types};

/// Marks between thousands that are never a decimal mark.
const SPACERS: [char; 6] = [' ', '\u{A0}', '\u{2009}', '\u{202F}', '\'', '’'];

/// The type of a cell that is not empty.
pub fn bare(types: &Types, ty: TypeId) -> TypeId {
    if types[ty].kind == Kind::Option { types[ty].constructors[1].fields[0] } else { ty }
}

/// Whether a cell could be of this type and not a name for it; `None` if it tells nothing.
pub fn looks_like(ty: &Type, cell: &Cell) -> Option<bool> {
    let text = Some(cell.trimmed()).filter(|text| !text.is_empty() && ty.kind != Kind::Text)?;
    Some(match ty.kind {
        Kind::Integer | Kind::Float => !text.starts_with(char::is_alphabetic) || number::float(text).is_ok(),
        Kind::Boolean => truth(text).is_some(),
        _ => !text.starts_with(char::is_alphabetic) || ty.constructor_named(first_word(text)).is_ok(),
    })
}

fn first_word(text: &str) -> &str {
    text.split([' ', '(', '{']).next().unwrap_or(text)
}

fn truth(text: &str) -> Option<bool> {
    let among = |words: [&str; 5]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    let is_true = among(["true", "yes", "1", "t", "y"]);
    (is_true || among(["false", "no", "0", "f", "n"])).then_some(is_true)
}

/// A number's text as a program would write it, if `decimal` is its decimal mark and the other groups its thousands.
fn respelt(text: &str, decimal: char) -> Option<String> {
    let (is_negative, unsigned) = number::sign(text);
    let (whole, fraction) = unsigned.split_once(decimal).map_or((unsigned, None), |(whole, it)| (whole, Some(it)));
    let is_mark = |mark: char| SPACERS.contains(&mark) || matches!(mark, ',' | '.');
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let (first, mut others) = (whole.split(is_mark).next()?, whole.split(is_mark).skip(1).peekable());
    let leads_groups = (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0');
    let is_grouped = others.peek().is_none() || leads_groups && others.all(|group| group.len() == 3 && digits(group));
    (is_grouped && !fraction.is_some_and(|fraction| fraction.contains(is_mark))).then(|| {
        let sign = if is_negative { "-" } else { "" };
        format!("{sign}{}{}", whole.replace(is_mark, ""), fraction.map_or(String::new(), |it| format!(".{it}")))
    })
}

/// The decimal mark that a number must have, if only one lets it be read.
pub fn decimal_mark(text: &str) -> Option<char> {
    let reads = |mark| respelt(text, mark).is_some_and(|text| number::float(&text).is_ok());
    let (point, comma) = text.contains([',', '.']).then(|| (reads('.'), reads(',')))?;
    (point != comma).then_some(if point { '.' } else { ',' })
}

pub struct Reader<'a, F> {
    pub types: &'a Types,
    pub is_padded: bool,
    /// The decimal mark of the whole table, which is sought only once a cell is in doubt.
    pub mark: std::cell::LazyCell<Option<char>, F>,
}

impl<F: FnOnce() -> Option<char>> Reader<'_, F> {
    #[inline]
    pub fn read(&self, cell: &Cell, mut ty: TypeId, builder: &mut Builder) -> Result<(), Misread> {
        let text = cell.trimmed();
        if self.types[ty].kind == Kind::Option {
            builder.word((!text.is_empty()).into());
            if text.is_empty() {
                return Ok(());
            }
            ty = bare(self.types, ty);
        }
        let wrong = |cause: &str| Misread::new(cell.at, format!("{} {cause}", quoted(text)));
        match self.types[ty].kind {
            Kind::Text if self.is_padded && !cell.is_quoted => {
                let inside = text.strip_prefix('"').and_then(|inside| inside.strip_suffix('"'));
                builder.text(inside.map_or(text.into(), |inside| inside.replace(r#""""#, "\"")).as_bytes());
            }
            Kind::Text => builder.text(cell.text.as_bytes()),
            _ if text.is_empty() => {
                return Err(Misread::new(cell.at, "this cell is empty, which only an Option may be"));
            }
            Kind::Integer => builder.word(text.parse().or_else(|_| self.integer(text)).map_err(wrong)?),
            Kind::Float => builder.float(self.float(text).map_err(wrong)?),
            Kind::Boolean => builder.word(truth(text).ok_or_else(|| wrong("is neither true nor false"))?.into()),
            _ => return self.data(cell, ty, builder),
        }
        Ok(())
    }

    fn data(&self, cell: &Cell, id: TypeId, builder: &mut Builder) -> Result<(), Misread> {
        let ty = &self.types[id];
        match ty.constructor_named(cell.trimmed()) {
            Ok(index) if ty.constructors[index].fields.is_empty() => builder.word(index as i64),
            _ => parse_value(&cell.text, self.types, id, false, builder)
                .map_err(|misread| Misread { at: cell.at, ..misread })?,
        }
        Ok(())
    }

    #[cold]
    fn integer(&self, text: &str) -> Result<i64, &'static str> {
        let text = self.respell(text)?;
        let is_zero = |fraction: &str| fraction.bytes().all(|digit| digit == b'0');
        number::integer(text.split_once('.').filter(|(_, it)| is_zero(it)).map_or(&text, |(whole, _)| whole))
    }

    #[inline]
    fn float(&self, text: &str) -> Result<f64, &'static str> {
        let could_be_thousands = matches!(text.as_bytes(), [.., b'.', _, _, _]) && *self.mark != Some('.');
        match text.parse::<f64>() {
            Ok(value) if value.is_finite() && !could_be_thousands => Ok(value),
            _ => number::float(&self.respell(text)?),
        }
    }

    fn respell(&self, text: &str) -> Result<String, &'static str> {
        match (respelt(text, '.'), respelt(text, ',')) {
            (Some(point), Some(comma)) if point != comma => match *self.mark {
                Some(mark) => Ok(if mark == '.' { point } else { comma }),
                None => {
                    Err("could have a decimal mark or a mark between thousands: save the numbers with no such groups")
                }
            },
            (Some(only), _) | (_, Some(only)) => Ok(only),
            (None, None) => Ok(text.into()),
        }
    }
}
