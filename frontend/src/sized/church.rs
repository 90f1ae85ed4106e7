//! Church values as data: a function becomes one by being run on the constructors, and applying one folds it.

use strc_kernel::sized::{Comparison, Primitive, TypeId};

use super::closures::{Closure, Code, Value};
use super::emit::{Leaves, Specialiser};
use super::types::{BOOLEAN, Mono};
use crate::Span;
use crate::diagnostic::Fallible;
use crate::ml::{Field, ShapeId};

impl Specialiser<'_> {
    pub fn on_constructors(&mut self, function: Value, shape: ShapeId, span: Span) -> Fallible<Value> {
        let types: Vec<_> = self.types.parameters(function.ty()).collect();
        let constructors =
            types.into_iter().zip(0..).map(|(ty, index)| self.constant(Code::Build(shape, index), ty, span));
        let constructors = constructors.collect::<Fallible<Vec<_>>>()?;
        self.apply(function, &constructors, span)
    }

    /// `index` counts the parameters of the fold.
    pub fn build(&mut self, shape: ShapeId, index: u32, fields: &[Value], ty: Mono, span: Span) -> Value {
        match (shape, fields) {
            (ShapeId::NATURAL, []) => Value::integer(0),
            (ShapeId::NATURAL, [less]) => self.primitive(Primitive::Add, &[less.clone(), Value::integer(1)], ty, span),
            (ShapeId::WORD, [rest]) => {
                let bit = self.construct(index, &[], BOOLEAN, span);
                self.construct(1, &[bit, rest.clone()], ty, span)
            }
            (ShapeId::SEQUENCE | ShapeId::WORD, _) => self.construct((!fields.is_empty()).into(), fields, ty, span),
            _ => self.construct(index, fields, ty, span),
        }
    }

    /// The body of a fold. Its parts are the value, a case for each constructor, and the arguments of the result.
    pub fn fold(&mut self, shape: ShapeId, fold: &Closure, span: Span, leaves: &mut Leaves) -> Fallible<()> {
        let subject = &fold.parts[0];
        self.name(subject, if shape == ShapeId::NATURAL { "turns" } else { "items" });
        let mut case = |this: &mut Self, index: usize, fields: Vec<Value>| {
            this.fold_case(shape, fold, index, fields, span, leaves)
        };
        match shape {
            ShapeId::NATURAL => {
                let blocks = self.fork(Comparison::Greater, subject, &Value::integer(0));
                self.sides(blocks, &mut |this, goes_on| {
                    let operands = [subject.clone(), Value::integer(1)];
                    let less = goes_on.then(|| this.primitive(Primitive::Subtract, &operands, TypeId::INTEGER, span));
                    case(this, usize::from(!goes_on), less.into_iter().collect())
                })
            }
            ShapeId::SEQUENCE => {
                self.each_constructor(subject, |this, index, fields| case(this, 1 - index as usize, fields))
            }
            ShapeId::WORD => self.each_constructor(subject, |this, _, fields| match &fields[..] {
                [bit, rest] => this.truth(bit, &mut |this, bit| case(this, bit.into(), vec![rest.clone()])),
                _ => case(this, 2, fields),
            }),
            _ => self.each_constructor(subject, |this, index, fields| case(this, index as usize, fields)),
        }
    }

    fn fold_case(
        &mut self,
        shape: ShapeId,
        fold: &Closure,
        index: usize,
        mut fields: Vec<Value>,
        span: Span,
        leaves: &mut Leaves,
    ) -> Fallible<()> {
        let kinds = self.typing.store.shape(shape);
        let (cases, further) = fold.parts[1..].split_at(kinds.len());
        let result = self.types.after(cases[index].ty(), fields.len());
        for (field, _) in fields.iter_mut().zip(&kinds[index]).filter(|(_, kind)| **kind == Field::Own) {
            let rest = Closure { ty: result, parts: [std::slice::from_ref(field), cases].concat(), ..*fold };
            *field = if further.is_empty() { self.enter(rest, span)? } else { Value::Closure(rest.into()) };
        }
        let value = self.apply(cases[index].clone(), &[&fields[..], further].concat(), span)?;
        self.leaf(value, leaves);
        Ok(())
    }
}
