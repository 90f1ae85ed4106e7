//! Writes out several turns of a short inner loop.
//!
//! They then pay their steps and check the fuel once between them, and each sees what the one before has stored and
//! tested. Every copy keeps its own exits, so nothing need be known of the number of turns.

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::routine::{Routine, work};
use super::tidy::repair;
use crate::low::Operation;

/// The most size of all the copies of one loop, and of a routine that grows at all.
const LONGEST: usize = 72;
const FULL: usize = 1_500;

pub fn unroll(routine: &mut Routine) {
    if !routine.has_loop() || routine.size() > FULL {
        return;
    }
    let (flow, count) = (Flow::new(&routine.blocks), routine.blocks.len());
    let mut bodies = vec![Vec::new(); count];
    (0..count).for_each(|block| flow.loops_around(block).for_each(|head| bodies[head].push(block)));
    for (head, body) in bodies.iter().enumerate().filter(|(_, body)| !body.is_empty()) {
        let blocks = || body.iter().map(|index| &routine.blocks[*index]);
        let is_slow = |it: Operation| {
            matches!(
                it,
                Operation::Call(_)
                    | Operation::Serve(_)
                    | Operation::Find
                    | Operation::Mismatch
                    | Operation::Construct(_)
                    | Operation::Store(_)
            )
        };
        if body.iter().any(|it| flow.head[*it] != Some(head))
            || blocks().flat_map(|it| &it.instructions).any(|it| is_slow(it.operation))
        {
            continue;
        }
        let size: usize = blocks().map(|block| work(block) + usize::from(block.exit.targets.len() > 1)).sum();
        let turns = [4, 2].into_iter().find(|turns| turns * size <= LONGEST).unwrap_or(1);
        let (originals, mut next): (Vec<_>, _) = (blocks().cloned().collect(), head);
        // From the last copy, which goes back to the first.
        for _ in 1..turns {
            let places: FxHashMap<_, _> = body.iter().copied().zip(routine.blocks.len()..).collect();
            for mut block in originals.iter().cloned() {
                for target in &mut block.exit.targets {
                    *target = if *target == head { next } else { places.get(target).copied().unwrap_or(*target) };
                }
                routine.add_block(block);
            }
            next = places[&head];
        }
        for index in body {
            routine.blocks[*index].exit.targets.iter_mut().filter(|it| **it == head).for_each(|target| *target = next);
        }
    }
    if routine.blocks.len() > count {
        repair(routine);
    }
}
