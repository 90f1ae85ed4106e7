//! Lists, texts and numerals as terms.

use super::Desugarer;
use crate::Span;
use crate::diagnostic::Fallible;
use crate::term::{LocalId, Term, TermId};

/// A numeral below this is written out, so it needs one stratum. A greater one needs another for each such digit.
const BASE: i64 = 256;

impl<'a> Desugarer<'a, '_> {
    pub(super) fn literal(&mut self, items: Vec<TermId>, text: bool, span: Span) -> Fallible<Term<'a>> {
        let (data, put, end) = (self.program.prelude.list, self.local("", span), self.local("", span));
        let (mut list, mut sequence) = (self.add(Term::Constructor(data, 0), span)?, self.add(Term::Local(end), span)?);
        for item in items.into_iter().rev() {
            list = self.apply(Term::Constructor(data, 1), vec![item, list], span)?;
            sequence = self.apply(Term::Local(put), vec![item, sequence], span)?;
        }
        for local in [end, put] {
            sequence = self.add(Term::Lambda { local, annotation: None, body: sequence }, span)?;
        }
        Ok(Term::Literal { list, sequence, text })
    }

    pub(super) fn numeral(&mut self, value: i64, span: Span) -> Fallible<TermId> {
        let local = self.local("", span);
        let body = self.power(local, value, span)?;
        self.add(Term::Lambda { local, annotation: None, body }, span)
    }

    /// The function that applies `step` this many times.
    fn power(&mut self, step: LocalId, times: i64, span: Span) -> Fallible<TermId> {
        let local = self.local("", span);
        let mut body = self.add(Term::Local(local), span)?;
        if times >= BASE {
            let (stride, value) = (self.local("", span), self.repeated(step, BASE, span)?);
            let strides = self.power(stride, times / BASE, span)?;
            let strides = self.add(Term::Apply(strides, vec![body]), span)?;
            body = self.add(Term::Let { local: stride, annotation: None, value, body: strides }, span)?;
        }
        self.around(step, times % BASE, local, body, span)
    }

    fn repeated(&mut self, step: LocalId, times: i64, span: Span) -> Fallible<TermId> {
        let local = self.local("", span);
        let body = self.add(Term::Local(local), span)?;
        self.around(step, times, local, body, span)
    }

    /// `\local. step (step (… body))`.
    fn around(&mut self, step: LocalId, times: i64, local: LocalId, body: TermId, span: Span) -> Fallible<TermId> {
        let body = (0..times).try_fold(body, |body, _| self.apply(Term::Local(step), vec![body], span))?;
        self.add(Term::Lambda { local, annotation: None, body }, span)
    }
}
