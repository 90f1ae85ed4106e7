//! Builds a new cell in one that has just been given up, and leaves alone the fields that stay the same.

use std::mem::take;

use rustc_hash::FxHashMap;
use strc_runtime::Shape;
use strc_runtime::cell::Header;

use super::flow::Flow;
use super::layouts::Layouts;
use super::routine::{Kind, Routine, effect};
use crate::low::graph::Aliases;
use crate::low::{Instruction, Operand, Operation, Value, live_in_blocks, values};

/// Only this many of the cells that were last given up are kept in mind.
const REMEMBERED: usize = 12;

/// By field, the cell and the word that it was loaded from.
type Sources = FxHashMap<Operand, (Operand, u32)>;

#[derive(Clone, Copy, PartialEq)]
struct Spare {
    /// The block and the position of its release.
    place: (usize, usize),
    cell: Operand,
    header: Header,
}

fn sources(routine: &Routine) -> Sources {
    let source = |it: &Instruction| match it.operation {
        Operation::Field(_, word) => Some((it.targets[0].into(), (it.operands[0], word))),
        _ => None,
    };
    routine.instructions().filter_map(source).collect()
}

pub fn reuse_cells(routine: &mut Routine, layouts: &Layouts) {
    let husks = pair(routine, layouts);
    if !husks.is_empty() {
        keep_husks(routine, layouts, &husks);
        free_unused(routine);
    }
    silence_walks(routine);
}

/// No instruction may have moved since the places were noted.
fn keep_husks(routine: &mut Routine, layouts: &Layouts, husks: &FxHashMap<(usize, usize), Value>) {
    for index in 0..routine.blocks.len() {
        let mut code = Vec::new();
        for (position, instruction) in take(&mut routine.blocks[index].instructions).into_iter().enumerate() {
            let (Operation::Release(header), Some(&husk)) = (instruction.operation, husks.get(&(index, position)))
            else {
                code.push(instruction);
                continue;
            };
            code.push(Instruction::new(&[husk], Operation::Own(header), &instruction.operands));
            for (word, kind) in (1..).zip(layouts.contents(header)).filter(|it| it.1.cell_type().is_some()) {
                if instruction.operands[word as usize] == Operand::Absent {
                    let field = routine.push(&mut code, kind, Operation::Load(word), &[husk.into()]);
                    code.push(effect(Operation::Drop, &[field]));
                }
            }
        }
        routine.blocks[index].instructions = code;
    }
}

/// Turns constructions into rebuildings. Returns the husks that they use, by the place of the release.
fn pair(routine: &mut Routine, layouts: &Layouts) -> FxHashMap<(usize, usize), Value> {
    let (flow, sources, mut husks) = (Flow::new(&routine.blocks), sources(routine), FxHashMap::default());
    // By block, the cells that every path to it has given up and none has used.
    let mut spares: Vec<Option<Vec<Spare>>> = vec![None; routine.blocks.len()];
    for index in 0..routine.blocks.len() {
        let (mut available, mut block) = (spares[index].take().unwrap_or_default(), take(&mut routine.blocks[index]));
        for (position, Instruction { operation, operands, .. }) in block.instructions.iter_mut().enumerate() {
            match *operation {
                Operation::Release(header) => {
                    available.drain(..available.len().saturating_sub(REMEMBERED));
                    available.push(Spare { place: (index, position), cell: operands[0], header });
                }
                Operation::Construct(header) => {
                    let words = layouts.shape(header).words();
                    // A cell from before a loop could serve only one turn.
                    let fits = |it: &Spare| {
                        layouts.shape(it.header).words() == words
                            && flow.head[index].is_none_or(|head| flow.is_inside(it.place.0, head))
                    };
                    let likeness = |it: &Spare| (unchanged(&sources, it.cell, operands).count(), it.header == header);
                    let fitting = available.iter().enumerate().filter(|(_, spare)| fits(spare));
                    let Some((best, _)) = fitting.max_by_key(|(_, spare)| likeness(spare)) else { continue };
                    let spare = available.remove(best);
                    let husk = *husks.entry(spare.place).or_insert_with(|| routine.fresh(Kind::Husk(words)));
                    *operation = Operation::Rebuild(spare.header, header);
                    operands.insert(0, husk.into());
                }
                _ => {}
            }
        }
        for target in block.exit.targets.iter().filter(|target| **target > index) {
            spares[*target].get_or_insert_with(|| available.clone()).retain(|spare| available.contains(spare));
        }
        routine.blocks[index] = block;
    }
    husks
}

/// The positions of the fields that the cell has already.
fn unchanged(sources: &Sources, cell: Operand, fields: &[Operand]) -> impl Iterator<Item = usize> {
    (0..fields.len()).filter(move |field| sources.get(&fields[*field]) == Some(&(cell, *field as u32 + 1)))
}

fn free_unused(routine: &mut Routine) {
    let live = live_in_blocks(&routine.blocks, |value| matches!(routine.kind(value), Kind::Husk(_)));
    for index in 0..routine.blocks.len() {
        let mut held: Vec<_> = live.on_exit(&routine.blocks[index]).into_iter().collect();
        held.sort_unstable();
        for target in routine.blocks[index].exit.targets.clone() {
            for husk in held.iter().filter(|husk| live.on_entry(target).binary_search(husk).is_err()) {
                if let (Kind::Husk(words), false) = (routine.kind(*husk), routine.blocks[target].fails()) {
                    routine.blocks[target].instructions.insert(0, effect(Operation::Free(words), &[(*husk).into()]));
                }
            }
        }
    }
}

/// This comes after the verifier, for which such a field is consumed like any other. A cell that cannot be shared
/// is its own husk, so rebuilding it with nothing changed takes no instruction at all.
pub fn keep_unchanged_fields(routine: &mut Routine, shapes: &[Shape]) {
    let (sources, mut cells, mut aliases) = (sources(routine), FxHashMap::default(), Aliases::default());
    for block in &mut routine.blocks {
        block.instructions.retain_mut(|Instruction { targets, operation, operands }| {
            let is_idle = match *operation {
                Operation::Own(header) => {
                    operands.truncate(1);
                    cells.insert(Operand::from(targets[0]), operands[0]);
                    shapes[header.shape()].is_never_shared
                }
                Operation::Rebuild(old, new) => {
                    let kept: Vec<_> = unchanged(&sources, cells[&operands[0]], &operands[1..]).collect();
                    kept.into_iter().for_each(|field| operands[field + 1] = Operand::Absent);
                    old == new && operands[1..].iter().all(|field| *field == Operand::Absent)
                }
                _ => false,
            };
            aliases.0.extend(is_idle.then(|| (targets[0], operands[0])));
            !is_idle
        });
    }
    aliases.apply(&mut routine.blocks);
}

/// Only a loop that links old cells in a new order can scatter a list, so no other reports its walks.
fn silence_walks(routine: &mut Routine) {
    let is_linked =
        |it: &&Instruction| matches!(it.operation, Operation::Rebuild(..)) && it.operands.contains(&Operand::Absent);
    let linked: Vec<_> = routine.instructions().filter(is_linked).map(|it| routine.kind(it.targets[0])).collect();
    let kinds = &routine.kinds;
    let is_silent = |it: &Instruction| {
        it.operation == Operation::Walked
            && values(&it.operands[..1]).all(|list| !linked.contains(&kinds[list.index()]))
    };
    routine.blocks.iter_mut().for_each(|block| block.instructions.retain(|it| !is_silent(it)));
}
