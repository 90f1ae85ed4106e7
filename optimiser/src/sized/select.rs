//! Replaces a branch between two short stretches of arithmetic by both of them and a choice of their results.
//!
//! The steps are chosen in the same way as the results, so the arm that is not taken is never charged. Arms that each
//! fill a hole, as those of a merge do, become one store of a choice.
//!
//! A search that misses the cache is quicker with the branch, since the processor then guesses ahead and starts the
//! next load early. So a search through an array keeps both forms, and chooses by the array's length.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::routine::{Kind, Routine, charge, is_harmless, is_pure, work};
use super::tidy::repair;
use crate::Operator::{self, Add, Subtract};
use crate::low::Operand::Constant;
use crate::low::graph::{Aliases, predecessors};
use crate::low::{Block, Exit, FloatOperator, Instruction, Operand, Operation, Test, Transfer, operands, values};

/// The most instructions of both arms, and results that differ, together.
const MOST_WORK: usize = 10;

/// The most bytes of an array that the nearer caches are likely to hold.
const CACHED: i64 = 1 << 20;

pub fn replace_branches(routine: &mut Routine) {
    let mut entries: Vec<_> = predecessors(&routine.blocks).iter().map(|entries| entries.len()).collect();
    let (mut aliases, mut increments) = (Aliases::default(), FxHashMap::default());
    for Instruction { targets, operation, operands } in routine.instructions() {
        if let (Operation::Binary(Add), &[from, Constant(1)]) = (operation, &operands[..]) {
            increments.insert(Operand::from(targets[0]), from);
        }
    }
    let indices = indices(routine);
    for index in (0..routine.blocks.len()).rev() {
        let exit = &routine.blocks[index].exit;
        let (Transfer::Branch(Test::True), &[yes, no]) = (&exit.transfer, &exit.targets[..]) else { continue };
        share_work(routine, [index, yes, no], &mut aliases);
        if !is_worthwhile(routine, &routine.blocks[yes], &routine.blocks[no]) {
            continue;
        }
        if let Some((array, stride)) = searched_array(routine, &routine.blocks[index], &routine.blocks[yes], &indices) {
            let (exit, arms) = (routine.blocks[index].exit.clone(), [yes, no].map(|arm| routine.blocks[arm].clone()));
            let ([yes, no], mut merged) = (arms, Block::default());
            Merger { routine, increments: &increments, block: &mut merged, condition: exit.operands[0] }.merge(yes, no);
            merged.exit.targets.iter().for_each(|join| entries[*join] += 1);
            let targets = [merged, Block { exit, ..Block::default() }].map(|block| routine.add_block(block));
            let mut code = take(&mut routine.blocks[index].instructions);
            let length = routine.push(&mut code, Kind::Raw, Operation::Length, &[array]);
            let is_near =
                routine.push(&mut code, Kind::Raw, Operation::Below, &[length, Constant(CACHED / i64::from(stride))]);
            routine.blocks[index].instructions = code;
            routine.blocks[index].exit = Exit::new(Transfer::Branch(Test::True), &[is_near], &targets);
            continue;
        }
        let [mut block, yes, no] = [index, yes, no].map(|block| take(&mut routine.blocks[block]));
        let condition = block.exit.operands[0];
        Merger { routine, increments: &increments, block: &mut block, condition }.merge(yes, no);
        // What follows may now be part of an arm of the branch around this one.
        if let &[join] = &block.exit.targets[..] {
            entries[join] -= 1;
            if entries[join] == 1 && join > index && work(&routine.blocks[join]) <= MOST_WORK {
                let mut next = take(&mut routine.blocks[join]);
                aliases.0.extend(next.parameters.iter().copied().zip(block.exit.operands));
                block.instructions.append(&mut next.instructions);
                block.exit = next.exit;
            }
        }
        routine.blocks[index] = block;
    }
    aliases.apply(&mut routine.blocks);
    repair(routine);
}

/// Moves above a branch what both of its arms compute.
fn share_work(routine: &mut Routine, [index, yes, no]: [usize; 3], aliases: &mut Aliases) {
    let (first, second) = (&routine.blocks[yes], &routine.blocks[no]);
    if first.exit.targets != second.exit.targets || work(first) + work(second) > 2 * MOST_WORK {
        return;
    }
    let mut own = Vec::new();
    for instruction in take(&mut routine.blocks[yes].instructions) {
        let is_same = |other: &Instruction| {
            let [ours, theirs] =
                [&instruction, other].map(|it| it.operands.iter().map(|operand| aliases.resolve(*operand)));
            other.operation == instruction.operation && ours.eq(theirs)
        };
        match routine.blocks[no].instructions.iter().position(is_same).filter(|_| is_harmless(instruction.operation)) {
            Some(position) => {
                let twin = routine.blocks[no].instructions.remove(position);
                aliases.0.extend(twin.targets.into_iter().zip(operands(&instruction.targets)));
                routine.blocks[index].instructions.push(instruction);
            }
            None => own.push(instruction),
        }
    }
    routine.blocks[yes].instructions = own;
    aliases.apply(std::slice::from_mut(&mut routine.blocks[no]));
}

/// By value, whether the index of an item is computed from it.
fn indices(routine: &Routine) -> Vec<bool> {
    let mut is_index = vec![false; routine.kinds.len()];
    // The second sweep carries that round a loop.
    for block in routine.blocks.iter().rev().chain(routine.blocks.iter().rev()) {
        let parameters = block.exit.targets.iter().flat_map(|target| &routine.blocks[*target].parameters);
        for (argument, parameter) in block.exit.operands.iter().zip(parameters) {
            argument.value().inspect(|argument| is_index[argument.index()] |= is_index[parameter.index()]);
        }
        for Instruction { targets, operation, operands } in block.instructions.iter().rev() {
            let from = match operation {
                Operation::Element(_) => &operands[1..],
                Operation::Binary(_) | Operation::Checked(_) if is_index[targets[0].index()] => &operands[..],
                _ => &[],
            };
            values(from).for_each(|value| is_index[value.index()] = true);
        }
    }
    is_index
}

/// The array and its stride, if the branch compares an item to choose the index of another.
fn searched_array(routine: &Routine, block: &Block, arm: &Block, indices: &[bool]) -> Option<(Operand, u32)> {
    let passed = routine.blocks[*arm.exit.targets.first()?].parameters.iter().zip(&arm.exit.operands);
    let other = &routine.blocks[block.exit.targets[1]].exit.operands;
    passed.zip(other).find(|((parameter, a), b)| a != b && indices.get(parameter.index()) == Some(&true))?;
    let test = block.instructions.iter().rfind(|it| operands(&it.targets) == block.exit.operands)?;
    // Nothing in between may have freed the array.
    let mut loads =
        block.instructions.iter().rev().take_while(|it| is_pure(it.operation) || it.operation == Operation::Charge);
    loads.find_map(|load| match load.operation {
        Operation::Element(element) if test.operands.contains(&load.targets[0].into()) => {
            Some((load.operands[0], element.stride))
        }
        _ => None,
    })
}

fn is_cheap(instruction: &Instruction) -> bool {
    use FloatOperator::{Divide, Floor, SquareRoot};
    match instruction.operation {
        Operation::Binary(Operator::Divide | Operator::Remainder) => matches!(instruction.operands[1], Constant(_)),
        Operation::Float(Divide | Floor | SquareRoot) => false,
        operation => is_harmless(operation) || matches!(operation, Operation::Charge | Operation::Store(_)),
    }
}

fn is_worthwhile(routine: &Routine, yes: &Block, no: &Block) -> bool {
    if !matches!(yes.exit.transfer, Transfer::Jump | Transfer::Return)
        || (&yes.exit.transfer, &yes.exit.targets) != (&no.exit.transfer, &no.exit.targets)
    {
        return false;
    }
    let mut differing = (0..yes.exit.operands.len()).filter(|it| yes.exit.operands[*it] != no.exit.operands[*it]);
    let stores = |arm: &Block| stores(&arm.instructions).map(|store| store.operation).collect::<Vec<_>>();
    let is_float = |it: usize| [yes, no].iter().any(|arm| routine.kind(arm.exit.operands[it]) == Kind::Float);
    // A choice of floats is a branch again on some processors.
    work(yes) + work(no) + differing.clone().count() <= MOST_WORK
        && yes.instructions.iter().chain(&no.instructions).all(is_cheap)
        && stores(yes) == stores(no)
        && !differing.any(is_float)
}

fn stores(code: &[Instruction]) -> impl Iterator<Item = &Instruction> {
    code.iter().filter(|instruction| matches!(instruction.operation, Operation::Store(_)))
}

struct Merger<'a> {
    routine: &'a mut Routine,
    /// By value, the one that it is 1 more than.
    increments: &'a FxHashMap<Operand, Operand>,
    block: &'a mut Block,
    condition: Operand,
}

impl Merger<'_> {
    fn merge(&mut self, mut yes: Block, mut no: Block) {
        let paired: Vec<_> = stores(&yes.instructions).cloned().zip(stores(&no.instructions).cloned()).collect();
        let [(fixed_yes, other_yes), (fixed_no, other_no)] = [&mut yes, &mut no].map(|arm| self.absorb(arm));
        let common = fixed_yes.min(fixed_no);
        self.block.instructions.push(charge(Constant(common)));
        let steps = [(other_yes, fixed_yes), (other_no, fixed_no)]
            .map(|(other, fixed)| self.binary(Add, other, Constant(fixed - common)));
        let steps = self.select(steps[0], steps[1]);
        self.block.instructions.push(charge(steps));
        for (mut store, other) in paired {
            store.operands.iter_mut().zip(other.operands).for_each(|(own, other)| *own = self.select(*own, other));
            self.block.instructions.push(store);
        }
        yes.exit.operands.iter_mut().zip(no.exit.operands).for_each(|(own, other)| *own = self.select(*own, other));
        self.block.exit = yes.exit;
    }

    /// Takes an arm's work. Returns its steps that are constant, and the others.
    fn absorb(&mut self, arm: &mut Block) -> (i64, Operand) {
        let (mut fixed, mut other) = (0, Constant(0));
        for instruction in take(&mut arm.instructions) {
            match (instruction.operation, &instruction.operands[..]) {
                (Operation::Charge, &[Constant(steps)]) => fixed += steps,
                (Operation::Charge, &[steps]) => other = self.binary(Add, other, steps),
                (Operation::Store(_), _) => {}
                _ => self.block.instructions.push(instruction),
            }
        }
        (fixed, other)
    }

    fn binary(&mut self, operator: Operator, a: Operand, b: Operand) -> Operand {
        match (operator, a, b) {
            (Add, Constant(0), only) | (Add, only, Constant(0)) => only,
            _ => self.routine.binary(&mut self.block.instructions, operator, a, b),
        }
    }

    fn select(&mut self, yes: Operand, no: Operand) -> Operand {
        let is_next = |a: Operand, b: Operand| match (a, b) {
            (Constant(a), Constant(b)) => a.wrapping_sub(b) == 1,
            _ => self.increments.get(&a) == Some(&b),
        };
        match () {
            _ if yes == no => yes,
            _ if is_next(yes, no) => self.binary(Add, no, self.condition),
            _ if is_next(no, yes) => self.binary(Subtract, no, self.condition),
            _ => self.routine.push(
                &mut self.block.instructions,
                Kind::Raw,
                Operation::Select,
                &[self.condition, yes, no],
            ),
        }
    }
}
