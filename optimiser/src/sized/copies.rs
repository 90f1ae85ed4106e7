//! The passes that copy blocks, so that each copy can do better than one block that serves every path.

use rustc_hash::FxHashMap;

use super::batches::add_batches;
use super::flow::Flow;
use super::layouts::Layouts;
use super::routine::{Routine, work};
use super::tidy::repair;
use crate::low::{Block, Instruction, Operand, Operation, Sweep};

/// The most size of all the turns of one loop, and of a routine that grows at all.
const LONGEST: usize = 72;
const FULL: usize = 1_500;

/// The most size of what is copied for one path into a join.
const LARGEST_REGION: usize = 48;

/// Blocks with their indices.
pub type Blocks = Vec<(usize, Block)>;

/// Adds a copy of some blocks, whose edges to the first of them go to `again`. Returns the first copy.
pub fn copy(routine: &mut Routine, originals: &[(usize, Block)], again: usize) -> usize {
    let places: FxHashMap<_, _> = originals.iter().map(|(index, _)| *index).zip(routine.blocks.len()..).collect();
    for (_, mut block) in originals.iter().cloned() {
        for target in &mut block.exit.targets {
            *target = if *target == originals[0].0 { again } else { places.get(target).copied().unwrap_or(*target) };
        }
        routine.add_block(block);
    }
    places[&originals[0].0]
}

fn blocks(routine: &Routine, indices: impl IntoIterator<Item = usize>) -> Blocks {
    indices.into_iter().map(|index| (index, routine.blocks[index].clone())).collect()
}

/// Writes out several turns of a short inner loop, in [batches](super::batches) if it counts.
///
/// They then pay their steps and check the fuel once between them, and each sees what the one before has stored and
/// tested. Every copy keeps its own exits, so nothing need be known of the number of turns.
pub fn unroll(routine: &mut Routine, layouts: &Layouts, sweeps: &mut Vec<Sweep>) {
    use Operation::*;
    if !routine.has_loop() || routine.size() > FULL {
        return;
    }
    let (flow, count) = (Flow::new(&routine.blocks), routine.blocks.len());
    let mut bodies = vec![Vec::new(); count];
    (0..count).for_each(|block| flow.loops_around(block).for_each(|head| bodies[head].push(block)));
    for (head, body) in bodies.iter().enumerate().filter(|(_, body)| !body.is_empty()) {
        let all = || body.iter().map(|index| &routine.blocks[*index]);
        let is_slow =
            |it: &Instruction| matches!(it.operation, Call(_) | Serve(_) | Find | Mismatch | Construct(_) | Store(_));
        if body.iter().any(|it| flow.head[*it] != Some(head)) || all().flat_map(|it| &it.instructions).any(is_slow) {
            continue;
        }
        let size: usize = all().map(|block| work(block) + usize::from(block.exit.targets.len() > 1)).sum();
        let turns = [4, 2].into_iter().find(|turns| turns * size <= LONGEST).unwrap_or(1);
        let failures = all().flat_map(|block| block.exit.targets.clone()).filter(|it| routine.blocks[*it].fails());
        let originals = blocks(routine, body.iter().copied().chain(failures));
        if add_batches(routine, layouts, &flow, body, &originals, sweeps).is_some() {
            continue;
        }
        let second = (1..turns).fold(head, |next, _| copy(routine, &originals, next));
        for index in body {
            routine.blocks[*index].exit.targets.iter_mut().filter(|it| **it == head).for_each(|it| *it = second);
        }
    }
    if routine.blocks.len() > count {
        repair(routine);
    }
}

/// Gives the first turn of the loop that a routine begins with a copy of its own.
pub fn peel(routine: &mut Routine) {
    let originals = blocks(routine, 1..routine.blocks.len());
    routine.blocks[0].exit.targets[0] = copy(routine, &originals, 1);
    repair(routine);
}

/// Where one path into a join has taken a cell apart, and what follows builds another like it from the parts, that
/// path gets its own copy of what follows. Then the new cell can be built in the old.
pub fn follow_cells(routine: &mut Routine) {
    if routine.size() > FULL {
        return;
    }
    let field = |it: &Instruction| match it.operation {
        Operation::Field(header, _) => Some((Operand::from(it.targets[0]), header)),
        _ => None,
    };
    let fields: FxHashMap<_, _> = routine.instructions().filter_map(field).collect();
    let (flow, count) = (Flow::new(&routine.blocks), routine.blocks.len());
    let mut copied = vec![false; count];
    for join in (0..count).filter(|it| flow.predecessors[*it].len() > 1 && !flow.is_head(*it)) {
        let region: Vec<_> = (join..count).filter(|it| flow.dominates(join, *it)).take(LARGEST_REGION).collect();
        let all = || region.iter().map(|index| &routine.blocks[*index]);
        if copied[join] || all().map(|block| 1 + work(block)).sum::<usize>() >= LARGEST_REGION {
            continue;
        }
        let is_rebuilt = |entry: &usize| {
            let passed = routine.blocks[join].parameters.iter().zip(&routine.blocks[*entry].exit.operands);
            passed.filter_map(|(parameter, argument)| Some((*parameter, *fields.get(argument)?))).any(
                |(part, header)| {
                    let mut code = all().flat_map(|block| &block.instructions);
                    code.any(|it| it.operation == Operation::Construct(header) && it.operands.contains(&part.into()))
                },
            )
        };
        if let Some(entry) = flow.predecessors[join].iter().copied().find(is_rebuilt) {
            region.iter().for_each(|index| copied[*index] = true);
            routine.blocks[entry].exit.targets[0] = copy(routine, &blocks(routine, region), join);
        }
    }
    if routine.blocks.len() > count {
        repair(routine);
    }
}
