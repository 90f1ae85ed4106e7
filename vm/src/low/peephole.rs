//! Shorter ways to write a few common runs of arithmetic.

use rustc_hash::FxHashMap;
use strc_kernel::Operator::{self, And, Subtract};

use super::{Function, Operand, Operation, Value};

/// The binary operations of a function, by target.
pub struct Definitions(pub FxHashMap<Value, (Operator, Operand, Operand)>);

impl Definitions {
    pub fn new(function: &Function) -> Self {
        let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
        let binary = instructions.filter_map(|instruction| match (instruction.operation, &instruction.operands[..]) {
            (Operation::Binary(operator), &[a, b]) => Some((instruction.targets[0], (operator, a, b))),
            _ => None,
        });
        Self(binary.collect())
    }

    pub fn of(&self, operand: Operand) -> Option<(Operator, Operand, Operand)> {
        self.0.get(&operand.value()?).copied()
    }

    /// Whether it is seen to be 0 or 1.
    pub fn is_bit(&self, operand: Operand) -> bool {
        let one = Operand::Constant(1);
        self.of(operand)
            .is_some_and(|(operator, a, b)| operator.is_comparison() || operator == And && (a == one || b == one))
    }
}

/// `x & −bit` is a choice between `x` and 0, which a processor makes a cycle sooner.
pub fn select_masks(function: &mut Function) {
    let definitions = Definitions::new(function);
    for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
        let (Operation::Binary(And), &[a, b]) = (instruction.operation, &instruction.operands[..]) else { continue };
        for (mask, other) in [(a, b), (b, a)] {
            if let Some((Subtract, Operand::Constant(0), bit)) = definitions.of(mask)
                && definitions.is_bit(bit)
            {
                (instruction.operation, instruction.operands) =
                    (Operation::Select, vec![bit, other, Operand::Constant(0)]);
            }
        }
    }
}
