//! Gives each value a slot of its function's frame.
//!
//! In SSA form it is enough to go through the blocks in order, and give each value a slot that is free where it is
//! defined. Where there is a choice, a value takes the slot of the parameter that it is passed to, to save the move.

use std::iter::successors;

use rustc_hash::{FxHashMap, FxHashSet};
use strc_optimiser::low::{Block, Function, Live, Operation, Transfer, Value, values};

use crate::instructions::Slot;

/// The slots past the values' own, for constants that an instruction needs in a slot and for cycles of moves.
const TEMPORARIES: u32 = 3;

/// Past this many, a small frame is worth more than a move.
const MOST_CARRYING: usize = 32;

pub struct Slots {
    of: Vec<Slot>,
    /// The first slot that no value has.
    end: u32,
    /// The first slot past the frame and the arguments of its calls.
    pub reach: u32,
}

impl Slots {
    pub fn of(&self, value: Value) -> Slot {
        self.of[value.index()]
    }

    pub fn temporary(&self, position: usize) -> Slot {
        Slot(self.end + position as u32)
    }

    /// The slots of the frame.
    pub fn frame(&self) -> u32 {
        self.end + TEMPORARIES
    }

    /// That of an argument, in the frame of a callee.
    pub fn outgoing(&self, position: usize) -> Slot {
        Slot(self.frame() + Slot::parameter(position).0)
    }

    /// Has each argument that is made for a call alone made in the callee's frame.
    fn place_arguments(&mut self, block: &Block, uses: &[u32]) {
        let mut made = FxHashSet::default();
        for instruction in &block.instructions {
            if !matches!(instruction.operation, Operation::Call(_) | Operation::Sweep(_)) {
                made.extend(instruction.targets.iter().filter(|target| uses[target.index()] == 1).copied());
                continue;
            }
            let made = std::mem::take(&mut made);
            for (position, argument) in instruction.operands.iter().enumerate() {
                if let Some(value) = argument.value().filter(|value| made.contains(value)) {
                    self.of[value.index()] = self.outgoing(position);
                }
            }
            self.reach = self.reach.max(self.outgoing(instruction.operands.len().max(instruction.targets.len())).0);
        }
    }
}

/// `uses` tells how often each value is an operand.
pub fn allocate(function: &Function, live: &Live, uses: &[u32]) -> Slots {
    let slots = Slots { of: vec![Slot::ZERO; function.classes.len()], end: Slot::parameter(0).0, reach: 0 };
    let mut allocator =
        Allocator { slots, passed_to: passed_to(function), wishes: FxHashMap::default(), carrying: Vec::new() };
    for exit in function.blocks.iter().map(|block| &block.exit) {
        if matches!(exit.transfer, Transfer::TailCall(_)) || exit.transfer == Transfer::Return && function.results > 1 {
            let places = exit.operands.iter().zip((0..).map(Slot::parameter));
            allocator.wishes.extend(places.filter_map(|(operand, slot)| Some((operand.value()?, slot))));
            allocator.slots.end = allocator.slots.end.max(Slot::parameter(exit.operands.len()).0);
        }
    }
    // By block, the last one that jumps back to it, if it heads a loop.
    let mut ends = vec![None; function.blocks.len()];
    for (index, block) in function.blocks.iter().enumerate() {
        block.exit.targets.iter().filter(|target| **target <= index).for_each(|head| ends[*head] = Some(index));
    }
    for (index, block) in function.blocks.iter().enumerate() {
        allocator.carrying.retain(|(_, end)| *end >= index);
        allocator.block(index, block, live.on_entry(index), live.on_exit(block), ends[index]);
    }
    let mut slots = allocator.slots;
    slots.reach = slots.frame();
    function.blocks.iter().for_each(|block| slots.place_arguments(block, uses));
    slots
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
    /// The slots of loops' parameters, each with its loop's last block. The next arguments will want them, so other
    /// values keep out.
    carrying: Vec<(Slot, usize)>,
}

impl Allocator {
    fn block(
        &mut self,
        index: usize,
        block: &Block,
        live_before: &[Value],
        live_after: FxHashSet<Value>,
        end: Option<usize>,
    ) {
        let taken = live_before.iter().map(|value| self.slots.of(*value)).collect();
        let mut frame = Frame { taken, freed: Vec::new(), next: Slot::parameter(0).0 };
        for (position, parameter) in block.parameters.iter().enumerate() {
            if index == 0 {
                self.wishes.insert(*parameter, Slot::parameter(position));
            }
            self.define(&mut frame, *parameter, None);
            let has_room = self.carrying.len() < MOST_CARRYING;
            self.carrying.extend(end.filter(|_| has_room).map(|end| (self.slots.of(*parameter), end)));
        }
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
        let wanted = flow.filter_map(|value| self.wishes.get(&value).copied()).chain(fallback);
        let slot = frame.take(wanted, |slot| self.carrying.iter().all(|(kept, _)| *kept != slot));
        self.wishes.insert(value, slot);
        if let Some(parameter) = self.passed_to.get(&value) {
            self.wishes.entry(*parameter).or_insert(slot);
        }
        self.slots.of[value.index()] = slot;
        self.slots.end = self.slots.end.max(slot.0 + 1);
    }
}

/// The slots at one point of a block.
struct Frame {
    taken: FxHashSet<Slot>,
    /// Some of the free slots. The others are at `next` or past it.
    freed: Vec<Slot>,
    next: u32,
}

impl Frame {
    /// The first of `wanted` that is free, or else any free slot that is allowed.
    fn take(&mut self, mut wanted: impl Iterator<Item = Slot>, is_allowed: impl Fn(Slot) -> bool) -> Slot {
        if let Some(slot) = wanted.find(|slot| self.taken.insert(*slot)) {
            return slot;
        }
        loop {
            let slot = self.freed.pop().unwrap_or_else(|| {
                self.next += 1;
                Slot(self.next - 1)
            });
            if is_allowed(slot) && self.taken.insert(slot) {
                return slot;
            }
        }
    }

    fn free(&mut self, slot: Slot) {
        self.taken.remove(&slot);
        self.freed.push(slot);
    }
}
