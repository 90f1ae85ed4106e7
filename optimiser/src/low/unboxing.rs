//! Unboxes an integer only on the branches that compute with it. One that just moves it on then tests nothing.

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{entries, tidy};
use super::{Block, Function, Instruction, Operand, Operation, Transfer, Value};

/// The most integers that wait at once.
const MOST_WAITING: usize = 4;

/// How many instructions before a branch are looked at.
const NEAR: usize = 16;

fn forks(block: &Block) -> bool {
    matches!(block.exit.transfer, Transfer::Branch(_) | Transfer::Switch(_))
}

pub fn sink_unboxing(function: &mut Function) {
    // The blocks that have one root are a tree of branches. By value, the root of all its uses, if they have one.
    let (entries, mut roots) = (entries(function), (0..function.blocks.len()).collect::<Vec<_>>());
    let mut homes = FxHashMap::<Value, Option<usize>>::default();
    for (index, block) in function.blocks.iter().enumerate() {
        let root = roots[index];
        block.exit.targets.iter().filter(|it| forks(block) && entries[**it] == 1).for_each(|it| roots[*it] = root);
        for value in block.operands().filter_map(Operand::value) {
            homes.entry(value).and_modify(|home| *home = home.filter(|it| *it == root)).or_insert(Some(root));
        }
    }
    // By block: each integer that has been put off, what it is unboxed from, and its new name once it has one.
    let mut deferred = vec![Vec::<(Value, Operand, Option<Value>)>::new(); function.blocks.len()];
    for index in 0..function.blocks.len() {
        let (mut block, mut own) = (take(&mut function.blocks[index]), take(&mut deferred[index]));
        let mentioned: FxHashSet<_> = block.operands().collect();
        for (integer, boxed, name) in own.iter_mut().filter(|(.., name)| name.is_none()) {
            // The box may be given away here, and would need another reference to be read later.
            if mentioned.contains(&(*integer).into()) || mentioned.contains(boxed) || block.calls() {
                let new = *name.insert(function.fresh(function.class(*integer)));
                block.instructions.insert(0, Instruction::new(&[new], Operation::Unbox { consumes: false }, &[*boxed]));
            }
        }
        block.rename(|value| own.iter().find(|it| it.0 == value).and_then(|it| it.2).unwrap_or(value));
        if forks(&block) && !block.calls() && block.exit.targets.iter().all(|target| entries[*target] == 1) {
            let uses = |wanted: Operand, block: &Block| block.operands().filter(|it| *it == wanted).count();
            for position in (0..block.instructions.len()).rev().take(NEAR) {
                if let Instruction { targets, operation: Operation::Unbox { .. }, operands } =
                    &block.instructions[position]
                    && own.len() < MOST_WAITING
                    && homes.get(&targets[0]) == Some(&Some(roots[index]))
                    && !mentioned.contains(&targets[0].into())
                    && uses(operands[0], &block) == 1
                {
                    own.push((targets[0], operands[0], None));
                    block.instructions.remove(position);
                }
            }
        }
        block
            .exit
            .targets
            .iter()
            .filter(|it| roots[**it] == roots[index] && **it > index)
            .for_each(|it| deferred[*it] = own.clone());
        function.blocks[index] = block;
    }
    tidy(function);
}
