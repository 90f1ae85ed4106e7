//! The types of patterns and of fields.

use super::items::Checker;
use super::show::Printer;
use super::store::{Head, Node, Ty};
use crate::Kind;
use crate::cases::Cases;
use crate::diagnostic::Fallible;
use crate::limits::deep;
use crate::names::{self, ItemId, Pattern, PatternKind, Term, TermId};
use crate::syntax::tree::Name;

/// A field of a record whose type is not known yet.
#[derive(Clone, Copy)]
pub(super) struct PendingField<'a> {
    record: Ty,
    field: Ty,
    label: &'a Name,
    candidates: &'a [ItemId],
    item: ItemId,
}

impl<'a> Checker<'a> {
    /// The patterns of a `match`, a `let` or a λ, and their cases.
    pub(super) fn patterns(&mut self, id: TermId, patterns: &[&Pattern], subject: Ty) -> Fallible<()> {
        let mut is_sound = true;
        patterns.iter().try_for_each(|pattern| self.pattern(pattern, subject, &mut is_sound))?;
        if !is_sound || self.findings().error.is_some() {
            return Ok(());
        }
        let cases = Cases { program: self.names, is_list: &|span| self.byte_lists.contains(&span), rebuilds: false };
        let span = matches!(self.names[id].term, Term::Match(..)).then_some(self.names[id].span);
        match cases.decide(patterns, span, &mut self.typing.warnings) {
            Ok(decision) => _ = self.typing.decisions.insert(id, decision),
            Err(limit) if limit.kind == Kind::Limit => return Err(limit),
            Err(error) => self.report(*error),
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &Pattern, subject: Ty, is_sound: &mut bool) -> Fallible<()> {
        let store = &mut self.typing.store;
        let (ty, parts, types) = match &pattern.kind {
            PatternKind::Any(local) => {
                local.inspect(|local| self.typing.locals[local.index()] = subject);
                return Ok(());
            }
            PatternKind::Error(parts) => {
                *is_sound = false;
                (Ty::ERROR, &parts[..], vec![Ty::ERROR; parts.len()])
            }
            PatternKind::Integer(_) => (Ty::INTEGER, &[][..], Vec::new()),
            PatternKind::Text(_) if store.head(subject) == Some(Head::Data(ItemId::LIST)) => {
                self.byte_lists.insert(pattern.span);
                (store.apply(Head::Data(ItemId::LIST), [Ty::INTEGER]), &[][..], Vec::new())
            }
            PatternKind::Text(_) => (Ty::TEXT, &[][..], Vec::new()),
            PatternKind::Tuple(parts) => {
                let types: Vec<_> = parts.iter().map(|_| store.unknown()).collect();
                (store.apply(Head::Tuple, &types[..]), &parts[..], types)
            }
            PatternKind::Constructor(data, index, parts) => {
                let (ty, types) = self.constructor(*data, *index);
                (ty, &parts[..], types)
            }
        };
        *is_sound &= !matches!(self.typing.store.view(subject), Node::Error);
        self.equate(ty, subject).or_else(|mismatch| self.misfit(mismatch, ty, subject, pattern.span))?;
        parts.iter().zip(types).try_for_each(|(part, ty)| deep(|| self.pattern(part, ty, is_sound)))
    }

    /// The type of a field. If several records have it, and `record` does not say which, that waits.
    pub(super) fn field(&mut self, record: Ty, label: &'a Name, candidates: &'a [ItemId]) -> Fallible<Ty> {
        let pending = PendingField { record, field: self.typing.store.unknown(), label, candidates, item: self.item };
        match self.typing.store.is_unknown(record) && candidates.len() != 1 {
            true => self.pending.push(pending),
            false => self.settle(pending)?,
        }
        Ok(pending.field)
    }

    /// Settles the fields that wait, from this one on: first those whose records have come to be known.
    pub(super) fn settle_fields(&mut self, from: usize) -> Fallible<()> {
        let (mut waiting, item) = (self.pending.split_off(from), self.item);
        while !waiting.is_empty() {
            self.typing.store.effort.spend(waiting.len() as u64)?;
            let known = waiting.iter().position(|pending| !self.typing.store.is_unknown(pending.record));
            let next = waiting.remove(known.unwrap_or(0));
            self.item = next.item;
            self.settle(next)?;
        }
        self.item = item;
        Ok(())
    }

    fn settle(&mut self, PendingField { record, field, label, candidates, .. }: PendingField) -> Fallible<()> {
        let owner = match self.typing.store.view(record) {
            Node::Error => return self.unify(Ty::ERROR, field, label.span),
            Node::Unknown { .. } => candidates.last().copied(),
            Node::Apply(Head::Data(item), _) => Some(*item),
            _ => None,
        };
        let Some((owner, positions)) = owner.and_then(|it| Some((it, self.names.field_positions(it, &label.text)?)))
        else {
            let constructors = owner.iter().flat_map(|owner| &self.names.data(*owner).constructors);
            let declared: Vec<_> = constructors.flat_map(|constructor| constructor.labels.clone()).collect();
            self.report(match self.typing.store.is_unknown(record) {
                true => names::no_owner(label),
                false => names::no_field(&Printer::new(self.names, &self.typing.store).show(record), label, &declared),
            });
            return self.unify(Ty::ERROR, field, label.span);
        };
        let declared = self.names.data(owner).constructors[0].labels[positions[0]].span;
        self.typing.fields.push((label.span, declared, field));
        for (position, index) in positions.into_iter().zip(0..) {
            let (ty, fields) = self.constructor(owner, index);
            self.unify(record, ty, label.span)?;
            self.unify(fields[position], field, label.span)?;
        }
        Ok(())
    }
}
