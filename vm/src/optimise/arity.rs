//! Arity raising: a function that returns a function takes that one's parameters too.
//!
//! This is what turns a fold that builds a function into a loop with its state in parameters. It is done where no
//! shared work is lost: when every caller has the further arguments at hand, or when the body reaches its λ cheaply.
//! The new application then moves into the arms of each match, until it meets the λs and the calls.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::occurrences::{Occurrences, prune};
use crate::tree::{Atom, Block, Operation, Program, Statement, Table, Variable, Variables, atoms, deep};

/// Returns whether anything changed.
pub fn raise(program: &mut Program) -> bool {
    let occurrences = prune(program);
    let mut raiser = Raiser {
        variables: &mut program.variables,
        occurrences,
        arities: Table::default(),
        inside: Table::default(),
        fewest_arguments: Table::default(),
        changed: false,
    };
    raiser.join_applications(&mut program.body);
    raiser.count_arguments(&program.body);
    raiser.block(&mut program.body);
    raiser.changed
}

struct Raiser<'a> {
    variables: &'a mut Variables,
    occurrences: Occurrences,
    arities: Table<Option<usize>>,
    /// The functions whose bodies enclose this point.
    inside: Table<bool>,
    /// Over the uses of a variable outside its own body.
    fewest_arguments: Table<Option<usize>>,
    changed: bool,
}

impl Raiser<'_> {
    /// Where a call or a match makes a function only to apply it, gives it the arguments instead.
    fn join_applications(&mut self, block: &mut Block) {
        let mut makers = FxHashMap::<Variable, usize>::default();
        let mut statements = Vec::<Option<Statement>>::new();
        for mut statement in take(&mut block.statements) {
            let maker = statement.callee().and_then(|callee| statements[makers.remove(&callee)?].take());
            if let Some(mut maker) = maker {
                self.pass_arguments(&mut maker, &statement.operands[1..]);
                statement = Statement { targets: statement.targets, ..maker };
            }
            if let (Operation::Apply | Operation::Match(_), &[target]) = (&statement.operation, &statement.targets[..])
                && self.occurrences[target].count == 1
            {
                makers.insert(target, statements.len());
            }
            statements.push(Some(statement));
        }
        block.statements = statements.into_iter().flatten().collect();
        let inner = block.statements.iter_mut().flat_map(|statement| statement.operation.blocks_mut());
        inner.for_each(|block| deep(|| self.join_applications(block)));
    }

    fn pass_arguments(&mut self, maker: &mut Statement, arguments: &[Atom]) {
        self.changed = true;
        match &mut maker.operation {
            Operation::Match(choice) => choice.arms.iter_mut().for_each(|(_, arm)| self.apply_result(arm, arguments)),
            _ => maker.operands.extend(arguments),
        }
    }

    fn apply_result(&mut self, block: &mut Block, arguments: &[Atom]) {
        let is_maker = block.tail().is_some_and(|it| matches!(it.operation, Operation::Apply | Operation::Match(_)));
        match block.statements.last_mut() {
            Some(maker) if is_maker => deep(|| self.pass_arguments(maker, arguments)),
            _ => block.results[0] = block.apply(self.variables, block.results[0], arguments),
        }
    }

    fn count_arguments(&mut self, block: &Block) {
        block.results.iter().for_each(|result| self.count_use(*result, 0));
        for statement in &block.statements {
            for (index, operand) in statement.operands.iter().enumerate() {
                let is_callee = index == 0 && statement.callee().is_some();
                self.count_use(*operand, if is_callee { statement.operands.len() - 1 } else { 0 });
            }
            self.inside[statement.targets[0]] = true;
            statement.operation.blocks().for_each(|block| deep(|| self.count_arguments(block)));
            self.inside[statement.targets[0]] = false;
        }
    }

    fn count_use(&mut self, atom: Atom, arguments: usize) {
        if let Some(variable) = atom.variable().filter(|variable| !self.inside[*variable]) {
            let fewest = &mut self.fewest_arguments[variable];
            *fewest = Some(fewest.map_or(arguments, |fewest| fewest.min(arguments)));
        }
    }

    fn block(&mut self, block: &mut Block) {
        for statement in &mut block.statements {
            let name = statement.targets[0];
            let Operation::Lambda(function) = &mut statement.operation else {
                statement.operation.blocks_mut().for_each(|block| deep(|| self.block(block)));
                continue;
            };
            let arity = function.parameters.len();
            (self.arities[name], self.inside[name]) = (Some(arity), true);
            deep(|| self.block(&mut function.body));
            let at_hand = self.fewest_arguments[name].unwrap_or(0).saturating_sub(arity);
            let added = self.variables.several(at_hand.max(self.awaited(&function.body).unwrap_or(0)), false);
            if !added.is_empty() {
                self.apply_result(&mut function.body, &atoms(&added));
                function.parameters.extend(added);
                self.changed = true;
            }
            (self.arities[name], self.inside[name]) = (Some(function.parameters.len()), false);
        }
    }

    /// How many arguments the block's result is seen to wait for, or `None` if there is real work on the way to it.
    fn awaited(&self, block: &Block) -> Option<usize> {
        let result = block.results[0].variable();
        let mut awaited = result.and_then(|result| self.arities[result]).unwrap_or(0);
        for statement in &block.statements {
            let own = match &statement.operation {
                Operation::Apply => {
                    let (callee, given) = (statement.callee()?, statement.operands.len() - 1);
                    // The next turn of a loop is as cheap as this one.
                    self.arities[callee]?.checked_sub(given).filter(|missing| *missing > 0 || self.inside[callee])?
                }
                Operation::Lambda(_) => 0,
                operation => operation.blocks().try_fold(0, |most, it| Some(deep(|| self.awaited(it))?.max(most)))?,
            };
            if Some(statement.targets[0]) == result {
                awaited = awaited.max(own);
            }
        }
        Some(awaited)
    }
}
