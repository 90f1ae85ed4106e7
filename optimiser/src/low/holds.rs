//! Has a long batch of turns finish its sums as it goes.
//!
//! Cranelift loads each byte where it stands, but computes only when something needs the result. Left alone, it would
//! hold all of a batch's bytes until its end, and run out of registers.

use std::mem::take;

use rustc_hash::FxHashMap;
use strc_kernel::Operator::Add;

use super::{Block, Instruction, Operand, Operation, values};

/// The items that are loaded between two holds.
const ITEMS: usize = 4;

pub fn hold_sums(batch: &mut Block) {
    let uses =
        batch.instructions.iter().enumerate().flat_map(|(index, it)| values(&it.operands).map(move |it| (it, index)));
    let last_uses: FxHashMap<_, _> = uses.collect();
    let (mut sums, mut items) = (Vec::<Operand>::new(), 0);
    for (index, instruction) in take(&mut batch.instructions).into_iter().enumerate() {
        match instruction.operation {
            Operation::Binary(Add) if values(&instruction.operands).count() == 2 => {
                sums.push(instruction.targets[0].into())
            }
            Operation::Item(_) => {
                if items > 0 && items % ITEMS == 0 {
                    sums.retain(|sum| {
                        sum.value().and_then(|sum| last_uses.get(&sum)).is_some_and(|last| *last > index)
                    });
                    batch.instructions.push(Instruction::new(&[], Operation::Hold, &take(&mut sums)));
                }
                items += 1;
            }
            _ => {}
        }
        batch.instructions.push(instruction);
    }
}
