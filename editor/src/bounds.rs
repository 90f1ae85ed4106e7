//! The bound of each definition, found by proving it as if it were the entry point.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use strc_frontend::names::{FunctionId, ItemKind, MAIN_FILE};
use strc_frontend::sized::{Places, Specialised};
use strc_frontend::{Analysis, Diagnostic, Kind, Span, System, Typed};
use strc_host::{Monomial, Signature, Size};
use strc_kernel::sized::{
    self, Binding, Block, Core, Exit, Function, Operand, Operation, PlaceId, Presentation, Statement, TypeId, Variable,
};
use strc_sizes::copies::{Copied, Reason};
use strc_sizes::{Proved, Refusal, Refused};

/// The cache is emptied when it holds this many searches.
const MOST_REMEMBERED: usize = 5_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    /// Such as `11·|xs|·log|xs| + 2`.
    pub text: String,
    /// The terms that no other is above, without their coefficients.
    pub leading: String,
    /// The same, but `n log n` if there is one size.
    pub order: String,
}

/// What is known of one definition.
#[derive(Clone, Debug, Default)]
pub struct Finding {
    /// The place of its name.
    pub name: Span,
    /// None if it takes or gives a function, or has an error.
    pub bound: Option<Result<Bound, Diagnostic>>,
    pub calls: Vec<Call<Span>>,
    /// A warning for each array that is copied.
    pub copies: Vec<Diagnostic>,
}

/// The bound of a function as it is called at one place, in the sizes of its own parameters.
#[derive(Clone, Debug)]
pub struct Call<P> {
    pub at: P,
    pub callee: P,
    pub bound: Bound,
}

type Search = Result<(Bound, Vec<Call<PlaceId>>, Vec<Copied>), Refusal>;

/// Searches, by their cores less the lines and columns, so an edit costs only what it changes.
#[derive(Clone, Default)]
pub struct Cache(Arc<Mutex<FxHashMap<u64, Search>>>);

impl Cache {
    fn search(&self, core: &Core, cancel: &AtomicBool) -> Search {
        let mut hasher = DefaultHasher::new();
        let libraries: Vec<_> = core.places.iter().map(|place| place.library).collect();
        serde_json::to_vec(&(&core.types, &core.functions, &core.entry, libraries))
            .unwrap_or_default()
            .hash(&mut hasher);
        let (key, known) = (hasher.finish(), || self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(search) = known().get(&key) {
            return search.clone();
        }
        let search = strc_sizes::prove(core, Some(cancel)).map(summarise);
        if !cancel.load(Ordering::Relaxed) {
            let mut known = known();
            if known.len() >= MOST_REMEMBERED {
                known.clear();
            }
            known.insert(key, search.clone());
        }
        search
    }
}

fn summarise(Proved { verified, copies }: Proved) -> (Bound, Vec<Call<PlaceId>>, Vec<Copied>) {
    let (core, functions) = (verified.core(), strc_sizes::explain(&verified).functions);
    let own = Bound::of_signature(&strc_host::sized_signature(core, verified.norms(), verified.bound()));
    let bounds: Vec<_> = functions.iter().map(|function| Bound::of_function(&function.bound)).collect();
    let mut calls = Vec::new();
    for (caller, statement) in
        core.functions.iter().flat_map(|it| it.statements().map(move |statement| (it, statement)))
    {
        if let Operation::Call(id) = statement.operation
            && core.function(id).place != caller.place
        {
            calls.push(Call {
                at: statement.place,
                callee: core.function(id).place,
                bound: bounds[id.index()].clone(),
            });
        }
    }
    (own, calls, copies)
}

impl Bound {
    fn of_signature(signature: &Signature) -> Self {
        Self::new(&signature.bound, &signature.sizes)
    }

    fn of_function(bound: &sized::Bound) -> Self {
        let sizes: Vec<_> = bound.sizes.iter().map(|size| Size::of_argument(&size.name, size.parameter)).collect();
        let term = |term: &sized::Term| {
            let (exponents, logarithms) = term.powers.iter().copied().unzip();
            Monomial { coefficient: term.coefficient.clone(), exponents, logarithms }
        };
        Self::new(&bound.terms.iter().map(term).collect::<Vec<_>>(), &sizes)
    }

    fn new(terms: &[Monomial], sizes: &[Size]) -> Self {
        let sum = |terms: Vec<String>| if terms.is_empty() { "0".into() } else { terms.join(" + ") };
        let orders = |term: &Monomial| (0..sizes.len()).map(|size| term.order(|own| own == size)).collect::<Vec<_>>();
        let is_below = |term: &Monomial, other: &Monomial| {
            orders(term) != orders(other) && orders(term).iter().zip(orders(other)).all(|(own, other)| *own <= other)
        };
        let leading = terms.iter().filter(|term| !terms.iter().any(|other| is_below(term, other)));
        let leading =
            sum(leading.map(|term| Monomial { coefficient: 1u8.into(), ..term.clone() }.text(sizes)).collect());
        let named = (0..sizes.len()).filter(|size| terms.iter().any(|term| orders(term)[*size] != (0, 0)));
        let order = match named.collect::<Vec<_>>()[..] {
            [] => "constant".into(),
            [only] => leading.replace(&format!("|{}|", sizes[only].name), " n").replace('·', " ").trim().to_owned(),
            _ => leading.clone(),
        };
        Self { text: sum(terms.iter().map(|term| term.text(sizes)).collect()), leading, order }
    }
}

pub fn refused(Refusal { kind, message, labels, hints }: Refusal, places: &Places) -> Diagnostic {
    let error = Diagnostic::new(message).of_kind(if kind == Refused::NoBound { Kind::Program } else { Kind::Limit });
    let error = labels.into_iter().fold(error, |error, (place, text)| error.label(places.span(place), text));
    hints.into_iter().fold(error, Diagnostic::hint)
}

pub fn copied(copy: &Copied, places: &Places) -> Diagnostic {
    let (why, cure) = match copy.reason {
        Reason::UsedAgain => ("the old array is still needed here", "read what you need from it before the update"),
        Reason::Repeated => {
            ("one array may be put in two places here", "make each of them on its own, as `tabulate` does")
        }
        Reason::Kept => ("this keeps data that holds the array", "take the array out of that data first"),
    };
    Diagnostic::warning("an array is copied, and the bound pays for the copy")
        .label(places.span(copy.write), "this updates a copy")
        .label(places.span(copy.other), why)
        .hint(format!("to update it in place, {cure}"))
}

/// Makes the entry a function that drops the result, so that the bound leaves out the steps of writing that.
fn drop_result(core: &mut Core) {
    let callee = core.function(core.entry.function);
    let mut variables: Vec<_> = callee.parameters.iter().map(|it| callee.variables[it.index()].clone()).collect();
    let (target, place) = (Variable(variables.len() as u32), callee.place);
    let parameters: Vec<_> = (0..target.0).map(Variable).collect();
    variables.push(Binding { name: String::new(), ty: callee.result });
    let operands = parameters.iter().map(|parameter| (*parameter).into()).collect();
    let statements = vec![Statement { target, operation: Operation::Call(core.entry.function), operands, place }];
    let blocks = vec![Block { statements, exit: Exit::Return(Operand::Integer(0)) }];
    let caller = Function { name: callee.name.clone(), place, parameters, result: TypeId::INTEGER, variables, blocks };
    (core.entry.function, core.entry.result) = (sized::FunctionId(core.functions.len() as u32), Presentation::Plain);
    core.functions.push(caller);
}

/// Only the bound of the entry point counts the steps of writing the result.
pub fn finding(name: Span, typed: Option<Typed>, is_entry: bool, cache: &Cache, cancel: &AtomicBool) -> Finding {
    let stratified = |compiled: strc_frontend::Compiled| {
        compiled.verified.program().map(|it| Ok(Bound::of_signature(&strc_host::signature(it))))
    };
    let Specialised { mut core, places, fallback, .. } = match typed {
        Some(Typed::Sized(specialised)) => specialised,
        Some(Typed::Stratified(compiled)) => {
            return Finding { name, bound: stratified(compiled), ..Finding::default() };
        }
        None => return Finding { name, ..Finding::default() },
    };
    // An array may be copied only because the result holds the old one.
    if !is_entry && strc_sizes::copies::insert(&mut core.clone()).is_ok_and(|copies| copies.inserted.is_empty()) {
        drop_result(&mut core);
    }
    match cache.search(&core, cancel) {
        Ok((bound, calls, copies)) => {
            let call = |Call { at, callee, bound }| Call { at: places.span(at), callee: places.span(callee), bound };
            let copies = copies.iter().map(|copy| copied(copy, &places)).collect();
            Finding { name, bound: Some(Ok(bound)), calls: calls.into_iter().map(call).collect(), copies }
        }
        Err(refusal) => {
            let error = || Err(refused(refusal, &places).label(name, ""));
            Finding { name, bound: fallback.map_or_else(|| Some(error()), stratified), ..Finding::default() }
        }
    }
}

/// Reports each definition of the main file, `main` first, with the errors that `strc check` would add for that.
pub fn search(
    analysis: &Analysis,
    cache: &Cache,
    cancel: &AtomicBool,
    mut report: impl FnMut(Finding, Vec<Diagnostic>),
) {
    let (names, mut system) = (&analysis.names, if analysis.is_ml() { System::Sized } else { System::Stratified });
    let main = names.entry("main").ok().filter(|main| names[*main].name.span.file == MAIN_FILE);
    if let Some(main) = main {
        let (typed, mut errors) = match analysis.check("main", None) {
            Ok(checked) => (Some(checked.typed), Vec::new()),
            Err(rejection) => (
                analysis.definition(main, system).filter(|_| system == System::Sized),
                rejection.diagnostics().to_vec(),
            ),
        };
        system = match typed {
            Some(Typed::Sized(_)) => System::Sized,
            Some(Typed::Stratified(_)) => System::Stratified,
            None => system,
        };
        let found = finding(names[main].name.span, typed, true, cache, cancel);
        errors.extend(found.bound.clone().and_then(Result::err));
        report(found, errors);
    }
    let definitions =
        names.items.iter().filter(|item| item.span.file == MAIN_FILE).filter_map(|item| match item.kind {
            ItemKind::Definition(function) if Some(function) != main => Some::<FunctionId>(function),
            _ => None,
        });
    for function in definitions.take_while(|_| !cancel.load(Ordering::Relaxed)) {
        report(
            finding(names[function].name.span, analysis.definition(function, system), false, cache, cancel),
            Vec::new(),
        );
    }
}
