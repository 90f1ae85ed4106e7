//! What a use of a definition needs to know of it, worked out once.
//!
//! A scalar may be copied freely, so a definition's constraints depend on which of its type variables stand for
//! scalars. Each such choice is a *variant* with a summary of its own.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::Type;

use crate::Diagnostic;
use crate::diagnostic::{Fallible, Kind};
use crate::limits::{Effort, deep};
use crate::program::{Definition, DefinitionId, Program};
use crate::strata::{Origins, Strata};
use crate::tables::Tables;
use crate::types::{Node, Store, Ty};

/// For each type variable of a definition, the scalar that it stands for, if any.
pub type Scalars = Vec<Option<Type>>;

pub struct Variant {
    pub id: DefinitionId,
    pub definition: Rc<Definition>,
    pub scalars: Scalars,
    /// Which binders are scalars.
    pub shared: Vec<bool>,
    /// The variant of each use, as an index into [`Summaries::variants`].
    pub callees: Vec<usize>,
    /// For each use, which of its type arguments are not scalars.
    pub generic_arguments: Vec<Vec<bool>>,
    pub strata: Strata,
}

#[derive(Default)]
pub struct Summaries {
    pub tables: Tables,
    pub variants: Vec<Rc<Variant>>,
    known: FxHashMap<(DefinitionId, Scalars), Fallible<usize>>,
    origins: Origins,
}

impl Summaries {
    /// The variant in which no type variable is a scalar.
    pub fn generic(&mut self, program: &Program, id: DefinitionId) -> Fallible<usize> {
        self.variant(program, id, vec![None; program[id].template.types.len()])
    }

    /// The variant in which all are. No other is more lenient.
    pub fn at_scalars(&mut self, program: &Program, id: DefinitionId) -> Fallible<usize> {
        self.variant(program, id, vec![Some(Type::INTEGER); program[id].template.types.len()])
    }

    /// Refuses a definition that no use could make right.
    pub fn require_some_instance(&mut self, program: &Program, id: DefinitionId) -> Fallible<()> {
        let solved = self.generic(program, id).or_else(|_| self.at_scalars(program, id));
        solved.map(drop).inspect_err(|_| {
            // Another attempt at this definition may follow.
            for scalar in [None, Some(Type::INTEGER)] {
                self.known.remove(&(id, vec![scalar; program[id].template.types.len()]));
            }
        })
    }

    fn variant(&mut self, program: &Program, id: DefinitionId, scalars: Scalars) -> Fallible<usize> {
        let key = (id, scalars);
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let solved = deep(|| self.solve(program, id, key.1.clone())).map(|variant| {
            self.variants.push(Rc::new(variant));
            self.variants.len() - 1
        });
        self.known.insert(key, solved.clone());
        solved
    }

    fn solve(&mut self, program: &Program, id: DefinitionId, scalars: Scalars) -> Fallible<Variant> {
        let definition = program[id].clone();
        let (derivation, store) = (&definition.derivation, &definition.derivation.store);
        program.effort.spend(4 * Effort::NODE + derivation.steps.len() as u64)?;
        let mut known = derivation.interface.types.iter().copied().zip(scalars.iter().copied()).collect();
        let shared = derivation
            .binders
            .iter()
            .map(|binder| Ok(self.scalar(program, store, binder.ty.ty, &mut known)?.is_some()));
        let shared = shared.collect::<Fallible<Vec<_>>>()?;
        let mut callees = Vec::new();
        for own in &derivation.uses {
            let arguments = own
                .arguments
                .types
                .iter()
                .map(|ty| self.scalar(program, store, *ty, &mut known))
                .collect::<Fallible<_>>()?;
            let in_use = |error: Box<Diagnostic>| match error.kind {
                Kind::Program => error.within(derivation.span(own.step), &program[own.definition].name),
                _ => *error,
            };
            callees.push(self.variant(program, own.definition, arguments).map_err(in_use)?);
        }
        let generic_arguments =
            callees.iter().map(|callee| self.variants[*callee].scalars.iter().map(Option::is_none).collect()).collect();
        let summaries: Vec<_> = callees.iter().map(|callee| &self.variants[*callee].strata).collect();
        let strata = Strata::solve(program, &mut self.origins, id, &shared, &summaries)?;
        Ok(Variant { id, definition, scalars, shared, callees, generic_arguments, strata })
    }

    /// The kernel's name for `ty`, if it is a scalar.
    fn scalar(
        &mut self,
        program: &Program,
        store: &Store,
        ty: Ty,
        known: &mut FxHashMap<Ty, Option<Type>>,
    ) -> Fallible<Option<Type>> {
        let ty = store.resolve(ty);
        let scalar = match (known.get(&ty), store.node(ty)) {
            (Some(known), _) => return Ok(*known),
            (None, Node::Integer) => return Ok(Some(Type::INTEGER)),
            (None, Node::Data(id, given))
                if given.depths.is_empty() && given.grades.is_empty() && *id != program.prelude.list =>
            {
                let arguments =
                    given.types.iter().map(|argument| deep(|| self.scalar(program, store, *argument, known)));
                match arguments.collect::<Fallible<Option<Vec<_>>>>()? {
                    Some(arguments) => self.tables.scalar_data(program, *id, arguments)?,
                    None => None,
                }
            }
            _ => return Ok(None),
        };
        known.insert(ty, scalar);
        Ok(scalar)
    }
}
