//! Finds the items of arrays that cannot be borrowed.
//!
//! An array that is written may still be held by something that will not read it again. It then stays allocated, but
//! the item that the write removes does not. So an item takes a reference at once, if it or a part of it is still
//! needed where an array of its type may lose an item.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::sized::TypeId;

use super::calls::groups;
use super::flow::Flow;
use super::routine::{Routine, callee};
use crate::low::{FunctionId, Instruction, Live, Operand, Operation, Value, values};

pub struct Removals {
    /// The types of the arrays that lose counted items somewhere.
    types: FxHashSet<TypeId>,
    /// By routine, whether that may happen during a call of it.
    routines: Vec<bool>,
}

fn removes(instruction: &Instruction) -> bool {
    matches!(instruction.operation, Operation::Replace(_) | Operation::Shorten(_)) && instruction.targets.len() > 1
}

impl Removals {
    pub fn new(routines: &[Routine], root: FunctionId) -> Self {
        let mut this = Self { types: FxHashSet::default(), routines: vec![false; routines.len()] };
        for group in groups(routines, root) {
            let members = || group.iter().map(|id| &routines[id.0]);
            for routine in members() {
                let writes = routine.instructions().filter(|instruction| removes(instruction));
                this.types.extend(writes.filter_map(|write| routine.kind(write.targets[0]).cell_type()));
            }
            let may_remove = members().flat_map(Routine::instructions).any(|it| this.may_remove(it));
            group.iter().for_each(|id| this.routines[id.0] = may_remove);
        }
        this
    }

    fn may_remove(&self, instruction: &Instruction) -> bool {
        callee(instruction).map_or_else(|| removes(instruction), |callee| self.routines[callee.0])
    }

    /// The items that a routine must own from where it loads them.
    pub fn endangered(&self, routine: &Routine, flow: &Flow, live: &Live) -> FxHashSet<Value> {
        let (mut pending, mut sources, mut items) =
            (Vec::new(), FxHashMap::<Value, Vec<Operand>>::default(), Vec::new());
        for (index, block) in routine.blocks.iter().enumerate().filter(|_| !self.types.is_empty()) {
            let mut needed = live.on_exit(block);
            needed.extend(values(&block.exit.operands).filter(|value| routine.is_counted(*value)));
            for instruction in block.instructions.iter().rev() {
                let Instruction { targets, operation, operands } = instruction;
                targets.iter().for_each(|target| _ = needed.remove(target));
                let used = values(operands).filter(|value| routine.is_counted(*value));
                // A write consumes its operands, so they have their references before it.
                if self.may_remove(instruction) {
                    pending.extend(needed.iter().copied().chain(used.clone().filter(|_| !removes(instruction))));
                }
                needed.extend(used);
                if let Operation::Field(..) | Operation::Element(_) = operation {
                    sources.insert(targets[0], vec![operands[0]]);
                    let is_written = routine.kind(operands[0]).cell_type().is_some_and(|ty| self.types.contains(&ty));
                    items.extend(is_written.then_some(targets[0]));
                }
            }
            for (position, parameter) in block.parameters.iter().enumerate() {
                let arguments = flow.predecessors[index].iter().map(|it| routine.blocks[*it].exit.operands[position]);
                sources.insert(*parameter, arguments.collect());
            }
        }
        let mut reached = FxHashSet::default();
        while let Some(value) = pending.pop() {
            if reached.insert(value) {
                pending.extend(sources.get(&value).into_iter().flat_map(|sources| values(sources)));
            }
        }
        items.into_iter().filter(|item| reached.contains(item)).collect()
    }
}
