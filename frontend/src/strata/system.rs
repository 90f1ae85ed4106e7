//! Constraints `v ≥ c + Σ kᵢ·wᵢ` over the natural numbers, with every `kᵢ` positive.
//!
//! A variable is eliminated by putting each of its lower bounds in its place. Every right side is monotone, so this
//! loses nothing, and going back through the eliminated variables gives the least solution.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blame::{Origin, OriginId, Origins};
use crate::Diagnostic;
use crate::diagnostic::Fallible;
use crate::limits::Effort;
use crate::types::{Depth, DepthVariable};

/// A variable has a bound for each of its uses, which may be thousands. A redundant one that is kept does no harm.
const RECENT_RIVALS: usize = 128;

/// `constant + Σ factor·variable`, sorted by variable.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    pub constant: i64,
    pub terms: Vec<(DepthVariable, i64)>,
}

impl Form {
    /// `constant + Σ factor·depth`.
    pub fn sum(constant: i64, depths: impl Iterator<Item = (Depth, i64)>, effort: &Effort) -> Fallible<Self> {
        let (mut form, mut count) = (Self { constant, terms: Vec::new() }, 1);
        for (depth, factor) in depths {
            count += 1;
            form.constant = form.constant.saturating_add(depth.offset.saturating_mul(factor));
            match form.terms.last_mut() {
                _ if depth.variable == DepthVariable::ZERO => {}
                Some((last, sum)) if *last == depth.variable => *sum = sum.saturating_add(factor),
                _ => form.terms.push((depth.variable, factor)),
            }
        }
        form.terms.sort_by_key(|(variable, _)| *variable);
        form.terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 = kept.1.saturating_add(if same { next.1 } else { 0 });
            same
        });
        effort.spend(count / 4 + form.terms.len() as u64)?;
        Ok(form)
    }

    pub fn at(&self, values: &FxHashMap<DepthVariable, i64>) -> i64 {
        let term =
            |(variable, factor): &(DepthVariable, i64)| values.get(variable).unwrap_or(&0).saturating_mul(*factor);
        self.terms.iter().map(term).fold(self.constant, i64::saturating_add)
    }

    fn position(&self, variable: DepthVariable) -> Option<usize> {
        self.terms.binary_search_by_key(&variable, |(own, _)| *own).ok()
    }

    fn dominates(&self, other: &Self) -> bool {
        let covers =
            |(variable, factor): &(_, i64)| self.position(*variable).is_some_and(|at| self.terms[at].1 >= *factor);
        self.constant >= other.constant && other.terms.iter().all(covers)
    }

    fn scaled(&self, by: i64) -> impl Iterator<Item = (Depth, i64)> {
        let terms = self
            .terms
            .iter()
            .map(move |&(variable, factor)| (Depth { variable, offset: 0 }, factor.saturating_mul(by)));
        terms.chain([(Depth::ZERO.plus(self.constant), by)])
    }
}

#[derive(Clone)]
pub struct Constraint {
    pub left: DepthVariable,
    pub form: Form,
    pub origin: OriginId,
}

pub enum Refusal {
    /// `excess` is how many strata are lacking, if that is one number.
    Unsatisfiable {
        origin: OriginId,
        excess: Option<i64>,
    },
    Limit(Box<Diagnostic>),
}

impl From<Box<Diagnostic>> for Refusal {
    fn from(limit: Box<Diagnostic>) -> Self {
        Self::Limit(limit)
    }
}

pub struct System<'a> {
    /// One that is used up or made redundant becomes `None`.
    constraints: Vec<Option<Constraint>>,
    by_left: FxHashMap<DepthVariable, Vec<usize>>,
    by_mention: FxHashMap<DepthVariable, Vec<usize>>,
    /// The forms that are at most 0. They can be many, so they are not compared with each other.
    ceilings: FxHashSet<Form>,
    origins: &'a mut Origins,
    effort: &'a Effort,
}

impl<'a> System<'a> {
    pub fn new(origins: &'a mut Origins, effort: &'a Effort) -> Self {
        Self {
            constraints: Vec::new(),
            by_left: FxHashMap::default(),
            by_mention: FxHashMap::default(),
            ceilings: FxHashSet::default(),
            origins,
            effort,
        }
    }

    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter().flatten()
    }

    /// Adds `available ≥ needed`.
    pub fn require(&mut self, available: Depth, mut form: Form, origin: Origin) -> Result<(), Refusal> {
        form.constant = form.constant.saturating_sub(available.offset);
        if form.terms.is_empty() && form.constant <= 0 {
            return Ok(());
        }
        let (left, origin) = (available.variable, self.origins.add(origin));
        if let Some(at) = form.position(left) {
            // `v ≥ v + rest` says that the rest is at most 0.
            form.terms[at].1 -= 1;
            form.terms.retain(|(_, factor)| *factor > 0);
            return self.require(Depth::ZERO, form, Origin::Cycle(origin));
        }
        if left == DepthVariable::ZERO && form.constant > 0 {
            return Err(Refusal::Unsatisfiable { origin, excess: Some(form.constant) });
        }
        if !self.is_news(left, &form)? {
            return Ok(());
        }
        self.effort.spend(Effort::NODE + 4 * form.terms.len() as u64)?;
        let index = self.constraints.len();
        self.by_left.entry(left).or_default().push(index);
        form.terms.iter().for_each(|(variable, _)| self.by_mention.entry(*variable).or_default().push(index));
        self.constraints.push(Some(Constraint { left, form, origin }));
        Ok(())
    }

    /// Whether `left ≥ form` does not follow from one constraint. Recent ones that follow from it are dropped.
    fn is_news(&mut self, left: DepthVariable, form: &Form) -> Fallible<bool> {
        if left == DepthVariable::ZERO {
            return Ok(self.ceilings.insert(form.clone()));
        }
        // One that it follows from mentions all that it does, so the shortest of these lists has it.
        let mentions = form.terms.iter().map(|(variable, _)| self.by_mention.get(variable));
        let shortest = mentions.chain([self.by_left.get(&left)]).min_by_key(|list| list.map_or(0, Vec::len)).flatten();
        let cost = 1 + form.terms.len() as u64;
        for rival in shortest.into_iter().flatten().rev() {
            self.effort.spend(cost)?;
            if self.constraints[*rival].as_ref().is_some_and(|rival| rival.left == left && rival.form.dominates(form)) {
                return Ok(false);
            }
        }
        let rivals = self.by_left.entry(left).or_default();
        let recent = rivals.len().saturating_sub(RECENT_RIVALS);
        self.effort.spend(cost * (rivals.len() - recent) as u64)?;
        let is_gone = |rival: &mut usize| {
            self.constraints[*rival].take_if(|rival| form.dominates(&rival.form));
            self.constraints[*rival].is_none()
        };
        rivals.extract_if(recent.., is_gone).for_each(drop);
        Ok(true)
    }

    /// Eliminates the variables that are `chosen`, and returns them with their lower bounds.
    pub fn eliminate(
        &mut self,
        chosen: impl Fn(DepthVariable) -> bool,
    ) -> Result<Vec<(DepthVariable, Vec<Form>)>, Refusal> {
        let order = self
            .dependencies_first()
            .into_iter()
            .filter(|variable| *variable != DepthVariable::ZERO && chosen(*variable));
        let order: Vec<_> = order.collect();

        // Most variables have no lower bound at all, and one sweep removes them together.
        let (free, bounded): (Vec<_>, Vec<_>) =
            order.into_iter().partition(|variable| !self.by_left.contains_key(variable));
        let mentions: Vec<_> = free.iter().flat_map(|variable| self.by_mention.remove(variable)).flatten().collect();
        let free: FxHashSet<_> = free.into_iter().collect();
        for mut constraint in self.take(Some(mentions)) {
            constraint.form.terms.retain(|(variable, _)| !free.contains(variable));
            self.require(
                Depth { variable: constraint.left, offset: 0 },
                constraint.form,
                Origin::Same(constraint.origin),
            )?;
        }
        bounded.into_iter().map(|variable| self.eliminate_one(variable).map(|bounds| (variable, bounds))).collect()
    }

    fn take(&mut self, indices: Option<Vec<usize>>) -> Vec<Constraint> {
        indices.into_iter().flatten().filter_map(|index| self.constraints[index].take()).collect()
    }

    fn eliminate_one(&mut self, variable: DepthVariable) -> Result<Vec<Form>, Refusal> {
        let (bounds, mentions) = (self.by_left.remove(&variable), self.by_mention.remove(&variable));
        let bounds = self.take(bounds);
        for Constraint { left, mut form, origin } in self.take(mentions) {
            let left = Depth { variable: left, offset: 0 };
            let factor = form.position(variable).map_or(0, |at| form.terms.remove(at).1);
            for bound in &bounds {
                let sum = Form::sum(0, form.scaled(1).chain(bound.form.scaled(factor)), self.effort)?;
                self.require(left, sum, Origin::Both(origin, bound.origin))?;
            }
            if bounds.iter().all(|bound| bound.form.constant < 0) {
                self.require(left, form, Origin::Same(origin))?;
            }
        }
        Ok(bounds.into_iter().map(|bound| bound.form).collect())
    }

    /// Any order is right, but in this one a variable's bounds are short by the time it is eliminated.
    fn dependencies_first(&self) -> Vec<DepthVariable> {
        let mut graph = DiGraph::<DepthVariable, ()>::default();
        let mut nodes = FxHashMap::<DepthVariable, NodeIndex>::default();
        for constraint in self.constraints() {
            let left = *nodes.entry(constraint.left).or_insert_with(|| graph.add_node(constraint.left));
            for (variable, _) in &constraint.form.terms {
                let mentioned = *nodes.entry(*variable).or_insert_with(|| graph.add_node(*variable));
                graph.add_edge(left, mentioned, ());
            }
        }
        kosaraju_scc(&graph).into_iter().flatten().map(|node| graph[node]).collect()
    }
}
