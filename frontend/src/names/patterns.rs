//! The names in patterns.
//!
//! A name with a capital letter may be a variable. So in a *plain* pattern, which is made of names and tuples under at
//! most one constructor, it is a constructor only if one of that name stands above it. Elsewhere any will do.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::terms::{Bound, Resolver};
use super::{ItemId, LocalId, Pattern, PatternKind, TermId, Value};
use crate::diagnostic::Fallible;
use crate::limits::{Limit, deep};
use crate::syntax::tree::{self, Name, PatternKind as Written};
use crate::{Diagnostic, Span, counted};

/// The state of one pattern.
#[derive(Default)]
struct Binding {
    names: FxHashSet<Rc<str>>,
    is_in_arm: bool,
    /// Whether later constructors count.
    sees_all: bool,
    depth: u64,
}

fn is_plain(pattern: &tree::Pattern) -> bool {
    match &pattern.kind {
        Written::Wildcard | Written::Name(_) => true,
        Written::Tuple(components) => components.iter().all(|component| deep(|| is_plain(component))),
        _ => false,
    }
}

impl Resolver<'_> {
    /// The pattern of a parameter or a `let`. Its variables are in scope from now on.
    pub(super) fn binder(&mut self, pattern: &tree::Pattern) -> Fallible<Pattern> {
        self.pattern(pattern, &mut Binding { sees_all: !is_plain(pattern), ..Binding::default() })
    }

    pub(super) fn arms(&mut self, arms: &[tree::Arm]) -> Fallible<Vec<(Pattern, TermId)>> {
        let mut heads = FxHashSet::default();
        let sees_all = !arms.iter().all(|arm| match &arm.pattern.kind {
            Written::Constructor(name, fields) => {
                matches!(self.scope.values.find(name, self.above), Ok(Some(found)) if found.is_earlier)
                    && heads.insert(&name.text)
                    && fields.iter().all(is_plain)
            }
            Written::Wildcard => true,
            _ => arms.len() == 1 && is_plain(&arm.pattern),
        });
        let arm = |arm: &tree::Arm| {
            let mut binding = Binding { is_in_arm: true, sees_all, ..Binding::default() };
            self.scoped(|this| Ok((this.pattern(&arm.pattern, &mut binding)?, this.term(&arm.body)?)))
        };
        arms.iter().map(arm).collect()
    }

    pub(super) fn is_constructor(&self, name: &Name, sees_all: bool) -> bool {
        let found = name.text.starts_with(char::is_uppercase).then(|| self.scope.values.find(name, self.above));
        matches!(found, Some(Ok(Some(it))) if matches!(it.meaning, Value::Constructor(..)) && (sees_all || it.is_earlier))
    }

    /// If the name is no constructor, that has been reported.
    pub(super) fn constructor(&mut self, name: &Name) -> Option<(ItemId, u32)> {
        if let Value::Constructor(data, index) = self.global(name)? {
            return Some((data, index));
        }
        let error = Diagnostic::new(format!("`{}` is not a constructor", name.text)).label(name.span, "");
        self.report(error.hint("only a constructor takes fields; a function cannot stand in a pattern"));
        None
    }

    fn patterns(&mut self, patterns: &[tree::Pattern], binding: &mut Binding) -> Fallible<Vec<Pattern>> {
        patterns.iter().map(|pattern| deep(|| self.pattern(pattern, binding))).collect()
    }

    fn pattern(&mut self, pattern: &tree::Pattern, binding: &mut Binding) -> Fallible<Pattern> {
        let span = pattern.span;
        let kind = match &pattern.kind {
            Written::Wildcard => PatternKind::Any(None),
            Written::Integer(value) => PatternKind::Integer(*value),
            Written::Text(bytes) => PatternKind::Text(bytes.clone()),
            Written::Tuple(components) => PatternKind::Tuple(self.patterns(components, binding)?),
            Written::List(items) => return self.list(items, None, span, binding),
            Written::Cons(items, rest) => return self.list(items, Some(rest), span, binding),
            Written::Name(name) if self.is_constructor(name, binding.sees_all) => self.applied(name, Vec::new()),
            Written::Name(name) => self.variable(name, binding),
            Written::Constructor(name, fields) => {
                let is_lower =
                    fields.is_empty() && !name.text.starts_with(char::is_uppercase) && !name.text.contains('.');
                if is_lower && !matches!(self.scope.values.get(&name.text), Some(Value::Constructor(..))) {
                    self.variable(name, binding)
                } else {
                    let fields = self.patterns(fields, binding)?;
                    self.applied(name, fields)
                }
            }
            Written::Record(name, fields) => self.record_pattern(name, fields, binding)?,
        };
        Ok(Pattern { kind, span })
    }

    fn variable(&mut self, name: &Name, binding: &mut Binding) -> PatternKind {
        let text = &name.text;
        if !binding.names.insert(text.clone()) {
            let error = Diagnostic::new(format!("`{text}` is bound twice in one pattern")).label(name.span, "");
            self.report(error.hint("use another name, and compare the two with `==`"));
        } else if binding.is_in_arm && text.starts_with(char::is_uppercase) && !self.is_excused(name) {
            let warning = Diagnostic::warning(format!("`{text}` is no constructor here, so it matches everything"));
            self.report(warning.label(name.span, "").hint("check its spelling, or give the variable a small letter"));
        }
        let local = LocalId(self.program.locals.len() as u32);
        self.program.locals.push(name.clone());
        self.bind(name, Bound::Variable(local));
        PatternKind::Any(Some(local))
    }

    fn applied(&mut self, name: &Name, fields: Vec<Pattern>) -> PatternKind {
        let Some((data, index)) = self.constructor(name) else { return PatternKind::Error(fields) };
        let (wanted, given) = (self.program.data(data).constructors[index as usize].fields.len(), fields.len());
        if wanted == given {
            return PatternKind::Constructor(data, index, fields);
        }
        let message = format!("`{}` has {}, but this pattern names {given}", name.text, counted(wanted, "field"));
        let hint = "write `_` for a field that is not needed, and parentheses around a field that has its own";
        self.report(Diagnostic::new(message).label(name.span, "").hint(hint));
        PatternKind::Error(fields)
    }

    fn list(
        &mut self,
        items: &[tree::Pattern],
        rest: Option<&tree::Pattern>,
        span: Span,
        binding: &mut Binding,
    ) -> Fallible<Pattern> {
        let cell = |index, fields, span| Pattern { kind: PatternKind::Constructor(ItemId::LIST, index, fields), span };
        binding.depth += items.len() as u64;
        Limit::NESTING.admit(binding.depth).map_err(|error| error.or_at(span, "too long"))?;
        let items = self.patterns(items, binding)?;
        let rest = rest.map_or_else(|| Ok(cell(0, Vec::new(), span)), |rest| deep(|| self.pattern(rest, binding)))?;
        Ok(items.into_iter().rfold(rest, |rest, item| cell(1, vec![item, rest], span)))
    }

    fn record_pattern(
        &mut self,
        name: &Name,
        written: &[(Name, Option<tree::Pattern>)],
        binding: &mut Binding,
    ) -> Fallible<PatternKind> {
        let field = |(label, pattern): &(Name, Option<tree::Pattern>)| match pattern {
            Some(pattern) => deep(|| self.pattern(pattern, binding)),
            None => Ok(Pattern { kind: self.variable(label, binding), span: label.span }),
        };
        let given = written.iter().map(field).collect::<Fallible<Vec<_>>>()?;
        let labels: Vec<_> = written.iter().map(|(label, _)| label).collect();
        let Some((data, index)) = self.constructor(name) else { return Ok(PatternKind::Error(given)) };
        let Some(positions) = self.positions(name, data, index, &labels) else { return Ok(PatternKind::Error(given)) };
        let declared = self.program.data(data).constructors[index as usize].fields.iter();
        let mut fields: Vec<_> = declared.map(|_| Pattern { kind: PatternKind::Any(None), span: name.span }).collect();
        positions.into_iter().zip(given).for_each(|(position, pattern)| fields[position] = pattern);
        Ok(PatternKind::Constructor(data, index, fields))
    }
}
