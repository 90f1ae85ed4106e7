//! From the patterns of a `match` to a decision tree, which also shows a missing case and the dead arms.
//!
//! A *slot* holds a part of the subject, and slot 0 the whole. Each arm is a row of tests that its slots must still
//! pass. The tree switches on the first slot that the first row tests, so on no path is a slot tested twice.

use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::diagnostic::Fallible;
use crate::limits::{Effort, Limit, deep};
use crate::names::{ItemId, LocalId, Pattern, PatternKind, Resolved};
use crate::{Diagnostic, Span};

pub type Slot = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Constructor(ItemId, u32),
    Tuple(usize),
    Integer(i64),
    Text(Rc<[u8]>),
}

pub enum Tree {
    Arm {
        index: usize,
        bindings: Vec<(LocalId, Slot)>,
    },
    /// The cases are in the order in which the arms name them.
    Switch {
        slot: Slot,
        cases: Vec<Case>,
        otherwise: Option<Box<Tree>>,
    },
}

pub struct Case {
    pub head: Head,
    pub fields: Range<Slot>,
    pub then: Tree,
}

pub struct Decision {
    pub tree: Tree,
    /// How many leaves each arm has.
    pub uses: Vec<usize>,
    /// A variable that some arm binds to each slot.
    pub names: FxHashMap<Slot, LocalId>,
}

pub struct Cases<'a> {
    pub program: &'a Resolved,
    /// Whether the text at this place is matched as a list of bytes.
    pub is_list: &'a dyn Fn(Span) -> bool,
    /// Whether a value that was taken apart must be built again for a variable to hold it. Then each constructor of it
    /// needs a case of its own.
    pub rebuilds: bool,
}

/// A pattern that is no variable, or what is left of a text that is matched as a list.
#[derive(Clone, Copy)]
enum Test<'a> {
    Pattern(&'a Pattern),
    Bytes(&'a [u8], Span),
    Byte(u8, Span),
}

#[derive(Clone)]
struct Row<'a> {
    arm: usize,
    /// The next is last.
    tests: Vec<(Slot, Test<'a>)>,
    bindings: Vec<(LocalId, Slot)>,
}

impl<'a> Row<'a> {
    fn require(&mut self, slot: Slot, test: Test<'a>) {
        match test {
            Test::Pattern(Pattern { kind: PatternKind::Any(local), .. }) => {
                self.bindings.extend(local.map(|local| (local, slot)));
            }
            Test::Pattern(Pattern { kind: PatternKind::Error(_), .. }) => {}
            _ => self.tests.push((slot, test)),
        }
    }
}

/// What a path has found a slot to hold.
enum Found {
    Head(Head, Range<Slot>),
    /// A value that no case has, as it is written.
    Other(String),
}

struct Builder<'a> {
    cases: &'a Cases<'a>,
    slots: Slot,
    path: FxHashMap<Slot, Found>,
    uses: Vec<usize>,
    names: FxHashMap<Slot, LocalId>,
    span: Span,
    is_match: bool,
}

impl Cases<'_> {
    /// `span` is that of the `match`. If there is none, the one pattern is a parameter's or a `let`'s.
    pub fn decide(&self, arms: &[&Pattern], span: Option<Span>, warnings: &mut Vec<Diagnostic>) -> Fallible<Decision> {
        let mut rows: Vec<_> =
            (0..arms.len()).map(|arm| Row { arm, tests: Vec::new(), bindings: Vec::new() }).collect();
        rows.iter_mut().for_each(|row| row.require(0, Test::Pattern(arms[row.arm])));
        let (path, names, uses) = (FxHashMap::default(), FxHashMap::default(), vec![0; arms.len()]);
        let (is_match, span) = (span.is_some(), span.unwrap_or(arms[0].span));
        let mut builder = Builder { cases: self, slots: 1, path, uses, names, span, is_match };
        let tree = builder.tree(rows).map_err(|error| error.or_at(span, "in these patterns"))?;
        for (pattern, _) in arms.iter().zip(&builder.uses).filter(|(_, uses)| **uses == 0) {
            let warning = Diagnostic::warning("this arm can never be taken").label(pattern.span, "");
            warnings.push(warning.hint("the arms above it cover its cases; remove it, or move it up"));
        }
        Ok(Decision { tree, uses: builder.uses, names: builder.names })
    }

    fn open<'a>(&self, test: Test<'a>) -> (Head, Vec<Test<'a>>, Span) {
        let all = |patterns: &'a [Pattern]| patterns.iter().map(Test::Pattern).collect();
        match test {
            Test::Byte(byte, span) => (Head::Integer(byte.into()), Vec::new(), span),
            Test::Bytes([], span) => (Head::Constructor(ItemId::LIST, 0), Vec::new(), span),
            Test::Bytes([first, rest @ ..], span) => {
                (Head::Constructor(ItemId::LIST, 1), vec![Test::Byte(*first, span), Test::Bytes(rest, span)], span)
            }
            Test::Pattern(&Pattern { ref kind, span }) => match kind {
                PatternKind::Constructor(data, index, fields) => (Head::Constructor(*data, *index), all(fields), span),
                PatternKind::Tuple(components) => (Head::Tuple(components.len()), all(components), span),
                PatternKind::Integer(value) => (Head::Integer(*value), Vec::new(), span),
                PatternKind::Text(bytes) if (self.is_list)(span) => self.open(Test::Bytes(bytes, span)),
                PatternKind::Text(bytes) => (Head::Text(bytes.clone()), Vec::new(), span),
                PatternKind::Any(_) | PatternKind::Error(_) => unreachable!("a row holds no test for these"),
            },
        }
    }

    fn fields(&self, head: &Head) -> usize {
        match head {
            Head::Constructor(data, index) => self.program.data(*data).constructors[*index as usize].fields.len(),
            Head::Tuple(size) => *size,
            Head::Integer(_) | Head::Text(_) => 0,
        }
    }

    fn type_name(&self, head: &Head) -> String {
        match head {
            Head::Constructor(data, _) => format!("a `{}`", self.program[*data].name.text),
            Head::Tuple(size) => format!("a tuple of {size}"),
            Head::Integer(_) => "an `Int`".into(),
            Head::Text(_) => "a `Text`".into(),
        }
    }
}

impl<'a> Builder<'a> {
    fn tree(&mut self, mut rows: Vec<Row<'a>>) -> Fallible<Tree> {
        let (cases, effort) = (self.cases, &self.cases.program.effort);
        Limit::NESTING.admit(self.path.len() as u64)?;
        effort.spend(Effort::NODE)?;
        let Some(first) = rows.first_mut() else { return Err(self.missing().into()) };
        let Some(&(slot, test)) = first.tests.last() else {
            self.uses[first.arm] += 1;
            first.bindings.iter().for_each(|(local, slot)| _ = self.names.entry(*slot).or_insert(*local));
            return Ok(Tree::Arm { index: first.arm, bindings: std::mem::take(&mut first.bindings) });
        };
        let leading = cases.open(test).0;
        let (mut groups, mut others) = (IndexMap::<Head, (Range<Slot>, Vec<Row>)>::new(), Vec::<Row>::new());
        let weight = |row: &Row| (4 + row.tests.len() + row.bindings.len()) as u64;
        for mut row in rows {
            effort.spend(weight(&row))?;
            let Some(position) = row.tests.iter().rposition(|(own, _)| *own == slot) else {
                effort.spend(weight(&row) * groups.len() as u64)?;
                groups.values_mut().for_each(|(_, rows)| rows.push(row.clone()));
                others.push(row);
                continue;
            };
            let (head, fields, span) = cases.open(row.tests.remove(position).1);
            self.require_alike(&leading, &head, span)?;
            if !groups.contains_key(&head) {
                effort.spend(others.iter().map(weight).sum())?;
                groups.insert(head.clone(), (self.slots_for(&head), others.clone()));
            }
            let (slots, rows) = &mut groups[&head];
            slots.clone().zip(fields).rev().for_each(|(slot, test)| row.require(slot, test));
            rows.push(row);
        }

        let mut left = self.left(&leading, &groups);
        let is_rebuilt = |(_, own): &(LocalId, Slot)| *own == slot || self.path.contains_key(own);
        let needs_cases = cases.rebuilds && others.iter().any(|row| row.bindings.iter().any(is_rebuilt));
        if matches!(leading, Head::Constructor(..)) && (needs_cases || !cases.rebuilds && left.len() == 1) {
            for head in left.drain(..) {
                effort.spend(others.iter().map(weight).sum())?;
                groups.insert(head.clone(), (self.slots_for(&head), others.clone()));
            }
        }
        let mut decided = Vec::new();
        for (head, (fields, rows)) in groups {
            let then = self.under(slot, Found::Head(head.clone(), fields.clone()), rows)?;
            decided.push(Case { head, fields, then });
        }
        let otherwise = match left.first() {
            Some(head @ Head::Constructor(..)) => Some(Found::Head(head.clone(), self.slots_for(head))),
            Some(Head::Integer(value)) => Some(Found::Other(value.to_string())),
            Some(Head::Text(bytes)) => Some(Found::Other(format!("\"{}\"", bytes.escape_ascii()))),
            _ => None,
        };
        let otherwise = otherwise.map(|found| self.under(slot, found, others)).transpose()?;
        Ok(Tree::Switch { slot, cases: decided, otherwise: otherwise.map(Box::new) })
    }

    fn under(&mut self, slot: Slot, found: Found, rows: Vec<Row<'a>>) -> Fallible<Tree> {
        self.path.insert(slot, found);
        let tree = deep(|| self.tree(rows));
        self.path.remove(&slot);
        tree
    }

    fn slots_for(&mut self, head: &Head) -> Range<Slot> {
        let start = self.slots;
        self.slots += self.cases.fields(head) as Slot;
        self.cases.program.effort.add((self.slots - start).into());
        start..self.slots
    }

    /// The constructors that have no case, or one number or text that has none.
    fn left<T>(&self, leading: &Head, taken: &IndexMap<Head, T>) -> Vec<Head> {
        let is_free = |head: &Head| !taken.contains_key(head);
        match leading {
            Head::Constructor(data, _) => {
                let count = self.cases.program.data(*data).constructors.len() as u32;
                self.cases.program.effort.add(count.into());
                (0..count).map(|index| Head::Constructor(*data, index)).filter(is_free).collect()
            }
            Head::Tuple(_) => Vec::new(),
            Head::Integer(_) => (0..).map(Head::Integer).find(is_free).into_iter().collect(),
            Head::Text(_) => (0..).map(|size| Head::Text(vec![b'a'; size].into())).find(is_free).into_iter().collect(),
        }
    }

    fn require_alike(&self, leading: &Head, head: &Head, span: Span) -> Fallible<()> {
        let alike = match (leading, head) {
            (Head::Constructor(one, _), Head::Constructor(other, _)) => one == other,
            (Head::Integer(_), Head::Integer(_)) | (Head::Text(_), Head::Text(_)) => true,
            _ => matches!(leading, Head::Tuple(_)) && leading == head,
        };
        if alike {
            return Ok(());
        }
        let (own, other) = (self.cases.type_name(head), self.cases.type_name(leading));
        let error = Diagnostic::new(format!("this pattern matches {own}, but the arms above match {other}"));
        Err(error.label(span, "").hint("all the arms of a `match` take one type apart").into())
    }

    fn missing(&self) -> Diagnostic {
        let value = self.show(0, false);
        let (message, hint) = match self.is_match {
            true => (
                format!("this `match` has no arm for `{value}`"),
                format!("add `| {value} -> …`, or `| _ -> …` for all that are left"),
            ),
            false => (format!("this pattern does not fit `{value}`"), "use `match`, with an arm for each case".into()),
        };
        Diagnostic::new(message).label(self.span, "").hint(hint)
    }

    /// A value that takes this path. With `is_field`, it gets parentheses unless it is an atom.
    fn show(&self, slot: Slot, is_field: bool) -> String {
        let (head, fields) = match self.path.get(&slot) {
            None => return "_".into(),
            Some(Found::Other(value)) => return value.clone(),
            Some(Found::Head(head, fields)) => (head, fields.clone()),
        };
        let all = |slots: &mut dyn Iterator<Item = Slot>, is_field| -> Vec<_> {
            slots.map(|slot| deep(|| self.show(slot, is_field))).collect()
        };
        let applied = match head {
            Head::Integer(value) => return value.to_string(),
            Head::Text(bytes) => return format!("\"{}\"", bytes.escape_ascii()),
            Head::Tuple(_) => return format!("({})", all(&mut fields.into_iter(), false).join(", ")),
            Head::Constructor(ItemId::LIST, _) => {
                let (mut items, mut rest) = (Vec::new(), slot);
                while let Some(Found::Head(Head::Constructor(_, 1), cell)) = self.path.get(&rest) {
                    items.push(cell.start);
                    rest = cell.start + 1;
                }
                if self.path.contains_key(&rest) {
                    return format!("[{}]", all(&mut items.into_iter(), false).join(", "));
                }
                all(&mut items.into_iter().chain([rest]), true).join(" :: ")
            }
            Head::Constructor(data, index) => {
                let name = &self.cases.program.data(*data).constructors[*index as usize].name.text;
                if fields.is_empty() {
                    return name.to_string();
                }
                format!("{name} {}", all(&mut fields.into_iter(), true).join(" "))
            }
        };
        if is_field { format!("({applied})") } else { applied }
    }
}
