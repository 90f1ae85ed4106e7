//! Puts before a counting loop a copy that has none of its tests of counters, and takes several turns at a time.
//!
//! The copy runs for as many turns as the [forecast](super::forecast) allows. The loop itself takes the rest, so it
//! still ends or fails just where it did, with the same steps.

use std::mem::take;

use rustc_hash::FxHashSet;
use strc_runtime::Service;

use super::copies::{Blocks, copy};
use super::flow::Flow;
use super::forecast::{Forecast, Guard, forecast};
use super::layouts::Layouts;
use super::routine::{Kind, Routine, block, jump, work};
use super::sweeps::{self, Site, is_long, sweeps_searches};
use crate::Few;
use crate::Operator::{Add, And, Multiply, NotEqual};
use crate::low::Operand::Constant;
use crate::low::{Exit, Instruction, Operand, Operation, Sweep, Value, operands};

/// The most size of all the turns of a batch, and of a batch of one.
const LONGEST: usize = 80;
const LONGEST_TURN: usize = 160;

/// `body` has the blocks of an innermost loop, and `originals` has those with the failures that they lead to.
/// Returns whether the loop got batches.
pub fn add_batches(
    routine: &mut Routine,
    layouts: &Layouts,
    flow: &Flow,
    body: &[usize],
    originals: &Blocks,
    sweeps: &mut Vec<Sweep>,
) -> Option<()> {
    let (head, mut forecast) = (body[0], forecast(routine, flow, body)?);
    let plan = sweeps::plan(routine, layouts, &forecast, body);
    let first = routine.add_block(block(forecast.start.clone(), Vec::new(), Exit::default()));
    let enter = |routine: &mut Routine, entry| {
        flow.predecessors[head]
            .iter()
            .filter(|it| **it < head)
            .for_each(|it| routine.blocks[*it].exit.targets[0] = entry)
    };
    let mut arguments = operands(&forecast.start);
    let Some(mut turn) = decided(originals, &forecast) else {
        // A search has no batches, but a sweep can pass over the turns that find nothing.
        let plan = plan.filter(|plan| plan.sweep.stop.is_some() && !forecast.skips_first)?;
        let (is_swept, is_long) =
            (sweeps_searches(routine), is_long(routine, take(&mut forecast.code), forecast.turns));
        let guards = [is_swept].into_iter().chain(take(&mut forecast.guards)).chain([is_long]);
        let at = guards.fold(first, |at, guard| guard.place(routine, at, jump(head, &arguments)));
        let site =
            Site { forecast: &forecast, arguments: &arguments, turns: forecast.turns, appended: None, onward: head };
        plan.write(routine, sweeps, at, site);
        enter(routine, first);
        return None;
    };
    let size: usize = turn.iter().filter(|it| !it.1.fails()).map(|it| work(&it.1)).sum();
    let size = size.saturating_sub(forecast.outcomes.len());
    let batch = [8, 4, 2].into_iter().find(|turns| turns * size <= LONGEST).unwrap_or(1) as i64;
    (size <= LONGEST_TURN).then_some(())?;

    let code = &mut forecast.code;
    let turns = routine.binary(code, And, forecast.turns, Constant(-batch));
    let condition = routine.binary(code, NotEqual, turns, Constant(0));
    forecast.guards.push(Guard { code: take(code), condition, is: true });
    let mut last = forecast.guards.drain(..).fold(first, |at, guard| guard.place(routine, at, jump(head, &arguments)));
    let appended = sole_append(&turn, &forecast.path, layouts).map(|append| {
        let (lengthening, index) = lengthen(routine, &mut turn, append, &mut arguments, [turns, Constant(batch)]);
        last = lengthening.place(routine, last, jump(head, &arguments));
        index
    });

    let ((position, slope), mut code) = (forecast.counters[0], Vec::new());
    let distance = routine.binary(&mut code, Multiply, turns, Constant(slope));
    let end = routine.binary(&mut code, Add, arguments[position], distance);
    let add_latch = |routine: &mut Routine| {
        let next = forecast.start.iter().map(|it| routine.fresh_like(*it)).collect();
        routine.add_block(block(next, Vec::new(), Exit::default()))
    };
    let mut latches = vec![add_latch(routine)];
    let batches = (0..batch).fold(latches[0], |after, _| copy(routine, &turn, after));
    match plan.filter(|plan| plan.sweep.stop.is_none() && plan.appends() == appended.is_some()) {
        Some(plan) => {
            // A second way into the batches' own latch would give their loop two heads.
            latches.push(add_latch(routine));
            let at = is_long(routine, code, turns).place(routine, last, jump(batches, &arguments));
            let site = Site { forecast: &forecast, arguments: &arguments, turns, appended, onward: latches[1] };
            plan.write(routine, sweeps, at, site);
        }
        None => routine.blocks[last] = block(Few::new(), code, jump(batches, &arguments)),
    }
    for latch in latches {
        let (next, mut code) = (operands(&routine.blocks[latch].parameters), Vec::new());
        let condition = routine.binary(&mut code, NotEqual, next[position], end);
        let again = Guard { code, condition, is: true }.place(routine, latch, jump(head, &next));
        routine.blocks[again].exit = jump(batches, &next);
    }

    let entry = if forecast.skips_first { copy(routine, originals, first) } else { first };
    enter(routine, entry);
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
/// It also returns the index of the next item.
fn lengthen(
    routine: &mut Routine,
    turn: &mut Blocks,
    append: Append,
    arguments: &mut [Operand],
    [turns, spare]: [Operand; 2],
) -> (Guard, Value) {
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
    (Guard { code, condition, is: true }, index)
}
