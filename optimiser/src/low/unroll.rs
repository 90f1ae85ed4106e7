//! Writes out four turns of a short loop, so that they pay their ticks and check the fuel once between them.

use rustc_hash::FxHashMap;

use super::graph::{entries, merge_blocks};
use super::{Block, Class, Function, LOOP_HEAD};

const TURNS: usize = 4;

/// The most instructions and blocks of the function. Its ways out of the loop are copied too.
const SHORT: usize = 28;

pub fn unroll(function: &mut Function) {
    let size: usize = function.blocks.iter().skip(LOOP_HEAD).map(|block| 1 + block.instructions.len()).sum();
    // A turn that waits for cells gains nothing.
    let is_arithmetic =
        |block: &Block| !block.calls() && block.definitions().all(|it| function.class(it) == Class::Raw);
    if !function.has_loop
        || size > SHORT
        || entries(function)[LOOP_HEAD] != 2
        || !function.blocks.iter().all(is_arithmetic)
    {
        return;
    }
    let turn = function.blocks.split_off(LOOP_HEAD);
    for number in 0..TURNS {
        let (shift, defined) = (number * turn.len(), turn.iter().flat_map(Block::definitions));
        let names: FxHashMap<_, _> = defined.map(|value| (value, function.fresh(Class::Raw))).collect();
        let next = LOOP_HEAD + (number + 1) % TURNS * turn.len();
        for mut block in turn.iter().cloned() {
            block.rename(|value| names.get(&value).copied().unwrap_or(value));
            block.exit.targets.iter_mut().for_each(|it| *it = if *it == LOOP_HEAD { next } else { *it + shift });
            function.blocks.push(block);
        }
    }
    merge_blocks(function);
}
