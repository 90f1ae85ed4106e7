//! The names of fields.

use rustc_hash::FxHashSet;

use super::terms::Resolver;
use super::{ItemId, Term, TermId, closest};
use crate::Diagnostic;
use crate::diagnostic::Fallible;
use crate::syntax::tree::{self, Name};

type Fields = [(Name, Option<tree::Term>)];

impl Resolver<'_> {
    pub(super) fn field(&mut self, record: TermId, label: &Name) -> Fallible<TermId> {
        let (candidates, span) = (self.candidates(&[label]), self.program[record].span.to(label.span));
        self.add(Term::Field { record, label: label.clone(), candidates }, span)
    }

    pub(super) fn update(&mut self, record: &tree::Term, written: &Fields) -> Fallible<Term> {
        let (record, fields) = (self.term(record)?, self.field_values(written)?);
        let labels: Vec<_> = written.iter().map(|(label, _)| label).collect();
        self.require_once(&labels);
        Ok(Term::Update { record, fields, candidates: self.candidates(&labels) })
    }

    pub(super) fn record(&mut self, name: &Name, written: &Fields) -> Fallible<Term> {
        let (values, labels) = (self.field_values(written)?, written.iter().map(|it| &it.0).collect::<Vec<_>>());
        let Some((data, constructor)) = self.constructor(name) else { return Ok(Term::Error) };
        let Some(positions) = self.positions(name, data, constructor, &labels) else { return Ok(Term::Error) };
        let declared = &self.program.data(data).constructors[constructor as usize].labels;
        if positions.len() < declared.len() {
            let given: FxHashSet<_> = positions.iter().collect();
            let missing = declared.iter().enumerate().filter(|(position, _)| !given.contains(position));
            let missing: Vec<_> = missing.take(8).map(|(_, label)| format!("`{}`", label.text)).collect();
            let error = Diagnostic::new(format!("this `{}` lacks {}", name.text, missing.join(", ")));
            let hint = "give every field, or start from another record: `{ other with field = … }`";
            self.report(error.label(name.span, "").hint(hint));
            return Ok(Term::Error);
        }
        Ok(Term::Record {
            data,
            constructor,
            fields: positions.into_iter().zip(values.iter().map(|it| it.1)).collect(),
        })
    }

    fn field_values(&mut self, written: &Fields) -> Fallible<Vec<(Name, TermId)>> {
        let value = |(label, value): &(Name, Option<tree::Term>)| match value {
            Some(value) => Ok((label.clone(), self.term(value)?)),
            None => Ok((label.clone(), self.name(label)?)),
        };
        written.iter().map(value).collect()
    }

    /// The types in scope that have all these fields. Which of them it is, only inference can say.
    fn candidates(&mut self, labels: &[&Name]) -> Vec<ItemId> {
        let owners = |label: &Name| self.scope.fields.get(&label.text).map_or(&[][..], Vec::as_slice);
        let has_all = |owner: &&ItemId| labels[1..].iter().all(|label| owners(label).contains(owner));
        let candidates: Vec<_> = owners(labels[0]).iter().filter(has_all).copied().collect();
        self.program.effort.add((owners(labels[0]).len() * labels.len()) as u64);
        candidates.iter().for_each(|candidate| self.depend_on(*candidate));
        candidates
    }

    fn require_once(&mut self, labels: &[&Name]) -> bool {
        let mut seen = FxHashSet::default();
        let Some(label) = labels.iter().find(|label| !seen.insert(&label.text)) else { return true };
        let error = Diagnostic::new(format!("the field `{}` is given twice", label.text)).label(label.span, "");
        self.report(error.hint("remove one of the two"));
        false
    }

    /// Where each of these fields stands in a constructor, which the source calls `name`.
    pub(super) fn positions(&mut self, name: &Name, data: ItemId, index: u32, labels: &[&Name]) -> Option<Vec<usize>> {
        let declared = self.program.data(data).constructors[index as usize].labels.clone();
        self.program.effort.add((declared.len() * labels.len()) as u64);
        let mut positions = Vec::new();
        for label in labels {
            let Some(position) = declared.iter().position(|own| own.text == label.text) else {
                self.report(no_field(&name.text, label, &declared));
                return None;
            };
            self.program.references.push((label.span, declared[position].span));
            positions.push(position);
        }
        self.require_once(labels).then_some(positions)
    }
}

/// The error for a field that `owner` lacks.
pub fn no_field(owner: &str, label: &Name, declared: &[Name]) -> Diagnostic {
    let hint = match closest(&label.text, declared.iter().map(|own| &own.text)) {
        Some(other) if *other == label.text => "only some of its constructors have it, so `match` on it".into(),
        Some(other) => format!("did you mean `{other}`?"),
        None if declared.is_empty() => "it is no record; take it apart with a pattern".into(),
        None => format!("it has {}", declared.iter().take(12).map(|it| &*it.text).collect::<Vec<_>>().join(", ")),
    };
    Diagnostic::new(format!("`{owner}` has no field `{}`", label.text)).label(label.span, "").hint(hint)
}

/// The error for a field of a value whose type is not known.
pub fn no_owner(label: &Name) -> Diagnostic {
    let error = Diagnostic::new(format!("no record in scope has the field `{}` in all its constructors", label.text));
    error.label(label.span, "").hint("declare one, as in `data Pod = Pod { name : Text }`, or import it")
}
