//! Passes the fields of a tuple in its place: to and from direct functions, and out of matches.
//!
//! The sender takes the tuple apart and the receiver builds it again. The simplifier then cancels each against its
//! opposite, and a loop's state is left in registers. Any type with one constructor counts as a tuple. Parameters that
//! are never used go too.

use std::mem::take;

use rustc_hash::FxHashMap;
use strc_runtime::register::MAX_RESULTS;

use super::occurrences::{Occurrences, prune};
use super::{Flow, Kind, separate_direct_functions};
use crate::Few;
use crate::tree::{
    Atom, Block, Constructor, Layouts, Operation, Program, Statement, Variable, Variables, application, atoms, deep,
};

/// Returns whether anything was unboxed, or found to be evaluated.
pub fn unbox(program: &mut Program) -> bool {
    let occurrences = prune(program);
    let direct = separate_direct_functions(program);
    let flow = Flow::new(program, &direct);
    let Program { body, variables, layouts } = program;
    let mut unboxer = Unboxer { variables, layouts, flow, occurrences, plans: FxHashMap::default(), changed: false };
    unboxer.block(body, true);
    unboxer.changed
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Passing {
    Whole,
    Fields(Constructor),
    Nothing,
}

struct Unboxer<'a> {
    variables: &'a mut Variables,
    layouts: &'a Layouts,
    flow: Flow,
    occurrences: Occurrences,
    /// For each direct function, how its parameters and its results are passed.
    plans: FxHashMap<Variable, (Vec<Passing>, Vec<Passing>)>,
    changed: bool,
}

impl Unboxer<'_> {
    fn plan(&mut self, variables: &[Variable], may_drop: bool) -> Vec<Passing> {
        let mut room = MAX_RESULTS.saturating_sub(variables.len());
        let passing = |variable: &Variable| match self.flow.product(*variable) {
            _ if may_drop && self.occurrences[*variable].count == 0 => Passing::Nothing,
            Some(constructor) if self.layouts.fields(constructor).len() <= room => {
                room -= self.layouts.fields(constructor).len() - 1;
                Passing::Fields(constructor)
            }
            _ => Passing::Whole,
        };
        let plan: Vec<_> = variables.iter().map(passing).collect();
        self.changed |= !is_unchanged(&plan);
        plan
    }

    /// What to send in place of `wholes`. The code that takes them apart goes to `out`.
    fn send(&mut self, wholes: &[Atom], plan: &[Passing], out: &mut Block) -> Few<Atom> {
        let mut sent = Few::new();
        for (whole, passing) in wholes.iter().zip(plan) {
            match *passing {
                Passing::Whole => sent.push(*whole),
                Passing::Nothing => {}
                Passing::Fields(constructor) => {
                    let fields = self.layouts.fresh_fields(constructor, self.variables);
                    sent.extend(atoms(&fields));
                    out.push(&fields, Operation::Unpack(constructor), &[*whole]);
                }
            }
        }
        sent
    }

    /// What to receive in place of `wholes`, and the code that then builds them.
    fn receive(&mut self, wholes: &[Variable], plan: &[Passing]) -> (Few<Variable>, Vec<Statement>) {
        let (mut received, mut builders) = (Few::new(), Vec::new());
        for (whole, passing) in wholes.iter().zip(plan) {
            match *passing {
                Passing::Whole => received.push(*whole),
                Passing::Nothing => {}
                Passing::Fields(constructor) => {
                    let fields = self.layouts.fresh_fields(constructor, self.variables);
                    let operation = Operation::Construct(constructor);
                    builders.push(Statement::new(&[*whole], operation, &atoms(&fields)));
                    received.extend(fields);
                }
            }
        }
        (received, builders)
    }

    fn send_results(&mut self, block: &mut Block, plan: &[Passing]) {
        let results = take(&mut block.results);
        block.results = self.send(&results, plan, block);
    }

    fn mark_evaluated(&mut self, variables: &[Variable]) {
        for variable in variables.iter().filter(|variable| self.flow.kind(**variable) != Kind::Lazy) {
            self.changed |= self.variables.mark_evaluated(*variable);
        }
    }

    /// With `returns_whole`, the block's result leaves its function as it is, and a match that makes it must too.
    fn block(&mut self, block: &mut Block, returns_whole: bool) {
        let tail = (returns_whole && block.tail().is_some()).then(|| block.statements.len() - 1);
        for (position, mut statement) in block.take_statements().into_iter().enumerate() {
            self.mark_evaluated(&statement.targets);
            let plan = deep(|| self.statement(&mut statement, tail == Some(position), block));
            let mut builders = Vec::new();
            if let Some(plan) = plan {
                (statement.targets, builders) = self.receive(&statement.targets, &plan);
            }
            block.statements.push(statement);
            block.statements.append(&mut builders);
        }
    }

    /// Returns how the statement's targets are now passed to it.
    fn statement(
        &mut self,
        statement: &mut Statement,
        returns_whole: bool,
        before: &mut Block,
    ) -> Option<Vec<Passing>> {
        let (name, callee) = (statement.targets[0], statement.callee());
        match &mut statement.operation {
            Operation::Lambda(function) if self.flow.functions.contains_key(&name) => {
                self.mark_evaluated(&function.parameters);
                let inward = self.plan(&function.parameters, true);
                let outward = self.plan(&self.flow.functions[&name].results.clone(), false);
                self.plans.insert(name, (inward.clone(), outward.clone()));
                self.block(&mut function.body, is_unchanged(&outward));
                self.send_results(&mut function.body, &outward);
                let (parameters, builders) = self.receive(&function.parameters, &inward);
                function.parameters = parameters;
                function.body.statements.splice(..0, builders);
                None
            }
            Operation::Apply => {
                let (inward, outward) = self.plans.get(&callee?)?.clone();
                let arguments = self.send(&statement.operands[1..], &inward, before);
                statement.operands = application(statement.operands[0], &arguments);
                Some(outward)
            }
            Operation::Match(choice) => {
                let plan = (!returns_whole).then(|| self.plan(&statement.targets, false));
                for (_, arm) in &mut choice.arms {
                    self.block(arm, returns_whole);
                    plan.iter().for_each(|plan| self.send_results(arm, plan));
                }
                plan
            }
            operation => {
                operation.blocks_mut().for_each(|block| self.block(block, true));
                None
            }
        }
    }
}

fn is_unchanged(plan: &[Passing]) -> bool {
    plan.iter().all(|passing| *passing == Passing::Whole)
}
