//! `if` and `match`.
//!
//! A proof learns from the tests on a path, so a condition becomes tests directly, even if that writes an arm twice.
//! Past a budget, a condition is computed as a `Bool` first, and an arm of a `match` becomes a function.

use rustc_hash::FxHashMap;
use strc_kernel::Operator;

use super::closures::{Code, Value};
use super::emit::{Leaves, Sides, Specialiser};
use super::types::Mono;
use crate::Span;
use crate::cases::{Case, Decision, Head, Slot, Tree};
use crate::diagnostic::Fallible;
use crate::limits::deep;
use crate::ml::Head as TypeHead;
use crate::names::{self, BuiltIn, ItemId, PatternKind, Term, TermId};

/// How many terms a condition or an arm may add by being written more than once.
const REPEATED: usize = 120;

type Arms<'s, S> = &'s mut dyn FnMut(&mut S, usize) -> Fallible<()>;

/// The state of one decision tree.
struct Slots<'d> {
    decision: &'d Decision,
    values: FxHashMap<Slot, Value>,
    /// The components of a subject that is written as a tuple. It is built only for an arm that names it.
    tuple: Option<(Vec<Value>, Mono)>,
    span: Span,
}

/// A condition, as far as it is made of others.
enum Condition {
    Constant(bool),
    Not(TermId),
    If(TermId, [TermId; 2]),
    Other,
}

impl Specialiser<'_> {
    pub fn conditional(&mut self, test: TermId, arms: [TermId; 2], leaves: &mut Leaves) -> Fallible<()> {
        let sizes = arms.map(|arm| self.names.size(arm));
        let then = &mut |this: &mut Self, holds| this.tail(arms[usize::from(holds)], leaves);
        let (size, spread) = (self.names.size(test) + sizes[0] + sizes[1], self.spread(test, sizes));
        match self.may_repeat(spread.saturating_sub(size)) {
            true => self.repeating(spread.div_ceil(size), |this| this.test(test, then)),
            false => self.value(test).and_then(|value| self.truth(&value, then)),
        }
    }

    /// Whether so many more terms may be written, in a place that is itself written several times.
    fn may_repeat(&self, terms: usize) -> bool {
        terms.saturating_mul(self.body.repeats + 1) <= REPEATED
    }

    fn repeating(&mut self, times: usize, write: impl FnOnce(&mut Self) -> Fallible<()>) -> Fallible<()> {
        let outer = self.body.repeats;
        self.body.repeats = (outer + 1).saturating_mul(times.max(1)).min(REPEATED) - 1;
        write(self).map(|()| self.body.repeats = outer)
    }

    /// Whether a term is a comparison, or a small condition under `not`.
    pub fn is_test(&self, term: TermId) -> bool {
        let is_small = || self.may_repeat(self.spread(term, [1, 1]).saturating_sub(self.names.size(term)));
        self.as_comparison(term).is_some() || matches!(self.condition(term), Condition::Not(_)) && is_small()
    }

    fn condition(&self, term: TermId) -> Condition {
        match &self.names[term].term {
            Term::Global(names::Value::Constructor(ItemId::BOOLEAN, index)) => Condition::Constant(*index == 1),
            Term::If { test, yes, no, .. } => Condition::If(*test, [*no, *yes]),
            Term::Apply { head, arguments, .. } if arguments.len() == 1 && self.negates(*head) => {
                Condition::Not(arguments[0])
            }
            _ => Condition::Other,
        }
    }

    /// Whether it names a function of the form `\b. if b then False else True`.
    fn negates(&self, head: TermId) -> bool {
        let names = self.names;
        let Term::Global(names::Value::Function(function)) = names[head].term else { return false };
        let Term::Lambda { parameter, body, .. } = &names[names[function].body].term else { return false };
        let Term::If { test, yes, no, .. } = names[*body].term else { return false };
        let is_constant = |term: TermId, index| matches!(names[term].term, Term::Global(it) if it == names::Value::Constructor(ItemId::BOOLEAN, index));
        matches!((&parameter.pattern.kind, &names[test].term), (PatternKind::Any(Some(own)), Term::Local(used)) if own == used)
            && is_constant(yes, 0)
            && is_constant(no, 1)
    }

    /// How many terms [`Self::test`] would write, given those of its two sides.
    fn spread(&self, term: TermId, [no, yes]: [usize; 2]) -> usize {
        self.names.effort.add(1);
        deep(|| match self.condition(term) {
            Condition::Constant(holds) => [no, yes][usize::from(holds)],
            Condition::Not(inner) => self.spread(inner, [yes, no]),
            Condition::If(test, arms) => self.spread(test, arms.map(|arm| self.spread(arm, [no, yes]))),
            Condition::Other => self.names.size(term).saturating_add(no).saturating_add(yes),
        })
    }

    pub fn test(&mut self, term: TermId, then: Sides<Self>) -> Fallible<()> {
        deep(|| match (self.condition(term), self.as_comparison(term)) {
            (Condition::Constant(holds), _) => then(self, holds),
            (Condition::Not(inner), _) => self.test(inner, &mut |this, holds| deep(|| then(this, !holds))),
            (Condition::If(test, arms), _) => {
                self.test(test, &mut |this, holds| this.test(arms[usize::from(holds)], then))
            }
            (Condition::Other, Some((operator, left, right))) => match (operator, self.as_leaf(right)) {
                // Against a constructor with no fields, `==` is a `match`.
                (Operator::Equal | Operator::NotEqual, Some(constructor)) => {
                    let blocks = self.value(left).map(|left| self.fork_on(&left, constructor).0)?;
                    self.sides(blocks, &mut |this, holds| then(this, holds == (operator == Operator::Equal)))
                }
                _ => {
                    let operands = self.values(&[left, right])?;
                    self.compare(operator, &operands, self.names[term].span, then)
                }
            },
            (Condition::Other, None) => self.value(term).and_then(|value| self.truth(&value, then)),
        })
    }

    pub fn truth(&mut self, value: &Value, then: Sides<Self>) -> Fallible<()> {
        let (blocks, _) = self.fork_on(value, 1);
        self.sides(blocks, then)
    }

    fn as_comparison(&self, term: TermId) -> Option<(Operator, TermId, TermId)> {
        let Term::Apply { head, arguments, piped: false } = &self.names[term].term else { return None };
        match (self.as_built_in(*head), &arguments[..]) {
            (Some(BuiltIn::Operator(operator)), [left, right]) if operator.is_comparison() => {
                Some((operator, *left, *right))
            }
            _ => None,
        }
    }

    /// The constructor with no fields that a term is, if its type has others.
    fn as_leaf(&mut self, term: TermId) -> Option<u32> {
        let constructor = match &self.names[term].term {
            Term::Global(names::Value::Constructor(_, index)) => *index,
            Term::List(items) if items.is_empty() => 0,
            _ => return None,
        };
        let ty = self.type_of(term);
        (matches!(self.types.head(ty), TypeHead::Data(_)) && self.types.constructors(ty).len() > 1)
            .then_some(constructor)
    }

    /// Binds the variables in the pattern of a λ.
    pub fn destructure(&mut self, lambda: TermId, value: Value) -> Fallible<()> {
        let (decision, span) = (&self.typing.decisions[&lambda], self.names[lambda].span);
        let mut slots = Slots { decision, values: [(0, value)].into_iter().collect(), tuple: None, span };
        self.tree(&decision.tree, &mut slots, &mut |_, _| Ok(()))
    }

    /// A `match` or a `let`.
    pub fn case_analysis(
        &mut self,
        term: TermId,
        subject: TermId,
        arms: &[TermId],
        leaves: &mut Leaves,
    ) -> Fallible<()> {
        let (decision, span) = (&self.typing.decisions[&term], self.names[subject].span);
        let mut slots = Slots { decision, values: FxHashMap::default(), tuple: None, span };
        match (&self.names[subject].term, &decision.tree) {
            (Term::Tuple(parts), Tree::Switch { .. }) => {
                slots.tuple = Some((self.values(parts)?, self.type_of(subject)))
            }
            _ => _ = slots.values.insert(0, self.value(subject)?),
        }
        self.tree(&decision.tree, &mut slots, &mut |this, index| {
            let (body, size) = (arms[index], this.names.size(arms[index]));
            if size <= 4 || this.may_repeat((decision.uses[index] - 1) * size) {
                return this.repeating(decision.uses[index], |this| this.tail(body, leaves));
            }
            let (ty, span) = (this.type_of(term), this.names[body].span);
            let closure = this.capture(Code::Thunk(body), this.body.frames, ty, span);
            this.enter(closure, span).map(|value| this.leaf(value, leaves))
        })
    }

    fn tree(&mut self, tree: &Tree, slots: &mut Slots, then: Arms<Self>) -> Fallible<()> {
        self.names.effort.spend(1)?;
        deep(|| match tree {
            Tree::Arm { index, bindings } => {
                for (local, slot) in bindings {
                    let value = match &slots.tuple {
                        Some((components, ty)) if *slot == 0 => self.construct(0, components, *ty, slots.span),
                        _ => slots.values[slot].clone(),
                    };
                    self.bind(*local, value);
                }
                then(self, *index)
            }
            Tree::Switch { slot, cases, otherwise } => match (&cases[..], otherwise, &cases[0].head) {
                (_, Some(otherwise), Head::Integer(_) | Head::Text(_)) => {
                    self.literals(*slot, cases, otherwise, slots, then)
                }
                ([only], None, _) => {
                    let fields = match &slots.tuple {
                        Some((components, _)) if *slot == 0 => components.clone(),
                        _ => self.open(&slots.values[slot]),
                    };
                    self.case(only, fields, slots, then)
                }
                _ => {
                    let index = |case: &Case| if let Head::Constructor(_, index) = case.head { index } else { 0 };
                    let (blocks, others) =
                        self.split(&slots.values[slot], &cases.iter().map(index).collect::<Vec<_>>());
                    for (case, (block, fields)) in cases.iter().zip(blocks) {
                        self.branch(block, |this| this.case(case, fields, slots, then))?;
                    }
                    let mut others = others.zip(otherwise.as_ref()).into_iter();
                    others.try_for_each(|(block, tree)| self.branch(block, |this| this.tree(tree, slots, then)))
                }
            },
        })
    }

    fn case(&mut self, case: &Case, fields: Vec<Value>, slots: &mut Slots, then: Arms<Self>) -> Fallible<()> {
        for (slot, field) in case.fields.clone().zip(fields) {
            slots.decision.names.get(&slot).inspect(|local| self.name(&field, &self.names[**local].text));
            slots.values.insert(slot, field);
        }
        self.tree(&case.then, slots, then)
    }

    fn literals(
        &mut self,
        slot: Slot,
        cases: &[Case],
        otherwise: &Tree,
        slots: &mut Slots,
        then: Arms<Self>,
    ) -> Fallible<()> {
        let [case, others @ ..] = cases else { return self.tree(otherwise, slots, then) };
        let literal = match &case.head {
            Head::Text(bytes) => self.text(bytes, slots.span),
            Head::Integer(value) => Value::integer(*value),
            _ => unreachable!("the patterns of a slot have one type"),
        };
        self.compare(Operator::Equal, &[slots.values[&slot].clone(), literal], slots.span, &mut |this, holds| {
            match holds {
                true => this.tree(&case.then, slots, then),
                false => this.literals(slot, others, otherwise, slots, then),
            }
        })
    }
}
