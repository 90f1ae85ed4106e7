//! The instructions for each operation of the low-level code.

use strc_kernel::Operator;
use strc_optimiser::low::{self, Element, Item, Operand, Operation, Value};
use strc_runtime::cell::Header;
use strc_runtime::sized::{ITEMS, LENGTH};
use strc_runtime::{Service, register};

use super::arithmetic::Destination;
use super::{Assembler, Either};
use crate::instructions::*;

impl Assembler<'_> {
    /// Where the first result goes.
    pub(super) fn target(&self, targets: &[Value]) -> Slot {
        targets.first().map_or(self.slots.temporary(0), |target| self.slots.of(*target))
    }

    /// Adds an instruction that sets a slot.
    fn setting(&mut self, to: Slot, instruction: impl Instruction) {
        self.code.push(instruction);
        self.has_set(to);
    }

    pub(super) fn operation(&mut self, low::Instruction { targets, operation, operands }: &low::Instruction) {
        let to = self.target(targets);
        let [first, second, third] = self.anys(operands);
        match *operation {
            Operation::Binary(operator) => self.binary(operator, to, operands),
            Operation::Below | Operation::FloatCompare(_) => self.test(*operation, operands, Destination::Slot(to)),
            Operation::Float(operator) => self.float(operator, to, operands),
            Operation::Select => self.select(to, operands),
            Operation::Checked(operator) => {
                let (fits, end) = (self.slots.temporary(2), self.code.label());
                self.set(fits, Constant(0));
                self.checked(operator, to, operands, end);
                self.set(fits, Constant(1));
                self.code.place(end);
                self.set(self.slots.of(targets[1]), fits);
            }
            Operation::Charge => each_source!(steps = self.source(first) => self.code.push(Charge(steps))),
            Operation::Code(function) => self.set(to, self.code.functions[function.0]),
            Operation::Register(register) => self.set(to, Register(register, Slot::ZERO)),
            Operation::SetRegister(register) => self.code.push(Store(Register(register, Slot::ZERO), first)),
            Operation::Lookup(table) => each!(index = self.first(operands) => self.set(to, Register(table, index))),
            Operation::Literal(offset) => {
                self.set(to, Add(Register(register::LITERALS, Slot::ZERO), Constant(offset.into())))
            }
            Operation::Item(item) => self.element(to, operands, if item == Item::Byte { 1 } else { 8 }, 0),
            Operation::Element(Element { stride, word }) | Operation::TakeElement(Element { stride, word }) => {
                self.element(to, operands, stride, ITEMS + word)
            }
            Operation::SetElement(element) => self.set_element(element, operands),
            Operation::Emit(item) => self.setting(to, Emit { to, item, symbol: first, count: second }),
            Operation::Box => each!(integer = self.first(operands) => self.setting(to, BoxInteger(to, integer))),
            Operation::Unbox { consumes } => {
                each!(from = self.first(operands) => self.setting(to, Unbox { to, from, consumes }))
            }
            Operation::Tag => each!(integer = self.first(operands) => self.set(to, Tag(integer))),
            Operation::Untag => self.binary(Operator::ShiftRight, to, &[operands[0], Operand::Constant(1)]),
            Operation::Length => each!(array = self.first(operands) => self.set(to, Field(array, LENGTH))),
            Operation::Load(word) | Operation::Field(_, word) => {
                each!(cell = self.first(operands) => self.set(to, Field(cell, word)))
            }
            Operation::Store(word) => {
                let [cell] = self.in_slots(operands);
                self.store(cell, word, second);
            }
            Operation::Header => each!(cell = self.first(operands) => self.set(to, HeaderOf(cell, second.1 as u32))),
            Operation::Construct(header) => self.construct(to, header, operands),
            Operation::Scratch => self.construct(to, Header::INTEGER, &[Operand::Absent]),
            Operation::Rebuild(old, new) => {
                if old != new {
                    self.store(first.0, 0, Any(Slot::ZERO, new.fresh() as i64));
                }
                self.fill(to, first.0, &operands[1..]);
            }
            Operation::Own(header) if self.module.tables.shapes[header.shape()].is_never_shared => self.copy(to, first),
            Operation::Own(_) => {
                let [cell] = self.in_slots(operands);
                self.setting(to, Own(to, cell));
            }
            Operation::Release(header) => self.release(header, operands),
            Operation::Free(words) => self.code.push(Free(first.0, self.size(words))),
            Operation::EndScratch => self.code.push(Free(first.0, self.size(2))),
            Operation::Walked => {
                self.code.push(Walked { list: first, turns: second, other: (operands.len() > 2).then_some(third) })
            }
            Operation::Share | Operation::Duplicate => {
                let [value] = self.in_slots(operands);
                let to = if targets.is_empty() { value } else { to };
                self.setting(to, Share(to, value));
            }
            Operation::Drop | Operation::DropAs(_) => {
                let [value] = self.in_slots(operands);
                self.code.push(Discard(value));
            }
            Operation::Reserve => self.setting(to, Reserve(to, first.0)),
            Operation::Steal => self.setting(to, Serve(to, Service::Steal, self.anys(operands))),
            Operation::Serve(service) => self.setting(to, Serve(to, service, self.anys(operands))),
            Operation::Find => self.setting(to, Find(to, self.anys(operands))),
            Operation::Mismatch => self.setting(to, Mismatch(to, self.anys(operands))),
            Operation::SweepsSearches => self.set(to, Constant(0)),
            Operation::Sweep(index) => {
                self.pass(self.slots.frame(), operands);
                self.code.push(Sweep { index, first: self.slots.outgoing(0) });
                (self.known.last, self.known.last_float) = (None, None);
                self.receive(targets, 0);
            }
            Operation::Prefetch | Operation::Hold => {}
            Operation::Call(_) | Operation::Poll => unreachable!("the assembler of blocks does these"),
            Operation::Unpack(_)
            | Operation::Forget
            | Operation::Replace(_)
            | Operation::Append(_)
            | Operation::Shorten(_) => unreachable!("counting has removed it"),
        }
    }

    fn element(&mut self, to: Slot, operands: &[Operand], stride: u32, word: u32) {
        let ([base, index], [_, _, past]) = (self.in_slots(operands), self.anys(operands));
        let offset = offset(stride, word, past);
        each!(index = self.near(index) => match stride {
            1 => self.set(to, Byte(base, index, offset)),
            8 => self.set(to, Word(base, index, offset)),
            _ => self.set(to, Strided(base, index, offset, stride)),
        })
    }

    fn set_element(&mut self, Element { stride, word }: Element, operands: &[Operand]) {
        let ([base, index], [_, _, item, past]) = (self.in_slots(operands), self.anys(operands));
        let offset = offset(stride, ITEMS + word, past);
        each_source!(item = self.source(item) => match stride {
            1 => self.code.push(Store(Byte(base, index, offset), item)),
            8 => self.code.push(Store(Word(base, index, offset), item)),
            _ => self.code.push(Store(Strided(base, index, offset, stride), item)),
        })
    }

    fn store(&mut self, cell: Slot, word: u32, value: Any) {
        each_source!(value = self.source(value) => self.code.push(Store(Field(cell, word), value)))
    }

    /// Writes the fields that are not absent, and then moves the cell, since a field may be where it goes.
    fn fill(&mut self, to: Slot, cell: Slot, fields: &[Operand]) {
        for (word, field) in (1..).zip(fields).filter(|(_, field)| **field != Operand::Absent) {
            self.store(cell, word, self.any(*field));
        }
        self.copy(to, Any(cell, 0));
    }

    fn size(&self, words: u32) -> Size {
        Size { words, list: if self.module.tables.stress { 0 } else { self.module.tables.free_list_register(words) } }
    }

    fn construct(&mut self, to: Slot, header: Header, fields: &[Operand]) {
        let size = self.size(fields.len() as u32 + 1);
        match fields.len() {
            1 => self.setting(to, Construct::<1>(to, header, size, self.anys(fields))),
            2 => self.setting(to, Construct::<2>(to, header, size, self.anys(fields))),
            3 => self.setting(to, Construct::<3>(to, header, size, self.anys(fields))),
            4 => self.setting(to, Construct::<4>(to, header, size, self.anys(fields))),
            _ => {
                let cell = self.slots.temporary(0);
                self.setting(cell, Construct(cell, header, size, []));
                self.fill(to, cell, fields);
            }
        }
    }

    /// `operands` has the cell, and then one for each of its words.
    fn release(&mut self, header: Header, operands: &[Operand]) {
        let (shape, [cell]) = (&self.module.tables.shapes[header.shape()], self.in_slots(operands));
        let words = |kept| shape.counted_words().filter(move |it| (operands[*it as usize] != Operand::Absent) == kept);
        if shape.words() <= u32::BITS {
            let [kept, dropped] = [true, false].map(|kept| words(kept).map(|word| 1 << word).sum());
            return self.code.push(Release { cell, size: self.size(shape.words()), kept, dropped });
        }
        let field = self.slots.temporary(1);
        for word in words(true) {
            self.set(field, Field(cell, word));
            self.setting(field, Share(field, field));
        }
        self.code.push(Discard(cell));
    }
}

/// The bytes from an array, moved along by its index, to a word of the item that is `past` further on.
fn offset(stride: u32, word: u32, past: Any) -> i32 {
    (8 * i64::from(word) + past.1 * i64::from(stride)) as i32
}
