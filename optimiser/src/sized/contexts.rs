//! Keeps to the end of a recursion what it hands down to all of its calls, such as the scope of an evaluator.
//!
//! The first call can only borrow it. The last would otherwise own it, and count each cell that it looks at in the
//! hope of one to free. A routine that returns only numbers has no use for such a cell.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::routine::{Kind, Routine, callee, tail_callee};
use crate::low::{FunctionId, Operand, Operation, Transfer, Value};

pub fn keep_contexts(id: FunctionId, routine: &mut Routine) {
    if routine.callees().filter(|it| *it == id).count() < 2 || routine.results.iter().any(|it| it.cell_type().is_some())
    {
        return;
    }
    let flow = Flow::new(&routine.blocks);
    let contexts = contexts(id, routine, &flow);
    for index in 0..routine.blocks.len() {
        let block = &routine.blocks[index];
        if block.exit.transfer == Transfer::Return && tail_callee(block).is_none() {
            let mut code = take(&mut routine.blocks[index].instructions);
            // Nothing needs these loads, so they go once the counts have been placed.
            for (_, context) in contexts.iter().filter(|(head, _)| flow.dominates(*head, index)) {
                routine.push(&mut code, Kind::Raw, Operation::Header, &[(*context).into()]);
            }
            routine.blocks[index].instructions = code;
        }
    }
}

/// The parameters of the routine, or of a loop, with their blocks, that every call and every turn hands on as they are
/// or inside a new cell. Were one replaced, each level of the recursion would keep a version of its own.
fn contexts(id: FunctionId, routine: &Routine, flow: &Flow) -> Vec<(usize, Value)> {
    let calls: Vec<_> = routine.instructions().filter(|it| callee(it) == Some(id)).map(|it| &it.operands).collect();
    let built = routine.instructions().filter(|it| matches!(it.operation, Operation::Construct(_)));
    let fields: FxHashMap<Operand, _> = built.map(|it| (it.targets[0].into(), &it.operands)).collect();
    let mut contexts = Vec::new();
    for head in (0..routine.blocks.len()).filter(|it| *it == 0 || flow.is_head(*it)) {
        let turns =
            || flow.predecessors[head].iter().filter(|it| **it >= head).map(|it| &routine.blocks[*it].exit.operands);
        for (own, &parameter) in routine.blocks[head].parameters.iter().enumerate() {
            let context = Operand::from(parameter);
            let holds =
                |passed: Operand| passed == context || fields.get(&passed).is_some_and(|it| it.contains(&context));
            let is_handed_down = |position: usize| calls.iter().all(|call| holds(call[position]));
            if routine.is_counted(parameter)
                && turns().all(|turn| holds(turn[own]))
                && (0..calls[0].len()).any(is_handed_down)
            {
                contexts.push((head, parameter));
            }
        }
    }
    contexts
}
