//! What the operators compute.

use strc_kernel::Operator;

use crate::tree::Atom;

#[inline(always)]
pub fn evaluate(operator: Operator, a: i64, b: i64) -> i64 {
    match operator {
        Operator::Add => a.wrapping_add(b),
        Operator::Subtract => a.wrapping_sub(b),
        Operator::Multiply => a.wrapping_mul(b),
        Operator::Divide if b == 0 => 0,
        Operator::Divide => a.wrapping_div(b),
        Operator::Remainder if b == 0 => a,
        Operator::Remainder => a.wrapping_rem(b),
        Operator::And => a & b,
        Operator::Or => a | b,
        Operator::Xor => a ^ b,
        Operator::ShiftLeft => a.wrapping_shl(b as u32),
        Operator::ShiftRight => (a as u64).wrapping_shr(b as u32) as i64,
        Operator::Equal => (a == b).into(),
        Operator::NotEqual => (a != b).into(),
        Operator::Less => (a < b).into(),
        Operator::LessOrEqual => (a <= b).into(),
        Operator::Greater => (a > b).into(),
        Operator::GreaterOrEqual => (a >= b).into(),
    }
}

/// The result of an operation, where it needs no work at run time.
pub(crate) fn fold(operator: Operator, a: Atom, b: Atom) -> Option<Atom> {
    use Atom::Integer;
    use Operator::*;
    match (operator, a, b) {
        (_, Integer(a), Integer(b)) => Some(Integer(evaluate(operator, a, b))),
        (Add | Or | Xor, Integer(0), other)
        | (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight, other, Integer(0))
        | (Multiply, Integer(1), other)
        | (Multiply | Divide, other, Integer(1)) => Some(other),
        _ => None,
    }
}

/// The operator that gives the same result with its operands exchanged.
pub fn mirrored(operator: Operator) -> Option<Operator> {
    use Operator::*;
    match operator {
        Add | Multiply | And | Or | Xor | Equal | NotEqual => Some(operator),
        Less => Some(Greater),
        Greater => Some(Less),
        LessOrEqual => Some(GreaterOrEqual),
        GreaterOrEqual => Some(LessOrEqual),
        Subtract | Divide | Remainder | ShiftLeft | ShiftRight => None,
    }
}

/// The comparison that holds when this one does not.
pub fn negated(comparison: Operator) -> Option<Operator> {
    use Operator::*;
    let pairs = [(Equal, NotEqual), (Less, GreaterOrEqual), (Greater, LessOrEqual)];
    pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|(a, _)| *a == comparison).map(|(_, b)| b)
}
