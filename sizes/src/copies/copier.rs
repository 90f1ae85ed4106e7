//! Code that copies the arrays at some positions of a value, and whatever lies around them.

use std::collections::{BTreeMap, BTreeSet};

use strc_kernel::sized::Primitive::{ArrayCopy, ArrayEmpty, ArrayPop, ArrayPush, ArraySize};
use strc_kernel::sized::uniqueness::Positions;
use strc_kernel::sized::{
    Arm, Block, BlockId, Comparison, Core, Exit, Function, FunctionId, Operand, Operation, Type, TypeId, Variable,
};

use super::edit::Writer;

/// The functions that copy inside a type, by the positions that they copy.
#[derive(Default)]
pub struct Copiers {
    known: BTreeMap<(TypeId, BTreeSet<usize>), FunctionId>,
    pending: Vec<(FunctionId, BTreeSet<usize>)>,
}

impl Copiers {
    pub fn copy(&mut self, out: &mut Writer, value: Operand, wanted: &BTreeSet<usize>) -> Operand {
        let ty = out.function().type_of(value);
        match out.core.ty(ty) {
            _ if wanted.is_empty() => value,
            Type::Array(_) => {
                let copy = out.apply(ty, ArrayCopy, &[value]).into();
                if wanted.last() == Some(&0) { copy } else { self.copy_inside(out, copy, wanted) }
            }
            _ => self.copy_inside(out, value, wanted),
        }
    }

    /// An array must be unique already, and is used up.
    fn copy_inside(&mut self, out: &mut Writer, value: Operand, wanted: &BTreeSet<usize>) -> Operand {
        let ty = out.function().type_of(value);
        let copier = self.inside(out, ty, wanted);
        out.emit(ty, Operation::Call(copier), &[value]).into()
    }

    /// The function for that. It has no body until [`Self::define_pending`].
    pub fn inside(&mut self, out: &mut Writer, ty: TypeId, wanted: &BTreeSet<usize>) -> FunctionId {
        *self.known.entry((ty, wanted.clone())).or_insert_with(|| {
            let (id, place) = (FunctionId(out.core.functions.len() as u32), out.place);
            let (parameters, variables, blocks) = Default::default();
            out.core.functions.push(Function { name: "copy".into(), place, parameters, result: ty, variables, blocks });
            self.pending.push((id, wanted.clone()));
            id
        })
    }

    pub fn define_pending(&mut self, core: &mut Core, positions: &Positions) {
        while let Some((id, wanted)) = self.pending.pop() {
            let Function { result: ty, place, .. } = *core.function(id);
            let mut out = Writer::new(core, id, place);
            let parameter = out.variable(ty);
            out.function().parameters.push(parameter);
            out.function().blocks = match *out.core.ty(ty) {
                Type::Array(item) => self.items(&mut out, parameter, item, &wanted),
                _ => self.fields(&mut out, parameter, &wanted, positions),
            };
        }
    }

    /// It pops the items, since a proof follows their total size through `pop` and not through `get`.
    fn items(&mut self, out: &mut Writer, array: Variable, item: TypeId, wanted: &BTreeSet<usize>) -> Vec<Block> {
        let ty = out.function().type_of(array);
        let (left, right) = (out.apply(TypeId::INTEGER, ArraySize, &[array.into()]).into(), Operand::Integer(0));
        let test =
            out.end(Exit::If { comparison: Comparison::LessOrEqual, left, right, yes: BlockId(1), no: BlockId(2) });

        let empty = out.apply(ty, ArrayEmpty, &[]);
        let none = out.end(Exit::Return(empty.into()));

        let pair = out.pair(item, ty);
        let (subject, last, others) =
            (out.apply(pair, ArrayPop, &[array.into()]), out.variable(item), out.variable(ty));
        let arms = vec![Arm { constructor: 0, fields: vec![last, others], body: BlockId(3) }];
        let some = out.end(Exit::Match { subject, arms, otherwise: None });

        let others = self.copy_inside(out, others.into(), wanted);
        let last = self.copy(out, last.into(), &wanted.iter().filter_map(|it| it.checked_sub(1)).collect());
        let whole = out.apply(ty, ArrayPush, &[others, last]);
        vec![test, none, some, out.end(Exit::Return(whole.into()))]
    }

    fn fields(
        &mut self,
        out: &mut Writer,
        subject: Variable,
        wanted: &BTreeSet<usize>,
        positions: &Positions,
    ) -> Vec<Block> {
        let (ty, mut arms, mut blocks) = (out.function().type_of(subject), Vec::new(), Vec::new());
        for (number, constructor) in (0..).zip(out.core.constructors(ty).to_vec()) {
            let fields: Vec<_> = constructor.fields.iter().map(|field| out.variable(*field)).collect();
            let (mut in_whole, mut copies) = (positions.of_fields(ty, number).iter(), Vec::new());
            for (field, ty) in fields.iter().zip(&constructor.fields) {
                let own = (0..positions.count(*ty)).filter(|_| in_whole.next().is_some_and(|it| wanted.contains(it)));
                copies.push(self.copy(out, (*field).into(), &own.collect()));
            }
            let whole = out.emit(ty, Operation::Construct(number), &copies);
            blocks.push(out.end(Exit::Return(whole.into())));
            arms.push(Arm { constructor: number, fields, body: BlockId(number + 1) });
        }
        blocks.insert(0, out.end(Exit::Match { subject, arms, otherwise: None }));
        blocks
    }
}
