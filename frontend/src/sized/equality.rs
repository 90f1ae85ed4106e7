//! `==` on data and arrays: a function for each type, which stops at the first difference.

use strc_kernel::Operator;
use strc_kernel::sized::{Comparison, Primitive, TypeId};

use super::closures::{Closure, Code, Value};
use super::emit::{Leaves, Specialiser};
use super::types::{BOOLEAN, Frames};
use crate::Span;
use crate::diagnostic::Fallible;
use crate::ml::Head;

impl Specialiser<'_> {
    pub fn call_equality(&mut self, code: Code, operands: &[Value], span: Span) -> Fallible<Value> {
        self.enter(Closure { code, frames: Frames::default(), ty: BOOLEAN, parts: operands.to_vec() }, span)
    }

    pub fn equal(&mut self, operands: &[Value], span: Span, leaves: &mut Leaves) -> Fallible<()> {
        operands.iter().zip(["left", "right"]).for_each(|(operand, name)| self.name(operand, name));
        let ty = operands[0].ty();
        if self.types.head(ty) == Head::Array {
            let sizes =
                [0, 1].map(|at| self.primitive(Primitive::ArraySize, &operands[at..=at], TypeId::INTEGER, span));
            return self.compare(Operator::Equal, &sizes, span, &mut |this, holds| match holds {
                true => this.equal_from(operands, Value::integer(0), span, leaves),
                false => this.boolean_leaf(false, span, leaves),
            });
        }
        self.each_constructor(&operands[0], |this, index, left| {
            let ([no, yes], right) = this.fork_on(&operands[1], index);
            if no != yes {
                this.branch(no, |this| this.boolean_leaf(false, span, leaves))?;
            }
            this.branch(yes, |this| this.equal_fields(&left, &right, span, leaves))
        })
    }

    fn equal_fields(&mut self, left: &[Value], right: &[Value], span: Span, leaves: &mut Leaves) -> Fallible<()> {
        let ([one, left @ ..], [other, right @ ..]) = (left, right) else {
            return self.boolean_leaf(true, span, leaves);
        };
        let pair = [one.clone(), other.clone()];
        if left.is_empty() && !matches!(one.ty(), TypeId::INTEGER | TypeId::FLOAT | TypeId::TEXT) {
            return self.call_equality(Code::Equal, &pair, span).map(|value| self.leaf(value, leaves));
        }
        self.compare(Operator::Equal, &pair, span, &mut |this, holds| match holds {
            true => this.equal_fields(left, right, span, leaves),
            false => this.boolean_leaf(false, span, leaves),
        })
    }

    fn equal_from(&mut self, arrays: &[Value], index: Value, span: Span, leaves: &mut Leaves) -> Fallible<()> {
        let operands = [arrays[0].clone(), arrays[1].clone(), index];
        self.call_equality(Code::EqualItems, &operands, span).map(|value| self.leaf(value, leaves))
    }

    pub fn equal_items(&mut self, operands: &[Value], span: Span, leaves: &mut Leaves) -> Fallible<()> {
        operands.iter().zip(["left", "right", "index"]).for_each(|(operand, name)| self.name(operand, name));
        let (index, item) = (&operands[2], self.types.arguments(operands[0].ty())[0]);
        let size = self.primitive(Primitive::ArraySize, &operands[..1], TypeId::INTEGER, span);
        let [inside, past] = self.fork(Comparison::GreaterOrEqual, index, &size);
        self.branch(past, |this| this.boolean_leaf(true, span, leaves))?;
        self.body.current = inside;
        let items =
            [0, 1].map(|at| self.primitive(Primitive::ArrayGet, &[operands[at].clone(), index.clone()], item, span));
        self.compare(Operator::Equal, &items, span, &mut |this, holds| {
            if !holds {
                return this.boolean_leaf(false, span, leaves);
            }
            let next = this.primitive(Primitive::Add, &[index.clone(), Value::integer(1)], TypeId::INTEGER, span);
            this.equal_from(operands, next, span, leaves)
        })
    }
}
