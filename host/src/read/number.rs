//! Numbers from their text. An error is the rest of a sentence that begins with the text.

use std::borrow::Cow;
use std::num::IntErrorKind;

pub const TOO_LARGE: &str = "does not fit in 64 bits";

/// The fast path: a short decimal number at the start of `text`, its length, and the byte after it.
/// It declines one with a leading zero, and any within 16 bytes of the end.
#[inline(always)]
pub fn plain(text: &[u8]) -> Option<(i64, usize, u8)> {
    const TENS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let text: &[u8; 18] = text.first_chunk()?;
    let negative = text[0] == b'-';
    let start = usize::from(negative);
    let &[first, second] = text[start..].as_chunks().0.first_chunk()?;
    let (mut value, mut digits) = leading_digits(first);
    if digits == 8 {
        let (low, more) = leading_digits(second);
        (value, digits) = (value * TENS[more] + low, 8 + more);
    }
    if digits == 0 || digits > 1 && first[0] == b'0' {
        return None;
    }
    Some((if negative { -(value as i64) } else { value as i64 }, start + digits, text[start + digits]))
}

/// Reads [`plain`] numbers for as long as a comma follows each. Returns how many bytes are left, and whether the last
/// was followed by `]`.
#[inline(never)]
pub fn bracketed(mut text: &[u8], items: &mut Vec<i64>) -> (usize, bool) {
    while let Some((value, length, after @ (b',' | b']'))) = plain(text) {
        items.push(value);
        text = &text[length + 1..];
        if after == b']' {
            return (text.len(), true);
        }
        text = text.strip_prefix(b" ").unwrap_or(text);
    }
    (text.len(), false)
}

/// The value and the count of the digits that `bytes` begins with, found with no branch on each.
#[inline(always)]
fn leading_digits(bytes: [u8; 8]) -> (u64, usize) {
    const EACH: u64 = u64::MAX / 0xFF;
    let values = u64::from_le_bytes(bytes) ^ (EACH * 0x30);
    // Adding 0x76 sets the top bit of a byte over 9. A carry spoils only bytes after the first such.
    let others = (values.wrapping_add(EACH * 0x76) | values) & (EACH * 0x80);
    let count = others.trailing_zeros() / 8;
    let digits = values.unbounded_shl(64 - 8 * count);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    ((fours & 0xFFFF) * 10_000 + (fours >> 32), count as usize)
}

pub fn natural(token: &str) -> Result<u64, &'static str> {
    let (value, _) = whole(token)?;
    u64::try_from(value).map_err(|_| if value < 0 { "is negative, and a Nat counts from 0" } else { TOO_LARGE })
}

pub fn integer(token: &str) -> Result<i64, &'static str> {
    let (value, radix) = whole(token)?;
    match u64::try_from(value) {
        // As in a program, hexadecimal and binary may fill all 64 bits.
        Ok(bits) if radix != 10 => Ok(bits as i64),
        _ => i64::try_from(value).map_err(|_| TOO_LARGE),
    }
}

pub fn float(token: &str) -> Result<f64, &'static str> {
    if let Some(value) = token.parse().ok().filter(|value: &f64| value.is_finite()) {
        return Ok(value);
    }
    let (is_negative, unsigned) = sign(unquoted(token));
    let value = ungrouped(unsigned).parse::<f64>().ok().filter(|_| !unsigned.starts_with(['+', '-']));
    match value.ok_or("is not a number")? {
        value if value.is_infinite() && !unsigned.starts_with(['i', 'I']) => Err("is too large for a Float"),
        value => Ok(if is_negative { -value } else { value }),
    }
}

fn unquoted(token: &str) -> &str {
    token.strip_prefix('"').and_then(|inside| inside.strip_suffix('"')).unwrap_or(token)
}

/// Whether it is negative, and what follows its sign.
pub fn sign(token: &str) -> (bool, &str) {
    match token.strip_prefix(['-', '−']) {
        Some(unsigned) => (true, unsigned),
        None => (false, token.strip_prefix('+').unwrap_or(token)),
    }
}

/// As in a program, `_` may group the digits.
fn ungrouped(digits: &str) -> Cow<'_, str> {
    let is_grouped = digits.contains('_') && !digits.split('_').any(str::is_empty);
    if is_grouped { digits.replace('_', "").into() } else { digits.into() }
}

/// The value of a token and its radix.
fn whole(token: &str) -> Result<(i128, u32), &'static str> {
    let token = unquoted(token);
    let (is_negative, unsigned) = sign(token);
    let (radix, digits) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, ungrouped(&unsigned[2..])),
        [b'0', b'b' | b'B', ..] => (2, ungrouped(&unsigned[2..])),
        _ => (10, ungrouped(unsigned)),
    };
    match u64::from_str_radix(&digits, radix).map(i128::from) {
        Ok(magnitude) if !digits.starts_with('+') => Ok((if is_negative { -magnitude } else { magnitude }, radix)),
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
