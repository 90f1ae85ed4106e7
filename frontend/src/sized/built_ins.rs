//! Operators, `fail` and the primitives, at the types of their operands.

use strc_kernel::Operator;
use strc_kernel::sized::{Comparison, Operand, Primitive, TypeId};

use super::closures::{Code, Value};
use super::emit::{Sides, Specialiser};
use super::types::Mono;
use crate::Span;
use crate::diagnostic::Fallible;
use crate::names::BuiltIn;

pub fn arity(built_in: BuiltIn) -> usize {
    match built_in {
        BuiltIn::Operator(_) => 2,
        BuiltIn::Negate | BuiltIn::Fail => 1,
        BuiltIn::Primitive(primitive) => primitive.sorts().0.len(),
    }
}

fn arithmetic(operator: Operator, ty: Mono) -> Option<Primitive> {
    let either = |integer, float| if ty == TypeId::FLOAT { float } else { integer };
    Some(match operator {
        Operator::Add => either(Primitive::Add, Primitive::FloatAdd),
        Operator::Subtract => either(Primitive::Subtract, Primitive::FloatSubtract),
        Operator::Multiply => either(Primitive::Multiply, Primitive::FloatMultiply),
        Operator::Divide => either(Primitive::Divide, Primitive::FloatDivide),
        Operator::Remainder => Primitive::Remainder,
        Operator::And => Primitive::And,
        Operator::Or => Primitive::Or,
        Operator::Xor => Primitive::Xor,
        Operator::ShiftLeft => Primitive::ShiftLeft,
        Operator::ShiftRight => Primitive::ShiftRight,
        _ => return None,
    })
}

fn comparison(operator: Operator) -> Comparison {
    match operator {
        Operator::Less => Comparison::Less,
        Operator::LessOrEqual => Comparison::LessOrEqual,
        Operator::Greater => Comparison::Greater,
        Operator::GreaterOrEqual => Comparison::GreaterOrEqual,
        Operator::NotEqual => Comparison::NotEqual,
        _ => Comparison::Equal,
    }
}

impl Specialiser<'_> {
    pub fn built_in(&mut self, built_in: BuiltIn, operands: &[Value], ty: Mono, span: Span) -> Fallible<Value> {
        Ok(match built_in {
            BuiltIn::Primitive(primitive) => self.primitive(primitive, operands, ty, span),
            BuiltIn::Fail => self.joined(ty, span, |this, _| {
                this.fail(&operands[0], span);
                Ok(())
            })?,
            BuiltIn::Negate => match operands[0].plain() {
                Operand::Integer(value) => Value::integer(value.wrapping_neg()),
                _ if ty == TypeId::FLOAT => self.primitive(Primitive::FloatNegate, operands, ty, span),
                _ => self.primitive(Primitive::Subtract, &[Value::integer(0), operands[0].clone()], ty, span),
            },
            BuiltIn::Operator(operator) => match arithmetic(operator, ty) {
                Some(primitive) => self.primitive(primitive, operands, ty, span),
                None => self.joined(ty, span, |this, leaves| {
                    this.compare(operator, operands, span, &mut |this, holds| this.boolean_leaf(holds, span, leaves))
                })?,
            },
        })
    }

    pub fn compare(&mut self, operator: Operator, operands: &[Value], span: Span, then: Sides<Self>) -> Fallible<()> {
        let (comparison, zero) = (comparison(operator), Value::integer(0));
        let blocks = match (operands[0].ty(), comparison) {
            (TypeId::INTEGER | TypeId::FLOAT, _) => self.fork(comparison, &operands[0], &operands[1]),
            (TypeId::TEXT, Comparison::Equal | Comparison::NotEqual) => {
                let is_equal = self.primitive(Primitive::TextEqual, operands, TypeId::INTEGER, span);
                let opposite = if comparison == Comparison::Equal { Comparison::NotEqual } else { Comparison::Equal };
                self.fork(opposite, &is_equal, &zero)
            }
            (TypeId::TEXT, _) => {
                let order = self.primitive(Primitive::TextCompare, operands, TypeId::INTEGER, span);
                self.fork(comparison, &order, &zero)
            }
            _ => {
                let is_equal = self.call_equality(Code::Equal, operands, span)?;
                self.fork_on(&is_equal, (comparison == Comparison::Equal).into()).0
            }
        };
        self.sides(blocks, then)
    }
}
