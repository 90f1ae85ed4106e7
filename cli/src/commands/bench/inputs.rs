//! Arguments of a given size, made from a signature.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use clap::ValueEnum;
use fastrand::Rng;
use strc_host::text::{grouped, quoted};
use strc_host::{self as host, Allowance, Form, Kind, Signature, TypeId, Types};
use strc_runtime::Packed;

use crate::{Error, ErrorKind};

/// The longest word, text or sequence that is made.
const LONGEST: u64 = 1 << 27;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Pattern {
    Random,
    Sorted,
    Reversed,
    Constant,
}

impl Pattern {
    pub fn name(self) -> &'static str {
        ["random", "sorted", "reversed", "constant"][self as usize]
    }

    fn arrange<T: Ord + Clone>(self, length: u64, mut draw: impl FnMut() -> T) -> Vec<T> {
        if self == Self::Constant {
            return vec![draw(); length as usize];
        }
        let mut items: Vec<_> = (0..length).map(|_| draw()).collect();
        match self {
            Self::Sorted => items.sort_unstable(),
            Self::Reversed => items.sort_unstable_by(|a, b| b.cmp(a)),
            _ => {}
        }
        items
    }
}

pub struct Inputs<'a> {
    signature: &'a Signature,
    /// By argument. A scalar has no size, so it is always fixed.
    fixed: Vec<Option<Packed>>,
    pub patterns: Vec<Pattern>,
    seed: u64,
}

impl<'a> Inputs<'a> {
    /// `fixes` are `NAME=VALUE`, where a position from 1 may stand for the name.
    pub fn new(signature: &'a Signature, fixes: &[OsString], patterns: &[Pattern], seed: u64) -> Result<Self, Error> {
        let mut rng = Rng::with_seed(seed);
        let scalar = |parameter: &host::Parameter| {
            let Form::Data(ty) = parameter.form else { return None };
            let mut flat = Vec::new();
            draw_scalar(&signature.types, ty, 100, &mut rng, &mut flat);
            Some(Packed::Data(flat))
        };
        let fixed = signature.parameters.iter().map(scalar).collect();
        let mut inputs = Self { signature, fixed, patterns: Pattern::value_variants().into(), seed };
        fixes.iter().try_for_each(|fix| inputs.fix(fix))?;
        if inputs.growing().next().is_none() {
            return Err(Error::new(ErrorKind::Input, "no argument can grow: each is a scalar or is fixed"));
        }
        inputs.patterns.retain(|pattern| patterns.is_empty() || patterns.contains(pattern));
        // There is only one Nat of each size.
        if inputs.only_numbers_grow() {
            inputs.patterns.truncate(1);
        }
        Ok(inputs)
    }

    fn fix(&mut self, fix: &OsStr) -> Result<(), Error> {
        let parameters = &self.signature.parameters;
        let found = parameters.iter().enumerate().find_map(|(position, parameter)| {
            let after = |name: &str| fix.as_bytes().strip_prefix(name.as_bytes())?.strip_prefix(b"=");
            Some((position, after(&parameter.name).or_else(|| after(&(position + 1).to_string()))?))
        });
        let Some((position, value)) = found else {
            let names = parameters.iter().map(|parameter| parameter.name.as_str()).collect::<Vec<_>>().join(", ");
            let message =
                format!("--fix takes NAME=VALUE, not {}; the names are {names}", quoted(&fix.to_string_lossy()));
            return Err(Error::new(ErrorKind::Input, message));
        };
        let value = OsStr::from_bytes(value).into();
        self.fixed[position] =
            Some(host::read_argument(self.signature, &parameters[position], value, &Allowance::default())?);
        Ok(())
    }

    fn growing(&self) -> impl Iterator<Item = &Form> {
        let parameters = self.signature.parameters.iter().zip(&self.fixed);
        parameters.filter(|(_, fixed)| fixed.is_none()).map(|(parameter, _)| &parameter.form)
    }

    pub fn only_numbers_grow(&self) -> bool {
        self.growing().all(|form| *form == Form::Nat)
    }

    /// The degree of the bound in the arguments that grow.
    pub fn certified_degree(&self) -> u32 {
        let degree = |term: &host::Monomial| {
            term.exponents.iter().zip(&self.fixed).filter(|(_, fixed)| fixed.is_none()).map(|(power, _)| power).sum()
        };
        self.signature.bound.iter().map(degree).max().unwrap_or(0)
    }

    /// The arguments, with all those that grow at `size`.
    pub fn make(&self, size: u64, pattern: Pattern) -> Result<Vec<Packed>, Error> {
        if size > LONGEST && !self.only_numbers_grow() {
            let message = format!("--sizes asks for {}, and the limit is {}", grouped(size), grouped(LONGEST));
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let mut rng = Rng::with_seed(self.seed);
        let argument = |(parameter, fixed): (&host::Parameter, &Option<Packed>)| {
            fixed.clone().unwrap_or_else(|| self.grow(&parameter.form, size, pattern, &mut rng))
        };
        Ok(self.signature.parameters.iter().zip(&self.fixed).map(argument).collect())
    }

    fn grow(&self, form: &Form, size: u64, pattern: Pattern, rng: &mut Rng) -> Packed {
        const TEXT: &[u8] = b"abcdefghijklmnopqrstuvwxyz     \n";
        const NUMBERS: i64 = 1_000_000_000;
        let length = size as usize;
        match form {
            Form::Word => Packed::Word(pattern.arrange(size, || u8::from(pattern == Pattern::Constant || rng.bool()))),
            Form::Bytes => Packed::Bytes(pattern.arrange(size, || TEXT[rng.usize(..TEXT.len())])),
            Form::Sequence(TypeId::INTEGER) => {
                Packed::Sequence { length, items: pattern.arrange(size, || rng.i64(0..NUMBERS)) }
            }
            // The numbers in a compound item often name other items, as the ends of an edge do.
            Form::Sequence(ty) => {
                let items = pattern.arrange(size, || {
                    let mut flat = Vec::new();
                    draw_scalar(&self.signature.types, *ty, size.max(1) as i64, rng, &mut flat);
                    flat
                });
                Packed::Sequence { length, items: items.concat() }
            }
            _ => Packed::Nat(size),
        }
    }
}

/// Appends a scalar whose numbers are under `below`.
fn draw_scalar(types: &Types, ty: TypeId, below: i64, rng: &mut Rng, flat: &mut Vec<i64>) {
    if types[ty].kind == Kind::Integer {
        return flat.push(rng.i64(0..below));
    }
    let constructor = rng.usize(..types[ty].constructors.len());
    flat.push(constructor as i64);
    types[ty].constructors[constructor].fields.iter().for_each(|field| draw_scalar(types, *field, below, rng, flat));
}
