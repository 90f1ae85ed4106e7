//! The blocks of a function, its calls, and the paying of its steps.

use strc_kernel::Operator;
use strc_optimiser::low::{Block, Callee, FEW_KEYS, Instruction, Operand, Operation, Test, Transfer, Value};
use strc_runtime::cell::CODE;

use super::arithmetic::{Destination, is_test};
use super::schedule::{is_pure, only_reads};
use super::{Assembler, Either, Known};
use crate::instructions::{
    Any, Call, Caller, Charge, CodeOf, Constant, Equal, Fail, Field, Goto, If, IsCell, IsImmediate, IsThunk, Jump,
    Label, Poll, Return, Slot, Span, Switch, Within,
};

/// The most steps of one charge that may wait, so that no sum of them overflows.
const MOST_OWED: i64 = 1 << 24;

/// Up to this many are tested in turn. The processor runs ahead of a test, but must wait for an address from a table.
const FEW_CASES: usize = FEW_KEYS + 3;

impl Assembler<'_> {
    pub(super) fn function(&mut self) {
        // A block with one way in starts with what was known there.
        let mut inherited = vec![Known::default(); self.labels.len()];
        for (index, block) in self.function.blocks.iter().enumerate() {
            // The blocks that it jumps over have turned out to be empty.
            if let Some((_, Jump { steps, .. })) =
                self.last_jump.filter(|(end, jump)| *end == self.code.len() && jump.to == self.labels[index])
            {
                self.code.replace_last(Poll { steps });
            }
            self.code.place(self.labels[index]);
            self.known = inherited[index];
            self.known.owed += block.ticks;
            self.block(index, block);
            block.exit.targets.iter().filter(|it| self.entries[**it] == 1).for_each(|it| inherited[*it] = self.known);
        }
    }

    fn block(&mut self, index: usize, block: &Block) {
        let (operands, targets) = (&block.exit.operands, &block.exit.targets);
        let test = block.instructions.last().filter(|last| {
            (is_test(last.operation) || matches!(last.operation, Operation::Checked(_)))
                && block.exit.transfer == Transfer::Branch(Test::True)
                && last.targets.last().is_some_and(|it| operands[0] == (*it).into() && self.uses[it.index()] == 1)
        });
        block.instructions[..block.instructions.len() - usize::from(test.is_some())]
            .iter()
            .for_each(|it| self.step(it));
        let is_handed_on = targets.iter().all(|target| self.entries[*target] == 1);
        match &block.exit.transfer {
            Transfer::Jump => {
                let parameters = self.function.blocks[targets[0]].parameters.iter().map(|it| self.slots.of(*it));
                self.moves(parameters.zip(operands.iter().map(|it| self.any(*it))).collect());
                if targets[0] != index + 1 {
                    self.jump(self.labels[targets[0]]);
                } else if !is_handed_on {
                    self.settle();
                }
            }
            Transfer::Branch(kind) => {
                if !is_handed_on || self.known.must_poll {
                    self.settle();
                }
                let rest = self.branch(*kind, test, block, targets[0] == index + 1);
                self.go_on(index, targets[rest]);
            }
            Transfer::Switch(keys) => {
                if !is_handed_on || self.known.must_poll {
                    self.settle();
                }
                self.switch(index, keys, block);
            }
            Transfer::Fail(cause, place) => {
                self.settle();
                self.code.push(Fail(cause.at(*place), self.anys(operands)));
            }
            Transfer::Return => {
                let [mut result] = self.anys(operands);
                if operands.len() > 1 {
                    self.pass(0, operands);
                    result = Any(Slot::parameter(0), 0);
                }
                let steps = self.take_owed();
                each_source!(result = self.source(result) => self.code.push(Return { result, steps }));
            }
            Transfer::TailCall(callee) => {
                self.pass(0, operands);
                let steps = self.take_owed();
                each_source!(to = self.callee(*callee, 0, operands) => self.code.push(Jump { to, steps }));
            }
        }
    }

    /// Leaves a block by the way that no test has taken.
    fn go_on(&mut self, from: usize, to: usize) {
        if to <= from {
            self.jump(self.labels[to]);
        } else if to != from + 1 {
            self.code.push(Goto(self.labels[to]));
        }
    }

    fn switch(&mut self, index: usize, keys: &[u32], block: &Block) {
        let (operands, targets) = (&block.exit.operands, &block.exit.targets);
        let ([_, Any(_, past)], key) = (self.anys(operands), self.first(operands));
        if keys.len() <= FEW_CASES {
            for (case, target) in keys.iter().zip(targets) {
                let span = Span { first: i64::from(*case).wrapping_sub(past), more: 0 };
                each!(key = key => self.code.push(If(Within(key, span), self.labels[*target])));
            }
            return self.go_on(index, targets[keys.len()]);
        }
        let count = keys.iter().max().map_or(0, |it| it + 1);
        let mut table = vec![targets[keys.len()]; count as usize + 1];
        keys.iter().zip(targets).for_each(|(key, target)| table[*key as usize] = *target);
        each!(key = key => self.code.push(Switch { key, keys: count, first: past.wrapping_neg() }));
        table.into_iter().for_each(|target| self.code.push(Goto(self.labels[target])));
    }

    /// Returns the position of the target that it does not jump to.
    fn branch(&mut self, kind: Test, test: Option<&Instruction>, block: &Block, is_first_next: bool) -> usize {
        let (operands, when) = (&block.exit.operands, !is_first_next);
        let [yes, no] = [0, 1].map(|position| self.labels[block.exit.targets[position]]);
        let target = if when { yes } else { no };
        let destination = Destination::Jump { when, target };
        match (kind, test) {
            (_, Some(Instruction { targets, operation: Operation::Checked(operator), operands })) => {
                self.checked(*operator, self.slots.of(targets[0]), operands, no);
                return 0;
            }
            (_, Some(test)) => self.test(test.operation, &test.operands, destination),
            (Test::True, _) => {
                self.test(Operation::Binary(Operator::NotEqual), &[operands[0], Operand::Constant(0)], destination)
            }
            (Test::Cell, _) if when => each!(value = self.first(operands) => self.code.push(If(IsCell(value), target))),
            (Test::Cell, _) => each!(value = self.first(operands) => self.code.push(If(IsImmediate(value), target))),
            (Test::Thunk, _) => {
                let [value] = self.in_slots(operands);
                self.code.push(If(Equal(IsThunk(value), Constant(when.into())), target));
            }
        }
        usize::from(when)
    }

    fn step(&mut self, instruction: &Instruction) {
        match (instruction.operation, &instruction.operands[..]) {
            (Operation::Charge, [Operand::Constant(steps @ ..=MOST_OWED)]) => self.known.owed += steps,
            (Operation::Poll, _) => self.known.must_poll = true,
            (Operation::Call(callee), arguments) => self.call(callee, arguments, &instruction.targets),
            (operation, _) => {
                if self.known.must_poll && !is_pure(operation) && !only_reads(operation) {
                    self.settle();
                }
                self.operation(instruction);
            }
        }
    }

    /// The steps for an instruction that pays and checks.
    fn take_owed(&mut self) -> i64 {
        self.known.must_poll = false;
        std::mem::take(&mut self.known.owed)
    }

    fn settle(&mut self) {
        match (self.known.must_poll, self.take_owed()) {
            (true, steps) => self.code.push(Poll { steps }),
            (false, 0) => {}
            (false, steps) => self.code.push(Charge(Constant(steps))),
        }
    }

    fn jump(&mut self, to: Label) {
        let steps = self.take_owed();
        self.code.push(Jump { to, steps });
        self.last_jump = Some((self.code.len(), Jump { to, steps }));
    }

    /// Puts words where a function takes its parameters, in the frame that starts at this slot.
    pub(super) fn pass(&mut self, frame: u32, operands: &[Operand]) {
        let place = |position| Slot(frame + Slot::parameter(position).0);
        self.moves(operands.iter().enumerate().map(|(position, it)| (place(position), self.any(*it))).collect());
    }

    fn callee(&self, callee: Callee, frame: u32, arguments: &[Operand]) -> Either<Either<Field<Slot>, CodeOf>, Label> {
        let closure = Slot(frame + Slot::parameter(0).0);
        match callee {
            Callee::Direct(function) => Either::Other(self.code.functions[function.0]),
            Callee::Code => Either::One(Either::One(Field(closure, CODE))),
            Callee::Checked => {
                let fallback = self.code.functions[self.module.fallbacks[arguments.len() - 1].0];
                Either::One(Either::Other(CodeOf { closure, arguments: arguments.len() as u32 - 1, fallback }))
            }
        }
    }

    fn call(&mut self, callee: Callee, arguments: &[Operand], results: &[Value]) {
        let (slots, result) = (self.slots.frame(), self.target(results));
        self.pass(slots, arguments);
        let (steps, caller) = (self.take_owed(), Caller { slots, result });
        each_source!(to = self.callee(callee, slots, arguments) => self.code.push(Call { to, steps, caller }));
        (self.known.last, self.known.last_float) = (Some(result), None);
        self.receive(results, 1);
    }

    /// Fetches results from where the arguments were, from this position on.
    pub(super) fn receive(&mut self, results: &[Value], first: usize) {
        for (position, result) in results.iter().enumerate().skip(first) {
            self.copy(self.slots.of(*result), Any(self.slots.outgoing(position), 0));
        }
    }
}
