//! Builds a new cell in one that has just been taken apart.
//!
//! A linear variable may still hold a shared cell, so only the count can tell, at run time. A cell that is to be
//! reused is therefore *owned* first, which copies it if it is shared. Either way it then holds its old fields, and
//! those that the new cell has too are not written again.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_runtime::cell::Header;

use super::graph::is_loop_head;
use super::{Class, Function, Instruction, Operand, Operation, Value, live_on_entry, values};
use crate::CompileError;

/// Only this many of the cells that were last taken apart are kept in mind.
const REMEMBERED: usize = 12;

/// The cells that are reused.
#[derive(Default)]
pub struct Husks {
    /// By the first field of the instruction that unpacks it.
    pub unpacked: FxHashMap<Value, Value>,
    fields: FxHashMap<Value, Vec<Value>>,
}

struct Candidate {
    header: Header,
    fields: Vec<Value>,
}

pub fn pair_cells(function: &mut Function) -> Result<Husks, CompileError> {
    let last_uses = unpacked_last(function)?;
    let (mut husks, mut candidates) = (Husks::default(), Vec::<Candidate>::new());
    // By block, the candidates that no path to it has used.
    let mut spare: Vec<Option<Vec<usize>>> = vec![None; function.blocks.len()];
    for index in 0..function.blocks.len() {
        let mut available = spare[index].take().filter(|_| !is_loop_head(function, index)).unwrap_or_default();
        let mut instructions = std::mem::take(&mut function.blocks[index].instructions);
        for Instruction { targets, operation, operands } in &mut instructions {
            match *operation {
                Operation::Unpack(header) if header.role() == Header::DATA && last_uses.contains(&targets[0]) => {
                    available.drain(..available.len().saturating_sub(REMEMBERED));
                    available.push(candidates.len());
                    candidates.push(Candidate { header, fields: targets.clone() });
                }
                Operation::Construct(header) if function.class(targets[0]) == Class::Counted => {
                    let fitting =
                        available.iter().enumerate().filter(|(_, it)| candidates[**it].fields.len() == operands.len());
                    let best = fitting.max_by_key(|(_, it)| unchanged(&candidates[**it].fields, operands).count());
                    let Some((position, _)) = best else { continue };
                    let Candidate { header: old, fields } = &candidates[available.remove(position)];
                    let class = Class::Husk(fields.len() as u32 + 1);
                    let husk = *husks.unpacked.entry(fields[0]).or_insert_with(|| function.fresh(class));
                    husks.fields.insert(husk, fields.clone());
                    *operation = Operation::Rebuild(*old, header);
                    operands.insert(0, husk.into());
                }
                _ => {}
            }
        }
        function.blocks[index].instructions = instructions;
        for target in &function.blocks[index].exit.targets {
            spare[*target].get_or_insert_with(|| available.clone()).retain(|candidate| available.contains(candidate));
        }
    }
    Ok(husks)
}

/// The first fields of the instructions that unpack a cell which is not needed again.
fn unpacked_last(function: &Function) -> Result<FxHashSet<Value>, CompileError> {
    let live = live_on_entry(function, |class| class == Class::Counted)?;
    let mut found = FxHashSet::default();
    for block in &function.blocks {
        let mut needed = live.on_exit(block);
        needed.extend(values(&block.exit.operands));
        for instruction in block.instructions.iter().rev() {
            let is_last = values(&instruction.operands).filter(|value| needed.insert(*value)).count() > 0;
            if is_last && matches!(instruction.operation, Operation::Unpack(_)) {
                found.insert(instruction.targets[0]);
            }
        }
    }
    Ok(found)
}

fn unchanged(old: &[Value], new: &[Operand]) -> impl Iterator<Item = usize> {
    (0..old.len()).filter(|field| new[*field] == old[*field].into())
}

/// This comes after counting, for which such a field is consumed like any other.
pub fn keep_unchanged_fields(function: &mut Function, husks: &Husks) {
    for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
        if let (Operation::Rebuild(..), [Operand::Value(husk), fields @ ..]) =
            (instruction.operation, &mut instruction.operands[..])
        {
            let kept: Vec<_> = unchanged(&husks.fields[husk], fields).collect();
            kept.into_iter().for_each(|field| fields[field] = Operand::Absent);
        }
    }
}
