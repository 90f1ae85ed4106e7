//! A function while it is optimised: low-level blocks whose values know their types, and whose counts are implicit.
//!
//! The blocks are in reverse postorder, and their graph is reducible. Only a jump enters a block that has several
//! predecessors. Steps are instructions, so they keep their order with the calls that may fail.

use std::fmt;

use strc_kernel::sized::TypeId;

use crate::low::{Block, Callee, Class, Exit, Function, FunctionId, Instruction, Operand, Operation, Transfer, Value};
use crate::{Few, Operator};

/// What a word holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Raw,
    Float,
    /// A cell of this type, or an immediate. The owner of a text's bytes has the text's type.
    Cell(TypeId),
    /// The same, where whoever passes it keeps the reference.
    Lent(TypeId),
    Husk(u32),
}

#[derive(Clone, Default)]
pub struct Routine {
    pub blocks: Vec<Block>,
    /// By value.
    pub kinds: Vec<Kind>,
    pub results: Vec<Kind>,
}

impl Kind {
    pub fn cell_type(self) -> Option<TypeId> {
        match self {
            Self::Cell(ty) | Self::Lent(ty) => Some(ty),
            _ => None,
        }
    }

    fn class(self) -> Class {
        match self {
            Self::Raw => Class::Raw,
            Self::Float => Class::Float,
            Self::Cell(_) => Class::Counted,
            Self::Lent(_) => Class::Lent,
            Self::Husk(words) => Class::Husk(words),
        }
    }
}

impl Routine {
    pub fn fresh(&mut self, kind: Kind) -> Value {
        self.kinds.push(kind);
        Value(self.kinds.len() as u32 - 1)
    }

    pub fn fresh_like(&mut self, value: Value) -> Value {
        self.fresh(self.kind(value))
    }

    pub fn kind(&self, operand: impl Into<Operand>) -> Kind {
        operand.into().value().map_or(Kind::Raw, |value| self.kinds[value.index()])
    }

    pub fn is_counted(&self, value: Value) -> bool {
        self.kind(value).cell_type().is_some()
    }

    pub fn parameters(&self) -> &[Value] {
        &self.blocks[0].parameters
    }

    pub fn add_block(&mut self, block: Block) -> usize {
        self.blocks.push(block);
        self.blocks.len() - 1
    }

    /// Adds to `out` an instruction with one new target.
    pub fn push(&mut self, out: &mut Vec<Instruction>, kind: Kind, operation: Operation, from: &[Operand]) -> Operand {
        let target = self.fresh(kind);
        out.push(Instruction::new(&[target], operation, from));
        target.into()
    }

    pub fn binary(&mut self, out: &mut Vec<Instruction>, operator: Operator, a: Operand, b: Operand) -> Operand {
        self.push(out, Kind::Raw, Operation::Binary(operator), &[a, b])
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    /// One for each call.
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.instructions().filter_map(callee)
    }

    /// About how many instructions of the processor it takes, apart from those that only fail.
    pub fn size(&self) -> usize {
        self.blocks.iter().filter(|block| !block.fails()).map(|block| 1 + work(block)).sum()
    }

    pub fn has_loop(&self) -> bool {
        self.blocks.iter().enumerate().any(|(index, block)| block.exit.targets.iter().any(|target| *target <= index))
    }

    /// By value, how often it is an operand.
    pub fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.kinds.len()];
        self.blocks.iter().flat_map(Block::operands).filter_map(Operand::value).for_each(|it| uses[it.index()] += 1);
        uses
    }

    pub fn into_function(self) -> Function {
        let classes = self.kinds.iter().map(|kind| kind.class()).collect();
        Function { blocks: self.blocks, classes, results: self.results.len(), has_loop: false }
    }
}

impl fmt::Display for Routine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.clone().into_function().fmt(out)
    }
}

/// The instructions of a block that are not steps.
pub fn work(block: &Block) -> usize {
    block.instructions.iter().filter(|instruction| instruction.operation != Operation::Charge).count()
}

pub fn callee(instruction: &Instruction) -> Option<FunctionId> {
    match instruction.operation {
        Operation::Call(Callee::Direct(callee)) => Some(callee),
        _ => None,
    }
}

pub fn call(callee: FunctionId) -> Operation {
    Operation::Call(Callee::Direct(callee))
}

pub fn charge(steps: Operand) -> Instruction {
    effect(Operation::Charge, &[steps])
}

pub fn effect(operation: Operation, operands: &[Operand]) -> Instruction {
    Instruction::new(&[], operation, operands)
}

pub fn jump(target: usize, arguments: &[Operand]) -> Exit {
    Exit::new(Transfer::Jump, arguments, &[target])
}

pub fn block(parameters: Few<Value>, instructions: Vec<Instruction>, exit: Exit) -> Block {
    Block { parameters, ticks: 0, instructions, exit }
}

/// The function that a block calls last, if it returns just what that returns.
pub fn tail_callee(block: &Block) -> Option<FunctionId> {
    let last = block.instructions.last().filter(|_| block.exit.transfer == Transfer::Return)?;
    callee(last).filter(|_| crate::low::operands(&last.targets) == block.exit.operands)
}

/// Whether it may run where the source would not have run it.
pub fn is_harmless(operation: Operation) -> bool {
    use Operation::*;
    matches!(operation, Binary(_) | Below | Checked(_) | Float(_) | FloatCompare(_) | Select | Untag | Literal(_))
}

/// Whether its targets depend on its operands alone. Arrays are values until counts are explicit.
pub fn is_pure(operation: Operation) -> bool {
    use Operation::*;
    is_harmless(operation) || matches!(operation, Field(..) | Header | Length | Element(_) | Item(_) | Find | Mismatch)
}

/// Whether it overwrites an array that something before it may have read.
pub fn writes(operation: Operation) -> bool {
    matches!(operation, Operation::Replace(_) | Operation::Append(_) | Operation::Shorten(_))
}
