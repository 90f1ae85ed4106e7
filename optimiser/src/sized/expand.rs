//! Once counts are explicit, arrays stop being values: each write becomes loads and stores in place.

use std::mem::take;

use strc_runtime::Shape;
use strc_runtime::cell::Header;
use strc_runtime::sized::LENGTH;

use super::layouts::Layouts;
use super::routine::{Kind, Routine, effect};
use crate::Operator;
use crate::low::Operand::Constant;
use crate::low::graph::Aliases;
use crate::low::{Element, Instruction, Operand, Operation, Value};

pub fn expand(routine: &mut Routine, layouts: &Layouts) {
    let mut aliases = Aliases::default();
    for index in 0..routine.blocks.len() {
        let mut writer = Writer { routine, layouts, code: Vec::new() };
        for mut instruction in take(&mut writer.routine.blocks[index].instructions) {
            let Instruction { targets, operation, operands } = &mut instruction;
            match *operation {
                Operation::Replace(header) => {
                    writer.take(header, operands[0], operands[1], &targets[1..]);
                    writer.put(header, operands[0], operands[1], &operands[2..]);
                    aliases.0.insert(targets[0], operands[0]);
                }
                Operation::Append(header) => {
                    writer.code.push(Instruction::new(targets, Operation::Reserve, &operands[..1]));
                    let (old, _) = writer.resize(targets[0].into(), 1);
                    writer.put(header, targets[0].into(), old, &operands[1..]);
                }
                Operation::Shorten(header) => {
                    let (_, last) = writer.resize(operands[0], -1);
                    writer.take(header, operands[0], last, &targets[1..]);
                    aliases.0.insert(targets[0], operands[0]);
                }
                Operation::Forget => {}
                Operation::Drop if let Some(header) = writer.only_header(operands[0]) => {
                    writer.code.push(effect(Operation::DropAs(header), operands))
                }
                _ => {
                    operands.truncate(arity(*operation).unwrap_or(usize::MAX));
                    writer.code.push(instruction);
                }
            }
        }
        routine.blocks[index].instructions = writer.code;
    }
    aliases.apply(&mut routine.blocks);
}

/// That of an operation on bytes. The operands after these were only there to keep the bytes allocated.
fn arity(operation: Operation) -> Option<usize> {
    match operation {
        Operation::Item(_) => Some(2),
        Operation::Mismatch | Operation::Serve(_) => Some(3),
        Operation::Find => Some(4),
        _ => None,
    }
}

struct Writer<'a> {
    routine: &'a mut Routine,
    layouts: &'a Layouts,
    code: Vec<Instruction>,
}

impl Writer<'_> {
    /// That of a value whose cell, if it has one, is of one shape and holds few references. It can be freed in line.
    fn only_header(&self, value: Operand) -> Option<Header> {
        let mut headers = self.layouts.cell_headers(self.routine.kind(value).cell_type()?);
        let is_simple = |shape: &Shape| shape.stride == 0 && shape.counted_words().count() <= 2;
        headers.next().filter(|header| headers.next().is_none() && is_simple(self.layouts.shape(*header)))
    }

    fn take(&mut self, header: Header, array: Operand, index: Operand, targets: &[Value]) {
        let shape = self.layouts.shape(header);
        for (word, target) in shape.counted_words().zip(targets) {
            let element = Element { stride: shape.stride, word: word - 1 };
            self.code.push(Instruction::new(&[*target], Operation::TakeElement(element), &[array, index]));
        }
    }

    fn put(&mut self, header: Header, array: Operand, index: Operand, item: &[Operand]) {
        let stride = self.layouts.shape(header).stride;
        let store =
            |(word, it): (u32, &Operand)| effect(Operation::SetElement(Element { stride, word }), &[array, index, *it]);
        self.code.extend((0..).zip(item).map(store));
    }

    /// Returns the length before, and after.
    fn resize(&mut self, array: Operand, change: i64) -> (Operand, Operand) {
        let old = self.routine.push(&mut self.code, Kind::Raw, Operation::Length, &[array]);
        let new = self.routine.binary(&mut self.code, Operator::Add, old, Constant(change));
        self.code.push(effect(Operation::Store(LENGTH), &[array, new]));
        (old, new)
    }
}
