//! Builds a cell where it is used, if no path uses it twice, so that the paths that do not use it never build it.

use std::mem::take;

use rustc_hash::FxHashMap;

use super::occurrences::{Occurrences, prune};
use crate::Few;
use crate::tree::{Atom, Block, Constructor, Operation, Program, Variable, Variables, deep};

/// The most cells that are built in several places instead of one.
const MOST_COPIED: usize = 6;

pub fn sink_constructors(program: &mut Program) {
    let occurrences = prune(program);
    Sinker { variables: &mut program.variables, occurrences, waiting: FxHashMap::default() }.block(&mut program.body);
}

#[derive(Clone)]
struct Waiting {
    constructor: Constructor,
    fields: Few<Atom>,
    /// It, and those of its fields that wait too.
    cells: usize,
}

struct Sinker<'a> {
    variables: &'a mut Variables,
    occurrences: Occurrences,
    waiting: FxHashMap<Variable, Waiting>,
}

impl Sinker<'_> {
    fn block(&mut self, block: &mut Block) {
        for mut statement in block.take_statements() {
            let (target, occurrence) = (statement.targets[0], self.occurrences[statement.targets[0]]);
            if let Operation::Construct(constructor) = statement.operation {
                let fields = statement.operands.iter().filter_map(|field| self.waiting.get(&field.variable()?));
                let cells = 1 + fields.map(|field| field.cells).sum::<usize>();
                if !occurrence.is_shared() && (occurrence.count == 1 || cells <= MOST_COPIED) {
                    self.waiting.insert(target, Waiting { constructor, fields: statement.operands, cells });
                    continue;
                }
            }
            self.build(&mut statement.operands, block);
            statement.operation.blocks_mut().for_each(|inner| deep(|| self.block(inner)));
            block.statements.push(statement);
        }
        let mut results = take(&mut block.results);
        self.build(&mut results, block);
        block.results = results;
    }

    fn build(&mut self, atoms: &mut [Atom], out: &mut Block) {
        for atom in atoms {
            if let Some(mut cell) = atom.variable().and_then(|variable| self.waiting.get(&variable)).cloned() {
                deep(|| self.build(&mut cell.fields, out));
                *atom = out.bind(self.variables, Operation::Construct(cell.constructor), &cell.fields);
            }
        }
    }
}
