//! Cuts functions up until each has few paths, and few calls on any one of them.
//!
//! Paths multiply where they join and go on. So a run of statements becomes a function, whose contract sums its paths
//! up, and which returns the variables that are used after it. A long row becomes a shallow tree of such functions.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::sized::*;

use super::Groups;
use super::compact::{blank, children, compact, each_variable, extract, renumber};
use crate::budget::deep;

const MOST_PATHS: u64 = 32;
/// A call that can loop weighs [`HEAVY`], and any other 1.
const MOST_CALLS: u64 = 8 * HEAVY;
const HEAVY: u64 = 4;

/// The paths through some code, and the weight of the calls on the heaviest.
#[derive(Clone, Copy)]
struct Load {
    paths: u64,
    calls: u64,
}

impl Load {
    const NONE: Self = Self { paths: 1, calls: 0 };

    fn then(self, next: Self) -> Self {
        Self { paths: self.paths.saturating_mul(next.paths), calls: self.calls + next.calls }
    }

    fn fits(self) -> bool {
        self.paths <= MOST_PATHS && self.calls <= MOST_CALLS
    }
}

struct Outliner<'a> {
    core: &'a mut Core,
    norms: &'a Norms,
    /// By function.
    can_loop: Vec<bool>,
    tuples: FxHashMap<Vec<TypeId>, TypeId>,
    /// The one that is being cut up, and how often each of its variables is read.
    function: Function,
    reads: Vec<u32>,
    first_tuple: usize,
}

pub fn outline(core: &mut Core, norms: &Norms, is_spared: impl Fn(&Function) -> bool) {
    let groups = Groups::new(core);
    let mut can_loop = groups.is_recursive.clone();
    for id in groups.members.iter().flatten() {
        can_loop[id.index()] |= core.function(*id).callees().any(|callee| can_loop[callee.index()]);
    }
    let (function, first_tuple) = (core.functions[0].clone(), core.types.len());
    let mut outliner =
        Outliner { core, norms, can_loop, tuples: FxHashMap::default(), function, reads: Vec::new(), first_tuple };
    for id in 0..groups.of.len() {
        if is_spared(&outliner.core.functions[id]) {
            continue;
        }
        outliner.function = outliner.core.functions[id].clone();
        outliner.reads = vec![0; outliner.function.variables.len()];
        for block in &mut outliner.function.blocks {
            each_variable(block, |variable, is_bound| outliner.reads[variable.index()] += u32::from(!is_bound));
        }
        outliner.block(BlockId(0), outliner.function.result);
        compact(&mut outliner.function);
        outliner.core.functions[id] = outliner.function.clone();
    }
}

impl Outliner<'_> {
    fn cases(&self, ty: TypeId) -> u64 {
        if ty.index() < self.first_tuple { self.norms.cases(ty).len() as u64 } else { 1 }
    }

    fn load(&mut self, statement: &Statement) -> Load {
        let ty = self.function.type_of(statement.target);
        match statement.operation {
            Operation::Block(inner) => self.block(inner, ty),
            Operation::Call(callee) => {
                Load { paths: self.cases(ty), calls: if self.can_loop[callee.index()] { HEAVY } else { 1 } }
            }
            _ => Load::NONE,
        }
    }

    fn block(&mut self, id: BlockId, ty: TypeId) -> Load {
        let Block { statements, exit } = std::mem::replace(&mut self.function.blocks[id.index()], blank());
        let arms: Vec<_> = exit.successors().into_iter().map(|arm| deep(|| self.block(arm, ty))).collect();
        let paths = arms.iter().map(|arm| arm.paths).fold(0, u64::saturating_add).max(1);
        let end = Load { paths, calls: arms.iter().map(|arm| arm.calls).max().unwrap_or(0) };
        let mut row: Vec<_> =
            statements.into_iter().map(|statement| (deep(|| self.load(&statement)), statement)).collect();

        // A match on what the last fork gave adds few paths to it, and so does returning that.
        let subject = if let Exit::Match { subject, .. } | Exit::Return(Operand::Variable(subject)) = exit {
            Some(subject)
        } else {
            None
        };
        let total = |row: &[(Load, Statement)]| {
            let all = row.iter().fold(Load::NONE, |sum, (load, _)| sum.then(*load)).then(end);
            let last = row.last().filter(|(_, it)| Some(it.target) == subject).map_or(1, |(load, _)| load.paths);
            let paths = all.paths / last.min(arms.len().max(1) as u64);
            // Paths that only add up are as many as the source has.
            (Load { paths, ..all }, paths <= MOST_PATHS.max(2 * end.paths.max(last)))
        };
        let mut opened = Vec::new();
        while let (load, is_narrow) = total(&row)
            && !(is_narrow && load.calls <= MOST_CALLS)
        {
            let weighty = |row: &[(Load, _)]| {
                row.iter().filter(|(load, _)| load.calls > 0).count()
                    + row.iter().map(|(load, _)| load.paths.ilog2() as usize).sum::<usize>()
            };
            let before = weighty(&row);
            row = self.gather(row, &mut opened);
            if weighty(&row) >= before {
                break;
            }
        }
        let (load, is_narrow) = total(&row);
        let whole = self.assemble(row.into_iter().map(|(_, statement)| statement).collect(), exit, &opened);
        if id == BlockId(0) || is_narrow && load.calls <= MOST_CALLS {
            self.function.blocks[id.index()] = whole;
            return load;
        }
        let target = self.variable(ty);
        let call = self.call(whole, target);
        let load = self.load(&call);
        self.function.blocks[id.index()] = Block { statements: vec![call], exit: Exit::Return(target.into()) };
        load
    }

    /// Makes a function of each longest run that fits, from its first fork or call to its last.
    fn gather(
        &mut self,
        row: Vec<(Load, Statement)>,
        opened: &mut Vec<(Variable, Vec<Variable>)>,
    ) -> Vec<(Load, Statement)> {
        let (mut gathered, mut row) = (Vec::new(), &row[..]);
        let is_plain = |(load, _): &(Load, _)| load.paths == 1 && load.calls == 0;
        while let Some(first) = row.first() {
            let mut sum = Load::NONE;
            let fitting = row.iter().take_while(|(load, _)| {
                sum = sum.then(*load);
                sum.fits()
            });
            let fitting = &row[..fitting.count().max(1)];
            let run = &row[..fitting
                .iter()
                .rposition(|it| !is_plain(it))
                .filter(|_| !is_plain(first))
                .map_or(1, |last| last + 1)];
            row = &row[run.len()..];
            let statements: Vec<_> = run.iter().map(|(_, statement)| statement.clone()).collect();
            if run.len() == 1 && !matches!(statements[0].operation, Operation::Block(_)) {
                gathered.push(first.clone());
                continue;
            }
            let call = self.run(statements, opened);
            gathered.push((self.load(&call), call));
        }
        gathered
    }

    /// A call that stands for these statements. If it gives a tuple, `opened` says which variables are its fields.
    fn run(&mut self, mut statements: Vec<Statement>, opened: &mut Vec<(Variable, Vec<Variable>)>) -> Statement {
        let mut inside = FxHashMap::<Variable, u32>::default();
        let mut whole = Block { statements: statements.clone(), exit: Exit::Return(Operand::Integer(0)) };
        let mut below: Vec<BlockId> = children(&mut whole).into_iter().map(|child| *child).collect();
        let mut count =
            |variable: &mut Variable, is_bound: bool| *inside.entry(*variable).or_default() += u32::from(!is_bound);
        each_variable(&mut whole, &mut count);
        while let Some(block) = below.pop().map(|block| &mut self.function.blocks[block.index()]) {
            each_variable(block, &mut count);
            below.extend(children(block).into_iter().map(|child| *child));
        }
        let bound = |statement: &Statement| match opened.iter().find(|(tuple, _)| *tuple == statement.target) {
            Some((_, fields)) => fields.clone(),
            None => vec![statement.target],
        };
        let is_live = |it: &Variable| self.reads[it.index()] > inside.get(it).copied().unwrap_or(0);
        let live: Vec<_> = statements.iter().flat_map(bound).filter(is_live).collect();
        let target = if let [only] = live[..] {
            only
        } else {
            let ty = self.tuple(live.iter().map(|it| self.function.type_of(*it)).collect());
            let (target, operands) = (self.variable(ty), live.iter().map(|it| (*it).into()).collect());
            statements.push(Statement {
                target,
                operation: Operation::Construct(0),
                operands,
                place: statements[0].place,
            });
            target
        };
        let body = self.assemble(statements, Exit::Return(target.into()), opened);
        opened.extend((live.len() != 1).then(|| (target, live.clone())));
        self.call(body, target)
    }

    /// A block of these statements, in which each tuple is taken apart as soon as its call returns.
    fn assemble(&mut self, statements: Vec<Statement>, exit: Exit, opened: &[(Variable, Vec<Variable>)]) -> Block {
        let mut block = Block { statements: Vec::new(), exit };
        for statement in statements.into_iter().rev() {
            let tuple = opened.iter().find(|(tuple, _)| *tuple == statement.target);
            if let (Some((subject, fields)), Operation::Call(_)) = (tuple, &statement.operation) {
                block.statements.reverse();
                self.function.blocks.push(block);
                let arm = Arm {
                    constructor: 0,
                    fields: fields.clone(),
                    body: BlockId(self.function.blocks.len() as u32 - 1),
                };
                block = Block {
                    statements: Vec::new(),
                    exit: Exit::Match { subject: *subject, arms: vec![arm], otherwise: None },
                };
            }
            block.statements.push(statement);
        }
        block.statements.reverse();
        block
    }

    /// Moves a block to a new function of its free variables, and calls that.
    fn call(&mut self, body: Block, target: Variable) -> Statement {
        let place = body.statements.first().map_or(self.function.place, |statement| statement.place);
        let mut blocks = extract(&mut self.function.blocks, body);
        let (mut bound, mut read) = (FxHashSet::default(), Vec::new());
        for block in &mut blocks {
            each_variable(block, |it, is_bound| if is_bound { bound.extend([*it]) } else { read.push(*it) });
        }
        read.retain(|variable| !bound.contains(variable));
        read.iter().for_each(|variable| self.reads[variable.index()] -= 1);
        read.sort_unstable();
        read.dedup();
        read.iter().for_each(|variable| self.reads[variable.index()] += 1);
        let operands = read.iter().map(|variable| (*variable).into()).collect();
        let variables = renumber(&self.function.variables, &mut read, &mut blocks);
        let (name, result) = (self.function.name.clone(), self.function.type_of(target));
        let function = Function { name, place: self.function.place, parameters: read, result, variables, blocks };
        let can_loop = function.callees().any(|callee| self.can_loop[callee.index()]);
        self.can_loop.push(can_loop);
        self.core.functions.push(function);
        Statement {
            target,
            operation: Operation::Call(FunctionId(self.core.functions.len() as u32 - 1)),
            operands,
            place,
        }
    }

    fn variable(&mut self, ty: TypeId) -> Variable {
        self.function.variables.push(Binding { name: String::new(), ty });
        self.reads.push(0);
        Variable(self.reads.len() as u32 - 1)
    }

    fn tuple(&mut self, fields: Vec<TypeId>) -> TypeId {
        *self.tuples.entry(fields.clone()).or_insert_with(|| {
            let (name, arguments) = (format!("Tuple{}", fields.len()), fields.clone());
            let constructors = vec![Constructor { name: name.clone(), fields, labels: Vec::new() }];
            self.core.types.push(Type::Data(Data { name, arguments, notation: Notation::Tuple, constructors }));
            TypeId(self.core.types.len() as u32 - 1)
        })
    }
}
