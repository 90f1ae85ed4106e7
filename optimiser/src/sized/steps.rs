//! Pays for steps as late and as seldom as it can, and says where the fuel is checked.
//!
//! Each block starts with a constant *debt*: steps that were taken and are not yet paid. An edge pays the difference
//! between the debts at its ends, so a turn of a loop pays once. A call, a return and a failure pay everything. The
//! count is thus never ahead of the core's, and is equal to it wherever a run can end.

use std::mem::take;

use super::flow::Flow;
use super::routine::{Kind, Routine, callee, charge, effect, tail_callee};
use super::tidy::tidy;
use crate::low::Operand::Constant;
use crate::low::tallies::tally;
use crate::low::{Callee, Exit, FunctionId, Operation, Transfer};

pub fn tally_choices(routine: &mut Routine) {
    let mut blocks = take(&mut routine.blocks);
    blocks.iter_mut().for_each(|block| tally(block, || routine.fresh(Kind::Raw)));
    routine.blocks = blocks;
    tidy(routine);
}

/// The fuel is checked at the end of a turn, and before the first call on each path. If the routine is recursive, it is
/// also checked after the work that takes memory on the way back from a call.
pub fn settle_steps(id: FunctionId, routine: &mut Routine, is_recursive: bool) {
    let flow = Flow::new(&routine.blocks);
    let count = routine.blocks.len();
    let (mut on_entry, mut on_exit, mut has_called) = (vec![0; count], vec![0; count], vec![false; count]);
    let (mut has_checked, mut has_grown) = (vec![false; count], vec![false; count]);
    for index in 0..count {
        let entries = flow.predecessors[index].iter().filter(|entry| **entry < index);
        // If the head of a loop owed something, a turn with a call in it would have to give that back.
        on_entry[index] =
            entries.clone().map(|entry| on_exit[*entry]).min().filter(|_| !flow.is_head(index)).unwrap_or(0);
        has_called[index] = entries.clone().any(|entry| has_called[*entry]);
        has_grown[index] = entries.clone().any(|entry| has_grown[*entry]);
        has_checked[index] = index > 0 && entries.into_iter().all(|entry| has_checked[*entry]);
        let (block, mut debt) = (&mut routine.blocks[index], on_entry[index]);
        let tail = tail_callee(block);
        for instruction in take(&mut block.instructions) {
            if let (Operation::Charge, &[Constant(steps @ 0..0x1_0000_0000)]) =
                (instruction.operation, &instruction.operands[..])
            {
                debt += steps;
                continue;
            }
            if callee(&instruction).is_some() {
                block.instructions.extend((debt != 0).then(|| charge(Constant(take(&mut debt)))));
                block.instructions.extend((!has_checked[index]).then(|| effect(Operation::Poll, &[])));
                has_grown[index] |= has_called[index] && callee(&instruction) != Some(id);
                (has_called[index], has_checked[index]) = (true, true);
            }
            has_grown[index] |= has_called[index]
                && matches!(instruction.operation, Operation::Construct(_) | Operation::Own(_) | Operation::Reserve);
            block.instructions.push(instruction);
        }
        if let Some((callee, call)) = tail.and_then(|callee| Some((callee, block.instructions.pop()?))) {
            block.exit = Exit::new(Transfer::TailCall(Callee::Direct(callee)), &call.operands, &[]);
        }
        on_exit[index] = debt;
    }
    for (index, block) in routine.blocks.iter_mut().enumerate() {
        let (due, is_checked) = match block.exit.transfer {
            Transfer::Jump => (on_exit[index] - on_entry[block.exit.targets[0]], block.exit.targets[0] <= index),
            Transfer::Branch(_) | Transfer::Switch(_) => continue,
            Transfer::Return => (on_exit[index], is_recursive && has_grown[index]),
            _ => (on_exit[index], false),
        };
        block.instructions.extend((due != 0).then(|| charge(Constant(due))));
        block.instructions.extend(is_checked.then(|| effect(Operation::Poll, &[])));
    }
}
