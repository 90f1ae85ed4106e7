//! Which values are still needed where.

use rustc_hash::FxHashSet;

use super::graph::predecessors;
use super::{Block, Class, Function, Value, values};
use crate::CompileError;

/// The most pairs of a block and a value that is live in it, in one function.
const MOST_PAIRS: usize = 20_000_000;

/// By block, the values that it needs from before. Its parameters are not among them.
pub struct Live(Vec<Vec<Value>>);

impl Live {
    pub fn on_entry(&self, block: usize) -> &[Value] {
        &self.0[block]
    }

    /// What the blocks after this one need.
    pub fn on_exit(&self, block: &Block) -> FxHashSet<Value> {
        block.exit.targets.iter().flat_map(|target| &self.0[*target]).copied().collect()
    }
}

impl Function {
    /// The sum, over its instructions, of the values that are live there. Allocating registers takes about as long.
    pub fn pressure(&self) -> Result<usize, CompileError> {
        let (live, mut pressure) = (live_on_entry(self, |_| true)?, 0);
        for block in &self.blocks {
            let mut needed = live.on_exit(block);
            for instruction in block.instructions.iter().rev() {
                instruction.targets.iter().for_each(|target| _ = needed.remove(target));
                needed.extend(values(&instruction.operands));
                pressure += needed.len();
            }
        }
        Ok(pressure)
    }
}

/// Follows the values of the classes that `follows` accepts.
pub fn live_on_entry(function: &Function, follows: impl Fn(Class) -> bool) -> Result<Live, CompileError> {
    let (live, pairs) = follow(&function.blocks, |value| follows(function.class(value)), MOST_PAIRS);
    CompileError::admit("the values held across the branches of one function", pairs, MOST_PAIRS).map(|()| live)
}

/// The same with no limit. A value may be defined in several blocks.
pub fn live_in_blocks(blocks: &[Block], follows: impl Fn(Value) -> bool) -> Live {
    follow(blocks, follows, usize::MAX).0
}

/// Walks back from each use of a value to its definitions. It gives up once it has more than `most` pairs.
fn follow(blocks: &[Block], follows: impl Fn(Value) -> bool, most: usize) -> (Live, usize) {
    // A value, whether the block uses it before it defines it, and the block.
    let mut mentions = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        let mut defined: FxHashSet<_> = block.parameters.iter().copied().filter(|it| follows(*it)).collect();
        let steps = block.instructions.iter().map(|it| (&it.operands[..], &it.targets[..]));
        for (operands, targets) in steps.chain([(&block.exit.operands[..], &[][..])]) {
            let exposed = values(operands).filter(|value| follows(*value) && !defined.contains(value));
            mentions.extend(exposed.map(|value| (value, true, index)));
            defined.extend(targets.iter().filter(|target| follows(**target)));
        }
        mentions.extend(defined.into_iter().map(|value| (value, false, index)));
    }
    mentions.sort_unstable();
    let (entries, mut live, mut pairs) = (predecessors(blocks), vec![Vec::new(); blocks.len()], 0);
    let (mut defines, mut pending) = (vec![None; blocks.len()], Vec::new());
    for (value, is_use, index) in mentions {
        if is_use {
            pending.push(index)
        } else {
            defines[index] = Some(value)
        }
        while let Some(block) = pending.pop().filter(|_| pairs <= most) {
            if live[block].last() != Some(&value) {
                live[block].push(value);
                pairs += 1;
                pending.extend(entries[block].iter().filter(|entry| defines[**entry] != Some(value)));
            }
        }
    }
    (Live(live), pairs)
}
