//! Walks a shared structure without counting.
//!
//! A parameter is *inspected* if its function only looks at it, and passes parts of it to its own next turn. Where a
//! caller will still need the argument afterwards, it lends it to a copy of the function in which the parameter, and
//! all that is loaded from it, is a raw word. Such a word gets a count only at the moment that something keeps it.
//! Constants and the items of an input are always held in this way.

use std::collections::BTreeSet;
use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};
use strc_kernel::Operator;

use super::{
    Block, Callee, Class, Function, FunctionId, Instruction, Operand, Operation, Transfer, Value, live_on_entry, values,
};
use crate::CompileError;

/// The most copies of one function that borrow.
const MOST_COPIES: usize = 2;

/// A function, and the positions of the parameters that it borrows.
type Version = (FunctionId, BTreeSet<usize>);

/// Adds the copies to `functions`.
pub fn lend_arguments(functions: &mut Vec<Function>) -> Result<(), CompileError> {
    let originals = take(functions);
    let versions: Vec<_> = (0..originals.len()).map(|id| (FunctionId(id), BTreeSet::new())).collect();
    let ids = versions.iter().map(|version| (version.clone(), version.0)).collect();
    let mut lender = Lender { inspected: inspected(&originals), copies: vec![0; versions.len()], versions, ids };
    while let Some((id, borrowed)) = lender.versions.get(functions.len()).cloned() {
        let mut function = originals[id.0].clone();
        lender.rewrite(id, &mut function, &borrowed)?;
        functions.push(function);
    }
    Ok(())
}

/// Each instruction of the block, and its exit as one more.
fn uses(block: &Block) -> impl Iterator<Item = (Operation, &[Operand])> {
    let instructions = block.instructions.iter().map(|it| (it.operation, &it.operands[..]));
    instructions.chain([(exit_as_operation(&block.exit.transfer), &block.exit.operands[..])])
}

/// An operation that treats its operands as the transfer does.
fn exit_as_operation(transfer: &Transfer) -> Operation {
    match transfer {
        Transfer::TailCall(callee) => Operation::Call(*callee),
        Transfer::Jump | Transfer::Return => Operation::Call(Callee::Code),
        Transfer::Branch(_) | Transfer::Switch(_) | Transfer::Fail(..) => Operation::Header,
    }
}

fn inspected(functions: &[Function]) -> FxHashSet<(FunctionId, usize)> {
    let (mut inspected, mut kept) = (FxHashSet::default(), Vec::new());
    // By parameter, those that are passed to it whole.
    let mut passers = FxHashMap::<_, Vec<_>>::default();
    for (id, function) in (0..).map(FunctionId).zip(functions) {
        let parameters = &function.blocks[0].parameters;
        let counted = (0..parameters.len()).filter(|position| function.class(parameters[*position]) == Class::Counted);
        // The parameter that each value is a part of.
        let mut roots: FxHashMap<_, _> = counted.map(|position| (parameters[position], position)).collect();
        inspected.extend(roots.values().map(|position| (id, *position)));
        for block in &function.blocks {
            for unpack in block.instructions.iter().filter(|it| matches!(it.operation, Operation::Unpack(_))) {
                let root = values(&unpack.operands).find_map(|cell| roots.get(&cell).copied());
                roots.extend(unpack.targets.iter().filter_map(|field| Some((*field, root?))));
            }
            for (operation, operands) in uses(block) {
                for (position, operand) in operands.iter().enumerate() {
                    let root = operand.value().and_then(|value| roots.get(&value).copied());
                    if operation == Operation::Call(Callee::Direct(id)) && root != Some(position) {
                        kept.push((id, position));
                    }
                    let Some(whole) = root.filter(|root| *operand == parameters[*root].into()) else { continue };
                    match operation {
                        Operation::Call(Callee::Direct(callee)) => {
                            passers.entry((callee, position)).or_default().push((id, whole))
                        }
                        _ if operation.consumes(position) => kept.push((id, whole)),
                        _ => {}
                    }
                }
            }
        }
    }
    while let Some(parameter) = kept.pop() {
        inspected.remove(&parameter);
        kept.extend(passers.remove(&parameter).unwrap_or_default());
    }
    inspected
}

struct Lender {
    inspected: FxHashSet<(FunctionId, usize)>,
    versions: Vec<Version>,
    ids: FxHashMap<Version, FunctionId>,
    copies: Vec<usize>,
}

impl Lender {
    fn version(&mut self, wanted: Version) -> Option<FunctionId> {
        if !self.ids.contains_key(&wanted) && self.copies[wanted.0.0] < MOST_COPIES {
            self.copies[wanted.0.0] += 1;
            self.ids.insert(wanted.clone(), FunctionId(self.versions.len()));
            self.versions.push(wanted.clone());
        }
        self.ids.get(&wanted).copied()
    }

    fn rewrite(
        &mut self,
        id: FunctionId,
        function: &mut Function,
        positions: &BTreeSet<usize>,
    ) -> Result<(), CompileError> {
        let live = live_on_entry(function, |class| class == Class::Counted)?;
        let mut borrowed: FxHashSet<_> =
            positions.iter().map(|position| function.blocks[0].parameters[*position]).collect();
        for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
            match (instruction.operation, &instruction.operands[..]) {
                (Operation::Share, &[word]) => *instruction = copy(instruction.targets[0], word),
                (Operation::Unpack(_), [Operand::Value(cell)]) if borrowed.contains(cell) => {}
                _ => continue,
            }
            borrowed.extend(instruction.targets.iter().filter(|it| function.classes[it.0 as usize] == Class::Counted));
        }
        borrowed.iter().for_each(|value| function.classes[value.0 as usize] = Class::Raw);

        for index in 0..function.blocks.len() {
            let mut block = take(&mut function.blocks[index]);
            let mut needed = live.on_exit(&block);
            let mut reversed = Vec::new();
            let mut exit = Instruction::new(&[], exit_as_operation(&block.exit.transfer), &block.exit.operands);
            reversed.extend(self.hand_over(&mut exit, function, &borrowed, |_| false));
            needed.extend(values(&block.exit.operands));
            block.exit.operands = exit.operands;
            if let (Transfer::TailCall(callee), Operation::Call(chosen)) = (&mut block.exit.transfer, exit.operation) {
                *callee = chosen;
            }
            while let Some(mut instruction) = block.instructions.pop() {
                // A call of the function itself may yet become a jump, after which nothing is needed.
                let returns = instruction.operation != Operation::Call(Callee::Direct(id));
                let mentioned: Vec<_> = values(&instruction.operands).collect();
                let before =
                    self.hand_over(&mut instruction, function, &borrowed, |it| returns && needed.contains(&it));
                needed.extend(mentioned);
                reversed.extend([instruction].into_iter().chain(before));
            }
            block.instructions.extend(reversed.into_iter().rev());
            function.blocks[index] = block;
        }
        Ok(())
    }

    /// Lends the operands that can be lent, and counts the borrowed ones that cannot. Returns the code to do so.
    fn hand_over(
        &mut self,
        Instruction { operation, operands, .. }: &mut Instruction,
        function: &mut Function,
        borrowed: &FxHashSet<Value>,
        outlives: impl Fn(Value) -> bool,
    ) -> Vec<Instruction> {
        let mut lent = BTreeSet::new();
        if let Operation::Call(Callee::Direct(callee)) = operation {
            let is_safe =
                |value| borrowed.contains(&value) || function.class(value) == Class::Counted && outlives(value);
            let can_lend =
                |it: &usize| self.inspected.contains(&(*callee, *it)) && operands[*it].value().is_some_and(is_safe);
            let wanted: BTreeSet<_> = (0..operands.len()).filter(can_lend).collect();
            if let Some(version) = self.version((*callee, wanted.clone())) {
                (*callee, lent) = (version, wanted);
            }
        }
        let mut before = Vec::new();
        for (position, operand) in operands.iter_mut().enumerate().filter(|(it, _)| operation.consumes(*it)) {
            before.push(
                match (operand.value().is_some_and(|value| borrowed.contains(&value)), lent.contains(&position)) {
                    (false, true) => copy(function.fresh(Class::Raw), *operand),
                    (true, false) => Instruction::new(&[function.fresh(Class::Counted)], Operation::Share, &[*operand]),
                    _ => continue,
                },
            );
            *operand = before[before.len() - 1].targets[0].into();
        }
        before
    }
}

fn copy(target: Value, word: Operand) -> Instruction {
    Instruction::new(&[target], Operation::Binary(Operator::Add), &[word, Operand::Constant(0)])
}
