//! Moves the addition of a constant into the instructions that can make it for nothing.
//!
//! The result is for this assembler alone: an operation that takes such a constant has it as one more operand.

use rustc_hash::FxHashMap;
use strc_kernel::Operator::{Add, Equal, NotEqual, ShiftRight, Subtract};
use strc_optimiser::low::Operand::Constant;
use strc_optimiser::low::{Function, Instruction, Operand, Operation, Transfer};

/// The most items, and bytes of an item, for which an offset is sure to fit its instruction.
const MOST: u64 = 1 << 12;

pub fn absorb(function: &mut Function) {
    let mut sums = FxHashMap::<Operand, (Operand, i64)>::default();
    for block in &mut function.blocks {
        for position in 0..block.instructions.len() {
            let (before, rest) = block.instructions.split_at_mut(position);
            let Instruction { targets, operation, operands } = &mut rest[0];
            let parts = |operand: Operand| sums.get(&operand).copied().unwrap_or((operand, 0));
            match (*operation, &operands[..]) {
                (Operation::Binary(Add), &[a, Constant(b)] | &[Constant(b), a])
                | (Operation::Binary(Subtract), &[a, Constant(b)]) => {
                    let (base, past) = parts(a);
                    let past =
                        if *operation == Operation::Binary(Add) { past.wrapping_add(b) } else { past.wrapping_sub(b) };
                    (*operation, *operands) = (Operation::Binary(Add), [base, Constant(past)].into());
                    sums.insert(targets[0].into(), (base, past));
                }
                (Operation::Binary(Equal | NotEqual), &[a, Constant(b)]) if is_made_by(before, a) => {
                    let (base, past) = parts(a);
                    *operands = [base, Constant(b.wrapping_sub(past))].into();
                }
                (Operation::Binary(ShiftRight), &[a, shift @ Constant(0..32)]) => {
                    if let Some(Instruction { operation: Operation::Header, operands: cell, .. }) = before.last()
                        && cell.len() == 1
                        && is_made_by(before, a)
                    {
                        (*operation, *operands) = (Operation::Header, [cell[0], shift].into());
                    }
                }
                (_, &[_, index, ..]) if stride(*operation).is_some_and(|it| u64::from(it) <= MOST) => {
                    if let (base, past) = parts(index)
                        && past.unsigned_abs() <= MOST
                    {
                        operands[1] = base;
                        operands.push(Constant(past));
                    }
                }
                _ => {}
            }
        }
        if let (Transfer::Switch(_), [key]) = (&block.exit.transfer, &block.exit.operands[..])
            && let Some(&(base, past)) = sums.get(key)
        {
            block.exit.operands = [base, Constant(past)].into();
        }
    }
}

/// Whether the last of these instructions gives the operand.
fn is_made_by(instructions: &[Instruction], operand: Operand) -> bool {
    instructions.last().is_some_and(|last| last.targets.iter().any(|target| operand == (*target).into()))
}

fn stride(operation: Operation) -> Option<u32> {
    match operation {
        Operation::Item(_) => Some(8),
        Operation::Element(it) | Operation::TakeElement(it) | Operation::SetElement(it) => Some(it.stride),
        _ => None,
    }
}
