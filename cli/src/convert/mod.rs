//! Arguments and results as any Rust types, through serde. They have the shapes that they would have in JSON.

mod compound;
mod deserialize;
mod serialize;

use std::fmt;

use serde::Serialize;
use strc_host::{Signature, Step, show_path};
use strc_runtime::Packed;

pub(crate) use self::deserialize::deserialize;
use crate::{Error, ErrorKind};

/// One `Serialize` value for each argument of a program: a tuple such as `(&pod,)`, or a slice.
pub trait Arguments: sealed::Pack {}

impl<T: sealed::Pack> Arguments for T {}

pub(crate) mod sealed {
    use super::{Error, Packed, Signature};

    pub trait Pack {
        fn pack(&self, signature: &Signature) -> Result<Vec<Packed>, Error>;
    }
}

macro_rules! tuples {
    ($(($($position:tt $name:ident),*))*) => {$(
        impl<$($name: Serialize),*> sealed::Pack for ($($name,)*) {
            fn pack(&self, signature: &Signature) -> Result<Vec<Packed>, Error> {
                signature.require_arguments(<[usize]>::len(&[$($position),*]))?;
                Ok(vec![$(serialize::pack(signature, &signature.parameters[$position], &self.$position)?),*])
            }
        }
    )*};
}

tuples! {
    ()
    (0 A)
    (0 A, 1 B)
    (0 A, 1 B, 2 C)
    (0 A, 1 B, 2 C, 3 D)
    (0 A, 1 B, 2 C, 3 D, 4 E)
    (0 A, 1 B, 2 C, 3 D, 4 E, 5 F)
    (0 A, 1 B, 2 C, 3 D, 4 E, 5 F, 6 G)
    (0 A, 1 B, 2 C, 3 D, 4 E, 5 F, 6 G, 7 H)
}

impl<T: Serialize> sealed::Pack for &[T] {
    fn pack(&self, signature: &Signature) -> Result<Vec<Packed>, Error> {
        signature.require_arguments(self.len())?;
        let parameters = signature.parameters.iter().zip(self.iter());
        parameters.map(|(parameter, argument)| serialize::pack(signature, parameter, argument)).collect()
    }
}

/// Why a Rust value and a program's do not correspond. It is boxed, so that success is returned in a register.
#[derive(Debug)]
pub struct Mismatch(Box<Cause>);

#[derive(Debug)]
struct Cause {
    kind: ErrorKind,
    message: String,
    /// It is filled from the inside out, as the error passes.
    path: Vec<Step>,
}

impl Mismatch {
    #[cold]
    fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self(Box::new(Cause { kind, message: message.to_string(), path: Vec::new() }))
    }

    fn too_deep() -> Self {
        Self::new(ErrorKind::Limit, format_args!("the value nests over {} deep", strc_host::NESTING))
    }

    fn within(mut self, step: Step) -> Self {
        self.0.path.push(step);
        self
    }

    /// `name` is that of the whole value, and `whole` describes it.
    fn into_error(self, name: &str, whole: &str) -> Error {
        let Cause { kind, message, path } = *self.0;
        let part = if path.is_empty() { String::new() } else { format!("at {name}{}, ", show_path(path)) };
        Error::new(kind, format_args!("{message}\n  {part}in {whole}"))
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.message)
    }
}

impl std::error::Error for Mismatch {}

impl serde::ser::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(ErrorKind::Input, message)
    }
}

impl serde::de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(ErrorKind::Input, message)
    }
}
