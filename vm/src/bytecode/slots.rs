//! Gives each value a slot of its function's frame.
//!
//! In SSA form it is enough to go through the blocks in order, and give each value a slot that is free where it is
//! defined. Where there is a choice, a value takes the slot of the parameter that it is passed to, to save the move.

use std::iter::successors;

use rustc_hash::{FxHashMap, FxHashSet};
use strc_optimiser::low::{Block, Function, Operation, Value, live_on_entry, values};

use super::{FIRST_PARAMETER, Slot};

pub struct Slots {
    of: Vec<Slot>,
    /// The first slot that no value has.
    pub end: Slot,
}

impl Slots {
    pub fn of(&self, value: Value) -> Slot {
        self.of[value.0 as usize]
    }
}

pub fn allocate(function: &Function) -> Slots {
    let live = live_on_entry(function, |_| true).expect("compiling has checked the limit");
    let slots = Slots { of: vec![0; function.classes.len()], end: FIRST_PARAMETER };
    let mut allocator = Allocator { slots, passed_to: passed_to(function), wishes: FxHashMap::default() };
    for (index, block) in function.blocks.iter().enumerate() {
        allocator.block(block, live.on_entry(index), live.on_exit(block));
    }
    allocator.slots
}

/// By argument of a jump, the parameter that receives it.
fn passed_to(function: &Function) -> FxHashMap<Value, Value> {
    let jumps = function.blocks.iter().map(|block| &block.exit).filter(|exit| exit.targets.len() == 1);
    let pairs = jumps.flat_map(|jump| jump.operands.iter().zip(&function.blocks[jump.targets[0]].parameters));
    pairs.filter_map(|(argument, parameter)| Some((argument.value()?, *parameter))).collect()
}

/// By instruction, the values that it is the last to mention. `needed` has those that later blocks use.
fn last_mentions(block: &Block, mut needed: FxHashSet<Value>) -> Vec<Vec<Value>> {
    needed.extend(values(&block.exit.operands));
    let mut lists = Vec::new();
    for instruction in block.instructions.iter().rev() {
        let mentioned = instruction.targets.iter().copied().chain(values(&instruction.operands));
        lists.push(mentioned.filter(|value| needed.insert(*value)).collect());
    }
    lists.reverse();
    lists
}

struct Allocator {
    slots: Slots,
    passed_to: FxHashMap<Value, Value>,
    /// By value, its slot. A parameter that has none yet wishes for that of its first argument.
    wishes: FxHashMap<Value, Slot>,
}

impl Allocator {
    fn block(&mut self, block: &Block, live_before: &[Value], live_after: FxHashSet<Value>) {
        let taken = live_before.iter().map(|value| self.slots.of(*value)).collect();
        let mut frame = Frame { taken, freed: Vec::new(), next: FIRST_PARAMETER };
        // The function's own parameters have no wishes yet that could be met, so they get their slots in order.
        block.parameters.iter().for_each(|parameter| self.define(&mut frame, *parameter, None));
        for (instruction, dying) in block.instructions.iter().zip(last_mentions(block, live_after)) {
            // An instruction reads before it writes, so a target may take the slot of an operand that dies here.
            let (unused, last_read): (Vec<_>, Vec<_>) = dying.iter().partition(|it| instruction.targets.contains(it));
            last_read.into_iter().for_each(|value| frame.free(self.slots.of(value)));
            // A cell that is rebuilt in its own slot, with no field changed, takes no instruction at all.
            let is_same_cell = matches!(instruction.operation, Operation::Own(_) | Operation::Rebuild(..));
            let own = values(&instruction.operands).next().filter(|_| is_same_cell).map(|cell| self.slots.of(cell));
            instruction.targets.iter().for_each(|target| self.define(&mut frame, *target, own));
            unused.into_iter().for_each(|value| frame.free(self.slots.of(value)));
        }
    }

    /// It tries the value's own wish, those of the next two parameters that it flows to, and then `fallback`.
    fn define(&mut self, frame: &mut Frame, value: Value, fallback: Option<Slot>) {
        let flow = successors(Some(value), |value| self.passed_to.get(value).copied()).take(3);
        let slot = frame.take(flow.filter_map(|value| self.wishes.get(&value).copied()).chain(fallback));
        self.wishes.insert(value, slot);
        if let Some(parameter) = self.passed_to.get(&value) {
            self.wishes.entry(*parameter).or_insert(slot);
        }
        self.slots.of[value.0 as usize] = slot;
        self.slots.end = self.slots.end.max(slot + 1);
    }
}

/// The slots at one point of a block.
struct Frame {
    taken: FxHashSet<Slot>,
    /// Some of the free slots. The others are at `next` or past it.
    freed: Vec<Slot>,
    next: Slot,
}

impl Frame {
    /// The first of `wanted` that is free, or else any free slot.
    fn take(&mut self, mut wanted: impl Iterator<Item = Slot>) -> Slot {
        loop {
            let slot = wanted.next().or_else(|| self.freed.pop()).unwrap_or_else(|| {
                self.next += 1;
                self.next - 1
            });
            if self.taken.insert(slot) {
                return slot;
            }
        }
    }

    fn free(&mut self, slot: Slot) {
        self.taken.remove(&slot);
        self.freed.push(slot);
    }
}
