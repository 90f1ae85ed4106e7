//! What inference found, for a person: each definition's strata, and the loops behind each term of the bound.

mod attribution;

use num_bigint::BigUint;
use strc_kernel::{Polynomial, Verified};

use self::attribution::Attribution;
use crate::compile::{Analysis, analyse, with_modules};
use crate::diagnostic::{Fallible, harmless};
use crate::elaborate::Instance;
use crate::modules::Modules;
use crate::program::{DefinitionId, Program};
use crate::tables::Solution;
use crate::types::Printer;
use crate::{Load, Rejection, Source, Span};

/// The longest piece of a source line that is quoted.
const QUOTED: usize = 72;

pub struct Explanation {
    pub verified: Verified,
    /// The definitions of the program's own files, in order.
    pub typings: Vec<Typing>,
    /// The terms of the bound, highest degree first.
    pub terms: Vec<BoundTerm>,
}

#[derive(Debug)]
pub struct Typing {
    pub name: String,
    /// With the strata that the source gives, and no others.
    pub written: String,
    /// With every stratum, once for each way that the entry point uses it; at the least strata if there is none.
    pub instances: Vec<String>,
    /// Whether it copies a value whose type is a variable, so that the variable must stand for a scalar.
    pub needs_scalars: bool,
}

pub struct BoundTerm {
    pub coefficient: BigUint,
    pub exponents: Vec<u32>,
    /// Greatest first. Their coefficients add up to the term's.
    pub parts: Vec<(BigUint, Cause)>,
}

pub enum Cause {
    /// The steps inside these loops, outermost first.
    Loops(Vec<Loop>),
    /// The λs of the inputs, and the symbols of a Church result.
    Interface,
    /// Many small parts together.
    Others,
}

/// A function that may use its argument a number of times that grows with the input.
pub struct Loop {
    /// `file:line:column`.
    pub place: String,
    /// The source from there to the end of the line.
    pub text: String,
    pub turns: Polynomial,
}

pub fn explain(source: Source, entry: &str, load: Load) -> Result<Explanation, Rejection> {
    with_modules(source, load, |modules| {
        let least = least_typings(modules)?;
        let Analysis { instances, verified } = analyse(modules, modules.scope.names.entry(entry)?)?;
        let mut by_definition = vec![Vec::new(); modules.program.definitions.len()];
        instances.iter().for_each(|instance| by_definition[instance.variant.id.0 as usize].push(instance));
        let typings = least
            .into_iter()
            .map(|(id, typing)| with_instances(&modules.program, id, typing, &by_definition))
            .collect();
        let terms = match verified.program() {
            Some(code) => Attribution::new(modules, code.types).terms(&instances, code.bound)?,
            None => Vec::new(),
        };
        Ok(Explanation { verified, typings, terms })
    })
}

/// The definitions of a program that need not have an entry point.
pub fn typings(source: Source, load: Load) -> Result<Vec<Typing>, Rejection> {
    with_modules(source, load, |modules| Ok(least_typings(modules)?.into_iter().map(|(_, typing)| typing).collect()))
}

fn least_typings(modules: &mut Modules) -> Fallible<Vec<(DefinitionId, Typing)>> {
    let ids = (0..modules.program.definitions.len() as u32).map(DefinitionId);
    let own: Vec<_> = ids.filter(|id| !modules.is_standard(modules.program[*id].span)).collect();
    let Modules { program, summaries, .. } = modules;
    let typing = |id: DefinitionId| {
        let generic = summaries.generic(program, id).ok();
        let variant = generic.map_or_else(|| summaries.at_scalars(program, id), Ok)?;
        let (least, derivation) = (summaries.variants[variant].strata.least_interface()?, &program[id].derivation);
        let (printer, depth) =
            (|| Printer::new(program, &derivation.store), |depth| least.of(&derivation.store, depth));
        let (written, instances) =
            (printer().show(derivation.ty), vec![printer().with_strata(&depth).show(derivation.ty)]);
        Ok((id, Typing { name: program[id].name.to_string(), written, instances, needs_scalars: generic.is_none() }))
    };
    own.into_iter().map(typing).collect()
}

fn with_instances(program: &Program, id: DefinitionId, typing: Typing, all: &[Vec<&Instance>]) -> Typing {
    let derivation = &program[id].derivation;
    let show = |instance: &&Instance| {
        Printer::new(program, &derivation.store).with_strata(&|depth| instance.depth(depth)).show(derivation.ty)
    };
    let mut instances: Vec<_> = all[id.0 as usize].iter().map(show).collect();
    instances.sort();
    instances.dedup();
    if instances.is_empty() { typing } else { Typing { instances, ..typing } }
}

impl Loop {
    fn at(span: Span, sources: &[Source], turns: Polynomial) -> Self {
        let Source { name, text } = &sources[span.file as usize];
        let (before, after) = text.split_at(span.start as usize);
        let (line, column) =
            (before.matches('\n').count() + 1, before.chars().rev().take_while(|own| *own != '\n').count() + 1);
        let rest = after.lines().next().unwrap_or("").trim_end();
        let cut = rest.char_indices().nth(QUOTED).map_or(rest.into(), |(end, _)| format!("{}…", &rest[..end]));
        Self { place: harmless(&format!("{name}:{line}:{column}")), text: harmless(&cut), turns }
    }
}
