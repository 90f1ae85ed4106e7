//! Which values are still needed where.

use rustc_hash::FxHashSet;

use super::{Block, Class, Function, LOOP_HEAD, Operand, Value};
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
                needed.extend(super::values(&instruction.operands));
                pressure += needed.len();
            }
        }
        Ok(pressure)
    }
}

/// Follows the values of the classes that `follows` accepts.
pub fn live_on_entry(function: &Function, follows: impl Fn(Class) -> bool) -> Result<Live, CompileError> {
    let mut live = Live(vec![Vec::new(); function.blocks.len()]);
    // The first sweep finds what the loop's head needs, and the second carries that round the loop.
    for _ in 0..if function.has_loop { 2 } else { 1 } {
        let mut pairs = 0;
        for (index, block) in function.blocks.iter().enumerate().rev() {
            let mut needed = live.on_exit(block);
            needed.extend(block.operands().filter_map(Operand::value).filter(|value| follows(function.class(*value))));
            let defined = block.instructions.iter().flat_map(|instruction| &instruction.targets);
            defined.chain(&block.parameters).for_each(|value| _ = needed.remove(value));
            pairs += needed.len();
            CompileError::admit("the values held across the branches of one function", pairs, MOST_PAIRS)?;
            live.0[index] = needed.into_iter().collect();
            live.0[index].sort_unstable();
        }
        if function.has_loop && live.0[LOOP_HEAD].is_empty() {
            break;
        }
    }
    Ok(live)
}
