//! The operations on floats.

use cranelift::prelude::{FloatCC, InstBuilder, Value};
use strc_optimiser::Operator;
use strc_optimiser::low::{FloatOperator, Operand};

use super::{FLOAT, WORD, Writer};

impl Writer<'_> {
    pub(super) fn float(&mut self, operator: FloatOperator, operands: &[Operand]) -> Value {
        let ty = if operator == FloatOperator::FromInteger { WORD } else { FLOAT };
        let (a, b) = (self.typed(operands[0], ty), self.typed(operands[operands.len() - 1], ty));
        let at = self.builder.ins();
        match operator {
            FloatOperator::Add => at.fadd(a, b),
            FloatOperator::Subtract => at.fsub(a, b),
            FloatOperator::Multiply => at.fmul(a, b),
            FloatOperator::Divide => at.fdiv(a, b),
            FloatOperator::Negate => at.fneg(a),
            FloatOperator::SquareRoot => at.sqrt(a),
            FloatOperator::Floor => at.floor(a),
            FloatOperator::FromInteger => at.fcvt_from_sint(FLOAT, a),
            FloatOperator::ToInteger => at.fcvt_to_sint_sat(WORD, a),
            FloatOperator::FromBits => a,
            FloatOperator::ToBits => {
                let is_nan = at.fcmp(FloatCC::Unordered, a, a);
                let (nan, bits) = (self.constant(FloatOperator::NAN), self.cast(a, WORD));
                self.builder.ins().select(is_nan, nan, bits)
            }
        }
    }

    pub(super) fn compare_floats(&mut self, comparison: Operator, operands: &[Operand]) -> Value {
        let (a, b) = (self.typed(operands[0], FLOAT), self.typed(operands[1], FLOAT));
        let holds = self.builder.ins().fcmp(float_condition(comparison), a, b);
        self.builder.ins().uextend(WORD, holds)
    }
}

pub fn float_condition(comparison: Operator) -> FloatCC {
    match comparison {
        Operator::Equal => FloatCC::Equal,
        Operator::Less => FloatCC::LessThan,
        Operator::LessOrEqual => FloatCC::LessThanOrEqual,
        Operator::Greater => FloatCC::GreaterThan,
        Operator::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
        _ => FloatCC::NotEqual,
    }
}
