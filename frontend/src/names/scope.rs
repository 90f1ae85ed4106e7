//! What the names of a file stand for.
//!
//! A name is sought among the file's earlier items, then in its imports from outside `base` and in the first
//! built-in names, then among its later items, and last in `base` and the newer built-in names. So a program that
//! mentions only what stands above keeps its meaning, whatever comes below and whatever `base` gains.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{ItemId, TypeName, Value};
use crate::diagnostic::Fallible;
use crate::syntax::tree::Name;
use crate::{Diagnostic, Span};

#[derive(Default)]
pub struct Scope {
    pub types: Namespace<TypeName>,
    pub values: Namespace<Value>,
    /// The data types that have each field: imported ones, and then the file's own.
    pub(super) fields: FxHashMap<Rc<str>, Vec<ItemId>>,
    /// Whether an item of the file could not be read.
    pub(super) is_partial: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// `fail`, `Text` and the like, which yield to everything.
    NewBuiltIn,
    BuiltIn,
    Imported,
    Base,
    /// `base.list`, which wins a clash.
    Lists,
}

#[derive(Clone)]
struct Outer<T> {
    meaning: T,
    rank: Rank,
    module: Rc<str>,
    /// Another import that brings in something else under this name.
    clash: Option<Rc<str>>,
}

#[derive(Clone)]
pub struct Namespace<T> {
    own: FxHashMap<Rc<str>, (T, Span)>,
    outer: FxHashMap<Rc<str>, Outer<T>>,
}

impl<T> Default for Namespace<T> {
    fn default() -> Self {
        Self { own: FxHashMap::default(), outer: FxHashMap::default() }
    }
}

pub(super) struct Found<T> {
    pub meaning: T,
    /// Whether it stands above the use, and outside `base` and the newer built-in names.
    pub is_earlier: bool,
    /// The file's own name, which was passed over.
    pub hidden: Option<Span>,
}

impl<T: Copy + PartialEq> Namespace<T> {
    pub(super) fn build_in(&mut self, name: &str, meaning: T, rank: Rank) {
        self.outer.insert(name.into(), Outer { meaning, rank, module: "".into(), clash: None });
    }

    pub(super) fn define(&mut self, name: &Name, meaning: T) -> Fallible<()> {
        match *self.own.entry(name.text.clone()).or_insert((meaning, name.span)) {
            (_, first) if first != name.span => Err(Diagnostic::new(format!("`{}` is defined twice", name.text))
                .label(name.span, "again here")
                .label(first, "first here")
                .hint("rename one of them; a name may end in a prime, as in `step'`")
                .into()),
            _ => Ok(()),
        }
    }

    /// Brings in what `from` defines, both bare and as `module.name`.
    pub(super) fn import(&mut self, module: &Rc<str>, from: &Self, rank: Rank) {
        for (name, meaning) in from.own().filter(|(name, _)| !name.starts_with('_')) {
            for name in [name.clone(), format!("{module}.{name}").into()] {
                let new = Outer { meaning, rank, module: module.clone(), clash: None };
                let old = self.outer.entry(name).or_insert_with(|| new.clone());
                if old.rank < Rank::Imported || rank == Rank::Lists {
                    *old = new;
                } else if old.meaning != meaning && old.rank != Rank::Lists {
                    old.clash.get_or_insert(new.module);
                }
            }
        }
    }

    pub fn own(&self) -> impl Iterator<Item = (&Rc<str>, T)> {
        self.own.iter().map(|(name, (meaning, _))| (name, *meaning))
    }

    /// Every name that the end of the file can use. One may come twice.
    pub fn visible(&self) -> impl Iterator<Item = (&Rc<str>, T)> {
        let outer = self.outer.iter().filter(|(_, outer)| outer.clash.is_none());
        self.own().chain(outer.map(|(name, outer)| (name, outer.meaning)))
    }

    /// The file's own names count as earlier if they begin before the offset `above`.
    pub(super) fn find(&self, name: &Name, above: u32) -> Fallible<Option<Found<T>>> {
        let found = |meaning, is_earlier, hidden| Ok(Some(Found { meaning, is_earlier, hidden }));
        let is_old = |outer: &Outer<T>| matches!(outer.rank, Rank::BuiltIn | Rank::Imported) && outer.clash.is_none();
        match (self.own.get(&name.text), self.outer.get(&name.text)) {
            (Some((meaning, span)), _) if span.start < above => found(*meaning, true, None),
            (own, Some(outer)) if is_old(outer) => found(outer.meaning, true, own.map(|(_, span)| *span)),
            (Some((meaning, _)), _) => found(*meaning, false, None),
            (None, Some(Outer { module: first, clash: Some(second), .. })) => {
                let text = &name.text;
                let hint = match first == second {
                    true => "two imported files have one name; rename one of them".into(),
                    false => format!("write `{first}.{text}` or `{second}.{text}`"),
                };
                Err(Diagnostic::new(format!("two imports define `{text}`")).label(name.span, "").hint(hint).into())
            }
            (None, Some(outer)) => found(outer.meaning, false, None),
            (None, None) => Ok(None),
        }
    }

    /// What a name stands for at the end of the file.
    pub fn get(&self, name: &str) -> Option<T> {
        let found = self.find(&Name { text: name.into(), span: Span::default() }, u32::MAX);
        found.ok().flatten().map(|found| found.meaning)
    }

    pub(super) fn len(&self) -> usize {
        self.own.len() + self.outer.len()
    }

    /// The name, here or among `others`, that `name` is most likely a slip for.
    pub fn closest<'a>(&'a self, name: &str, others: impl Iterator<Item = &'a Rc<str>>) -> Option<&'a Rc<str>> {
        closest(name, self.own.keys().chain(self.outer.keys()).chain(others))
    }
}

pub fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a Rc<str>>) -> Option<&'a Rc<str>> {
    let allowed = (name.len() / 3).min(3);
    let candidates = candidates.filter(|other| name.len() <= 64 && other.len().abs_diff(name.len()) <= allowed);
    let scored = candidates.map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other));
    scored.filter(|(distance, _)| *distance <= allowed).min().map(|(_, other)| other)
}
