//! The upkeep of a function's graph of blocks.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::{Block, Callee, Function, FunctionId, LOOP_HEAD, Module, Operand, Operation, Transfer, Value, values};
use crate::Few;

/// Values that are to be replaced wherever they occur.
#[derive(Default)]
pub struct Aliases(pub FxHashMap<Value, Operand>);

impl Aliases {
    pub fn resolve(&self, mut operand: Operand) -> Operand {
        while let Some(other) = operand.value().and_then(|value| self.0.get(&value)) {
            operand = *other;
        }
        operand
    }

    /// Notes that a parameter is one of its arguments, if all the others are that one or the parameter itself.
    pub fn note_copy(&mut self, parameter: Value, arguments: impl Iterator<Item = Operand>) {
        let mut others = arguments.map(|argument| self.resolve(argument)).filter(|it| *it != parameter.into());
        if let Some(only) = others.next().filter(|first| others.all(|other| other == *first)) {
            self.0.entry(parameter).or_insert(only);
        }
    }

    pub fn apply(&self, blocks: &mut [Block]) {
        for block in blocks {
            let operands = block.instructions.iter_mut().flat_map(|instruction| &mut instruction.operands);
            operands.chain(&mut block.exit.operands).for_each(|operand| *operand = self.resolve(*operand));
        }
    }
}

/// Keeps the functions that a run can reach, in the order in which they are found.
pub fn remove_unused_functions(module: &mut Module) {
    let (mut found, mut ids) = (Vec::new(), FxHashMap::default());
    let mut renumber = |id: &mut FunctionId, found: &mut Vec<FunctionId>| {
        *id = *ids.entry(*id).or_insert_with(|| {
            found.push(*id);
            FunctionId(found.len() - 1)
        });
    };
    [&mut module.entry].into_iter().chain(&mut module.fallbacks).for_each(|id| renumber(id, &mut found));
    let mut all = take(&mut module.functions);
    while let Some(id) = found.get(module.functions.len()) {
        let mut function = take(&mut all[id.0]);
        for block in &mut function.blocks {
            for instruction in &mut block.instructions {
                if let Operation::Code(id) | Operation::Call(Callee::Direct(id)) = &mut instruction.operation {
                    renumber(id, &mut found);
                }
            }
            if let Transfer::TailCall(Callee::Direct(id)) = &mut block.exit.transfer {
                renumber(id, &mut found);
            }
        }
        module.functions.push(function);
    }
}

pub fn predecessors(blocks: &[Block]) -> Vec<Few<usize>> {
    let mut predecessors = vec![Few::new(); blocks.len()];
    for (index, block) in blocks.iter().enumerate() {
        block.exit.targets.iter().for_each(|target| predecessors[*target].push(index));
    }
    predecessors
}

/// By block, how many edges enter it.
pub fn entries(function: &Function) -> Vec<usize> {
    let mut entries = vec![0; function.blocks.len()];
    function.blocks.iter().flat_map(|block| &block.exit.targets).for_each(|target| entries[*target] += 1);
    entries
}

/// Whether an edge to `target` goes round the loop, or into it.
pub fn is_loop_head(function: &Function, target: usize) -> bool {
    function.has_loop && target == LOOP_HEAD
}

/// Appends to a block those that only it jumps to, while it stays within `length` instructions.
pub fn absorb(function: &mut Function, block: usize, length: usize, entries: &[usize], aliases: &mut Aliases) {
    while let (Transfer::Jump, &[next]) =
        (&function.blocks[block].exit.transfer, &function.blocks[block].exit.targets[..])
        && entries[next] == 1
        && !is_loop_head(function, next)
        && function.blocks[block].instructions.len() + function.blocks[next].instructions.len() <= length
    {
        let (mut next, block) = (take(&mut function.blocks[next]), &mut function.blocks[block]);
        let arguments: Vec<_> = block.exit.operands.iter().map(|argument| aliases.resolve(*argument)).collect();
        aliases.0.extend(next.parameters.into_iter().zip(arguments));
        block.ticks += next.ticks;
        block.instructions.append(&mut next.instructions);
        block.exit = next.exit;
    }
}

/// Appends to each block all those that only it jumps to, and tidies.
pub fn merge_blocks(function: &mut Function) {
    let (entries, mut aliases) = (entries(function), Aliases::default());
    (0..function.blocks.len()).for_each(|block| absorb(function, block, usize::MAX, &entries, &mut aliases));
    aliases.apply(&mut function.blocks);
    tidy(function);
}

/// Puts the blocks in order, and removes those that are never reached and the instructions that are never needed.
pub fn tidy(function: &mut Function) {
    sort(function);
    let mut used = vec![false; function.classes.len()];
    for block in function.blocks.iter_mut().rev() {
        values(&block.exit.operands).for_each(|value| used[value.0 as usize] = true);
        block.instructions.reverse();
        block.instructions.retain(|instruction| {
            let needed = !is_removable(instruction.operation)
                || instruction.targets.iter().any(|target| used[target.0 as usize]);
            values(&instruction.operands).filter(|_| needed).for_each(|value| used[value.0 as usize] = true);
            needed
        });
        block.instructions.reverse();
    }
}

/// Whether it can go if its target is not used. Once references are counted, every counted target is.
fn is_removable(operation: Operation) -> bool {
    use Operation::*;
    matches!(
        operation,
        Binary(_)
            | Select
            | Code(_)
            | Register(_)
            | Lookup(_)
            | Item(_)
            | Box
            | Unbox { consumes: false }
            | Tag
            | Untag
            | Load(_)
    )
}

/// Reverse postorder, with the first target of a branch first.
fn sort(function: &mut Function) {
    let (mut seen, mut order) = (vec![false; function.blocks.len()], Vec::new());
    let mut path = vec![(0, function.blocks[0].exit.targets.len())];
    while let Some((block, left)) = path.pop() {
        let Some(next) = left.checked_sub(1) else {
            order.push(block);
            continue;
        };
        path.push((block, next));
        let target = function.blocks[block].exit.targets[next];
        if !std::mem::replace(&mut seen[target], true) {
            path.push((target, function.blocks[target].exit.targets.len()));
        }
    }
    order.reverse();
    let mut places = vec![0; seen.len()];
    order.iter().enumerate().for_each(|(place, block)| places[*block] = place);
    function.blocks = order.iter().map(|block| take(&mut function.blocks[*block])).collect();
    function.blocks.iter_mut().flat_map(|block| &mut block.exit.targets).for_each(|target| *target = places[*target]);
}
