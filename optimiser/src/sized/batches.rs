//! Puts before a counting loop a copy that has none of its tests of counters, and takes several turns at a time.
//!
//! The copy runs for as many turns as the [forecast](super::forecast) allows. The loop itself takes the rest, so it
//! still ends or fails just where it did, with the same steps.

use rustc_hash::FxHashSet;
use strc_runtime::Service;

use super::copies::{Blocks, copy};
use super::flow::Flow;
use super::forecast::{Forecast, Guard, forecast};
use super::layouts::Layouts;
use super::routine::{Kind, Routine, block, jump, work};
use crate::Few;
use crate::Operator::{Add, And, Multiply, NotEqual};
use crate::low::Operand::Constant;
use crate::low::{Block, Exit, Instruction, Operand, Operation, Test, Transfer, Value, operands};

/// The most size of all the turns of a batch, and of a batch of one.
const LONGEST: usize = 80;
const LONGEST_TURN: usize = 160;

/// `body` has the blocks of an innermost loop, and `originals` has those with the failures that they lead to.
pub fn add_batches(
    routine: &mut Routine,
    layouts: &Layouts,
    flow: &Flow,
    body: &[usize],
    originals: &Blocks,
) -> Option<()> {
    let head = body[0];
    let mut forecast = forecast(routine, flow, body)?;
    let mut turn = decided(originals, &forecast)?;
    let size: usize = turn.iter().filter(|it| !it.1.fails()).map(|it| work(&it.1)).sum();
    let size = size.saturating_sub(forecast.outcomes.len());
    let batch = [8, 4, 2].into_iter().find(|turns| turns * size <= LONGEST).unwrap_or(1) as i64;
    (size <= LONGEST_TURN).then_some(())?;

    let (start, code) = (forecast.start, &mut forecast.code);
    let first = routine.add_block(block(start.clone(), Vec::new(), Exit::default()));
    let turns = routine.binary(code, And, forecast.turns, Constant(-batch));
    let condition = routine.binary(code, NotEqual, turns, Constant(0));
    forecast.guards.push(Guard { code: std::mem::take(code), condition, is: true });
    let mut arguments = operands(&start);
    let mut last = forecast.guards.drain(..).fold(first, |at, it| guard(routine, at, it, jump(head, &arguments)));
    if let Some(append) = sole_append(&turn, &forecast.path, layouts) {
        let lengthening = lengthen(routine, &mut turn, append, &mut arguments, [turns, Constant(batch)]);
        last = guard(routine, last, lengthening, jump(head, &arguments));
    }

    let ((position, slope), mut code) = (forecast.counter, Vec::new());
    let distance = routine.binary(&mut code, Multiply, turns, Constant(slope));
    let end = routine.binary(&mut code, Add, arguments[position], distance);
    let (next, mut test): (Few<_>, _) = (start.iter().map(|it| routine.fresh_like(*it)).collect(), Vec::new());
    let latch = routine.add_block(block(next.clone(), Vec::new(), Exit::default()));
    let batches = (0..batch).fold(latch, |after, _| copy(routine, &turn, after));
    let condition = routine.binary(&mut test, NotEqual, next[position].into(), end);
    let again = guard(routine, latch, Guard { code: test, condition, is: true }, jump(head, &operands(&next)));
    routine.blocks[again].exit = jump(batches, &operands(&next));
    routine.blocks[last] = block(Few::new(), code, jump(batches, &arguments));

    let entry = if forecast.skips_first { copy(routine, originals, first) } else { first };
    for before in flow.predecessors[head].iter().filter(|it| **it < head) {
        routine.blocks[*before].exit.targets[0] = entry;
    }
    Some(())
}

/// What is left of a turn once the forecast tests are gone, unless it can still leave the loop without failing.
fn decided(originals: &Blocks, forecast: &Forecast) -> Option<Blocks> {
    let (mut turn, mut reached) = (Blocks::new(), FxHashSet::from_iter([originals[0].0]));
    let tests = originals.iter().filter(|it| forecast.outcomes.contains_key(&it.0));
    let settled: Vec<_> = tests.filter_map(|it| it.1.exit.operands[0].value()).collect();
    for (index, mut block) in originals.iter().cloned() {
        if !reached.contains(&index) {
            continue;
        }
        if let Some(target) = forecast.outcomes.get(&index) {
            block.exit = jump(*target, &[]);
        }
        for Instruction { targets, operation, .. } in &mut block.instructions {
            if let Operation::Checked(operator) = *operation
                && settled.contains(&targets[1])
                && !is_read(originals, targets[1], index)
            {
                *operation = Operation::Binary(operator);
                targets.pop();
            }
        }
        reached.extend(block.exit.targets.iter().copied());
        turn.push((index, block));
    }
    (reached.len() == turn.len()).then_some(turn)
}

/// Whether anything reads the value, apart from the exit of one block.
fn is_read(blocks: &Blocks, value: Value, except: usize) -> bool {
    let reads = |operands: &[Operand]| operands.contains(&value.into());
    blocks.iter().any(|(index, block)| {
        block.instructions.iter().any(|it| reads(&it.operands)) || *index != except && reads(&block.exit.operands)
    })
}

/// Ends a block with a guard. Returns the block that follows if it holds.
fn guard(routine: &mut Routine, at: usize, Guard { code, condition, is }: Guard, otherwise: Exit) -> usize {
    let [holds, fails] = [Exit::default(), otherwise].map(|exit| routine.add_block(Block { exit, ..Block::default() }));
    let targets = if is { [holds, fails] } else { [fails, holds] };
    routine.blocks[at].instructions = code;
    routine.blocks[at].exit = Exit::new(Transfer::Branch(Test::True), &[condition], &targets);
    holds
}

/// Where in a turn an array gets an item, and the position of that array among the loop's parameters.
struct Append {
    block: usize,
    instruction: usize,
    position: usize,
}

/// Finds an array to which each turn adds one item that holds no reference, and does nothing else.
fn sole_append(turn: &Blocks, path: &[usize], layouts: &Layouts) -> Option<Append> {
    let (head, parameters) = (turn[0].0, &turn[0].1.parameters);
    let uses = |operand: Operand| turn.iter().flat_map(|it| it.1.operands()).filter(|it| *it == operand).count();
    let latches: Vec<_> = turn.iter().map(|it| &it.1.exit).filter(|exit| exit.targets[..] == [head]).collect();
    let fits = |Instruction { targets, operation, operands }: &Instruction| {
        let Operation::Append(header) = *operation else { return None };
        let (position, longer) = (parameters.iter().position(|it| operands[0] == (*it).into())?, targets[0].into());
        let is_passed_on = latches.iter().all(|it| it.operands[position] == longer) && uses(longer) == latches.len();
        let is_plain = layouts.shape(header).counted_words().next().is_none();
        (is_plain && is_passed_on && uses(operands[0]) == 1).then_some(position)
    };
    turn.iter().enumerate().filter(|(_, it)| path.contains(&it.0)).find_map(|(block, it)| {
        let mut code = it.1.instructions.iter().enumerate();
        code.find_map(|(instruction, it)| Some(Append { block, instruction, position: fits(it)? }))
    })
}

/// Gives the array all its new items at once, so that a turn only writes one. The guard holds if there was room.
fn lengthen(
    routine: &mut Routine,
    turn: &mut Blocks,
    append: Append,
    arguments: &mut [Operand],
    [turns, spare]: [Operand; 2],
) -> Guard {
    let (array, index, mut code) = (arguments[append.position], routine.fresh(Kind::Raw), Vec::new());
    code.push(Instruction::new(&[index], Operation::Length, &[array]));
    let longer =
        routine.push(&mut code, routine.kind(array), Operation::Serve(Service::Lengthen), &[array, turns, spare]);
    let length = routine.push(&mut code, Kind::Raw, Operation::Length, &[longer]);
    let condition = routine.binary(&mut code, NotEqual, length, index.into());
    arguments[append.position] = longer;

    let instructions = &mut turn[append.block].1.instructions;
    let write = &mut instructions[append.instruction];
    if let Operation::Append(header) = write.operation {
        write.operation = Operation::Replace(header);
        write.operands.insert(1, index.into());
    }
    instructions.push(Instruction::new(&[index], Operation::Binary(Add), &[index.into(), Constant(1)]));
    Guard { code, condition, is: true }
}
