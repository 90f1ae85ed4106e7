//! From the low-level code to bytecode.

use rustc_hash::FxHashMap;
use strc_kernel::Operator;
use strc_optimiser::arithmetic::{mirrored, negated};
use strc_optimiser::low::{
    self, Block, Element, FloatOperator, Function, Item, Module, Operand, Operation, Test, Transfer, Value,
};
use strc_runtime::cell::Header;
use strc_runtime::sized::{ITEMS, LENGTH};

use super::slots::{self, Slots};
use super::{
    Address, Binary, Bytecode, Call, Callee, Comparison, FIRST_PARAMETER, Fields, Instruction, Remains, Slot, Source,
    ZERO,
};

/// The slots past the values' own, for constants that an instruction needs in a slot and for cycles of moves.
const TEMPORARIES: Slot = 3;

pub fn assemble(module: &Module) -> Bytecode {
    let (mut code, mut starts, mut largest_frame) = (Vec::new(), Vec::new(), 0);
    for function in &module.functions {
        let start = code.len();
        let mut uses = vec![0; function.classes.len()];
        function
            .blocks
            .iter()
            .flat_map(Block::operands)
            .filter_map(Operand::value)
            .for_each(|it| uses[it.0 as usize] += 1);
        let mut assembler = Assembler { module, function, slots: slots::allocate(function), uses, code: &mut code };
        let blocks: Vec<_> = (0..function.blocks.len()).map(|block| assembler.block(block)).collect();
        largest_frame = largest_frame.max((assembler.slots.end + TEMPORARIES) as usize);
        code[start..].iter_mut().flat_map(jump_targets).for_each(|target| *target = blocks[*target as usize]);
        starts.push(start as Address);
    }
    for instruction in &mut code {
        match instruction {
            Instruction::Code { function, .. } => *function = starts[*function as usize],
            Instruction::Call(call) | Instruction::TailCall(call) => {
                largest_frame = largest_frame.max(FIRST_PARAMETER as usize + call.arguments.len());
                if let Callee::Direct(function) = &mut call.callee {
                    *function = starts[*function as usize];
                }
            }
            _ => {}
        }
    }
    let fallbacks = module.fallbacks.iter().map(|function| starts[function.0]).collect();
    Bytecode { code, entry: starts[module.entry.0], starts, fallbacks, largest_frame, tables: module.tables.clone() }
}

fn jump_targets(instruction: &mut Instruction) -> &mut [Address] {
    use Instruction::*;
    match instruction {
        Jump { target, .. } | IfCell { target, .. } | IfThunk { target, .. } => std::slice::from_mut(target),
        IfEqual(it) | IfNotEqual(it) | IfLess(it) | IfLessOrEqual(it) | IfGreater(it) | IfGreaterOrEqual(it)
        | IfBelow(it) | IfNotBelow(it) => std::slice::from_mut(&mut it.target),
        Switch { targets, .. } => targets,
        _ => &mut [],
    }
}

struct Assembler<'a> {
    module: &'a Module,
    function: &'a Function,
    slots: Slots,
    uses: Vec<u32>,
    code: &'a mut Vec<Instruction>,
}

impl Assembler<'_> {
    fn source(&self, operand: Operand) -> Source {
        match operand {
            Operand::Value(value) => Source { slot: self.slots.of(value), plus: 0 },
            Operand::Constant(plus) => Source { slot: ZERO, plus },
            Operand::Absent => Source { slot: ZERO, plus: 0 },
        }
    }

    fn sources(&self, operands: &[Operand]) -> Box<[Source]> {
        operands.iter().map(|operand| self.source(*operand)).collect()
    }

    /// A slot that holds the operand at `position`, which is 0, 1 or 2.
    fn slot(&mut self, operands: &[Operand], position: usize) -> Slot {
        let from = self.source(operands[position]);
        if from.plus == 0 {
            return from.slot;
        }
        let to = self.slots.end + position as Slot;
        self.code.push(Instruction::Move { to, from });
        to
    }

    /// The operator and operands of a binary operation, with a constant second if it can be.
    fn arrange(&mut self, operator: Operator, operands: &[Operand]) -> (Operator, Slot, Source) {
        match (mirrored(operator), operands[0]) {
            (Some(mirrored), Operand::Constant(_)) => (mirrored, self.slot(operands, 1), self.source(operands[0])),
            _ => (operator, self.slot(operands, 0), self.source(operands[1])),
        }
    }

    /// Returns its address.
    fn block(&mut self, index: usize) -> Address {
        let (block, address) = (&self.function.blocks[index], self.code.len() as Address);
        // Every jump, call and return checks the fuel, and a jump also pays.
        let (mut instructions, mut ticks) = (&block.instructions[..], block.ticks);
        let jump_pays = block.exit.transfer == Transfer::Jump && (ticks == 0 || !block.calls());
        if ticks != 0 && !jump_pays {
            self.code.push(Instruction::Charge(self.source(Operand::Constant(ticks))));
        }
        while let (true, [before @ .., last]) = (jump_pays, instructions) {
            match (last.operation, &last.operands[..]) {
                (Operation::Charge, [Operand::Constant(steps)]) => ticks += steps,
                (Operation::Poll, _) if block.exit.targets[0] != index + 1 => {}
                _ => break,
            }
            instructions = before;
        }
        let comparison = instructions.last().filter(|last| {
            (matches!(last.operation, Operation::Binary(operator) if operator.is_comparison())
                || last.operation == Operation::Below)
                && block.exit.transfer == Transfer::Branch(Test::True)
                && block.exit.operands[..] == [last.targets[0].into()]
                && self.uses[last.targets[0].0 as usize] == 1
        });
        for (position, instruction) in
            instructions[..instructions.len() - usize::from(comparison.is_some())].iter().enumerate()
        {
            let is_last_check = match instructions.get(position + 1) {
                Some(next) => matches!(next.operation, Operation::Call(_)),
                None => matches!(block.exit.transfer, Transfer::Return | Transfer::TailCall(_)),
            };
            if instruction.operation != Operation::Poll || !is_last_check {
                self.instruction(instruction);
            }
        }

        let (operands, targets) = (&block.exit.operands, &block.exit.targets);
        match &block.exit.transfer {
            Transfer::Jump => {
                self.moves(&self.function.blocks[targets[0]].parameters, operands);
                self.jump(index, targets[0], if jump_pays { ticks } else { 0 });
            }
            Transfer::Branch(test) => {
                let falls = usize::from(targets[0] != index + 1);
                self.branch(*test, falls == 1, comparison, operands, targets[1 - falls] as Address);
                self.jump(index, targets[falls], 0);
            }
            Transfer::Switch(keys) => {
                let mut table =
                    vec![targets[keys.len()] as Address; keys.iter().max().map_or(0, |it| *it as usize) + 2];
                keys.iter().zip(targets).for_each(|(key, target)| table[*key as usize] = *target as Address);
                let key = self.slot(operands, 0);
                self.code.push(Instruction::Switch { key, targets: table.into() });
            }
            Transfer::Fail(cause, place) => {
                let words =
                    std::array::from_fn(|word| self.source(operands.get(word).copied().unwrap_or(Operand::Absent)));
                self.code.push(Instruction::Fail(cause.at(*place), Box::new(words)));
            }
            Transfer::Return => self.code.push(Instruction::Return(self.sources(operands))),
            Transfer::TailCall(callee) => self.code.push(Instruction::TailCall(self.call(*callee, operands, &[]))),
        }
        address
    }

    fn jump(&mut self, from: usize, to: usize, ticks: i64) {
        if to != from + 1 || ticks != 0 {
            self.code.push(Instruction::Jump { target: to as Address, ticks });
        }
    }

    /// Jumps to `target` if the test comes out as `is`.
    fn branch(
        &mut self,
        test: Test,
        is: bool,
        fused: Option<&low::Instruction>,
        operands: &[Operand],
        target: Address,
    ) {
        let (operator, a, b) = match (test, fused) {
            (Test::True, Some(low::Instruction { operation: Operation::Binary(operator), operands, .. })) => {
                self.arrange(*operator, operands)
            }
            (Test::True, Some(low::Instruction { operands, .. })) => {
                let comparison = Comparison { a: self.slot(operands, 0), b: self.source(operands[1]), target };
                return self.code.push(if is {
                    Instruction::IfBelow(comparison)
                } else {
                    Instruction::IfNotBelow(comparison)
                });
            }
            (Test::True, _) => self.arrange(Operator::NotEqual, &[operands[0], Operand::Constant(0)]),
            _ => {
                let value = self.slot(operands, 0);
                let [if_cell, if_thunk] =
                    [Instruction::IfCell { value, is, target }, Instruction::IfThunk { value, is, target }];
                return self.code.push(if test == Test::Cell { if_cell } else { if_thunk });
            }
        };
        let make = match if is { operator } else { negated(operator).unwrap_or(operator) } {
            Operator::Equal => Instruction::IfEqual,
            Operator::Less => Instruction::IfLess,
            Operator::LessOrEqual => Instruction::IfLessOrEqual,
            Operator::Greater => Instruction::IfGreater,
            Operator::GreaterOrEqual => Instruction::IfGreaterOrEqual,
            _ => Instruction::IfNotEqual,
        };
        self.code.push(make(Comparison { a, b, target }));
    }

    /// Sets the parameters as if all at once.
    fn moves(&mut self, parameters: &[Value], arguments: &[Operand]) {
        let moves = parameters.iter().zip(arguments).map(|(to, from)| (self.slots.of(*to), self.source(*from)));
        let moves: Vec<_> = moves.filter(|(to, from)| *to != from.slot).collect();
        let mut pending: FxHashMap<_, _> = moves.iter().copied().collect();
        let mut readers = FxHashMap::<Slot, usize>::default();
        moves.iter().for_each(|(_, from)| *readers.entry(from.slot).or_default() += 1);
        for (mut to, _) in moves.iter().copied() {
            while readers.get(&to).is_none_or(|count| *count == 0)
                && let Some(from) = pending.remove(&to)
            {
                self.code.push(Instruction::Move { to, from });
                readers.entry(from.slot).and_modify(|count| *count -= 1);
                to = from.slot;
            }
        }
        // Only cycles are left.
        for (first, _) in moves {
            if pending.contains_key(&first) {
                let saved = Source { slot: self.slots.end, plus: 0 };
                self.code.push(Instruction::Move { to: saved.slot, from: Source { slot: first, plus: 0 } });
                let mut to = first;
                while let Some(from) = pending.remove(&to) {
                    self.code.push(Instruction::Move { to, from: if from.slot == first { saved } else { from } });
                    to = from.slot;
                }
            }
        }
    }

    fn call(&self, callee: low::Callee, arguments: &[Operand], results: &[Value]) -> Box<Call> {
        let callee = match callee {
            low::Callee::Direct(function) => Callee::Direct(function.0 as Address),
            low::Callee::Code => Callee::Code,
            low::Callee::Checked => Callee::Checked,
        };
        let results = results.iter().map(|result| self.slots.of(*result)).collect();
        Box::new(Call { callee, arguments: self.sources(arguments), results, frame: self.slots.end + TEMPORARIES })
    }

    fn fields(&self, header: Option<Header>, fields: &[Operand]) -> Box<Fields> {
        let written = (1..).zip(fields).filter(|(_, field)| **field != Operand::Absent);
        let words = written.map(|(word, field)| (word, self.source(*field))).collect();
        Box::new(Fields { header, size: fields.len() as u32 + 1, words })
    }

    fn instruction(&mut self, low::Instruction { targets, operation, operands }: &low::Instruction) {
        let to = targets.first().map_or(ZERO, |target| self.slots.of(*target));
        let binary = |this: &mut Self| Binary { to, a: this.slot(operands, 0), b: this.source(operands[1]) };
        let instruction = match *operation {
            Operation::Binary(operator) => {
                let (operator, a, b) = self.arrange(operator, operands);
                arithmetic(operator)(Binary { to, a, b })
            }
            Operation::Select => {
                let choices = Box::new([self.source(operands[2]), self.source(operands[1])]);
                Instruction::Select { to, condition: self.slot(operands, 0), choices }
            }
            Operation::Charge => Instruction::Charge(self.source(operands[0])),
            Operation::Code(function) => Instruction::Code { to, function: function.0 as Address },
            Operation::Register(register) => Instruction::Register { to, register },
            Operation::SetRegister(register) => Instruction::SetRegister { register, from: self.slot(operands, 0) },
            Operation::Lookup(first) => Instruction::Lookup { to, first, index: self.slot(operands, 0) },
            Operation::Prefetch => return,
            Operation::Item(Item::Byte) => Instruction::Byte(binary(self)),
            Operation::Item(_) => Instruction::Word(binary(self)),
            Operation::Emit(item) => {
                Instruction::Emit { item, to, symbol: self.slot(operands, 0), count: self.slot(operands, 1) }
            }
            Operation::Box => Instruction::Box { to, from: self.slot(operands, 0) },
            Operation::Unbox { consumes } => Instruction::Unbox { to, from: self.slot(operands, 0), consumes },
            Operation::Tag => Instruction::Tag { to, from: self.slot(operands, 0) },
            Operation::Untag => Instruction::Untag { to, from: self.slot(operands, 0) },
            Operation::Length => Instruction::Load { to, cell: self.slot(operands, 0), word: LENGTH },
            Operation::Load(word) | Operation::Field(_, word) => {
                Instruction::Load { to, cell: self.slot(operands, 0), word }
            }
            Operation::Store(word) => {
                Instruction::Store { cell: self.slot(operands, 0), word, from: self.source(operands[1]) }
            }
            Operation::Header => Instruction::Header { to, cell: self.slot(operands, 0) },
            Operation::Construct(header) => Instruction::Construct { to, fields: self.fields(Some(header), operands) },
            Operation::Rebuild(old, new) => {
                let (husk, fields) = (self.slot(operands, 0), self.fields((old != new).then_some(new), &operands[1..]));
                if husk == to && fields.header.is_none() && fields.words.is_empty() {
                    return;
                }
                Instruction::Rebuild { to, husk, fields }
            }
            Operation::Own(header) if self.module.tables.shapes[header.shape()].is_never_shared => {
                match self.source(operands[0]) {
                    from if from.slot == to => return,
                    from => Instruction::Move { to, from },
                }
            }
            Operation::Own(_) => Instruction::Own { to, cell: self.slot(operands, 0) },
            Operation::Release(header) => {
                let shape = &self.module.tables.shapes[header.shape()];
                let words = shape.counted_words().map(|word| (word, operands[word as usize] != Operand::Absent));
                let remains = Box::new(Remains { size: shape.words(), words: words.collect() });
                Instruction::Release { cell: self.slot(operands, 0), remains }
            }
            Operation::Free(size) => Instruction::Free { cell: self.slot(operands, 0), size },
            Operation::Scratch => {
                Instruction::Construct { to, fields: self.fields(Some(Header::INTEGER), &[Operand::Absent]) }
            }
            Operation::EndScratch => Instruction::Free { cell: self.slot(operands, 0), size: 2 },
            Operation::Walked => Instruction::Walked {
                list: self.slot(operands, 0),
                turns: self.slot(operands, 1),
                other: (operands.len() > 2).then(|| self.slot(operands, 2)),
            },
            Operation::Share => Instruction::Share { to, from: self.slot(operands, 0) },
            Operation::Duplicate => {
                let from = self.slot(operands, 0);
                Instruction::Share { to: from, from }
            }
            Operation::Drop => Instruction::Drop(self.slot(operands, 0)),
            Operation::Steal => Instruction::Steal(binary(self)),
            Operation::Call(callee) => Instruction::Call(self.call(callee, operands, targets)),
            Operation::Poll => Instruction::Poll,
            Operation::Below => Instruction::Below(binary(self)),
            Operation::Checked(operator) => {
                let Binary { to, a, b } = binary(self);
                Instruction::Checked { operator, to, fits: self.slots.of(targets[1]), a, b }
            }
            Operation::Float(FloatOperator::Add) => Instruction::FloatAdd(binary(self)),
            Operation::Float(FloatOperator::Subtract) => Instruction::FloatSubtract(binary(self)),
            Operation::Float(FloatOperator::Multiply) => Instruction::FloatMultiply(binary(self)),
            Operation::Float(operator) => {
                let b = self.source(operands[operands.len() - 1]);
                Instruction::Float(operator, Binary { to, a: self.slot(operands, 0), b })
            }
            Operation::FloatCompare(comparison) => Instruction::FloatCompare(comparison, binary(self)),
            Operation::Literal(offset) => Instruction::Literal { to, offset },
            Operation::Find => Instruction::Find { to, operands: self.sources(operands) },
            Operation::Mismatch => Instruction::Mismatch { to, operands: self.sources(operands) },
            Operation::Serve(service) => Instruction::Serve { service, to, operands: self.sources(operands) },
            Operation::Element(Element { stride, word }) | Operation::TakeElement(Element { stride, word }) => {
                let (array, index) = (self.slot(operands, 0), self.slot(operands, 1));
                Instruction::Element { to, array, index, stride, offset: 8 * (ITEMS + word) }
            }
            Operation::SetElement(Element { stride, word }) => {
                let [array, index, from] = [0, 1, 2].map(|position| self.slot(operands, position));
                Instruction::SetElement { from, array, index, stride, offset: 8 * (ITEMS + word) }
            }
            Operation::Reserve => Instruction::Reserve { to, array: self.slot(operands, 0) },
            Operation::Unpack(_)
            | Operation::Forget
            | Operation::Replace(_)
            | Operation::Append(_)
            | Operation::Shorten(_) => {
                unreachable!("counting has removed it")
            }
        };
        self.code.push(instruction);
    }
}

fn arithmetic(operator: Operator) -> fn(Binary) -> Instruction {
    match operator {
        Operator::Add => Instruction::Add,
        Operator::Subtract => Instruction::Subtract,
        Operator::Multiply => Instruction::Multiply,
        Operator::Divide => Instruction::Divide,
        Operator::Remainder => Instruction::Remainder,
        Operator::And => Instruction::And,
        Operator::Or => Instruction::Or,
        Operator::Xor => Instruction::Xor,
        Operator::ShiftLeft => Instruction::ShiftLeft,
        Operator::ShiftRight => Instruction::ShiftRight,
        Operator::Equal => Instruction::Equal,
        Operator::NotEqual => Instruction::NotEqual,
        Operator::Less => Instruction::Less,
        Operator::LessOrEqual => Instruction::LessOrEqual,
        Operator::Greater => Instruction::Greater,
        Operator::GreaterOrEqual => Instruction::GreaterOrEqual,
    }
}
