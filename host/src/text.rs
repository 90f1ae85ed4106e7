//! Text as people save it, and text made safe to show.

use std::borrow::Cow;
use std::fmt::Display;

/// What Windows-1252 has at 0x80 to 0x9F. Its other bytes are their own code points.
const WINDOWS_1252: [char; 32] = [
    '€', '�', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '�', 'Ž', '�', '�', '‘', '’', '“', '”', '•', '–',
    '—', '˜', '™', 'š', '›', 'œ', '�', 'ž', 'Ÿ',
];

/// How sure [`decode_noting`] is of its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Exact,
    /// The character at this byte of the text is the first that was taken for Windows-1252.
    Legacy(usize),
    /// It is UTF-16 or UTF-32, and has U+FFFD for a unit that is no character.
    Broken,
}

/// The text of a file, with no byte-order mark and with `\n` at the end of each line.
///
/// It knows UTF-8, UTF-16 and UTF-32, and takes a byte that is not UTF-8 for Windows-1252. Clean text is not copied.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    decode_noting(bytes).0
}

pub(crate) fn decode_noting(bytes: &[u8]) -> Decoded<'_> {
    let (text, reading) = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        // With no mark, UTF-16 shows in the zero half of a first character that is ASCII.
        [1..0x80, 0, ..] if bytes.len().is_multiple_of(2) => utf16(bytes, u16::from_le_bytes),
        [0, 1..0x80, ..] if bytes.len().is_multiple_of(2) => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return (text, reading);
    }
    let reading = match reading {
        Reading::Legacy(at) => Reading::Legacy(at - text[..at].matches("\r\n").count()),
        other => other,
    };
    let (mut lines, mut start) = (String::with_capacity(text.len()), 0);
    for end in memchr::memchr_iter(b'\r', text.as_bytes()) {
        lines += &text[start..end];
        start = end + 1;
        lines += if text[start..].starts_with('\n') { "" } else { "\n" };
    }
    ((lines + &text[start..]).into(), reading)
}

type Decoded<'a> = (Cow<'a, str>, Reading);

fn utf8(bytes: &[u8]) -> Decoded<'_> {
    let first = match str::from_utf8(bytes) {
        Ok(text) => return (text.into(), Reading::Exact),
        Err(error) => error.valid_up_to(),
    };
    let legacy = |&byte: &u8| WINDOWS_1252.get(usize::from(byte & 0x7F)).copied().unwrap_or(byte.into());
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(legacy));
    }
    (text.into(), Reading::Legacy(first))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded<'static> {
    let (units, cut) = bytes.as_chunks();
    repaired(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), cut)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Decoded<'static> {
    let (units, cut) = bytes.as_chunks();
    repaired(units.iter().copied().map(unit).map(char::from_u32), cut)
}

/// A broken character stays in sight as U+FFFD, so that a parser can point at it.
fn repaired(characters: impl Iterator<Item = Option<char>>, cut: &[u8]) -> Decoded<'static> {
    let mut reading = Reading::Exact;
    let repair = |found: Option<char>| {
        reading = if found.is_some() { reading } else { Reading::Broken };
        found.unwrap_or(char::REPLACEMENT_CHARACTER)
    };
    (characters.chain(cut.first().map(|_| None)).map(repair).collect(), reading)
}

/// Whether a character could command a terminal or reorder a line.
pub(crate) fn commands_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text`, with each character that could command a terminal or reorder a line written as an escape.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        match commands_terminal(character) {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown
}

/// A piece of the user's input, for a message: in backquotes, printable, and cut if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

/// A whole number with a comma between its thousands.
pub fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let mut shown = String::new();
    for (position, digit) in digits.chars().enumerate() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            shown.push(',');
        }
        shown.push(digit);
    }
    shown
}

/// [`grouped`] while that fits on a line, and then rounded down to three digits.
pub fn brief(number: impl Display) -> String {
    match number.to_string() {
        digits if digits.len() <= 24 => grouped(digits),
        digits => format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1),
    }
}

/// `1 step`, `2,000 steps`.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = brief(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

pub fn superscript(exponent: u32) -> String {
    let raised = |digit: u8| ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'][usize::from(digit - b'0')];
    exponent.to_string().bytes().map(raised).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "x → 1\r\ny\rz";
        let marked = format!("\u{FEFF}{text}");
        let saved: [Vec<u8>; 8] = [
            text.into(),
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        saved.iter().for_each(|bytes| assert_eq!(decode(bytes), "x → 1\ny\nz"));
    }

    #[test]
    fn legacy_bytes_are_read_and_broken_units_are_kept_in_sight() {
        assert_eq!(decode(b"caf\xE9 \x80 \xCE\xBB"), "café € λ");
        assert_eq!(decode(b"\xFF\xFE1\x002"), "1\u{FFFD}");
    }

    #[test]
    fn shown_text_holds_no_terminal_command() {
        assert_eq!(quoted("a\x1b[2J\u{202E}é"), "`a\\u{1b}[2J\\u{202e}é`");
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!([0, 999, 1000, 123_456_789].map(grouped), ["0", "999", "1,000", "123,456,789"]);
        assert_eq!(brief(u128::MAX), "3.40e38");
    }
}
