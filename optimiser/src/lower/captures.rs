//! What each function and thunk needs from outside it.
//!
//! A direct function is not a value, so whoever calls one captures what that one does. A cell that depends on nothing
//! is a constant: it is built once before the run, and nobody captures it.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Code;
use crate::CompileError;
use crate::tree::{Atom, Block, Operation, Statement, Table, Variable, deep};

/// The most variables that all functions may capture together.
const MOST_CAPTURES: usize = 4_000_000;

#[derive(Default)]
pub struct Captures<'a> {
    captured: FxHashMap<Variable, Vec<Variable>>,
    /// Each comes after those in its fields.
    pub constants: Vec<&'a Statement>,
    numbers: FxHashMap<Variable, u32>,
    total: usize,
}

impl<'a> Captures<'a> {
    pub fn new(body: &'a Block, direct: &Table<bool>) -> Result<Self, CompileError> {
        let mut captures = Self::default();
        captures.free_variables(body, &mut BTreeSet::new())?;
        let mut outcome = Ok(());
        body.walk(&mut |statement| outcome = outcome.and_then(|()| captures.settle(statement, direct)));
        outcome.map(|()| captures)
    }

    pub fn of(&self, function: Variable) -> &[Variable] {
        &self.captured[&function]
    }

    /// The index of a variable that is a constant.
    pub fn constant(&self, variable: Variable) -> Option<u32> {
        self.numbers.get(&variable).copied()
    }

    fn record(&mut self, function: Variable, captured: Vec<Variable>) -> Result<(), CompileError> {
        self.total += captured.len();
        self.captured.insert(function, captured);
        CompileError::admit("the variables that functions capture", self.total, MOST_CAPTURES)
    }

    fn free_variables(&mut self, block: &Block, free: &mut BTreeSet<Variable>) -> Result<(), CompileError> {
        free.extend(block.results.iter().filter_map(|result| result.variable()));
        for Statement { targets, operation, operands } in block.statements.iter().rev() {
            if let Some(code) = Code::of(operation) {
                let mut own = BTreeSet::new();
                deep(|| self.free_variables(code.body, &mut own))?;
                code.parameters.iter().chain(targets).for_each(|bound| _ = own.remove(bound));
                free.extend(&own);
                self.record(targets[0], own.into_iter().collect())?;
            } else {
                operation.blocks().try_for_each(|arm| deep(|| self.free_variables(arm, free)))?;
            }
            targets.iter().for_each(|target| _ = free.remove(target));
            free.extend(operands.iter().filter_map(|operand| operand.variable()));
        }
        Ok(())
    }

    /// All the variables that the statement mentions have been settled before it.
    fn settle(&mut self, statement: &'a Statement, direct: &Table<bool>) -> Result<(), CompileError> {
        let name = statement.targets[0];
        if let Some(free) = self.captured.get(&name) {
            let captured = free.iter().flat_map(|it| if direct[*it] { self.of(*it) } else { std::slice::from_ref(it) });
            let captured: BTreeSet<_> = captured.filter(|it| self.constant(**it).is_none()).copied().collect();
            self.record(name, captured.into_iter().collect())?;
        }
        let is_known = |field: &Atom| field.variable().is_none_or(|field| self.constant(field).is_some());
        let is_constant = match statement.operation {
            Operation::Lambda(_) => !direct[name] && self.of(name).is_empty(),
            Operation::Construct(_) => statement.operands.iter().all(is_known),
            _ => false,
        };
        if is_constant {
            self.numbers.insert(name, self.constants.len() as u32);
            self.constants.push(statement);
        }
        Ok(())
    }
}
