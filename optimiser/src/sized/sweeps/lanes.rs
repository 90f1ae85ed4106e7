//! Which lanes a vector can hold exactly, and computes sooner than the words one by one.

use crate::Operator::*;
use crate::low::{FloatOperator, Lane, Operation, Sweep};

/// The most operations of a turn.
const MOST_WORK: usize = 24;

/// Drops the lanes that nothing needs. Returns the given words that must be bytes, if the sweep can be made.
pub fn admit(sweep: &mut Sweep) -> Option<Vec<usize>> {
    prune(sweep);
    let operations = sweep.lanes.iter().filter_map(|lane| match lane {
        Lane::Apply(operation, operands) => Some((*operation, operands)),
        _ => None,
    });
    (operations.clone().count() <= MOST_WORK).then_some(())?;
    if sweep.stride != 1 {
        return operations.clone().all(|(operation, from)| suits_words(sweep, operation, from)).then(Vec::new);
    }
    // The low byte of a sum or of a bitwise result needs no more of its operands. A comparison and a total do.
    let mut exact = sweep.sums.clone();
    for (operation, operands) in operations {
        match operation {
            Operation::Binary(Add | Subtract | And | Or | Xor) | Operation::Select => {}
            Operation::Binary(operator) if operator.is_comparison() => exact.extend(operands),
            Operation::Below => exact.extend(operands),
            _ => return None,
        }
    }
    let (ranges, mut given) = (ranges(&sweep.lanes), Vec::new());
    for lane in exact {
        match sweep.lanes[lane] {
            Lane::Given(position) => given.push(position),
            _ => _ = ranges[lane].filter(|(least, most)| *least >= 0 && *most <= 255)?,
        }
    }
    Some(given)
}

/// Not every processor multiplies or orders vectors of words.
fn suits_words(sweep: &Sweep, operation: Operation, operands: &[usize]) -> bool {
    use FloatOperator as Float;
    match operation {
        Operation::Binary(ShiftLeft | ShiftRight) => matches!(sweep.lanes[operands[1]], Lane::Constant(_)),
        Operation::Binary(operator) => matches!(operator, Add | Subtract | And | Or | Xor | Equal | NotEqual),
        Operation::Float(operator) => operator.is_binary() || matches!(operator, Float::Negate | Float::SquareRoot),
        _ => matches!(operation, Operation::Select | Operation::FloatCompare(_)),
    }
}

/// The least and the greatest value of each lane, where the items are bytes.
fn ranges(lanes: &[Lane]) -> Vec<Option<(i64, i64)>> {
    let mut ranges = Vec::<Option<(i64, i64)>>::new();
    for lane in lanes {
        let of = |operation: Operation, operands: &[usize]| {
            let [a, b] = [2, 1].map(|back| ranges[operands[operands.len() - back]]);
            match operation {
                Operation::Select => Some((a?.0.min(b?.0), a?.1.max(b?.1))),
                Operation::Binary(Add) => Some((a?.0.checked_add(b?.0)?, a?.1.checked_add(b?.1)?)),
                Operation::Binary(Subtract) => Some((a?.0.checked_sub(b?.1)?, a?.1.checked_sub(b?.0)?)),
                Operation::Binary(And) => [a, b].into_iter().flatten().filter(|it| it.0 >= 0).map(|it| (0, it.1)).min(),
                Operation::Binary(Or | Xor) => {
                    (a?.0.min(b?.0) >= 0).then_some((0, i64::MAX >> (a?.1.max(b?.1).leading_zeros().max(1) - 1)))
                }
                _ => Some((0, 1)),
            }
        };
        ranges.push(match lane {
            Lane::Constant(constant) => Some((*constant, *constant)),
            Lane::Given(_) => None,
            Lane::Item(_) => Some((0, 255)),
            Lane::Apply(operation, operands) => of(*operation, operands),
        });
    }
    ranges
}

fn prune(Sweep { lanes, sums, write, stop, .. }: &mut Sweep) {
    let mut roots: Vec<_> = sums.iter_mut().chain(write.as_mut().map(|it| &mut it.1)).chain(stop).collect();
    let mut is_needed = vec![false; lanes.len()];
    roots.iter().for_each(|root| is_needed[**root] = true);
    for (index, lane) in lanes.iter().enumerate().rev() {
        if let (Lane::Apply(_, operands), true) = (lane, is_needed[index]) {
            operands.iter().for_each(|operand| is_needed[*operand] = true);
        }
    }
    let mut places = Vec::new();
    for (mut lane, is_needed) in std::mem::take(lanes).into_iter().zip(is_needed) {
        if let Lane::Apply(_, operands) = &mut lane {
            operands.iter_mut().for_each(|operand| *operand = places[*operand]);
        }
        places.push(lanes.len());
        lanes.extend(is_needed.then_some(lane));
    }
    roots.iter_mut().for_each(|root| **root = places[**root]);
}
