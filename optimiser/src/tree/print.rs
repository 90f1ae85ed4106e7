//! The tree as text. Variables are numbered as they appear: `v` if evaluated, and `t` if it may be a thunk.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::{Atom, Block, Operation, Primitive, Program, Role, Statement, Variable, Variables, atoms, deep};

/// Deeper blocks are not indented further, or the text would grow with the square of the depth.
const MOST_INDENTATION: usize = 40;

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Printer { out, variables: &self.variables, numbers: FxHashMap::default() }.block(&self.body, 0)
    }
}

struct Printer<'a, W> {
    out: W,
    variables: &'a Variables,
    numbers: FxHashMap<Variable, usize>,
}

impl<W: Write> Printer<'_, W> {
    fn list(&mut self, atoms: &[Atom]) -> String {
        let mut name = |atom: &Atom| match *atom {
            Atom::Integer(integer) => integer.to_string(),
            Atom::Variable(variable) => {
                let next = self.numbers.len();
                let letter = if self.variables.is_evaluated(variable) { 'v' } else { 't' };
                format!("{letter}{}", self.numbers.entry(variable).or_insert(next))
            }
        };
        atoms.iter().map(&mut name).collect::<Vec<_>>().join(" ")
    }

    fn line(&mut self, depth: usize, text: &str) -> fmt::Result {
        writeln!(self.out, "{}{}", "  ".repeat(depth.min(MOST_INDENTATION)), text.trim_end())
    }

    fn block(&mut self, block: &Block, depth: usize) -> fmt::Result {
        if block.ticks != 0 {
            self.line(depth, &format!("tick {}", block.ticks))?;
        }
        deep(|| block.statements.iter().try_for_each(|statement| self.statement(statement, depth)))?;
        let results = self.list(&block.results);
        self.line(depth, &format!("return {results}"))
    }

    fn statement(&mut self, statement: &Statement, depth: usize) -> fmt::Result {
        let targets = self.list(&atoms(&statement.targets));
        let operation = match &statement.operation {
            Operation::Delay(_) => "delay".into(),
            Operation::Lambda(function) => {
                let word = if function.role == Role::Loop { "loop" } else { "lambda" };
                format!("{word} {}", self.list(&atoms(&function.parameters)))
            }
            Operation::Force => "force".into(),
            Operation::Apply => "apply".into(),
            Operation::Primitive(Primitive::Operator(operator)) => format!("{operator:?}").to_lowercase(),
            Operation::Primitive(primitive) => format!("{primitive:?}").to_lowercase(),
            Operation::Construct(constructor) => format!("construct #{}", constructor.index),
            Operation::Unpack(constructor) => format!("unpack #{}", constructor.index),
            Operation::Match(_) => "match".into(),
        };
        let operands = self.list(&statement.operands);
        self.line(depth, &format!("{targets} = {operation} {operands}"))?;
        let Operation::Match(choice) = &statement.operation else {
            return statement.operation.blocks().try_for_each(|block| self.block(block, depth + 1));
        };
        choice.arms.iter().try_for_each(|(index, arm)| {
            self.line(depth, &format!("| #{index}"))?;
            self.block(arm, depth + 1)
        })
    }
}
