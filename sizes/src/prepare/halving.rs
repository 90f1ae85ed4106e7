//! Writes out a second turn of a loop whose number halves only in two, so that its bound is a logarithm.

use strc_kernel::sized::Primitive::{Add, And, Divide, Multiply, Remainder, ShiftRight, Subtract};
use strc_kernel::sized::*;

use super::compact::children;
use super::inline::holds;
use super::peel::{copy, is_small, redirect};

/// Returns whether it changed anything. The new turns are still to be inlined.
pub fn unroll_halvings(core: &mut Core) -> bool {
    let count = core.functions.len();
    for id in (0..count as u32).map(FunctionId) {
        let function = core.function(id);
        let divides = |it: &Statement| matches!(it.operation, Operation::Primitive(Divide | Remainder | ShiftRight));
        let calls = || function.statements().filter(|it| it.operation == Operation::Call(id));
        if !is_small(function) || !function.statements().any(divides) {
            continue;
        }
        let passed = || calls().flat_map(|call| call.operands.iter().copied().zip(function.parameters.iter().copied()));
        if passed().any(|(next, own)| is_euclidean(function, next, own) || loses_a_share(function, next, own)) {
            let turn = copy(core, id);
            redirect(&mut core.functions[id.index()], id, turn);
        } else {
            unroll_odd_turns(core, id);
        }
    }
    core.functions.len() > count
}

/// The operator that gives an operand, and its own two.
fn definition(function: &Function, operand: Operand) -> Option<(Primitive, Operand, Operand)> {
    match function.statements().find(|it| operand == it.target.into())? {
        Statement { operation: Operation::Primitive(primitive), operands, .. } if operands.len() == 2 => {
            Some((*primitive, operands[0], operands[1]))
        }
        _ => None,
    }
}

/// The divisor is replaced by the remainder, and so is not a fixed modulus.
fn is_euclidean(function: &Function, next: Operand, own: Variable) -> bool {
    matches!(definition(function, next), Some((Remainder, _, divisor)) if divisor == own.into())
}

/// As `n - n / 3` and `2 * n / 3` do, and the ends of a ternary search.
fn loses_a_share(function: &Function, next: Operand, own: Variable) -> bool {
    let is_made_of_own = |operand: Operand| {
        let is_near = |(_, a, b)| [a, b].contains(&own.into());
        operand == own.into() || definition(function, operand).is_some_and(is_near)
    };
    let dividend = |operand| match definition(function, operand)? {
        (Divide, dividend, Operand::Integer(3..)) => Some(dividend).filter(|it| is_made_of_own(*it)),
        _ => None,
    };
    match definition(function, next) {
        Some((Add | Subtract, a, b)) => dividend(a).or(dividend(b)).is_some(),
        _ => matches!(dividend(next).and_then(|it| definition(function, it)), Some((Multiply, ..))),
    }
}

/// An odd number less one is even, which no polyhedron can say. So such a call gets a turn that knows it.
fn unroll_odd_turns(core: &mut Core, id: FunctionId) {
    let function = &core.function(id).clone();
    let mut pending: Vec<_> = function.blocks.iter().filter_map(|block| odd_arm(function, block)).collect();
    while let Some((odd, block)) = pending.pop() {
        pending.extend(children(&mut function.block(block).clone()).into_iter().map(|child| (odd, *child)));
        let is_even = |it: &Operand| definition(function, *it) == Some((Subtract, odd, Operand::Integer(1)));
        for (index, call) in function.block(block).statements.iter().enumerate() {
            let Some(even) = call.operands.iter().position(is_even).filter(|_| call.operation == Operation::Call(id))
            else {
                continue;
            };
            let turn = copy(core, id);
            for statement in core.functions[turn.index()].blocks.iter_mut().flat_map(|block| &mut block.statements) {
                if parity_of(function, statement.target.into()) == Some(function.parameters[even].into()) {
                    (statement.operation, statement.operands) =
                        (Operation::Primitive(Add), vec![Operand::Integer(0); 2]);
                }
            }
            core.functions[id.index()].blocks[block.index()].statements[index].operation = Operation::Call(turn);
        }
    }
}

/// The number that is even just when this operand is 0.
fn parity_of(function: &Function, operand: Operand) -> Option<Operand> {
    match definition(function, operand)? {
        (Remainder, number, Operand::Integer(2)) | (And, number, Operand::Integer(1)) => Some(number),
        _ => None,
    }
}

/// A number, and the arm of this block's exit that is taken only if it is odd. The test may have been made a `Bool`.
fn odd_arm(function: &Function, block: &Block) -> Option<(Operand, BlockId)> {
    match &block.exit {
        Exit::If { comparison, left, right: Operand::Integer(constant), yes, no } => {
            Some((parity_of(function, *left)?, if holds(*comparison, 0, *constant) { *no } else { *yes }))
        }
        Exit::Match { subject, arms, otherwise } => {
            let statement = function.statements().find(|it| it.target == *subject)?;
            let Operation::Block(test) = statement.operation else { return None };
            let test = function.block(test);
            let Exit::If { yes, no, .. } = test.exit else { return None };
            let (number, odd) = odd_arm(function, test)?;
            let [if_odd, if_even] = [odd, if odd == yes { no } else { yes }].map(|it| constructor(function.block(it)));
            let if_odd = if_odd.filter(|own| if_even.is_some_and(|other| other != *own))?;
            let arm = arms.iter().find(|arm| arm.constructor == if_odd).map(|arm| arm.body);
            Some((number, arm.or(otherwise.filter(|_| arms.iter().any(|arm| Some(arm.constructor) == if_even)))?))
        }
        _ => None,
    }
}

/// That which a block builds and returns, if it does no more.
fn constructor(block: &Block) -> Option<u32> {
    match block.statements[..] {
        [Statement { target, operation: Operation::Construct(it), .. }]
            if block.exit == Exit::Return(target.into()) =>
        {
            Some(it)
        }
        _ => None,
    }
}
