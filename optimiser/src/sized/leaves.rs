//! Inlines the base cases of a recursion that branches, so that no call is made for a leaf. Half of a tree is leaves.

use super::calls::inline_calls;
use super::routine::{Routine, block, call, callee, is_pure, jump};
use super::tidy::tidy;
use crate::Few;
use crate::low::{Exit, FunctionId, Instruction, Operation, Transfer, operands};

/// The most size that all the copies add to the routine.
const MOST_GROWTH: usize = 160;

/// Whether some path calls the routine twice.
pub fn branches(id: FunctionId, routine: &Routine) -> bool {
    let mut before = vec![0; routine.blocks.len()];
    routine.blocks.iter().enumerate().any(|(index, block)| {
        let calls = before[index] + block.instructions.iter().filter(|it| callee(it) == Some(id)).count();
        block.exit.targets.iter().for_each(|target| before[*target] = before[*target].max(calls));
        calls > 1
    })
}

/// `written` is the routine as it was before any of its calls became a loop. Returns whether it changed anything.
pub fn inline_leaves(id: FunctionId, routine: &mut Routine, written: Routine) -> bool {
    let calls = routine.callees().filter(|callee| *callee == id).count();
    let Some(front) = front(id, written).filter(|it| calls * it.size() <= MOST_GROWTH) else { return false };
    inline_calls(routine, |_, callee| (callee == id).then_some(&front))
}

/// A routine that has the first tests of this one and the base cases behind them, and otherwise calls it.
fn front(id: FunctionId, mut routine: Routine) -> Option<Routine> {
    let count = routine.blocks.len();
    let (mut recurs, mut is_test) = (vec![false; count], vec![false; count]);
    // The second sweep carries that round a loop.
    for (index, block) in routine.blocks.iter().enumerate().rev().cycle().take(2 * count) {
        let targets = || block.exit.targets.iter().copied();
        recurs[index] = block.instructions.iter().any(|it| callee(it) == Some(id)) || targets().any(|it| recurs[it]);
        is_test[index] = recurs[index]
            && block.exit.transfer != Transfer::Jump
            && block.instructions.iter().all(|it| is_pure(it.operation) || it.operation == Operation::Charge)
            && targets().any(|it| is_test[it] || !recurs[it] && !routine.blocks[it].fails());
    }
    is_test[0].then_some(())?;

    let results: Few<_> = routine.results.clone().into_iter().map(|kind| routine.fresh(kind)).collect();
    let code = vec![Instruction::new(&results, call(id), &operands(routine.parameters()))];
    let whole = routine.add_block(block(Few::new(), code, Exit::new(Transfer::Return, &operands(&results), &[])));
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        // The call pays for the tests, so their steps move to the base cases.
        let test = &mut routine.blocks[index];
        let steps: Vec<_> = test.instructions.extract_if(.., |it| it.operation == Operation::Charge).collect();
        let mut exit = test.exit.clone();
        for target in &mut exit.targets {
            if recurs[*target] && !is_test[*target] {
                *target = whole;
            } else {
                routine.blocks[*target].instructions.splice(..0, steps.iter().cloned());
                pending.extend(is_test[*target].then_some(*target));
            }
        }
        routine.blocks[index].exit = without_idle_cases(exit);
    }
    tidy(&mut routine);
    Some(routine)
}

/// Leaves out the keys of a switch that go where the rest do.
fn without_idle_cases(exit: Exit) -> Exit {
    let (Transfer::Switch(keys), Some(&rest)) = (&exit.transfer, exit.targets.last()) else { return exit };
    let cases = keys.iter().copied().zip(exit.targets.iter().copied()).filter(|(_, target)| *target != rest);
    let (keys, mut targets): (Vec<_>, Vec<_>) = cases.unzip();
    targets.push(rest);
    if keys.is_empty() { jump(rest, &[]) } else { Exit::new(Transfer::Switch(keys), &exit.operands, &targets) }
}
