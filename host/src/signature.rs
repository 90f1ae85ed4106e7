//! All that a run needs to know of its program, apart from the code.

use nanoserde::{DeBin, SerBin};
use num_bigint::BigUint;

/// The arguments, the result and the certified bound of an entry point.
#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub result: Form,
    pub declarations: Vec<Declaration>,
    pub bound: Vec<Monomial>,
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Parameter {
    pub name: String,
    pub form: Form,
}

/// How an argument or a result is written and packed.
#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub enum Form {
    Word,
    Nat,
    /// A `Seq Byte`.
    Bytes,
    /// A `List Byte`, which is packed as bytes. Only a result has this form.
    ByteList,
    Sequence(Shape),
    Data(Shape),
}

/// A type with no function inside.
#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub enum Shape {
    Integer,
    /// A parameter of the declaration whose field this is.
    Parameter(usize),
    /// An index into [`Signature::declarations`], and the type arguments.
    Data(usize, Vec<Shape>),
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Declaration {
    pub name: String,
    pub notation: Notation,
    pub constructors: Vec<Constructor>,
}

/// How the values of a data type are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SerBin, DeBin)]
pub enum Notation {
    Constructors,
    Tuple,
    List,
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<Shape>,
}

/// One term of the bound: the coefficient times the size of each argument raised to its exponent.
#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Monomial {
    #[nserde(proxy = "Digits")]
    pub coefficient: BigUint,
    pub exponents: Vec<u32>,
}

#[derive(SerBin, DeBin)]
struct Digits(Vec<u32>);

impl From<&BigUint> for Digits {
    fn from(number: &BigUint) -> Self {
        Self(number.to_u32_digits())
    }
}

impl From<&Digits> for BigUint {
    fn from(digits: &Digits) -> Self {
        Self::from_slice(&digits.0)
    }
}
