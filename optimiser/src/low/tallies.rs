//! Pays at once for the choices that a stretch of code makes without a branch, and reads their steps off its counters.
//!
//! `if test then count + 1 else count` takes a step just when it adds to `count`. So the steps of several such turns
//! are the difference between the count after them and the count before, and no turn need pay.

use std::collections::BTreeMap;
use std::mem::take;

use rustc_hash::FxHashMap;
use strc_kernel::Operator::{self, Add, Multiply, Subtract};

use super::Operand::Constant;
use super::{Block, Instruction, Operand, Operation, Value};

/// A longer sum is not followed, so that the work stays linear.
const MOST_TERMS: usize = 32;

/// A constant, and values with their factors. Like the code's own arithmetic, it wraps.
#[derive(Clone, Default)]
struct Sum {
    constant: i64,
    terms: BTreeMap<Value, i64>,
}

impl Sum {
    fn plus(mut self, factor: i64, other: &Self) -> Self {
        self.constant = self.constant.wrapping_add(factor.wrapping_mul(other.constant));
        for (value, times) in &other.terms {
            let own = self.terms.entry(*value).or_default();
            *own = own.wrapping_add(factor.wrapping_mul(*times));
        }
        self.terms.retain(|_, times| *times != 0);
        self
    }

    fn of(value: Value) -> Self {
        Self { constant: 0, terms: [(value, 1)].into() }
    }
}

/// `fresh` makes a raw value.
pub fn tally(block: &mut Block, mut fresh: impl FnMut() -> Value) {
    let is_choice = |it: &Instruction| it.operation == Operation::Charge && it.operands[0].value().is_some();
    // Whatever checks the fuel must see every step before it, and steps in bulk may be too many to add up.
    let checks = |it: &Instruction| matches!(it.operation, Operation::Call(_) | Operation::Poll);
    if block.instructions.iter().filter(|it| is_choice(it)).count() < 2 || block.instructions.iter().any(checks) {
        return;
    }
    let (mut sums, mut made, mut owed) = (FxHashMap::<Value, Sum>::default(), Vec::new(), Sum::default());
    for instruction in take(&mut block.instructions) {
        let sum = |position: usize| match instruction.operands[position] {
            Operand::Value(value) => sums.get(&value).cloned().unwrap_or_else(|| Sum::of(value)),
            Constant(constant) => Sum { constant, ..Sum::default() },
            Operand::Absent => Sum::default(),
        };
        let result = match (instruction.operation, instruction.operands.last()) {
            _ if is_choice(&instruction) => {
                owed = owed.plus(1, &sum(0));
                continue;
            }
            (Operation::Binary(Add), _) => Some(sum(0).plus(1, &sum(1))),
            (Operation::Binary(Subtract), _) => Some(sum(0).plus(-1, &sum(1))),
            (Operation::Binary(Multiply), Some(Constant(factor))) => Some(Sum::default().plus(*factor, &sum(0))),
            _ => None,
        };
        if let Some(result) = result.filter(|it| it.terms.len() <= MOST_TERMS) {
            made.push(instruction.targets[0]);
            sums.insert(instruction.targets[0], result);
        }
        block.instructions.push(instruction);
    }
    // The longest sums first, since a short one may take a term that they need.
    made.sort_by_key(|value| sums[value].terms.len());
    for value in made.iter().rev() {
        let counted = &sums[value];
        let factor = counted.terms.iter().find_map(|(term, times)| owed.terms.get(term)?.checked_div(*times));
        let Some(factor) = factor.filter(|_| owed.terms.len() <= 4 * MOST_TERMS) else { continue };
        let shorter = owed.clone().plus(factor.wrapping_neg(), counted).plus(factor, &Sum::of(*value));
        if shorter.terms.len() < owed.terms.len() {
            owed = shorter;
        }
    }
    pay(&owed, &mut block.instructions, &mut fresh);
}

fn pay(owed: &Sum, out: &mut Vec<Instruction>, fresh: &mut impl FnMut() -> Value) {
    let mut binary = |operator: Operator, a: Operand, b: Operand| {
        let target = fresh();
        out.push(Instruction::new(&[target], Operation::Binary(operator), &[a, b]));
        Operand::from(target)
    };
    // By price, what is added and then what is taken away.
    let mut groups = BTreeMap::<i64, Vec<(bool, Value)>>::new();
    owed.terms.iter().for_each(|(term, it)| groups.entry(it.wrapping_abs()).or_default().push((*it < 0, *term)));
    let mut total = Constant(0);
    for (price, mut terms) in groups {
        terms.sort_unstable();
        let times = terms.into_iter().fold(Constant(0), |sum, (is_negative, term)| match (sum, is_negative) {
            (Constant(0), false) => term.into(),
            _ => binary(if is_negative { Subtract } else { Add }, sum, term.into()),
        });
        let amount = if price == 1 { times } else { binary(Multiply, times, Constant(price)) };
        total = if total == Constant(0) { amount } else { binary(Add, amount, total) };
    }
    let total = if owed.constant != 0 { binary(Add, total, Constant(owed.constant)) } else { total };
    out.push(Instruction::new(&[], Operation::Charge, &[total]));
}
