//! Results as text.

mod escape;
mod report;
mod value;

use std::io::{self, Write};

use num_bigint::BigUint;
use strc_runtime::Packed;

use self::value::Style;
use crate::text::grouped;
use crate::{Failure, Signature};

/// The longest `Word` that is written in decimal, which takes more than linear time.
pub const DECIMAL_BITS: usize = 1 << 25;

/// Writes a result as a program would, with no newline after it. `bits` asks for a word in binary.
pub fn print_result(signature: &Signature, result: &Packed, bits: bool, out: &mut dyn Write) -> io::Result<()> {
    match result {
        Packed::Word(word) => print_word(word, bits, out),
        Packed::Nat(value) => write!(out, "{value}"),
        Packed::Bytes(bytes) => out.write_all(bytes),
        _ => value::print(signature, result, Style::Source, out),
    }
}

/// Writes a result as JSON. A word is a string, as [`print_result`] writes it.
pub fn print_json(signature: &Signature, result: &Packed, bits: bool, out: &mut dyn Write) -> io::Result<()> {
    match result {
        Packed::Word(_) | Packed::Bytes(_) => print_string(signature, result, bits, out),
        Packed::Nat(value) => write!(out, "{value}"),
        _ => value::print(signature, result, Style::Json, out),
    }
}

/// Writes what [`print_result`] does as a JSON string, so that a long result is never held twice.
fn print_string(signature: &Signature, result: &Packed, bits: bool, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(b"\"")?;
    match result {
        Packed::Bytes(bytes) => escape::json(bytes, out)?,
        _ => print_result(signature, result, bits, &mut escape::InJson(out))?,
    }
    out.write_all(b"\"")
}

fn significant(word: &[u8]) -> &[u8] {
    &word[word.iter().position(|bit| *bit == 1).unwrap_or(word.len())..]
}

/// Fails if `result` is a word whose decimal digits would take too long to find.
pub(crate) fn admit_decimal(result: &Packed, steps: Option<u64>) -> Result<(), Failure> {
    let Packed::Word(word) = result else { return Ok(()) };
    let bits = significant(word).len();
    // Dividing by halves takes about this many multiplications of machine words.
    let work = (bits / 64) as u64 * (bits / 64).isqrt() as u64;
    let limit = match steps {
        _ if bits > DECIMAL_BITS => format!("the limit for decimal is {}", grouped(DECIMAL_BITS)),
        Some(steps) if work > steps => "its decimal digits take more steps than --max-steps allows".into(),
        _ => return Ok(()),
    };
    Err(Failure::Limit(format!("the result has {} bits, and {limit}; --bits prints it in binary", grouped(bits))))
}

fn print_word(word: &[u8], as_bits: bool, out: &mut dyn Write) -> io::Result<()> {
    if as_bits {
        out.write_all(b"0b")?;
        let digits = |bits: &[u8]| bits.iter().map(|bit| b'0' + bit).collect::<Vec<_>>();
        return word.chunks(1 << 16).try_for_each(|bits| out.write_all(&digits(bits)));
    }
    if significant(word).len() > DECIMAL_BITS {
        return Err(io::Error::other(format!("the limit on a Word in decimal is {} bits", grouped(DECIMAL_BITS))));
    }
    let limb = |bits: &[u8]| bits.iter().fold(0, |limb, bit| limb << 1 | u32::from(*bit));
    write!(out, "{}", BigUint::new(significant(word).rchunks(32).map(limb).collect()))
}
