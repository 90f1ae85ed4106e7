//! What the tests on the way to a block have shown.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::flow::Flow;
use crate::Operator;
use crate::low::{Operand, Value};

/// Only this many of the latest entries for a key are looked at, so that a long chain of tests takes linear time.
const RECENT: usize = 12;

/// A map whose entries hold in the blocks that their own dominates.
pub struct Scoped<K, V>(FxHashMap<K, Vec<(usize, V)>>);

impl<K, V> Default for Scoped<K, V> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K: Hash + Eq, V> Scoped<K, V> {
    pub fn insert(&mut self, block: usize, key: K, value: V) {
        self.0.entry(key).or_default().push((block, value));
    }

    /// The latest entry that holds in the block.
    pub fn get(&self, flow: &Flow, block: usize, key: &K) -> Option<&V> {
        let entries = self.0.get(key)?;
        let mut candidates = entries.iter().rev().take(RECENT).chain(entries.first());
        candidates.find(|(from, _)| flow.dominates(*from, block)).map(|(_, value)| value)
    }
}

/// The least and the greatest that a value may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Range(pub i64, pub i64);

impl Range {
    pub const ANY: Self = Self(i64::MIN, i64::MAX);
    pub const BIT: Self = Self(0, 1);
    /// No address space holds more bytes.
    pub const SIZE: Self = Self(0, 1 << 57);

    /// That of the exact result, if it is sure to be an `Int`.
    pub fn exact(operator: Operator, a: Self, b: Self) -> Option<Self> {
        let apply = match operator {
            Operator::Add => i64::checked_add,
            Operator::Subtract => i64::checked_sub,
            Operator::Multiply => i64::checked_mul,
            Operator::Divide if b.0 > 0 => i64::checked_div,
            _ => return None,
        };
        let corners = [apply(a.0, b.0)?, apply(a.0, b.1)?, apply(a.1, b.0)?, apply(a.1, b.1)?];
        Some(Self(corners.into_iter().min()?, corners.into_iter().max()?))
    }

    pub fn of(operator: Operator, a: Self, b: Self) -> Self {
        match operator {
            _ if operator.is_comparison() => Self::BIT,
            Operator::And if a.0 >= 0 || b.0 >= 0 => {
                Self(0, [a, b].into_iter().filter(|it| it.0 >= 0).fold(i64::MAX, |most, it| most.min(it.1)))
            }
            Operator::Or | Operator::Xor if a.0 >= 0 && b.0 >= 0 => {
                Self(0, ((a.1.max(b.1) as u64 + 1).next_power_of_two() - 1) as i64)
            }
            Operator::Remainder if b.0 > 0 => Self(if a.0 >= 0 { 0 } else { 1 - b.1 }, b.1 - 1),
            Operator::ShiftRight if b.0 == b.1 && (1..64).contains(&b.0) => {
                Self(0, (if a.0 >= 0 { a.1 as u64 } else { u64::MAX } >> b.0) as i64)
            }
            _ => Self::exact(operator, a, b).unwrap_or(Self::ANY),
        }
    }

    pub fn hull(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }
}

/// The ways in which two integers may compare, as a set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Orders(u8);

impl Orders {
    pub const LESS: Self = Self(1);

    pub fn of(comparison: Operator) -> Self {
        Self(match comparison {
            Operator::Less => 1,
            Operator::Equal => 2,
            Operator::LessOrEqual => 3,
            Operator::Greater => 4,
            Operator::NotEqual => 5,
            _ => 6,
        })
    }

    pub fn complement(self) -> Self {
        Self(7 - self.0)
    }

    fn mirrored(self) -> Self {
        Self(self.0 & 2 | self.0 >> 2 | (self.0 & 1) << 2)
    }

    /// Whether a comparison holds, if these orders settle that.
    pub fn decide(self, comparison: Operator) -> Option<bool> {
        let holding = self.0 & Self::of(comparison).0;
        (holding == 0 || holding == self.0).then_some(holding != 0)
    }
}

pub struct Facts<'a> {
    pub flow: &'a Flow,
    /// The block that is asked about.
    pub block: usize,
    ranges: Scoped<Value, Range>,
    orders: Scoped<(Operand, Operand), Orders>,
}

impl<'a> Facts<'a> {
    pub fn new(flow: &'a Flow) -> Self {
        Self { flow, block: 0, ranges: Scoped::default(), orders: Scoped::default() }
    }

    pub fn range(&self, operand: Operand) -> Range {
        self.range_in(self.block, operand)
    }

    pub fn range_in(&self, block: usize, operand: Operand) -> Range {
        match operand {
            Operand::Constant(value) => Range(value, value),
            Operand::Value(value) => self.ranges.get(self.flow, block, &value).copied().unwrap_or(Range::ANY),
            Operand::Absent => Range::ANY,
        }
    }

    pub fn narrow(&mut self, operand: Operand, to: Range) {
        let old = self.range(operand);
        let new = Range(old.0.max(to.0), old.1.min(to.1));
        if let Some(value) = operand.value().filter(|_| new != old && new.0 <= new.1) {
            self.ranges.insert(self.block, value, new);
        }
    }

    pub fn orders(&self, a: Operand, b: Operand) -> Orders {
        let (x, y) = (self.range(a), self.range(b));
        let by_range = u8::from(x.0 < y.1) | u8::from(x.0 <= y.1 && y.0 <= x.1) << 1 | u8::from(x.1 > y.0) << 2;
        let by_test = self.orders.get(self.flow, self.block, &(a, b)).map_or(7, |orders| orders.0);
        Orders(by_range & by_test & if a == b { 2 } else { 7 })
    }

    pub fn assume(&mut self, a: Operand, orders: Orders, b: Operand) {
        let orders = Orders(orders.0 & self.orders(a, b).0);
        for (a, orders, b) in [(a, orders, b), (b, orders.mirrored(), a)] {
            self.orders.insert(self.block, (a, b), orders);
            let (other, gap) = (self.range(b), i64::from(orders.0 & 2 == 0));
            let least = if orders.0 & 1 == 0 { other.0.saturating_add(gap) } else { i64::MIN };
            let most = if orders.0 & 4 == 0 { other.1.saturating_sub(gap) } else { i64::MAX };
            self.narrow(a, Range(least, most));
        }
    }
}
