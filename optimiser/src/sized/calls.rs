//! The graph of calls, what a call may do, and the copying of a callee into its caller.

use std::mem::take;

use petgraph::graph::{DiGraph, NodeIndex};

use super::routine::{Routine, block, callee, jump, writes};
use crate::low::{FunctionId, Instruction, Transfer, Value};

/// The groups of routines that call each other, among those that `root` reaches. Callees come first.
pub fn groups(routines: &[Routine], root: FunctionId) -> Vec<Vec<FunctionId>> {
    let mut graph = DiGraph::<FunctionId, ()>::new();
    let mut nodes = vec![None; routines.len()];
    nodes[root.0] = Some(graph.add_node(root));
    let mut caller = NodeIndex::new(0);
    while caller.index() < graph.node_count() {
        for callee in routines[graph[caller].0].callees() {
            let node = *nodes[callee.0].get_or_insert_with(|| graph.add_node(callee));
            graph.add_edge(caller, node, ());
        }
        caller = NodeIndex::new(caller.index() + 1);
    }
    let groups = petgraph::algo::kosaraju_scc(&graph);
    groups.into_iter().map(|group| group.into_iter().map(|node| graph[node]).collect()).collect()
}

/// What a routine may do, itself or through its callees.
#[derive(Clone, Copy, Default)]
pub struct Effects {
    pub fails: bool,
    pub writes: bool,
}

impl Effects {
    /// `known` has those of the routines that the group calls.
    pub fn of_group(routines: &[Routine], group: &[FunctionId], known: &[Self]) -> Self {
        let mut all = Self::default();
        for routine in group.iter().map(|id| &routines[id.0]) {
            all.fails |= routine.blocks.iter().any(|block| block.fails());
            for own in routine.instructions().map(|instruction| Self::of(instruction, known)) {
                all = Self { fails: all.fails || own.fails, writes: all.writes || own.writes };
            }
        }
        all
    }

    pub fn of(instruction: &Instruction, known: &[Self]) -> Self {
        callee(instruction).map_or(Self { fails: false, writes: writes(instruction.operation) }, |it| known[it.0])
    }

    /// Whether such work may change places with any other that is also inert.
    pub fn is_inert(self) -> bool {
        !self.fails && !self.writes
    }
}

/// Replaces a call by the callee's blocks. Returns the block that goes on after it. The routine is left untidy.
pub fn inline(routine: &mut Routine, index: usize, position: usize, callee: &Routine) -> usize {
    let caller = &mut routine.blocks[index];
    let (after, exit) = (caller.instructions.split_off(position + 1), take(&mut caller.exit));
    let call = caller.instructions.remove(position);
    let rest = routine.add_block(block(call.targets, after, exit));
    let (first_block, first_value) = (routine.blocks.len(), routine.kinds.len() as u32);
    routine.blocks[index].exit = jump(first_block, &call.operands);
    routine.kinds.extend(&callee.kinds);
    for mut block in callee.blocks.iter().cloned() {
        block.rename(|value| Value(first_value + value.0));
        block.exit.targets.iter_mut().for_each(|target| *target += first_block);
        if block.exit.transfer == Transfer::Return {
            block.exit = jump(rest, &block.exit.operands);
        }
        routine.blocks.push(block);
    }
    rest
}

/// Inlines each of the routine's present calls for which `choose` gives a callee. Returns whether there was one.
pub fn inline_calls<'a>(
    routine: &mut Routine,
    mut choose: impl FnMut(usize, FunctionId) -> Option<&'a Routine>,
) -> bool {
    let count = routine.blocks.len();
    for index in 0..count {
        // From the end, so that the calls before keep their places.
        for position in (0..routine.blocks[index].instructions.len()).rev() {
            if let Some(callee) = callee(&routine.blocks[index].instructions[position]).and_then(|it| choose(index, it))
            {
                inline(routine, index, position, callee);
            }
        }
    }
    routine.blocks.len() > count
}
