//! Copies of code, with new variables for those that it binds.

use rustc_hash::FxHashMap;

use super::{Atom, Block, Function, Match, Operation, Program, Statement, Table, Variable, Variables, deep};
use crate::Few;

pub fn copy_block(block: &Block, variables: &mut Variables) -> Block {
    Copier { variables, renamed: FxHashMap::default() }.block(block)
}

pub fn copy_function(function: &Function, variables: &mut Variables) -> Function {
    Copier { variables, renamed: FxHashMap::default() }.function(function)
}

/// Numbers the variables from 0 again. Each pass makes many, and pays for every number in each of its tables.
pub fn renumber(Program { body, variables, .. }: &mut Program) {
    let (old, mut numbers) = (std::mem::take(variables), Table::<Option<Variable>>::default());
    let mut rename = |variable: &mut Variable| {
        *variable = *numbers[*variable].get_or_insert_with(|| variables.fresh(old.is_evaluated(*variable)));
    };
    body.rewrite(&mut |block| {
        for Statement { targets, operation, .. } in &mut block.statements {
            targets.iter_mut().for_each(&mut rename);
            if let Operation::Lambda(function) = operation {
                function.parameters.iter_mut().for_each(&mut rename);
            }
        }
        for atom in block.statements.iter_mut().flat_map(|it| &mut it.operands).chain(&mut block.results) {
            if let Atom::Variable(variable) = atom {
                rename(variable);
            }
        }
    });
}

struct Copier<'a> {
    variables: &'a mut Variables,
    renamed: FxHashMap<Variable, Variable>,
}

impl Copier<'_> {
    fn binders(&mut self, binders: &[Variable]) -> Few<Variable> {
        let copies: Few<_> = binders.iter().map(|binder| self.variables.like(*binder)).collect();
        self.renamed.extend(binders.iter().zip(&copies));
        copies
    }

    fn atoms(&self, atoms: &[Atom]) -> Few<Atom> {
        let renamed = |atom: &Atom| Some(Atom::from(*self.renamed.get(&atom.variable()?)?));
        atoms.iter().map(|atom| renamed(atom).unwrap_or(*atom)).collect()
    }

    fn function(&mut self, function: &Function) -> Function {
        let parameters = self.binders(&function.parameters);
        Function { parameters, body: self.block(&function.body), role: function.role }
    }

    fn block(&mut self, block: &Block) -> Block {
        let statements = deep(|| block.statements.iter().map(|statement| self.statement(statement)).collect());
        Block { ticks: block.ticks, statements, results: self.atoms(&block.results) }
    }

    fn statement(&mut self, statement: &Statement) -> Statement {
        let targets = self.binders(&statement.targets);
        let operation = match &statement.operation {
            Operation::Delay(block) => Operation::Delay(Box::new(self.block(block))),
            Operation::Lambda(function) => Operation::Lambda(Box::new(self.function(function))),
            Operation::Force => Operation::Force,
            Operation::Apply => Operation::Apply,
            Operation::Primitive(primitive) => Operation::Primitive(*primitive),
            Operation::Construct(constructor) => Operation::Construct(*constructor),
            Operation::Unpack(constructor) => Operation::Unpack(*constructor),
            Operation::Match(choice) => {
                let arms = choice.arms.iter().map(|(index, arm)| (*index, self.block(arm))).collect();
                Operation::Match(Match { arms, ..*choice })
            }
        };
        Statement { targets, operation, operands: self.atoms(&statement.operands) }
    }
}
