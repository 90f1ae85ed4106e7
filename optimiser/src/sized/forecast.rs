//! Works out, before a loop, for how many turns its tests of counters are sure to come out one way.
//!
//! A value has a *trend* if each turn changes it by the same constant. Comparing it with a value that no turn changes
//! then gives the same answer until it has moved a distance that is known at the start. That covers the loop's own
//! test, the ranges of its indices and the overflow of its counters. The distances are measured at run time, so nothing
//! here is taken on trust.

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Flow;
use super::routine::{Kind, Routine, is_harmless, is_pure};
use crate::Few;
use crate::Operator::{self, *};
use crate::arithmetic::{mirrored, negated};
use crate::low::Operand::Constant;
use crate::low::{Block, Exit, Instruction, Operand, Operation, Test, Transfer, Value};

/// No counter comes round to where it began in this many turns of this slope.
const MOST_TURNS: i64 = 1 << 44;
const STEEPEST: u64 = 1 << 16;

#[derive(Clone, Copy)]
pub struct Trend {
    /// The value in the first turn.
    pub first: Operand,
    pub slope: i64,
}

/// Code to run before the loop, after which the condition must come out as `is`.
pub struct Guard {
    pub code: Vec<Instruction>,
    pub condition: Operand,
    pub is: bool,
}

pub struct Forecast {
    /// Its values in the first turn are named by `start`.
    pub start: Few<Value>,
    pub guards: Vec<Guard>,
    /// The code after the last guard, and then the number of turns for which the forecast holds.
    pub code: Vec<Instruction>,
    pub turns: Operand,
    /// By block, where its test leads.
    pub outcomes: FxHashMap<usize, usize>,
    /// The blocks that each of those turns passes.
    pub path: Vec<usize>,
    /// The position of each parameter that counts, and its slope. There is at least one.
    pub counters: Vec<(usize, i64)>,
    /// Whether it has guessed that some test is only there for the first turn.
    pub skips_first: bool,
    /// The values that the loop defines.
    inner: FxHashSet<Value>,
    trends: FxHashMap<Value, Trend>,
}

impl Guard {
    /// Ends a block with it. Returns the block that follows if it holds.
    pub fn place(self, routine: &mut Routine, at: usize, otherwise: Exit) -> usize {
        let [holds, fails] =
            [Exit::default(), otherwise].map(|exit| routine.add_block(Block { exit, ..Block::default() }));
        let targets = if self.is { [holds, fails] } else { [fails, holds] };
        routine.blocks[at].instructions = self.code;
        routine.blocks[at].exit = Exit::new(Transfer::Branch(Test::True), &[self.condition], &targets);
        holds
    }
}

impl Forecast {
    pub fn trend(&self, operand: Operand) -> Option<Trend> {
        match operand.value().filter(|value| self.inner.contains(value)) {
            Some(value) => self.trends.get(&value).copied(),
            None => Some(Trend { first: operand, slope: 0 }),
        }
    }
}

struct Forecaster<'a> {
    routine: &'a mut Routine,
    /// The blocks of the loop, in order.
    body: &'a [usize],
    /// By condition, the instruction that computes it.
    tests: FxHashMap<Value, Instruction>,
    /// Whether the first turn is sure to get this far if the guards hold.
    is_certain: bool,
    forecast: Forecast,
}

/// `body` has the blocks of an innermost loop, in order.
pub fn forecast(routine: &mut Routine, flow: &Flow, body: &[usize]) -> Option<Forecast> {
    let latches: Vec<_> = flow.predecessors[body[0]].iter().copied().filter(|it| *it >= body[0]).collect();
    let (counters, parameters) = (counters(routine, body, &latches), routine.blocks[body[0]].parameters.clone());
    counters.first()?;
    let start: Few<_> = parameters.iter().map(|it| routine.fresh_like(*it)).collect();
    let trend = |&(at, slope): &(usize, i64)| (parameters[at], Trend { first: start[at].into(), slope });
    let trends = counters.iter().map(trend).collect();
    let inner = body.iter().flat_map(|index| routine.blocks[*index].definitions()).collect();
    let forecast = Forecast {
        start,
        guards: Vec::new(),
        code: Vec::new(),
        turns: Constant(MOST_TURNS),
        outcomes: FxHashMap::default(),
        path: Vec::new(),
        counters,
        skips_first: false,
        inner,
        trends,
    };
    let mut this = Forecaster { routine, body, tests: FxHashMap::default(), is_certain: true, forecast };
    let mut next = Some(body[0]);
    while let Some(index) = next {
        let rejoins = |later: &usize| *later > index && latches.iter().all(|latch| flow.dominates(*later, *latch));
        next = this.block(index).or_else(|| body.iter().copied().find(rejoins)).filter(|it| *it != body[0]);
    }
    Some(this.forecast).filter(|it| it.turns != Constant(MOST_TURNS))
}

/// The positions of the parameters to which every turn adds one constant, with that constant.
fn counters(routine: &Routine, body: &[usize], latches: &[usize]) -> Vec<(usize, i64)> {
    use Operation::{Binary, Checked};
    let mut sums = FxHashMap::<Operand, (Operand, i64)>::default();
    for Instruction { targets, operation, operands } in body.iter().flat_map(|it| &routine.blocks[*it].instructions) {
        let (from, added) = match (operation, &operands[..]) {
            (Binary(Add) | Checked(Add), &[from, Constant(it)] | &[Constant(it), from]) => (from, it),
            (Checked(Subtract), &[from, Constant(it)]) => (from, it.wrapping_neg()),
            _ => continue,
        };
        let (origin, before) = sums.get(&from).copied().unwrap_or((from, 0));
        sums.insert(targets[0].into(), (origin, before.wrapping_add(added)));
    }
    let slope = |(position, parameter): (usize, &Value)| {
        let mut passed = latches.iter().map(|latch| sums.get(&routine.blocks[*latch].exit.operands[position]));
        let first = passed.next()??;
        let is_counter = first.0 == (*parameter).into() && (1..=STEEPEST).contains(&first.1.unsigned_abs());
        (is_counter && passed.all(|other| other == Some(first))).then_some((position, first.1))
    };
    routine.blocks[body[0]].parameters.iter().enumerate().filter_map(slope).collect()
}

impl Forecaster<'_> {
    /// Returns the block that comes next, if that is known.
    fn block(&mut self, index: usize) -> Option<usize> {
        let block = self.routine.blocks[index].clone();
        self.forecast.path.push(index);
        block.instructions.iter().for_each(|instruction| _ = self.instruction(instruction));
        let Exit { transfer, operands, targets } = &block.exit;
        if *transfer == Transfer::Jump {
            let passed = self.routine.blocks[targets[0]].parameters.iter().zip(operands);
            let known: Vec<_> = passed.filter_map(|(to, from)| Some((*to, self.forecast.trend(*from)?))).collect();
            // What goes back to the head is the next turn's.
            self.forecast.trends.extend(known.into_iter().filter(|_| targets[0] != self.body[0]));
            return Some(targets[0]);
        }
        let stays: Few<_> = targets.iter().map(|target| self.body.contains(target)).collect();
        let wanted = stays.contains(&false).then_some(stays[0]);
        let outcome = (*transfer == Transfer::Branch(Test::True)).then(|| self.test(operands[0], wanted)).flatten();
        let target = outcome.map(|holds| targets[usize::from(!holds)]);
        self.forecast.outcomes.extend(target.map(|target| (index, target)));
        self.is_certain &= target.is_some();
        target
    }

    /// Gives its targets their trends, if they have any.
    fn instruction(&mut self, instruction: &Instruction) -> Option<()> {
        use Operation::{Below, Binary, Checked};
        let Instruction { targets, operation, operands } = instruction;
        let given = operands.iter().map(|operand| self.forecast.trend(*operand)).collect::<Option<Few<_>>>()?;
        let slope = match (*operation, &given[..]) {
            _ if given.iter().all(|it| it.slope == 0) => {
                (is_harmless(*operation) || is_pure(*operation) && self.is_certain).then_some(0)
            }
            (Binary(Add) | Checked(Add), [a, b]) => Some(a.slope + b.slope),
            (Binary(Subtract) | Checked(Subtract), [a, b]) => Some(a.slope - b.slope),
            (Binary(Multiply) | Checked(Multiply), [a, b] | [b, a]) if let Constant(factor) = b.first => {
                a.slope.checked_mul(factor).filter(|_| b.slope == 0)
            }
            (Below | Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual), _) => {
                self.tests.insert(targets[0], instruction.clone());
                None
            }
            _ => None,
        };
        let slope = slope.filter(|it| it.unsigned_abs() <= STEEPEST)?;
        let firsts: Few<_> = targets.iter().map(|target| self.routine.fresh_like(*target)).collect();
        let from: Few<_> = given.iter().map(|it| it.first).collect();
        self.forecast.code.push(Instruction::new(&firsts, *operation, &from));
        self.forecast.trends.insert(targets[0], Trend { first: firsts[0].into(), slope });
        self.tests.extend(targets.get(1).map(|fits| (*fits, instruction.clone())));
        Some(())
    }

    /// Makes sure of a condition's outcome, which it chooses itself if none is `wanted`.
    fn test(&mut self, condition: Operand, wanted: Option<bool>) -> Option<bool> {
        if let Some(Trend { first, slope: 0 }) = self.forecast.trend(condition) {
            self.guard(first, wanted?);
            return wanted;
        }
        let Instruction { targets, operation, operands } = self.tests.get(&condition.value()?)?.clone();
        let (a, b) = (self.forecast.trend(operands[0])?, self.forecast.trend(operands[1])?);
        let is_shiftable = |it: &Trend| it.slope.unsigned_abs().count_ones() <= 1;
        (is_shiftable(&a) && is_shiftable(&b)).then_some(())?;
        match (operation, wanted) {
            (Operation::Below, Some(true)) if b.slope == 0 => {
                self.require(operation, a.first, b.first);
                self.limit(a, if a.slope > 0 { b.first } else { Constant(0) });
            }
            (Operation::Checked(_), Some(true)) => {
                let result = self.forecast.trend(targets[0].into()).filter(is_shiftable)?;
                self.require(operation, a.first, b.first);
                [a, b, result].into_iter().filter(|it| it.slope != 0).for_each(|it| self.limit_to_range(it));
            }
            (Operation::Binary(operator), _) if b.slope == 0 => return self.compare(a, operator, b.first, wanted),
            (Operation::Binary(operator), _) if a.slope == 0 => {
                return self.compare(b, mirrored(operator)?, a.first, wanted);
            }
            _ => return None,
        }
        wanted
    }

    fn compare(&mut self, moving: Trend, operator: Operator, bound: Operand, wanted: Option<bool>) -> Option<bool> {
        let is_ahead = |operator| matches!(operator, Less | LessOrEqual) == (moving.slope > 0);
        // A counter runs between a constant and a size, and what a loop treats apart is at either end.
        let holds = wanted.unwrap_or(match operator {
            Equal | NotEqual => operator == NotEqual,
            _ => matches!(operator, Less | LessOrEqual) == bound.value().is_some(),
        });
        let relation = if holds { operator } else { negated(operator)? };
        (relation != Equal).then_some(())?;
        self.forecast.skips_first |= wanted.is_none();
        self.require(Operation::Binary(relation), moving.first, bound);
        if relation == NotEqual || is_ahead(relation) {
            self.limit(moving, bound);
        } else {
            self.limit_to_range(moving);
        }
        Some(holds)
    }

    /// The operation's last target is a condition, which must hold in the first turn.
    fn require(&mut self, operation: Operation, a: Operand, b: Operand) {
        let count = 1 + usize::from(matches!(operation, Operation::Checked(_)));
        let targets: Few<_> = (0..count).map(|_| self.routine.fresh(Kind::Raw)).collect();
        self.forecast.code.push(Instruction::new(&targets, operation, &[a, b]));
        self.guard(targets[count - 1].into(), true);
    }

    fn guard(&mut self, condition: Operand, is: bool) {
        self.forecast.guards.push(Guard { code: take(&mut self.forecast.code), condition, is });
    }

    fn limit_to_range(&mut self, moving: Trend) {
        self.limit(moving, Constant(if moving.slope > 0 { i64::MAX } else { i64::MIN }));
    }

    /// Keeps the forecast to the turns before a value reaches `end`. Its slope is a power of two, or minus one.
    fn limit(&mut self, Trend { first, slope }: Trend, end: Operand) {
        let (routine, Forecast { code, turns, .. }) = (&mut *self.routine, &mut self.forecast);
        let (low, high) = if slope > 0 { (first, end) } else { (end, first) };
        let distance = routine.binary(code, Subtract, high, low);
        let left = routine.binary(code, ShiftRight, distance, Constant(slope.trailing_zeros().into()));
        let is_nearer = routine.push(code, Kind::Raw, Operation::Below, &[left, *turns]);
        *turns = routine.push(code, Kind::Raw, Operation::Select, &[is_nearer, left, *turns]);
    }
}
