//! Makes a loop of a routine's calls of itself.
//!
//! A call that comes last is a jump. So is one whose results only go into new cells, or into a sum, on their way out:
//! the cells are built first, each with a hole, and the loop carries the address of the hole for the next turn to
//! fill. Each result has a hole of its own, so the results may also change places, as those of `split` do.
//!
//! What stood between the call and the return now runs before the call. So it must not fail or write an array. If the
//! call can fail, the steps of that work are only *owed* until the loop ends, and a failure never pays them.

use std::mem::take;

use rustc_hash::FxHashMap;
use strc_runtime::sized::Form;

use super::calls::Effects;
use super::flow::Flow;
use super::layouts::Layouts;
use super::routine::{Kind, Routine, block, callee, charge, effect, jump, tail_callee};
use super::thread::copy_endings;
use super::tidy::repair;
use crate::Operator::{self, Add, And, Multiply, Or, Xor};
use crate::low::Operand::Constant;
use crate::low::{Block, FunctionId, Instruction, Operand, Operation, Transfer, Value, operands};

/// The most instructions of an ending that is copied, and the most blocks between a call and its returns.
const SHORT_ENDING: usize = 12;
const LARGEST_REGION: usize = 64;

/// What the turns do to a result on its way out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wrapping {
    Cells,
    /// The operator is associative and commutative.
    Arithmetic(Operator),
}

/// The way of one result of the call through a block that returns.
#[derive(Clone, Copy)]
struct Route {
    /// The instruction and the operand where it is first used, unless it is returned as it is.
    first: Option<(usize, usize)>,
    /// The result that it ends in.
    result: usize,
}

struct Turn {
    block: usize,
    position: usize,
    /// The blocks after the call, with the routes of those that return.
    region: Vec<(usize, Vec<Route>)>,
}

/// How the loop carries the work that is left to do on one result.
#[derive(Clone, Copy)]
enum Carried {
    /// `root` is a scratch cell that takes the result of the first turn.
    Hole {
        root: Value,
        address: Value,
    },
    Total {
        operator: Operator,
        total: Value,
    },
}

/// `group` has the routines that may call this one again. Returns whether it made a loop.
pub fn make_loop(
    id: FunctionId,
    routine: &mut Routine,
    group: &[FunctionId],
    effects: &[Effects],
    layouts: &Layouts,
) -> bool {
    if routine.callees().all(|callee| callee != id) {
        return false;
    }
    copy_endings(routine, SHORT_ENDING);
    // Work that is left to do would make a tail call to the rest of the group take stack.
    let may_wrap = routine.blocks.iter().filter_map(tail_callee).all(|it| it == id || !group.contains(&it));
    let (flow, mut wrappings) = (Flow::new(&routine.blocks), vec![None; routine.results.len()]);
    let finder = Finder { id, routine, flow: &flow, effects, uses: routine.uses() };
    let candidates = (0..routine.blocks.len()).filter(|it| may_wrap || tail_callee(&routine.blocks[*it]) == Some(id));
    let turns: Vec<_> = candidates.filter_map(|block| finder.turn(block, &mut wrappings)).collect();
    if turns.is_empty() {
        return false;
    }
    let head = routine.blocks.len();
    let (mut entry, mut first) = (Vec::new(), Vec::new());
    let carried: Vec<_> = wrappings.iter().map(|it| it.map(|it| start(routine, &mut entry, &mut first, it))).collect();
    let owes = effects[id.0].fails && turns.iter().any(|turn| tail_callee(&routine.blocks[turn.block]).is_none());
    let owed = owes.then(|| routine.fresh(Kind::Raw));
    let is_list = |it: &usize| routine.results[*it].cell_type().is_some_and(|ty| layouts.of(ty).form == Form::List);
    let lists: Vec<_> =
        (0..carried.len()).filter(|it| wrappings[*it] == Some(Wrapping::Cells)).filter(is_list).collect();
    let count = (!lists.is_empty()).then(|| routine.fresh(Kind::Raw));
    for turn in &turns {
        go_round(routine, turn, &carried, owed, head);
        let counted = count.map(|it| Instruction::new(&[it], Operation::Binary(Add), &[it.into(), Constant(1)]));
        routine.blocks[turn.block].instructions.splice(..0, counted);
    }
    entry.extend(count.map(|it| Instruction::new(&[it], Operation::Binary(Add), &[Constant(0); 2])));
    for index in 0..head {
        if routine.blocks[index].exit.transfer == Transfer::Return {
            leave(routine, index, &carried, owed);
            count.inspect(|count| report_walks(routine, index, &lists, *count));
        }
    }
    let mut body = take(&mut routine.blocks[0]);
    let outer: crate::Few<_> = body.parameters.iter().map(|parameter| routine.fresh_like(*parameter)).collect();
    let arguments: Vec<_> = operands(&outer).into_iter().chain(first).chain(owed.map(|_| Constant(0))).collect();
    body.parameters.extend(carried.iter().flatten().map(|it| it.parameter()).chain(owed));
    routine.blocks[0] = block(outer, entry, jump(head, &arguments));
    routine.add_block(body);
    repair(routine);
    true
}

struct Finder<'a> {
    id: FunctionId,
    routine: &'a Routine,
    flow: &'a Flow,
    effects: &'a [Effects],
    uses: Vec<u32>,
}

impl Finder<'_> {
    /// `wrappings` has what the turns so far do to each result. A call that does otherwise stays a call.
    fn turn(&self, block: usize, wrappings: &mut Vec<Option<Wrapping>>) -> Option<Turn> {
        let blocks = &self.routine.blocks;
        let position = blocks[block].instructions.iter().rposition(|it| callee(it) == Some(self.id))?;
        let results = &blocks[block].instructions[position].targets;
        let (mut region, mut wanted, mut returns) = (vec![(block, Vec::new())], wrappings.clone(), 0);
        let mut next = 0;
        while let Some(&(index, _)) = region.get(next) {
            let (later, from) = (&blocks[index], if index == block { position + 1 } else { 0 });
            (!later.fails() && later.instructions[from..].iter().all(|it| self.may_run_early(it))).then_some(())?;
            for target in &later.exit.targets {
                (*target != block && self.flow.dominates(block, *target) && region.len() < LARGEST_REGION)
                    .then_some(())?;
                // No limit would stop a loop whose steps are only owed.
                (!self.flow.is_head(*target) || !self.effects[self.id.0].fails).then_some(())?;
                if region.iter().all(|known| known.0 != *target) {
                    region.push((*target, Vec::new()));
                }
            }
            if later.exit.transfer == Transfer::Return {
                region[next].1 = routes(later, from, results, &mut wanted)?;
                returns += 1;
            }
            next += 1;
        }
        // So no result is used anywhere but on its routes.
        results.iter().all(|result| self.uses[result.index()] == returns).then_some(())?;
        *wrappings = wanted;
        Some(Turn { block, position, region })
    }

    fn may_run_early(&self, instruction: &Instruction) -> bool {
        // Another routine takes its steps at once, and so must work in bulk, so neither can owe them.
        let pays_now = matches!(instruction.operation, Operation::Call(_) | Operation::Poll);
        let can_wait = callee(instruction) != Some(self.id) && !(pays_now && self.effects[self.id.0].fails);
        let fills_hole = matches!(instruction.operation, Operation::Store(_) | Operation::Load(_));
        can_wait && !fills_hole && Effects::of(instruction, self.effects).is_inert()
    }
}

fn routes(block: &Block, from: usize, results: &[Value], wrappings: &mut [Option<Wrapping>]) -> Option<Vec<Route>> {
    let mut places = FxHashMap::<Operand, Vec<(usize, usize)>>::default();
    let users = block.instructions.iter().map(|instruction| &instruction.operands).chain([&block.exit.operands]);
    for (user, operands) in users.enumerate().skip(from) {
        operands.iter().enumerate().for_each(|(operand, it)| places.entry(*it).or_default().push((user, operand)));
    }
    let mut routes = Vec::<Route>::new();
    for (own, value) in results.iter().enumerate() {
        let (mut value, mut first, mut wrapping) = (*value, None, None);
        let result = loop {
            let &[(user, operand)] = &places.get(&value.into())?[..] else { return None };
            let Some(instruction) = block.instructions.get(user) else { break operand };
            let this = match instruction.operation {
                Operation::Construct(_) => Wrapping::Cells,
                Operation::Binary(operator @ (Add | Multiply | And | Or | Xor)) => Wrapping::Arithmetic(operator),
                _ => return None,
            };
            (*wrapping.get_or_insert(this) == this).then_some(())?;
            first.get_or_insert((user, operand));
            value = instruction.targets[0];
        };
        if result != own {
            (*wrapping.get_or_insert(Wrapping::Cells) == Wrapping::Cells).then_some(())?;
        }
        for (place, wrapping) in [own, result].into_iter().filter_map(|place| Some((place, wrapping?))) {
            (*wrappings[place].get_or_insert(wrapping) == wrapping).then_some(())?;
        }
        routes.iter().all(|route| route.result != result).then(|| routes.push(Route { first, result }))?;
    }
    Some(routes)
}

impl Carried {
    fn parameter(self) -> Value {
        let (Self::Hole { address: parameter, .. } | Self::Total { total: parameter, .. }) = self;
        parameter
    }
}

/// What is carried. Its value for the first turn is added to `first`.
fn start(routine: &mut Routine, entry: &mut Vec<Instruction>, first: &mut Vec<Operand>, wrapping: Wrapping) -> Carried {
    let parameter = routine.fresh(Kind::Raw);
    let Wrapping::Arithmetic(operator) = wrapping else {
        let root = routine.fresh(Kind::Raw);
        entry.push(Instruction::new(&[root], Operation::Scratch, &[]));
        first.push(routine.binary(entry, Add, root.into(), Constant(8)));
        return Carried::Hole { root, address: parameter };
    };
    first.push(Constant(i64::from(operator == Multiply) - i64::from(operator == And)));
    Carried::Total { operator, total: parameter }
}

fn go_round(routine: &mut Routine, turn: &Turn, carried: &[Option<Carried>], owed: Option<Value>, head: usize) {
    let arguments = routine.blocks[turn.block].instructions[turn.position].operands.clone();
    for (index, routes) in &turn.region {
        let mut block = take(&mut routine.blocks[*index]);
        let from = if *index == turn.block { turn.position + 1 } else { 0 };
        let passed = |route: &Route| carried[route.result].map(|it| Operand::from(it.parameter()));
        let (mut next, mut fills): (Vec<_>, _) = (routes.iter().map(passed).collect(), Vec::new());
        for (position, mut instruction) in take(&mut block.instructions).into_iter().enumerate() {
            if position + 1 == from {
                continue;
            }
            if let (Operation::Charge, Some(owed), true) = (instruction.operation, owed, position >= from) {
                instruction =
                    Instruction::new(&[owed], Operation::Binary(Add), &[owed.into(), instruction.operands[0]]);
            }
            let (last, made) = (block.instructions.len(), instruction.targets.first().copied());
            block.instructions.push(instruction);
            let Some(own) = routes.iter().position(|it| it.first.is_some_and(|it| it.0 == position)) else { continue };
            let Route { first, result } = routes[own];
            let (Some((_, operand)), Some(carried), Some(made)) = (first, carried[result], made) else { continue };
            (block.instructions[last].operands[operand], next[own]) = match carried {
                Carried::Total { total, .. } => (total.into(), Some(block.exit.operands[result])),
                Carried::Hole { address, .. } => {
                    fills.push(effect(Operation::Store(0), &[address.into(), block.exit.operands[result]]));
                    let offset = Constant(8 * (operand as i64 + 1));
                    (Operand::Absent, Some(routine.binary(&mut block.instructions, Add, made.into(), offset)))
                }
            };
        }
        if block.exit.transfer == Transfer::Return {
            block.instructions.append(&mut fills);
            let all = arguments.iter().copied().chain(next.into_iter().flatten()).chain(owed.map(Operand::from));
            block.exit = jump(head, &all.collect::<Vec<_>>());
        }
        routine.blocks[*index] = block;
    }
}

/// Tells the runtime of the lists that the loop has built, so that it can [keep them in order](Operation::Walked).
fn report_walks(routine: &mut Routine, index: usize, lists: &[usize], turns: Value) {
    let block = &mut routine.blocks[index];
    for alike in lists.chunk_by(|a, b| routine.results[*a] == routine.results[*b]).flat_map(|it| it.chunks(2)) {
        let mut operands: Vec<_> = alike.iter().map(|result| block.exit.operands[*result]).collect();
        operands.insert(1, turns.into());
        block.instructions.push(effect(Operation::Walked, &operands));
    }
}

/// Does the work that was left on each result.
fn leave(routine: &mut Routine, index: usize, carried: &[Option<Carried>], owed: Option<Value>) {
    let mut block = take(&mut routine.blocks[index]);
    let out = &mut block.instructions;
    out.extend(owed.map(|owed| charge(owed.into())));
    for (result, carried) in block.exit.operands.iter_mut().zip(carried) {
        match *carried {
            None => {}
            Some(Carried::Total { operator, total }) => *result = routine.binary(out, operator, total.into(), *result),
            Some(Carried::Hole { address, .. }) => out.push(effect(Operation::Store(0), &[address.into(), *result])),
        }
    }
    // Only now is every hole filled.
    for (position, carried) in carried.iter().enumerate() {
        if let Some(Carried::Hole { root, .. }) = *carried {
            block.exit.operands[position] =
                routine.push(out, routine.results[position], Operation::Load(1), &[root.into()]);
            out.push(effect(Operation::EndScratch, &[root.into()]));
        }
    }
    routine.blocks[index] = block;
}
