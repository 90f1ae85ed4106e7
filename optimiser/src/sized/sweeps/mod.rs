//! Puts before a counting loop one that takes its turns in the lanes of vectors.
//!
//! Each [sweep](crate::low::Sweep) stays within what the forecast allows, and within the sizes that its arrays and texts
//! have at run time. The loops after it take the turns that are left, so a run ends or fails just where it did.

mod lanes;
mod plan;

use strc_runtime::sized::ITEMS;

pub use plan::{Plan, plan};

use super::forecast::{Forecast, Guard};
use super::routine::{Kind, Routine, block, charge, jump};
use crate::Few;
use crate::Operator::{Add, Equal, Greater, Multiply, Subtract};
use crate::low::Operand::Constant;
use crate::low::{Exit, Instruction, LONGEST_SWEEP, Operand, Operation, Sweep, Value, operands};
use plan::Source;

/// Fewer turns than this do not repay the work around a sweep.
const FEWEST_TURNS: i64 = 32;

/// Where a sweep begins, and what it is part of.
pub struct Site<'a> {
    pub forecast: &'a Forecast,
    /// The loop's parameters for the first turn.
    pub arguments: &'a [Operand],
    pub turns: Operand,
    /// The index of the next item, if the loop appends.
    pub appended: Option<Value>,
    /// The block that takes the loop's parameters after the sweep.
    pub onward: usize,
}

pub fn sweeps_searches(routine: &mut Routine) -> Guard {
    let mut code = Vec::new();
    Guard { condition: routine.push(&mut code, Kind::Raw, Operation::SweepsSearches, &[]), code, is: true }
}

pub fn is_long(routine: &mut Routine, mut code: Vec<Instruction>, turns: Operand) -> Guard {
    Guard { condition: routine.binary(&mut code, Greater, turns, Constant(FEWEST_TURNS - 1)), code, is: true }
}

impl Plan {
    pub fn appends(&self) -> bool {
        self.streams.iter().any(|stream| stream.index.is_none())
    }

    /// Writes the sweeps from the empty block `at` on.
    pub fn write(self, routine: &mut Routine, sweeps: &mut Vec<Sweep>, at: usize, site: Site) {
        let mut code = Vec::new();
        let (limit, starts, owners) = self.measure(routine, &mut code, &site);
        // The loop's parameters are carried whole, and its counters are moved on only at the end.
        let carried: Few<_> = site.forecast.start.iter().map(|it| routine.fresh_like(*it)).collect();
        let passed = routine.fresh(Kind::Raw);
        let head =
            routine.add_block(block(carried.iter().copied().chain([passed]).collect(), Vec::new(), Exit::default()));
        routine.blocks[at] = block(Few::new(), code, jump(head, &[site.arguments, &[Constant(0)]].concat()));

        let (mut code, mut next) = (Vec::new(), operands(&carried));
        let left = routine.binary(&mut code, Subtract, limit, passed.into());
        let offered = least(routine, &mut code, left, Constant(LONGEST_SWEEP));
        let offset = routine.binary(&mut code, Multiply, passed.into(), Constant(self.sweep.stride.into()));
        let written = self.sweep.write.and_then(|(stream, _)| match self.streams[stream].source {
            Source::Carried(position) => Some(position),
            _ => None,
        });
        let mut given = vec![written.map_or(Constant(0), |position| next[position]), offered];
        given.extend(starts.iter().map(|start| routine.binary(&mut code, Add, *start, offset)));
        given.extend(self.given.iter().chain(&owners));
        let kinds = [routine.kind(given[0])].into_iter().chain(vec![Kind::Raw; 1 + self.sweep.sums.len()]);
        let results: Few<_> = kinds.map(|kind| routine.fresh(kind)).collect();
        code.push(Instruction::new(&results, Operation::Sweep(sweeps.len() as u32), &given));
        sweeps.push(self.sweep);

        let (taken, sums) = (results[1].into(), operands(&results[2..]));
        written.inspect(|position| next[*position] = results[0].into());
        self.totals.iter().zip(&sums).for_each(|(at, sum)| next[*at] = routine.binary(&mut code, Add, next[*at], *sum));
        let steps = self.steps.map(|steps| routine.binary(&mut code, Multiply, taken, Constant(steps)));
        code.extend(steps.or(sums.last().copied()).map(charge));
        let passed = routine.binary(&mut code, Add, passed.into(), taken);
        let condition = routine.binary(&mut code, Equal, taken, Constant(LONGEST_SWEEP));
        let again = jump(head, &[&next[..], &[passed]].concat());
        let end = Guard { code, condition, is: false }.place(routine, head, again);

        let mut code = Vec::new();
        for &(position, slope) in &site.forecast.counters {
            let distance = routine.binary(&mut code, Multiply, passed, Constant(slope));
            next[position] = routine.binary(&mut code, Add, next[position], distance);
        }
        code.extend(site.appended.map(|it| Instruction::new(&[it], Operation::Binary(Add), &[it.into(), passed])));
        routine.blocks[end] = block(Few::new(), code, jump(site.onward, &next));
    }

    /// The most turns that are safe, the address of each stream's first item, and what keeps the others allocated.
    fn measure(
        &self,
        routine: &mut Routine,
        code: &mut Vec<Instruction>,
        site: &Site,
    ) -> (Operand, Vec<Operand>, Vec<Operand>) {
        let (mut limit, mut starts, mut owners) = (site.turns, Vec::new(), Vec::new());
        let only_if_below = |routine: &mut Routine, code: &mut Vec<_>, word, bound, turns| {
            let holds = routine.push(code, Kind::Raw, Operation::Below, &[word, bound]);
            routine.push(code, Kind::Raw, Operation::Select, &[holds, turns, Constant(0)])
        };
        for stream in &self.streams {
            let mut of_array = |array| {
                let items = routine.binary(code, Add, array, Constant(8 * i64::from(ITEMS)));
                (items, routine.push(code, Kind::Raw, Operation::Length, &[array]))
            };
            let (items, size) = match &stream.source {
                Source::Carried(position) => of_array(site.arguments[*position]),
                Source::Array(array) => {
                    owners.push(*array);
                    of_array(*array)
                }
                Source::Text(text) => {
                    owners.extend(&text[2..]);
                    (text[0], text[1])
                }
            };
            // With no index at all, it starts at the end and so takes no turn.
            let index = stream.index.or(site.appended.map(Operand::from)).unwrap_or(size);
            let room = routine.binary(code, Subtract, size, index);
            let room = only_if_below(routine, code, index, size, room);
            limit = least(routine, code, limit, room);
            let offset = routine.binary(code, Multiply, index, Constant(self.sweep.stride.into()));
            starts.push(routine.binary(code, Add, items, offset));
        }
        let limit = self
            .bytes
            .iter()
            .fold(limit, |turns, it| only_if_below(routine, code, self.given[*it], Constant(256), turns));
        (limit, starts, owners)
    }
}

fn least(routine: &mut Routine, code: &mut Vec<Instruction>, a: Operand, b: Operand) -> Operand {
    let is_less = routine.push(code, Kind::Raw, Operation::Below, &[a, b]);
    routine.push(code, Kind::Raw, Operation::Select, &[is_less, a, b])
}
