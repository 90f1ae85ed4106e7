//! Writing and walking blocks.

use smallvec::smallvec;
use strc_kernel::Operator;

use super::{Atom, Block, Function, Operation, Primitive, Role, Statement, Variable, Variables, application, deep};
use crate::Few;

impl Block {
    pub fn new(ticks: i64) -> Self {
        Self { ticks, statements: Vec::new(), results: Few::new() }
    }

    pub fn returning(mut self, result: Atom) -> Self {
        self.results = smallvec![result];
        self
    }

    pub fn push(&mut self, targets: &[Variable], operation: Operation, operands: &[Atom]) {
        self.statements.push(Statement::new(targets, operation, operands));
    }

    /// Empties the block for a pass to fill again. It keeps its memory, so that the passes do not scatter the program.
    pub fn take_statements(&mut self) -> Vec<Statement> {
        self.statements.split_off(0)
    }

    /// Closes the gaps that [`Statement::remove`] left.
    pub fn close_gaps(&mut self) {
        self.statements.retain(|statement| !statement.targets.is_empty());
    }

    /// Adds a statement with one new target.
    pub fn bind(&mut self, variables: &mut Variables, operation: Operation, operands: &[Atom]) -> Atom {
        let target = variables.fresh(!matches!(operation, Operation::Delay(_)));
        self.push(&[target], operation, operands);
        target.into()
    }

    pub fn primitive(&mut self, variables: &mut Variables, primitive: Primitive, operands: &[Atom]) -> Atom {
        self.bind(variables, Operation::Primitive(primitive), operands)
    }

    pub fn operator(&mut self, variables: &mut Variables, operator: Operator, a: Atom, b: Atom) -> Atom {
        self.primitive(variables, Primitive::Operator(operator), &[a, b])
    }

    pub fn force(&mut self, variables: &mut Variables, atom: Atom) -> Atom {
        if variables.is_evaluated(atom) { atom } else { self.bind(variables, Operation::Force, &[atom]) }
    }

    pub fn apply(&mut self, variables: &mut Variables, function: Atom, arguments: &[Atom]) -> Atom {
        let function = self.force(variables, function);
        self.bind(variables, Operation::Apply, &application(function, arguments))
    }

    pub fn lambda(&mut self, variables: &mut Variables, parameters: Few<Variable>, body: Block) -> Atom {
        self.bind(variables, Operation::Lambda(Box::new(Function { parameters, body, role: Role::Plain })), &[])
    }

    /// The last statement, if the block returns just what that binds.
    pub fn tail(&self) -> Option<&Statement> {
        let results = self.results.iter().copied();
        self.statements.last().filter(|last| last.targets.iter().map(|target| Atom::from(*target)).eq(results))
    }

    /// Shows `visit` every statement at any depth, each before those inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        for statement in &self.statements {
            visit(statement);
            statement.operation.blocks().for_each(|block| deep(|| block.walk(visit)));
        }
    }

    /// Shows `visit` every block at any depth, each after those inside it.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Block)) {
        let inner = self.statements.iter_mut().flat_map(|statement| statement.operation.blocks_mut());
        inner.for_each(|block| deep(|| block.rewrite(visit)));
        visit(self);
    }

    /// Its statements and arms at any depth, if there are no more than `limit`.
    pub fn size_within(&self, limit: usize) -> Option<usize> {
        let mut size = self.statements.iter().take(limit.saturating_add(1)).map(Statement::size).sum();
        for block in self.statements.iter().flat_map(|statement| statement.operation.blocks()) {
            let left = limit.checked_sub(size + 1)?;
            size += 1 + deep(|| block.size_within(left))?;
        }
        (size <= limit).then_some(size)
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if !self.statements.is_empty() {
            deep(|| self.statements.clear());
        }
    }
}
