//! Pays at once for all the choices that a block makes without a branch.
//!
//! A condition is 0 or 1, so the choices that cost the same are paid for by counting those that hold.

use std::collections::BTreeMap;
use std::mem::take;

use rustc_hash::FxHashMap;
use strc_kernel::Operator::{self, Add, Multiply};

use super::Operand::Constant;
use super::graph::tidy;
use super::{Function, Instruction, Operand, Operation};

/// By price, the numbers of times that it is owed.
type Debts = BTreeMap<i64, Vec<Operand>>;

pub fn merge_charges(function: &mut Function) {
    for index in 0..function.blocks.len() {
        let (mut written, mut debts, mut choices) = (Vec::new(), Debts::new(), FxHashMap::default());
        for instruction in take(&mut function.blocks[index].instructions) {
            match (instruction.operation, &instruction.operands[..]) {
                (Operation::Charge, &[steps]) => {
                    let (price, times) = choices.get(&steps).copied().unwrap_or((1, steps));
                    debts.entry(price).or_default().push(times);
                    continue;
                }
                (Operation::Select, &[condition, Constant(price), Constant(0)]) => {
                    choices.insert(Operand::from(instruction.targets[0]), (price, condition));
                }
                // The callee checks the fuel, and must see every step before it.
                (Operation::Call(_), _) => pay(take(&mut debts), function, &mut written),
                _ => {}
            }
            written.push(instruction);
        }
        pay(debts, function, &mut written);
        function.blocks[index].instructions = written;
    }
    tidy(function);
}

fn pay(debts: Debts, function: &mut Function, out: &mut Vec<Instruction>) {
    let mut binary =
        |operator: Operator, a, b| Operand::from(function.push_raw(out, Operation::Binary(operator), &[a, b]));
    let mut amounts = Vec::new();
    for (price, times) in debts {
        let times = times.into_iter().reduce(|a, b| binary(Add, a, b));
        amounts.extend(times.map(|times| if price == 1 { times } else { binary(Multiply, times, Constant(price)) }));
    }
    let total = amounts.into_iter().reduce(|a, b| binary(Add, a, b));
    out.extend(total.map(|total| Instruction::new(&[], Operation::Charge, &[total])));
}
