//! Brings a routine back to its normal form after a pass.
//!
//! A pass may copy blocks with their names, so that a value is defined more than once. [`repair`] then gives each
//! definition a name of its own, and passes it as a parameter wherever paths join.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::routine::{Routine, block, is_pure, jump, writes};
use crate::Few;
use crate::low::graph::{Aliases, predecessors};
use crate::low::{Instruction, Operand, Operation, Transfer, Value, live_in_blocks, values};

pub fn tidy(routine: &mut Routine) {
    order(routine);
    remove_copies(routine);
    remove_unused(routine);
    merge_chains(routine);
}

/// Drops the blocks that are never reached, and gives each branch into a join a block of its own.
fn order(routine: &mut Routine) {
    sort(routine, |_| 0);
    let (entries, count) = (predecessors(&routine.blocks), routine.blocks.len());
    for index in 0..count {
        for position in 0..routine.blocks[index].exit.targets.len() {
            let exit = &routine.blocks[index].exit;
            let target = exit.targets[position];
            if exit.transfer != Transfer::Jump && entries[target].len() > 1 {
                let edge = routine.add_block(block(Few::new(), Vec::new(), jump(target, &[])));
                routine.blocks[index].exit.targets[position] = edge;
            }
        }
    }
    if routine.blocks.len() > count {
        sort(routine, |_| 0);
    }
}

/// Reverse postorder. Of a block's targets, that of the highest rank comes first.
fn sort(routine: &mut Routine, rank: impl Fn(usize) -> usize) {
    let (mut seen, mut order, mut pending) = (vec![false; routine.blocks.len()], Vec::new(), vec![(0, false)]);
    while let Some((block, is_done)) = pending.pop() {
        if is_done {
            order.push(block);
        } else if !std::mem::replace(&mut seen[block], true) {
            let mut targets = routine.blocks[block].exit.targets.clone();
            targets.sort_by_key(|target| std::cmp::Reverse(rank(*target)));
            pending.push((block, true));
            pending.extend(targets.into_iter().map(|target| (target, false)));
        }
    }
    order.reverse();
    permute(routine, &order);
}

fn permute(routine: &mut Routine, order: &[usize]) {
    let mut places = vec![0; routine.blocks.len()];
    order.iter().enumerate().for_each(|(place, block)| places[*block] = place);
    routine.blocks = order.iter().map(|block| take(&mut routine.blocks[*block])).collect();
    routine.blocks.iter_mut().flat_map(|block| &mut block.exit.targets).for_each(|target| *target = places[*target]);
}

/// The order in which the engines want the blocks: each loop in one piece, and the failures last.
pub fn lay_out(routine: &mut Routine) {
    let flow = Flow::new(&routine.blocks);
    let ranks: Vec<_> =
        (0..routine.blocks.len()).map(|it| if routine.blocks[it].fails() { 0 } else { 1 + flow.depth(it) }).collect();
    sort(routine, |block| ranks[block]);
    let mut order: Vec<_> = (0..routine.blocks.len()).collect();
    order.sort_by_key(|index| *index > 0 && routine.blocks[*index].fails());
    permute(routine, &order);
}

/// Replaces each parameter that is only ever passed one value.
fn remove_copies(routine: &mut Routine) {
    let (entries, mut aliases) = (predecessors(&routine.blocks), Aliases::default());
    loop {
        let known = aliases.0.len();
        for (block, entries) in routine.blocks.iter().zip(&entries).skip(1) {
            for (position, parameter) in block.parameters.iter().enumerate() {
                aliases.note_copy(*parameter, entries.iter().map(|it| routine.blocks[*it].exit.operands[position]));
            }
        }
        if aliases.0.len() == known {
            return aliases.apply(&mut routine.blocks);
        }
    }
}

fn is_removable(instruction: &Instruction) -> bool {
    let operation = instruction.operation;
    is_pure(operation) || writes(operation) || matches!(operation, Operation::Construct(_) | Operation::Serve(_))
}

/// Steps are apart from the work that they stand for, so they stay.
fn remove_unused(routine: &mut Routine) {
    let entries = predecessors(&routine.blocks);
    let mut used = vec![false; routine.kinds.len()];
    // Each sweep carries what is needed once more round the loops.
    let mut has_grown = true;
    while take(&mut has_grown) {
        for (index, block) in routine.blocks.iter().enumerate().rev() {
            if block.exit.transfer != Transfer::Jump {
                values(&block.exit.operands).for_each(|value| used[value.index()] = true);
            }
            for instruction in block.instructions.iter().rev() {
                if !is_removable(instruction) || instruction.targets.iter().any(|target| used[target.index()]) {
                    values(&instruction.operands).for_each(|value| used[value.index()] = true);
                }
            }
            for (position, parameter) in block.parameters.iter().enumerate() {
                for entry in entries[index].iter().filter(|_| used[parameter.index()]).collect::<Few<_>>() {
                    if let Some(argument) = routine.blocks[*entry].exit.operands[position].value() {
                        has_grown |= !std::mem::replace(&mut used[argument.index()], true) && *entry >= index;
                    }
                }
            }
        }
    }
    for (index, entries) in entries.iter().enumerate() {
        let block = &mut routine.blocks[index];
        block.instructions.retain(|it| !is_removable(it) || it.targets.iter().any(|target| used[target.index()]));
        let kept: Vec<_> = block.parameters.iter().map(|parameter| index == 0 || used[parameter.index()]).collect();
        if kept.contains(&false) {
            block.parameters.retain(|parameter| used[parameter.index()]);
            for entry in entries {
                let mut kept = kept.iter();
                routine.blocks[*entry].exit.operands.retain(|_| kept.next() == Some(&true));
            }
        }
    }
}

/// Appends to each block those that only it jumps to. They have no parameters by now.
fn merge_chains(routine: &mut Routine) {
    let entries = predecessors(&routine.blocks);
    for index in 0..routine.blocks.len() {
        while let (Transfer::Jump, &[next]) =
            (&routine.blocks[index].exit.transfer, &routine.blocks[index].exit.targets[..])
            && entries[next].len() == 1
        {
            let mut next = take(&mut routine.blocks[next]);
            routine.blocks[index].instructions.append(&mut next.instructions);
            routine.blocks[index].exit = next.exit;
        }
    }
    sort(routine, |_| 0);
}

/// Restores single assignment, and tidies.
pub fn repair(routine: &mut Routine) {
    order(routine);
    let mut definitions = vec![0_u32; routine.kinds.len()];
    routine.blocks.iter().flat_map(|block| block.definitions()).for_each(|value| definitions[value.index()] += 1);
    let is_repeated = |value: Value| definitions.get(value.index()).is_some_and(|count| *count > 1);
    let (entries, live) = (predecessors(&routine.blocks), live_in_blocks(&routine.blocks, is_repeated));
    let mut names = vec![FxHashMap::<Value, Value>::default(); routine.blocks.len()];
    for index in 0..routine.blocks.len() {
        let (mut block, mut current) = (take(&mut routine.blocks[index]), take(&mut names[index]));
        if entries[index].len() > 1 {
            block.parameters.extend(live.on_entry(index).iter().copied());
        }
        if block.exit.transfer == Transfer::Jump && entries[block.exit.targets[0]].len() > 1 {
            block.exit.operands.extend(live.on_entry(block.exit.targets[0]).iter().map(|it| Operand::from(*it)));
        }
        let mut define = |targets: &mut [Value], current: &mut FxHashMap<_, _>| {
            for target in targets.iter_mut().filter(|target| is_repeated(**target)) {
                let name = routine.fresh_like(*target);
                current.insert(std::mem::replace(target, name), name);
            }
        };
        define(&mut block.parameters, &mut current);
        for instruction in &mut block.instructions {
            rename(&mut instruction.operands, &current);
            define(&mut instruction.targets, &mut current);
        }
        rename(&mut block.exit.operands, &current);
        for target in block.exit.targets.iter().filter(|target| entries[**target].len() == 1) {
            names[*target] = live.on_entry(*target).iter().filter_map(|it| Some((*it, *current.get(it)?))).collect();
        }
        routine.blocks[index] = block;
    }
    tidy(routine);
}

fn rename(operands: &mut [Operand], names: &FxHashMap<Value, Value>) {
    for operand in operands {
        *operand = operand.value().and_then(|value| names.get(&value)).map_or(*operand, |name| (*name).into());
    }
}

/// Numbers the values from 0 again, so that a copy of the routine does not pay for those that are gone.
pub fn renumber(routine: &mut Routine) {
    let (old, mut names) = (take(&mut routine.kinds), FxHashMap::default());
    for value in routine.blocks.iter().flat_map(|block| block.definitions()) {
        names.insert(value, Value(routine.kinds.len() as u32));
        routine.kinds.push(old[value.index()]);
    }
    routine.blocks.iter_mut().for_each(|block| block.rename(|value| names[&value]));
}
