//! Reads a turn of a loop as lanes, with a choice in the place of each branch.
//!
//! A turn may read arrays and texts at an index that rises by one, write one array at the index where it reads it, and
//! add to totals. Or else it only reads, and may leave the loop. An array that is written is unique, so no other stream
//! overlaps it.

use rustc_hash::FxHashMap;

use super::lanes::admit;
use crate::Operator::{Add, And, Equal, Or, Subtract};
use crate::low::{Block, Instruction, Lane, Operand, Operation, Sweep, Test, Transfer, Value};
use crate::sized::forecast::{Forecast, Trend};
use crate::sized::layouts::Layouts;
use crate::sized::routine::{Kind, Routine, is_harmless, is_pure};

/// The most blocks and instructions of a loop that is looked at.
const LARGEST: usize = 100;

#[derive(Default)]
pub struct Plan {
    pub sweep: Sweep,
    pub streams: Vec<Stream>,
    pub given: Vec<Operand>,
    /// The positions among them of those that must be bytes.
    pub bytes: Vec<usize>,
    /// By sum, the position of its total among the loop's parameters.
    pub totals: Vec<usize>,
    /// The steps of a turn. Without it, they are one more sum.
    pub steps: Option<i64>,
}

#[derive(Clone, PartialEq)]
pub struct Stream {
    pub source: Source,
    /// That of the first turn. There is none for the items that are appended.
    pub index: Option<Operand>,
}

#[derive(Clone, PartialEq)]
pub enum Source {
    /// The array that is this parameter of the loop.
    Carried(usize),
    Array(Operand),
    /// Its address, its size and any owner.
    Text(Vec<Operand>),
}

/// What a value of the turn is.
#[derive(Clone, Copy, PartialEq)]
enum Held {
    Lane(usize),
    /// The parameter at this position, plus a lane.
    Total(usize, usize),
    /// The same, with the item of a stream replaced by a lane.
    Array(usize, Option<(usize, usize)>),
}

/// A way into a block: the lane that says whether a turn takes it, the lane of the steps so far, and its arguments.
struct Edge {
    is_taken: usize,
    steps: usize,
    arguments: Vec<Option<Held>>,
}

struct Planner<'a> {
    routine: &'a Routine,
    layouts: &'a Layouts,
    forecast: &'a Forecast,
    held: FxHashMap<Value, Held>,
    /// Whether the first turn is sure to reach the present block.
    is_certain: bool,
    plan: Plan,
}

/// `body` has the blocks of an innermost loop, in order.
pub fn plan(routine: &Routine, layouts: &Layouts, forecast: &Forecast, body: &[usize]) -> Option<Plan> {
    (body.iter().map(|it| 1 + routine.blocks[*it].instructions.len()).sum::<usize>() <= LARGEST).then_some(())?;
    let mut this =
        Planner { routine, layouts, forecast, held: FxHashMap::default(), is_certain: true, plan: Plan::default() };
    let (zero, parameters) = (this.lane(Lane::Constant(0)), &routine.blocks[body[0]].parameters);
    let carried: Vec<_> = (0..parameters.len()).filter(|it| forecast.trend(parameters[*it].into()).is_none()).collect();
    for &position in &carried {
        let is_raw = routine.kind(parameters[position]) == Kind::Raw;
        this.held.insert(
            parameters[position],
            if is_raw { Held::Total(position, zero) } else { Held::Array(position, None) },
        );
    }
    let last = this.turn(body)?;
    let Plan { sweep, totals, steps, streams, .. } = &mut this.plan;
    for position in carried {
        match last.arguments[position]? {
            Held::Total(own, lane) if own == position => {
                totals.push(position);
                sweep.sums.push(lane);
            }
            Held::Array(own, None) if own == position => {}
            Held::Array(own, write) if own == position && sweep.write.is_none() => {
                (streams.iter().filter(|it| it.source == Source::Carried(own)).count() == 1).then_some(())?;
                sweep.write = write;
            }
            _ => return None,
        }
    }
    match sweep.lanes[last.steps] {
        Lane::Constant(constant) => *steps = Some(constant),
        _ => sweep.sums.push(last.steps),
    }
    sweep.streams = streams.len();
    let has_effect = sweep.write.is_some() || !sweep.sums.is_empty();
    (sweep.streams > 0 && has_effect != sweep.stop.is_some()).then_some(())?;
    this.plan.bytes = admit(&mut this.plan.sweep)?;
    Some(this.plan)
}

impl Planner<'_> {
    /// Returns the way back to the head.
    fn turn(&mut self, body: &[usize]) -> Option<Edge> {
        let (zero, one) = (self.lane(Lane::Constant(0)), self.lane(Lane::Constant(1)));
        let mut entries = FxHashMap::<usize, Vec<Edge>>::default();
        for &index in body {
            let block = &self.routine.blocks[index];
            let mut edge = match index == body[0] {
                true => Edge { is_taken: one, steps: zero, arguments: Vec::new() },
                false if let Some(edges) = entries.remove(&index) => self.join(edges)?,
                false => continue,
            };
            let is_on_path = self.forecast.path.contains(&index);
            self.is_certain = is_on_path && self.plan.sweep.stop.is_none();
            if is_on_path {
                edge.is_taken = one;
            }
            self.held.extend(block.parameters.iter().zip(&edge.arguments).filter_map(|(to, it)| Some((*to, (*it)?))));
            for instruction in &block.instructions {
                match (instruction.operation, &instruction.operands[..]) {
                    (Operation::Charge, &[steps @ Operand::Constant(0..=0xffff)]) => {
                        let steps = self.number(steps)?;
                        edge.steps = self.apply(Operation::Binary(Add), &[edge.steps, steps]);
                    }
                    (operation, _) => match self.instruction(instruction) {
                        Some(held) => _ = self.held.insert(instruction.targets[0], held),
                        // That is no harm unless something needs it.
                        None => is_pure(operation).then_some(())?,
                    },
                }
            }
            for (target, is_taken) in self.exits(index, block, edge.is_taken, body)? {
                let passed = block.exit.operands.iter().filter(|_| block.exit.transfer == Transfer::Jump);
                let arguments = passed.map(|it| self.value(*it)).collect();
                entries.entry(target).or_default().push(Edge { is_taken, steps: edge.steps, arguments });
            }
        }
        self.join(entries.remove(&body[0])?)
    }

    /// The blocks of the loop that a block leads to, each with the lane that says whether a turn goes there.
    fn exits(&mut self, index: usize, block: &Block, is_here: usize, body: &[usize]) -> Option<Vec<(usize, usize)>> {
        let targets = match (self.forecast.outcomes.get(&index), &block.exit.transfer) {
            (Some(target), _) => return Some(vec![(*target, is_here)]),
            (_, Transfer::Jump) => return Some(vec![(block.exit.targets[0], is_here)]),
            (_, Transfer::Branch(Test::True)) => &block.exit.targets,
            _ => return None,
        };
        let (holds, zero) = (self.number(block.exit.operands[0])?, self.lane(Lane::Constant(0)));
        let ways = [holds, self.apply(Operation::Binary(Equal), &[holds, zero])];
        let ways = ways.map(|way| self.apply(Operation::Binary(And), &[is_here, way]));
        let Some(leaving) = targets.iter().position(|target| !body.contains(target)) else {
            return Some(targets.iter().copied().zip(ways).collect());
        };
        let stop = self.plan.sweep.stop.unwrap_or(zero);
        self.plan.sweep.stop = Some(self.apply(Operation::Binary(Or), &[stop, ways[leaving]]));
        // What a turn that has left would go on to compute is never used.
        Some(vec![(targets[1 - leaving], is_here)])
    }

    fn join(&mut self, edges: Vec<Edge>) -> Option<Edge> {
        edges.into_iter().reduce(|rest, edge| {
            let arguments = edge.arguments.iter().zip(&rest.arguments);
            Edge {
                arguments: arguments.map(|(yes, no)| self.choose(edge.is_taken, (*yes)?, (*no)?)).collect(),
                steps: self.apply(Operation::Select, &[edge.is_taken, edge.steps, rest.steps]),
                is_taken: self.apply(Operation::Binary(Or), &[rest.is_taken, edge.is_taken]),
            }
        })
    }

    fn choose(&mut self, condition: usize, yes: Held, no: Held) -> Option<Held> {
        let select = |this: &mut Self, yes, no| this.apply(Operation::Select, &[condition, yes, no]);
        Some(match (yes, no) {
            _ if yes == no => yes,
            (Held::Lane(yes), Held::Lane(no)) => Held::Lane(select(self, yes, no)),
            (Held::Total(own, yes), Held::Total(other, no)) if own == other => Held::Total(own, select(self, yes, no)),
            (Held::Array(own, yes), Held::Array(other, no)) if own == other => {
                let (stream, _) = yes.or(no)?;
                let [yes, no] = [yes, no].map(|write| match write {
                    Some((written, item)) => (written == stream).then_some(item),
                    None => self.plan.streams[stream].index.map(|_| self.lane(Lane::Item(stream))),
                });
                Held::Array(own, Some((stream, select(self, yes?, no?))))
            }
            _ => return None,
        })
    }

    fn instruction(&mut self, Instruction { targets, operation, operands }: &Instruction) -> Option<Held> {
        let is_counted = self.routine.is_counted(*targets.first()?);
        // The forecast has computed it, or it is an index.
        self.forecast.trend(targets[0].into()).is_none().then_some(())?;
        match *operation {
            Operation::Element(element) if !is_counted => {
                let source = match self.value(operands[0]) {
                    Some(Held::Array(position, None)) => Source::Carried(position),
                    _ => Source::Array(self.invariant(operands[0])?),
                };
                let stream = self.stream(source, Some(operands[1]), element.stride)?;
                Some(Held::Lane(self.lane(Lane::Item(stream))))
            }
            Operation::Item(_) => {
                let text = operands[..1].iter().chain(&operands[2..]).map(|it| self.invariant(*it));
                let stream = self.stream(Source::Text(text.collect::<Option<_>>()?), Some(operands[1]), 1)?;
                Some(Held::Lane(self.lane(Lane::Item(stream))))
            }
            Operation::Replace(header) | Operation::Append(header) => {
                let (Held::Array(position, None), shape) = (self.value(operands[0])?, self.layouts.shape(header))
                else {
                    return None;
                };
                (shape.counted == [false]).then_some(())?;
                let index = matches!(operation, Operation::Replace(_)).then(|| operands[1]);
                let stream = self.stream(Source::Carried(position), index, shape.stride)?;
                Some(Held::Array(position, Some((stream, self.number(*operands.last()?)?))))
            }
            _ if is_harmless(*operation) && targets.len() == 1 => {
                let held: Vec<_> = operands.iter().map(|it| self.value(*it)).collect::<Option<_>>()?;
                match (*operation, &held[..]) {
                    (Operation::Binary(Add | Subtract), &[Held::Total(own, a), Held::Lane(b)])
                    | (Operation::Binary(Add), &[Held::Lane(a), Held::Total(own, b)]) => {
                        Some(Held::Total(own, self.apply(*operation, &[a, b])))
                    }
                    _ => {
                        let lanes: Vec<_> = operands.iter().map(|it| self.number(*it)).collect::<Option<_>>()?;
                        Some(Held::Lane(self.apply(*operation, &lanes)))
                    }
                }
            }
            _ => None,
        }
    }

    fn invariant(&self, operand: Operand) -> Option<Operand> {
        self.forecast.trend(operand).filter(|trend| trend.slope == 0).map(|trend| trend.first)
    }

    fn value(&mut self, operand: Operand) -> Option<Held> {
        let lane = match self.invariant(operand) {
            None => return self.held.get(&operand.value()?).copied(),
            Some(Operand::Constant(constant)) => Lane::Constant(constant),
            Some(word) if self.routine.kind(word).cell_type().is_some() => return None,
            Some(word) => Lane::Given(position(&mut self.plan.given, word)),
        };
        Some(Held::Lane(self.lane(lane)))
    }

    fn number(&mut self, operand: Operand) -> Option<usize> {
        if let Held::Lane(lane) = self.value(operand)? { Some(lane) } else { None }
    }

    fn stream(&mut self, source: Source, index: Option<Operand>, stride: u32) -> Option<usize> {
        // A sweep measures and reads a source on every turn. Behind a branch, its words may be those of another
        // constructor, or of a slice that is out of range.
        let is_array =
            |array: Operand| self.routine.kind(array).cell_type().is_some_and(|it| !self.layouts.may_be_filler(it));
        let is_real = match source {
            _ if self.is_certain || self.plan.streams.iter().any(|known| known.source == source) => true,
            Source::Carried(position) => is_array(self.forecast.start[position].into()),
            Source::Array(array) => is_array(array),
            Source::Text(_) => false,
        };
        is_real.then_some(())?;
        let index = match index.map(|index| self.forecast.trend(index)) {
            Some(Some(Trend { first, slope: 1 })) => Some(first),
            Some(_) => return None,
            None => None,
        };
        (matches!(stride, 1 | 8) && [0, stride].contains(&self.plan.sweep.stride)).then_some(())?;
        self.plan.sweep.stride = stride;
        Some(position(&mut self.plan.streams, Stream { source, index }))
    }

    fn lane(&mut self, lane: Lane) -> usize {
        position(&mut self.plan.sweep.lanes, lane)
    }

    fn apply(&mut self, operation: Operation, operands: &[usize]) -> usize {
        let constant = |position: usize| match self.plan.sweep.lanes[*operands.get(position)?] {
            Lane::Constant(constant) => Some(constant),
            _ => None,
        };
        let is_test = |lane: usize| match self.plan.sweep.lanes[lane] {
            Lane::Apply(Operation::Binary(operator), _) => operator.is_comparison(),
            _ => false,
        };
        match (operation, constant(0), constant(1)) {
            (Operation::Binary(Add), Some(a), Some(b)) => self.lane(Lane::Constant(a.wrapping_add(b))),
            (Operation::Binary(Add | Or), Some(0), _) => operands[1],
            (Operation::Binary(And), Some(1), _) if is_test(operands[1]) => operands[1],
            (Operation::Select, ..) if operands[1] == operands[2] => operands[1],
            _ => self.lane(Lane::Apply(operation, operands.to_vec())),
        }
    }
}

/// That of an item in a list, to which it is added if it is new.
fn position<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
