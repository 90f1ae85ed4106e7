//! From a solved definition to the explicit derivation that the kernel checks.
//!
//! A definition at one choice of scalars, strata and grades is an *instance*, and becomes one lemma.

mod entry;
mod rules;
mod sets;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::{Grade, Lemma};

pub use self::entry::certificate;
use self::rules::Writer;
use crate::diagnostic::Fallible;
use crate::grades::KnownGrades;
use crate::limits::deep;
use crate::program::Program;
use crate::strata::Depths;
use crate::summary::{Summaries, Variant};
use crate::tables::{Parameters, Solution};
use crate::types::{Depth, GradeVariable};

pub struct Instance {
    pub variant: Rc<Variant>,
    depths: Depths,
    grades: FxHashMap<GradeVariable, Grade>,
    /// The lemma of each use.
    pub callees: Vec<u32>,
}

impl Solution for Instance {
    fn depth(&self, depth: Depth) -> i64 {
        self.depths.of(&self.variant.definition.derivation.store, depth)
    }

    fn grade(&self, grade: GradeVariable) -> Grade {
        self.grades.get(&self.variant.definition.derivation.store.grade(grade)).copied().unwrap_or(Grade::ONE)
    }
}

struct Elaborator<'a> {
    program: &'a Program,
    summaries: &'a mut Summaries,
    grades: KnownGrades,
    lemmas: Vec<Lemma>,
    /// One for each lemma.
    instances: Vec<Instance>,
    known: FxHashMap<(usize, Parameters), u32>,
}

impl Elaborator<'_> {
    fn lemma(&mut self, variant: usize, parameters: Parameters) -> Fallible<u32> {
        let key = (variant, parameters);
        if let Some(known) = self.known.get(&key) {
            return Ok(*known);
        }
        let variant = self.summaries.variants[variant].clone();
        let at_definition = |error: Box<crate::Diagnostic>| error.or_at(variant.definition.span, "in this definition");
        let mut instance = self.solve(key.0, &key.1).map_err(at_definition)?;
        for (own, callee) in variant.definition.derivation.uses.iter().zip(&variant.callees) {
            let parameters = Parameters::of(&instance, &own.arguments.depths, &own.arguments.grades);
            instance.callees.push(deep(|| self.lemma(*callee, parameters))?);
        }
        let rules = Writer::new(self.program, &mut self.summaries.tables, &instance).lemma().map_err(at_definition)?;
        let index = self.lemmas.len() as u32;
        self.lemmas.push(Lemma { name: variant.definition.name.to_string(), rules });
        self.instances.push(instance);
        self.known.insert(key, index);
        Ok(index)
    }

    fn solve(&mut self, index: usize, parameters: &Parameters) -> Fallible<Instance> {
        let variant = self.summaries.variants[index].clone();
        let interface = &variant.definition.derivation.interface;
        let depths = variant.strata.least(interface.depths.iter().copied().zip(parameters.depths.iter().copied()))?;
        let asked: Vec<_> = parameters.grades.iter().map(|grade| self.summaries.tables.types.grade(*grade)).collect();
        let polynomials = self.grades.of(self.summaries, index)?.at(&asked, &self.program.effort)?;
        let grades =
            polynomials.into_iter().map(|(grade, value)| Ok((grade, self.summaries.tables.types.add_grade(value)?)));
        Ok(Instance { variant, depths, grades: grades.collect::<Fallible<_>>()?, callees: Vec::new() })
    }
}
