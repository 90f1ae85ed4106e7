//! A program's bound, which can be read with no input at hand.

use std::fmt;

use num_bigint::BigUint;
use strc_host::{Signature, Size};

use crate::{Error, ErrorKind};

/// The most steps that a program can take, as a polynomial in the sizes of its arguments and their logarithms.
///
/// It is displayed as `20·|a|·|b| + 36·|a|·log|a| + 64`, where `log` is the number of bits.
#[derive(Clone, Copy, Debug)]
pub struct Bound<'a>(pub(crate) &'a Signature);

impl<'a> Bound<'a> {
    /// Logarithms do not count, so that of n·log n is 1.
    pub fn degree(&self) -> u32 {
        self.0.bound_order().0
    }

    /// The most logarithms in a term of the highest degree.
    pub fn logarithms(&self) -> u32 {
        self.0.bound_order().1
    }

    /// The names of the sizes that it depends on, such as `xs` or `pod.containers[].image`.
    pub fn sizes(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.0.variables().map(|size| size.name.as_str())
    }

    /// Its value, given each of [`Self::sizes`] by name.
    pub fn at_named(&self, sizes: &[(&str, u64)]) -> Result<BigUint, Error> {
        Ok(self.0.bound_at(&self.0.sizes_by_name(sizes)?))
    }

    /// Its value, given one size for each argument: the bits of a `Word`, the value of a `Nat`, the length of a
    /// sequence or a text, and 0 for a scalar. Fails if the bound also depends on what is inside an argument.
    pub fn at(&self, sizes: &[u64]) -> Result<BigUint, Error> {
        self.0.require_arguments(sizes.len())?;
        if let Some(Size { name, .. }) = self.0.variables().find(|size| !size.is_whole) {
            return Err(Error::new(
                ErrorKind::Input,
                format!("the bound depends on |{name}|, so it needs sizes by name"),
            ));
        }
        Ok(self.0.bound_at(&self.0.sizes.iter().map(|size| sizes[size.parameter]).collect::<Vec<_>>()))
    }
}

impl fmt::Display for Bound<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.bound_text())
    }
}
