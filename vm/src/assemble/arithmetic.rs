//! Chooses the instruction for an operator, by where its operands are.

use strc_kernel::Operator;
use strc_optimiser::arithmetic::{mirrored, negated};
use strc_optimiser::low::{FloatOperator, Operand, Operation};

use super::{Assembler, Either};
use crate::instructions::*;

/// What is done with the outcome of a test.
#[derive(Clone, Copy)]
pub enum Destination {
    Slot(Slot),
    Jump { when: bool, target: Label },
}

pub fn is_test(operation: Operation) -> bool {
    match operation {
        Operation::Binary(operator) => operator.is_comparison(),
        _ => matches!(operation, Operation::Below | Operation::FloatCompare(_)),
    }
}

impl Assembler<'_> {
    /// Whether an operator that has a mirror image is better off with that: a constant goes second, and `last` first.
    fn is_turned(&self, operands: &[Operand], last: Option<Slot>) -> bool {
        let [a, b] = self.anys(operands);
        a.0 == Slot::ZERO || last == Some(b.0)
    }

    /// The operands of an operator that commutes.
    fn sides(&mut self, operands: &[Operand]) -> (Either<Slot, Last>, Either<Slot, Constant>) {
        let first = usize::from(self.is_turned(operands, self.known.last));
        (self.first(&operands[first..]), self.far(operands[1 - first]))
    }

    pub(super) fn binary(&mut self, operator: Operator, to: Slot, operands: &[Operand]) {
        macro_rules! set {
            ($name:ident, $sides:expr) => {{
                let (a, b) = $sides;
                each!(a = a, b = b => self.set(to, $name(a, b)))
            }};
        }
        let [a, b] = self.anys(operands);
        let divisor = Divisor::new(b.1);
        match (operator, divisor) {
            (Operator::Add, _) if b == Any(Slot::ZERO, 0) => self.copy(to, a),
            (Operator::Add, _) => set!(Add, self.sides(operands)),
            (Operator::Multiply, _) => set!(Multiply, self.sides(operands)),
            (Operator::And, _) => set!(And, self.sides(operands)),
            (Operator::Or, _) => set!(Or, self.sides(operands)),
            (Operator::Xor, _) => set!(Xor, self.sides(operands)),
            (Operator::Subtract, _) => {
                each_source!(a = self.source(a) => each_source!(b = self.source(b) => self.set(to, Subtract(a, b))))
            }
            (Operator::Divide, Some(by)) => each!(a = self.first(operands) => self.set(to, Quotient(a, by))),
            (Operator::Remainder, Some(by)) => each!(a = self.first(operands) => self.set(to, Residue(a, by))),
            (Operator::Divide, _) => set!(Divide, (self.first(operands), self.far(operands[1]))),
            (Operator::Remainder, _) => set!(Remainder, (self.first(operands), self.far(operands[1]))),
            (Operator::ShiftLeft, _) => set!(ShiftLeft, (self.first(operands), self.far(operands[1]))),
            (Operator::ShiftRight, _) => set!(ShiftRight, (self.first(operands), self.far(operands[1]))),
            _ => self.test(Operation::Binary(operator), operands, Destination::Slot(to)),
        }
    }

    /// Jumps to `wrapped` if the result is not exact.
    pub(super) fn checked(&mut self, operator: Operator, to: Slot, operands: &[Operand], wrapped: Label) {
        let (a, b) = match operator {
            Operator::Subtract => (self.first(operands), self.far(operands[1])),
            _ => self.sides(operands),
        };
        each!(a = a, b = b => match operator {
            Operator::Add => self.code.push(SetExact(to, Add(a, b), wrapped)),
            Operator::Subtract => self.code.push(SetExact(to, Subtract(a, b), wrapped)),
            _ => self.code.push(SetExact(to, Multiply(a, b), wrapped)),
        });
        self.has_set(to);
    }

    pub(super) fn select(&mut self, to: Slot, operands: &[Operand]) {
        let (condition, a, b) = (self.first(operands), self.far(operands[1]), self.far(operands[2]));
        each!(condition = condition, a = a, b = b => self.set(to, Select(condition, a, b)));
    }

    pub(super) fn test(&mut self, operation: Operation, operands: &[Operand], destination: Destination) {
        let when = !matches!(destination, Destination::Jump { when: false, .. });
        let operator = match operation {
            Operation::FloatCompare(comparison) => return self.compare_floats(comparison, when, operands, destination),
            Operation::Binary(comparison) => comparison,
            _ => Operator::Less,
        };
        let operator = if when { operator } else { negated(operator).unwrap_or(operator) };
        let is_signed = operation != Operation::Below;
        let against_constant = match operands[..] {
            [a, Operand::Constant(b)] => Some((a, operator, b)),
            [Operand::Constant(a), b] => mirrored(operator).map(|operator| (b, operator, a)),
            _ => None,
        };
        if let Some((a, operator, b)) = against_constant
            && let Some(span) = span(operator, b, if is_signed { i64::MIN } else { 0 })
        {
            return each!(a = self.first(&[a]) => self.put(destination, Within(a, span)));
        }
        let [a, b] = self.in_slots(operands);
        let is_turned = match operator {
            Operator::Equal | Operator::NotEqual => self.known.last == Some(b),
            _ => matches!(operator, Operator::Greater | Operator::LessOrEqual),
        };
        let (a, b) = if is_turned { (b, a) } else { (a, b) };
        each!(a = self.near(a), b = self.near(b) => match operator {
            Operator::Equal => self.put(destination, Equal(a, b)),
            Operator::NotEqual => self.put(destination, NotEqual(a, b)),
            Operator::Less | Operator::Greater if is_signed => self.put(destination, Less(a, b)),
            Operator::Less | Operator::Greater => self.put(destination, Below(a, b)),
            _ if is_signed => self.put(destination, NotLess(a, b)),
            _ => self.put(destination, NotBelow(a, b)),
        })
    }

    fn put(&mut self, destination: Destination, test: impl Expression) {
        match destination {
            Destination::Slot(to) => self.set(to, test),
            Destination::Jump { target, .. } => self.code.push(If(test, target)),
        }
    }

    fn float_sides(
        &mut self,
        operands: &[Operand],
        is_turned: bool,
    ) -> (Either<Slot, LastFloat>, Either<Slot, Constant>) {
        let [a] = self.in_slots(&operands[usize::from(is_turned)..]);
        (self.near_float(a), self.far(operands[usize::from(!is_turned)]))
    }

    fn compare_floats(&mut self, comparison: Operator, when: bool, operands: &[Operand], destination: Destination) {
        let is_turned = self.is_turned(operands, self.known.last_float);
        let orders = match mirrored(comparison).filter(|_| is_turned).unwrap_or(comparison) {
            Operator::Equal => EQUAL,
            Operator::Less => LESS,
            Operator::LessOrEqual => LESS | EQUAL,
            Operator::Greater => GREATER,
            Operator::GreaterOrEqual => GREATER | EQUAL,
            _ => !EQUAL,
        };
        let (a, b) = self.float_sides(operands, is_turned);
        each!(a = a, b = b => self.put(destination, Ordered(a, b, if when { orders } else { !orders })));
    }

    pub(super) fn float(&mut self, operator: FloatOperator, to: Slot, operands: &[Operand]) {
        macro_rules! commuting {
            ($name:ident) => {{
                let (a, b) = self.float_sides(operands, self.is_turned(operands, self.known.last_float));
                each!(a = a, b = b => self.set_float(to, $name(a, b)))
            }};
        }
        macro_rules! ordered {
            ($name:ident) => {{
                let [a, b] = self.anys(operands).map(|Any(slot, constant)| match slot {
                    Slot::ZERO => Either::Other(Constant(constant)),
                    _ => Either::One(self.near_float(slot)),
                });
                each_source!(a = a => each_source!(b = b => self.set_float(to, $name(a, b))))
            }};
        }
        macro_rules! unary {
            ($set:ident, $name:ident) => {{
                let [a] = self.in_slots(operands);
                each!(a = self.near_float(a) => self.$set(to, $name(a)))
            }};
        }
        match operator {
            FloatOperator::Add => commuting!(FloatAdd),
            FloatOperator::Multiply => commuting!(FloatMultiply),
            FloatOperator::Subtract => ordered!(FloatSubtract),
            FloatOperator::Divide => ordered!(FloatDivide),
            FloatOperator::Negate => unary!(set_float, Negate),
            FloatOperator::SquareRoot => unary!(set_float, SquareRoot),
            FloatOperator::Floor => unary!(set_float, Floor),
            FloatOperator::ToInteger => unary!(set, ToInteger),
            FloatOperator::ToBits => unary!(set, ToBits),
            FloatOperator::FromInteger => each!(a = self.first(operands) => self.set_float(to, FromInteger(a))),
            FloatOperator::FromBits => self.copy(to, self.any(operands[0])),
        }
    }
}

/// The words for which a comparison with a constant holds, if there are any, in the order that starts at `least`.
fn span(comparison: Operator, constant: i64, least: i64) -> Option<Span> {
    let (below, next) = (constant.wrapping_sub(least) as u64, constant.wrapping_add(1));
    let (first, more) = match comparison {
        Operator::Equal => (constant, 0),
        Operator::NotEqual => (next, u64::MAX - 1),
        Operator::Less => (least, below.checked_sub(1)?),
        Operator::LessOrEqual => (least, below),
        Operator::Greater => (next, (!below).checked_sub(1)?),
        _ => (constant, !below),
    };
    Some(Span { first, more })
}
