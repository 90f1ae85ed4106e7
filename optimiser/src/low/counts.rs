//! Makes ownership explicit.
//!
//! A value that is consumed and needed again is duplicated first, and one is dropped at the point where it stops
//! being needed without having been consumed. So a linear program counts nothing, and memory is freed as soon as it
//! is dead. Taking a cell apart at its last use moves the fields out if it turns out to be unique.

use std::mem::take;

use rustc_hash::FxHashSet;

use super::reuse::Husks;
use super::{Block, Class, Function, Instruction, Operand, Operation, Transfer, Value, live_on_entry, values};
use crate::CompileError;

pub fn count_references(function: &mut Function, husks: &Husks) -> Result<(), CompileError> {
    own_reused_cells(function, husks);
    let live = live_on_entry(function, |class| class != Class::Raw)?;
    for index in (0..function.blocks.len()).rev() {
        let mut block = take(&mut function.blocks[index]);
        let mut counter = Counter { classes: &function.classes, needed: live.on_exit(&block), reversed: Vec::new() };
        if matches!(block.exit.transfer, Transfer::Branch(_) | Transfer::Switch(_)) {
            counter.needed.extend(values(&block.exit.operands).filter(|value| function.class(*value) != Class::Raw));
            let mut held: Vec<_> = counter.needed.iter().copied().collect();
            held.sort_unstable();
            for target in &block.exit.targets {
                let unneeded = held.iter().filter(|value| live.on_entry(*target).binary_search(value).is_err());
                function.blocks[*target].instructions.splice(..0, unneeded.map(|value| counter.disposal(*value)));
            }
        } else {
            values(&block.exit.operands).for_each(|value| counter.consume(value));
        }
        counter.block(&mut block);
        function.blocks[index] = block;
    }
    Ok(())
}

fn own_reused_cells(function: &mut Function, husks: &Husks) {
    for block in &mut function.blocks {
        for instruction in take(&mut block.instructions) {
            let husk = instruction.targets.first().and_then(|field| husks.unpacked.get(field));
            let (Operation::Unpack(header), Some(&husk)) = (instruction.operation, husk) else {
                block.instructions.push(instruction);
                continue;
            };
            block.instructions.push(Instruction::new(&[husk], Operation::Own(header), &instruction.operands));
            block
                .instructions
                .extend((1..).zip(instruction.targets).map(|(word, field)| load(field, word, husk.into())));
        }
    }
}

fn load(field: Value, word: u32, cell: Operand) -> Instruction {
    Instruction::new(&[field], Operation::Load(word), &[cell])
}

/// Goes through a block from its end.
struct Counter<'a> {
    classes: &'a [Class],
    needed: FxHashSet<Value>,
    reversed: Vec<Instruction>,
}

impl Counter<'_> {
    fn is_owned(&self, value: Value) -> bool {
        self.classes[value.0 as usize] != Class::Raw
    }

    fn disposal(&self, value: Value) -> Instruction {
        let operation = match self.classes[value.0 as usize] {
            Class::Husk(words) => Operation::Free(words),
            _ => Operation::Drop,
        };
        Instruction::new(&[], operation, &[value.into()])
    }

    /// Notes a use, and returns whether it is the last of a value that owns something.
    fn is_last_use(&mut self, value: Value) -> bool {
        self.is_owned(value) && self.needed.insert(value)
    }

    fn consume(&mut self, value: Value) {
        if self.is_owned(value) && !self.is_last_use(value) {
            self.reversed.push(Instruction::new(&[], Operation::Duplicate, &[value.into()]));
        }
    }

    fn define(&mut self, value: Value) {
        if self.is_owned(value) && !self.needed.remove(&value) {
            self.reversed.push(self.disposal(value));
        }
    }

    fn block(mut self, block: &mut Block) {
        while let Some(instruction) = block.instructions.pop() {
            self.instruction(instruction);
        }
        block.parameters.iter().for_each(|parameter| self.define(*parameter));
        block.instructions.extend(self.reversed.into_iter().rev());
    }

    fn instruction(&mut self, mut instruction: Instruction) {
        let first = instruction.operands.first().and_then(|operand| operand.value());
        match instruction.operation {
            Operation::Unpack(_) => return self.unpack(instruction),
            Operation::Forget => {
                let is_last = first.is_some_and(|value| self.is_last_use(value));
                return self.reversed.extend(is_last.then_some(instruction));
            }
            Operation::Unbox { .. } => {
                instruction.operation = Operation::Unbox { consumes: first.is_some_and(|it| self.is_last_use(it)) };
                return self.reversed.push(instruction);
            }
            _ => {}
        }
        instruction.targets.iter().for_each(|target| self.define(*target));
        let operands = instruction.operands.iter().enumerate();
        let (consumed, seen): (Vec<_>, Vec<_>) =
            operands.partition(|(position, _)| instruction.operation.consumes(*position));
        let [consumed, seen] =
            [consumed, seen].map(|it| it.into_iter().filter_map(|(_, it)| it.value()).collect::<Vec<_>>());
        for value in seen {
            if self.is_last_use(value) {
                self.reversed.push(self.disposal(value));
            }
        }
        self.reversed.push(instruction);
        consumed.into_iter().for_each(|value| self.consume(value));
    }

    fn unpack(&mut self, Instruction { targets, operation, operands }: Instruction) {
        let Operation::Unpack(header) = operation else { return };
        let kept =
            targets.iter().map(|field| if self.needed.remove(field) { (*field).into() } else { Operand::Absent });
        let kept: Vec<_> = kept.collect();
        if values(&operands).any(|cell| self.is_last_use(cell)) {
            self.reversed.push(Instruction::new(&[], Operation::Release(header), &[&operands[..], &kept].concat()));
        } else {
            self.reversed
                .extend(values(&kept).map(|field| Instruction::new(&[], Operation::Duplicate, &[field.into()])));
        }
        let loads = targets.iter().enumerate().rev();
        self.reversed.extend(loads.map(|(field, target)| load(*target, field as u32 + 1, operands[0])));
    }
}
