//! Cranelift's optimiser moves arithmetic down to where its result is needed. A sum of thousands of calls then holds
//! all their results to the end, and allocating registers takes quadratic time. Such a function is not optimised.

use cranelift::codegen::entity::SecondaryMap;
use cranelift::codegen::ir::{Function, Opcode, Value};

/// Pairs of a value and a block that it is held across. These take the allocator a fraction of a second.
const MOST_PAIRS: usize = 1_000_000;

/// It goes by the order in which the blocks are laid out, so it errs on the high side.
pub fn would_hold_too_much(function: &Function) -> bool {
    // The last block that may need each value.
    let (mut needed_until, mut pairs) = (SecondaryMap::<Value, usize>::new(), 0);
    let blocks: Vec<_> = function.layout.blocks().collect();
    for (position, block) in blocks.into_iter().enumerate().rev() {
        let held = |until: usize| until.saturating_sub(position);
        for instruction in function.layout.block_insts(block).rev() {
            let results = function.dfg.inst_results(instruction);
            let runs_in = match results {
                [result] if is_movable(function.dfg.insts[instruction].opcode()) => needed_until[*result],
                _ => {
                    pairs += results.iter().map(|result| held(needed_until[*result])).sum::<usize>();
                    position
                }
            };
            for operand in function.dfg.inst_values(instruction) {
                needed_until[operand] = needed_until[operand].max(runs_in);
            }
        }
        pairs += function.dfg.block_params(block).iter().map(|value| held(needed_until[*value])).sum::<usize>();
    }
    pairs > MOST_PAIRS
}

fn is_movable(opcode: Opcode) -> bool {
    !(opcode.is_call() || opcode.can_load() || opcode.can_trap() || opcode.other_side_effects())
}

#[cfg(test)]
mod tests {
    use cranelift::codegen::cursor::{Cursor, FuncCursor};
    use cranelift::prelude::{InstBuilder, types};

    use super::*;

    /// Each block reads a word, and adds it to a sum or writes it back.
    fn chain(blocks: usize, sums: bool) -> Function {
        let mut function = Function::new();
        let mut block = function.dfg.make_block();
        let mut sum = function.dfg.append_block_param(block, types::I64);
        let mut cursor = FuncCursor::new(&mut function);
        for _ in 0..blocks {
            cursor.insert_block(block);
            let word = cursor.ins().get_pinned_reg(types::I64);
            match sums {
                true => sum = cursor.ins().iadd(sum, word),
                false => _ = cursor.ins().set_pinned_reg(word),
            }
            block = cursor.func.dfg.make_block();
            cursor.ins().jump(block, &[]);
        }
        cursor.insert_block(block);
        cursor.ins().return_(&[sum]);
        function
    }

    #[test]
    fn only_a_long_sum_holds_too_much() {
        assert!(would_hold_too_much(&chain(2_000, true)));
        assert!(!would_hold_too_much(&chain(1_000, true)));
        assert!(!would_hold_too_much(&chain(2_000, false)));
    }
}
