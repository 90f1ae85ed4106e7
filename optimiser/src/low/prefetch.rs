//! Starts early on the cells that a loop will reach later.
//!
//! A loop that walks two structures, as a merge does, looks at a cell and often hands it to the next turn as it was.
//! What that cell points to is wanted soon, but only after a branch that cannot be predicted. Asking for it now lets
//! the two walks wait for memory at the same time.

use rustc_hash::FxHashSet;

use super::{Class, Function, Instruction, LOOP_HEAD, Operand, Operation, values};

pub fn prefetch_held_cells(function: &mut Function) {
    let turns = function
        .blocks
        .iter()
        .skip(LOOP_HEAD)
        .filter(|block| function.has_loop && block.exit.targets[..] == [LOOP_HEAD]);
    let (mut held, mut followed) = (FxHashSet::default(), FxHashSet::default());
    for block in turns {
        followed.extend(values(&block.exit.operands));
        for Instruction { targets, operation, operands } in &block.instructions {
            let is_unchanged = || operands[1..].iter().all(|field| *field == Operand::Absent);
            if matches!(operation, Operation::Rebuild(..))
                && is_unchanged()
                && block.exit.operands.contains(&targets[0].into())
            {
                held.insert(operands[0]);
            }
        }
    }
    for block in &mut function.blocks {
        for instruction in std::mem::take(&mut block.instructions) {
            let is_link = matches!(instruction.operation, Operation::Load(_))
                && held.contains(&instruction.operands[0])
                && followed.contains(&instruction.targets[0])
                && function.classes[instruction.targets[0].0 as usize] == Class::Counted;
            let prefetch =
                is_link.then(|| Instruction::new(&[], Operation::Prefetch, &[instruction.targets[0].into()]));
            block.instructions.extend([instruction].into_iter().chain(prefetch));
        }
    }
}
