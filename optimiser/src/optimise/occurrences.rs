//! Removes what is never used, and finds how the rest is.

use rustc_hash::FxHashMap;

use crate::tree::{Atom, Block, Function, Operation, Program, Statement, Table, Variable, deep};

#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub count: u32,
    /// Whether some use lies in a function that does not hold the binder, so that it may be reached many times.
    pub in_function: bool,
    /// Whether one path meets two uses.
    pub repeated: bool,
    /// Whether it is stored, passed or returned, and not only forced or applied.
    pub escapes: bool,
}

/// What is assumed of a variable that has not been counted.
impl Default for Occurrence {
    fn default() -> Self {
        Self { count: u32::MAX, in_function: true, repeated: true, escapes: true }
    }
}

impl Occurrence {
    /// Whether one evaluation of the binder may meet several uses.
    pub fn is_shared(self) -> bool {
        self.in_function || self.repeated
    }
}

pub type Occurrences = Table<Occurrence>;

pub fn prune(program: &mut Program) -> Occurrences {
    let mut occurrences = Occurrences::default();
    prune_block(&mut program.body, &mut occurrences);
    occurrences
}

/// Counts the uses of the variables that `block` binds.
pub fn prune_block(block: &mut Block, occurrences: &mut Occurrences) {
    Counter::new(occurrences).block(block);
}

pub fn prune_function(function: &mut Function, occurrences: &mut Occurrences) {
    Counter::new(occurrences).function(function);
}

struct Uses {
    occurrence: Occurrence,
    deepest: u32,
    latest: u64,
}

/// Goes from the end of a block to its start, so that a binder is met after all of its uses.
struct Counter<'a> {
    occurrences: &'a mut Occurrences,
    uses: FxHashMap<Variable, Uses>,
    /// How many functions enclose this point.
    depth: u32,
    time: u64,
    /// For each enclosing match, when it began and when the present arm did.
    matches: Vec<(u64, u64)>,
}

impl<'a> Counter<'a> {
    fn new(occurrences: &'a mut Occurrences) -> Self {
        Self { occurrences, uses: FxHashMap::default(), depth: 0, time: 0, matches: Vec::new() }
    }

    fn mention(&mut self, atom: Atom, escapes: bool) {
        let Some(variable) = atom.variable() else { return };
        let unused = Occurrence { count: 0, in_function: false, repeated: false, escapes: false };
        let uses = self.uses.entry(variable).or_insert(Uses { occurrence: unused, deepest: 0, latest: 0 });
        if uses.occurrence.count > 0 {
            let around = self.matches.partition_point(|(began, _)| *began <= uses.latest);
            let in_other_arm = around > 0 && uses.latest < self.matches[around - 1].1;
            uses.occurrence.repeated |= !in_other_arm;
        }
        uses.occurrence.count += 1;
        uses.occurrence.escapes |= escapes;
        uses.deepest = uses.deepest.max(self.depth);
        uses.latest = self.time;
        self.time += 1;
    }

    fn bind(&mut self, variable: Variable) {
        self.occurrences[variable] = match self.uses.remove(&variable) {
            Some(uses) => Occurrence { in_function: uses.deepest > self.depth, ..uses.occurrence },
            None => Occurrence { count: 0, in_function: false, repeated: false, escapes: false },
        };
    }

    fn function(&mut self, function: &mut Function) {
        self.depth += 1;
        self.block(&mut function.body);
        function.parameters.iter().for_each(|parameter| self.bind(*parameter));
        self.depth -= 1;
    }

    fn block(&mut self, block: &mut Block) {
        block.results.iter().for_each(|result| self.mention(*result, true));
        for statement in block.statements.iter_mut().rev() {
            if statement.targets.iter().any(|target| self.uses.contains_key(target)) {
                self.statement(statement);
            } else {
                statement.remove();
            }
        }
        block.close_gaps();
    }

    fn statement(&mut self, Statement { targets, operation, operands }: &mut Statement) {
        match operation {
            Operation::Delay(block) => deep(|| self.block(block)),
            Operation::Lambda(function) => deep(|| self.function(function)),
            Operation::Match(choice) => {
                for (_, arm) in &mut choice.arms {
                    let mut targets = targets.iter();
                    arm.results.retain(|_| targets.next().is_some_and(|target| self.uses.contains_key(target)));
                }
                targets.retain(|target| self.uses.contains_key(target));
                let began = self.time;
                for (_, arm) in &mut choice.arms {
                    self.matches.push((began, self.time));
                    deep(|| self.block(arm));
                    self.matches.pop();
                }
            }
            _ => {}
        }
        targets.iter().for_each(|target| self.bind(*target));
        let has_head = matches!(operation, Operation::Force | Operation::Apply);
        operands.iter().enumerate().for_each(|(index, operand)| self.mention(*operand, index > 0 || !has_head));
    }
}
