//! Makes the counting of references explicit.
//!
//! A value owns a reference only from the point where its [anchors](super::anchors) are no longer needed. So a walk
//! over something that is needed again counts nothing, and a walk over something that is not takes each cell apart as
//! it leaves it. An argument that outlasts a call is lent, to a version of the callee that borrows it.

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};

use super::anchors::Anchors;
use super::copies::peel;
use super::flow::Flow;
use super::items::Removals;
use super::layouts::Layouts;
use super::routine::{Kind, Routine, call, callee, effect, is_harmless};
use crate::low::{
    Block, FunctionId, Instruction, Live, Operand, Operation, Test, Transfer, Value, live_in_blocks, values,
};
use crate::{Few, deep};

/// The most versions of one routine that borrow.
const MOST_VERSIONS: usize = 4;

/// A routine, and the positions of the parameters that it borrows.
type Version = (FunctionId, Vec<usize>);

#[derive(Default)]
struct Versions {
    all: Vec<Version>,
    by_routine: FxHashMap<FunctionId, Vec<usize>>,
}

impl Versions {
    /// A version that borrows these parameters, or as many of them as can be had.
    fn choose(&mut self, id: FunctionId, lent: Vec<usize>) -> usize {
        let known = self.by_routine.entry(id).or_default();
        let fitting = known.iter().copied().filter(|it| self.all[*it].1.iter().all(|position| lent.contains(position)));
        let is_full = known.len() >= MOST_VERSIONS;
        let best = fitting.max_by_key(|it| self.all[*it].1.len());
        best.filter(|it| is_full || self.all[*it].1 == lent).unwrap_or_else(|| {
            known.push(self.all.len());
            self.all.push((id, if is_full { Vec::new() } else { lent }));
            self.all.len() - 1
        })
    }
}

/// The versions that `root` reaches, with its own first.
pub fn count_references(routines: &[Routine], root: FunctionId, layouts: &Layouts, may_lend: bool) -> Vec<Routine> {
    let (mut versions, mut counted) = (Versions::default(), Vec::new());
    let removals = Removals::new(routines, root);
    versions.choose(root, Vec::new());
    while let Some((id, lent)) = versions.all.get(counted.len()) {
        let mut routine = routines[id.0].clone();
        lent.iter().for_each(|position| lend(&mut routine.kinds, routine.blocks[0].parameters[*position]));
        let analyse = |routine: &Routine| {
            let flow = Flow::new(&routine.blocks);
            let live = live_in_blocks(&routine.blocks, |value| routine.is_counted(value));
            (Anchors::new(routine, layouts, &flow, &live, &removals.endangered(routine, &flow, &live)), flow, live)
        };
        let (mut anchors, mut flow, mut live) = analyse(&routine);
        if is_worth_peeling(&routine, *id, &anchors) {
            peel(&mut routine);
            (anchors, flow, live) = analyse(&routine);
        }
        for parameter in routine.blocks.iter().flat_map(|block| &block.parameters).filter(|it| anchors.has_anchor(**it))
        {
            lend(&mut routine.kinds, *parameter);
        }
        let mut counter = Counter {
            routine: &routine,
            layouts,
            flow: &flow,
            live: &live,
            anchors: &anchors,
            versions: &mut versions,
            may_lend,
            block: 0,
            needed: FxHashSet::default(),
        };
        routine.blocks = (0..routine.blocks.len()).map(|index| counter.block(index)).collect();
        counted.push(routine);
    }
    counted
}

/// A recursion that is partly a loop often takes only one turn. If a later turn owns what the first is lent, the first
/// would have to take a reference too.
fn is_worth_peeling(routine: &Routine, id: FunctionId, anchors: &Anchors) -> bool {
    const LARGEST: usize = 400;
    let entry = &routine.blocks[0].exit;
    let is_taken = |(argument, parameter): (&Operand, &Value)| {
        matches!(routine.kind(*argument), Kind::Lent(_)) && !anchors.has_anchor(*parameter)
    };
    entry.transfer == Transfer::Jump
        && entry.operands.iter().zip(&routine.blocks[1].parameters).any(is_taken)
        && routine.callees().any(|callee| callee == id)
        && routine.size() <= LARGEST
}

fn lend(kinds: &mut [Kind], parameter: Value) {
    if let Kind::Cell(ty) = kinds[parameter.index()] {
        kinds[parameter.index()] = Kind::Lent(ty);
    }
}

struct Counter<'a> {
    routine: &'a Routine,
    layouts: &'a Layouts,
    flow: &'a Flow,
    live: &'a Live,
    anchors: &'a Anchors,
    versions: &'a mut Versions,
    may_lend: bool,
    block: usize,
    /// The counted values that are used later.
    needed: FxHashSet<Value>,
}

impl Counter<'_> {
    /// Goes through a block from its end.
    fn block(&mut self, index: usize) -> Block {
        let (routine, mut block) = (self.routine, self.routine.blocks[index].clone());
        (self.block, self.needed) = (index, self.live.on_exit(&block));
        let is_given = |position: usize| match block.exit.transfer {
            Transfer::Jump => {
                !matches!(routine.kind(routine.blocks[block.exit.targets[0]].parameters[position]), Kind::Lent(_))
            }
            Transfer::Return => true,
            _ => false,
        };
        let (given, seen) = self.split(&block.exit.operands, is_given);
        self.needed.extend(seen);
        let mut pieces = vec![self.give(&given)];
        for mut instruction in take(&mut block.instructions).into_iter().rev() {
            let lent = self.lend_arguments(&mut instruction);
            let is_given = |it| lent.as_ref().map_or(instruction.operation.consumes(it), |lent| !lent.contains(&it));
            let (given, seen) = self.split(&instruction.operands, is_given);
            pieces.push(self.dispose_of_last(instruction.targets.iter().copied().chain(seen)));
            if let (Operation::Element(_), &[item]) = (instruction.operation, &instruction.targets[..])
                && routine.is_counted(item)
                && !self.anchors.has_anchor(item)
            {
                pieces.push(vec![effect(Operation::Duplicate, &[item.into()])]);
            }
            instruction.targets.iter().for_each(|target| _ = self.needed.remove(target));
            pieces.extend([vec![instruction], self.give(&given)]);
        }
        pieces.push(self.enter(&block));
        block.instructions = pieces.into_iter().rev().flatten().collect();
        block
    }

    fn split(&self, operands: &[Operand], is_given: impl Fn(usize) -> bool) -> (Vec<Value>, Vec<Value>) {
        let (mut given, mut seen) = (Vec::new(), Vec::new());
        for (position, operand) in operands.iter().enumerate() {
            let list = if is_given(position) { &mut given } else { &mut seen };
            list.extend(operand.value().filter(|value| self.routine.is_counted(*value)));
        }
        (given, seen)
    }

    /// Chooses the version that a call goes to, and returns the positions that it borrows.
    fn lend_arguments(&mut self, instruction: &mut Instruction) -> Option<Vec<usize>> {
        let (id, is_needed) = (callee(instruction)?, |value| self.needed.contains(&value));
        let outlasts =
            |it: Value| self.routine.is_counted(it) && (is_needed(it) || self.anchors.is_borrowed(it, is_needed));
        let lent = (0..instruction.operands.len()).filter(|it| instruction.operands[*it].value().is_some_and(outlasts));
        let version = self.versions.choose(id, lent.filter(|_| self.may_lend).collect());
        instruction.operation = call(FunctionId(version));
        Some(self.versions.all[version].1.clone())
    }

    /// Gives up what the way into the block holds, and the block does not need.
    fn enter(&mut self, block: &Block) -> Vec<Instruction> {
        let (mut held, mut immediate) = (block.parameters.to_vec(), None);
        if let &[entry] = &self.flow.predecessors[self.block][..] {
            let before = &self.routine.blocks[entry];
            held.extend(self.live.on_exit(before).into_iter().chain(values(&before.exit.operands)));
            held.sort_unstable();
            let is_no_cell =
                before.exit.transfer == Transfer::Branch(Test::Cell) && before.exit.targets[1] == self.block;
            immediate = is_no_cell.then(|| before.exit.operands[0]);
        }
        // A run that fails takes its heap with it.
        let is_plain = |it: &Instruction| is_harmless(it.operation) || it.operation == Operation::Charge;
        if block.fails() && self.routine.blocks[self.block].instructions.iter().all(is_plain) {
            return Vec::new();
        }
        let mut code = self.dispose_of_last(held.into_iter());
        for drop in code.iter_mut().filter(|it| it.operation == Operation::Drop && Some(it.operands[0]) == immediate) {
            drop.operation = Operation::Forget;
        }
        code
    }

    /// The code that gives up those of the values that are not needed later. They are needed from here back.
    fn dispose_of_last(&mut self, held: impl Iterator<Item = Value>) -> Vec<Instruction> {
        let mut ending = FxHashSet::default();
        let last = held.filter(|it| self.routine.is_counted(*it) && !self.needed.contains(it) && ending.insert(*it));
        let (last, mut code): (Vec<_>, _) = (last.collect(), Vec::new());
        for value in &last {
            if !self.anchors.is_borrowed(*value, |it| self.needed.contains(&it) || ending.contains(&it)) {
                self.dispose(*value, &mut code);
            }
        }
        self.needed.extend(last);
        code
    }

    /// Gives up a reference, once what is anchored to it has references of its own.
    fn dispose(&self, value: Value, code: &mut Vec<Instruction>) {
        let (wanted, header) =
            (self.anchors.wanted(value, &self.needed), self.anchors.header(value, self.block, self.flow));
        let mut kept: Few<_> =
            header.iter().flat_map(|it| 0..self.layouts.shape(*it).words()).map(|_| Operand::Absent).collect();
        for part in &wanted {
            match header.and_then(|header| kept.get_mut(self.anchors.word(*part, header)? as usize)) {
                Some(field @ Operand::Absent) => *field = (*part).into(),
                _ => code.push(effect(Operation::Duplicate, &[(*part).into()])),
            }
        }
        code.push(header.map_or(effect(Operation::Drop, &[value.into()]), |header| {
            kept[0] = value.into();
            effect(Operation::Release(header), &kept)
        }));
        wanted.iter().filter(|part| !self.needed.contains(part)).for_each(|part| deep(|| self.dispose(*part, code)));
    }

    /// The code that finds a reference for each of the values. One that is owned, and not needed later, is moved.
    fn give(&mut self, given: &[Value]) -> Vec<Instruction> {
        let (all, mut moved): (FxHashSet<_>, _) = (given.iter().collect(), FxHashSet::default());
        let mut code = Vec::new();
        for value in given {
            let is_borrowed = self.anchors.is_borrowed(*value, |it| self.needed.contains(&it) || all.contains(&it));
            let mut duplicated = vec![*value];
            if !is_borrowed && !self.needed.contains(value) && moved.insert(*value) {
                duplicated = self.anchors.wanted(*value, &self.needed).to_vec();
            }
            while let Some(part) = duplicated.pop() {
                match part == *value || self.needed.contains(&part) {
                    true => code.push(effect(Operation::Duplicate, &[part.into()])),
                    false => duplicated.extend(self.anchors.wanted(part, &self.needed)),
                }
            }
        }
        self.needed.extend(given);
        code
    }
}
