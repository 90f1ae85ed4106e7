//! The one table of what each primitive does to norms: where it stops, what it gives, and its bulk.

use std::rc::Rc;

use super::facts::{always, computed, equal, exact};
use super::paths::{Event, Node, Walk};
use super::values::Value;
use super::{Formula, Kind, Primitive, Statement, TypeId};
use crate::Fault;

/// How many items of arrays a path remembers: the latest.
const REMEMBERED: usize = 16;

/// The items that are known to stand in arrays, the oldest first. A write makes a new array, so none goes stale.
#[derive(Clone, Default)]
pub(super) struct Items(Vec<Item>);

#[derive(Clone)]
struct Item {
    array: Value,
    index: Rc<Formula>,
    value: Value,
}

impl Items {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    fn at(&self, array: Value, index: &Formula) -> Option<Value> {
        self.0.iter().rfind(|item| item.array == array && *item.index == *index).map(|item| item.value)
    }

    fn remember(&mut self, array: Value, index: Rc<Formula>, value: Value) {
        self.0.push(Item { array, index, value });
        self.0.drain(..self.0.len().saturating_sub(REMEMBERED));
    }

    /// Where the new item stood already, it still does, whether or not that is the place written. So a swap keeps its
    /// totals.
    fn write(&mut self, before: Value, after: Value, index: Rc<Formula>, value: Value) {
        let kept = self.0.iter().filter(|item| (item.array, item.value) == (before, value));
        let indices: Vec<_> = kept.map(|item| item.index.clone()).chain([index]).collect();
        indices.into_iter().for_each(|index| self.remember(after, index, value));
    }
}

impl Walk<'_> {
    /// Fills in the node, and returns the result.
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        statement: &Statement,
        operands: &[Value],
        items: &mut Items,
        node: &mut Node,
    ) -> Result<Value, Fault> {
        use Primitive::*;
        // The value of an `Int`, or the length of a text or an array.
        let first = |index: usize| operands.get(index).and_then(|it| self.values.norms(*it).first()).cloned();
        let [a, b, c] = [0, 1, 2].map(|index| first(index).unwrap_or_default());
        self.effort.spend(a.bulk().saturating_mul(b.bulk()))?;
        let needs = match primitive {
            TextAt | ArrayGet | ArraySet | ArrayExchange => Some(vec![b.clone(), &a - &b - 1]),
            TextSlice => Some(vec![b.clone(), &c - &b, &a - &c]),
            TextFind => Some(vec![c.clone(), &a - &c]),
            ArrayMake => Some(vec![a.clone()]),
            ArrayPop => Some(vec![&a - 1]),
            // A run stops for want of memory before a size passes `LONGEST`, so each size is an `Int`.
            TextAppend | TextJoin | ArrayPush => Some(Vec::new()),
            _ => None,
        };
        node.facts = always(needs.iter().flatten().cloned());
        node.event = match exact(primitive, &a, &b) {
            Some(value) => Some(Event::Stop(vec![&value - i64::MIN, -&value + i64::MAX])),
            None => needs.map(Event::Stop),
        };
        node.bulk = match primitive {
            FloatFromText | TextFromBytes | ArrayMake | ArrayCopy => a.clone(),
            TextAppend => &a + &b,
            TextJoin => &a + &self.values.norms(operands[0])[1],
            _ => 0.into(),
        };

        let ty = self.function.type_of(statement.target);
        let norms = match primitive {
            TextSize | ArraySize | TextFromBytes => vec![a],
            TextSlice => vec![c - b],
            TextAppend => vec![a + b],
            TextJoin => vec![self.values.norms(operands[0])[1].clone()],
            ArrayEmpty => vec![0.into(); self.norms.of(ty).norms.len()],
            ArrayMake => self.repeated(ty, &a, operands[1], node)?,
            ArrayPush => self.with_slot(self.values.norms(operands[0]), ty, operands[1])?,
            ArrayCopy => return Ok(operands[0]),
            ArrayGet | ArraySet | ArrayExchange | ArrayPop => {
                return self.access(primitive, statement, operands, Rc::new(b), items, node);
            }
            _ => return self.scalar(primitive, ty, [a, b, c], node),
        };
        self.values.with_norms(norms)
    }

    /// A primitive whose result has only fresh symbols.
    fn scalar(&mut self, primitive: Primitive, ty: TypeId, of: [Formula; 3], node: &mut Node) -> Result<Value, Fault> {
        let ([a, b, c], result) = (of, self.values.unknown(ty)?);
        let r = self.values.norms(result).first().cloned().unwrap_or_default();
        let facts = match primitive {
            Primitive::TextAt => always([r.clone(), -&r + 255]),
            Primitive::FloatToText => always([-&r + i64::from(Primitive::FLOAT_TEXT)]),
            Primitive::TextEqual | Primitive::TextCompare => {
                node.bulk = self.values.fresh(Kind::Count);
                always([a - &node.bulk, b - &node.bulk])
            }
            Primitive::TextFind => {
                node.bulk = &r - &c;
                always([&r - c, a - r])
            }
            _ => computed(primitive, &a, &b, &r),
        };
        node.facts.extend(facts);
        Ok(result)
    }

    /// The norms of an array of one item many times. Each stays linear, so that an atom of it is.
    fn repeated(&mut self, ty: TypeId, size: &Formula, item: Value, node: &mut Node) -> Result<Vec<Formula>, Fault> {
        let mut totals = Vec::new();
        for each in self.values.added(ty, 0, &[item])? {
            let product = each.times(size, self.effort)?;
            if product.degree() <= 1 {
                totals.push(product);
            } else {
                let total = self.values.fresh(Kind::Count);
                node.facts.extend(always(equal(&total, &product)));
                totals.push(total);
            }
        }
        Ok(totals)
    }

    fn with_slot(&self, norms: &[Formula], ty: TypeId, item: Value) -> Result<Vec<Formula>, Fault> {
        Ok(norms.iter().zip(self.values.added(ty, 0, &[item])?).map(|(others, slot)| others + slot).collect())
    }

    /// Takes an item out of an array, whose other slots hold the rest of each total.
    fn access(
        &mut self,
        primitive: Primitive,
        statement: &Statement,
        operands: &[Value],
        index: Rc<Formula>,
        items: &mut Items,
        node: &mut Node,
    ) -> Result<Value, Fault> {
        let (array, ty) = (operands[0], self.function.type_of(statement.operands[0]));
        let old = match items.at(array, &index).filter(|_| primitive != Primitive::ArrayPop) {
            Some(remembered) => self.values.pay_for(remembered)?,
            None => self.values.unknown(self.core.shape(ty, 0)[0])?,
        };
        let slot = self.values.added(ty, 0, &[old])?;
        let rest: Vec<_> = self.values.norms(array).iter().zip(slot).map(|(whole, slot)| whole - slot).collect();
        node.facts.extend(always(rest.iter().skip(1).cloned()));
        let after = match primitive {
            Primitive::ArrayGet => {
                items.remember(array, index, old);
                return Ok(old);
            }
            Primitive::ArrayPop => self.values.with_norms(rest)?,
            _ => {
                let after = self.values.with_norms(self.with_slot(&rest, ty, operands[2])?)?;
                items.write(array, after, index, operands[2]);
                after
            }
        };
        match primitive {
            Primitive::ArraySet => Ok(after),
            _ => self.values.build(self.function.type_of(statement.target), 0, vec![old, after]),
        }
    }
}
