//! Polyhedral cones, by the double description method.
//!
//! A cone is held as its generators: lines, and rays. To cut it by a half-space, a line that crosses the boundary is
//! turned into a ray. If there is none, the rays outside are replaced by one on the boundary for each pair of
//! neighbours that it parts. Two rays are neighbours when no third lies on all the boundaries that they share.
//!
//! Cutting the whole space by a cone's generators gives the dual cone, whose generators are the first one's facets.

use num_integer::Integer;
use smallvec::{SmallVec, smallvec};

pub type Vector = SmallVec<[i64; 12]>;

/// A cut that would pass either limit is refused.
const MOST_RAYS: usize = 600;
const MOST_CUTS: usize = 64 * 4;

/// The cuts on whose boundary a ray lies.
type Boundaries = [u64; MOST_CUTS / 64];

#[derive(Clone, Debug, Default)]
pub struct Cone {
    pub lines: Vec<Vector>,
    pub rays: Vec<Vector>,
    /// By ray. It is empty for a cone that was given by generators, and that cannot be cut.
    boundaries: Vec<Boundaries>,
    cuts: usize,
    /// The cuts that made a ray of a line, which is the dimension of what the rays span.
    rank: usize,
}

pub fn dot(row: &[(usize, i64)], vector: &[i64]) -> i128 {
    row.iter().map(|&(column, factor)| i128::from(factor) * i128::from(vector[column])).sum()
}

/// In lowest terms.
pub fn narrowed(wide: &[i128]) -> Option<Vector> {
    let fits = |number: i128| i64::try_from(number).ok().filter(|it| it.unsigned_abs() < 1 << 56);
    let Some(mut vector) = wide.iter().map(|it| fits(*it)).collect::<Option<Vector>>() else {
        let common = wide.iter().fold(0, |common: i128, it| common.gcd(it));
        return wide.iter().map(|it| fits(it / common)).collect();
    };
    let common = vector.iter().try_fold(0, |common: i64, it| Some(common.gcd(it)).filter(|common| *common != 1));
    if let Some(common @ 2..) = common {
        vector.iter_mut().for_each(|it| *it /= common);
    }
    Some(vector)
}

/// The vector between two that lies on the boundary, given their products with it. The first is inside.
fn between(inside: &Vector, above: i128, other: &Vector, below: i128) -> Option<Vector> {
    let (above, below) = (i128::from(i64::try_from(above).ok()?), i128::from(i64::try_from(below).ok()?));
    let mix = |(a, b): (&i64, &i64)| i128::from(*b) * above - i128::from(*a) * below;
    narrowed(&inside.iter().zip(other).map(mix).collect::<SmallVec<[i128; 24]>>())
}

impl Cone {
    pub fn whole(dimensions: usize) -> Self {
        let axis = |column: usize| {
            let mut axis: Vector = smallvec![0; dimensions];
            axis[column] = 1;
            axis
        };
        Self { lines: (0..dimensions).map(axis).collect(), ..Self::default() }
    }

    pub fn generated(lines: Vec<Vector>, rays: Vec<Vector>) -> Self {
        Self { lines, rays, ..Self::default() }
    }

    /// Keeps the part where the row's product is at least 0. It changes nothing, and gives `None`, where that would
    /// be too large. Otherwise it gives the work done.
    pub fn cut(&mut self, row: &[(usize, i64)]) -> Option<usize> {
        let products: SmallVec<[i128; 32]> = self.rays.iter().map(|ray| dot(row, ray)).collect();
        let crossing = self.lines.iter().rposition(|line| dot(row, line) != 0);
        let scanned = (self.rays.len() + self.lines.len()) * row.len();
        if crossing.is_none() && products.iter().all(|product| *product >= 0) {
            return Some(scanned);
        }
        if self.cuts == MOST_CUTS {
            return None;
        }
        let work = match crossing {
            Some(line) => self.cut_line(row, line, &products)?,
            None => self.cut_rays(&products)?,
        };
        self.cuts += 1;
        Some(scanned + work)
    }

    fn cut_line(&mut self, row: &[(usize, i64)], index: usize, products: &[i128]) -> Option<usize> {
        let product = dot(row, &self.lines[index]);
        let inward: Vector = self.lines[index].iter().map(|it| it * product.signum() as i64).collect();
        let products = self.lines[..index].iter().map(|line| dot(row, line)).chain(products.iter().copied());
        let others = self.lines[..index].iter().chain(&self.rays).zip(products).enumerate();
        let moved = others.filter(|(_, (_, other))| *other != 0);
        let moved = moved.map(|(at, (vector, other))| Some((at, between(&inward, product.abs(), vector, other)?)));
        let moved = moved.collect::<Option<Vec<_>>>()?;
        let work = (moved.len() + 1) * inward.len();
        for (at, vector) in moved {
            *(if at < index { &mut self.lines[at] } else { &mut self.rays[at - index] }) = vector;
        }
        self.lines.remove(index);
        self.boundaries.iter_mut().for_each(|boundaries| mark(boundaries, self.cuts));
        let mut earlier = Boundaries::default();
        (0..self.cuts).for_each(|cut| mark(&mut earlier, cut));
        self.rays.push(inward);
        self.boundaries.push(earlier);
        self.rank += 1;
        Some(work)
    }

    fn cut_rays(&mut self, products: &[i128]) -> Option<usize> {
        let side = |sign| (0..products.len()).filter(move |ray| products[*ray].signum() == sign);
        let (mut added, mut work) = (Vec::new(), 0);
        for (outside, inside) in side(-1).flat_map(|outside| side(1).map(move |inside| (outside, inside))) {
            let mut shared: Boundaries =
                std::array::from_fn(|word| self.boundaries[inside][word] & self.boundaries[outside][word]);
            work += 2;
            if shared.iter().map(|word| word.count_ones() as usize).sum::<usize>() + 2 < self.rank {
                continue;
            }
            let holds_all = |other: &&Boundaries| shared.iter().zip(*other).all(|(shared, other)| shared & !other == 0);
            work += products.len();
            if self.boundaries.iter().filter(holds_all).nth(2).is_none() {
                mark(&mut shared, self.cuts);
                added.push((
                    between(&self.rays[inside], products[inside], &self.rays[outside], products[outside])?,
                    shared,
                ));
                if added.len() + products.len() > MOST_RAYS {
                    return None;
                }
            }
        }
        for ray in (0..products.len()).rev() {
            if products[ray] == 0 {
                mark(&mut self.boundaries[ray], self.cuts);
            } else if products[ray] < 0 {
                self.rays.swap_remove(ray);
                self.boundaries.swap_remove(ray);
            }
        }
        for (ray, boundaries) in added {
            work += ray.len();
            self.rays.push(ray);
            self.boundaries.push(boundaries);
        }
        Some(work)
    }
}

fn mark(boundaries: &mut Boundaries, cut: usize) {
    boundaries[cut / 64] |= 1 << (cut % 64);
}
