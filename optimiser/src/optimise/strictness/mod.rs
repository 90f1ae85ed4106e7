//! Evaluates early what is sure to be needed, and the state that a loop hands to its next turn.
//!
//! There are two reasons to run a thunk where it is bound, and one backward walk finds both.
//!
//! **Demand.** The demand at a point is the set of lazy variables that every path from there forces: a `Force` adds
//! its operand, a match keeps what all its arms demand, and a binding removes its variable. A thunk in demand runs at
//! once, and so adds its own demand. A parameter in demand is forced by the callers.
//!
//! **State.** What a loop hands to its next turn is evaluated, needed or not, so that thunks do not pile up. See
//! [`state`].
//!
//! A loop is a function whose body matches on a *clock*: one arm is its last turn, and the other goes on. Every loop
//! ends, so a call of its next turn demands whatever its last turn does, and no fixed point has to be sought.

mod state;

use std::mem::{replace, swap, take};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::inline::SMALL_THUNK;
use super::occurrences::Occurrences;
use super::{prune, separate_direct_functions};
use crate::Few;
use crate::tree::{Atom, Block, Function, Match, Operation, Program, Statement, Table, Variable, Variables, deep};
use state::State;

/// It also holds each enclosing loop whose next turn is sure to be called.
type Demand = FxHashSet<Variable>;

/// A function's demand on its free variables is forgotten past this size, since each call copies it.
const LARGEST_SUMMARY: usize = 64;

/// Returns whether anything changed. The loops that always go on to their next turn are added to `total_folds`.
pub fn evaluate_early(program: &mut Program, total_folds: &mut FxHashSet<Variable>) -> bool {
    let occurrences = prune(program);
    let direct = separate_direct_functions(program);
    let mut analysis = Analysis {
        variables: &mut program.variables,
        direct,
        occurrences,
        summaries: FxHashMap::default(),
        state: State::default(),
        total_folds,
        changed: false,
    };
    analysis.block(&mut program.body, &[]);
    analysis.changed
}

/// What a call of a known function demands.
struct Summary {
    parameters: Few<Variable>,
    /// While the body of a loop is being analysed, this is the demand of its last turn.
    demand: Demand,
    /// Whether the walk is inside its body, so that a call of it is the next turn of a loop.
    is_open: bool,
}

struct Analysis<'a> {
    variables: &'a mut Variables,
    direct: Table<bool>,
    occurrences: Occurrences,
    summaries: FxHashMap<Variable, Summary>,
    state: State,
    total_folds: &'a mut FxHashSet<Variable>,
    changed: bool,
}

impl Analysis<'_> {
    fn function(&mut self, name: Variable, function: &mut Function) {
        if self.direct[name] {
            let summary = Summary { parameters: function.parameters.clone(), demand: Demand::default(), is_open: true };
            self.summaries.insert(name, summary);
        }
        let outer = self.state.owner.replace(name);
        let mut demand = self.block(&mut function.body, &[]);
        self.state.owner = outer;
        let Some(summary) = self.summaries.get_mut(&name) else {
            // Its callers are not known, so it forces its parameters itself.
            function.body.statements.splice(..0, self.forces(&mut function.parameters, &demand));
            return;
        };
        for parameter in function.parameters.iter().filter(|parameter| demand.remove(parameter)) {
            self.changed |= self.variables.mark_evaluated(*parameter);
        }
        summary.demand = if demand.len() <= LARGEST_SUMMARY { demand } else { Demand::default() };
        summary.is_open = false;
    }

    /// `wanted` says which of the block's results its context is sure to force.
    fn block(&mut self, block: &mut Block, wanted: &[bool]) -> Demand {
        // Functions go first, since the backward walk meets their calls before their definitions.
        for statement in &mut block.statements {
            if let Operation::Lambda(function) = &mut statement.operation {
                deep(|| self.function(statement.targets[0], function));
            }
        }
        for position in (0..wanted.len()).filter(|position| wanted[*position]) {
            block.results[position] = block.force(self.variables, block.results[position]);
        }
        let (mut demand, mut reversed) = (Demand::default(), Vec::with_capacity(block.statements.len()));
        while let Some(mut statement) = block.statements.pop() {
            // What this adds to the end of `block` comes before the statement, and is walked next.
            let added = deep(|| self.statement(&mut statement, &demand, block));
            let outlined = self.outline(&mut statement);
            let targets = statement.targets.clone();
            if matches!(statement.operation, Operation::Unpack(_) | Operation::Apply) {
                reversed.extend(self.forces(&mut statement.targets, &demand));
            }
            targets.iter().for_each(|target| _ = demand.remove(target));
            unite(&mut demand, added);
            reversed.extend([statement].into_iter().chain(outlined));
        }
        block.statements.extend(reversed.into_iter().rev());
        demand
    }

    /// Forcing what is in demand as soon as it is bound makes the thunks that use it cheap enough not to be built.
    fn forces(&mut self, bound: &mut [Variable], demand: &Demand) -> Vec<Statement> {
        let mut forces = Block::default();
        for variable in bound.iter_mut().filter(|variable| demand.contains(variable)) {
            if self.variables.mark_evaluated(*variable) {
                let thunk = self.variables.fresh(false);
                forces.push(&[replace(variable, thunk)], Operation::Force, &[thunk.into()]);
            }
        }
        take(&mut forces.statements)
    }

    /// A large thunk that some arms need, each once, becomes a function that they call. Returns its definition.
    fn outline(&mut self, statement: &mut Statement) -> Option<Statement> {
        let (thunk, Operation::Delay(block)) = (statement.targets[0], &mut statement.operation) else { return None };
        let occurrence = self.occurrences[thunk];
        if self.variables.is_evaluated(thunk)
            || occurrence.count < 2
            || occurrence.is_shared()
            || block.size_within(SMALL_THUNK).is_some()
        {
            return None;
        }
        let mut outer = Block::default();
        let function = outer.lambda(self.variables, Few::new(), take(block));
        block.results = smallvec![block.apply(self.variables, function, &[])];
        self.changed = true;
        outer.statements.pop()
    }

    /// What the statement adds to `demand`. It may add statements to `before`.
    fn statement(&mut self, statement: &mut Statement, demand: &Demand, before: &mut Block) -> Demand {
        let Statement { targets, operation, operands } = statement;
        match operation {
            Operation::Force => operands[0].variable().into_iter().collect(),
            Operation::Apply => self.call(operands, before),
            Operation::Delay(block) => self.thunk(targets[0], block, demand),
            Operation::Match(choice) => self.case_analysis(targets, choice, demand),
            Operation::Construct(_) if self.state.holds(targets[0]) => {
                for field in operands {
                    self.evaluate(field, before);
                    self.state.add(*field);
                }
                Demand::default()
            }
            Operation::Lambda(function) if self.state.holds(targets[0]) => {
                self.state.add_captures(&function.body);
                Demand::default()
            }
            _ => Demand::default(),
        }
    }

    fn thunk(&mut self, name: Variable, block: &mut Block, demand: &Demand) -> Demand {
        let own = self.block(block, &[]);
        if !demand.contains(&name) && !self.state.holds(name) {
            return Demand::default();
        }
        self.changed |= self.variables.mark_evaluated(name);
        own
    }

    /// Each arm forces the results that are in demand after the match.
    fn case_analysis(&mut self, results: &[Variable], choice: &mut Match, demand: &Demand) -> Demand {
        let wanted: Vec<_> = results.iter().map(|result| demand.contains(result)).collect();
        for (position, result) in results.iter().enumerate() {
            if self.state.holds(*result) {
                choice.arms.iter().for_each(|(_, arm)| self.state.add(arm.results[position]));
            }
            if wanted[position] {
                self.changed |= self.variables.mark_evaluated(*result);
            }
        }
        if choice.is_clock {
            return self.clock(choice, &wanted);
        }
        let arms = choice.arms.iter_mut().map(|(_, arm)| self.block(arm, &wanted));
        arms.reduce(|a, b| a.intersection(&b).copied().collect()).unwrap_or_default()
    }

    /// The last turn comes first, so that the call of the next turn can take its demand.
    fn clock(&mut self, choice: &mut Match, wanted: &[bool]) -> Demand {
        let name = self.state.owner.expect("a clock opens a loop");
        let last = self.block(&mut choice.arms[0].1, wanted);
        self.summaries.entry(name).and_modify(|summary| summary.demand = last.clone());
        let mut turn = self.block(&mut choice.arms[1].1, wanted);
        if turn.remove(&name) {
            self.total_folds.insert(name);
        }
        // What the first turn needs is evaluated even if the input is empty. A loop that runs on fuel seldom needs its
        // state when the fuel is gone, and would otherwise keep all of it lazy.
        turn.retain(|variable| last.contains(variable) || !self.summaries.contains_key(variable));
        turn
    }

    /// A known callee adds its demand on its free variables, and has its demanded arguments evaluated `before`.
    fn call(&mut self, operands: &mut [Atom], before: &mut Block) -> Demand {
        let callee = operands[0].variable();
        let Some(summary) = callee.and_then(|callee| self.summaries.get(&callee)) else { return Demand::default() };
        let (mut demand, mut needed, is_next_turn) = (summary.demand.clone(), Vec::new(), summary.is_open);
        for (argument, parameter) in operands[1..].iter_mut().zip(&summary.parameters) {
            // A parameter that is passed on as it came builds nothing, and is demanded only if the last turn needs it.
            if is_next_turn && *argument == Atom::from(*parameter) {
                continue;
            }
            demand.remove(parameter);
            if is_next_turn || self.variables.is_evaluated(*parameter) {
                needed.push(argument);
            }
        }
        for argument in needed {
            self.evaluate(argument, before);
            if is_next_turn {
                self.state.add(*argument);
            }
        }
        demand.extend(callee.filter(|_| is_next_turn));
        demand
    }

    fn evaluate(&mut self, atom: &mut Atom, before: &mut Block) {
        self.changed |= !self.variables.is_evaluated(*atom);
        *atom = before.force(self.variables, *atom);
    }
}

/// It moves the smaller set.
fn unite(demand: &mut Demand, mut added: Demand) {
    if added.len() > demand.len() {
        swap(demand, &mut added);
    }
    demand.extend(take(&mut added));
}
