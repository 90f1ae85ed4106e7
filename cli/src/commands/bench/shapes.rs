//! Values of any data type, in which every size is about the one that is asked for.
//!
//! A list has that many items, and a tree that many nodes. Lists in a list share the size between them, since a bound
//! speaks of their total. Then the numbers of the whole value, and the bytes of its texts, are put in the pattern's order.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;
use strc_host::{Builder, Kind, TypeId, Types};
use strc_runtime::Flat;

use super::pattern::Pattern;

/// The most words, or bytes of text, that are made.
pub const LONGEST: u64 = 1 << 27;

/// The size of a container inside one of many items.
const SMALL: u64 = 4;

pub const TEXT: &[u8] = b"abcdefghijklmnopqrstuvwxyz     \n";
pub const NUMBERS: i64 = 1_000_000_000;

pub struct Shapes<'a> {
    types: &'a Types,
    root: TypeId,
    /// For each type that a value may hold, those that it may hold in turn.
    inside: HashMap<TypeId, HashSet<TypeId>>,
    /// The constructor of the least deep value. A type that has no value is missing.
    shallowest: HashMap<TypeId, usize>,
}

/// A part that is still to be made, and whether it stands outside every container.
type Task = (TypeId, u64, bool);

impl<'a> Shapes<'a> {
    pub fn new(types: &'a Types, root: TypeId) -> Self {
        let below = |start: TypeId| {
            let (mut seen, mut pending) = (HashSet::new(), vec![start]);
            while let Some(ty) = pending.pop() {
                let fields = types[ty].constructors.iter().flat_map(|it| it.fields.iter().copied());
                pending.extend(fields.chain(types[ty].item()).filter(|part| seen.insert(*part)));
            }
            seen
        };
        let mut all: Vec<_> = below(root).into_iter().chain([root]).collect();
        all.sort_unstable();
        let mut shallowest = HashMap::new();
        loop {
            let is_made = |fields: &[TypeId]| fields.iter().all(|field| shallowest.contains_key(field));
            let first = |ty: &TypeId| match &types[*ty].constructors[..] {
                [] => Some((*ty, 0)),
                constructors => Some((*ty, constructors.iter().position(|it| is_made(&it.fields))?)),
            };
            let found: Vec<_> = all.iter().filter(|ty| !shallowest.contains_key(*ty)).filter_map(first).collect();
            if found.is_empty() {
                return Self { types, root, inside: all.iter().map(|ty| (*ty, below(*ty))).collect(), shallowest };
            }
            shallowest.extend(found);
        }
    }

    fn is_container(&self, ty: TypeId) -> bool {
        matches!(self.types[ty].kind, Kind::Text | Kind::Array) || self.inside[&ty].contains(&ty)
    }

    fn has_size(&self, ty: TypeId) -> bool {
        self.is_container(ty) || self.inside[&ty].iter().any(|part| self.is_container(*part))
    }

    pub fn grows(&self) -> bool {
        self.has_size(self.root)
    }

    /// Whether the items of some list have sizes of their own.
    pub fn nests(&self) -> bool {
        self.inside.keys().any(|ty| self.types[*ty].item().is_some_and(|item| self.has_size(item)))
    }

    /// `None` if the type has no value, or the value would be too long. `integer` gives an `Int` outside containers.
    pub fn make(&self, size: u64, pattern: Pattern, rng: &mut Rng, integer: &dyn Fn(&mut Rng) -> i64) -> Option<Flat> {
        self.shallowest.get(&self.root)?;
        let (mut builder, mut numbers, mut rows) = (Builder::default(), Vec::new(), None);
        let mut pending: Vec<Task> = vec![(self.root, size, true)];
        while let Some((id, size, is_outside)) = pending.pop() {
            let ty = &self.types[id];
            if self.is_container(id) && size > LONGEST || (builder.flat.words.len() + pending.len()) as u64 > LONGEST {
                return None;
            }
            match (ty.kind, ty.item()) {
                (Kind::Integer, _) if is_outside => builder.word(integer(rng)),
                (Kind::Integer | Kind::Float, _) => {
                    numbers.push((builder.flat.words.len(), ty.kind));
                    builder.word(0);
                }
                (Kind::Text, _) => builder.text(&Pattern::Random.draw(size, || TEXT[rng.usize(..TEXT.len())])),
                (_, Some(item)) => {
                    let (count, each) = self.items(id, item, size, pattern);
                    rows.get_or_insert(if item == TypeId::INTEGER { NUMBERS } else { count.max(1) as i64 });
                    builder.word(count as i64);
                    pending.extend((0..count).map(|_| (item, each, false)));
                }
                _ => builder.word(self.constructor((id, size, is_outside), pattern, rng, &mut pending) as i64),
            }
        }
        // The numbers in a compound item often name other items, as the ends of an edge do.
        let values = pattern.draw(numbers.len() as u64, || rng.i64(0..rows.unwrap_or(NUMBERS)));
        for ((at, kind), value) in numbers.into_iter().zip(values) {
            builder.flat.words[at] = if kind == Kind::Float { (value as f64).to_bits() as i64 } else { value };
        }
        pattern.arrange(&mut builder.flat.texts);
        Some(builder.flat)
    }

    /// How many items a list has, and the size of each.
    fn items(&self, list: TypeId, item: TypeId, size: u64, pattern: Pattern) -> (u64, u64) {
        let is_recursive = item == list || self.inside[&item].contains(&list);
        match pattern {
            _ if size == 0 || !self.shallowest.contains_key(&item) => (0, 0),
            Pattern::Narrow if self.has_size(item) => (1, size - u64::from(is_recursive)),
            Pattern::Square if is_recursive => (size.min(2), size.saturating_sub(1) / 2),
            Pattern::Square if self.has_size(item) => (size.isqrt(), size.isqrt()),
            _ => (size, if is_recursive { 0 } else { size.min(SMALL) }),
        }
    }

    /// Chooses a constructor, and leaves its fields to be made.
    fn constructor(&self, task: Task, pattern: Pattern, rng: &mut Rng, pending: &mut Vec<Task>) -> usize {
        let ((id, size, is_outside), constructors) = (task, &self.types[task.0].constructors);
        let recurs = |field: &TypeId| *field == id || self.inside[field].contains(&id);
        let choose = |rng: &mut Rng, suits: &dyn Fn(&[TypeId]) -> bool| {
            let is_possible = |fields: &[TypeId]| fields.iter().all(|field| self.shallowest.contains_key(field));
            let all = (0..constructors.len())
                .filter(|at| suits(&constructors[*at].fields) && is_possible(&constructors[*at].fields));
            let all: Vec<_> = all.collect();
            if pattern == Pattern::Constant { all.first().copied() } else { rng.choice(all) }
        };
        let chosen = match (self.is_container(id), size) {
            (true, 0) => choose(rng, &|fields| !fields.iter().any(recurs)),
            (true, _) => choose(rng, &|fields| fields.iter().any(recurs)),
            (false, SMALL..) if is_outside && self.has_size(id) => {
                choose(rng, &|fields| fields.iter().any(|field| self.has_size(*field)))
            }
            (false, _) => choose(rng, &|_| true),
        };
        let index = chosen.unwrap_or(self.shallowest[&id]);
        let fields = &constructors[index].fields;
        let (mut left, mut branches) = (size.saturating_sub(1), fields.iter().filter(|it| recurs(it)).count() as u64);
        for field in fields.iter().rev() {
            if !self.is_container(id) {
                pending.push((*field, size, is_outside));
            } else if recurs(field) {
                let share = match pattern {
                    _ if branches == 1 => left,
                    Pattern::Sorted | Pattern::Narrow => left,
                    Pattern::Reversed => 0,
                    Pattern::Constant | Pattern::Square => left / branches,
                    Pattern::Random => rng.u64(0..=left),
                };
                (left, branches) = (left - share, branches - 1);
                pending.push((*field, share, false));
            } else {
                pending.push((*field, SMALL, false));
            }
        }
        index
    }
}
