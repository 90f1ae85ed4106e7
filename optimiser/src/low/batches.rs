//! Lets a short counting loop take several turns with no test of its counter, while it is far from its end.
//!
//! The turns of a batch are one block, so their steps are [tallied](super::tallies) and paid once.

use std::mem::{replace, take};

use rustc_hash::FxHashMap;
use strc_kernel::Operator::{Add, And, Greater, NotEqual, Subtract};
use strc_runtime::Tables;

use super::Operand::Constant;
use super::flags::{are_bits, flags, pack};
use super::graph::tidy;
use super::holds::hold_sums;
use super::lanes::pack_sums;
use super::tabulate::tabulate;
use super::tallies::tally;
use super::{
    Block, Class, Exit, Function, Instruction, LOOP_HEAD, Operand, Operation, Test, Transfer, Value, operands,
};
use crate::Few;

/// The most instructions of a batch.
const LONGEST: usize = 96;

pub fn add_batches(function: &mut Function, tables: &mut Tables) {
    let Some((turn, ends)) = counting_turn(function) else { return };
    let mut state = operands(&function.blocks[LOOP_HEAD].parameters);
    let flags = flags(&function.blocks[LOOP_HEAD].parameters, &turn, tables);
    let fits = |turns: &usize| !flags.is_empty() || turns * turn.instructions.len() <= LONGEST;
    let Some(turns) = [8, 4].into_iter().find(fits) else { return };

    let given: Vec<_> = flags.iter().map(|position| state[*position]).collect();
    let mut packing = Vec::new();
    let byte = pack(function, &mut packing, &mut state, &flags);
    let mut tallied = |turns: usize| {
        let mut batch = repeat(function, &turn, state.clone(), turns);
        tally(&mut batch, || function.fresh(Class::Raw));
        (pack_sums(function, &mut batch, tables), batch)
    };
    let (turns, batch) = match byte {
        Some(_) => {
            let batch = repeat(function, &turn, state, turns);
            (turns, Block { instructions: [packing, batch.instructions].concat(), ..batch })
        }
        // Parting the lanes takes as long as a turn, so a batch that has them is longer.
        None if let (true, mut batch) = tallied(4 * turns) => {
            hold_sums(&mut batch);
            (4 * turns, batch)
        }
        None => (turns, tallied(turns).1),
    };

    let mut instructions = Vec::new();
    let distance = function.push_raw(&mut instructions, Operation::Binary(Subtract), &ends);
    let mut is_far = function.push_raw(
        &mut instructions,
        Operation::Binary(Greater),
        &[distance.into(), Constant(turns as i64 - 1)],
    );
    if !flags.is_empty() {
        let are_bits = are_bits(function, &mut instructions, &given);
        is_far = function.push_raw(&mut instructions, Operation::Binary(And), &[is_far.into(), are_bits.into()]);
    }
    let (mut near, first) = (take(&mut function.blocks[LOOP_HEAD]), function.blocks.len());
    let exit = Exit::new(Transfer::Branch(Test::True), &[is_far.into()], &[first, first + 1]);
    function.blocks[LOOP_HEAD] = Block { parameters: take(&mut near.parameters), ticks: 0, instructions, exit };
    function.blocks.extend([batch, near]);
    tidy(function);
    if byte.is_some() {
        tabulate(function, tables, byte);
    }
}

/// The one block of a loop that only counts up or down to an end, and two numbers whose difference is the turns left.
fn counting_turn(function: &Function) -> Option<(Block, [Operand; 2])> {
    let head = function.blocks.get(LOOP_HEAD).filter(|_| function.has_loop)?;
    let [Instruction { targets, operation: Operation::Binary(NotEqual), operands: compared }] = &head.instructions[..]
    else {
        return None;
    };
    (head.exit.transfer == Transfer::Branch(Test::True) && head.exit.operands[0] == targets[0].into()).then_some(())?;
    let (turn, (counter, end)) = (&function.blocks[head.exit.targets[0]], (compared[0], compared[1]));
    let is_plain = turn.exit.targets[..] == [LOOP_HEAD]
        && !turn.calls()
        && head.definitions().chain(turn.definitions()).all(|it| function.class(it) == Class::Raw)
        && turn.operands().all(|it| it != targets[0].into());
    let position = |operand: Operand| head.parameters.iter().position(|it| operand == (*it).into());
    (is_plain && position(end).is_none()).then_some(())?;
    let next = turn.exit.operands[position(counter)?].value()?;
    let step =
        turn.instructions.iter().find(|it| it.targets[..] == [next] && it.operands[..] == [counter, Constant(1)])?;
    let ends = match step.operation {
        Operation::Binary(Add) => [end, counter],
        Operation::Binary(Subtract) => [counter, end],
        _ => return None,
    };
    Some((Block { ticks: head.ticks + turn.ticks, ..turn.clone() }, ends))
}

/// Whether a turn only adds some value to the parameter at this position.
fn is_total(turn: &Block, parameter: Value, position: usize) -> bool {
    let (next, is_used_once) =
        (turn.exit.operands[position], |it| turn.operands().filter(|used| *used == it).count() == 1);
    let adds = |it: &Instruction| {
        it.operation == Operation::Binary(Add)
            && next == it.targets[0].into()
            && matches!(it.operands[..], [Operand::Value(a), Operand::Value(b)] if [a, b].contains(&parameter))
    };
    turn.instructions.iter().any(adds) && is_used_once(parameter.into()) && is_used_once(next)
}

/// Computes each number once, so that the tally sees when a choice's steps and its counter are the same.
fn repeat(function: &mut Function, turn: &Block, mut state: Few<Operand>, turns: usize) -> Block {
    let parameters = function.blocks[LOOP_HEAD].parameters.clone();
    let (mut instructions, mut known) = (Vec::new(), FxHashMap::default());
    // What a batch adds to a total is summed from zero, so that the next batch need not wait for it.
    let totals: Vec<_> = (0..parameters.len()).filter(|it| is_total(turn, parameters[*it], *it)).collect();
    let before: Vec<_> = totals.iter().map(|position| replace(&mut state[*position], Constant(0))).collect();
    for _ in 0..turns {
        let mut names: FxHashMap<_, _> = parameters.iter().copied().zip(state).collect();
        let renamed = |names: &FxHashMap<_, Operand>, operands: &[Operand]| {
            operands.iter().map(|it| it.value().and_then(|it| names.get(&it).copied()).unwrap_or(*it)).collect()
        };
        for Instruction { targets, operation, operands } in &turn.instructions {
            let key: (_, Few<_>) = (*operation, renamed(&names, operands));
            let is_arithmetic = matches!(operation, Operation::Binary(_) | Operation::Select);
            if let Some(same) = known.get(&key) {
                names.insert(targets[0], *same);
                continue;
            }
            let fresh: Few<_> = targets.iter().map(|_| function.fresh(Class::Raw)).collect();
            names.extend(targets.iter().copied().zip(fresh.iter().map(|it| Operand::from(*it))));
            instructions.push(Instruction::new(&fresh, key.0, &key.1));
            known.extend(is_arithmetic.then(|| (key, Operand::from(fresh[0]))));
        }
        state = renamed(&names, &turn.exit.operands);
    }
    for (position, before) in totals.into_iter().zip(before) {
        state[position] =
            function.push_raw(&mut instructions, Operation::Binary(Add), &[before, state[position]]).into();
    }
    let exit = Exit::new(Transfer::Jump, &state, &[LOOP_HEAD]);
    Block { ticks: turn.ticks * turns as i64, instructions, exit, ..Block::default() }
}
