//! From a source to a derivation that the kernel has accepted.

use std::rc::Rc;

use strc_kernel::Verified;

use crate::diagnostic::Fallible;
use crate::elaborate::{self, Instance};
use crate::infer::Step;
use crate::limits::with_stack;
use crate::modules::Modules;
use crate::names::{self, FunctionId, Load, Resolved};
use crate::tables::Solution;
use crate::types::{Node, Printer};
use crate::{Diagnostic, Rejection, Source};

#[derive(Debug)]
pub struct Compiled {
    pub verified: Verified,
    /// The type of the entry point, as the user would write it.
    pub signature: String,
    /// For each lemma, what the source calls its first variables, in order. The others, and empty names, have none.
    pub variable_names: Vec<Vec<String>>,
    outside_sta: Option<Rejection>,
}

impl Compiled {
    /// Points at the first set with several members in the derivation, which STA has no rule for.
    pub fn outside_sta(&self) -> Option<Rejection> {
        self.outside_sta.clone()
    }
}

/// An entry point that the kernel has accepted.
pub(crate) struct Analysis {
    /// One for each lemma, so the last is the entry point.
    pub instances: Vec<Instance>,
    pub verified: Verified,
}

/// Checks a program in STR, whatever it holds. [`check`](crate::check) chooses the system.
pub fn compile(source: Source, entry: &str, load: Load) -> Result<Compiled, Rejection> {
    with_modules(source, load, |modules| modules.scope.names.entry(entry).and_then(|entry| compiled(modules, entry)))
}

pub(crate) fn compiled(modules: &mut Modules, entry: FunctionId) -> Fallible<Compiled> {
    let Analysis { instances, verified } = analyse(modules, entry)?;
    let signature = instances.last().map_or_else(String::new, |entry| {
        let (derivation, depth) = (&entry.variant.definition.derivation, |depth| entry.depth(depth));
        Printer::new(&modules.program, &derivation.store).with_indices(&depth).show(derivation.ty)
    });
    let names = |instance: &Instance| {
        instance.variant.definition.derivation.binders.iter().map(|binder| binder.name.to_string()).collect()
    };
    let variable_names = instances.iter().map(names).collect();
    let first = instances.iter().rev().find_map(first_set);
    let outside_sta = first.map(|error| Rejection::among(modules.scope.names.sources.clone(), error));
    Ok(Compiled { verified, signature, variable_names, outside_sta })
}

/// Runs `then` once those of the user's items are checked that STR has the rules for.
pub(crate) fn with_modules<T>(
    source: Source,
    load: Load,
    then: impl FnOnce(&mut Modules) -> Fallible<T>,
) -> Result<T, Rejection> {
    with_stack(|| {
        let names: Rc<Resolved> = names::resolve(source, load, false).into();
        let done = match names.has_errors() {
            true => Err(Vec::new()),
            false => {
                let roots = names.own_items().filter(|item| names[*item].beyond_str.is_none());
                Modules::check(&names, roots).and_then(|mut modules| then(&mut modules)).map_err(|error| vec![*error])
            }
        };
        done.map_err(|errors| names.rejection(errors))
    })
}

pub(crate) fn analyse(modules: &mut Modules, entry: FunctionId) -> Fallible<Analysis> {
    let id = modules.definition(entry)?;
    let at_entry =
        |error: Box<Diagnostic>| error.or_at(modules.program[id].span, "in this definition, or one that it uses");
    let summaries = std::mem::take(&mut modules.summaries);
    let (certificate, instances) = elaborate::certificate(&modules.program, summaries, id).map_err(at_entry)?;
    Ok(Analysis { instances, verified: certificate.verify().map_err(|error| at_entry(error.fault.into()))? })
}

fn first_set(instance: &Instance) -> Option<Diagnostic> {
    let derivation = &instance.variant.definition.derivation;
    let premises = derivation.steps.iter().find_map(|(step, span)| match step {
        Step::Premises(premises) => Some((*span, format!("this is given {} types at once", premises.len()))),
        _ => None,
    });
    let binder = derivation.binders.iter().find(|binder| matches!(derivation.store.view(binder.ty.ty), Node::Set(_)));
    let (span, label) = premises.or(binder.map(|binder| (binder.span, "this has a set of several types".into())))?;
    let error = Diagnostic::new("this derivation is in STR but not in STA").label(span, label);
    Some(error.note("STA's `!A` gives every copy of an argument the same type; only STR's sets let the copies differ").hint(
        "write the applications out, as in `f (f (f x))` with a definition for `f`: each use of a definition has its own type",
    ))
}
