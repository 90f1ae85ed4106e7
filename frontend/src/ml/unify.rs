//! Makes two types equal.

use rustc_hash::FxHashSet;

use super::items::Checker;
use super::store::{Class, Head, Node, Ty};
use crate::Diagnostic;

pub(super) enum Mismatch {
    Shape,
    Infinite,
    /// This part is outside the class.
    Class(Class, Ty),
    Limit(Box<Diagnostic>),
}

impl From<Box<Diagnostic>> for Mismatch {
    fn from(limit: Box<Diagnostic>) -> Self {
        Self::Limit(limit)
    }
}

impl Checker<'_> {
    pub(super) fn equate(&mut self, found: Ty, expected: Ty) -> Result<(), Mismatch> {
        let (mut pending, mut seen) = (vec![(found, expected)], FxHashSet::default());
        while let Some((found, expected)) = pending.pop() {
            let store = &mut self.typing.store;
            store.effort.spend(1)?;
            let (one, other) = (store.resolve(found), store.resolve(expected));
            match (store.node(one).clone(), store.node(other).clone()) {
                _ if one == other => {}
                // The newer of two unknowns is linked to the older, which keeps the chains short.
                (Node::Unknown { .. }, Node::Unknown { .. }) if one < other => self.solve(other, found)?,
                (Node::Unknown { .. }, _) => self.solve(one, expected)?,
                (_, Node::Unknown { .. }) => self.solve(other, found)?,
                (Node::Error, _) | (_, Node::Error) => {}
                // Definitions that call each other share their type variables.
                (Node::Rigid { owner, class, .. }, Node::Rigid { owner: second, .. }) if owner != second => {
                    store.set(one, Node::Link(other));
                    self.require(other, class)?;
                }
                (Node::Apply(head, left), Node::Apply(own, right)) if head == own && left.len() == right.len() => {
                    if !left.is_empty() && seen.insert((one, other)) {
                        pending.extend(left.iter().copied().zip(right.iter().copied()).rev());
                    }
                }
                _ => return Err(Mismatch::Shape),
            }
        }
        Ok(())
    }

    fn solve(&mut self, unknown: Ty, ty: Ty) -> Result<(), Mismatch> {
        let store = &mut self.typing.store;
        let Node::Unknown { level: outer, class } = *store.node(unknown) else { return Ok(()) };
        // An alias may have arguments that its expansion lacks.
        let ty = if store.nodes_in(&[ty])?.contains(&unknown) { store.resolve(ty) } else { store.follow(ty) };
        for part in store.nodes_in(&[ty])? {
            match *store.node(part) {
                _ if part == unknown => return Err(Mismatch::Infinite),
                Node::Unknown { level, class } if level > outer => {
                    store.set(part, Node::Unknown { level: outer, class })
                }
                _ => {}
            }
        }
        self.require(ty, class)?;
        self.typing.store.set(unknown, Node::Link(ty));
        Ok(())
    }

    fn require(&mut self, ty: Ty, wanted: Class) -> Result<(), Mismatch> {
        if wanted == Class::Any {
            return Ok(());
        }
        for part in self.typing.store.nodes_in(&[ty])? {
            let mut node = self.typing.store.node(part).clone();
            let most = match &mut node {
                Node::Unknown { class, .. } | Node::Rigid { class, .. } => {
                    *class = wanted.max(*class);
                    self.typing.store.set(part, node);
                    continue;
                }
                Node::Apply(Head::Float, _) => Class::Number,
                Node::Apply(Head::Text, _) => Class::Ordered,
                Node::Apply(Head::Arrow | Head::Church(_), _) => Class::Any,
                Node::Apply(Head::Data(item), _) if self.typing.items[item.index()].holds_function => Class::Any,
                Node::Apply(Head::Array | Head::Tuple | Head::Data(_), _) => Class::Equatable,
                _ => continue,
            };
            if most < wanted {
                return Err(Mismatch::Class(wanted, if wanted == Class::Equatable { part } else { ty }));
            }
            self.findings().compares_data = true;
        }
        Ok(())
    }
}
