//! Moves ticks toward the ends of paths, so that a turn of a loop pays once.
//!
//! They never move past a call, since the callee checks the fuel and must see every step before it.

use std::mem::take;

use super::graph::is_loop_head;
use super::{Function, Transfer};

pub fn gather_ticks(function: &mut Function) {
    let mut jumpers = vec![Vec::<usize>::new(); function.blocks.len()];
    for index in 0..function.blocks.len() {
        let blocks = &mut function.blocks;
        let movable = jumpers[index].iter().map(|it| if blocks[*it].calls() { 0 } else { blocks[*it].ticks.max(0) });
        let common = movable.min().unwrap_or(0);
        jumpers[index].iter().for_each(|jumper| blocks[*jumper].ticks -= common);
        blocks[index].ticks += common;

        let exit = blocks[index].exit.clone();
        match exit.transfer {
            Transfer::Branch(_) | Transfer::Switch(_) if !blocks[index].calls() => {
                let ticks = take(&mut blocks[index].ticks);
                exit.targets.iter().for_each(|target| blocks[*target].ticks += ticks);
            }
            Transfer::Jump if !is_loop_head(function, exit.targets[0]) => jumpers[exit.targets[0]].push(index),
            _ => {}
        }
    }
}
