//! The one table of what each primitive does to norms: where it stops, what it gives, and its bulk.

use std::rc::Rc;

use super::facts::{always, computed, equal, exact};
use super::paths::{Event, Node, State, Value, Walk};
use super::{Formula, Kind, Primitive, Statement, Type, TypeId};
use crate::Fault;

/// How many items of arrays a path remembers: the latest.
const REMEMBERED: usize = 16;

impl Walk<'_> {
    /// Fills in the node, and returns the result.
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        statement: &Statement,
        operands: &[Value],
        state: &mut State,
        node: &mut Node,
    ) -> Result<Value, Fault> {
        use Primitive::*;
        // The value of an `Int`, or the length of a text or an array.
        let first = |index: usize| operands.get(index).and_then(|it| self.values[*it].norms.first()).cloned();
        let [a, b, c] = [0, 1, 2].map(|index| first(index).unwrap_or_default());
        self.effort.spend(a.bulk().saturating_mul(b.bulk()))?;
        let needs = match primitive {
            TextAt | ArrayGet | ArraySet | ArrayExchange => Some(vec![b.clone(), &a - &b - 1]),
            TextSlice => Some(vec![b.clone(), &c - &b, &a - &c]),
            TextFind => Some(vec![c.clone(), &a - &c]),
            ArrayMake => Some(vec![a.clone()]),
            ArrayPop => Some(vec![&a - 1]),
            // No memory holds 2⁶³ items, so each size is an `Int`. The proof need not know that.
            TextAppend | TextJoin | ArrayPush => Some(Vec::new()),
            _ => None,
        };
        node.facts = always(needs.iter().flatten().cloned());
        node.event = match exact(primitive, &a, &b) {
            Some(value) => Some(Event::Stop(vec![&value - i64::MIN, -&value + i64::MAX])),
            None => needs.map(Event::Stop),
        };

        let ty = self.function.type_of(statement.target);
        let (size, bulk) = match primitive {
            TextSize | ArraySize => (a, 0.into()),
            TextSlice => (c - b, 0.into()),
            TextAppend => (&a + &b, a + b),
            TextJoin => (self.values[operands[0]].norms[1].clone(), a + &self.values[operands[0]].norms[1]),
            TextFromBytes => (a.clone(), a),
            ArrayEmpty | ArrayMake | ArrayGet | ArraySet | ArrayExchange | ArrayPush | ArrayPop | ArrayCopy => {
                let array =
                    if operands.is_empty() || primitive == ArrayMake { None } else { statement.operands.first() };
                let array = array.map_or(ty, |operand| self.function.type_of(*operand));
                return self.array(primitive, (array, ty), operands, state, node);
            }
            _ => return self.scalar(primitive, ty, [a, b, c], node),
        };
        node.bulk = bulk;
        self.value(vec![size], None)
    }

    /// A primitive whose result has only fresh symbols.
    fn scalar(&mut self, primitive: Primitive, ty: TypeId, of: [Formula; 3], node: &mut Node) -> Result<Value, Fault> {
        let ([a, b, c], result) = (of, self.unknown(ty)?);
        let r = self.values[result].norms.first().cloned().unwrap_or_default();
        let facts = match primitive {
            Primitive::TextAt => always([r.clone(), -&r + 255]),
            Primitive::FloatToText => always([-&r + i64::from(Primitive::FLOAT_TEXT)]),
            Primitive::FloatFromText => {
                node.bulk = a;
                Vec::new()
            }
            Primitive::TextEqual | Primitive::TextCompare => {
                node.bulk = self.fresh(Kind::Count);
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

    fn array(
        &mut self,
        primitive: Primitive,
        (ty, result): (TypeId, TypeId),
        operands: &[Value],
        state: &mut State,
        node: &mut Node,
    ) -> Result<Value, Fault> {
        let Type::Array(item) = *self.core.ty(ty) else { return Err(Fault::Dangling("array")) };
        let norms = |index: usize| operands.get(index).map_or(Vec::new(), |it| self.values[*it].norms.clone());
        let (whole, index) = (norms(0), Rc::new(norms(1).first().cloned().unwrap_or_default()));
        let plus = |a: Vec<Formula>, b: Vec<Formula>| a.into_iter().zip(b).map(|(a, b)| a + b).collect();
        match primitive {
            Primitive::ArrayEmpty => return self.value(vec![0.into(); self.norms.of(ty).norms.len()], None),
            Primitive::ArrayPush => return self.value(plus(whole, self.added(ty, 0, &operands[1..])?), None),
            Primitive::ArrayCopy => {
                node.bulk = whole[0].clone();
                return Ok(operands[0]);
            }
            Primitive::ArrayMake => {
                node.bulk = whole[0].clone();
                let mut totals = Vec::new();
                for each in self.added(ty, 0, &operands[1..])? {
                    let product = each.times(&whole[0], self.effort)?;
                    // A norm stays linear, so that an atom of it is.
                    totals.push(if product.degree() > 1 { self.fresh(Kind::Count) } else { product.clone() });
                    node.facts.extend(
                        totals
                            .last()
                            .filter(|it| **it != product)
                            .into_iter()
                            .flat_map(|total| always(equal(total, &product))),
                    );
                }
                return self.value(totals, None);
            }
            _ => {}
        }
        let is_here = |(array, at, _): &&(Value, Rc<Formula>, Value)| (*array, at) == (operands[0], &index);
        let remembered = state.items.iter().rfind(is_here).filter(|_| primitive != Primitive::ArrayPop);
        let old = remembered.map_or_else(|| self.unknown(item), |(_, _, old)| Ok(*old))?;
        let rest: Vec<_> = whole.iter().zip(self.added(ty, 0, &[old])?).map(|(whole, slot)| whole - slot).collect();
        node.facts.extend(always(rest.iter().skip(1).cloned()));
        let after = match primitive {
            Primitive::ArrayPop => self.value(rest, None)?,
            Primitive::ArrayGet => {
                state.items.push((operands[0], index, old));
                old
            }
            _ => {
                let (new, after) = (operands[2], self.value(plus(rest, self.added(ty, 0, &operands[2..])?), None)?);
                // Where the new item stood already, it still does, whether or not that is the place written. So a
                // swap keeps its totals.
                let kept = state.items.iter().filter(|(array, _, item)| (*array, *item) == (operands[0], new));
                let places: Vec<_> = kept.map(|(_, at, _)| at.clone()).chain([index]).collect();
                state.items.extend(places.into_iter().map(|at| (after, at, new)));
                after
            }
        };
        state.items.drain(..state.items.len().saturating_sub(REMEMBERED));
        let is_pair = matches!(primitive, Primitive::ArrayExchange | Primitive::ArrayPop);
        if is_pair { self.build(result, 0, vec![old, after]) } else { Ok(after) }
    }
}
