//! A path that jumps to a block with nothing to do goes straight to where it would end up: to the next turn, or past
//! the test of a condition that it has just computed.

use super::graph::{is_loop_head, tidy};
use super::{Block, Exit, Function, Operand, Test, Transfer};

pub fn thread_jumps(function: &mut Function) {
    let mut uses = vec![0; function.classes.len()];
    let values = function.blocks.iter().flat_map(|block| block.operands()).filter_map(Operand::value);
    values.for_each(|value| uses[value.0 as usize] += 1);

    for index in (0..function.blocks.len()).rev() {
        let exit = &function.blocks[index].exit;
        let (Transfer::Jump, &[target]) = (&exit.transfer, &exit.targets[..]) else { continue };
        let join = &function.blocks[target];
        if is_loop_head(function, target) || !join.instructions.is_empty() {
            continue;
        }
        let onward = match (&join.exit.transfer, &join.exit.operands[..], &join.parameters[..]) {
            (Transfer::Branch(Test::True), &[test], &[condition])
                if test == condition.into() && uses[condition.0 as usize] == 1 =>
            {
                decide(exit.operands[0], &join.exit.targets)
            }
            (Transfer::Jump, ..) if is_loop_head(function, join.exit.targets[0]) => next_turn(join, &exit.operands),
            _ => continue,
        };
        let (ticks, block) = (join.ticks, &mut function.blocks[index]);
        (block.ticks, block.exit) = (block.ticks + ticks, onward);
    }
    tidy(function);
}

fn decide(condition: Operand, targets: &[usize]) -> Exit {
    match condition {
        Operand::Constant(holds) => Exit::new(Transfer::Jump, &[], &[targets[usize::from(holds == 0)]]),
        _ => Exit::new(Transfer::Branch(Test::True), &[condition], targets),
    }
}

fn next_turn(join: &Block, arguments: &[Operand]) -> Exit {
    let argument = |operand: &Operand| {
        let position = join.parameters.iter().position(|parameter| *operand == (*parameter).into());
        position.map_or(*operand, |position| arguments[position])
    };
    Exit { operands: join.exit.operands.iter().map(argument).collect(), ..join.exit.clone() }
}
