//! Joins a recursion that builds a value with one that takes it apart, so that the value is never built.
//!
//! For `g (f x)` it makes a routine `h x`: the body of `f`, with a copy of `g` at each constructor that it returns.
//! Simplifying cancels the constructor against the match, and leaves `g` applied to the calls of `f` for its fields.
//! Each of those is `h` again. Where `g` stops early the call of `f` stays, since its steps still count.
//!
//! The work of the two now takes turns, so neither may fail or write an array.

use rustc_hash::FxHashMap;

use super::calls::{Effects, inline};
use super::layouts::Layouts;
use super::optimise::clean;
use super::routine::{Routine, block, call, callee};
use super::thread::copy_endings;
use super::tidy::tidy;
use crate::Few;
use crate::low::{Exit, FunctionId, Instruction, Operand, Operation, Transfer, live_in_blocks, operands};

/// The most size of a routine that is made here.
const LARGEST: usize = 400;

/// A producer, a consumer, and the position of the consumer's parameter that gets the producer's result.
type Pair = (FunctionId, FunctionId, usize);

pub struct Fuser<'a> {
    pub routines: &'a mut Vec<Routine>,
    pub layouts: &'a Layouts,
    pub effects: &'a mut Vec<Effects>,
    /// By routine, whether it is ready, and calls itself with no other in between.
    pub is_fusible: &'a mut Vec<bool>,
    pub made: &'a mut FxHashMap<Pair, Option<FunctionId>>,
}

impl Fuser<'_> {
    pub fn fuse_calls(&mut self, id: FunctionId) {
        let uses = self.routines[id.0].uses();
        for index in 0..self.routines[id.0].blocks.len() {
            let mut code = Vec::<Instruction>::new();
            for mut instruction in std::mem::take(&mut self.routines[id.0].blocks[index].instructions) {
                while let Some((position, pair, fused)) = self.find(&code, &instruction, &uses) {
                    instruction = joined(&code.remove(position), &instruction, pair.2, fused);
                }
                code.push(instruction);
            }
            self.routines[id.0].blocks[index].instructions = code;
        }
    }

    /// The position in `before` of a call that can be joined with this one.
    fn find(
        &mut self,
        before: &[Instruction],
        consumer: &Instruction,
        uses: &[u32],
    ) -> Option<(usize, Pair, FunctionId)> {
        const FARTHEST: usize = 32;
        let second = callee(consumer).filter(|it| self.can_take_turns(*it))?;
        for (position, producer) in before.iter().enumerate().rev().take(FARTHEST) {
            Effects::of(producer, self.effects).is_inert().then_some(())?;
            if let (Some(first), &[result]) = (callee(producer), &producer.targets[..])
                && self.can_take_turns(first)
                && uses[result.index()] == 1
                && let Some(parameter) = consumer.operands.iter().position(|it| *it == result.into())
                && let Some(fused) = self.fused((first, second, parameter))
            {
                return Some((position, (first, second, parameter), fused));
            }
        }
        None
    }

    fn can_take_turns(&self, id: FunctionId) -> bool {
        self.is_fusible[id.0] && self.effects[id.0].is_inert()
    }

    fn fused(&mut self, pair: Pair) -> Option<FunctionId> {
        if let Some(known) = self.made.get(&pair) {
            return *known;
        }
        let id = FunctionId(self.routines.len());
        let fused = self.unfold(pair).and_then(|routine| fold(routine, pair, id)).map(|routine| {
            self.routines.push(routine);
            self.effects.push(Effects::default());
            self.is_fusible.push(true);
            id
        });
        *self.made.entry(pair).or_insert(fused)
    }

    /// The producer's body, with the consumer after each of its returns.
    fn unfold(&self, (first, second, position): Pair) -> Option<Routine> {
        let (mut routine, consumer) = (self.routines[first.0].clone(), &self.routines[second.0]);
        let constructs = routine.instructions().filter(|it| matches!(it.operation, Operation::Construct(_)));
        let cells: Vec<Operand> = constructs.map(|it| it.targets[0].into()).collect();
        let returns: Vec<_> =
            (0..routine.blocks.len()).filter(|it| routine.blocks[*it].exit.transfer == Transfer::Return).collect();
        let built = returns.iter().filter(|it| cells.contains(&routine.blocks[**it].exit.operands[0])).count();
        (built > 0 && routine.size() + built * consumer.size() <= LARGEST).then_some(())?;

        let others = consumer.parameters().iter().enumerate().filter(|(other, _)| *other != position);
        let others: Few<_> = others.map(|(_, parameter)| routine.fresh(consumer.kind(*parameter))).collect();
        routine.blocks[0].parameters.extend(others.iter().copied());
        routine.results.clone_from(&consumer.results);
        for index in returns {
            let (value, mut arguments) = (routine.blocks[index].exit.operands[0], operands(&others));
            arguments.insert(position, value);
            let results: Few<_> = consumer.results.iter().map(|kind| routine.fresh(*kind)).collect();
            let code = vec![Instruction::new(&results, call(second), &arguments)];
            let ending = block(Few::new(), code, Exit::new(Transfer::Return, &operands(&results), &[]));
            let ending = routine.add_block(ending);
            routine.blocks[index].exit = super::routine::jump(ending, &[]);
            if cells.contains(&value) {
                inline(&mut routine, ending, 0, consumer);
            }
        }
        tidy(&mut routine);
        clean(&mut routine, self.layouts);
        // Of a consumer that is given an immediate, only the base case is left.
        for index in 0..routine.blocks.len() {
            let is_last = |it: &Instruction| callee(it) == Some(second) && it.operands[position].value().is_none();
            if let Some(at) = routine.blocks[index].instructions.iter().position(is_last) {
                inline(&mut routine, index, at, consumer);
            }
        }
        tidy(&mut routine);
        clean(&mut routine, self.layouts);
        copy_endings(&mut routine, 0);
        Some(routine)
    }
}

fn joined(producer: &Instruction, consumer: &Instruction, position: usize, fused: FunctionId) -> Instruction {
    let arguments = [&producer.operands[..], &consumer.operands[..position], &consumer.operands[position + 1..]];
    Instruction::new(&consumer.targets, call(fused), &arguments.concat())
}

/// Moves each call of the producer down to the consumer that takes its result, and makes the two one call of `id`.
fn fold(mut routine: Routine, (first, second, position): Pair, id: FunctionId) -> Option<Routine> {
    let producers: Vec<_> = routine.instructions().filter(|it| callee(it) == Some(first)).cloned().collect();
    let (uses, mut has_folded) = (routine.uses(), false);
    for producer in producers.iter().filter(|it| uses[it.targets[0].index()] > 0) {
        let result = producer.targets[0];
        let live = live_in_blocks(&routine.blocks, |value| value == result);
        let is_use = |it: &Instruction| it.operands.contains(&result.into());
        let mut folded = 0;
        for index in 0..routine.blocks.len() {
            let is_needed_later = !live.on_exit(&routine.blocks[index]).is_empty();
            let block = &mut routine.blocks[index];
            block.instructions.retain(|it| it.targets.first() != Some(&result));
            if let Some(consumer) = block.instructions.iter_mut().find(|it| is_use(it)) {
                (callee(consumer) == Some(second) && consumer.operands[position] == result.into() && !is_needed_later)
                    .then_some(())?;
                *consumer = joined(producer, consumer, position, id);
                folded += 1;
            }
            for target in
                block.exit.targets.clone().into_iter().filter(|it| is_needed_later && live.on_entry(*it).is_empty())
            {
                let unused = routine.fresh_like(result);
                routine.blocks[target]
                    .instructions
                    .insert(0, Instruction::new(&[unused], call(first), &producer.operands));
            }
        }
        (folded == uses[result.index()]).then_some(())?;
        has_folded = true;
    }
    has_folded.then_some(routine)
}
