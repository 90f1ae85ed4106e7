//! Has a loop that builds a list tell the runtime how many turns it took, so that a long one can be
//! [kept in order](strc_runtime::Service::Walked) in memory.

use strc_kernel::Operator;

use super::{Function, Instruction, LOOP_HEAD, Operation};

pub fn report_walks(function: &mut Function) {
    if !function.blocks[0].instructions.iter().any(|instruction| instruction.operation == Operation::Scratch) {
        return;
    }
    // The first parameter of a loop counts its turns.
    let (first, last) = (function.blocks[0].exit.operands[0], function.blocks[LOOP_HEAD].parameters[0].into());
    for index in 0..function.blocks.len() {
        let (mut written, mut result) = (Vec::new(), None);
        for instruction in std::mem::take(&mut function.blocks[index].instructions) {
            if let (Operation::EndScratch, Some(list)) = (instruction.operation, result) {
                let turns = function.push_raw(&mut written, Operation::Binary(Operator::Subtract), &[last, first]);
                written.push(Instruction::new(&[], Operation::Walked, &[list, turns.into()]));
            }
            result = instruction.targets.first().map(|target| (*target).into());
            written.push(instruction);
        }
        function.blocks[index].instructions = written;
    }
}
