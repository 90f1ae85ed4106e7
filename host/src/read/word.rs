//! Reads a `Word`. A word is its bits, the most significant first; only `0b…` can write leading zeros.

use num_bigint::BigUint;

use super::Misread;
use super::scanner::Scanner;
use crate::text::{grouped, quoted};
use crate::write::DECIMAL_BITS;

pub fn parse(scanner: &mut Scanner) -> Result<Vec<u8>, Misread> {
    let (at, token) = scanner.token("a Word")?;
    let unsigned = token.strip_prefix('+').unwrap_or(token);
    let (radix, digits, rule) = match unsigned.as_bytes() {
        [b'0', b'b' | b'B', digits @ ..] => (2, digits, "after 0b come only 0 and 1"),
        [b'0', b'x' | b'X', digits @ ..] => (16, digits, "after 0x come hexadecimal digits"),
        digits => (10, digits, "write a whole number of at least 0 in decimal, 0x… or 0b…"),
    };
    let values: Option<Vec<_>> = digits.iter().map(|&digit| Some(char::from(digit).to_digit(radix)? as u8)).collect();
    let values = values.filter(|values| radix == 2 || !values.is_empty());
    let values = values.ok_or_else(|| Misread::new(at, format!("{} is not a Word: {rule}", quoted(token))))?;
    let number = match radix {
        2 => return Ok(values),
        16 => BigUint::from_radix_be(&values, 16).unwrap_or_default(),
        _ if values.len() > DECIMAL_BITS / 3 => {
            let limit = grouped(DECIMAL_BITS / 3);
            return Err(Misread::new(at, format!("the limit on a Word in decimal is {limit} digits; write it as 0x…")));
        }
        _ => from_decimal(&values, &mut Vec::new()),
    };
    Ok((0..number.bits()).rev().map(|position| number.bit(position).into()).collect())
}

/// By halves, since a digit at a time is quadratic. `powers[k]` comes to hold 10 to the `BLOCK << k`.
fn from_decimal(digits: &[u8], powers: &mut Vec<BigUint>) -> BigUint {
    const BLOCK: usize = 1024;
    if digits.len() <= BLOCK {
        return BigUint::from_radix_be(digits, 10).unwrap_or_default();
    }
    let level = ((digits.len() - 1) / BLOCK).ilog2() as usize;
    while powers.len() <= level {
        powers.push(powers.last().map_or_else(|| BigUint::from(10u8).pow(BLOCK as u32), |last| last * last));
    }
    let (high, low) = digits.split_at(digits.len() - (BLOCK << level));
    from_decimal(high, powers) * &powers[level] + from_decimal(low, powers)
}
