//! Makes each function either *direct*, so that its every use is a call with just its arguments, or a *closure*, so
//! that no call relies on its code. The passes are free to change how a direct function is called.

use std::mem::take;

use strc_runtime::cell::MAX_ARITY;

use crate::tree::{
    Atom, Block, Operation, Program, Role, Statement, Table, Variable, Variables, application, atoms, deep,
};

#[derive(Clone, Copy, Default)]
struct Uses {
    arity: Option<usize>,
    called: bool,
}

/// Returns which functions are direct. A function that is both called and passed on gets a closure that calls it.
pub fn separate_direct_functions(program: &mut Program) -> Table<bool> {
    let mut separator =
        Separator { variables: &mut program.variables, uses: Table::default(), direct: Table::default() };
    separator.survey(&program.body);
    separator.block(&mut program.body);
    separator.direct
}

struct Separator<'a> {
    variables: &'a mut Variables,
    uses: Table<Uses>,
    direct: Table<bool>,
}

impl Separator<'_> {
    /// The arity of the function, if the statement calls a known one with enough arguments.
    fn call(&self, statement: &Statement) -> Option<usize> {
        self.uses[statement.callee()?].arity.filter(|arity| *arity < statement.operands.len())
    }

    fn survey(&mut self, block: &Block) {
        for statement in &block.statements {
            if let Operation::Lambda(function) = &statement.operation {
                let arity = function.parameters.len();
                let called = function.role == Role::Loop || arity > MAX_ARITY;
                self.uses[statement.targets[0]] = Uses { arity: Some(arity), called };
            }
            let callee = self.call(statement).and(statement.callee());
            callee.into_iter().for_each(|callee| self.uses[callee].called = true);
            statement.operation.blocks().for_each(|block| deep(|| self.survey(block)));
        }
    }

    fn block(&mut self, block: &mut Block) {
        for mut statement in block.take_statements() {
            let call = self.call(&statement);
            self.wrap(&mut statement.operands[usize::from(call.is_some())..], block);
            if let Some(arity) = call.filter(|arity| arity + 1 < statement.operands.len()) {
                let (exact, surplus) = statement.operands.split_at(arity + 1);
                statement.operands = application(block.bind(self.variables, Operation::Apply, exact), surplus);
            }
            let name = statement.targets[0];
            self.direct[name] = self.uses[name].called;
            statement.operation.blocks_mut().for_each(|block| deep(|| self.block(block)));
            block.statements.push(statement);
        }
        let mut results = take(&mut block.results);
        self.wrap(&mut results, block);
        block.results = results;
    }

    fn wrap(&mut self, operands: &mut [Atom], out: &mut Block) {
        for operand in operands {
            if let Some(function) = operand.variable()
                && let Uses { arity: Some(arity), called: true } = self.uses[function]
            {
                let parameters = self.variables.several(arity, false);
                *operand = self.closure(function, &parameters, 0, out);
            }
        }
    }

    /// A closure that has the first `given` of the function's parameters, and waits for the others.
    fn closure(&mut self, function: Variable, parameters: &[Variable], given: usize, out: &mut Block) -> Atom {
        let (taken, mut body) = (parameters.len().min(given + MAX_ARITY), Block::default());
        let result = match taken == parameters.len() {
            true => body.apply(self.variables, function.into(), &atoms(parameters)),
            false => deep(|| self.closure(function, parameters, taken, &mut body)),
        };
        out.lambda(self.variables, parameters[given..taken].into(), body.returning(result))
    }
}
