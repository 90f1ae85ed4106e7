//! A sized program has an `Int` for a `Nat`, and lists for a `Word` and for `Bytes`. Its user sees the Church forms.

use std::borrow::Cow;

use strc_runtime::{Flat, Packed};

use crate::{Failure, Form, Signature};

impl Signature {
    /// The arguments as the engine takes them.
    #[inline]
    pub(crate) fn for_engine<'a>(&self, arguments: &'a [Packed]) -> Result<Cow<'a, [Packed]>, Failure> {
        let is_church = |form| matches!(form, Form::Nat | Form::Word | Form::Bytes);
        if !self.is_sized || !self.parameters.iter().any(|parameter| is_church(parameter.form)) {
            return Ok(arguments.into());
        }
        let list = |symbols: &[u8]| {
            let mut words = Vec::new();
            words.try_reserve_exact(1 + symbols.len()).map_err(|_| Failure::Refused)?;
            words.push(symbols.len() as i64);
            words.extend(symbols.iter().map(|symbol| i64::from(*symbol)));
            Ok(Packed::Flat(Flat { words, texts: Vec::new() }))
        };
        let convert = |(parameter, argument): (&crate::Parameter, &Packed)| match argument {
            _ if !is_church(parameter.form) => Ok(argument.clone()),
            Packed::Nat(count) => match i64::try_from(*count) {
                Ok(count) => Ok(Packed::Flat(Flat { words: vec![count], texts: Vec::new() })),
                Err(_) => Err(Failure::Input(format!(
                    "in a sized program a Nat is under 2^63, and {count} is not\n  in the argument {}",
                    self.declare(parameter)
                ))),
            },
            Packed::Word(symbols) | Packed::Bytes(symbols) => list(symbols),
            Packed::Mapped(symbols) => list(symbols),
            _ => Ok(argument.clone()),
        };
        self.parameters.iter().zip(arguments).map(convert).collect()
    }

    /// An engine's result, in the form that the signature names.
    #[inline]
    pub(crate) fn for_user(&self, result: Packed) -> Packed {
        let Packed::Flat(Flat { words, .. }) = &result else { return result };
        let symbols = || words.iter().skip(1).map(|symbol| *symbol as u8).collect();
        match self.result {
            Form::Nat => Packed::Nat(words[0] as u64),
            Form::Word => Packed::Word(symbols()),
            Form::Bytes => Packed::Bytes(symbols()),
            _ => result,
        }
    }
}
