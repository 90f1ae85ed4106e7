//! Keeps to the end of a recursion what it hands down both of its branches, such as the scope of an evaluator.
//!
//! The first branch can only borrow it. The second would otherwise own it, and count each cell that it looks at in the
//! hope of one to free. A routine that returns only numbers has no use for such a cell.

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::routine::{Kind, Routine, callee, tail_callee};
use crate::low::{FunctionId, Operation, Transfer, Value};

pub fn keep_contexts(id: FunctionId, routine: &mut Routine) {
    let mut passes = FxHashMap::<(usize, Value), usize>::default();
    for call in routine.instructions().filter(|it| callee(it) == Some(id)) {
        let arguments = call.operands.iter().enumerate().filter_map(|(position, it)| Some((position, it.value()?)));
        arguments.filter(|it| routine.is_counted(it.1)).for_each(|it| *passes.entry(it).or_default() += 1);
    }
    if passes.values().all(|count| *count < 2) || routine.results.iter().any(|kind| kind.cell_type().is_some()) {
        return;
    }
    let flow = Flow::new(&routine.blocks);
    let is_context = |value: &Value| (0..routine.parameters().len()).any(|it| passes.get(&(it, *value)) > Some(&1));
    // Only the parameters of the routine, or of its loop, are handed down unchanged.
    let heads = (0..routine.blocks.len()).filter(|it| *it == 0 || flow.is_head(*it));
    let parameters = heads.flat_map(|head| routine.blocks[head].parameters.iter().map(move |it| (head, *it)));
    let contexts: Vec<_> = parameters.filter(|(_, it)| is_context(it)).collect();
    for index in 0..routine.blocks.len() {
        let block = &routine.blocks[index];
        if block.exit.transfer == Transfer::Return && tail_callee(block).is_none() {
            let mut code = std::mem::take(&mut routine.blocks[index].instructions);
            // Nothing needs these loads, so they go once the counts have been placed.
            for (_, context) in contexts.iter().filter(|(head, _)| flow.dominates(*head, index)) {
                routine.push(&mut code, Kind::Raw, Operation::Header, &[(*context).into()]);
            }
            routine.blocks[index].instructions = code;
        }
    }
}
