//! Tries other guesses when the first ones fail.
//!
//! An attempt checks the whole definition, following a list of choices and taking the first option after that. The
//! attempt that came furthest is varied first, latest choice first, so a wrong guess is usually the next one mended.

use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Derivation;
use super::check::Checker;
use crate::diagnostic::Fallible;
use crate::limits::Effort;
use crate::names::Function;
use crate::program::{Definition, DefinitionId, Program};
use crate::scope::Scope;
use crate::summary::Summaries;
use crate::term::{Body, TermId};
use crate::types::{Node, Template, Ty};
use crate::usage::Usage;
use crate::{Diagnostic, Kind, desugar};

/// The search ends after this many attempts in a row, or this much effort, that bring it no further.
const FRUITLESS_ATTEMPTS: usize = 400;
const FRUITLESS_EFFORT: u64 = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    /// Which member of a set a use takes. Only this kind bears on the strata.
    Member,
    /// Whether an unknown stands for a polymorphic type or for an instance of it.
    Polymorphism,
    /// In which order the parts of an application are checked.
    Order,
}

#[derive(Default)]
pub struct Choices {
    given: Vec<usize>,
    made: Vec<Made>,
    /// How many terms have been reached.
    pub progress: usize,
    /// Whether two types failed to fit. No other choice can mend any other error in types.
    pub clashed: bool,
}

struct Made {
    choice: Choice,
    taken: usize,
    options: usize,
}

impl Choices {
    pub fn choose(&mut self, choice: Choice, options: usize) -> usize {
        let taken = self.given.get(self.made.len()).copied().unwrap_or(0).min(options - 1);
        self.made.push(Made { choice, taken, options });
        taken
    }
}

/// Checks a definition and adds it to the program.
pub fn definition(
    program: &mut Program,
    summaries: &mut Summaries,
    scope: &Scope,
    function: &Function,
    warnings: &mut Vec<Diagnostic>,
) -> Fallible<DefinitionId> {
    // A number is an `Int` unless that fails. Then those that stood in the place of a `Nat` are tried as one.
    let (mut numerals, mut first_error) = (FxHashSet::default(), None::<Box<Diagnostic>>);
    loop {
        let (body, root) = desugar::definition(program, scope, function, &numerals, warnings)?;
        let error = match typed(program, summaries, scope, function, &body, root) {
            Err(error) if error.kind == Kind::Program => error,
            done => return done,
        };
        let (known, is_at_numeral) = (numerals.len(), numerals.contains(&error.span()));
        numerals.extend(body.numerals.take());
        let error = first_error.take().filter(|first| is_at_numeral && first.span() == error.span()).unwrap_or(error);
        if numerals.len() == known {
            return Err(error);
        }
        first_error = Some(error);
    }
}

fn typed(
    program: &mut Program,
    summaries: &mut Summaries,
    scope: &Scope,
    function: &Function,
    body: &Body,
    root: TermId,
) -> Fallible<DefinitionId> {
    let name = &function.name;
    let id = DefinitionId(program.definitions.len() as u32);
    let effort = program.effort.clone();
    search(&effort, |choices| {
        let mut derivation = Checker::new(program, scope, body, choices).definition(function, root)?;
        choices.progress = usize::MAX;
        let mut roots = [derivation.ty];
        let template = Template::export(&derivation.store, &mut roots, &mut derivation.interface)?;
        settle_unknowns(&mut derivation);
        let usage = Usage::of(&derivation)?;
        let loops = usage.has_loop() || derivation.uses.iter().any(|own| program[own.definition].loops);
        program.definitions.push(Rc::new(Definition {
            name: name.text.clone(),
            span: name.span,
            template,
            ty: roots[0],
            derivation,
            usage,
            loops,
        }));
        summaries.require_some_instance(program, id).inspect_err(|_| _ = program.definitions.pop())
    })?;
    Ok(id)
}

/// An unknown that nothing constrains may be any type. `Int` lets the data around it be a scalar.
fn settle_unknowns(derivation: &mut Derivation) {
    let nodes = &mut derivation.store.nodes;
    if nodes.iter().any(|node| matches!(node, Node::Data(..))) {
        for (node, ty) in nodes.iter_mut().zip((0..).map(Ty)) {
            if matches!(node, Node::Unknown { .. }) && !derivation.interface.types.contains(&ty) {
                *node = Node::Integer;
            }
        }
    }
}

fn search(effort: &Effort, mut attempt: impl FnMut(&mut Choices) -> Fallible<()>) -> Fallible<()> {
    let mut failed = Vec::<Vec<Made>>::new();
    // By the progress of a failed attempt, the position of the choice to vary, and the attempt.
    let mut variations = BinaryHeap::<(usize, usize, usize)>::new();
    let mut report: Option<(usize, Box<Diagnostic>)> = None;
    let (mut furthest, mut advanced_at) = (0, (0, effort.spent()));
    let mut choices = Choices::default();
    loop {
        let error = match attempt(&mut choices) {
            Err(error) if error.kind == Kind::Program => error,
            done => return done,
        };
        let Choices { given, made, progress, clashed } = choices;
        let typed = progress == usize::MAX;
        if !typed && !clashed {
            return Err(error);
        }
        let about_sets = made.iter().any(|made| made.choice == Choice::Member);
        // Another order gets further just by reaching the same fault later, so its message is no better.
        let (reported, error) = match report {
            Some((reported, first)) if progress <= reported || !typed && !about_sets => (reported, first),
            _ => (progress, error),
        };
        if progress > furthest {
            (furthest, advanced_at) = (progress, (failed.len(), effort.spent()));
        }
        let open = made.iter().enumerate().skip(given.len().saturating_sub(1));
        let open = open.filter(|(_, made)| made.taken + 1 < made.options && (!typed || made.choice == Choice::Member));
        variations.extend(open.map(|(position, _)| (progress, position, failed.len())));
        failed.push(made);

        let exhausted =
            failed.len() - advanced_at.0 > FRUITLESS_ATTEMPTS || effort.spent() - advanced_at.1 > FRUITLESS_EFFORT;
        let (_, position, index) = match variations.pop() {
            Some(_) if exhausted && about_sets => {
                let note =
                    format!("the search for a member of the set for each use gave up after {} attempts", failed.len());
                return Err(error.note(note).hint("annotate the uses, as in `(f : a -o b)`, to guide it").into());
            }
            Some(variation) if !exhausted => variation,
            _ if about_sets && !typed => {
                return Err(error.note("no other choice of a member of the set for each use works either").into());
            }
            _ => return Err(error),
        };
        let mut given: Vec<_> = failed[index][..=position].iter().map(|made| made.taken).collect();
        given[position] += 1;
        choices = Choices { given, ..Choices::default() };
        report = Some((reported, error));
    }
}
