//! Writes one function, a block at a time.

use rustc_hash::FxHashSet;
use strc_kernel::Operator;

use crate::Few;
use crate::low::{Block, Class, Exit, Function, Instruction, Item, Operand, Operation, Test, Transfer, Value};

pub struct Builder {
    pub function: Function,
    pub current: usize,
    /// The raw values that are known to lie between 0 and 2³², and so to have an immediate value.
    pub small: FxHashSet<Value>,
}

impl Builder {
    pub fn new(results: usize) -> Self {
        let function = Function { blocks: vec![Block::default()], results, ..Function::default() };
        Self { function, current: 0, small: FxHashSet::default() }
    }

    pub fn parameter(&mut self, class: Class) -> Value {
        let value = self.function.fresh(class);
        self.function.blocks[0].parameters.push(value);
        value
    }

    /// A new block with parameters of these classes.
    pub fn block(&mut self, classes: &[Class]) -> usize {
        let parameters = classes.iter().map(|class| self.function.fresh(*class)).collect();
        self.function.blocks.push(Block { parameters, ..Block::default() });
        self.function.blocks.len() - 1
    }

    /// Goes on in `block`, and returns its parameters.
    pub fn enter(&mut self, block: usize) -> Few<Value> {
        self.current = block;
        self.function.blocks[block].parameters.clone()
    }

    pub fn tick(&mut self, ticks: i64) {
        self.function.blocks[self.current].ticks += ticks;
    }

    pub fn several(&mut self, classes: &[Class], operation: Operation, operands: &[Operand]) -> Few<Value> {
        let targets: Few<_> = classes.iter().map(|class| self.function.fresh(*class)).collect();
        self.function.blocks[self.current].instructions.push(Instruction::new(&targets, operation, operands));
        targets
    }

    pub fn effect(&mut self, operation: Operation, operands: &[Operand]) {
        self.several(&[], operation, operands);
    }

    pub fn counted(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        self.several(&[Class::Counted], operation, operands)[0].into()
    }

    pub fn raw(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        let target = self.several(&[Class::Raw], operation, operands)[0];
        let is_small = match operation {
            Operation::Item(Item::Byte) => true,
            Operation::Binary(Operator::And) => operands.iter().any(|operand| self.is_small(*operand)),
            Operation::Binary(Operator::Or | Operator::Xor) => operands.iter().all(|operand| self.is_small(*operand)),
            Operation::Binary(Operator::ShiftRight | Operator::Remainder) => self.is_small(operands[0]),
            Operation::Binary(operator) => operator.is_comparison(),
            _ => false,
        };
        self.small.extend(is_small.then_some(target));
        target.into()
    }

    pub fn is_small(&self, operand: Operand) -> bool {
        match operand {
            Operand::Value(value) => self.small.contains(&value),
            constant => matches!(constant, Operand::Constant(0..=0xFFFF_FFFF)),
        }
    }

    pub fn binary(&mut self, operator: Operator, a: Operand, b: i64) -> Operand {
        self.raw(Operation::Binary(operator), &[a, Operand::Constant(b)])
    }

    pub fn exit(&mut self, transfer: Transfer, operands: &[Operand], targets: &[usize]) {
        self.function.blocks[self.current].exit = Exit::new(transfer, operands, targets);
    }

    /// Ends the block, and returns the new ones for when the test holds and for when it does not.
    pub fn branch(&mut self, test: Test, operand: Operand) -> [usize; 2] {
        let targets = [self.block(&[]), self.block(&[])];
        self.exit(Transfer::Branch(test), &[operand], &targets);
        targets
    }

    /// Ends the block, and returns a new one for each key and one for all the others.
    pub fn switch(&mut self, operand: Operand, keys: Vec<u32>) -> Vec<usize> {
        if let [key] = keys[..] {
            let holds = self.binary(Operator::Equal, operand, key.into());
            return self.branch(Test::True, holds).into();
        }
        let targets: Vec<_> = (0..=keys.len()).map(|_| self.block(&[])).collect();
        self.exit(Transfer::Switch(keys), &[operand], &targets);
        targets
    }
}
