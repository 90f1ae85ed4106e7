//! A signature as bytes, which is how an executable carries its own.

use num_bigint::BigUint;

use super::{Constructor, Declaration, Form, Monomial, Notation, Parameter, Shape, Signature};

impl Signature {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.put(&mut bytes);
        bytes
    }

    /// The inverse of [`Self::to_bytes`], for bytes that it made.
    pub fn from_bytes(mut bytes: &[u8]) -> Option<Self> {
        Self::take(&mut bytes).filter(|_| bytes.is_empty())
    }
}

trait Encoded: Sized {
    fn put(&self, out: &mut Vec<u8>);
    fn take(input: &mut &[u8]) -> Option<Self>;
}

impl Encoded for u8 {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        input.split_off_first().copied()
    }
}

impl Encoded for u32 {
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(self.to_le_bytes());
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(Self::from_le_bytes(input.split_off(..4)?.try_into().ok()?))
    }
}

impl<T: Encoded> Encoded for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        (0..usize::take(input)?).map(|_| T::take(input)).collect()
    }
}

/// Encodes a type as another, given the conversions there and back.
macro_rules! encode_as {
    ($ty:ty, $other:ty, $there:expr, $back:expr) => {
        impl Encoded for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                <$other>::put(&$there(self), out);
            }

            fn take(input: &mut &[u8]) -> Option<Self> {
                <$other>::take(input).and_then($back)
            }
        }
    };
}

encode_as!(usize, u32, |&index| index as u32, |index| index.try_into().ok());
encode_as!(String, Vec<u8>, |text: &String| text.clone().into(), |bytes| String::from_utf8(bytes).ok());
encode_as!(BigUint, Vec<u32>, BigUint::to_u32_digits, |digits| Some(BigUint::new(digits)));

/// Encodes a struct as its fields, in order.
macro_rules! encode_fields {
    ($ty:ident { $($field:ident),* }) => {
        impl Encoded for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                $(self.$field.put(out);)*
            }

            fn take(input: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: Encoded::take(input)?),* })
            }
        }
    };
}

encode_fields!(Signature { parameters, result, declarations, bound });
encode_fields!(Parameter { name, form });
encode_fields!(Declaration { name, notation, constructors });
encode_fields!(Constructor { name, fields });
encode_fields!(Monomial { coefficient, exponents });

/// Encodes an enum as a tag and the fields of its variant.
macro_rules! encode_variants {
    ($ty:ident { $($tag:literal => $variant:ident $(($($field:ident),*))?),* }) => {
        impl Encoded for $ty {
            fn put(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($($field),*))? => {
                        out.push($tag);
                        $($($field.put(out);)*)?
                    })*
                }
            }

            fn take(input: &mut &[u8]) -> Option<Self> {
                match u8::take(input)? {
                    $($tag => {
                        $($(let $field = Encoded::take(input)?;)*)?
                        Some(Self::$variant $(($($field),*))?)
                    })*
                    _ => None,
                }
            }
        }
    };
}

encode_variants!(Form { 0 => Word, 1 => Nat, 2 => Bytes, 3 => ByteList, 4 => Sequence(item), 5 => Data(shape) });
encode_variants!(Shape { 0 => Integer, 1 => Parameter(index), 2 => Data(declaration, arguments) });
encode_variants!(Notation { 0 => Constructors, 1 => Tuple, 2 => List });
