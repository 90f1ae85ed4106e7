//! Finds the parameters of a loop that are the state of a finite automaton: a few bits whose next values depend on
//! nothing else. Packed into a byte, they index [tables](super::tabulate) of what a whole batch of turns does to them.

use rustc_hash::FxHashMap;
use strc_kernel::Operator::{Add, And, Multiply, Or, ShiftRight};
use strc_runtime::Tables;

use super::Operand::Constant;
use super::tabulate::{Column, column};
use super::{Block, Function, Instruction, Operand, Operation, Value};

const MOST_FLAGS: usize = 8;

/// The instructions of a turn: the fewest that a table must save, and the most that are looked at.
const LEAST_WORK: usize = 12;
const LONGEST: usize = 64;

/// Their positions, or none if they are not worth tables. `turn` ends with the jump to the loop's head.
pub fn flags(parameters: &[Value], turn: &Block, tables: &Tables) -> Vec<usize> {
    // A counter is no flag, and would take the place of one.
    let is_counted = |position: &usize| {
        let step = turn
            .instructions
            .iter()
            .find(|it| it.targets.iter().any(|it| turn.exit.operands[*position] == (*it).into()));
        step.is_some_and(|it| it.operands[..] == [parameters[*position].into(), Constant(1)])
    };
    let mut flags: Vec<_> = (0..parameters.len()).filter(|it| !is_counted(it)).take(MOST_FLAGS).collect();
    while !flags.is_empty() && turn.instructions.len() <= LONGEST {
        let bit = |shift: usize| Column::new(parameters[0], (0..256).map(|byte| byte >> shift & 1).collect());
        let mut columns: FxHashMap<_, _> =
            flags.iter().enumerate().map(|(shift, it)| (parameters[*it], bit(shift))).collect();
        for instruction in &turn.instructions {
            columns.extend(column(instruction, &columns, tables).map(|column| (instruction.targets[0], column)));
        }
        columns.retain(|_, column| column.byte == parameters[0]);
        let stays = |position: &usize| match turn.exit.operands[*position] {
            Operand::Value(next) => {
                columns.get(&next).is_some_and(|it| it.entries.iter().all(|it| matches!(it, 0 | 1)))
            }
            next => matches!(next, Constant(0 | 1)),
        };
        if flags.iter().all(stays) {
            return if columns.len() >= flags.len() + LEAST_WORK { flags } else { Vec::new() };
        }
        flags.retain(stays);
    }
    Vec::new()
}

/// Whether they all are bits. Nothing here knows their types, so that is tested.
pub fn are_bits(function: &mut Function, out: &mut Vec<Instruction>, flags: &[Operand]) -> Value {
    let all = flags[1..]
        .iter()
        .fold(flags[0], |all, flag| function.push_raw(out, Operation::Binary(Or), &[all, *flag]).into());
    function.push_raw(out, Operation::Below, &[all, Constant(2)])
}

/// Returns the byte, and puts in the place of each flag its bit of that.
pub fn pack(
    function: &mut Function,
    out: &mut Vec<Instruction>,
    state: &mut [Operand],
    flags: &[usize],
) -> Option<Value> {
    let mut binary = |operator, a, b| Operand::from(function.push_raw(out, Operation::Binary(operator), &[a, b]));
    let mut byte = state[*flags.last()?];
    for position in flags.iter().rev().skip(1) {
        let doubled = binary(Multiply, byte, Constant(2));
        byte = binary(Add, doubled, state[*position]);
    }
    let byte = binary(Add, byte, Constant(0));
    for (shift, position) in (0..).zip(flags) {
        let shifted = binary(ShiftRight, byte, Constant(shift));
        state[*position] = binary(And, shifted, Constant(1));
    }
    byte.value()
}
