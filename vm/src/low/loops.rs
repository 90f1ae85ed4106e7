//! A function that calls itself last, or last but for building cells around the results, becomes a loop.
//!
//! Such cells are built before the call, each with a hole where a result belongs, and the loop carries the address of
//! the hole for the next turn to fill. A function with several results has a hole for each that needs one, so a walk
//! that rebuilds a tree and also returns a count is a loop too.

use std::mem::take;

use rustc_hash::FxHashSet;
use strc_kernel::Operator;
use strc_runtime::cell::Header;

use super::{
    Block, Callee, Class, Exit, Function, FunctionId, Instruction, LOOP_HEAD, Operand, Operation, Transfer, Value,
    operands, values,
};

/// A block that ends with a call of its own function.
struct Turn {
    /// Where the call is, unless it is the exit.
    call: Option<usize>,
    /// By result, the instruction and the operand in which the call's result ends up, unless it is returned as it is.
    holes: Vec<Option<(usize, usize)>>,
}

/// The place where the loop stores one of its results.
#[derive(Clone, Copy)]
struct Hole {
    /// A scratch cell that takes the result of the first turn.
    root: Value,
    address: Value,
}

pub fn make_loop(id: FunctionId, function: &mut Function) {
    let turns: Vec<_> = function.blocks.iter().map(|block| recognise(id, block, function.results)).collect();
    if turns.iter().all(Option::is_none) {
        return;
    }
    let mut entry = Block::default();
    let mut first = Vec::new();
    let holes: Vec<_> = (0..function.results)
        .map(|result| {
            turns.iter().flatten().any(|turn| turn.holes[result].is_some()).then(|| {
                let root = function.fresh(Class::Raw);
                let scratch = Instruction::new(&[root], Operation::Construct(Header::INTEGER), &[Operand::Absent]);
                entry.instructions.push(scratch);
                first.push(field_address(function, &mut entry, root, 1));
                Hole { root, address: function.fresh(Class::Raw) }
            })
        })
        .collect();

    let mut blocks = take(&mut function.blocks);
    for (block, turn) in blocks.iter_mut().zip(turns) {
        block.exit.targets.iter_mut().for_each(|target| *target += 1);
        match turn {
            Some(turn) => go_round(function, block, &turn, &holes),
            None if block.exit.targets.is_empty() && !first.is_empty() => leave(function, block, &holes),
            None => {}
        }
    }
    let arguments = enter(function, &mut entry, &mut blocks);
    blocks[0].parameters.extend(holes.iter().flatten().map(|hole| hole.address));
    entry.exit = Exit::new(Transfer::Jump, &[arguments, first].concat(), &[LOOP_HEAD]);
    blocks.insert(0, entry);
    function.blocks = blocks;
    function.has_loop = true;
}

fn recognise(id: FunctionId, block: &Block, results: usize) -> Option<Turn> {
    match block.exit.transfer {
        Transfer::TailCall(Callee::Direct(callee)) if callee == id => {
            return Some(Turn { call: None, holes: vec![None; results] });
        }
        Transfer::Return => {}
        _ => return None,
    }
    let call = block.instructions.iter().rposition(|it| it.operation == Operation::Call(Callee::Direct(id)))?;
    let mut uses = rustc_hash::FxHashMap::<Value, Vec<(usize, usize)>>::default();
    for (position, instruction) in block.instructions.iter().enumerate().skip(call + 1) {
        for (field, operand) in instruction.operands.iter().enumerate() {
            operand.value().into_iter().for_each(|value| uses.entry(value).or_default().push((position, field)));
        }
    }
    let returned: FxHashSet<_> = values(&block.exit.operands).collect();
    let follow = |(result, value): (usize, &Value)| {
        let (mut value, mut hole) = (*value, None);
        while let Some(uses) = uses.get(&value) {
            let &[(position, field)] = &uses[..] else { return None };
            let user = &block.instructions[position];
            let is_data = matches!(user.operation, Operation::Construct(header) if header.role() == Header::DATA);
            if !is_data || returned.contains(&value) {
                return None;
            }
            hole.get_or_insert((position, field));
            value = user.targets[0];
        }
        let places = block.exit.operands.iter().enumerate().filter(|(_, operand)| **operand == value.into());
        places.map(|(place, _)| place).eq([result]).then_some(hole)
    };
    let holes = block.instructions[call].targets.iter().enumerate().map(follow).collect::<Option<_>>()?;
    Some(Turn { call: Some(call), holes })
}

fn field_address(function: &mut Function, block: &mut Block, cell: Value, word: usize) -> Operand {
    let address = function.fresh(Class::Raw);
    let operands = [cell.into(), Operand::Constant(8 * word as i64)];
    block.instructions.push(Instruction::new(&[address], Operation::Binary(Operator::Add), &operands));
    address.into()
}

fn go_round(function: &mut Function, block: &mut Block, turn: &Turn, holes: &[Option<Hole>]) {
    let mut addresses: Vec<_> = holes.iter().map(|hole| hole.map(|hole| Operand::from(hole.address))).collect();
    let mut arguments = take(&mut block.exit.operands);
    if let Some(call) = turn.call {
        let results = take(&mut arguments);
        for (position, mut instruction) in take(&mut block.instructions).into_iter().enumerate() {
            if position == call {
                arguments = instruction.operands;
                continue;
            }
            let hole = turn.holes.iter().enumerate().find_map(|(result, hole)| {
                hole.filter(|(at, _)| *at == position).map(|(_, field)| (result, field, instruction.targets[0]))
            });
            hole.into_iter().for_each(|(_, field, _)| instruction.operands[field] = Operand::Absent);
            block.instructions.push(instruction);
            if let Some((result, field, cell)) = hole {
                addresses[result] = Some(field_address(function, block, cell, field + 1));
            }
        }
        for ((hole, result), _) in holes.iter().zip(results).zip(&turn.holes).filter(|(_, own)| own.is_some()) {
            block.instructions.extend(hole.map(|hole| fill(hole, result)));
        }
    }
    arguments.extend(addresses.into_iter().flatten());
    block.exit = Exit::new(Transfer::Jump, &arguments, &[LOOP_HEAD]);
}

fn fill(hole: Hole, value: Operand) -> Instruction {
    Instruction::new(&[], Operation::Store(0), &[hole.address.into(), value])
}

/// Fills the last holes, and returns what went into the first.
fn leave(function: &mut Function, block: &mut Block, holes: &[Option<Hole>]) {
    if let Transfer::TailCall(callee) = block.exit.transfer {
        // The results only pass through, so nothing counts them.
        let results: Vec<_> = holes.iter().map(|_| function.fresh(Class::Raw)).collect();
        block.instructions.push(Instruction::new(&results, Operation::Call(callee), &block.exit.operands));
        block.exit = Exit::new(Transfer::Return, &operands(&results), &[]);
    }
    for (hole, result) in holes.iter().zip(&mut block.exit.operands) {
        let Some(hole) = *hole else { continue };
        let whole = function.fresh(Class::Raw);
        block.instructions.extend([
            fill(hole, *result),
            Instruction::new(&[whole], Operation::Load(1), &[hole.root.into()]),
            Instruction::new(&[], Operation::Free(2), &[hole.root.into()]),
        ]);
        *result = whole.into();
    }
}

/// Gives `entry` the function's parameters and whatever no turn changes. Returns the arguments of the first turn.
fn enter(function: &mut Function, entry: &mut Block, blocks: &mut [Block]) -> Vec<Operand> {
    let parameters = take(&mut blocks[0].parameters);
    let mut turns: Vec<_> =
        blocks.iter_mut().map(|it| &mut it.exit).filter(|exit| exit.targets == [LOOP_HEAD]).collect();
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
