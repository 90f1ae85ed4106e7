//! Where one match builds a value only for another to take apart, each arm of the first gets the arm of the second
//! that it would lead to. The simplifier then removes the value.

use std::mem::take;

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::occurrences::{Occurrences, prune};
use crate::Few;
use crate::tree::{
    Atom, Block, Function, Match, Operation, Program, Role, Statement, Variable, Variables, copy_function, deep,
};

/// The largest second match that is looked at, and the most that copying its arms may add to it.
const LARGEST: usize = 2_000;
const MOST_GROWTH: usize = 120;

/// Returns whether anything changed.
pub fn fuse_matches(program: &mut Program) -> bool {
    let occurrences = prune(program);
    let mut fuser = Fuser { variables: &mut program.variables, occurrences, changed: false };
    fuser.block(&mut program.body);
    fuser.changed
}

struct Fuser<'a> {
    variables: &'a mut Variables,
    occurrences: Occurrences,
    changed: bool,
}

impl Fuser<'_> {
    fn block(&mut self, block: &mut Block) {
        let mut producers = FxHashMap::<Variable, usize>::default();
        for position in 0..block.statements.len() {
            let (before, rest) = block.statements.split_at_mut(position);
            let Statement { targets, operation: Operation::Match(consumer), operands } = &mut rest[0] else { continue };
            if let Some(value) = operands[0].variable()
                && let Some(producer) = producers.remove(&value).map(|producer| &mut before[producer])
                && self.is_worthwhile(producer, consumer)
            {
                let function = |body| Function { parameters: smallvec![value], body, role: Role::Plain };
                let arms: Vec<_> = consumer.arms.iter_mut().map(|(_, arm)| function(take(arm))).collect();
                self.push_into(producer, consumer, &arms, targets);
                rest[0] = Statement { targets: take(targets), ..producer.remove() };
                self.changed = true;
            } else if let [target] = targets[..] {
                producers.insert(target, position);
            }
        }
        block.close_gaps();
        let inner = block.statements.iter_mut().flat_map(|statement| statement.operation.blocks_mut());
        inner.for_each(|block| deep(|| self.block(block)));
    }

    fn is_worthwhile(&self, producer: &Statement, consumer: &Match) -> bool {
        let (value, mut built) = (producer.targets[0], Vec::new());
        let Some(sizes) = consumer.arms.iter().map(|(_, arm)| arm.size_within(LARGEST)).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let mut uses = 1;
        for (_, arm) in &consumer.arms {
            arm.walk(&mut |it| {
                uses += u32::from(matches!(it.operation, Operation::Unpack(_)) && it.operands[..] == [value.into()])
            });
        }
        if uses == 1 || uses != self.occurrences[value].count || !leaves(producer, &mut built) {
            return false;
        }
        let cost = |index: &Option<u32>| index.map_or(sizes.iter().sum(), |index| sizes[consumer.arm_for(index)]);
        built.iter().any(Option::is_some)
            && built.iter().map(cost).sum::<usize>() <= sizes.iter().sum::<usize>() + MOST_GROWTH
    }

    /// `arms` are those of `consumer`, each as a function of the value.
    fn push_into(&mut self, producer: &mut Statement, consumer: &Match, arms: &[Function], targets: &[Variable]) {
        for block in producer.operation.blocks_mut() {
            let results: Few<_> = targets.iter().map(|target| self.variables.like(*target)).collect();
            let (value, built) = (block.results[0], constructor(block));
            let ends_in_match = block.tail().is_some_and(|tail| matches!(tail.operation, Operation::Match(_)));
            match block.statements.last_mut() {
                Some(inner) if ends_in_match => {
                    deep(|| self.push_into(inner, consumer, arms, targets));
                    inner.targets.clone_from(&results);
                }
                _ => {
                    let wanted = |arm: &usize| built.is_none_or(|index| consumer.arm_for(index) == *arm);
                    let copies = (0..arms.len()).filter(wanted).map(|arm| {
                        let Function { parameters, mut body, .. } = copy_function(&arms[arm], self.variables);
                        body.statements.insert(0, Statement::new(&parameters, Operation::Force, &[value]));
                        (consumer.arms[arm].0, body)
                    });
                    block.push(&results, Operation::Match(Match { arms: copies.collect(), ..*consumer }), &[value]);
                }
            }
            block.results = crate::tree::atoms(&results);
        }
    }
}

/// The index of the constructor that the block is seen to return.
fn constructor(block: &Block) -> Option<u32> {
    match (block.results[0], block.tail().map(|tail| &tail.operation)) {
        (Atom::Integer(index), _) => Some(index as u32),
        (_, Some(Operation::Construct(constructor))) => Some(constructor.index),
        _ => None,
    }
}

/// Collects what each way out of a match returns, unless there are too many.
fn leaves(producer: &Statement, built: &mut Vec<Option<u32>>) -> bool {
    producer.operation.blocks().all(|block| match block.tail() {
        Some(inner @ Statement { operation: Operation::Match(_), .. }) => deep(|| leaves(inner, built)),
        _ => {
            built.push(constructor(block));
            built.len() <= MOST_GROWTH
        }
    })
}
