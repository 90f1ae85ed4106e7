//! Leaves a link alone where a loop would write back what it holds.
//!
//! An update of a tree that is not shared walks down it, and puts each cell in the hole that it came out of. Those
//! stores change nothing, but they make the processor write every line of the path back to memory.

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::routine::{Routine, effect};
use crate::Operator::Add;
use crate::low::Operand::{Absent, Constant};
use crate::low::graph::Aliases;
use crate::low::{Instruction, Operand, Operation, Value};

/// What the instructions of a routine show of its cells.
#[derive(Default)]
struct Cells {
    /// By address, its cell and its offset in bytes. By field, the same.
    addresses: FxHashMap<Operand, (Operand, i64)>,
    fields: FxHashMap<Operand, (Operand, i64)>,
    /// By cell that was rebuilt in place, the cell that it was.
    rebuilt: Aliases,
    /// By cell that was made or rebuilt, the fields that were written.
    written: FxHashMap<Operand, Vec<Operand>>,
}

impl Cells {
    fn new(routine: &Routine) -> Self {
        let mut this = Self::default();
        for Instruction { targets, operation, operands } in routine.instructions() {
            let Some(&target) = targets.first() else { continue };
            match (*operation, &operands[..]) {
                (Operation::Binary(Add), &[cell, Constant(at)]) => _ = this.addresses.insert(target.into(), (cell, at)),
                (Operation::Field(_, word), &[cell]) => {
                    _ = this.fields.insert(target.into(), (cell, 8 * i64::from(word)))
                }
                (Operation::Construct(_), fields) => _ = this.written.insert(target.into(), fields.to_vec()),
                (Operation::Rebuild(..), [husk, fields @ ..]) => {
                    this.rebuilt.0.insert(target, *husk);
                    this.written.insert(target.into(), fields.to_vec());
                }
                _ => {}
            }
        }
        this
    }

    /// Whether the hole is the word that the value was loaded from.
    fn holds(&self, hole: Operand, value: Operand) -> bool {
        self.addresses.get(&hole).is_some_and(|&(cell, at)| {
            let is_untouched = self.written.get(&cell).is_none_or(|it| it.get(at as usize / 8 - 1) == Some(&Absent));
            let before = cell.value().and_then(|it| self.rebuilt.0.get(&it).copied()).unwrap_or(cell);
            self.fields.get(&value) == Some(&(before, at)) && is_untouched
        })
    }

    fn is_in_new_cell(&self, hole: Operand) -> bool {
        let is_new = |cell: &Operand| self.written.contains_key(cell) && self.rebuilt.resolve(*cell) == *cell;
        self.addresses.get(&hole).is_some_and(|(cell, _)| is_new(cell))
    }
}

pub fn keep_links(routine: &mut Routine) {
    if !routine.instructions().any(is_fill) {
        return;
    }
    let (flow, cells) = (Flow::new(&routine.blocks), Cells::new(routine));
    for head in (0..routine.blocks.len()).filter(|it| flow.is_head(*it)) {
        let parameters = routine.blocks[head].parameters.clone();
        let position = |operand: Operand| parameters.iter().position(|it| operand == (*it).into());
        let body = || (head..routine.blocks.len()).filter(|it| flow.dominates(head, *it));
        let stores = body().flat_map(|it| &routine.blocks[it].instructions).filter(|it| is_fill(it));
        let pairs =
            stores.filter_map(|it| Some([position(it.operands[0])?, position(cells.rebuilt.resolve(it.operands[1]))?]));
        let passed = |entry: usize, pair: [usize; 2]| pair.map(|it| routine.blocks[entry].exit.operands[it]);
        // A turn that makes a cell can afford to put in its hole what the next turn expects there.
        let is_kept = |pair: &[usize; 2]| {
            let mut turns = flow.predecessors[head].iter().filter(|it| **it >= head).map(|it| passed(*it, *pair));
            turns.clone().any(|[hole, cell]| cells.holds(hole, cell))
                && turns.all(|[hole, cell]| cells.holds(hole, cell) || cells.is_in_new_cell(hole))
        };
        let Some(pair) = pairs.into_iter().find(is_kept) else { continue };
        let (body, link): (Vec<_>, [Value; 2]) = (body().collect(), pair.map(|it| parameters[it]));
        let is_idle = |it: &Instruction| {
            is_fill(it) && [it.operands[0], cells.rebuilt.resolve(it.operands[1])] == link.map(Operand::from)
        };
        body.into_iter().for_each(|index| routine.blocks[index].instructions.retain(|it| !is_idle(it)));
        for entry in &flow.predecessors[head] {
            let entry = &mut routine.blocks[*entry];
            let [hole, cell] = pair.map(|it| entry.exit.operands[it]);
            entry.instructions.extend((!cells.holds(hole, cell)).then(|| effect(Operation::Store(0), &[hole, cell])));
        }
    }
}

fn is_fill(instruction: &Instruction) -> bool {
    instruction.operation == Operation::Store(0)
}
