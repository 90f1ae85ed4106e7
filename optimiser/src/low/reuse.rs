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
    /// The blocks and positions of the cells that would be built in it.
    heirs: Vec<(usize, usize)>,
    keeps_fields: bool,
    /// Whether some path builds nothing in it.
    goes_unused: bool,
}

pub fn pair_cells(function: &mut Function) -> Result<Husks, CompileError> {
    let mut husks = Husks::default();
    // Copying a shared cell only to free the copy is a loss, which nothing but the fields that are kept can make up for.
    for Candidate { header, fields, heirs, .. } in
        candidates(function)?.into_iter().filter(|it| it.keeps_fields || !it.goes_unused)
    {
        let husk = function.fresh(Class::Husk(fields.len() as u32 + 1));
        for (block, position) in heirs {
            let heir = &mut function.blocks[block].instructions[position];
            if let Operation::Construct(new) = heir.operation {
                heir.operation = Operation::Rebuild(header, new);
                heir.operands.insert(0, husk.into());
            }
        }
        husks.unpacked.insert(fields[0], husk);
        husks.fields.insert(husk, fields);
    }
    Ok(husks)
}

fn candidates(function: &Function) -> Result<Vec<Candidate>, CompileError> {
    let (last_uses, mut candidates) = (unpacked_last(function)?, Vec::<Candidate>::new());
    // By block, the candidates that no path to it has used.
    let mut spare: Vec<Option<Vec<usize>>> = vec![None; function.blocks.len()];
    for (index, block) in function.blocks.iter().enumerate() {
        let mut available = spare[index].take().unwrap_or_default();
        let mut lost = Vec::new();
        for (position, Instruction { targets, operation, operands }) in block.instructions.iter().enumerate() {
            match *operation {
                Operation::Unpack(header) if header.role() != Header::THUNK && last_uses.contains(&targets[0]) => {
                    lost.extend(available.drain(..available.len().saturating_sub(REMEMBERED)));
                    available.push(candidates.len());
                    let fields = targets.to_vec();
                    candidates.push(Candidate {
                        header,
                        fields,
                        heirs: Vec::new(),
                        keeps_fields: false,
                        goes_unused: false,
                    });
                }
                Operation::Construct(header) if function.class(targets[0]) == Class::Counted => {
                    // A closure is often shared, unless it is a link of a chain that makes the next like itself.
                    let is_link = |it: &Candidate| it.header == header && header.role() != Header::DATA;
                    let fits = |it: &Candidate| {
                        it.fields.len() == operands.len() && (it.header.role() == Header::DATA || is_link(it))
                    };
                    let fitting = (0..available.len()).filter(|it| fits(&candidates[available[*it]]));
                    let kept = |it: usize| {
                        let candidate = &candidates[available[it]];
                        unchanged(&candidate.fields, operands).count() + usize::from(is_link(candidate))
                    };
                    let Some((kept, best)) = fitting.map(|it| (kept(it), it)).max() else { continue };
                    let candidate = &mut candidates[available.remove(best)];
                    candidate.heirs.push((index, position));
                    candidate.keeps_fields |= kept > 0;
                }
                _ => {}
            }
        }
        if block.exit.targets.iter().all(|target| is_loop_head(function, *target)) {
            lost.append(&mut available);
        }
        for target in &block.exit.targets {
            let common = spare[*target].get_or_insert_with(|| available.clone());
            lost.extend(available.iter().filter(|candidate| !common.contains(candidate)));
            lost.extend(common.extract_if(.., |candidate| !available.contains(candidate)));
        }
        lost.into_iter().for_each(|candidate| candidates[candidate].goes_unused = true);
    }
    Ok(candidates)
}

/// The first fields of the instructions that unpack a cell which is not needed again.
fn unpacked_last(function: &Function) -> Result<FxHashSet<Value>, CompileError> {
    let live = live_on_entry(function, |class| class == Class::Counted)?;
    let mut found = FxHashSet::default();
    for block in &function.blocks {
        let mut needed = live.on_exit(block);
        needed.extend(values(&block.exit.operands));
        for instruction in block.instructions.iter().rev() {
            let is_last = values(&instruction.operands)
                .filter(|value| function.class(*value) == Class::Counted && needed.insert(*value))
                .count()
                > 0;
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
