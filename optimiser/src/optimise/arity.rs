//! Arity raising: a function that returns a function takes that one's parameters too.
//!
//! This is what turns a fold that builds a function into a loop with its state in parameters. It is done where no
//! shared work is lost: when every caller has the further arguments at hand, or when the body reaches its λ cheaply.
//! The new application then moves into the arms of each match, until it meets the λs and the calls.

use std::mem::{replace, take};

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::inline::CHEAP_LENGTH;
use super::occurrences::{Occurrences, prune};
use crate::Few;
use crate::tree::{
    Atom, Block, Function, Operation, Program, Role, Statement, Table, Variable, Variables, atoms, deep,
};

/// Returns whether anything changed.
pub fn raise(program: &mut Program) -> bool {
    let occurrences = prune(program);
    let mut raiser = Raiser {
        variables: &mut program.variables,
        occurrences,
        arities: Table::default(),
        arrows: Table::default(),
        inside: Table::default(),
        fewest_arguments: Table::default(),
        forced: Table::default(),
        shared: Table::default(),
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
    /// How many arguments a variable is seen to take in all, however much work lies between them.
    arrows: Table<usize>,
    /// The functions whose bodies enclose this point.
    inside: Table<bool>,
    /// Over the uses of a variable outside its own body.
    fewest_arguments: Table<Option<usize>>,
    /// The thunk whose value a variable is.
    forced: Table<Option<Variable>>,
    /// The thunks whose value is used many times.
    shared: Table<bool>,
    changed: bool,
}

impl Raiser<'_> {
    /// Where a call or a match makes a function only to apply it, gives it the arguments instead.
    fn join_applications(&mut self, block: &mut Block) {
        let mut makers = FxHashMap::<Variable, usize>::default();
        for position in 0..block.statements.len() {
            let maker = block.statements[position].callee().and_then(|callee| makers.remove(&callee));
            let maker = maker.map(|maker| block.statements[maker].remove());
            let statement = &mut block.statements[position];
            if let Some(mut maker) = maker {
                self.pass_arguments(&mut maker, &statement.operands[1..]);
                (statement.operation, statement.operands) = (maker.operation, maker.operands);
            }
            if let (Operation::Apply | Operation::Match(_), &[target]) = (&statement.operation, &statement.targets[..])
                && self.occurrences[target].count == 1
            {
                makers.insert(target, position);
            }
        }
        block.close_gaps();
        let inner = block.statements.iter_mut().flat_map(|statement| statement.operation.blocks_mut());
        inner.for_each(|block| deep(|| self.join_applications(block)));
    }

    fn pass_arguments(&mut self, maker: &mut Statement, arguments: &[Atom]) {
        self.changed = true;
        match &mut maker.operation {
            Operation::Match(choice) => choice.arms.iter_mut().for_each(|(_, arm)| self.apply_result(arm, arguments)),
            _ => maker.operands.extend_from_slice(arguments),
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
        for statement in &block.statements {
            // A thunk that is forced is used as its value is.
            if let (Operation::Force, Some(thunk)) =
                (&statement.operation, statement.operands.first().and_then(|it| it.variable()))
            {
                self.forced[statement.targets[0]] = Some(thunk);
                self.shared[thunk] |= self.occurrences[statement.targets[0]].is_shared();
                continue;
            }
            for (index, operand) in statement.operands.iter().enumerate() {
                let is_callee = index == 0 && statement.callee().is_some();
                self.count_use(*operand, if is_callee { statement.operands.len() - 1 } else { 0 });
            }
            self.inside[statement.targets[0]] = true;
            statement.operation.blocks().for_each(|block| deep(|| self.count_arguments(block)));
            self.inside[statement.targets[0]] = false;
        }
        block.results.iter().for_each(|result| self.count_use(*result, 0));
    }

    fn count_use(&mut self, atom: Atom, arguments: usize) {
        if let Some(variable) = atom.variable().filter(|variable| !self.inside[*variable]) {
            let fewest = &mut self.fewest_arguments[self.forced[variable].unwrap_or(variable)];
            *fewest = Some(fewest.map_or(arguments, |fewest| fewest.min(arguments)));
        }
    }

    fn block(&mut self, block: &mut Block) {
        let tail = block.tail().map(|tail| tail.targets[0]);
        for statement in &mut block.statements {
            let name = statement.targets[0];
            if let Operation::Lambda(function) = &mut statement.operation {
                (self.arities[name], self.inside[name]) = (Some(function.parameters.len()), true);
                deep(|| self.block(&mut function.body));
                let arity = function.parameters.len();
                self.arrows[name] = arity + self.arrows_of(function.body.results[0]);
                let mut given = self.fewest_arguments[name].unwrap_or(0);
                // A loop's state may be polymorphic, and a function at its caller's instance but not at its next turn's.
                // So only the arrows that it is seen to have count, and the first, without which it could not be applied.
                if function.role == Role::Loop {
                    given = given.min(self.arrows[name].max(2));
                }
                let at_hand = given.saturating_sub(arity);
                self.add_parameters(name, function, at_hand.max(self.awaited(&function.body)));
                self.inside[name] = false;
            } else {
                statement.operation.blocks_mut().for_each(|block| deep(|| self.block(block)));
                self.arrows[name] = self.arrows_from(statement);
                self.expose_function(statement, tail == Some(name));
            }
        }
    }

    fn add_parameters(&mut self, name: Variable, function: &mut Function, count: usize) {
        if count > 0 {
            let added = self.variables.several(count, false);
            self.apply_result(&mut function.body, &atoms(&added));
            function.parameters.extend(added);
            self.changed = true;
        }
        self.arities[name] = Some(function.parameters.len());
        self.arrows[name] = self.arrows[name].max(function.parameters.len());
    }

    fn arrows_of(&self, atom: Atom) -> usize {
        atom.variable().map_or(0, |variable| self.arrows[variable])
    }

    fn arrows_from(&self, statement: &Statement) -> usize {
        match &statement.operation {
            Operation::Force | Operation::Apply => {
                self.arrows_of(statement.operands[0]).saturating_sub(statement.operands.len() - 1)
            }
            operation => operation.blocks().map(|block| self.arrows_of(block.results[0])).max().unwrap_or(0),
        }
    }

    /// A thunk or a match whose value is a function becomes that function, so that calls of it are known.
    fn expose_function(&mut self, statement: &mut Statement, is_tail: bool) {
        let name = statement.targets[0];
        let count = match &statement.operation {
            Operation::Delay(block) if !self.is_applied_once(name) => self.awaited(block),
            Operation::Delay(block) => self.awaited(block).max(self.fewest_arguments[name].unwrap_or(0)),
            Operation::Match(_) if !is_tail => self.waits(statement, &mut { CHEAP_LENGTH }).unwrap_or(0),
            _ => 0,
        };
        if count > 0 {
            let mut body = Block::default();
            match replace(&mut statement.operation, Operation::Force) {
                Operation::Delay(block) => body = *block,
                choice => body.results = smallvec![body.bind(self.variables, choice, &take(&mut statement.operands))],
            }
            let mut function = Function { parameters: Few::new(), body, role: Role::Plain };
            self.add_parameters(name, &mut function, count);
            self.variables.mark_evaluated(name);
            statement.operation = Operation::Lambda(Box::new(function));
        }
    }

    /// Whether no path applies the thunk's value twice.
    fn is_applied_once(&self, thunk: Variable) -> bool {
        !self.shared[thunk] && !self.occurrences[thunk].is_shared()
    }

    /// How many arguments the block's result is seen to wait for, if there is no real work on the way to it.
    fn awaited(&self, block: &Block) -> usize {
        self.block_waits(block, &mut { CHEAP_LENGTH }).unwrap_or(0)
    }

    /// `None` if there is real work in the block, or more statements than `length`.
    fn block_waits(&self, block: &Block, length: &mut usize) -> Option<usize> {
        *length = length.checked_sub(block.statements.len() + 1)?;
        let result = block.results[0].variable();
        let mut awaited = result.and_then(|result| self.arities[result]).unwrap_or(0);
        for statement in &block.statements {
            let own = self.waits(statement, length)?;
            if Some(statement.targets[0]) == result {
                awaited = awaited.max(own);
            }
        }
        Some(awaited)
    }

    fn waits(&self, statement: &Statement, length: &mut usize) -> Option<usize> {
        match &statement.operation {
            Operation::Apply => {
                let (callee, given) = (statement.callee()?, statement.operands.len() - 1);
                // The next turn of a loop is as cheap as this one.
                self.arities[callee]?.checked_sub(given).filter(|missing| *missing > 0 || self.inside[callee])
            }
            Operation::Lambda(_) => Some(0),
            operation => {
                operation.blocks().try_fold(0, |most, it| Some(deep(|| self.block_waits(it, length))?.max(most)))
            }
        }
    }
}
