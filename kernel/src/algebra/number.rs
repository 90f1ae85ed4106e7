//! Exact rationals. Nearly all are small, and those take no allocation.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use serde::{Deserialize, Serialize};

/// The most characters in a number that is read.
const LONGEST_TEXT: usize = 1_000;

/// In lowest terms, and small whenever it can be, so equal numbers are equal values.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Number(Size);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Size {
    Small(i64, i64),
    Large(Box<BigRational>),
}

impl Number {
    pub const ZERO: Self = Self(Size::Small(0, 1));
    pub const ONE: Self = Self(Size::Small(1, 1));

    /// The denominator is positive.
    fn ratio(above: i128, below: i128) -> Self {
        match (i64::try_from(above), i64::try_from(below)) {
            (Ok(above), Ok(1)) => Self(Size::Small(above, 1)),
            (Ok(above), Ok(below)) => {
                let common = above.unsigned_abs().gcd(&below.unsigned_abs()) as i64;
                Self(Size::Small(above / common, below / common))
            }
            _ => BigRational::new(above.into(), below.into()).into(),
        }
    }

    /// Its numerator and denominator, if both are small.
    pub fn parts(&self) -> Option<(i128, i128)> {
        match self.0 {
            Size::Small(above, below) => Some((above.into(), below.into())),
            Size::Large(_) => None,
        }
    }

    pub fn rational(&self) -> BigRational {
        match &self.0 {
            Size::Small(above, below) => BigRational::new_raw((*above).into(), (*below).into()),
            Size::Large(large) => (**large).clone(),
        }
    }

    /// `None` for zero.
    pub fn inverse(&self) -> Option<Self> {
        match self.parts() {
            Some((0, _)) => None,
            Some((above, below)) => Some(Self::ratio(below * above.signum(), above.abs())),
            None => Some(self.rational().recip().into()),
        }
    }

    pub fn sign(&self) -> i64 {
        match &self.0 {
            Size::Small(above, _) => above.signum(),
            Size::Large(large) => 1 - 2 * i64::from(large.is_negative()),
        }
    }

    pub fn is_integer(&self) -> bool {
        self.parts().map_or_else(|| self.rational().is_integer(), |(_, below)| below == 1)
    }

    pub fn to_integer(&self) -> Option<i64> {
        self.parts().and_then(|(above, below)| (below == 1).then_some(above as i64))
    }

    /// An operation costs about the product of its operands' bulks. Reducing a fraction takes quadratic time.
    pub fn bulk(&self) -> u64 {
        match &self.0 {
            Size::Small(..) => 1,
            Size::Large(large) => {
                let bits = large.numer().bits() + large.denom().bits();
                8 + bits / 16 + (bits / 128).pow(2)
            }
        }
    }
}

impl From<i64> for Number {
    fn from(integer: i64) -> Self {
        Self(Size::Small(integer, 1))
    }
}

impl From<BigRational> for Number {
    fn from(large: BigRational) -> Self {
        match (large.numer().to_i64(), large.denom().to_i64()) {
            (Some(above), Some(below)) => Self(Size::Small(above, below)),
            _ => Self(Size::Large(Box::new(large))),
        }
    }
}

/// No product of two small numbers' parts, nor any sum of two such, leaves an `i128`: a denominator is below 2⁶³.
macro_rules! arithmetic {
    ($($name:ident $method:ident |$a:ident, $b:ident, $c:ident, $d:ident| $above:expr;)*) => {$(
        impl $name for &Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: Self) -> Number {
                match (self.parts(), other.parts()) {
                    (Some(($a, $b)), Some(($c, $d))) => Number::ratio($above, $b * $d),
                    _ => self.rational().$method(other.rational()).into(),
                }
            }
        }
    )*};
}

arithmetic! {
    Add add |a, b, c, d| a * d + c * b;
    Sub sub |a, b, c, d| a * d - c * b;
    Mul mul |a, b, c, d| a * c;
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        &Number::ZERO - self
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => self.rational().cmp(&other.rational()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.to_integer() {
            Some(integer) => write!(out, "{integer}"),
            None => write!(out, "{}", self.rational()),
        }
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        format!("{number:?}")
    }
}

impl TryFrom<String> for Number {
    type Error = &'static str;

    /// A number has one spelling: the one that is written.
    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.len() > LONGEST_TEXT {
            return Err("a number is too long");
        }
        let fraction = || {
            let (above, below) = text.split_once('/').unwrap_or((&text, "1"));
            let below = below.parse::<BigInt>().ok().filter(BigInt::is_positive)?;
            Some(BigRational::new(above.parse().ok()?, below).into())
        };
        let number = text.parse::<i64>().ok().map(Self::from).or_else(fraction);
        number.filter(|it| format!("{it:?}") == text).ok_or("a number is not an integer or a fraction in lowest terms")
    }
}
