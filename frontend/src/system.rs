//! Which of the two systems a program belongs to.
//!
//! It is sized if its entry point reaches something that STR has no rule for, or takes data that STR cannot. Otherwise
//! STR decides. A definition that the entry point does not reach need only have a type in one of the two.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::compile::compiled;
use crate::diagnostic::Fallible;
use crate::limits::with_stack;
use crate::ml::{self, Typing};
use crate::modules::Modules;
use crate::names::{self, FunctionId, ItemId, Origin, Resolved};
use crate::sized::{self, Specialised};
use crate::types::Printer;
use crate::{Compiled, Diagnostic, Kind, Load, Rejection, Report, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// STR, with or without data.
    Stratified,
    Sized,
}

#[derive(Debug)]
pub struct Checked {
    pub typed: Typed,
    pub warnings: Vec<Report>,
}

#[derive(Debug)]
pub enum Typed {
    Stratified(Compiled),
    Sized(Specialised),
}

/// Checks a program in `system`, or with none, in the one that it belongs to.
pub fn check(source: Source, entry: &str, load: Load, system: Option<System>) -> Result<Checked, Rejection> {
    with_stack(|| Analysis::new(source, load).check(entry, system))
}

type Errors = Vec<Diagnostic>;

/// A program that has been read. It must be made, used and dropped under [`with_stack`].
pub struct Analysis {
    pub names: Rc<Resolved>,
    typing: OnceCell<Fallible<Typing>>,
    /// The item that an import gives as the entry point, if any.
    entry: OnceCell<ItemId>,
}

impl Analysis {
    pub fn new(source: Source, load: Load) -> Self {
        Self::of(names::resolve(source, load, false))
    }

    /// Of the text of a module of `base`.
    pub fn of_library(source: Source) -> Self {
        Self::of(names::resolve(source, &|_| Err("it is no part of the library".into()), true))
    }

    fn of(names: Resolved) -> Self {
        Self { names: names.into(), typing: OnceCell::new(), entry: OnceCell::new() }
    }

    /// The ML types of the user's items, which errors leave partial. There are none past a limit.
    pub fn typing(&self) -> Result<&Typing, Errors> {
        let typing = self.typing.get_or_init(|| {
            let limit = self.names.diagnostics.iter().find(|diagnostic| diagnostic.kind == Kind::Limit);
            self.names.effort.reset();
            let roots = self.names.own_items().chain(self.entry.get().copied());
            limit.map_or_else(|| ml::infer(&self.names, roots), |limit| Err(limit.clone().into()))
        });
        typing.as_ref().map_err(|limit| vec![(**limit).clone()])
    }

    pub fn check(&self, entry: &str, system: Option<System>) -> Result<Checked, Rejection> {
        let (names, mut warnings) = (&self.names, Vec::new());
        let typed = self.choose(entry, system, &mut warnings);
        if self.is_ml() || matches!(typed, Ok(Typed::Sized(_))) {
            warnings.extend(self.typing.get().into_iter().flatten().flat_map(|typing| typing.warnings.clone()));
        }
        let typed = typed.map_err(|errors| names.rejection([errors, warnings.clone()].concat()))?;
        let warnings = names.diagnostics_with(warnings).into_iter();
        Ok(Checked { typed, warnings: warnings.map(|warning| Report::among(names.sources.clone(), warning)).collect() })
    }

    /// The errors and warnings of a file that need have no entry point.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let warnings = self.typing().map(|typing| typing.warnings.clone()).unwrap_or_default();
        self.names.diagnostics_with(self.errors_in_both(self.is_ml()).into_iter().chain(warnings))
    }

    /// Any definition with a bound to be had, in `system` if that can take it, whatever errors the others have.
    pub fn definition(&self, function: FunctionId, system: System) -> Option<Typed> {
        let sized = || self.specialise(function).ok().map(Typed::Sized);
        let stratified = || {
            let compiled = self.modules_for(function).and_then(|mut modules| compiled(&mut modules, function).ok());
            compiled.filter(|compiled| compiled.verified.program().is_some()).map(Typed::Stratified)
        };
        if system == System::Sized { sized().or_else(stratified) } else { stratified().or_else(sized) }
    }

    /// The type of a definition in STR, as it is written.
    pub fn stratified_type(&self, function: FunctionId) -> Option<String> {
        let mut modules = self.modules_for(function)?;
        let id = modules.definition(function).ok()?;
        let derivation = &modules.program[id].derivation;
        Some(Printer::new(&modules.program, &derivation.store).show(derivation.ty))
    }

    fn modules_for(&self, function: FunctionId) -> Option<Modules> {
        let item = &self.names[self.names[function].item];
        self.names.effort.reset();
        let is_plain = self.names[function].depth == 0 && !item.is_broken && item.beyond_str.is_none();
        is_plain.then(|| Modules::check(&self.names, [self.names[function].item]).ok())?
    }

    /// Whether the user's files have something that only a sized program can.
    pub fn is_ml(&self) -> bool {
        self.names.is_ml || self.names.own_items().any(|item| self.names[item].beyond_str.is_some())
    }

    fn choose(&self, entry: &str, system: Option<System>, warnings: &mut Errors) -> Result<Typed, Errors> {
        let (names, is_ml) = (&self.names, self.is_ml() && system != Some(System::Stratified));
        let found = names.entry(entry).inspect(|entry| _ = self.entry.set(names[*entry].item));
        let entry = match found {
            Ok(entry) if !names.has_errors() => entry,
            _ if names.has_errors() => return Err(if is_ml { self.errors_in_both(self.is_ml()) } else { Vec::new() }),
            missing => {
                let errors = match self.is_ml() {
                    true => self.errors_in_both(true),
                    false => Modules::check(names, names.own_items()).err().into_iter().map(|error| *error).collect(),
                };
                return Err(if errors.is_empty() { missing.err().into_iter().map(|it| *it).collect() } else { errors });
            }
        };
        if system == Some(System::Sized) || system.is_none() && names[names[entry].item].beyond_str.is_some() {
            return self.sized(entry).map(Typed::Sized);
        }
        let roots = names.own_items().filter(|item| !is_ml && names[*item].beyond_str.is_none());
        let stratified = self.stratified(roots, entry, warnings).map_err(|error| vec![*error]);
        let is_program = stratified.as_ref().is_ok_and(|compiled| compiled.verified.program().is_some());
        if system.is_some() || is_program && !is_ml {
            return stratified.map(Typed::Stratified);
        }
        let needs_sizes = self.typing().is_ok_and(|typing| sized::needs_sizes(names, typing, entry));
        if needs_sizes || is_ml && !is_program {
            match (self.sized(entry), &stratified) {
                (Ok(sized), _) => return Ok(Typed::Sized(Specialised { fallback: stratified.ok(), ..sized })),
                (Err(errors), Err(_)) => return Err(errors),
                (Err(_), Ok(_)) => {}
            }
        }
        let errors = if is_ml { self.errors_in_both(self.is_ml()) } else { Vec::new() };
        if errors.is_empty() { stratified.map(Typed::Stratified) } else { Err(errors) }
    }

    fn stratified(
        &self,
        roots: impl Iterator<Item = ItemId>,
        entry: FunctionId,
        warnings: &mut Errors,
    ) -> Fallible<Compiled> {
        let mut modules = Modules::check(&self.names, roots)?;
        let compiled = compiled(&mut modules, entry)?;
        warnings.append(&mut modules.warnings);
        Ok(compiled)
    }

    fn sized(&self, entry: FunctionId) -> Result<Specialised, Errors> {
        let errors = [self.errors_reached(self.names[entry].item)?, self.errors_in_both(true)].concat();
        if errors.is_empty() { self.specialise(entry) } else { Err(errors) }
    }

    /// The core of any definition, unless it reaches an error.
    fn specialise(&self, entry: FunctionId) -> Result<Specialised, Errors> {
        let (names, typing, errors) = (&self.names, self.typing()?, self.errors_reached(self.names[entry].item)?);
        if !errors.is_empty() || names.reached([names[entry].item]).iter().any(|item| names[*item].is_broken) {
            return Err(errors);
        }
        names.effort.reset();
        sized::specialise(names, typing, entry).map_err(|error| vec![*error])
    }

    /// ML's errors in what an item reaches. One in the library is placed at the user's mention of it.
    fn errors_reached(&self, root: ItemId) -> Result<Errors, Errors> {
        let (names, typing) = (&self.names, self.typing()?);
        if !typing.items[root.index()].is_tainted {
            return Ok(Vec::new());
        }
        let (own, library): (Vec<_>, Vec<_>) = names.reached([root]).into_iter().partition(|item| names.is_own(*item));
        let mut errors: Vec<_> = own.iter().filter_map(|item| typing.items[item.index()].error.clone()).collect();
        if let Some(mut error) = library.iter().find_map(|item| typing.items[item.index()].error.clone()) {
            let is_tainted = |declared| {
                library.iter().any(|it| names[*it].name.span == declared && typing.items[it.index()].is_tainted)
            };
            let mention = names
                .references
                .iter()
                .find(|(at, declared)| names.origin(*at) == Origin::User && is_tainted(*declared));
            error.labels.splice(..0, mention.map(|(at, _)| (*at, "this works only in STR".into())));
            errors.push(error);
        }
        Ok(errors)
    }

    /// The errors of the user's items that have a type in neither system, in ML's words or else in STR's.
    fn errors_in_both(&self, is_ml: bool) -> Errors {
        let (names, typing) = match self.typing() {
            Ok(typing) => (&self.names, typing),
            Err(limit) => return limit,
        };
        let failed = names.own_items().filter(|item| typing.items[item.index()].error.is_some());
        let (plain, beyond): (Vec<_>, Vec<_>) = failed.partition(|item| names[*item].beyond_str.is_none());
        let error = |item: &ItemId| typing.items[item.index()].error.clone();
        let mut errors: Vec<_> = beyond.iter().filter_map(error).collect();
        let is_sound = |item: &ItemId| !names[*item].is_broken;
        let plain: Vec<_> = plain.into_iter().filter(is_sound).collect();
        if !plain.is_empty() {
            names.effort.reset();
            match Modules::check(names, plain.iter().copied()) {
                Ok(_) => {}
                Err(error) if !is_ml => errors.push(*error),
                Err(_) => errors.extend(plain.iter().filter_map(error)),
            }
        }
        errors
    }
}
