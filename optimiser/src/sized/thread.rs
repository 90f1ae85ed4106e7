//! Sends a jump straight to where the block that it enters would branch, and gives each path its own short ending.
//!
//! So an `Option` or a `Bool` that one match makes for the next never exists.

use rustc_hash::FxHashMap;
use strc_runtime::cell::Header;

use super::flow::Flow;
use super::routine::{Routine, callee, jump, work};
use super::simplify::decided;
use super::tidy::repair;
use crate::arithmetic::evaluate;
use crate::low::Operand::Constant;
use crate::low::{Block, Operand, Operation, Transfer, Value};

/// The most instructions of a block that is copied to skip its branch.
const SHORT_BLOCK: usize = 8;

/// Returns whether it changed anything.
pub fn thread_jumps(routine: &mut Routine) -> bool {
    let constructs = routine.instructions().filter_map(|it| match it.operation {
        Operation::Construct(header) => Some((it.targets[0], header)),
        _ => None,
    });
    let headers: FxHashMap<_, _> = constructs.collect();
    let flow = Flow::new(&routine.blocks);
    let mut has_changed = false;
    for (index, entries) in flow.predecessors.iter().enumerate() {
        if entries.len() < 2 || flow.is_head(index) || work(&routine.blocks[index]) > SHORT_BLOCK {
            continue;
        }
        for entry in entries {
            let (join, arguments) = (&routine.blocks[index], &routine.blocks[*entry].exit.operands);
            // A block that only passes its parameters on would hide them from the branch after it.
            let hides = work(join) == 0 && join.exit.transfer == Transfer::Jump && {
                let next = join.exit.targets[0];
                !flow.is_head(next) && routine.blocks[next].exit.targets.len() > 1 && is_known(arguments, &headers)
            };
            let Some(exit) =
                outcome(join, arguments, &headers).map(|it| jump(it, &[])).or(hides.then(|| join.exit.clone()))
            else {
                continue;
            };
            routine.blocks[*entry].exit.targets[0] = routine.add_block(Block { exit, ..join.clone() });
            has_changed = true;
        }
    }
    if has_changed {
        repair(routine);
    }
    has_changed
}

fn is_known(arguments: &[Operand], headers: &FxHashMap<Value, Header>) -> bool {
    arguments.iter().any(|argument| argument.value().is_none_or(|value| headers.contains_key(&value)))
}

/// Where a block goes when it is given these arguments, if they decide that.
fn outcome(block: &Block, arguments: &[Operand], headers: &FxHashMap<Value, Header>) -> Option<usize> {
    let mut known: FxHashMap<_, _> = block.parameters.iter().copied().zip(arguments.iter().copied()).collect();
    let look =
        |known: &FxHashMap<_, Operand>, it: Operand| it.value().and_then(|it| known.get(&it).copied()).unwrap_or(it);
    for instruction in &block.instructions {
        let operands: Vec<_> = instruction.operands.iter().map(|operand| look(&known, *operand)).collect();
        let value = match (instruction.operation, &operands[..]) {
            (Operation::Binary(operator), &[Constant(a), Constant(b)]) => evaluate(operator, a, b),
            (Operation::Untag, &[Constant(word)]) => word >> 1,
            (Operation::Header, [Operand::Value(cell)]) if let Some(header) = headers.get(cell) => header.0.into(),
            _ => continue,
        };
        known.insert(instruction.targets[0], Constant(value));
    }
    let operand = look(&known, *block.exit.operands.first()?);
    decided(&block.exit, Some(operand), || operand.value().map_or(Some(false), |it| headers.get(&it).map(|_| true)))
}

/// Copies each ending of at most `length` instructions to the paths that call something just before it. So a call in
/// one arm of a match is seen to come last.
pub fn copy_endings(routine: &mut Routine, length: usize) {
    let count = routine.blocks.len();
    // By block, the instructions from its start to a return, if it runs straight there with no call.
    let mut distances = vec![None; count];
    for index in (0..count).rev() {
        let block = &routine.blocks[index];
        let onward = match block.exit.transfer {
            Transfer::Return => Some(0),
            Transfer::Jump => distances[block.exit.targets[0]],
            _ => None,
        };
        if !block.instructions.iter().any(|instruction| callee(instruction).is_some()) {
            distances[index] = onward.map(|it| it + block.instructions.len()).filter(|it| *it <= length);
        } else if onward.is_some() {
            let mut last = index;
            while let &[next] = &routine.blocks[last].exit.targets[..] {
                let copy = routine.add_block(routine.blocks[next].clone());
                routine.blocks[last].exit.targets[0] = copy;
                last = copy;
            }
        }
    }
    if routine.blocks.len() > count {
        repair(routine);
    }
}
