//! Moves a large arm out of a function that is small without it, so that the rest can be inlined.
//!
//! The step of a loop often has this form: a little work on most turns, and a great deal now and then.

use std::collections::BTreeSet;
use std::mem::take;

use super::inline::IN_LOOP;
use crate::tree::{
    Block, Function, Operation, Program, Role, Statement, Variable, Variables, application, atoms, copy_function,
};

/// The smallest arm that is worth a call.
const LARGE: usize = 2 * IN_LOOP;

/// Returns whether any arm was moved. Only outermost functions are looked at, since they have the many callers.
pub fn outline_large_arms(program: &mut Program) -> bool {
    let mut changed = false;
    for mut statement in program.body.take_statements() {
        if let Operation::Lambda(function) = &mut statement.operation
            && function.role == Role::Plain
            && fits(&function.body, &mut { IN_LOOP })
        {
            let scope = function.parameters.iter().copied().collect();
            let mut outliner = Outliner { variables: &mut program.variables, scope, made: Vec::new() };
            outliner.block(&mut function.body);
            changed |= !outliner.made.is_empty();
            program.body.statements.append(&mut outliner.made);
        }
        program.body.statements.push(statement);
    }
    changed
}

/// Whether the block is large, and not only because of an arm inside it.
fn should_move(arm: &Block) -> bool {
    arm.size_within(LARGE).is_none() && !fits(arm, &mut { IN_LOOP })
}

/// Whether the block takes no more than `room` without its large arms, and defines no function that they might need.
fn fits(block: &Block, room: &mut usize) -> bool {
    block.statements.iter().all(|statement| {
        let Some(left) = room.checked_sub(statement.size()) else { return false };
        *room = left;
        let arm_fits = |arm: &Block| {
            let before = *room;
            fits(arm, room) || {
                *room = before;
                arm.size_within(LARGE).is_none()
            }
        };
        match statement.operation {
            Operation::Lambda(_) | Operation::Delay(_) => false,
            _ => statement.operation.blocks().all(arm_fits),
        }
    })
}

struct Outliner<'a> {
    variables: &'a mut Variables,
    /// What the function has bound so far, outside the arms that are moved.
    scope: BTreeSet<Variable>,
    made: Vec<Statement>,
}

impl Outliner<'_> {
    /// The block fits, which bounds the recursion.
    fn block(&mut self, block: &mut Block) {
        for statement in &mut block.statements {
            for arm in statement.operation.blocks_mut() {
                if should_move(arm) {
                    self.outline(arm);
                } else if fits(arm, &mut { IN_LOOP }) {
                    self.block(arm);
                }
            }
            self.scope.extend(&statement.targets);
        }
    }

    fn outline(&mut self, arm: &mut Block) {
        let mut needed = BTreeSet::new();
        arm.rewrite(&mut |block| {
            let mentioned = block.statements.iter().flat_map(|statement| &statement.operands).chain(&block.results);
            needed.extend(mentioned.filter_map(|atom| atom.variable()).filter(|it| self.scope.contains(it)));
        });
        let moved = Function { parameters: needed.into_iter().collect(), body: take(arm), role: Role::Outlined };
        let results: Vec<_> = moved.body.results.iter().map(|result| self.variables.like(*result)).collect();
        let (name, copy) = (self.variables.fresh(true), Box::new(copy_function(&moved, self.variables)));
        self.made.push(Statement::new(&[name], Operation::Lambda(copy), &[]));
        arm.results = atoms(&results);
        arm.push(&results, Operation::Apply, &application(name.into(), &atoms(&moved.parameters)));
    }
}
