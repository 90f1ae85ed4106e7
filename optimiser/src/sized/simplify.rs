//! Computes each pure operation once, folds what is known, and takes the branches that are decided.

use std::mem::take;

use rustc_hash::FxHashMap;
use strc_runtime::cell::Header;

use super::facts::{Facts, Orders, Range, Scoped};
use super::flow::Flow;
use super::layouts::Layouts;
use super::routine::{Routine, is_pure, jump};
use super::tidy::tidy;
use crate::arithmetic::{evaluate, mirrored, negated};
use crate::low::Operand::Constant;
use crate::low::graph::Aliases;
use crate::low::{Element, Exit, Instruction, Operand, Operation, Test, Transfer, Value, operands};
use crate::{Few, Operator};

type Expression = (Operation, Few<Operand>);

struct Simplifier<'a> {
    layouts: &'a Layouts,
    facts: Facts<'a>,
    aliases: Aliases,
    computed: Scoped<Expression, Few<Operand>>,
    /// Whether a value is a cell.
    cells: Scoped<Value, bool>,
    definitions: FxHashMap<Value, Expression>,
    /// By array, an earlier one of the same length.
    lengths: Aliases,
}

pub fn simplify(routine: &mut Routine, layouts: &Layouts) {
    let flow = Flow::new(&routine.blocks);
    let mut simplifier = Simplifier {
        layouts,
        facts: Facts::new(&flow),
        aliases: Aliases::default(),
        computed: Scoped::default(),
        cells: Scoped::default(),
        definitions: FxHashMap::default(),
        lengths: super::hoist::equal_lengths(routine, &flow),
    };
    let floors = counters(routine, &flow);
    for index in 0..routine.blocks.len() {
        simplifier.facts.block = index;
        simplifier.enter(routine, index, &floors);
        for mut instruction in take(&mut routine.blocks[index].instructions) {
            instruction.operands.iter_mut().for_each(|operand| *operand = simplifier.resolve(routine, *operand));
            simplifier.instruction(routine, instruction);
        }
        let mut exit = take(&mut routine.blocks[index].exit);
        exit.operands.iter_mut().for_each(|operand| *operand = simplifier.resolve(routine, *operand));
        routine.blocks[index].exit = simplifier.exit(exit);
    }
    tidy(routine);
}

/// The parameters of loops that never fall: each turn leaves one alone, or adds to it with no overflow.
fn counters(routine: &Routine, flow: &Flow) -> Vec<bool> {
    let mut sums = FxHashMap::default();
    // By block, a value that its test shows to be less than another, so that adding 1 to it cannot wrap.
    let mut lesser = Scoped::default();
    for block in &routine.blocks {
        for Instruction { targets, operation, operands } in &block.instructions {
            let is_tested = targets.last().is_some_and(|it| block.exit.operands[..] == [(*it).into()])
                && block.exit.transfer == Transfer::Branch(Test::True);
            match (*operation, &operands[..]) {
                (Operation::Checked(Operator::Add), &[from, Constant(0..)]) if is_tested => {
                    sums.insert(targets[0], (from, Some(block.exit.targets[0])));
                }
                (Operation::Binary(Operator::Add), &[from, Constant(1)]) => _ = sums.insert(targets[0], (from, None)),
                (Operation::Binary(Operator::Less), &[a, _]) | (Operation::Binary(Operator::Greater), &[_, a])
                    if is_tested =>
                {
                    lesser.insert(block.exit.targets[0], a, ())
                }
                (Operation::Binary(Operator::GreaterOrEqual), &[a, _])
                | (Operation::Binary(Operator::LessOrEqual), &[_, a])
                    if is_tested =>
                {
                    lesser.insert(block.exit.targets[1], a, ())
                }
                _ => {}
            }
        }
    }
    let mut never_falls = vec![false; routine.kinds.len()];
    for head in (0..routine.blocks.len()).filter(|block| flow.is_head(*block)) {
        for (position, parameter) in routine.blocks[head].parameters.iter().enumerate() {
            let own = Operand::from(*parameter);
            never_falls[parameter.index()] = flow.predecessors[head].iter().filter(|it| **it >= head).all(|turn| {
                let next = routine.blocks[*turn].exit.operands[position];
                let sum = next.value().and_then(|it| sums.get(&it)).filter(|sum| sum.0 == own);
                let is_exact = |fits: Option<usize>| {
                    fits.is_some_and(|it| flow.dominates(it, *turn))
                        || fits.is_none() && lesser.get(flow, *turn, &own).is_some()
                };
                next == own || sum.is_some_and(|sum| is_exact(sum.1))
            });
        }
    }
    never_falls
}

impl Simplifier<'_> {
    fn resolve(&self, routine: &Routine, operand: Operand) -> Operand {
        let operand = self.aliases.resolve(operand);
        let Some(value) = operand.value() else { return operand };
        if let Some(ty) = routine.kind(value).cell_type() {
            let only = (self.is_cell(operand) == Some(false)).then(|| self.layouts.only_immediate(ty));
            return only.flatten().map_or(operand, Constant);
        }
        let Range(least, most) = self.facts.range(operand);
        if least == most { Constant(least) } else { operand }
    }

    fn is_cell(&self, operand: Operand) -> Option<bool> {
        operand.value().map_or(Some(false), |value| self.cells.get(self.facts.flow, self.facts.block, &value).copied())
    }

    fn definition(&self, operand: Operand) -> Option<(Operation, &[Operand])> {
        self.definitions.get(&operand.value()?).map(|(operation, operands)| (*operation, &operands[..]))
    }

    /// Learns what the edges into a block show.
    fn enter(&mut self, routine: &Routine, index: usize, never_falls: &[bool]) {
        let entries = &self.facts.flow.predecessors[index];
        for (position, parameter) in routine.blocks[index].parameters.iter().enumerate() {
            // An entry that was a branch a moment ago passes nothing.
            let passed = |it: &usize| Some(self.facts.range_in(*it, *routine.blocks[*it].exit.operands.get(position)?));
            let range = entries.iter().filter(|it| **it < index).filter_map(passed).reduce(Range::hull);
            match range.filter(|_| !routine.is_counted(*parameter)) {
                Some(range) if !self.facts.flow.is_head(index) => self.facts.narrow((*parameter).into(), range),
                Some(range) if never_falls[parameter.index()] => {
                    self.facts.narrow((*parameter).into(), Range(range.0, i64::MAX))
                }
                _ => {}
            }
        }
        let &[entry] = &entries[..] else { return };
        let Exit { transfer, operands, targets } = &routine.blocks[entry].exit;
        let position = targets.iter().position(|target| *target == index).unwrap_or(0);
        match (transfer, operands.first().and_then(|it| it.value())) {
            (Transfer::Branch(Test::Cell), Some(value)) => self.cells.insert(index, value, position == 0),
            (Transfer::Branch(Test::True), Some(value)) => self.assume(value, position == 0),
            (Transfer::Switch(keys), Some(value)) if position < keys.len() => {
                self.facts.narrow(value.into(), Range(keys[position].into(), keys[position].into()));
            }
            _ => {}
        }
    }

    fn assume(&mut self, condition: Value, holds: bool) {
        self.facts.narrow(condition.into(), Range(holds.into(), holds.into()));
        match self.definition(condition.into()) {
            Some((Operation::Binary(operator), &[a, b])) if operator.is_comparison() => {
                self.facts.assume(a, if holds { Orders::of(operator) } else { Orders::of(operator).complement() }, b);
            }
            // The greater of the two is always a size, or an index that is known to lie within one.
            Some((Operation::Below, &[a, b])) => {
                let (lesser, greater) = if holds { (a, b) } else { (b, a) };
                if self.facts.range(greater).0 >= 0 {
                    self.facts.narrow(lesser, Range(0, i64::MAX));
                    self.facts.assume(a, if holds { Orders::LESS } else { Orders::LESS.complement() }, b);
                }
            }
            _ => {}
        }
    }

    fn instruction(&mut self, routine: &mut Routine, mut instruction: Instruction) {
        let block = self.facts.block;
        if !is_pure(instruction.operation) {
            self.note_effect(routine, &instruction);
            return routine.blocks[block].instructions.push(instruction);
        }
        if let (Operation::Checked(operator), &[a, b]) = (instruction.operation, &instruction.operands[..])
            && Range::exact(operator, self.facts.range(a), self.facts.range(b)).is_some()
        {
            self.aliases.0.extend(instruction.targets.pop().map(|fits| (fits, Constant(1))));
            instruction.operation = Operation::Binary(operator);
        }
        self.rewrite(&mut instruction);
        let Instruction { targets, operation, operands: from } = &instruction;
        let key: Expression = match operation {
            Operation::Length => (*operation, from.iter().map(|array| self.lengths.resolve(*array)).collect()),
            _ => (*operation, from.clone()),
        };
        let folded = self.fold(*operation, from).map(|it| [it][..].into());
        if let Some(known) = folded.or_else(|| self.computed.get(self.facts.flow, block, &key).cloned()) {
            return self.aliases.0.extend(targets.iter().copied().zip(known));
        }
        self.facts.narrow(targets[0].into(), self.range(*operation, from));
        self.computed.insert(block, key, operands(targets));
        if targets.len() == 1 {
            self.definitions.insert(targets[0], (*operation, from.clone()));
        }
        routine.blocks[block].instructions.push(instruction);
    }

    /// What was just stored need not be loaded.
    fn note_effect(&mut self, routine: &Routine, Instruction { targets, operation, operands }: &Instruction) {
        let block = self.facts.block;
        let mut know = |operation, from: &[Operand], word: Operand| {
            self.computed.insert(block, (operation, from.into()), [word][..].into());
        };
        match *operation {
            Operation::Construct(header) if !operands.contains(&Operand::Absent) => {
                know(Operation::Header, &[targets[0].into()], Constant(header.0.into()));
                (1..)
                    .zip(operands)
                    .for_each(|(word, it)| know(Operation::Field(header, word), &[targets[0].into()], *it));
                self.cells.insert(block, targets[0], true);
            }
            Operation::Replace(header) => {
                let stride = self.layouts.shape(header).stride;
                for (word, item) in (0..).zip(&operands[2..]).filter(|it| routine.kind(*it.1).cell_type().is_none()) {
                    know(Operation::Element(Element { stride, word }), &[targets[0].into(), operands[1]], *item);
                }
            }
            _ => {}
        }
    }

    fn range(&self, operation: Operation, from: &[Operand]) -> Range {
        let range = |position: usize| self.facts.range(from[position]);
        match operation {
            Operation::Binary(operator) => Range::of(operator, range(0), range(1)),
            Operation::Below | Operation::FloatCompare(_) => Range::BIT,
            Operation::Length | Operation::Find | Operation::Mismatch => Range::SIZE,
            Operation::Item(_) | Operation::Element(Element { stride: 1, .. }) => Range(0, 255),
            Operation::Select => range(1).hull(range(2)),
            _ => Range::ANY,
        }
    }

    /// Puts an operation in the form that is cheapest, and that its equals also have.
    fn rewrite(&self, Instruction { operation, operands, .. }: &mut Instruction) {
        use Operator::*;
        let (Operation::Binary(mut operator), &[mut a, mut b]) = (*operation, &operands[..]) else { return };
        if let (Some(mirrored), Constant(_)) = (mirrored(operator), a) {
            (operator, a, b) = (mirrored, b, a);
        }
        let is_natural = self.facts.range(a).0 >= 0;
        (operator, a, b) = match (operator, b) {
            (Subtract, Constant(c)) => (Add, a, Constant(c.wrapping_neg())),
            (Divide, Constant(c @ 2..)) if is_natural && c.count_ones() == 1 => {
                (ShiftRight, a, Constant(c.ilog2().into()))
            }
            (Remainder, Constant(c @ 1..)) if is_natural && c.count_ones() == 1 => (And, a, Constant(c - 1)),
            _ => (operator, a, b),
        };
        while let (Some((Operation::Binary(inner), &[x, y])), Constant(c)) = (self.definition(a), b) {
            (operator, a, b) = match (operator, inner, y) {
                (Add, Add, Constant(d)) => (Add, x, Constant(c.wrapping_add(d))),
                (Equal | NotEqual, Add, Constant(d)) => (operator, x, Constant(c.wrapping_sub(d))),
                (Equal | NotEqual, ShiftRight, Constant(bits))
                    if bits == i64::from(Header::ROLE_BITS)
                        && (0..1 << 32).contains(&c)
                        && matches!(self.definition(x), Some((Operation::Header, _))) =>
                {
                    // Every cell of a sized program has the role of data.
                    (operator, x, Constant(c << bits | i64::from(Header::DATA)))
                }
                (Equal | NotEqual, _, _) if let (Some(opposite), 0 | 1) = (negated(inner), c) => {
                    (if (operator == Equal) == (c == 1) { inner } else { opposite }, x, y)
                }
                _ => break,
            };
        }
        (*operation, operands[0], operands[1]) = (Operation::Binary(operator), a, b);
    }

    fn fold(&self, operation: Operation, from: &[Operand]) -> Option<Operand> {
        use Operator::*;
        let truth = |holds: bool| Constant(holds.into());
        match (operation, from) {
            (Operation::Binary(operator), &[Constant(a), Constant(b)]) => Some(Constant(evaluate(operator, a, b))),
            (Operation::Binary(Add | Or | Xor | ShiftLeft | ShiftRight), &[a, Constant(0)])
            | (Operation::Binary(Multiply | Divide), &[a, Constant(1)]) => Some(a),
            (Operation::Binary(Subtract), &[a, b]) => match self.definition(a)? {
                (Operation::Binary(Add), &[x, y] | &[y, x]) if x == b => Some(y),
                _ => None,
            },
            (Operation::Binary(operator), &[a, b]) if operator.is_comparison() => {
                self.facts.orders(a, b).decide(operator).map(truth)
            }
            (Operation::Below, &[a, b]) if self.facts.range(a).0 >= 0 => {
                let holds = self.facts.orders(a, b).decide(Less)?;
                (holds || self.facts.range(b).0 >= 0).then_some(truth(holds))
            }
            (Operation::Select, &[Constant(condition), yes, no]) => Some(if condition == 0 { no } else { yes }),
            (Operation::Untag, &[Constant(word)]) => Some(Constant(word >> 1)),
            _ => None,
        }
    }

    fn exit(&self, mut exit: Exit) -> Exit {
        if exit.transfer == Transfer::Branch(Test::True)
            && let Some((
                Operation::Binary(operator @ (Operator::Equal | Operator::NotEqual)),
                &[bit, Constant(c @ 0..=1)],
            )) = self.definition(exit.operands[0])
            && matches!(self.definition(bit), Some((Operation::Below | Operation::FloatCompare(_), _)))
        {
            exit.operands[0] = bit;
            exit.targets.rotate_left(usize::from((operator == Operator::Equal) != (c == 1)));
        }
        let is_cell = || self.is_cell(exit.operands[0]);
        decided(&exit, exit.operands.first().copied(), is_cell).map_or(exit.clone(), |target| jump(target, &[]))
    }
}

/// The target that a branch takes, if that is known.
pub fn decided(exit: &Exit, operand: Option<Operand>, is_cell: impl FnOnce() -> Option<bool>) -> Option<usize> {
    let position = match (&exit.transfer, operand?) {
        (Transfer::Branch(Test::True), Constant(holds)) => usize::from(holds == 0),
        (Transfer::Branch(Test::Cell), _) => usize::from(!is_cell()?),
        (Transfer::Switch(keys), Constant(key)) => {
            keys.iter().position(|it| i64::from(*it) == key).unwrap_or(keys.len())
        }
        _ => return None,
    };
    Some(exit.targets[position])
}
