//! Shorter ways to write a few common runs of arithmetic.

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use strc_kernel::Operator::{self, And, Equal, NotEqual, Remainder, Subtract};

use super::Operand::Constant;
use super::{Class, Function, Instruction, Operand, Operation, Value};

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
        let one = Constant(1);
        self.of(operand)
            .is_some_and(|(operator, a, b)| operator.is_comparison() || operator == And && (a == one || b == one))
    }
}

pub fn shorten(function: &mut Function) {
    let definitions = Definitions::new(function);
    for block in 0..function.blocks.len() {
        for mut instruction in std::mem::take(&mut function.blocks[block].instructions) {
            match (instruction.operation, &instruction.operands[..]) {
                // `x & −bit` is a choice between `x` and 0, which a processor makes a cycle sooner.
                (Operation::Binary(And), &[a, b]) => {
                    for (mask, other) in [(a, b), (b, a)] {
                        if let Some((Subtract, Constant(0), bit)) = definitions.of(mask)
                            && definitions.is_bit(bit)
                        {
                            (instruction.operation, instruction.operands) =
                                (Operation::Select, smallvec![bit, other, Constant(0)]);
                        }
                    }
                }
                // Whether a remainder by a power of two is zero does not depend on its sign.
                (Operation::Binary(Equal | NotEqual), &[remainder, Constant(0)]) => {
                    if let Some((Remainder, dividend, Constant(divisor @ 1..))) = definitions.of(remainder)
                        && divisor.count_ones() == 1
                    {
                        let bits = function.fresh(Class::Raw);
                        let masking =
                            Instruction::new(&[bits], Operation::Binary(And), &[dividend, Constant(divisor - 1)]);
                        function.blocks[block].instructions.push(masking);
                        instruction.operands[0] = bits.into();
                    }
                }
                _ => {}
            }
            function.blocks[block].instructions.push(instruction);
        }
    }
}
