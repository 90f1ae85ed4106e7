//! The expressions that compute.

use strc_kernel::Operator;
use strc_optimiser::arithmetic::evaluate;
use strc_optimiser::low::FloatOperator;

use super::Expression;
use crate::state::State;

macro_rules! operators {
    ($($name:ident($($operand:ident: $kind:ident),+) = $value:expr;)*) => {$(
        #[derive(Clone, Copy, Debug)]
        pub struct $name<$($kind),+>($(pub $kind),+);

        impl<$($kind: Expression),+> Expression for $name<$($kind),+> {
            #[inline(always)]
            unsafe fn value(&self, state: &State) -> u64 {
                let Self($($operand),+) = self;
                // SAFETY: the operands have the same promise.
                let [$($operand),+] = unsafe { [$($operand.value(state) as i64),+] };
                let value = $value;
                value as u64
            }
        }
    )*};
}

operators! {
    Add(a: A, b: B) = evaluate(Operator::Add, a, b);
    Subtract(a: A, b: B) = evaluate(Operator::Subtract, a, b);
    Multiply(a: A, b: B) = evaluate(Operator::Multiply, a, b);
    Divide(a: A, b: B) = evaluate(Operator::Divide, a, b);
    Remainder(a: A, b: B) = evaluate(Operator::Remainder, a, b);
    And(a: A, b: B) = a & b;
    Or(a: A, b: B) = a | b;
    Xor(a: A, b: B) = a ^ b;
    ShiftLeft(a: A, b: B) = evaluate(Operator::ShiftLeft, a, b);
    ShiftRight(a: A, b: B) = evaluate(Operator::ShiftRight, a, b);
    Equal(a: A, b: B) = a == b;
    NotEqual(a: A, b: B) = a != b;
    Less(a: A, b: B) = a < b;
    NotLess(a: A, b: B) = a >= b;
    Below(a: A, b: B) = (a as u64) < b as u64;
    NotBelow(a: A, b: B) = a as u64 >= b as u64;
    Select(condition: C, a: A, b: B) = std::hint::select_unpredictable(condition != 0, a, b);
    Tag(a: A) = a << 1 | 1;
    IsCell(a: A) = a & 1 == 0;
    IsImmediate(a: A) = a & 1;

    FloatAdd(a: A, b: B) = (float(a) + float(b)).to_bits();
    FloatSubtract(a: A, b: B) = (float(a) - float(b)).to_bits();
    FloatMultiply(a: A, b: B) = (float(a) * float(b)).to_bits();
    FloatDivide(a: A, b: B) = (float(a) / float(b)).to_bits();
    Negate(a: A) = (-float(a)).to_bits();
    SquareRoot(a: A) = float(a).sqrt().to_bits();
    Floor(a: A) = float(a).floor().to_bits();
    FromInteger(a: A) = (a as f64).to_bits();
    ToInteger(a: A) = float(a) as i64;
    ToBits(a: A) = if float(a).is_nan() { FloatOperator::NAN } else { a };
}

#[inline(always)]
fn float(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}

/// An operation that can tell when its result wraps.
pub trait Checked: Expression {
    unsafe fn checked(&self, state: &State) -> (i64, bool);
}

macro_rules! checked {
    ($($name:ident = $method:ident;)*) => {$(
        impl<A: Expression, B: Expression> Checked for $name<A, B> {
            #[inline(always)]
            unsafe fn checked(&self, state: &State) -> (i64, bool) {
                // SAFETY: the operands have the same promise.
                unsafe { (self.0.value(state) as i64).$method(self.1.value(state) as i64) }
            }
        }
    )*};
}

checked! {
    Add = overflowing_add;
    Subtract = overflowing_sub;
    Multiply = overflowing_mul;
}

/// The words from `first` to `more` past it, which may wrap around. Every comparison with a constant is one.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub first: i64,
    pub more: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Within<A>(pub A, pub Span);

impl<A: Expression> Expression for Within<A> {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        // SAFETY: the operand has the same promise.
        (unsafe { self.0.value(state) }.wrapping_sub(self.1.first as u64) <= self.1.more).into()
    }
}

/// Whether two floats are in one of a set of orders.
#[derive(Clone, Copy, Debug)]
pub struct Ordered<A, B>(pub A, pub B, pub u8);

/// The bits of such a set. The lowest is for floats that have no order, as with a NaN.
pub const LESS: u8 = 2;
pub const GREATER: u8 = 4;
pub const EQUAL: u8 = 8;

impl<A: Expression, B: Expression> Expression for Ordered<A, B> {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        // SAFETY: the operands have the same promise.
        let (a, b) = unsafe { (f64::from_bits(self.0.value(state)), f64::from_bits(self.1.value(state))) };
        u64::from(self.2) >> (u8::from(a <= b) | u8::from(a >= b) << 1) & 1
    }
}

/// A constant divisor of 2 or more, with the reciprocal that a division multiplies by.
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    divisor: i64,
    reciprocal: u64,
    shift: u32,
}

impl Divisor {
    /// The reciprocal is rounded up by less than the divisor, which no magnitude up to 2⁶³ can make a unit of.
    pub fn new(divisor: i64) -> Option<Self> {
        let shift = divisor.checked_sub(1)?.checked_ilog2()?;
        Some(Self { divisor, reciprocal: (1_u128 << (64 + shift)).div_ceil(divisor as u128) as u64, shift })
    }

    #[inline(always)]
    fn quotient(&self, dividend: i64) -> i64 {
        let magnitude = ((u128::from(dividend.unsigned_abs()) * u128::from(self.reciprocal)) >> 64) as u64;
        let (quotient, sign) = (magnitude.wrapping_shr(self.shift) as i64, dividend >> 63);
        (quotient ^ sign).wrapping_sub(sign)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Quotient<A>(pub A, pub Divisor);

impl<A: Expression> Expression for Quotient<A> {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        // SAFETY: the operand has the same promise.
        self.1.quotient(unsafe { self.0.value(state) } as i64) as u64
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Residue<A>(pub A, pub Divisor);

impl<A: Expression> Expression for Residue<A> {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        // SAFETY: the operand has the same promise.
        let dividend = unsafe { self.0.value(state) } as i64;
        dividend.wrapping_sub(self.1.quotient(dividend).wrapping_mul(self.1.divisor)) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::Divisor;

    #[test]
    fn a_reciprocal_gives_the_quotient_at_every_edge() {
        let near = |centre: i64| (-3..=3).map(move |it| centre.saturating_add(it));
        let edges: Vec<_> = (0..63).map(|bit| 1 << bit).chain([10, 97, 1_000_003, i64::MAX]).flat_map(near).collect();
        for divisor in edges.iter().copied().chain([i64::MIN]) {
            assert_eq!(Divisor::new(divisor).is_some(), divisor >= 2);
            let Some(prepared) = Divisor::new(divisor) else { continue };
            for dividend in edges.iter().copied().chain(near(i64::MAX / divisor * divisor)) {
                assert_eq!(
                    [dividend, !dividend].map(|it| prepared.quotient(it)),
                    [dividend / divisor, !dividend / divisor]
                );
            }
        }
    }
}
