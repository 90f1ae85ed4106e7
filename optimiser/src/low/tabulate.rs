//! Arithmetic that depends on nothing but one byte of an input is done while compiling, for all 256 of them.
//!
//! A loop over text then classifies each byte with a load or two, and takes the steps of that with another.

use std::mem::take;

use rustc_hash::FxHashMap;
use smallvec::smallvec;
use strc_kernel::Operator;
use strc_runtime::Tables;

use super::graph::tidy;
use super::{Class, Function, Instruction, Item, Operand, Operation, Value};
use crate::arithmetic::evaluate;

/// The fewest instructions that a table must stand for.
const LEAST_WORK: u32 = 3;
/// The most tables in a program, since each run begins by copying them.
pub const MOST_TABLES: usize = 32;
/// The most values of a function that are followed.
const MOST_VALUES: usize = 2_000;

/// A value as a function of one byte.
pub struct Column {
    pub byte: Value,
    pub entries: Vec<i64>,
    work: u32,
}

impl Column {
    pub fn new(byte: Value, entries: Vec<i64>) -> Self {
        Self { byte, entries, work: 0 }
    }
}

/// `byte` is a value that is known to be one, besides those of the inputs.
pub fn tabulate(function: &mut Function, tables: &mut Tables, byte: Option<Value>) {
    let mut columns: FxHashMap<_, _> =
        byte.map(|byte| (byte, Column::new(byte, (0..256).collect()))).into_iter().collect();
    for block in 0..function.blocks.len() {
        // The block's latest charge that depends on a byte alone, which the next may take in.
        let (mut instructions, mut charge) = (Vec::<Instruction>::new(), None::<(usize, Value)>);
        for mut instruction in take(&mut function.blocks[block].instructions) {
            if instruction.operation == Operation::Charge
                && let Some(steps) = instruction.operands[0].value().filter(|steps| columns.contains_key(steps))
            {
                let mut total = steps;
                if let Some((position, earlier)) = charge.filter(|(_, it)| columns[it].byte == columns[&steps].byte) {
                    total = function.fresh(Class::Raw);
                    let sum =
                        Instruction::new(&[total], Operation::Binary(Operator::Add), &[earlier.into(), steps.into()]);
                    columns.extend(column(&sum, &columns, tables).map(|column| (total, column)));
                    instructions.remove(position);
                    instructions.push(sum);
                    instruction.operands[0] = total.into();
                }
                charge = Some((instructions.len(), total));
            } else if columns.len() < MOST_VALUES && instruction.targets.first() != byte.as_ref() {
                columns.extend(column(&instruction, &columns, tables).map(|column| (instruction.targets[0], column)));
            }
            instructions.push(instruction);
        }
        function.blocks[block].instructions = instructions;
    }

    // From the end, so that only the values that the other instructions need get a table.
    let mut needed = vec![false; function.classes.len()];
    for block in function.blocks.iter_mut().rev() {
        super::values(&block.exit.operands).for_each(|value| needed[value.0 as usize] = true);
        for instruction in block.instructions.iter_mut().rev() {
            if let Some((target, column)) = instruction.targets.first().and_then(|it| columns.get_key_value(it)) {
                if !needed[target.0 as usize] {
                    continue;
                }
                if column.work >= LEAST_WORK && tables.lookups.len() < MOST_TABLES {
                    instruction.operation = Operation::Lookup(tables.add_lookup(&column.entries));
                    instruction.operands = smallvec![column.byte.into()];
                }
            }
            super::values(&instruction.operands).for_each(|value| needed[value.0 as usize] = true);
        }
    }
    tidy(function);
}

pub fn column(instruction: &Instruction, columns: &FxHashMap<Value, Column>, tables: &Tables) -> Option<Column> {
    let Instruction { targets, operation, operands } = instruction;
    if *operation == Operation::Item(Item::Byte) {
        return Some(Column::new(targets[0], (0..256).collect()));
    }
    let inputs = super::values(operands).map(|value| columns.get(&value)).collect::<Option<Vec<_>>>()?;
    let byte = Some(inputs.first()?.byte).filter(|byte| inputs.iter().all(|input| input.byte == *byte))?;
    let entry = |index: usize| {
        let operand = |position: usize| match operands[position] {
            Operand::Value(value) => columns[&value].entries[index],
            Operand::Constant(constant) => constant,
            Operand::Absent => 0,
        };
        match *operation {
            Operation::Binary(operator) => Some(evaluate(operator, operand(0), operand(1))),
            Operation::Select => Some(operand(if operand(0) != 0 { 1 } else { 2 })),
            Operation::Lookup(first) => tables.lookup(first).get(usize::try_from(operand(0)).ok()?).copied(),
            _ => None,
        }
    };
    let work = inputs.iter().fold(1, |work: u32, input| work.saturating_add(input.work));
    Some(Column { byte, entries: (0..256).map(entry).collect::<Option<_>>()?, work })
}
