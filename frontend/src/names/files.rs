//! Reads a file and those that it imports, and declares their items.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::{self, OPERATORS, PRIMITIVES};
use super::scope::Rank;
use super::terms::Resolver;
use super::{
    BuiltIn, Function, FunctionId, Item, ItemId, ItemKind, Origin, Resolved, Scope, TermId, TypeName, Value, graph,
};
use crate::diagnostic::Fallible;
use crate::limits::{Limit, deep};
use crate::syntax::tree;
use crate::{Diagnostic, Kind, Source, Span, syntax};

/// Finds the file that `import a.b` names, given `["a", "b"]`, or says why not.
pub type Load<'a> = &'a dyn Fn(&[String]) -> Result<Source, String>;

/// With `is_library`, the main file sees the primitives.
pub fn resolve(source: Source, load: Load, is_library: bool) -> Resolved {
    let prelude = Source { name: "prelude".into(), text: include_str!("../prelude.str").into() };
    let mut files = Files {
        program: Resolved { origins: vec![Origin::Prelude, Origin::User], ..Resolved::default() },
        sources: vec![prelude, source],
        load,
        is_library,
        built_in: Scope::default(),
        imported: FxHashMap::default(),
    };
    match files.build_in().and_then(|()| files.file(super::MAIN_FILE)) {
        Ok(scope) => files.program.scope = scope,
        Err(limit) => {
            files.program.diagnostics.push(*limit);
            files.program.items.iter_mut().for_each(|item| item.is_broken = true);
        }
    }
    let mut program = Resolved { sources: files.sources.into(), ..files.program };
    graph::connect(&mut program);
    program
}

/// A module, with the number of its file.
type Module = (Rc<Scope>, u32);

struct Files<'a> {
    program: Resolved,
    sources: Vec<Source>,
    load: Load<'a>,
    is_library: bool,
    built_in: Scope,
    /// By path, and by where it was sought. A file that is still being read has no scope yet.
    imported: FxHashMap<(String, Origin), Option<Module>>,
}

/// Names that may be missing only because of an error that is reported already.
#[derive(Default)]
pub(super) struct Excused {
    pub names: FxHashSet<Rc<str>>,
    pub all: bool,
}

impl Files<'_> {
    fn build_in(&mut self) -> Fallible<()> {
        self.built_in.types.build_in("Int", TypeName::Integer, Rank::BuiltIn);
        for (name, operator) in OPERATORS {
            self.built_in.values.build_in(name, Value::BuiltIn(BuiltIn::Operator(operator)), Rank::BuiltIn);
        }
        let prelude = self.file(0)?;
        self.adopt(&prelude, |_| true, Rank::BuiltIn);
        for (module, names) in [("option", &["Option", "None", "Some"][..]), ("bool", &["not"])] {
            let (scope, _) = self.import(&["std".into(), module.into()], Span::default())?;
            self.adopt(&scope, |name| names.contains(&name), Rank::NewBuiltIn);
        }
        for (name, ty) in [("Float", TypeName::Float), ("Text", TypeName::Text), ("Array", TypeName::Array)] {
            self.built_in.types.build_in(name, ty, Rank::NewBuiltIn);
        }
        self.built_in.values.build_in("fail", Value::BuiltIn(BuiltIn::Fail), Rank::NewBuiltIn);
        Ok(())
    }

    fn adopt(&mut self, scope: &Scope, wanted: impl Fn(&str) -> bool, rank: Rank) {
        let Scope { types, values, .. } = &mut self.built_in;
        scope.types.own().filter(|(name, _)| wanted(name)).for_each(|(name, ty)| types.build_in(name, ty, rank));
        scope.values.own().filter(|(name, _)| wanted(name)).for_each(|(name, it)| values.build_in(name, it, rank));
    }

    /// Only a limit ends it early.
    fn file(&mut self, file: u32) -> Fallible<Scope> {
        let (text, start) = (&self.sources[file as usize].text, Span { file, start: 0, end: 0 });
        Limit::SOURCE.admit(text.len() as u64).map_err(|error| error.or_at(start, "this file is too long"))?;
        self.program.effort.spend(text.len() as u64).map_err(|error| error.or_at(start, "in this file"))?;
        let tree::File { items, errors, tuple_sizes } = syntax::parse(text, file);
        self.program.diagnostics.extend(errors);
        self.program.tuple_sizes.extend(tuple_sizes);

        let (types, values) = (self.built_in.types.clone(), self.built_in.values.clone());
        let (mut scope, mut excused) = (Scope { types, values, ..Scope::default() }, Excused::default());
        let is_library = self.program.origin(start) == Origin::Base || self.is_library && file == super::MAIN_FILE;
        for (name, primitive) in PRIMITIVES.into_iter().filter(|_| is_library) {
            scope.values.build_in(name, Value::BuiltIn(BuiltIn::Primitive(primitive)), Rank::NewBuiltIn);
        }
        let ids: Vec<_> = items.iter().map(|item| self.declare(&mut scope, &mut excused, item)).collect();
        for (item, id) in items.iter().zip(ids) {
            if let tree::ItemKind::Import { path, span } = &item.kind {
                let module = self.import(path, *span).inspect(|(module, _)| excused.all |= module.is_partial);
                match module.and_then(|module| self.open(&mut scope, path, *span, module)) {
                    Ok(()) => {}
                    Err(error) if error.kind == Kind::Limit => return Err(error.or_at(*span, "here").into()),
                    Err(error) => {
                        self.program.diagnostics.push(*error);
                        excused.all = true;
                    }
                }
            } else if let Some(id) = id {
                let name = self.program[id].name.span;
                let resolver = Resolver::new(&mut self.program, &scope, &excused, id);
                resolver.item(&item.kind).map_err(|error| error.or_at(name, "here"))?;
                self.program.order.push(id);
            }
        }
        Ok(scope)
    }

    fn declare(&mut self, scope: &mut Scope, excused: &mut Excused, item: &tree::Item) -> Option<ItemId> {
        let (id, program) = (ItemId(self.program.items.len() as u32), &mut self.program);
        let mut defined = Vec::new();
        let (name, kind) = match &item.kind {
            tree::ItemKind::Import { .. } => return None,
            tree::ItemKind::Broken(names) => {
                scope.is_partial = true;
                excused.names.extend(names.iter().map(|name| name.text.clone()));
                return None;
            }
            tree::ItemKind::Alias(alias) => {
                defined.push(scope.types.define(&alias.name, TypeName::Declared(id)));
                (&alias.name, ItemKind::Alias(alias.clone()))
            }
            tree::ItemKind::Data(data) => {
                defined.push(scope.types.define(&data.name, TypeName::Declared(id)));
                for (constructor, index) in data.constructors.iter().zip(0..) {
                    defined.push(scope.values.define(&constructor.name, Value::Constructor(id, index)));
                    for label in &constructor.labels {
                        let owners = scope.fields.entry(label.text.clone()).or_default();
                        owners.extend((owners.last() != Some(&id)).then_some(id));
                        program.is_ml = true;
                    }
                }
                (&data.name, ItemKind::Data(data.clone()))
            }
            tree::ItemKind::Definition(definition) => {
                let function = FunctionId(program.functions.len() as u32);
                program.functions.push(Function::declared(definition, id, 0));
                defined.push(scope.values.define(&definition.name, Value::Function(function)));
                (&definition.name, ItemKind::Definition(function))
            }
        };
        program.diagnostics.extend(defined.into_iter().filter_map(|result| result.err().map(|error| *error)));
        program.items.push(Item {
            name: name.clone(),
            kind,
            span: item.span,
            uses: Vec::new(),
            beyond_str: None,
            is_broken: false,
        });
        Some(id)
    }

    fn open(&mut self, scope: &mut Scope, path: &[String], span: Span, (module, file): Module) -> Fallible<()> {
        let prefix: Rc<str> = path.last().map_or("", String::as_str).into();
        let rank = match self.program.origins[file as usize] {
            Origin::Base if *prefix == *"list" => Rank::Lists,
            Origin::Base => Rank::Base,
            _ => Rank::Imported,
        };
        self.program.is_ml |= rank != Rank::Imported;
        self.program.references.push((span, Span { file, start: 0, end: 0 }));
        scope.types.import(&prefix, &module.types, rank);
        scope.values.import(&prefix, &module.values, rank);
        for (label, owners) in &module.fields {
            let known = scope.fields.entry(label.clone()).or_default();
            let is_new = |owner: &&ItemId| self.program[**owner].span.file == file && !known.contains(owner);
            known.splice(..0, owners.iter().filter(is_new).copied().collect::<Vec<_>>());
        }
        self.program.effort.spend(20 * (module.types.len() + module.values.len() + module.fields.len()) as u64)
    }

    fn import(&mut self, path: &[String], span: Span) -> Fallible<Module> {
        let origin = match (path[0].as_str(), self.program.origin(span)) {
            ("std", _) => Origin::Standard,
            (_, importer) => importer,
        };
        self.import_from(origin, path, span)
    }

    /// A program's own `base/list.str` comes before the library's, but not for the library itself.
    fn import_from(&mut self, origin: Origin, path: &[String], span: Span) -> Fallible<Module> {
        let name = path.join(".");
        let refuse = |message: String, hint: String| Box::new(Diagnostic::new(message).label(span, "").hint(hint));
        let key = (name.clone(), origin);
        if let Some(known) = self.imported.get(&key) {
            let message = format!("`{name}` imports itself, directly or through other files");
            return known.clone().ok_or_else(|| refuse(message, "move what both files need to a third".into()));
        }
        let source = match origin {
            Origin::User => match (self.load)(path) {
                Err(_) if path.len() == 2 && path[0] == "base" => return self.import_from(Origin::Base, path, span),
                loaded => loaded.map_err(|reason| {
                    let hint = format!("it names {}.str in the folder of the main file", path.join("/"));
                    refuse(format!("cannot import `{name}`: {reason}"), hint)
                }),
            },
            _ => library::module(&name).ok_or_else(|| {
                let paths: Vec<_> = library::modules().map(|it| it.0).filter(|it| it.starts_with(&path[0])).collect();
                refuse(format!("there is no standard module `{name}`"), format!("there are {}", paths.join(", ")))
            }),
        }?;
        let file = self.sources.len() as u32;
        self.sources.push(source);
        self.program.origins.push(origin);
        Limit::IMPORTS.admit(self.program.origins.iter().filter(|it| **it == Origin::User).count() as u64 - 1)?;
        self.imported.insert(key.clone(), None);
        let module = (Rc::new(deep(|| self.file(file))?), file);
        self.imported.insert(key, Some(module.clone()));
        Ok(module)
    }
}

impl Function {
    /// Its body is still to be filled in.
    pub(super) fn declared(written: &tree::Function, item: ItemId, depth: usize) -> Self {
        let parameters = written.parameters.iter().map(|parameter| parameter.annotation.clone()).collect();
        Self { name: written.name.clone(), parameters, result: written.result.clone(), body: TermId(0), item, depth }
    }
}
