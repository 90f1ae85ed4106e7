//! Arguments of a given size, made from a signature.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use clap::ValueEnum;
use fastrand::Rng;
use strc_host::text::{grouped, quoted};
use strc_host::{self as host, Allowance, Form, Kind, Parameter, Signature, TypeId, Types};
use strc_runtime::Packed;

use super::pattern::Pattern;
use super::shapes::{LONGEST, NUMBERS, Shapes, TEXT};
use crate::{Error, ErrorKind};

/// The numbers of an argument that has no size are under this.
const SCALARS: i64 = 100;

pub struct Inputs<'a> {
    signature: &'a Signature,
    /// By argument. A scalar has no size, so it is always fixed.
    fixed: Vec<Option<Packed>>,
    /// For each argument that is data of a sized program.
    shapes: Vec<Option<Shapes<'a>>>,
    pub patterns: Vec<Pattern>,
    seed: u64,
}

impl<'a> Inputs<'a> {
    /// `fixes` are `NAME=VALUE`, where a position from 1 may stand for the name.
    pub fn new(signature: &'a Signature, fixes: &[OsString], patterns: &[Pattern], seed: u64) -> Result<Self, Error> {
        let mut rng = Rng::with_seed(seed);
        let shapes = signature.parameters.iter().map(|parameter| match parameter.form {
            Form::Flat(ty) => Some(Shapes::new(&signature.types, ty)),
            _ => None,
        });
        let shapes: Vec<_> = shapes.collect();
        let scalar = |position: usize| match (signature.parameters[position].form, &shapes[position]) {
            (Form::Data(ty), _) => {
                let mut flat = Vec::new();
                draw_scalar(&signature.types, ty, SCALARS, &mut rng, &mut flat);
                Some(Packed::Data(flat))
            }
            (_, Some(shapes)) if !shapes.grows() && !signature.counts_integer(position) => {
                shapes.make(0, Pattern::Random, &mut rng, &|rng| rng.i64(0..SCALARS)).map(Packed::Flat)
            }
            _ => None,
        };
        let fixed = (0..shapes.len()).map(scalar).collect();
        let mut inputs = Self { signature, fixed, shapes, patterns: Pattern::value_variants().into(), seed };
        fixes.iter().try_for_each(|fix| inputs.fix(fix))?;
        if inputs.growing().next().is_none() {
            return Err(Error::new(ErrorKind::Input, "no argument can grow: each is a scalar or is fixed"));
        }
        let nests = inputs.growing().any(|position| inputs.shapes[position].as_ref().is_some_and(Shapes::nests));
        inputs
            .patterns
            .retain(|it| if patterns.is_empty() { nests || !it.needs_nesting() } else { patterns.contains(it) });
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

    /// The positions of the arguments that grow.
    fn growing(&self) -> impl Iterator<Item = usize> {
        (0..self.fixed.len()).filter(|position| self.fixed[*position].is_none())
    }

    pub fn only_numbers_grow(&self) -> bool {
        self.growing().all(|position| match &self.shapes[position] {
            Some(shapes) => !shapes.grows(),
            None => self.signature.parameters[position].form == Form::Nat,
        })
    }

    /// The degree of the bound in the arguments that grow, and the logarithms beside it.
    pub fn certified_order(&self) -> (u32, u32) {
        let grows = |size: usize| self.fixed[self.signature.sizes[size].parameter].is_none();
        self.signature.bound.iter().map(|term| term.order(grows)).max().unwrap_or_default()
    }

    /// The arguments, with all those that grow at `size`.
    pub fn make(&self, size: u64, pattern: Pattern) -> Result<Vec<Packed>, Error> {
        if size > LONGEST && !self.only_numbers_grow() {
            let message = format!("--sizes asks for {}, and the limit is {}", grouped(size), grouped(LONGEST));
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let mut rng = Rng::with_seed(self.seed);
        let argument =
            |(position, parameter): (usize, &Parameter)| match (&self.fixed[position], &self.shapes[position]) {
                (Some(fixed), _) => Ok(fixed.clone()),
                (None, None) => Ok(self.grow(&parameter.form, size, pattern, &mut rng)),
                (None, Some(shapes)) => {
                    let counted = self.signature.counts_integer(position).then_some(size.min(i64::MAX as u64) as i64);
                    let made =
                        shapes.make(size, pattern, &mut rng, &|rng| counted.unwrap_or_else(|| rng.i64(0..SCALARS)));
                    made.map(Packed::Flat).ok_or_else(|| {
                        let (declared, limit) = (self.signature.declare(parameter), grouped(LONGEST));
                        let message =
                            format!("{declared} has no value of size {size} within the limit of {limit} nodes");
                        Error::new(ErrorKind::OutOfMemory, message)
                    })
                }
            };
        self.signature.parameters.iter().enumerate().map(argument).collect()
    }

    fn grow(&self, form: &Form, size: u64, pattern: Pattern, rng: &mut Rng) -> Packed {
        let length = size as usize;
        match form {
            Form::Word => Packed::Word(pattern.draw(size, || u8::from(pattern == Pattern::Constant || rng.bool()))),
            Form::Bytes | Form::Text => Packed::Bytes(pattern.draw(size, || TEXT[rng.usize(..TEXT.len())])),
            Form::Sequence(TypeId::INTEGER) => {
                Packed::Sequence { length, items: pattern.draw(size, || rng.i64(0..NUMBERS)) }
            }
            // The numbers in a compound item often name other items, as the ends of an edge do.
            Form::Sequence(ty) => {
                let items = pattern.draw(size, || {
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
