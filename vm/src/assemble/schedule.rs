//! Puts each operation that has no effect just before its first use, which then finds the result in a register. One
//! that has no use is removed.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::Operator;
use strc_optimiser::low::{Block, Function, Instruction, Operand, Operation, Transfer, Value, values};

/// Whether its result depends on its operands alone.
pub fn is_pure(operation: Operation) -> bool {
    use Operation::*;
    matches!(
        operation,
        Binary(_) | Below | Select | Float(_) | FloatCompare(_) | Tag | Untag | Lookup(_) | Code(_) | Literal(_)
    )
}

/// Whether it has no effect, but must stay between those around it.
pub fn only_reads(operation: Operation) -> bool {
    use Operation::*;
    matches!(operation, Load(_) | Field(..) | Header | Length | Element(_) | TakeElement(_) | Item(_) | Register(_))
}

/// Whether it may be the step of a counter. That is put as late as it can be, in a later block too, so that the old
/// value is dead and the two can have one slot.
fn is_step(instruction: &Instruction) -> bool {
    instruction.operation == Operation::Binary(Operator::Add) && matches!(instruction.operands[1], Operand::Constant(_))
}

/// Where a value is used.
#[derive(Clone, Copy, PartialEq)]
enum Users {
    None,
    Block(usize),
    Several,
}

/// `entries` tells how many ways lead to each block.
pub fn schedule(function: &mut Function, entries: &[usize]) {
    // Blocks with one root are a tree of branches, so none of them runs more often than those above it.
    let mut roots: Vec<_> = (0..function.blocks.len()).collect();
    for (index, block) in function.blocks.iter().enumerate() {
        block.exit.targets.iter().filter(|it| entries[**it] == 1).for_each(|target| roots[*target] = roots[index]);
    }
    let mut users = vec![Users::None; function.classes.len()];
    let note = |users: &mut [Users], operands: &[Operand], block: usize| {
        for value in values(operands) {
            let is_only = [Users::None, Users::Block(block)].contains(&users[value.index()]);
            users[value.index()] = if is_only { Users::Block(block) } else { Users::Several };
        }
    };
    // Each block's instructions, from the last.
    let mut kept = vec![Vec::new(); function.blocks.len()];
    for (index, block) in function.blocks.iter_mut().enumerate().rev() {
        note(&mut users, &block.exit.operands, index);
        for instruction in std::mem::take(&mut block.instructions).into_iter().rev() {
            let operation = instruction.operation;
            let home = match instruction.targets.first().map(|target| users[target.index()]) {
                _ if matches!(operation, Operation::Prefetch | Operation::Hold) => continue,
                Some(Users::None) if is_pure(operation) || only_reads(operation) => continue,
                Some(Users::Block(user)) if is_step(&instruction) && roots[user] == roots[index] => user,
                _ => index,
            };
            note(&mut users, &instruction.operands, home);
            kept[home].push(instruction);
        }
    }
    for (index, (block, kept)) in function.blocks.iter_mut().zip(kept).enumerate() {
        order(block, kept.into_iter().rev(), |value| users[value.index()] != Users::Block(index));
    }
}

fn order(block: &mut Block, instructions: impl Iterator<Item = Instruction>, is_used_later: impl Fn(Value) -> bool) {
    let mut queue = Queue::default();
    let (mut reads, mut results) = (Vec::new(), Vec::new());
    for instruction in instructions {
        if is_pure(instruction.operation) || only_reads(instruction.operation) {
            let target = instruction.targets[0];
            reads.extend(only_reads(instruction.operation).then_some(target));
            results.push((is_step(&instruction), target));
            queue.waiting.insert(target, instruction);
            continue;
        }
        let needed: Vec<_> = values(&instruction.operands).collect();
        if !matches!(instruction.operation, Operation::Charge | Operation::Poll | Operation::Unbox { consumes: false })
        {
            queue.force(reads.drain(..).filter(|read| !needed.contains(read)));
        }
        queue.force(needed);
        queue.placed.push(instruction);
    }
    results.sort_by_key(|(is_step, _)| *is_step);
    let is_jump = block.exit.transfer == Transfer::Jump;
    let passed: FxHashSet<_> = values(&block.exit.operands).filter(|_| is_jump).collect();
    queue.force(results.into_iter().map(|(_, value)| value).filter(|it| is_used_later(*it) || passed.contains(it)));
    queue.force(values(&block.exit.operands));
    block.instructions = queue.placed;
}

#[derive(Default)]
struct Queue {
    waiting: FxHashMap<Value, Instruction>,
    placed: Vec<Instruction>,
}

impl Queue {
    /// Places the instructions that these values wait for, each after its operands.
    fn force(&mut self, wanted: impl IntoIterator<Item = Value>) {
        let mut path = Vec::new();
        for value in wanted {
            path.extend(self.waiting.remove(&value));
            while let Some(instruction) = path.pop() {
                // The condition of a choice comes last, since only that can be taken from a register.
                let turned = usize::from(instruction.operation == Operation::Select);
                let (early, late) = (&instruction.operands[turned..], &instruction.operands[..turned]);
                let awaited = values(early).chain(values(late)).find_map(|operand| self.waiting.remove(&operand));
                match awaited {
                    Some(first) => path.extend([instruction, first]),
                    None => self.placed.push(instruction),
                }
            }
        }
    }
}
