//! A function that calls itself last becomes a loop, and so does one that only builds cells around the results, or
//! adds to them.
//!
//! ```text
//! a turn was                       and becomes
//! return x + f(rest)               total = x + total;                            jump head(rest, total)
//! return Cons x f(rest)            cell = Cons x _;  store cell at the hole;     jump head(rest, the address of _)
//!
//! a way out was                    and becomes
//! return last                      return total + last
//! return last                      store last at the hole;  return what the first hole received
//! ```
//!
//! Each result is treated apart, so a walk that rebuilds a tree and also returns a count is a loop too. The old first
//! block becomes the loop's head, behind a new one that starts what is carried.

mod carried;
mod endings;
mod turns;

use std::mem::take;

use super::{
    Block, Callee, Class, Exit, Function, FunctionId, Instruction, LOOP_HEAD, Operand, Operation, Transfer, operands,
};
use carried::{Carried, field_address, fill};
use turns::{Route, Turn};

pub fn make_loop(id: FunctionId, function: &mut Function) {
    let mut instructions = function.blocks.iter().flat_map(|block| &block.instructions);
    if instructions.any(|it| it.operation == Operation::Call(Callee::Direct(id))) {
        endings::copy_endings(function);
    }
    let mut wrappings = vec![None; function.results];
    let turns: Vec<_> = function.blocks.iter().map(|block| turns::recognise(id, block, &mut wrappings)).collect();
    if turns.iter().all(Option::is_none) {
        return;
    }

    // By result. One that no turn wraps needs nothing carried.
    let (mut entry, mut carried, mut first_values) = (Block::default(), Vec::new(), Vec::new());
    for wrapping in wrappings {
        let (own, first) = wrapping.map(|it| Carried::start(it, function, &mut entry.instructions)).unzip();
        carried.push(own);
        first_values.extend(first);
    }

    let mut blocks = take(&mut function.blocks);
    for (block, turn) in blocks.iter_mut().zip(turns) {
        block.exit.targets.iter_mut().for_each(|target| *target += LOOP_HEAD);
        match turn {
            Some(turn) => go_round(function, block, &turn, &carried),
            None if block.exit.targets.is_empty() && !first_values.is_empty() => leave(function, block, &carried),
            None => {}
        }
    }

    let arguments = [part_parameters(function, &mut entry, &mut blocks), first_values].concat();
    blocks[0].parameters.extend(carried.iter().flatten().map(|it| it.parameter()));
    hoist_registers(&mut entry, &mut blocks);
    entry.exit = Exit::new(Transfer::Jump, &arguments, &[LOOP_HEAD]);
    blocks.insert(0, entry);
    function.blocks = blocks;
    function.has_loop = true;
}

/// Replaces the call by a jump to the head. The wrappers stay, but the innermost no longer waits for a result.
fn go_round(function: &mut Function, block: &mut Block, turn: &Turn, carried: &[Option<Carried>]) {
    // By result, what the next turn carries.
    let mut next: Vec<_> = carried.iter().map(|it| it.map(|it| Operand::from(it.parameter()))).collect();
    let mut arguments = take(&mut block.exit.operands);
    if let Some(call) = turn.call {
        let (outermost, mut fills, out) = (take(&mut arguments), Vec::new(), &mut block.instructions);
        for (position, instruction) in take(out).into_iter().enumerate() {
            if position == call {
                arguments = instruction.operands;
                continue;
            }
            let wrapper = out.len();
            out.push(instruction);
            for (result, pair) in turn.routes.iter().zip(carried).enumerate() {
                let (Route::Wrapped(_, site), Some(carried)) = pair else { continue };
                match *carried {
                    _ if site.instruction != position => {}
                    Carried::Total { total, .. } => {
                        out[wrapper].operands[site.operand] = total.into();
                        next[result] = Some(outermost[result]);
                    }
                    Carried::Hole { address, .. } => {
                        out[wrapper].operands[site.operand] = Operand::Absent;
                        let cell = out[wrapper].targets[0];
                        next[result] = Some(field_address(function, out, cell, site.operand));
                        fills.push(fill(address, outermost[result]));
                    }
                }
            }
        }
        out.append(&mut fills);
    }
    arguments.extend(next.into_iter().flatten());
    block.exit = Exit::new(Transfer::Jump, &arguments, &[LOOP_HEAD]);
}

/// Does the work that was left on each result, on a path that ends the function.
fn leave(function: &mut Function, block: &mut Block, carried: &[Option<Carried>]) {
    if let Transfer::TailCall(callee) = block.exit.transfer {
        // The results only pass through, so nothing counts them.
        let results: Vec<_> = carried.iter().map(|_| function.fresh(Class::Raw)).collect();
        block.instructions.push(Instruction::new(&results, Operation::Call(callee), &block.exit.operands));
        block.exit = Exit::new(Transfer::Return, &operands(&results), &[]);
    }
    for (result, carried) in block.exit.operands.iter_mut().zip(carried) {
        if let Some(carried) = carried {
            *result = carried.finish(*result, function, &mut block.instructions).into();
        }
    }
}

/// Gives `entry` the function's parameters, and leaves the head only those that some turn changes. Returns their
/// values for the first turn.
fn part_parameters(function: &mut Function, entry: &mut Block, blocks: &mut [Block]) -> Vec<Operand> {
    let parameters = take(&mut blocks[0].parameters);
    let mut changes = vec![false; parameters.len()];
    let is_turn = |exit: &Exit| exit.targets[..] == [LOOP_HEAD];
    for turn in blocks.iter().map(|block| &block.exit).filter(|exit| is_turn(exit)) {
        for (position, parameter) in parameters.iter().enumerate() {
            changes[position] |= turn.operands[position] != (*parameter).into();
        }
    }
    for turn in blocks.iter_mut().map(|block| &mut block.exit).filter(|exit| is_turn(exit)) {
        // What is carried comes after the parameters, and stays.
        let mut changes = changes.iter();
        turn.operands.retain(|_| changes.next().is_none_or(|changes| *changes));
    }
    let mut arguments = Vec::new();
    for (parameter, changes) in parameters.into_iter().zip(changes) {
        if changes {
            let first = function.fresh(function.class(parameter));
            entry.parameters.push(first);
            arguments.push(first.into());
            blocks[0].parameters.push(parameter);
        } else {
            entry.parameters.push(parameter);
        }
    }
    arguments
}

/// The registers that code reads do not change during a run, so they are read once, before the loop.
fn hoist_registers(entry: &mut Block, blocks: &mut [Block]) {
    for block in blocks {
        let reads = block.instructions.extract_if(.., |it| matches!(it.operation, Operation::Register(_)));
        entry.instructions.extend(reads);
    }
}
