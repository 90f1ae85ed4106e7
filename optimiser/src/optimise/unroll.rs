//! Writes out the turns of a short loop whose length is a constant.
//!
//! Each turn becomes a function that calls the next. The simplifier inlines them all.

use rustc_hash::FxHashMap;
use strc_kernel::Operator;

use super::inline::Budget;
use crate::tree::{Atom, Function, Match, Operation, Primitive, Program, Role, Statement, Variable, copy_function};

/// The most code that all the turns may come to.
const LARGEST: usize = 256;

/// Returns whether any loop was unrolled.
pub fn unroll(program: &mut Program, budget: &mut Budget) -> bool {
    let Program { body, variables, .. } = program;
    // The first argument of each call of each function.
    let mut calls = FxHashMap::<Variable, Vec<Atom>>::default();
    body.walk(&mut |statement| {
        if let (Some(callee), Some(first)) = (statement.callee(), statement.operands.get(1)) {
            calls.entry(callee).or_default().push(*first);
        }
    });
    let mut changed = false;
    body.rewrite(&mut |block| {
        for statement in block.take_statements() {
            let name = statement.targets[0];
            let Operation::Lambda(function) = &statement.operation else {
                block.statements.push(statement);
                continue;
            };
            let size = function.body.size_within(LARGEST / 2).unwrap_or(LARGEST);
            let turns = calls.get(&name).and_then(|calls| turns(function, calls));
            let Some(turns) = turns.filter(|turns| *turns <= LARGEST / size.max(1) && budget.take(turns * size)) else {
                block.statements.push(statement);
                continue;
            };
            // Each copy keeps only the arm that its clock takes, so the last has no call to rename.
            let mut next = name;
            for turn in (0..=turns).rev() {
                let mut copy = Function { role: Role::Plain, ..copy_function(function, variables) };
                for statement in &mut copy.body.statements {
                    if let Operation::Match(clock @ Match { is_clock: true, .. }) = &mut statement.operation {
                        clock.arms.remove(usize::from(turn == turns));
                        clock.is_clock = false;
                    }
                }
                copy.body.rewrite(&mut |block| {
                    let calls = block.statements.iter_mut().filter(|statement| statement.callee() == Some(name));
                    calls.for_each(|call| call.operands[0] = next.into());
                });
                next = if turn == 0 { name } else { variables.fresh(true) };
                block.push(&[next], Operation::Lambda(Box::new(copy)), &[]);
            }
            changed = true;
        }
    });
    changed
}

/// How many turns a loop takes, if that is known and it has one call from outside and one from inside.
fn turns(function: &Function, calls: &[Atom]) -> Option<usize> {
    let is_clock =
        |it: &&Statement| matches!(it.operation, Operation::Primitive(Primitive::Operator(Operator::NotEqual)));
    let test = function.body.statements.iter().find(is_clock).filter(|_| function.role == Role::Loop)?;
    match (calls, &test.operands[..]) {
        ([Atom::Variable(_), Atom::Integer(start)], [_, Atom::Integer(end)]) => start.abs_diff(*end).try_into().ok(),
        _ => None,
    }
}
