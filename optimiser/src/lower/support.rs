//! The functions that an unknown call falls back on. They are written in the same language as the program, so the
//! engines need nothing of their own for partial applications or for sharing.

use strc_kernel::Operator;
use strc_runtime::cell::{CODE, Header, THUNK_VALUE};

use super::Lowering;
use crate::low::{Callee, Class, FunctionId, Operand, Operation, Test, Transfer, operands};

impl Lowering<'_> {
    pub(super) fn fallbacks(&mut self) -> Vec<FunctionId> {
        let Some(widest) = self.widest_application else { return Vec::new() };
        let first = self.force_shared();
        std::iter::once(first).chain((1..=widest).map(|given| self.apply(given))).collect()
    }

    fn finished(&mut self) -> FunctionId {
        let id = self.reserve();
        self.define(id)
    }

    fn parameters(&mut self, count: usize) -> Vec<Operand> {
        (0..count).map(|_| self.out.parameter(Class::Counted).into()).collect()
    }

    /// The work moves to a thunk of its own, so that what it captured is not kept alive, or shared, by the old one.
    fn force_shared(&mut self) -> FunctionId {
        let thunk = self.parameters(1)[0];
        let kept = self.out.raw(Operation::Load(THUNK_VALUE), &[thunk]);
        // The thunk is dropped after its last use, which must not come before its value is safe.
        let value = self.out.counted(Operation::Share, &[kept, thunk]);
        self.out.exit(Transfer::Return, &[value], &[]);
        let evaluated = self.finished();

        let thunk = self.parameters(1)[0];
        let code = self.out.raw(Operation::Load(CODE), &[thunk]);
        let evaluated = self.out.raw(Operation::Code(evaluated), &[]);
        let is_evaluated = self.out.raw(Operation::Binary(Operator::Equal), &[code, evaluated]);
        let [done, fresh] = self.out.branch(Test::True, is_evaluated);
        self.out.enter(done);
        self.out.exit(Transfer::TailCall(Callee::Code), &[thunk], &[]);
        self.out.enter(fresh);
        let work = self.out.counted(Operation::Steal, &[thunk, evaluated]);
        let value = self.out.counted(Operation::Call(Callee::Code), &[work]);
        self.out.effect(Operation::Store(THUNK_VALUE), &[thunk, value]);
        self.out.exit(Transfer::Return, &[value], &[]);
        self.finished()
    }

    /// Applies a closure to `given` arguments, which are too many or too few.
    fn apply(&mut self, given: usize) -> FunctionId {
        let arities: Vec<_> = (1..=self.widest_closure).filter(|arity| *arity != given).collect();
        let partials: Vec<_> =
            arities.iter().map(|arity| (*arity > given).then(|| self.partial(*arity, given))).collect();
        let all = self.parameters(1 + given);
        let blocks = match &arities[..] {
            [] | [_] => vec![self.out.current],
            [named @ .., _] => {
                let header = self.out.raw(Operation::Header, &all[..1]);
                let arity = self.out.binary(Operator::And, header, Header::ROLE_MASK.into());
                self.out.switch(arity, named.iter().map(|arity| *arity as u32).collect())
            }
        };
        if arities.is_empty() {
            self.out.exit(Transfer::TailCall(Callee::Code), &all, &[]);
        }
        for ((block, arity), partial) in blocks.into_iter().zip(arities).zip(partials) {
            self.out.enter(block);
            if let Some((function, header)) = partial {
                let code = self.out.raw(Operation::Code(function), &[]);
                let closure = self.out.counted(Operation::Construct(header), &[&[code], &all[..]].concat());
                self.out.exit(Transfer::Return, &[closure], &[]);
            } else {
                let (first, rest) = all.split_at(1 + arity);
                let function = self.out.counted(Operation::Call(Callee::Code), first);
                self.out.exit(Transfer::TailCall(Callee::Checked), &[&[function], rest].concat(), &[]);
            }
        }
        self.finished()
    }

    /// The code and the header of a closure that holds another of this arity and its first arguments.
    fn partial(&mut self, arity: usize, given: usize) -> (FunctionId, Header) {
        let header = self.shapes.closure(&vec![Class::Counted; 1 + given], arity - given);
        let parameters = self.parameters(1 + arity - given);
        let held = operands(&self.unpack(header, parameters[0]));
        self.out.exit(Transfer::TailCall(Callee::Code), &[&held[1..], &parameters[1..]].concat(), &[]);
        (self.finished(), header)
    }
}
