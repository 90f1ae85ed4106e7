//! What the names of a file stand for.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::Operator;

use crate::Diagnostic;
use crate::diagnostic::Fallible;
use crate::program::{AliasId, DataId, DefinitionId};
use crate::syntax::tree::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeName {
    Integer,
    Alias(AliasId),
    Data(DataId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Definition(DefinitionId),
    Constructor(DataId, u32),
    Operator(Operator),
}

#[derive(Clone, Default)]
pub struct Scope {
    pub types: Namespace<TypeName>,
    pub values: Namespace<Value>,
}

impl Scope {
    /// Brings in what `module` defines, both bare and as `prefix.name`.
    pub fn import(&mut self, prefix: &str, module: &Self) {
        self.types.import(prefix, &module.types);
        self.values.import(prefix, &module.values);
    }

    /// Makes its own names ones that any file may shadow.
    pub fn into_built_in(mut self) -> Self {
        self.types.0.values_mut().for_each(|(_, origin)| *origin = Origin::BuiltIn);
        self.values.0.values_mut().for_each(|(_, origin)| *origin = Origin::BuiltIn);
        self
    }
}

#[derive(Clone)]
enum Origin {
    BuiltIn,
    Imported(Rc<str>),
    /// Two imports bring in different things under this name.
    Ambiguous(Rc<str>, Rc<str>),
    Own(crate::Span),
}

#[derive(Clone)]
pub struct Namespace<T>(FxHashMap<Rc<str>, (T, Origin)>);

impl<T> Default for Namespace<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Copy + PartialEq> Namespace<T> {
    pub fn build_in(&mut self, name: &str, meaning: T) {
        self.0.insert(name.into(), (meaning, Origin::BuiltIn));
    }

    pub fn define(&mut self, name: &Name, meaning: T) -> Fallible<()> {
        match self.0.insert(name.text.clone(), (meaning, Origin::Own(name.span))) {
            Some((_, Origin::Own(first))) => Err(Diagnostic::new(format!("`{}` is defined twice", name.text))
                .label(name.span, "again here")
                .label(first, "first here")
                .hint("rename one of them; a name may end in a prime, as in `step'`")
                .into()),
            _ => Ok(()),
        }
    }

    fn import(&mut self, prefix: &str, module: &Self) {
        let prefix: Rc<str> = prefix.into();
        for (name, meaning) in module.own().filter(|(name, _)| !name.starts_with('_')) {
            for name in [name.clone(), format!("{prefix}.{name}").into()] {
                let entry = self.0.entry(name).or_insert((meaning, Origin::BuiltIn));
                match &entry.1 {
                    Origin::BuiltIn => *entry = (meaning, Origin::Imported(prefix.clone())),
                    Origin::Imported(first) if entry.0 != meaning => {
                        entry.1 = Origin::Ambiguous(first.clone(), prefix.clone())
                    }
                    _ => {}
                }
            }
        }
    }

    pub fn own(&self) -> impl Iterator<Item = (&Rc<str>, T)> {
        self.0
            .iter()
            .filter(|(_, (_, origin))| matches!(origin, Origin::Own(_)))
            .map(|(name, (meaning, _))| (name, *meaning))
    }

    pub fn find(&self, name: &Name) -> Fallible<Option<T>> {
        match self.0.get(&name.text) {
            Some((_, Origin::Ambiguous(first, second))) => {
                let text = &name.text;
                let hint = match first == second {
                    true => "two imported files have one name; rename one of them".into(),
                    false => format!("write `{first}.{text}` or `{second}.{text}`"),
                };
                Err(Diagnostic::new(format!("two imports define `{text}`")).label(name.span, "").hint(hint).into())
            }
            found => Ok(found.map(|(meaning, _)| *meaning)),
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The name, here or among `others`, that `name` is most likely a slip for.
    pub fn closest<'a>(&'a self, name: &str, others: impl Iterator<Item = &'a Rc<str>>) -> Option<&'a Rc<str>> {
        let allowed = (name.len() / 3).min(3);
        let candidates =
            self.0.keys().chain(others).filter(|other| name.len() <= 64 && other.len().abs_diff(name.len()) <= allowed);
        let scored = candidates.map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other));
        scored.filter(|(distance, _)| *distance <= allowed).min().map(|(_, other)| other)
    }
}
