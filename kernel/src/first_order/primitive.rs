//! The primitives of the core, and their types. Each takes one step, and some a *bulk* of more once they cannot fail.

use serde::{Deserialize, Serialize};

macro_rules! primitives {
    ($($(#[$comment:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Primitive {
            $($(#[$comment])* $name,)*
        }

        impl Primitive {
            /// So that no test can miss a new one.
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

primitives! {
    // These ten are STR's operators: they wrap, `x / 0 = 0`, `x % 0 = x`, and a logical shift counts mod 64.
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    // These three fail where the exact result is no `Int`.
    CheckedAdd,
    CheckedSubtract,
    CheckedMultiply,

    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
    FloatPower,
    FloatArcTangent,
    FloatNegate,
    FloatSquareRoot,
    FloatFloor,
    FloatExponential,
    FloatLogarithm,
    FloatSine,
    FloatCosine,
    FloatFromInteger,
    /// Toward zero. It saturates, and a NaN gives 0.
    FloatToInteger,
    /// Every NaN has the bits `0x7ff8000000000000`, so that the engines agree.
    FloatToBits,
    FloatFromBits,
    /// The shortest text that reads back as the same float, of at most [`Self::FLOAT_TEXT`] bytes.
    FloatToText,
    /// The nearest float, or a NaN if the text is no decimal number. The bulk is the text's size.
    FloatFromText,

    TextSize,
    /// It fails unless 0 ≤ index < size.
    TextAt,
    /// From one index up to another. It fails unless 0 ≤ from ≤ to ≤ size, and copies nothing.
    TextSlice,
    /// The bulk is the result's size.
    TextAppend,
    /// The texts of an array, end to end. The bulk is the array's size plus the result's.
    TextJoin,
    /// The low byte of each item of an array. The bulk is the size.
    TextFromBytes,
    /// 1 or 0. The bulk is the size if the two sizes are equal, and otherwise 0.
    TextEqual,
    /// −1, 0 or 1, by bytes. The bulk is the smaller size.
    TextCompare,
    /// Of a text, a byte and an index: the first index from there on that holds the byte, or else the size. It fails
    /// unless 0 ≤ index ≤ size. The bulk is the result minus the index.
    TextFind,

    ArrayEmpty,
    /// Of a size and an item. It fails if the size is negative. The bulk is the size.
    ArrayMake,
    ArraySize,
    /// It fails unless 0 ≤ index < size, as the next two do.
    ArrayGet,
    /// Of an array, an index and an item. It writes in place, as the next three do.
    ArraySet,
    /// The same, but it gives the old item and the array.
    ArrayExchange,
    ArrayPush,
    /// The last item, and the array without it. It fails if there is none.
    ArrayPop,
    /// A new array of the same items. The bulk is the size.
    ArrayCopy,
}

/// The type of an operand or a result, given the type of an array's items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Integer,
    Float,
    Text,
    Item,
    Array,
    Integers,
    Texts,
    /// A data type with one constructor, whose fields are an item and an array.
    ItemAndArray,
}

impl Primitive {
    pub const FLOAT_TEXT: u32 = 24;

    /// Its operands and its result.
    pub fn sorts(self) -> (&'static [Sort], Sort) {
        use Primitive::*;
        use Sort::*;
        match self {
            Add | Subtract | Multiply | Divide | Remainder | And | Or | Xor | ShiftLeft | ShiftRight | CheckedAdd
            | CheckedSubtract | CheckedMultiply => (&[Integer, Integer], Integer),
            FloatAdd | FloatSubtract | FloatMultiply | FloatDivide | FloatPower | FloatArcTangent => {
                (&[Float, Float], Float)
            }
            FloatNegate | FloatSquareRoot | FloatFloor | FloatExponential | FloatLogarithm | FloatSine
            | FloatCosine => (&[Float], Float),
            FloatFromInteger | FloatFromBits => (&[Integer], Float),
            FloatToInteger | FloatToBits => (&[Float], Integer),
            FloatToText => (&[Float], Text),
            FloatFromText => (&[Text], Float),
            TextSize => (&[Text], Integer),
            TextAt => (&[Text, Integer], Integer),
            TextSlice => (&[Text, Integer, Integer], Text),
            TextAppend => (&[Text, Text], Text),
            TextJoin => (&[Texts], Text),
            TextFromBytes => (&[Integers], Text),
            TextEqual | TextCompare => (&[Text, Text], Integer),
            TextFind => (&[Text, Integer, Integer], Integer),
            ArrayEmpty => (&[], Array),
            ArrayMake => (&[Integer, Item], Array),
            ArraySize => (&[Array], Integer),
            ArrayGet => (&[Array, Integer], Item),
            ArraySet => (&[Array, Integer, Item], Array),
            ArrayExchange => (&[Array, Integer, Item], ItemAndArray),
            ArrayPush => (&[Array, Item], Array),
            ArrayPop => (&[Array], ItemAndArray),
            ArrayCopy => (&[Array], Array),
        }
    }

    pub fn can_fail(self) -> bool {
        use Primitive::*;
        matches!(self, CheckedAdd | CheckedSubtract | CheckedMultiply | TextAt | TextSlice | TextFind)
            || matches!(self, ArrayMake | ArrayGet | ArraySet | ArrayExchange | ArrayPop)
    }

    /// Whether it overwrites its first operand, which must then be unique.
    pub fn writes(self) -> bool {
        matches!(self, Self::ArraySet | Self::ArrayExchange | Self::ArrayPush | Self::ArrayPop)
    }
}
