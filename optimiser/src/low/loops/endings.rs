//! Gives each path its own copy of a short ending, so that a call in one arm of a match is seen to come last.

use rustc_hash::FxHashMap;

use crate::low::graph::tidy;
use crate::low::{Block, Function, Operand, Transfer};

/// The most instructions of an ending that is copied.
const SHORT_ENDING: usize = 12;

pub fn copy_endings(function: &mut Function) {
    // From the end, so that a block which has just been given an ending can be copied in its turn.
    for index in (0..function.blocks.len()).rev() {
        let exit = function.blocks[index].exit.clone();
        let (Transfer::Jump, &[next]) = (&exit.transfer, &exit.targets[..]) else { continue };
        let next = &function.blocks[next];
        if next.exit.targets.is_empty() && next.instructions.len() <= SHORT_ENDING {
            let mut ending = renamed(next.clone(), &exit.operands, function);
            let block = &mut function.blocks[index];
            block.ticks += ending.ticks;
            block.instructions.append(&mut ending.instructions);
            block.exit = ending.exit;
        }
    }
    tidy(function);
}

/// The block with `arguments` in place of its parameters, and with new names for what it defines.
fn renamed(mut block: Block, arguments: &[Operand], function: &mut Function) -> Block {
    let mut names: FxHashMap<_, _> = block.parameters.iter().copied().zip(arguments.iter().copied()).collect();
    for target in block.instructions.iter_mut().flat_map(|instruction| &mut instruction.targets) {
        let copy = function.fresh(function.class(*target));
        names.insert(std::mem::replace(target, copy), copy.into());
    }
    for operand in block.instructions.iter_mut().flat_map(|it| &mut it.operands).chain(&mut block.exit.operands) {
        *operand = operand.value().and_then(|value| names.get(&value).copied()).unwrap_or(*operand);
    }
    block
}
