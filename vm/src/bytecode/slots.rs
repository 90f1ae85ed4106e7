//! Gives each value a slot of its function's frame.
//!
//! In SSA form it is enough to go through the blocks in order, and give each value a slot that is free where it is
//! defined. Where there is a choice, a value takes the slot of the parameter that it is passed to, to save the move.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_optimiser::low::{Function, Operation, Value, live_on_entry, values};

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
    let mut passed_to = FxHashMap::default();
    for exit in function.blocks.iter().map(|block| &block.exit).filter(|exit| exit.targets.len() == 1) {
        let pairs = exit.operands.iter().zip(&function.blocks[exit.targets[0]].parameters);
        passed_to.extend(pairs.filter_map(|(argument, parameter)| Some((argument.value()?, *parameter))));
    }
    let mut slots = Slots { of: vec![0; function.classes.len()], end: FIRST_PARAMETER };
    // By parameter, the slot that it has or that the first of its arguments has.
    let mut wishes = FxHashMap::<Value, Slot>::default();
    for (index, block) in function.blocks.iter().enumerate() {
        let mut needed = live.on_exit(block);
        needed.extend(values(&block.exit.operands));
        let mut dying: Vec<Vec<Value>> = Vec::new();
        for instruction in block.instructions.iter().rev() {
            let mentioned = instruction.targets.iter().copied().chain(values(&instruction.operands));
            dying.push(mentioned.filter(|value| needed.insert(*value)).collect());
        }
        let taken = live.on_entry(index).iter().map(|value| slots.of(*value)).collect();
        let mut frame = Frame { taken, freed: Vec::new(), next: FIRST_PARAMETER };
        let mut define = |frame: &mut Frame, slots: &mut Slots, value: Value, fallback: Option<Slot>| {
            let onward = passed_to.get(&value).copied();
            let wanted = [Some(value), onward, onward.and_then(|next| passed_to.get(&next).copied())];
            let wanted = wanted.into_iter().filter_map(|value| wishes.get(&value?).copied()).chain(fallback);
            let slot = frame.take(wanted);
            wishes.insert(value, slot);
            onward.into_iter().for_each(|parameter| _ = wishes.entry(parameter).or_insert(slot));
            slots.of[value.0 as usize] = slot;
            slots.end = slots.end.max(slot + 1);
        };
        // The function's own parameters have no wishes yet that could be met, so they get their slots in order.
        block.parameters.iter().for_each(|parameter| define(&mut frame, &mut slots, *parameter, None));
        for (instruction, dying) in block.instructions.iter().zip(dying.iter().rev()) {
            let (unused, last_used): (Vec<_>, Vec<_>) = dying.iter().partition(|it| instruction.targets.contains(it));
            last_used.into_iter().for_each(|value| frame.free(slots.of(value)));
            let is_same_cell = matches!(instruction.operation, Operation::Own(_) | Operation::Rebuild(..));
            let same = values(&instruction.operands).next().filter(|_| is_same_cell).map(|cell| slots.of(cell));
            instruction.targets.iter().for_each(|target| define(&mut frame, &mut slots, *target, same));
            unused.into_iter().for_each(|value| frame.free(slots.of(value)));
        }
    }
    slots
}

struct Frame {
    taken: FxHashSet<Slot>,
    /// Some of the free slots. The others are at `next` or past it.
    freed: Vec<Slot>,
    next: Slot,
}

impl Frame {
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
