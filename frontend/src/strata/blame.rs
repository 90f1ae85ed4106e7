//! From constraints that have no solution to the variable that is copied, its uses, and the loop.

use rustc_hash::FxHashSet;

use crate::infer::{BinderId, Step};
use crate::program::{Definition, DefinitionId, Program};
use crate::usage::{Enclosure, Occurrence};
use crate::{Diagnostic, Span, counted};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct OriginId(u32);

/// Why a constraint holds.
#[derive(Clone, Copy)]
pub enum Origin {
    Occurrence {
        definition: DefinitionId,
        binder: BinderId,
        index: usize,
    },
    /// It comes from the summary of the use with this index.
    Use {
        definition: DefinitionId,
        index: usize,
        inner: OriginId,
    },
    /// The second was put in for a variable of the first.
    Both(OriginId, OriginId),
    /// A variable turned out to bound itself.
    Cycle(OriginId),
    Same(OriginId),
}

#[derive(Default)]
pub struct Origins(Vec<Origin>);

impl Origins {
    pub fn add(&mut self, origin: Origin) -> OriginId {
        if let Origin::Same(id) = origin {
            return id;
        }
        self.0.push(origin);
        OriginId(self.0.len() as u32 - 1)
    }
}

/// An occurrence that has a part in the fault.
#[derive(Clone, Copy)]
struct Suspect<'a> {
    definition: &'a Definition,
    binder: BinderId,
    occurrence: &'a Occurrence,
    /// The use that leads to it, if it is in another definition than the one being checked.
    through: Option<(&'a Definition, usize)>,
}

const LOOP_NOTE: &str =
    "a loop's step may use its state, and the rest of the loop, once: two uses would double the work at each turn";
const LOOP_HINT: &str = "use it once in each arm; take it apart and rebuild it to get it back; or keep the state in scalars (`Int`, `Bool`, tuples of them), which may be copied freely";

const REPEATED_HINT: &str = "what a loop hands to its step, an item too, can go only to a function that uses it once (`-o` in `strc explain`), unless it is a scalar; rewrite that function to take it apart in one pass";

pub fn blame(program: &Program, origins: &Origins, origin: OriginId, excess: Option<i64>) -> Diagnostic {
    let (suspects, is_cycle) = suspects(program, origins, origin);
    let copied = suspects.iter().copied().find(|suspect| suspect.occurrence.merged_with.is_some());
    let Some(suspect) = copied.filter(|_| is_cycle).or(suspects.first().copied()) else {
        return Diagnostic::new("the strata of this definition have no solution");
    };
    let mut error = suspect.point_at(suspect.explain(program, is_cycle, excess), program);
    if let Some(cause) = copied.filter(|_| suspect.occurrence.merged_with.is_none()) {
        error = cause.label_uses(error, &format!("because `{}` is used here", cause.name()));
    }
    error
}

/// Outermost first, so the first is the variable whose type is too small.
fn suspects<'a>(program: &'a Program, origins: &Origins, root: OriginId) -> (Vec<Suspect<'a>>, bool) {
    let (mut found, mut is_cycle) = (Vec::new(), false);
    let (mut pending, mut seen) = (vec![(root, None)], FxHashSet::default());
    while let Some((id, through)) = pending.pop() {
        match origins.0[id.0 as usize] {
            _ if !seen.insert(id) => {}
            Origin::Occurrence { definition, binder, index } => {
                let definition = &*program[definition];
                found.push(Suspect {
                    definition,
                    binder,
                    occurrence: &definition.usage.occurrences(binder)[index],
                    through,
                });
            }
            Origin::Use { definition, index, inner } => {
                pending.push((inner, through.or(Some((&*program[definition], index)))))
            }
            Origin::Both(first, second) => pending.extend([(second, through), (first, through)]),
            Origin::Cycle(inner) | Origin::Same(inner) => {
                is_cycle |= found.is_empty();
                pending.push((inner, through));
            }
        }
    }
    (found, is_cycle)
}

impl<'a> Suspect<'a> {
    fn name(&self) -> &str {
        Some(&*self.definition.derivation[self.binder].name).filter(|name| !name.is_empty()).unwrap_or("this value")
    }

    /// The innermost loop that holds the variable with its binder.
    fn enclosing_loop(&self, program: &Program) -> Option<Span> {
        let outer =
            self.through.and_then(|(caller, index)| first_loop(program, caller, caller.usage.around_use(index)));
        outer.or_else(|| first_loop(program, self.definition, self.definition.usage.around_binder(self.binder)))
    }

    fn explain(&self, program: &Program, is_cycle: bool, excess: Option<i64>) -> Diagnostic {
        let (derivation, name) = (&self.definition.derivation, self.name());
        let fixed = match derivation[self.occurrence.step] {
            Step::Variable { available, .. } => derivation.store.depth(available),
            _ => derivation[self.binder].ty.depth,
        };
        let fault = if self.occurrence.merged_with.is_some() {
            "is used twice"
        } else {
            "stands in an argument that is used many times"
        };
        if is_cycle && excess.is_some() && derivation.store.rigid_depths.is_empty() {
            return Diagnostic::new(format!("`{name}` {fault} in a loop that feeds on its own result"))
                .note("each turn would need more copies than the last, and a state must keep one type, even if the turns are few")
                .hint("a Church value cannot grow in a loop's state; build the result outside the loop, as in `\\f. n (m f)`, or keep the state in `data`");
        }
        if fixed.offset > 0 || is_cycle || excess.is_none() {
            let amount = match (fixed.constant(), excess) {
                (Some(given), Some(lacking)) => {
                    format!(
                        "{}, but its type gives it {given}",
                        counted(given.saturating_add(lacking) as usize, "stratum")
                    )
                }
                _ => "more strata than its type gives it, for some value of the indices".into(),
            };
            return Diagnostic::new(format!("`{name}` needs {amount}"))
                .note("merging two uses takes one stratum, and each argument around a use adds its own; `{{A}}` is not `{A}`")
                .hint("raise the index, or leave it out and write `->` to have the strata inferred");
        }
        match (self.enclosing_loop(program), self.through) {
            _ if derivation[self.binder].is_field => Diagnostic::new(format!("`{name}` {fault}, but a field may be used only once"))
                .note("only scalars (`Int`, `Bool`, tuples of them) may be copied out of a data value")
                .hint("have the first use hand the value back with its result; or pass it as an argument of its own, outside any loop's state"),
            (Some(_), _) => Diagnostic::new(format!("`{name}` {fault} on each turn of a loop"))
                .note(LOOP_NOTE)
                .hint(if self.occurrence.merged_with.is_some() { LOOP_HINT } else { REPEATED_HINT }),
            (None, Some((caller, index))) => {
                let callee = &program[caller.derivation.uses[index].definition].name;
                Diagnostic::new(format!("`{name}` {fault}, but the type that `{callee}` must have here does not allow that"))
                    .hint("write `->` in place of `-o`, and leave indices out, to have the strata inferred")
            }
            (None, None) => Diagnostic::new(format!("`{name}` {fault}, but its type allows one use"))
                .note("`-o` promises at most one use, and so does a type variable")
                .hint("write `->` in place of `-o` to have the strata inferred"),
        }
    }

    fn point_at(&self, mut error: Diagnostic, program: &Program) -> Diagnostic {
        let through = self.through.map(|(caller, index)| &caller.derivation.uses[index]).zip(self.through);
        let call =
            through.map(|(call, (caller, _))| (caller.derivation.span(call.step), &program[call.definition].name));
        let label_call =
            |error: Diagnostic, (span, callee): (Span, _)| error.label(span, format!("`{callee}` does the copying"));
        // The place of the error is in the file that is being checked.
        if let Some(call) = call.filter(|(span, _)| span.file != self.definition.span.file) {
            error = label_call(error, call);
        }
        error = self.label_uses(error, "used here");
        if let Some(enclosure) = self.definition.usage.around(self.binder, self.occurrence).last() {
            let derivation = &self.definition.derivation;
            let is_let = matches!(derivation[enclosure.head], Step::Lambda(..));
            error = error.label(
                derivation.head_span(enclosure.head),
                if is_let { "it is part of this value, which is copied" } else { "this repeats it" },
            );
        }
        error = call.into_iter().fold(error, label_call);
        self.enclosing_loop(program).into_iter().fold(error, |error, head| error.label(head, "in this loop"))
    }

    fn label_uses(&self, error: Diagnostic, first: &str) -> Diagnostic {
        let steps = [self.occurrence.step].into_iter().chain(self.occurrence.merged_with);
        let mut spans: Vec<_> = steps.map(|step| self.definition.derivation.span(step)).collect();
        spans.sort();
        spans.into_iter().zip([first, "and again here"]).fold(error, |error, (span, text)| error.label(span, text))
    }
}

fn first_loop<'a>(
    program: &Program,
    definition: &Definition,
    mut enclosures: impl Iterator<Item = &'a Enclosure>,
) -> Option<Span> {
    let derivation = &definition.derivation;
    let is_loop = |enclosure: &&Enclosure| match derivation[enclosure.head] {
        Step::Lambda(..) => false,
        Step::Use(index) if program[derivation.uses[index].definition].loops => true,
        _ => enclosure.depth.offset > 0,
    };
    enclosures.find(is_loop).map(|enclosure| derivation.span(enclosure.head))
}
