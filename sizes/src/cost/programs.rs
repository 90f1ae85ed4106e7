//! The linear programs for the totals and the nets of a group, at one order.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::sized::{Event, Formula, Symbol};

use super::template::{Factor, Samples, solved, template};
use super::{Chart, Goals, Order, Pricing, Shape};
use crate::geometry::{Linear, Program, Region, Twins};
use crate::invariants::{Atoms, Moment, Question, UnitId};

/// All products of so few are cheap to try.
pub(super) const FEW_FACTORS: usize = 5;

/// A unit, a moment, symbols, their twins, how many curved facts, and whether bits e ≤ e is known.
type Asked = (UnitId, usize, Vec<Symbol>, Rc<Twins>, usize, bool);

/// What the attempts on one group share.
pub(super) struct Attempts {
    pub group: Range<UnitId>,
    /// The atoms of each member's paths.
    pub atoms: Vec<Atoms>,

    pub charts: FxHashMap<Asked, Vec<Chart>>,
    pub crosses: bool,
    /// Whether a total keeps to [clusters](super::clusters).
    pub is_sparse: bool,
}

impl Pricing<'_, '_> {
    fn argument_samples(&self, id: UnitId) -> Samples {
        let unit = &self.search.units[id];
        let known = [unit.body.naturals(&unit.body.arguments), unit.requires.clone()].concat();
        Samples::new(
            &Region::new(unit.body.arguments[..].into(), known, self.search.budget),
            self.price(id).map_or(&[], |price| &price.scales),
        )
    }

    pub(super) fn find_totals(
        &mut self,
        attempts: &mut Attempts,
        factors: &[Vec<Factor>],
        order: (Order, usize),
    ) -> bool {
        let mut program = Program::default();
        for (id, factors) in attempts.group.clone().zip(factors) {
            let samples = self.argument_samples(id);
            let is_sparse = attempts.is_sparse && factors.len() > FEW_FACTORS;
            let clusters = is_sparse.then(|| self.clusters(id, &attempts.atoms[id - attempts.group.start], factors));
            let admits = |product: &[usize]| clusters.as_ref().is_none_or(|it| it.iter().any(|it| it.admits(product)));
            let Some(price) = &mut self.prices[id] else { return false };
            let Some(total) =
                template(factors, admits, order, &samples, (&self.search.units[id].body, &price.atoms), &mut program)
            else {
                return false;
            };
            // The nets are settled, so this program must not see their unknowns.
            std::mem::swap(&mut price.templates.nets, &mut price.found.nets);
            price.templates.total = total;
        }
        let is_solved = self.meet(attempts, &mut program, |goals, moment| vec![goals.total(moment)]);
        self.each_price(attempts, |price, _| {
            std::mem::swap(&mut price.templates.nets, &mut price.found.nets);
            price.found.total = if is_solved { solved(&price.templates.total, &program) } else { Formula::default() };
        });
        is_solved
    }

    /// A net is never negative where its function returns, so it is made of the facts that hold there.
    pub(super) fn find_nets(&mut self, attempts: &mut Attempts, factors: &[Vec<Factor>], degree: usize) -> bool {
        let (mut program, search) = (Program::default(), self.search);
        for (id, factors) in attempts.group.clone().zip(factors) {
            let (unit, Some(price)) = (&search.units[id], &mut self.prices[id]) else { return false };
            for (case, ensures) in unit.ensures.iter().enumerate() {
                let Some(ensures) = ensures else {
                    price.templates.nets[case] = Some(Formula::default());
                    continue;
                };
                let region = Region::new(unit.body.related(case), ensures.facts(), search.budget);
                let is_signed = |factor: &&Factor| matches!(factor, Factor::Positive(form) if !region.proves(form));
                // A total could not pay for a net in a part of the result that has no limit.
                let first = unit.body.paths.arguments as Symbol;
                let is_limited = |it: Symbol| it < first || price.found.sizes[case].iter().any(|(norm, _)| *norm == it);
                let is_payable = |fact: &&Linear| {
                    fact.symbols().all(is_limited) || !region.lets_grow(fact, is_limited, search.budget)
                };
                let facts = ensures.inequalities.iter().filter(is_payable).cloned().map(Factor::Plain);
                let factors: Vec<_> = facts.chain(factors.iter().filter(is_signed).cloned()).collect();
                let net = template(
                    &factors,
                    |_| true,
                    (Order::of(degree), 0),
                    &Samples::new(&region, &price.scales),
                    (&unit.body, &price.atoms),
                    &mut program,
                );
                price.templates.nets[case] = Some(net.unwrap_or_default());
            }
        }
        let is_solved = self.meet(attempts, &mut program, |goals, moment| goals.net(moment).into_iter().collect());
        self.each_price(attempts, |price, _| {
            price.found.nets =
                price.templates.nets.iter().map(|net| net.as_ref().map(|net| solved(net, &program))).collect();
        });
        is_solved
    }

    /// Adds the goals of each moment to a program, and solves it as it goes. The recursive calls come first, since
    /// they are what fails.
    pub(super) fn meet(
        &self,
        attempts: &mut Attempts,
        program: &mut Program,
        goals_at: impl Fn(&Goals, &Moment) -> Vec<Formula>,
    ) -> bool {
        let (units, budget) = (&self.search.units[..], self.search.budget);
        let mut moments: Vec<_> = attempts
            .group
            .clone()
            .flat_map(|id| units[id].live().map(move |(index, moment)| (id, index, moment)))
            .collect();
        moments.sort_by_key(|(id, _, moment)| {
            let is_ours =
                |node: &usize| units[*id].callee(*node).is_some_and(|callee| attempts.group.contains(&callee));
            let is_stop = matches!(units[*id].body.node(moment).event, Some(Event::Stop(_)));
            (is_stop, !moment.trail.iter().any(is_ours) && !is_ours(&moment.node), usize::MAX - moment.trail.len())
        });
        for (id, index, moment) in moments {
            let (unit, atoms) = (&units[id], &attempts.atoms[id - attempts.group.start]);
            let goals = Goals { as_templates: true, ..self.goals(id, atoms) };
            for goal in goals_at(&goals, moment) {
                budget.spend(100 * goal.terms().len());
                let (facts, curved) = (&unit.facts(moment), &goals.curved(moment));
                let question = Question { body: &unit.body, facts, curved, atoms, crosses: attempts.crosses, budget };
                let shape = Shape::new(&[&goal], &[], &question);
                let key = (id, index, shape.symbols.clone(), shape.twins.clone(), shape.curved.len(), attempts.crosses);
                let charts = attempts.charts.entry(key).or_insert_with(|| {
                    let cases = question.cases(&shape.symbols, &shape.twins).into_iter();
                    let regions: indexmap::IndexSet<_> =
                        cases.filter_map(|mut case| case.project(&shape.symbols, budget)).collect();
                    regions.into_iter().map(|constraints| Chart::new(constraints, &shape, atoms)).collect()
                });
                // Cases that were cut short are too coarse for another try.
                if budget.is_spent() {
                    attempts.charts.clear();
                    return false;
                }
                for chart in charts.iter() {
                    chart.require(&goal, &shape, program, budget);
                    if !program.solve(budget) {
                        return false;
                    }
                }
            }
        }
        !budget.is_spent()
    }
}
