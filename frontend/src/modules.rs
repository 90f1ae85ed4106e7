//! Checks a file's items in order, and the files that it imports.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::{Notation, Operator};

use crate::diagnostic::Fallible;
use crate::limits::{Limit, deep};
use crate::program::{Prelude, Program};
use crate::scope::{Scope, TypeName, Value};
use crate::summary::Summaries;
use crate::syntax::tree::{Item, Name};
use crate::{Diagnostic, Load, Source, Span, declarations, infer, syntax};

const OPERATORS: [(&str, Operator); 5] = [
    ("band", Operator::And),
    ("bor", Operator::Or),
    ("bxor", Operator::Xor),
    ("shl", Operator::ShiftLeft),
    ("shr", Operator::ShiftRight),
];

pub struct Modules<'a> {
    pub sources: Vec<Source>,
    pub program: Program,
    pub summaries: Summaries,
    load: Load<'a>,
    built_in: Scope,
    /// The sources that are standard modules.
    standard: FxHashSet<u32>,
    /// By path. A file that is still being checked has no scope yet.
    imported: FxHashMap<Vec<String>, Option<Rc<Scope>>>,
}

impl<'a> Modules<'a> {
    pub fn new(load: Load<'a>) -> Self {
        Self {
            sources: Vec::new(),
            program: Program::default(),
            summaries: Summaries::default(),
            load,
            built_in: Scope::default(),
            standard: FxHashSet::default(),
            imported: FxHashMap::default(),
        }
    }

    /// Checks the main file, and returns what it sees at its end.
    pub fn check(&mut self, source: Source) -> Fallible<Scope> {
        self.built_in.types.build_in("Int", TypeName::Integer);
        OPERATORS
            .into_iter()
            .for_each(|(name, operator)| self.built_in.values.build_in(name, Value::Operator(operator)));
        self.built_in =
            self.file(Source { name: "prelude".into(), text: include_str!("prelude.str").into() })?.into_built_in();
        let find =
            |name: &str| self.built_in.types.find(&Name { text: name.into(), span: Span::default() }).ok().flatten();
        if let [Some(TypeName::Data(boolean)), Some(TypeName::Data(list))] = ["Bool", "List"].map(find)
            && let [Some(TypeName::Alias(byte)), Some(TypeName::Alias(bytes)), Some(TypeName::Alias(sequence))] =
                ["Byte", "Bytes", "Seq"].map(find)
        {
            self.program.prelude = Prelude { boolean, list, byte, bytes, sequence };
            self.program.data[list.0 as usize].notation = Notation::List;
        }
        self.file(source)
    }

    pub fn is_standard(&self, span: Span) -> bool {
        self.standard.contains(&span.file)
    }

    fn file(&mut self, source: Source) -> Fallible<Scope> {
        let (index, length) = (self.sources.len(), source.text.len());
        let start = Span { file: index as u32, start: 0, end: 0 };
        self.sources.push(source);
        Limit::SOURCE.admit(length as u64).map_err(|error| error.or_at(start, "this file is too long"))?;
        self.program.effort.spend(length as u64).map_err(|error| error.or_at(start, "in this file"))?;
        let file = syntax::parse(&self.sources[index].text, start.file)?;
        file.tuple_sizes.iter().for_each(|size| self.program.declare_tuple(*size));
        let mut scope = self.built_in.clone();
        for item in &file.items {
            self.item(&mut scope, item).map_err(|error| error.or_at(item.span(), "here"))?;
        }
        Ok(scope)
    }

    fn item(&mut self, scope: &mut Scope, item: &Item) -> Fallible<()> {
        match item {
            Item::Import { path, span } => {
                let module = self.import(path, *span)?;
                scope.import(path.last().map_or("", String::as_str), &module);
                self.program.effort.spend(20 * (module.types.len() + module.values.len()) as u64)
            }
            Item::Alias { name, indices, parameters, body } => {
                declarations::alias(&mut self.program, scope, name, indices, parameters, body)
            }
            Item::Data { name, parameters, constructors } => {
                declarations::data(&mut self.program, scope, name, parameters, constructors)
            }
            Item::Definition { name, parameters, result, body } => {
                let id = infer::definition(
                    &mut self.program,
                    &mut self.summaries,
                    scope,
                    name,
                    parameters,
                    result.as_ref(),
                    body,
                )?;
                scope.values.define(name, Value::Definition(id))
            }
        }
    }

    fn import(&mut self, path: &[String], span: Span) -> Fallible<Rc<Scope>> {
        let name = path.join(".");
        let refuse = |message: String, hint: String| Box::new(Diagnostic::new(message).label(span, "").hint(hint));
        if let Some(known) = self.imported.get(path) {
            let hint = "a definition sees only earlier ones; move what both files need to a third".into();
            return known
                .clone()
                .ok_or_else(|| refuse(format!("`{name}` imports itself, directly or through other files"), hint));
        }
        Limit::IMPORTS.admit(self.imported.len() as u64 + 1)?;
        let source = match path {
            [root, rest @ ..] if root == "std" => standard_module(&rest.join(".")).ok_or_else(|| {
                let names: Vec<_> = strc_stdlib::MODULES.iter().map(|(name, _)| format!("std.{name}")).collect();
                refuse(format!("there is no standard module `{name}`"), format!("there are {}", names.join(", ")))
            }),
            _ => (self.load)(path).map_err(|reason| {
                refuse(
                    format!("cannot import `{name}`: {reason}"),
                    format!("it names {}.str in the folder of the main file", path.join("/")),
                )
            }),
        }?;
        self.imported.insert(path.to_vec(), None);
        self.standard.extend((path[0] == "std").then_some(self.sources.len() as u32));
        let scope = Rc::new(deep(|| self.file(source))?);
        self.imported.insert(path.to_vec(), Some(scope.clone()));
        Ok(scope)
    }
}

fn standard_module(name: &str) -> Option<Source> {
    let (name, text) = strc_stdlib::MODULES.iter().find(|(own, _)| *own == name)?;
    Some(Source { name: format!("std/{name}.str"), text: (*text).into() })
}

/// The first standard module that defines `name`, for a hint.
pub fn standard_module_with(name: &str) -> Option<&'static str> {
    let defines = |item: &Item| match item {
        Item::Import { .. } => false,
        Item::Data { constructors, .. } if constructors.iter().any(|(own, _)| *own.text == *name) => true,
        Item::Alias { name: own, .. } | Item::Data { name: own, .. } | Item::Definition { name: own, .. } => {
            *own.text == *name
        }
    };
    let has_it = |text| syntax::parse(text, 0).is_ok_and(|file| file.items.iter().any(defines));
    strc_stdlib::MODULES.iter().find(|(_, text)| !name.starts_with('_') && has_it(text)).map(|(module, _)| *module)
}
