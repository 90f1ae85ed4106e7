//! Inlines a small function that waits for no call.
//!
//! The tree's inliner leaves those that are turns of a loop. But a turn that hands the rest of its loop to a closure is
//! no recursion here, and inside that closure's code it can [reuse](super::reuse) the closure's cell.

use std::mem::take;

use super::graph::merge_blocks;
use super::{Block, Callee, Exit, Function, FunctionId, Instruction, Operation, Transfer, Value, operands};
use crate::Few;

/// The most instructions and blocks of such a function.
const SMALL: usize = 20;

/// The most that one function takes in.
const MOST_GROWTH: usize = 200;

fn size(function: &Function) -> usize {
    function.blocks.iter().map(|block| 1 + block.instructions.len()).sum()
}

pub fn inline_small_functions(functions: &mut [Function]) {
    let is_small = |id, function: &Function| {
        let recurs = |block: &Block| block.exit.transfer == Transfer::TailCall(Callee::Direct(FunctionId(id)));
        size(function) <= SMALL && !function.blocks.iter().any(|block| block.calls() || recurs(block))
    };
    let small: Vec<_> = functions.iter().enumerate().map(|(id, it)| is_small(id, it).then(|| it.clone())).collect();
    for function in functions {
        let (mut growth, mut pending): (_, Vec<_>) = (0, (0..function.blocks.len()).collect());
        while let Some(index) = pending.pop().filter(|_| growth <= MOST_GROWTH) {
            let block = &mut function.blocks[index];
            let call = block.instructions.iter().enumerate().find_map(|(position, it)| match it.operation {
                Operation::Call(Callee::Direct(id)) => Some((position, small[id.0].as_ref()?)),
                _ => None,
            });
            let Some((position, callee)) = call else { continue };
            let (instructions, call) =
                (block.instructions.split_off(position + 1), block.instructions.remove(position));
            let rest = Block { parameters: call.targets, ticks: 0, instructions, exit: take(&mut block.exit) };
            pending.push(function.blocks.len());
            function.blocks[index].exit = Exit::new(Transfer::Jump, &call.operands, &[function.blocks.len() + 1]);
            splice(function, callee, rest);
            growth += size(callee);
        }
        if growth > 0 {
            merge_blocks(function);
        }
    }
}

/// Adds the block `rest`, and after it a copy of the callee that returns there.
fn splice(function: &mut Function, callee: &Function, rest: Block) {
    let (after, values, awaited) = (function.blocks.len(), function.classes.len() as u32, rest.parameters.clone());
    function.blocks.push(rest);
    function.classes.extend(&callee.classes);
    for mut block in callee.blocks.iter().cloned() {
        block.rename(|value| Value(values + value.0));
        block.exit.targets.iter_mut().for_each(|target| *target += after + 1);
        if let Transfer::TailCall(next) = block.exit.transfer {
            let results: Few<_> = awaited.iter().map(|it| function.fresh(function.class(*it))).collect();
            block.instructions.push(Instruction::new(&results, Operation::Call(next), &block.exit.operands));
            block.exit.operands = operands(&results);
        }
        if block.exit.targets.is_empty() {
            block.exit = Exit::new(Transfer::Jump, &block.exit.operands, &[after]);
        }
        function.blocks.push(block);
    }
}
