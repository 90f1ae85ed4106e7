//! How the loop carries the work that is left to do on a result: before the first turn, in each, and after the last.

use strc_kernel::Operator::{self, Add, And, Multiply};

use super::turns::Wrapping;
use crate::low::{Class, Function, Instruction, Operand, Operation, Value};

#[derive(Clone, Copy)]
pub enum Carried {
    /// The result belongs at `address`. That starts in `root`, a scratch cell which so receives the whole result.
    Hole { root: Value, address: Value },
    /// The result is to be combined with `total`.
    Total { operator: Operator, total: Value },
}

impl Carried {
    /// What is carried, and its value for the first turn.
    pub fn start(wrapping: Wrapping, function: &mut Function, out: &mut Vec<Instruction>) -> (Self, Operand) {
        let parameter = function.fresh(Class::Raw);
        match wrapping {
            Wrapping::Cells => {
                let root = function.push_raw(out, Operation::Scratch, &[]);
                (Self::Hole { root, address: parameter }, field_address(function, out, root, 0))
            }
            Wrapping::Arithmetic(operator) => {
                let neutral = match operator {
                    Multiply => 1,
                    And => -1,
                    _ => 0,
                };
                (Self::Total { operator, total: parameter }, Operand::Constant(neutral))
            }
        }
    }

    /// The parameter of the loop that holds it.
    pub fn parameter(self) -> Value {
        let (Self::Hole { address: parameter, .. } | Self::Total { total: parameter, .. }) = self;
        parameter
    }

    /// The function's result, from that of the last turn.
    pub fn finish(self, last: Operand, function: &mut Function, out: &mut Vec<Instruction>) -> Value {
        match self {
            Self::Total { operator, total } => {
                function.push_raw(out, Operation::Binary(operator), &[total.into(), last])
            }
            Self::Hole { root, address } => {
                out.push(fill(address, last));
                let whole = function.push_raw(out, Operation::Load(1), &[root.into()]);
                out.push(Instruction::new(&[], Operation::EndScratch, &[root.into()]));
                whole
            }
        }
    }
}

pub fn field_address(function: &mut Function, out: &mut Vec<Instruction>, cell: Value, field: usize) -> Operand {
    let offset = Operand::Constant(8 * (field as i64 + 1));
    function.push_raw(out, Operation::Binary(Add), &[cell.into(), offset]).into()
}

pub fn fill(address: Value, value: Operand) -> Instruction {
    Instruction::new(&[], Operation::Store(0), &[address.into(), value])
}
