//! From a source to a derivation that the kernel has accepted.

use strc_kernel::Verified;

use crate::diagnostic::Fallible;
use crate::elaborate::{self, Instance};
use crate::infer::Step;
use crate::modules::Modules;
use crate::program::DefinitionId;
use crate::scope::{Scope, Value};
use crate::syntax::tree::Name;
use crate::tables::Solution;
use crate::types::{Node, Printer};
use crate::{Diagnostic, Kind, Rejection, Source, Span};

/// Enough to drop a syntax tree at the limit on nesting. Every other recursion grows the stack as it goes.
const STACK: usize = 64 << 20;

/// Finds the file that `import a.b` names, given `["a", "b"]`, or says why not.
pub type Load<'a> = &'a dyn Fn(&[String]) -> Result<Source, String>;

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

pub fn compile(source: Source, entry: &str, load: Load) -> Result<Compiled, Rejection> {
    with_modules(source, load, |modules, scope| {
        let Analysis { instances, verified } = analyse(modules, &scope, entry)?;
        let signature = instances.last().map_or_else(String::new, |entry| {
            let (derivation, depth) = (&entry.variant.definition.derivation, |depth| entry.depth(depth));
            Printer::new(&modules.program, &derivation.store).with_indices(&depth).show(derivation.ty)
        });
        let names = |instance: &Instance| {
            instance.variant.definition.derivation.binders.iter().map(|binder| binder.name.to_string()).collect()
        };
        let variable_names = instances.iter().map(names).collect();
        let first = instances.iter().rev().find_map(first_set);
        Ok(Compiled {
            verified,
            signature,
            variable_names,
            outside_sta: first.map(|error| Rejection::among(modules.sources.clone(), error)),
        })
    })
}

pub(crate) fn with_modules<T>(
    source: Source,
    load: Load,
    then: impl FnOnce(&mut Modules, Scope) -> Fallible<T>,
) -> Result<T, Rejection> {
    stacker::grow(STACK, || {
        let mut modules = Modules::new(load);
        let done = modules.check(source).and_then(|scope| then(&mut modules, scope));
        done.map_err(|error| Rejection::among(modules.sources, *error))
    })
}

pub(crate) fn analyse(modules: &mut Modules, scope: &Scope, entry: &str) -> Fallible<Analysis> {
    let id = find_entry(scope, entry)?;
    let at_entry =
        |error: Box<Diagnostic>| error.or_at(modules.program[id].span, "in this definition, or one that it uses");
    let summaries = std::mem::take(&mut modules.summaries);
    let (certificate, instances) = elaborate::certificate(&modules.program, summaries, id).map_err(at_entry)?;
    Ok(Analysis { instances, verified: certificate.verify().map_err(|error| at_entry(error.fault.into()))? })
}

fn find_entry(scope: &Scope, entry: &str) -> Fallible<DefinitionId> {
    if let Ok(Some(Value::Definition(id))) = scope.values.find(&Name { text: entry.into(), span: Span::default() }) {
        return Ok(id);
    }
    let defined = scope
        .values
        .own()
        .filter_map(|(name, value)| if let Value::Definition(id) = value { Some((id.0, name)) } else { None });
    let hint = match (scope.values.closest(entry, [].iter()), defined.max()) {
        (Some(other), _) if **other != *entry => format!("did you mean `{other}`? `--entry {other}` picks it"),
        (_, Some((_, last))) => format!("add `def {entry} … = …`, or pick another definition, as in `--entry {last}`"),
        _ => format!("add `def {entry} … = …`"),
    };
    let start = Span { file: 1, start: 0, end: 0 };
    Err(Diagnostic::new(format!("there is no definition `{entry}`"))
        .of_kind(Kind::NoEntry)
        .label(start, "")
        .hint(hint)
        .into())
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
