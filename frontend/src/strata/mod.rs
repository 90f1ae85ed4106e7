//! Inference of strata.
//!
//! For each occurrence of a variable x that is not a scalar,
//!
//! ```text
//! depth(x) ≥ [another occurrence is merged with it] + the depths of the arguments around it
//! ```
//!
//! and a use of a definition adds the constraints of its summary. A cycle that grows has no solution: it is a loop
//! whose work multiplies at each turn.

mod blame;
mod system;

use rustc_hash::FxHashMap;

pub use self::blame::Origins;
use self::blame::{Origin, blame};
use self::system::{Constraint, Form, Refusal, System};
use crate::diagnostic::Fallible;
use crate::infer::{BinderId, Step};
use crate::limits::Limit;
use crate::program::{DefinitionId, Program};
use crate::types::{Depth, DepthVariable, Store};

/// The solved constraints of one definition.
pub struct Strata {
    /// What they say of the depths in its type.
    summary: Vec<Constraint>,
    /// The other variables, in the order of their elimination, with their lower bounds.
    inner: Vec<(DepthVariable, Vec<Form>)>,
    /// Likewise the variables in its type.
    outer: Vec<(DepthVariable, Vec<Form>)>,
}

/// A value for each variable. One that is missing is 0.
#[derive(Default)]
pub struct Depths(FxHashMap<DepthVariable, i64>);

impl Depths {
    pub fn of(&self, store: &Store, depth: Depth) -> i64 {
        let depth = store.depth(depth);
        self.0.get(&depth.variable).unwrap_or(&0).saturating_add(depth.offset)
    }

    fn extend(mut self, eliminated: &[(DepthVariable, Vec<Form>)]) -> Fallible<Self> {
        for (variable, bounds) in eliminated.iter().rev() {
            let least = bounds.iter().map(|bound| bound.at(&self.0)).fold(0, i64::max);
            Limit::STRATA.admit(least.unsigned_abs())?;
            self.0.insert(*variable, least);
        }
        Ok(self)
    }
}

impl Strata {
    /// `shared` tells which binders are scalars, and `callees` has the strata of each use.
    pub fn solve(
        program: &Program,
        origins: &mut Origins,
        id: DefinitionId,
        shared: &[bool],
        callees: &[&Self],
    ) -> Fallible<Self> {
        let mut system = System::new(origins, &program.effort);
        Self::eliminate(program, &mut system, id, shared, callees).map_err(|refusal| match refusal {
            Refusal::Limit(limit) => limit,
            Refusal::Unsatisfiable { origin, excess } => blame(program, origins, origin, excess).into(),
        })
    }

    fn eliminate(
        program: &Program,
        system: &mut System,
        id: DefinitionId,
        shared: &[bool],
        callees: &[&Self],
    ) -> Result<Self, Refusal> {
        let (derivation, usage) = (&program[id].derivation, &program[id].usage);
        let store = &derivation.store;
        for binder in (0..shared.len() as u32).map(BinderId).filter(|binder| !shared[binder.0 as usize]) {
            for (index, occurrence) in usage.occurrences(binder).iter().enumerate() {
                let Step::Variable { available, .. } = derivation[occurrence.step] else { continue };
                let around = usage.around(binder, occurrence).map(|enclosure| (enclosure.depth, 1));
                let needed = Form::sum(occurrence.merged_with.is_some().into(), around, &store.effort)?;
                system.require(store.depth(available), needed, Origin::Occurrence { definition: id, binder, index })?;
            }
        }
        for (index, (own, callee)) in derivation.uses.iter().zip(callees).enumerate() {
            let parameters = &program[own.definition].derivation.interface.depths;
            let argument = |variable| {
                parameters.get_index_of(&variable).map_or(Depth::ZERO, |at| store.depth(own.arguments.depths[at]))
            };
            for Constraint { left, form, origin } in &callee.summary {
                let terms = form.terms.iter().map(|(variable, factor)| (argument(*variable), *factor));
                let needed = Form::sum(form.constant, terms, &store.effort)?;
                system.require(argument(*left), needed, Origin::Use { definition: id, index, inner: *origin })?;
            }
        }
        let inner = system.eliminate(|variable| !derivation.interface.depths.contains(&variable))?;
        let summary = system.constraints().cloned().collect();
        let outer = system.eliminate(|variable| !store.rigid_depths.contains_key(&variable))?;
        // What is left is about index variables alone, and fails for some value of them.
        match system.constraints().next() {
            Some(constraint) => Err(Refusal::Unsatisfiable { origin: constraint.origin, excess: None }),
            None => Ok(Self { summary, inner, outer }),
        }
    }

    /// The least depths that the variables in the definition's type can have.
    pub fn least_interface(&self) -> Fallible<Depths> {
        Depths::default().extend(&self.outer)
    }

    /// The least depths of the other variables, given those.
    pub fn least(&self, interface: impl Iterator<Item = (DepthVariable, i64)>) -> Fallible<Depths> {
        Depths(interface.collect()).extend(&self.inner)
    }
}
