//! What the instructions of sized programs compute.

use strc_kernel::Operator;
use strc_optimiser::low::FloatOperator;

#[inline(always)]
pub fn float(operator: FloatOperator, a: u64, b: u64) -> u64 {
    let (x, y) = (f64::from_bits(a), f64::from_bits(b));
    match operator {
        FloatOperator::Add => (x + y).to_bits(),
        FloatOperator::Subtract => (x - y).to_bits(),
        FloatOperator::Multiply => (x * y).to_bits(),
        FloatOperator::Divide => (x / y).to_bits(),
        FloatOperator::Negate => (-x).to_bits(),
        FloatOperator::SquareRoot => x.sqrt().to_bits(),
        FloatOperator::Floor => x.floor().to_bits(),
        FloatOperator::FromInteger => (a as i64 as f64).to_bits(),
        FloatOperator::ToInteger => x as i64 as u64,
        FloatOperator::ToBits if x.is_nan() => FloatOperator::NAN as u64,
        FloatOperator::ToBits | FloatOperator::FromBits => a,
    }
}

#[inline(always)]
pub fn compare_floats(comparison: Operator, a: u64, b: u64) -> bool {
    let (x, y) = (f64::from_bits(a), f64::from_bits(b));
    match comparison {
        Operator::Equal => x == y,
        Operator::Less => x < y,
        Operator::LessOrEqual => x <= y,
        Operator::Greater => x > y,
        Operator::GreaterOrEqual => x >= y,
        _ => x != y,
    }
}

/// The result that wraps, and whether it has.
#[inline(always)]
pub fn checked(operator: Operator, a: i64, b: i64) -> (i64, bool) {
    match operator {
        Operator::Add => a.overflowing_add(b),
        Operator::Subtract => a.overflowing_sub(b),
        _ => a.overflowing_mul(b),
    }
}

pub fn find(text: &[u8], from: usize, byte: u8) -> usize {
    memchr::memchr(byte, &text[from..]).map_or(text.len(), |passed| from + passed)
}

pub fn mismatch(a: &[u8], b: &[u8]) -> usize {
    let same = 8 * a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0).take_while(|(a, b)| a == b).count();
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}
