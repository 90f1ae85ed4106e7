//! Checks an application.
//!
//! A literal and a λ are read by the type that is expected of them, so they go last: after the result, and after the
//! other arguments. That is how `map (\c. c.name) pods` knows the type of `c`.

use super::items::Checker;
use super::store::{Head, ShapeId, Ty};
use crate::diagnostic::Fallible;
use crate::names::{Term, TermId};

impl Checker<'_> {
    pub(super) fn application(
        &mut self,
        id: TermId,
        head: TermId,
        arguments: &[TermId],
        piped: bool,
        expected: Ty,
    ) -> Fallible<()> {
        // What a pipe hands on comes first in the source, so its errors do too.
        let handed = arguments.last().filter(|last| piped && !self.needs_its_type(**last));
        let handed = handed.map(|last| self.infer_alone(*last)).transpose()?.flatten();
        let whole = self.head(head, arguments.len())?;
        let (mut ty, mut pending) = (whole, Vec::new());
        for (given, argument) in arguments.iter().copied().enumerate() {
            if self.typing.store.is_unknown(ty) {
                self.check_pending(&mut pending, false)?;
            }
            if let Some((Head::Church(shape), parts)) = self.typing.store.applied(ty) {
                let result = self.typing.store.unknown();
                ty = self.typing.store.fold(shape, &parts, result);
                self.typing.folds.insert((id, given), (shape, ty));
            }
            let [parameter, result] = self.as_function(ty).unwrap_or_else(|| {
                self.too_many_arguments(head, whole, given, argument);
                [Ty::ERROR; 2]
            });
            match handed.filter(|_| given + 1 == arguments.len()) {
                Some(found) => self.subsume(argument, found, parameter)?,
                None => pending.push((argument, parameter)),
            }
            ty = result;
        }
        let store = &self.typing.store;
        if store.is_unknown(ty) || store.head(expected).is_some_and(|head| store.head(ty) != Some(head)) {
            self.check_pending(&mut pending, false)?;
        }
        self.subsume(id, ty, expected)?;
        self.check_pending(&mut pending, false)?;
        self.check_pending(&mut pending, true)
    }

    /// The type of a term that gains nothing from knowing what is expected of it, if it is such a term.
    fn infer_alone(&mut self, term: TermId) -> Fallible<Option<Ty>> {
        let is_alone = matches!(self.names[term].term, Term::Local(_) | Term::Apply { .. });
        is_alone.then(|| self.infer(term)).transpose()
    }

    /// A list or a text that is applied is a `Seq`, and a number that is given a step and a start is a `Nat`.
    fn head(&mut self, head: TermId, arguments: usize) -> Fallible<Ty> {
        let store = &mut self.typing.store;
        let ty = match self.names[head].term {
            Term::List(_) | Term::Text(_) => {
                let item = store.unknown();
                store.apply(Head::Church(ShapeId::SEQUENCE), [item])
            }
            Term::Integer(0..) if arguments > 1 => store.apply(Head::Church(ShapeId::NATURAL), []),
            _ => store.unknown(),
        };
        self.check(head, ty).map(|()| ty)
    }

    fn needs_its_type(&self, term: TermId) -> bool {
        matches!(self.names[term].term, Term::Lambda { .. } | Term::List(_) | Term::Text(_) | Term::Integer(_))
    }

    fn check_pending(&mut self, pending: &mut Vec<(TermId, Ty)>, all: bool) -> Fallible<()> {
        self.typing.store.effort.spend(pending.len() as u64)?;
        for (argument, parameter) in std::mem::take(pending) {
            match all || !self.needs_its_type(argument) {
                true => self.check(argument, parameter)?,
                false => pending.push((argument, parameter)),
            }
        }
        Ok(())
    }
}
