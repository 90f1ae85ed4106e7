//! Moves out of a loop what no turn changes.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::layouts::Layouts;
use super::routine::{Routine, is_harmless, is_pure};
use crate::low::graph::Aliases;
use crate::low::{Instruction, Operand, Operation, Value, values};

/// By array, the earliest one that has its length because only items were replaced in between.
pub fn equal_lengths(routine: &Routine, flow: &Flow) -> Aliases {
    let replaced = routine.instructions().filter(|it| matches!(it.operation, Operation::Replace(_)));
    let mut origins = Aliases(replaced.map(|it| (it.targets[0], it.operands[0])).collect());
    let mut known = 0;
    while std::mem::replace(&mut known, origins.0.len()) < origins.0.len() {
        for (block, entries) in routine.blocks.iter().zip(&flow.predecessors).skip(1) {
            for (position, parameter) in block.parameters.iter().enumerate().filter(|it| routine.is_counted(*it.1)) {
                origins.note_copy(*parameter, entries.iter().map(|it| routine.blocks[*it].exit.operands[position]));
            }
        }
    }
    origins
}

pub fn hoist(routine: &mut Routine, layouts: &Layouts) {
    if !routine.has_loop() {
        return;
    }
    let flow = Flow::new(&routine.blocks);
    let lengths = equal_lengths(routine, &flow);
    let mut homes = FxHashMap::<Value, usize>::default();
    for index in 0..routine.blocks.len() {
        homes.extend(routine.blocks[index].parameters.iter().map(|parameter| (*parameter, index)));
        for mut instruction in take(&mut routine.blocks[index].instructions) {
            let mut home = index;
            while let Some(head) = flow.head[home] {
                let before = flow.dominator[head];
                let is_outside = |value: Value| !flow.is_inside(homes[&value], head);
                // A loop always runs its head, so that may load ahead of time too.
                let runs_anyway = home == head && routine.blocks[before].exit.targets[..] == [head];
                if let Some(array) = array_on_entry(routine, layouts, &lengths, &instruction, before, head) {
                    instruction.operands[0] = array;
                } else if !values(&instruction.operands).all(is_outside)
                    || !can_move(routine, layouts, &instruction, runs_anyway)
                {
                    break;
                }
                home = before;
            }
            homes.extend(instruction.targets.iter().map(|target| (*target, home)));
            routine.blocks[home].instructions.push(instruction);
        }
    }
}

fn can_move(routine: &Routine, layouts: &Layouts, instruction: &Instruction, runs_anyway: bool) -> bool {
    match instruction.operation {
        // Any word of an array's kind is an array, unless it may stand in for one in flat data.
        Operation::Length if is_array(routine, layouts, instruction.operands[0]) => true,
        operation => is_harmless(operation) || runs_anyway && is_pure(operation),
    }
}

fn is_array(routine: &Routine, layouts: &Layouts, operand: Operand) -> bool {
    let ty = routine.kind(operand).cell_type();
    ty.is_some_and(|ty| !layouts.may_be_filler(ty) && ty != strc_kernel::sized::TypeId::TEXT)
}

/// For the length of an array that the loop writes, the array that is passed to its first turn.
fn array_on_entry(
    routine: &Routine,
    layouts: &Layouts,
    lengths: &Aliases,
    instruction: &Instruction,
    before: usize,
    head: usize,
) -> Option<Operand> {
    let exit = &routine.blocks[before].exit;
    let array = *instruction.operands.first().filter(|_| instruction.operation == Operation::Length)?;
    let origin = (exit.targets[..] == [head] && is_array(routine, layouts, array)).then(|| lengths.resolve(array))?;
    exit.operands.iter().copied().find(|passed| lengths.resolve(*passed) == origin)
}
