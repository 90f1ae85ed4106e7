//! A function that calls itself last becomes a loop, and so does one that only builds cells around the results, or
//! adds to them.
//!
//! Such cells are built before the call, each with a hole where a result belongs, and the loop carries the address of
//! the hole for the next turn to fill. A sum is carried as a running total. Each result is treated apart, so a walk
//! that rebuilds a tree and also returns a count is a loop too.

use std::mem::take;

use rustc_hash::FxHashMap;
use strc_kernel::Operator::{self, Add, And, Multiply, Or, Xor};
use strc_runtime::cell::Header;

use super::{
    Block, Callee, Class, Exit, Function, FunctionId, Instruction, LOOP_HEAD, Operand, Operation, Transfer, Value,
    operands,
};

/// The most instructions of a function's ending that are copied to the paths that share it.
const SHORT_ENDING: usize = 12;

/// What is done to a result of the call before it is returned.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wrapping {
    Cells,
    /// The operator is associative and commutative.
    Arithmetic(Operator),
}

/// Where a result of the call is first used.
#[derive(Clone, Copy)]
struct Use {
    wrapping: Wrapping,
    instruction: usize,
    operand: usize,
}

/// A block that ends with a call of its own function.
struct Turn {
    /// Where the call is, unless it is the exit.
    call: Option<usize>,
    /// By result. One that is returned as it is has none.
    uses: Vec<Option<Use>>,
}

/// How the loop carries the work that is left to do on one of its results.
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

pub fn make_loop(id: FunctionId, function: &mut Function) {
    if function
        .blocks
        .iter()
        .flat_map(|block| &block.instructions)
        .any(|it| it.operation == Operation::Call(Callee::Direct(id)))
    {
        copy_endings(function);
    }
    let mut wrappings = vec![None; function.results];
    let turns: Vec<_> = function.blocks.iter().map(|block| recognise(id, block, &mut wrappings)).collect();
    if turns.iter().all(Option::is_none) {
        return;
    }
    let mut entry = Block::default();
    let (carried, first): (Vec<_>, Vec<_>) =
        wrappings.iter().map(|it| it.map(|it| start(function, &mut entry, it)).unzip()).unzip();
    let mut blocks = take(&mut function.blocks);
    for (block, turn) in blocks.iter_mut().zip(turns) {
        block.exit.targets.iter_mut().for_each(|target| *target += 1);
        match turn {
            Some(turn) => go_round(function, block, &turn, &carried),
            None if block.exit.targets.is_empty() && carried.iter().any(Option::is_some) => {
                leave(function, block, &carried)
            }
            None => {}
        }
    }
    let mut arguments = enter(function, &mut entry, &mut blocks);
    arguments.extend(first.into_iter().flatten());
    blocks[0].parameters.extend(carried.iter().flatten().map(|it| it.parameter()));
    entry.exit = Exit::new(Transfer::Jump, &arguments, &[LOOP_HEAD]);
    blocks.insert(0, entry);
    function.blocks = blocks;
    function.has_loop = true;
}

impl Carried {
    fn parameter(self) -> Value {
        let (Self::Hole { address: parameter, .. } | Self::Total { total: parameter, .. }) = self;
        parameter
    }
}

/// Gives each path its own copy of a short ending, so that a call in one arm of a match is seen to come last.
fn copy_endings(function: &mut Function) {
    for index in (0..function.blocks.len()).rev() {
        let exit = function.blocks[index].exit.clone();
        let is_short = |ending: &&Block| ending.exit.targets.is_empty() && ending.instructions.len() <= SHORT_ENDING;
        let ending = exit.targets.first().filter(|_| exit.transfer == Transfer::Jump).map(|it| &function.blocks[*it]);
        let Some(mut ending) = ending.filter(is_short).cloned() else { continue };
        let mut renamed: FxHashMap<_, _> = ending.parameters.iter().copied().zip(exit.operands).collect();
        for target in ending.instructions.iter_mut().flat_map(|instruction| &mut instruction.targets) {
            let copy = function.fresh(function.class(*target));
            renamed.insert(std::mem::replace(target, copy), copy.into());
        }
        for operand in ending.instructions.iter_mut().flat_map(|it| &mut it.operands).chain(&mut ending.exit.operands) {
            *operand = operand.value().and_then(|value| renamed.get(&value).copied()).unwrap_or(*operand);
        }
        let block = &mut function.blocks[index];
        block.ticks += ending.ticks;
        block.instructions.append(&mut ending.instructions);
        block.exit = ending.exit;
    }
    super::graph::tidy(function);
}

/// `wrappings` has what the turns so far do to each result. A turn that does otherwise stays a call.
fn recognise(id: FunctionId, block: &Block, wrappings: &mut [Option<Wrapping>]) -> Option<Turn> {
    match block.exit.transfer {
        Transfer::TailCall(Callee::Direct(callee)) if callee == id => {
            return Some(Turn { call: None, uses: vec![None; wrappings.len()] });
        }
        Transfer::Return => {}
        _ => return None,
    }
    let call = block.instructions.iter().rposition(|it| it.operation == Operation::Call(Callee::Direct(id)))?;
    let mut places = FxHashMap::<Operand, Vec<(usize, usize)>>::default();
    let rest = block.instructions.iter().map(|instruction| &instruction.operands).chain([&block.exit.operands]);
    for (instruction, operands) in rest.enumerate().skip(call + 1) {
        operands
            .iter()
            .enumerate()
            .for_each(|(operand, it)| places.entry(*it).or_default().push((instruction, operand)));
    }
    let follow = |(result, value): (usize, &Value)| {
        let (mut value, mut first, mut common) = (*value, None, wrappings[result]);
        loop {
            let &[(instruction, operand)] = &places.get(&value.into())?[..] else { return None };
            let Some(user) = block.instructions.get(instruction) else { return (operand == result).then_some(first) };
            let wrapping = match user.operation {
                Operation::Construct(header) if header.role() == Header::DATA => Wrapping::Cells,
                Operation::Binary(operator @ (Add | Multiply | And | Or | Xor)) => Wrapping::Arithmetic(operator),
                _ => return None,
            };
            (*common.get_or_insert(wrapping) == wrapping).then_some(())?;
            first.get_or_insert(Use { wrapping, instruction, operand });
            value = user.targets[0];
        }
    };
    let uses: Vec<_> = block.instructions[call].targets.iter().enumerate().map(follow).collect::<Option<_>>()?;
    wrappings.iter_mut().zip(&uses).for_each(|(common, own)| *common = common.or(own.map(|own| own.wrapping)));
    Some(Turn { call: Some(call), uses })
}

fn field_address(function: &mut Function, block: &mut Block, cell: Value, field: usize) -> Operand {
    function
        .push_raw(
            &mut block.instructions,
            Operation::Binary(Add),
            &[cell.into(), Operand::Constant(8 * (field as i64 + 1))],
        )
        .into()
}

fn fill(address: Value, value: Operand) -> Instruction {
    Instruction::new(&[], Operation::Store(0), &[address.into(), value])
}

/// What is carried, and its value for the first turn.
fn start(function: &mut Function, entry: &mut Block, wrapping: Wrapping) -> (Carried, Operand) {
    let parameter = function.fresh(Class::Raw);
    let Wrapping::Arithmetic(operator) = wrapping else {
        let root = function.push_raw(&mut entry.instructions, Operation::Scratch, &[]);
        return (Carried::Hole { root, address: parameter }, field_address(function, entry, root, 0));
    };
    let neutral = i64::from(operator == Multiply) - i64::from(operator == And);
    (Carried::Total { operator, total: parameter }, Operand::Constant(neutral))
}

fn go_round(function: &mut Function, block: &mut Block, turn: &Turn, carried: &[Option<Carried>]) {
    let mut next: Vec<_> = carried.iter().map(|it| it.map(|it| Operand::from(it.parameter()))).collect();
    let mut arguments = take(&mut block.exit.operands);
    if let Some(call) = turn.call {
        let (results, mut fills) = (take(&mut arguments), Vec::new());
        for (position, instruction) in take(&mut block.instructions).into_iter().enumerate() {
            if position == call {
                arguments = instruction.operands;
                continue;
            }
            let (last, cell) = (block.instructions.len(), instruction.targets.first().copied());
            block.instructions.push(instruction);
            let Some(result) = turn.uses.iter().position(|it| it.is_some_and(|it| it.instruction == position)) else {
                continue;
            };
            let (Some(own), Some(carried), Some(cell)) = (turn.uses[result], carried[result], cell) else { continue };
            (block.instructions[last].operands[own.operand], next[result]) = match carried {
                Carried::Total { total, .. } => (total.into(), Some(results[result])),
                Carried::Hole { address, .. } => {
                    fills.push(fill(address, results[result]));
                    (Operand::Absent, Some(field_address(function, block, cell, own.operand)))
                }
            };
        }
        block.instructions.append(&mut fills);
    }
    arguments.extend(next.into_iter().flatten());
    block.exit = Exit::new(Transfer::Jump, &arguments, &[LOOP_HEAD]);
}

/// Does the work that was left on each result.
fn leave(function: &mut Function, block: &mut Block, carried: &[Option<Carried>]) {
    if let Transfer::TailCall(callee) = block.exit.transfer {
        // The results only pass through, so nothing counts them.
        let results: Vec<_> = carried.iter().map(|_| function.fresh(Class::Raw)).collect();
        block.instructions.push(Instruction::new(&results, Operation::Call(callee), &block.exit.operands));
        block.exit = Exit::new(Transfer::Return, &operands(&results), &[]);
    }
    for (position, carried) in carried.iter().enumerate() {
        let result = block.exit.operands[position];
        block.exit.operands[position] = match *carried {
            None => result,
            Some(Carried::Total { operator, total }) => {
                function.push_raw(&mut block.instructions, Operation::Binary(operator), &[total.into(), result]).into()
            }
            Some(Carried::Hole { root, address }) => {
                block.instructions.push(fill(address, result));
                let whole = function.push_raw(&mut block.instructions, Operation::Load(1), &[root.into()]);
                block.instructions.push(Instruction::new(&[], Operation::EndScratch, &[root.into()]));
                whole.into()
            }
        };
    }
}

/// Gives `entry` the function's parameters and whatever no turn changes. Returns the arguments of the first turn.
fn enter(function: &mut Function, entry: &mut Block, blocks: &mut [Block]) -> Vec<Operand> {
    let parameters = take(&mut blocks[0].parameters);
    let mut turns: Vec<_> =
        blocks.iter_mut().map(|it| &mut it.exit).filter(|exit| exit.targets[..] == [LOOP_HEAD]).collect();
    let changes =
        |(position, parameter): (usize, &Value)| turns.iter().any(|it| it.operands[position] != (*parameter).into());
    let changing: Vec<_> = parameters.iter().enumerate().map(changes).collect();
    for turn in &mut turns {
        let mut changing = changing.iter();
        turn.operands.retain(|_| changing.next().is_none_or(|changes| *changes));
    }
    let mut arguments = Vec::new();
    for (parameter, changes) in parameters.into_iter().zip(changing) {
        let outer = if changes { function.fresh(function.class(parameter)) } else { parameter };
        entry.parameters.push(outer);
        if changes {
            arguments.push(outer.into());
            blocks[0].parameters.push(parameter);
        }
    }
    for block in blocks {
        entry
            .instructions
            .extend(block.instructions.extract_if(.., |it| matches!(it.operation, Operation::Register(_))));
    }
    arguments
}
