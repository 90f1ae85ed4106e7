//! From a total to the bound that is printed: a polynomial with natural coefficients in sizes and their logarithms.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_traits::Signed;

use super::fault::Effort;
use super::{Atom, Contract, Core, Formula, Function, Kind, Measure, Norms, Notation, Number, Symbol, Type, TypeId};
use crate::Fault;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    /// The norms of the parameters that the terms name, in order.
    pub sizes: Vec<Size>,
    /// The highest order first.
    pub terms: Vec<Term>,
}

/// A norm of a parameter. That of an `Int` is its absolute value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    /// Such as `xs`, `rows[]`, `pod.containers[].image` or `tree.Node`. No two sizes of a function share one.
    pub name: String,
    pub parameter: usize,
    /// An index into the [`Measures`](super::Measures) of the parameter's type.
    pub norm: usize,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub coefficient: BigUint,
    /// For each size, its power and the power of its number of bits.
    pub powers: Vec<(u32, u32)>,
}

impl Term {
    /// Its degree, and its number of logarithms.
    pub fn order(&self) -> (u32, u32) {
        self.powers.iter().fold((0, 0), |sum, powers| (sum.0 + powers.0, sum.1 + powers.1))
    }
}

impl Bound {
    /// At least the total of a well-formed contract, wherever its arguments have these sizes.
    pub fn new(core: &Core, norms: &Norms, function: &Function, contract: &Contract) -> Result<Self, Fault> {
        let (sizes, effort) = (sizes(core, norms, function), &Effort::default());
        // Symbol 2i is size i, and 2i + 1 its bits. No value is below the absolute value of what it stands for.
        let mut above: Vec<_> = (0..sizes.len() as Symbol).map(|size| Formula::symbol(2 * size)).collect();
        above.resize(sizes.len() + norms.of(function.result).norms.len(), Formula::default());
        for atom in &contract.atoms {
            let is_signed = |it: &Symbol| sizes.get(*it as usize).is_some_and(|size| size.kind == Kind::Integer);
            let terms = atom.form().terms().iter().filter(|(it, factor)| factor.sign() > 0 || it.iter().any(is_signed));
            let terms: Vec<_> = terms.map(|(it, factor)| (it.clone(), factor.rational().abs().into())).collect();
            let form = Formula::from(terms).at(&above, effort)?;
            above.push(if matches!(atom, Atom::Bits(_)) { bits(&form) } else { form });
        }
        let total = contract.total.at(&above, effort)?;
        let named: BTreeSet<Symbol> = total.symbols().map(|symbol| symbol / 2).collect();
        effort.spend((named.len() * total.terms().len()) as u64)?;
        let term = |(monomial, coefficient): &(super::Monomial, Number)| {
            let power = |symbol| monomial.iter().filter(|it| **it == symbol).count() as u32;
            let coefficient = coefficient.rational().ceil().to_integer().into_parts().1;
            Term { coefficient, powers: named.iter().map(|size| (power(2 * size), power(2 * size + 1))).collect() }
        };
        let mut terms: Vec<_> = total.terms().iter().map(term).collect();
        terms.sort_by(|a, b| (b.order(), &b.powers).cmp(&(a.order(), &a.powers)));
        Ok(Self { sizes: named.iter().map(|size| sizes[*size as usize].clone()).collect(), terms })
    }

    /// Its degree, and the most logarithms in a term of that degree.
    pub fn order(&self) -> (u32, u32) {
        self.terms.first().map_or((0, 0), Term::order)
    }

    /// Its value. A size that is not given counts as 0.
    pub fn at(&self, sizes: &[u64]) -> BigUint {
        let factor = |(index, (power, logarithms)): (usize, &(u32, u32))| {
            let size = BigUint::from(sizes.get(index).copied().unwrap_or(0));
            BigUint::from(size.bits()).pow(*logarithms) * size.pow(*power)
        };
        self.terms
            .iter()
            .map(|it| it.powers.iter().enumerate().map(factor).product::<BigUint>() * &it.coefficient)
            .sum()
    }
}

/// At least the bits of a linear form in sizes with natural coefficients: a sum has no more bits than its parts.
fn bits(form: &Formula) -> Formula {
    let count = |number: &Number| number.rational().to_integer().bits() as i64;
    let factors = form.terms().iter().filter(|(monomial, _)| !monomial.is_empty());
    let shift = factors.map(|(_, factor)| count(&(factor - &Number::ONE))).max().unwrap_or(0);
    let logarithms: Vec<_> = form.symbols().map(|size| ([size + 1][..].into(), Number::ONE)).collect();
    Formula::from(logarithms) + (shift + count(&form.constant_term()))
}

/// Each norm of each parameter.
pub fn sizes(core: &Core, norms: &Norms, function: &Function) -> Vec<Size> {
    let (mut sizes, mut taken) = (Vec::new(), BTreeSet::new());
    for (parameter, variable) in function.parameters.iter().enumerate() {
        let binding = &function.variables[variable.index()];
        let root = if binding.name.is_empty() { format!("x{}", parameter + 1) } else { shortened(&binding.name) };
        for (norm, measured) in norms.of(binding.ty).norms.iter().enumerate() {
            let mut name = path(core, norms, root.clone(), binding.ty, norm);
            while !taken.insert(name.clone()) {
                name += &format!("#{}", sizes.len() + 1);
            }
            sizes.push(Size { name, parameter, norm, kind: measured.kind });
        }
    }
    sizes
}

fn shortened(name: &str) -> String {
    name.chars().take(200).collect()
}

fn path(core: &Core, norms: &Norms, mut name: String, mut ty: TypeId, mut norm: usize) -> String {
    let notation = |ty| if let Type::Data(data) = core.ty(ty) { Some(data.notation) } else { None };
    let constructor =
        |ty, number: usize| core.constructors(ty).get(number).map_or("Array".into(), |it| shortened(&it.name));
    while name.len() < 1000 {
        let is_row = core.spine(ty).is_some();
        match norms.of(ty).norms[norm].measure {
            Measure::Value | Measure::Spine => break,
            Measure::Count { owner, constructor: number } => {
                return format!("{name}{}.{}", if is_row { "[]" } else { "" }, constructor(owner, number));
            }
            Measure::Field { owner, constructor: number, field, norm: inner } => {
                name += if is_row { "[]" } else { "" };
                if let (Some(held), None) = (core.constructors(owner).get(number), core.spine(owner)) {
                    let is_only = owner == ty && core.constructors(ty).len() == 1;
                    let is_optional = notation(owner) == Some(Notation::Option);
                    if !is_only && !is_optional {
                        name += &format!(".{}", constructor(owner, number));
                    }
                    name += &match held.labels.get(field) {
                        Some(label) => format!(".{}", shortened(label)),
                        None if is_optional => String::new(),
                        None => format!(".{}", field + 1),
                    };
                }
                (ty, norm) = (core.shapes(owner)[number][field], inner);
            }
        }
    }
    name
}
