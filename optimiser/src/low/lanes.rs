//! Adds up several sums over the same bytes at once, in the lanes of one word.
//!
//! A batch of turns that counts lines also counts its steps, and may count more. One table then has what a byte adds to
//! each, and the lanes are parted once for the whole batch.

use std::collections::BTreeMap;
use std::mem::take;

use rustc_hash::FxHashMap;
use strc_kernel::Operator::{Add, And, ShiftRight, Subtract};
use strc_runtime::Tables;

use super::Operand::Constant;
use super::graph::Aliases;
use super::tabulate::{Column, MOST_TABLES, column};
use super::{Block, Function, Instruction, Operand, Operation, Value};

const LANE_BITS: usize = 16;
const FULL: i64 = (1 << LANE_BITS) - 1;

/// What one sum takes from the bytes.
struct Lane {
    total: Value,
    /// What each byte adds, and the operands that add it now, by instruction and position.
    entries: Vec<i64>,
    terms: Vec<(usize, usize)>,
}

/// Returns whether there were any to pack.
pub fn pack_sums(function: &mut Function, batch: &mut Block, tables: &mut Tables) -> bool {
    let packable = lanes(batch, tables).into_iter().find(|(_, lanes)| lanes.len() > 1);
    let Some((bytes, lanes)) = packable.filter(|_| tables.lookups.len() < MOST_TABLES) else { return false };
    let lanes = &lanes[..lanes.len().min(64 / LANE_BITS)];
    let entry = |byte: usize| lanes.iter().rev().fold(0, |word: i64, lane| word << LANE_BITS | lane.entries[byte]);
    let table = tables.add_lookup(&(0..256).map(entry).collect::<Vec<_>>());
    for (instruction, position) in lanes.iter().flat_map(|lane| &lane.terms) {
        batch.instructions[*instruction].operands[*position] = Constant(0);
    }
    // The totals are whole only at the end, so what they are charged to must wait.
    let charges: Vec<_> = batch.instructions.extract_if(.., |it| it.operation == Operation::Charge).collect();
    let (mut code, mut packed) = (Vec::new(), Constant(0));
    for instruction in take(&mut batch.instructions) {
        let byte = instruction.targets.first().copied().filter(|target| bytes.contains(target));
        code.push(instruction);
        if let Some(byte) = byte {
            let entry = function.push_raw(&mut code, Operation::Lookup(table), &[byte.into()]);
            packed = function.push_raw(&mut code, Operation::Binary(Add), &[packed, entry.into()]).into();
        }
    }
    let mut add = |operation, operands: &[Operand]| Operand::from(function.push_raw(&mut code, operation, operands));
    let mut wholes = FxHashMap::default();
    for (index, lane) in lanes.iter().enumerate() {
        let shifted = add(Operation::Binary(ShiftRight), &[packed, Constant((index * LANE_BITS) as i64)]);
        let part =
            if index + 1 < lanes.len() { add(Operation::Binary(And), &[shifted, Constant(FULL)]) } else { shifted };
        wholes.insert(Operand::from(lane.total), add(Operation::Binary(Add), &[lane.total.into(), part]));
    }
    let (first_charge, whole) = (code.len(), |it: &mut Operand| *it = wholes.get(it).copied().unwrap_or(*it));
    code.extend(charges);
    code[first_charge..].iter_mut().flat_map(|it| &mut it.operands).chain(&mut batch.exit.operands).for_each(whole);
    // Most of the old sums' terms are gone.
    let mut aliases = Aliases::default();
    code.retain(|Instruction { targets, operation, operands }| {
        let sides = |zero: usize| (aliases.resolve(operands[zero]) == Constant(0)).then(|| operands[1 - zero]);
        let only = (*operation == Operation::Binary(Add)).then(|| sides(0).or(sides(1))).flatten();
        aliases.0.extend(only.map(|only| (targets[0], only)));
        only.is_none()
    });
    batch.instructions = code;
    aliases.apply(std::slice::from_mut(batch));
    true
}

/// The sums that only the block's exit and its charges read, by the bytes that they treat alike.
fn lanes(batch: &Block, tables: &Tables) -> BTreeMap<Vec<Value>, Vec<Lane>> {
    let (mut columns, mut readers) = (FxHashMap::<Value, Column>::default(), FxHashMap::<Value, Vec<usize>>::default());
    for (index, instruction) in batch.instructions.iter().enumerate() {
        columns.extend(column(instruction, &columns, tables).map(|column| (instruction.targets[0], column)));
        instruction
            .operands
            .iter()
            .filter_map(|it| it.value())
            .for_each(|it| readers.entry(it).or_default().push(index));
    }
    // By partial sum, the total that is all that it goes into.
    let mut totals = FxHashMap::default();
    let mut sums = BTreeMap::<Value, (BTreeMap<Value, Vec<i64>>, Vec<_>)>::new();
    for (index, instruction) in batch.instructions.iter().enumerate().rev() {
        let added = match instruction.operation {
            Operation::Binary(Add) => 2,
            Operation::Binary(Subtract) => 1,
            _ => continue,
        };
        let (sum, readers) = (instruction.targets[0], readers.get(&instruction.targets[0]).map_or(&[][..], |it| it));
        let is_final = readers.iter().all(|reader| batch.instructions[*reader].operation == Operation::Charge);
        let is_partial = readers.len() == 1 && !batch.exit.operands.contains(&sum.into());
        let total = if is_final { Some(sum) } else { totals.get(&sum).copied().filter(|_| is_partial) };
        let Some(total) = total.filter(|_| !columns.contains_key(&sum)) else { continue };
        for (position, term) in instruction.operands[..added].iter().enumerate() {
            let Some(term) = term.value() else { continue };
            totals.insert(term, total);
            if let Some(Column { byte, entries, .. }) = columns.get(&term) {
                let (bytes, terms) = sums.entry(total).or_default();
                let own = bytes.entry(*byte).or_insert_with(|| vec![0; 256]);
                own.iter_mut().zip(entries).for_each(|(own, entry)| *own = own.wrapping_add(*entry));
                terms.push((index, position));
            }
        }
    }
    let mut lanes = BTreeMap::<_, Vec<_>>::new();
    for (total, (bytes, terms)) in sums {
        let Some(entries) = bytes.values().next().filter(|first| bytes.values().all(|it| it == *first)) else {
            continue;
        };
        if entries.iter().all(|entry| (0..=FULL / bytes.len() as i64).contains(entry)) {
            lanes.entry(bytes.keys().copied().collect()).or_default().push(Lane {
                total,
                entries: entries.clone(),
                terms,
            });
        }
    }
    lanes
}
