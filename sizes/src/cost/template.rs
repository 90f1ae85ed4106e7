//! Formulas with unknown coefficients, each of which costs what its term is worth at some sample points.

use strc_kernel::sized::{Atom, Formula, Symbol};

use super::Order;
use crate::geometry::{Linear, Program, Region, substitute};
use crate::invariants::{Atoms, Body, UNKNOWN};

/// A template with more terms is not tried.
const MOST_TERMS: usize = 500;
/// About how large a size is at a sample point.
const SCALE: f64 = 30.0;

/// Something that is never negative, of which terms are products.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Factor {
    /// A form that is known not to be negative.
    Plain(Linear),
    Positive(Linear),
    Bits(Linear),
    /// How often the second form can double before it passes the first.
    Doublings(Linear, Linear),
}

impl Factor {
    pub fn is_logarithm(&self) -> bool {
        matches!(self, Self::Bits(_) | Self::Doublings(..))
    }

    pub fn forms(&self) -> impl Iterator<Item = &Linear> {
        let (limit, form) = match self {
            Self::Plain(form) | Self::Positive(form) | Self::Bits(form) => (None, form),
            Self::Doublings(limit, form) => (Some(limit), form),
        };
        limit.into_iter().chain([form])
    }

    fn formula(&self, body: &Body, atoms: &Atoms) -> Formula {
        let plain = |form: &Linear| body.expanded(form).formula();
        let atom = |atom| Formula::symbol(atoms.symbol(atom));
        let bits = |form: &Linear| atom(Atom::Bits(plain(form)));
        match self {
            Self::Plain(form) => plain(form),
            Self::Positive(form) => atom(Atom::Positive(plain(form))),
            Self::Bits(form) => bits(form),
            Self::Doublings(limit, form) => atom(Atom::Positive(bits(limit) - bits(form) + 1)),
        }
    }

    fn at(&self, symbols: &[Symbol], point: &[f64]) -> f64 {
        let term = |(symbol, factor): &(Symbol, i64)| {
            symbols.binary_search(symbol).map_or(0.0, |it| point[it] * *factor as f64)
        };
        let value = |form: &Linear| (form.terms.iter().map(term).sum::<f64>() + form.constant as f64).max(0.0);
        let bits = |form| f64::from(64 - (value(form) as u64).leading_zeros());
        match self {
            Self::Plain(form) | Self::Positive(form) => value(form),
            Self::Bits(form) => bits(form),
            Self::Doublings(limit, form) => (bits(limit) - bits(form) + 1.0).max(0.0),
        }
    }
}

/// Large points of a region, at which a formula should be small.
pub struct Samples {
    symbols: Vec<Symbol>,
    points: Vec<Vec<f64>>,
}

impl Samples {
    /// Each direction is followed as far as the scale of its smallest argument.
    pub fn new(region: &Region, scales: &[f64]) -> Self {
        let (corners, mut directions) = region.outline();
        for direction in &mut directions {
            let moved = direction.iter().zip(region.symbols().iter()).filter(|(it, _)| **it != 0.0);
            let scale = moved.filter_map(|(_, it)| scales.get(*it as usize).copied()).reduce(f64::min).unwrap_or(1.0);
            let length = 8.0 * SCALE.powf(scale - 1.0) / direction.iter().fold(1.0, |most: f64, it| most.max(it.abs()));
            direction.iter_mut().for_each(|it| *it *= length);
        }
        let mut random = fastrand::Rng::with_seed(1);
        let mut points: Vec<_> = corners.iter().take(8).cloned().collect();
        for sample in 0..(directions.len().min(24) + 12) * usize::from(!corners.is_empty()) {
            let mut point = corners[sample % corners.len()].clone();
            for (index, direction) in directions.iter().enumerate() {
                let length = if sample < 12 { 2.0 * random.f64() } else { f64::from(index + 12 == sample) };
                point.iter_mut().zip(direction).for_each(|(it, step)| *it += SCALE * length * step);
            }
            points.push(point);
        }
        Self { symbols: region.symbols().to_vec(), points }
    }
}

/// All products up to an order that it `admits`. One of a lower degree may have as many logarithms as `spare`.
pub fn template(
    factors: &[Factor],
    admits: impl Fn(&[usize]) -> bool,
    (order, spare): (Order, usize),
    samples: &Samples,
    (body, atoms): (&Body, &Atoms),
    program: &mut Program,
) -> Option<Formula> {
    let mut products = vec![(Vec::<usize>::new(), Order::default())];
    let mut next = 0;
    while let Some((product, own)) = products.get(next).cloned() {
        for (index, factor) in factors.iter().enumerate().skip(product.last().copied().unwrap_or(0)) {
            let is_logarithm = usize::from(factor.is_logarithm());
            let grown = Order { degree: own.degree + 1 - is_logarithm, logarithms: own.logarithms + is_logarithm };
            if grown <= order && grown.logarithms <= order.logarithms.max(spare) {
                let product = [&product[..], &[index]].concat();
                products.extend(admits(&product).then_some((product, grown)));
            }
        }
        next = Some(next + 1).filter(|_| products.len() <= MOST_TERMS)?;
    }
    let values: Vec<Vec<_>> =
        samples.points.iter().map(|point| factors.iter().map(|it| it.at(&samples.symbols, point)).collect()).collect();
    let mut terms = Vec::new();
    for (product, own) in products {
        let worth: f64 = values.iter().map(|values| product.iter().map(|index| values[*index]).product::<f64>()).sum();
        // a·b is preferred to a², which is no smaller at the samples but is far larger where b is small.
        let repeats = product.windows(2).filter(|pair| pair[0] == pair[1]).count();
        let cost = (worth + 0.01 * SCALE.powi(own.degree as i32)) * 4f64.powi(repeats as i32);
        let unknown = Formula::symbol(UNKNOWN + program.unknown(cost));
        terms.extend_from_slice(
            product.iter().fold(unknown, |term, index| &term * &factors[*index].formula(body, atoms)).terms(),
        );
    }
    Some(terms.into())
}

/// With the coefficients that the program found.
pub fn solved(template: &Formula, program: &Program) -> Formula {
    let values: Vec<_> = template
        .symbols()
        .filter(|it| *it >= UNKNOWN)
        .map(|it| (it, program.value(it - UNKNOWN).clone().into()))
        .collect();
    let values: rustc_hash::FxHashMap<Symbol, Formula> = values.into_iter().collect();
    substitute(template, |symbol| values.get(&symbol))
}
