//! A polynomial for each size of a result that the linear facts leave without a limit.

use strc_kernel::sized::{Event, Formula, Kind, Symbol};

use super::programs::Attempts;
use super::template::{Factor, Samples, solved, template};
use super::{Goals, Order, Pricing};
use crate::geometry::{Linear, Program, Region};
use crate::invariants::{Moment, UnitId};

/// For one try. The size may not be needed at all.
const MOST_EFFORT: u64 = 30_000_000;

/// A unit, a case, and a norm of its result.
type Size = (UnitId, usize, Symbol);

impl Pricing<'_, '_> {
    /// With `is_brief`, the group takes only logarithmically many steps, and a linear limit is not good enough.
    pub(super) fn bound_sizes(&mut self, attempts: &mut Attempts, vocabularies: &[Vec<Vec<Factor>>], is_brief: bool) {
        let mut wanted = indexmap::IndexMap::<_, Vec<Size>>::new();
        for id in attempts.group.clone().filter(|id| *id != self.entry) {
            let unit = &self.search.units[id];
            for (case, ensures) in unit.ensures.iter().enumerate().filter_map(|(case, it)| Some((case, it.as_ref()?))) {
                let region = Region::new(unit.body.related(case), ensures.facts(), self.search.budget);
                let fixed = if is_brief { 0 } else { unit.body.paths.arguments as Symbol };
                for &norm in
                    unit.body.results[case].iter().filter(|norm| unit.body.norms[**norm as usize].kind != Kind::Integer)
                {
                    if region.lets_grow(&Linear::symbol(norm), |it| it < fixed, self.search.budget) {
                        wanted.entry(unit.body.counted[norm as usize]).or_default().push((id, case, norm));
                    }
                }
            }
        }
        let orders = (1..=if is_brief { 1 } else { 4 }).map(Order::of);
        // Those that count the same constructor are sought together, since one may be made of another.
        for sizes in wanted.values() {
            let mut tries = orders.clone().flat_map(|order| vocabularies.iter().map(move |factors| (order, factors)));
            let _ = tries.any(|(order, factors)| {
                let budget = self.search.budget;
                order <= self.limit.max(Order::of(1))
                    && budget.within(MOST_EFFORT, || self.find_sizes(attempts, sizes, factors, order))
            });
        }
    }

    fn find_sizes(&mut self, attempts: &mut Attempts, sizes: &[Size], factors: &[Vec<Factor>], order: Order) -> bool {
        let (mut program, mut bounds) = (Program::default(), Vec::new());
        for &(id, case, norm) in sizes {
            let (unit, budget) = (&self.search.units[id], self.search.budget);
            let (body, Some(price), Some(ensures)) = (&*unit.body, self.price(id), &unit.ensures[case]) else {
                return false;
            };
            let (first, sources) =
                (body.paths.arguments as Symbol, &body.relevance.sources[norm as usize - body.paths.arguments]);
            let is_size = |it: &&Symbol| {
                !body.is_integer(**it) && body.sums[**it as usize].symbols().any(|it| sources.contains(&it))
            };
            let mut own: Vec<_> =
                body.arguments.iter().filter(is_size).map(|symbol| Factor::Plain(Linear::symbol(*symbol))).collect();
            own.extend(factors[id - attempts.group.start].iter().filter(|it| !matches!(it, Factor::Plain(_))).cloned());
            // A parser builds as much as it consumes, which is its argument less the rest that it returns.
            let region = Region::new(body.related(case), ensures.facts(), budget);
            let is_limited = |it: &Symbol| {
                *it < first || *it != norm && !region.lets_grow(&Linear::symbol(*it), |it| it < first, budget)
            };
            let limited: Vec<_> =
                region.symbols().iter().copied().filter(is_limited).map(|it| (it, Linear::symbol(it))).collect();
            let region = region.image(limited.iter().map(|(name, form)| (*name, Some(form))), budget);
            let is_consumed =
                |fact: &Linear| order == Order::of(1) && fact.terms.len() > 1 && fact.symbols().any(|it| it >= first);
            own.extend(region.constraints(budget).inequalities.into_iter().filter(is_consumed).map(Factor::Plain));
            let samples = Samples::new(&region, &price.scales);
            let Some(bound) = template(&own, |_| true, (order, 1), &samples, (body, &price.atoms), &mut program) else {
                return false;
            };
            bounds.push(bound);
        }
        let excess = |goals: &Goals, (id, _, norm): Size, bound: &Formula, norms: &[Formula]| {
            let atoms = goals.prices[id].as_ref().map(|price| &price.atoms);
            atoms.map_or_else(Formula::default, |atoms| atoms.instantiate(bound, norms, goals.atoms))
                - goals.units[id].body.dimension(norm, norms)
        };
        // A template cannot be a factor, so the goal takes what is assumed of each recursive call just once.
        let goals_at = |goals: &Goals, moment: &Moment| {
            let Some(Event::Return { case, .. }) = goals.units[goals.id].body.node(moment).event else {
                return Vec::new();
            };
            let own = sizes.iter().zip(&bounds).filter(|(size, _)| (size.0, size.1) == (goals.id, case));
            let goal = |(size, bound): (&Size, &Formula)| {
                let assumed = goals.returned(moment).flat_map(|(_, callee, case, norms)| {
                    let is_assumed = move |(other, _): &(&Size, _)| {
                        (other.0, other.1) == (callee, case) && (callee != size.0 || other.2 == size.2)
                    };
                    sizes
                        .iter()
                        .zip(&bounds)
                        .filter(is_assumed)
                        .map(move |(other, bound)| excess(goals, *other, bound, norms))
                });
                assumed.fold(excess(goals, *size, bound, &moment.norms), |goal, assumed| goal - assumed)
            };
            own.map(goal).collect()
        };
        if !self.meet(attempts, &mut program, goals_at) {
            return false;
        }
        for (&(id, case, norm), bound) in sizes.iter().zip(bounds) {
            if let Some(price) = &mut self.prices[id] {
                price.found.sizes[case].push((norm, solved(&bound, &program)));
                price.templates.sizes[case].push((norm, bound));
            }
        }
        true
    }
}
