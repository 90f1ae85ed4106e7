//! Replaces a branch between two short stretches of arithmetic by both of them and a choice of their results.
//!
//! A branch on the input is mispredicted often, which costs more than a dozen operators. The steps are chosen in the
//! same way as the results, so the arm that is not taken is never charged.

use std::mem::take;

use strc_kernel::Operator;

use super::graph::{Aliases, absorb, entries, tidy};
use super::peephole::Definitions;
use super::{Block, Class, Function, Instruction, Operand, Operation, Test, Transfer, Value};

/// The most instructions of both arms, and results that differ, together.
const MOST_WORK: usize = 14;

pub fn replace_branches(function: &mut Function) {
    let (mut entries, mut aliases) = (entries(function), Aliases::default());
    let mut definitions = Definitions::new(function);
    for index in (0..function.blocks.len()).rev() {
        let exit = &function.blocks[index].exit;
        let (Transfer::Branch(Test::True), &[yes, no]) = (&exit.transfer, &exit.targets[..]) else { continue };
        for arm in [yes, no] {
            absorb(function, arm, MOST_WORK, &entries, &mut aliases);
            function.blocks[arm].exit.operands.iter_mut().for_each(|operand| *operand = aliases.resolve(*operand));
        }
        if is_worthwhile(function, &function.blocks[yes], &function.blocks[no]) {
            let [mut block, yes, no] = [index, yes, no].map(|block| take(&mut function.blocks[block]));
            no.exit.targets.iter().for_each(|join| entries[*join] -= 1);
            let condition = block.exit.operands[0];
            Merger { function, definitions: &mut definitions, block: &mut block, condition }.merge(yes, no);
            function.blocks[index] = block;
        }
    }
    (0..function.blocks.len()).for_each(|block| absorb(function, block, usize::MAX, &entries, &mut aliases));
    aliases.apply(&mut function.blocks);
    tidy(function);
}

fn is_worthwhile(function: &Function, yes: &Block, no: &Block) -> bool {
    let is_harmless = |instruction: &Instruction| match instruction.operation {
        Operation::Binary(Operator::Divide | Operator::Remainder) => {
            matches!(instruction.operands[1], Operand::Constant(_))
        }
        Operation::Binary(_) => true,
        operation => matches!(operation, Operation::Select | Operation::Charge | Operation::Tag),
    };
    let mut differing = yes.exit.operands.iter().zip(&no.exit.operands).filter(|(a, b)| a != b);
    matches!(yes.exit.transfer, Transfer::Jump | Transfer::Return)
        && (&yes.exit.transfer, &yes.exit.targets) == (&no.exit.transfer, &no.exit.targets)
        && yes.instructions.len() + no.instructions.len() + differing.clone().count() <= MOST_WORK
        && yes.instructions.iter().chain(&no.instructions).all(is_harmless)
        && differing.all(|(a, b)| function.class(*a) == Class::Raw && function.class(*b) == Class::Raw)
}

struct Merger<'a> {
    function: &'a mut Function,
    definitions: &'a mut Definitions,
    block: &'a mut Block,
    condition: Operand,
}

impl Merger<'_> {
    fn merge(&mut self, mut yes: Block, mut no: Block) {
        let common = yes.ticks.min(no.ticks);
        self.block.ticks += common;
        let [if_yes, if_no] = [&mut yes, &mut no].map(|arm| {
            let mut steps = Operand::Constant(0);
            for instruction in take(&mut arm.instructions) {
                match instruction.operation {
                    Operation::Charge => steps = self.binary(Operator::Add, instruction.operands[0], steps),
                    _ => self.block.instructions.push(instruction),
                }
            }
            steps
        });
        // The arms' own ticks are kept apart, since they depend on the condition alone.
        for [yes, no] in [[yes.ticks, no.ticks].map(|ticks| Operand::Constant(ticks - common)), [if_yes, if_no]] {
            let steps = self.select(yes, no);
            if steps != Operand::Constant(0) {
                self.block.instructions.push(Instruction::new(&[], Operation::Charge, &[steps]));
            }
        }
        yes.exit.operands.iter_mut().zip(no.exit.operands).for_each(|(a, b)| *a = self.select(*a, b));
        self.block.exit = yes.exit;
    }

    fn emit(&mut self, operation: Operation, operands: &[Operand]) -> Value {
        self.function.push_raw(&mut self.block.instructions, operation, operands)
    }

    fn binary(&mut self, operator: Operator, a: Operand, b: Operand) -> Operand {
        if (operator, b) == (Operator::Add, Operand::Constant(0)) {
            return a;
        }
        let target = self.emit(Operation::Binary(operator), &[a, b]);
        self.definitions.0.insert(target, (operator, a, b));
        target.into()
    }

    fn select(&mut self, yes: Operand, no: Operand) -> Operand {
        use Operand::Constant;
        match (yes, no) {
            _ if yes == no => yes,
            (Constant(a), Constant(b)) if a.wrapping_sub(b) == 1 => self.binary(Operator::Add, self.condition, no),
            (Constant(a), Constant(b)) if b.wrapping_sub(a) == 1 => self.binary(Operator::Subtract, no, self.condition),
            _ if self.definitions.of(yes) == Some((Operator::Add, no, Constant(1))) => {
                self.binary(Operator::Add, no, self.condition)
            }
            _ if self.definitions.of(no) == Some((Operator::Add, yes, Constant(1))) => {
                self.binary(Operator::Subtract, no, self.condition)
            }
            _ if let Some((Operator::Add, base, added)) = self.definitions.of(no)
                && base == yes =>
            {
                let added = self.select(Constant(0), added);
                self.binary(Operator::Add, base, added)
            }
            (_, Constant(0)) if self.definitions.is_bit(yes) => self.binary(Operator::And, self.condition, yes),
            (Constant(1), _) if self.definitions.is_bit(no) => self.binary(Operator::Or, self.condition, no),
            _ => self.emit(Operation::Select, &[self.condition, yes, no]).into(),
        }
    }
}
