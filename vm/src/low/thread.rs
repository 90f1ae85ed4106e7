//! Where a condition is computed by branching and then branched on, each path goes straight to where it would end up.

use super::graph::{is_loop_head, tidy};
use super::{Exit, Function, Operand, Test, Transfer};

pub fn thread_jumps(function: &mut Function) {
    let mut uses = vec![0; function.classes.len()];
    let values = function.blocks.iter().flat_map(|block| block.operands()).filter_map(Operand::value);
    values.for_each(|value| uses[value.0 as usize] += 1);

    for index in (0..function.blocks.len()).rev() {
        let exit = &function.blocks[index].exit;
        let (Transfer::Jump, &[argument], &[target]) = (&exit.transfer, &exit.operands[..], &exit.targets[..]) else {
            continue;
        };
        let join = &function.blocks[target];
        let condition = join.parameters[0];
        let only_branches = join.instructions.is_empty()
            && join.exit.transfer == Transfer::Branch(Test::True)
            && join.exit.operands == [condition.into()]
            && uses[condition.0 as usize] == 1;
        if only_branches && !is_loop_head(function, target) {
            let (ticks, targets) = (join.ticks, &join.exit.targets);
            function.blocks[index].exit = match argument {
                Operand::Constant(holds) => Exit::new(Transfer::Jump, &[], &[targets[usize::from(holds == 0)]]),
                _ => Exit::new(Transfer::Branch(Test::True), &[argument], targets),
            };
            function.blocks[index].ticks += ticks;
        }
    }
    tidy(function);
}
