//! The items of arrays, and searches through the bytes of texts.

use cranelift::prelude::{InstBuilder, IntCC, MemFlagsData, Type, Value, types};
use strc_optimiser::low::{Element, Operand};
use strc_runtime::Service;
use strc_runtime::cell::Header;
use strc_runtime::sized::{CAPACITY, ITEMS, LENGTH, small_array};

use super::writer::{TRUSTED, When, block_arguments};
use super::{WORD, Writer};

/// The bytes that are searched at once. Every processor that we make code for has vectors of this size.
const LANES: i64 = 16;
const SMALLEST_PAGE: i64 = 4096;

impl Writer<'_> {
    /// The address of an item's word, as a sum and a constant.
    fn locate(&mut self, Element { stride, word }: Element, operands: &[Operand]) -> (Value, i32) {
        let (array, index) = (self.operand(operands[0]), self.operand(operands[1]));
        let (address, offset) = self.indexed(array, index, stride);
        (address, offset + 8 * (ITEMS + word) as i32)
    }

    pub(super) fn element(&mut self, element: Element, operands: &[Operand], ty: Type) -> Value {
        match self.locate(element, operands) {
            (address, offset) if element.stride == 1 => self.builder.ins().uload8(WORD, TRUSTED, address, offset),
            (address, offset) => self.builder.ins().load(ty, TRUSTED, address, offset),
        }
    }

    pub(super) fn set_element(&mut self, element: Element, operands: &[Operand]) {
        let ((address, offset), item) = (self.locate(element, operands), self.as_held(operands[2]));
        match element.stride {
            1 => self.builder.ins().istore8(TRUSTED, item, address, offset),
            _ => self.builder.ins().store(TRUSTED, item, address, offset),
        };
    }

    /// The usual cases of the services that a short array needs are in line.
    pub(super) fn service(&mut self, service: Service, operands: &[Operand]) -> Value {
        let words = self.operands(operands);
        let ask = |this: &mut Self| {
            let request = this.constant(service as i64);
            [this.serve([request, words[0], words[1], words[2]])]
        };
        match (service, operands) {
            _ if self.is_compact => ask(self)[0],
            (Service::NewArray, &[Operand::Constant(header), size, _]) => {
                let (header, shapes) = (Header(header as u32), &self.module.tables.shapes);
                let known = if let Operand::Constant(size) = size { Some(size as u64) } else { None };
                let Some((size, capacity)) = small_array(&shapes[header.shape()], known.unwrap_or(0)) else {
                    return ask(self)[0];
                };
                let small = |this: &mut Self| {
                    let array = this.allocate(size);
                    [this.fill(array, Some(header), &[Operand::Constant(0), Operand::Constant(capacity as i64)])]
                };
                if known.is_some() {
                    return small(self)[0];
                }
                let is_larger = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, words[1], capacity as i64);
                self.either(is_larger, ask, small)[0]
            }
            (Service::Adopt, &[_, Operand::Constant(header), _]) => {
                let is_shared = self.is_shared(words[0]);
                self.fork(is_shared, true, ask, |this| [this.fill(words[0], Some(Header(header as u32)), &[])])[0]
            }
            _ => ask(self)[0],
        }
    }

    pub(super) fn reserve(&mut self, array: Value) -> Value {
        let (length, capacity) = (self.load(array, LENGTH), self.load(array, CAPACITY));
        let is_full = self.builder.ins().icmp(IntCC::Equal, length, capacity);
        self.detour(is_full, When::RarelyTrue, [array], |this| [this.answer(Service::Grow as u64, array, array)])[0]
    }

    pub(super) fn find(&mut self, address: Value, from: Value, size: Value, byte: Value) -> Value {
        let byte = self.builder.ins().ireduce(types::I8, byte);
        let bytes = self.builder.ins().splat(types::I8X16, byte);
        self.search(&[address], from, size, |this, loaded| {
            let is_one = this.builder.func.dfg.value_type(loaded[0]) == types::I8;
            this.builder.ins().icmp(IntCC::Equal, loaded[0], if is_one { byte } else { bytes })
        })
    }

    pub(super) fn mismatch(&mut self, a: Value, b: Value, size: Value) -> Value {
        let from = self.constant(0);
        self.search(&[a, b], from, size, |this, loaded| this.builder.ins().icmp(IntCC::NotEqual, loaded[0], loaded[1]))
    }

    /// The first index from `from` on at which the texts' bytes pass the test, or `size`.
    ///
    /// It loads a whole vector even where a text ends inside it, and ignores what it finds past the end. That is safe
    /// unless the vector would cross into another page, and there it takes one byte at a time.
    fn search(
        &mut self,
        texts: &[Value],
        from: Value,
        size: Value,
        test: impl Fn(&mut Self, &[Value]) -> Value,
    ) -> Value {
        let [head, wide, found, next, done] = [(); 5].map(|()| self.block(false));
        let narrow = self.block(true);
        let [index, onward, result] = [head, next, done].map(|block| self.builder.append_block_param(block, WORD));
        let go_on = |this: &mut Self, index| {
            let is_inside = this.builder.ins().icmp(IntCC::SignedLessThan, index, size);
            this.builder.ins().brif(is_inside, head, &block_arguments(&[index]), done, &block_arguments(&[size]));
        };
        go_on(self, from);

        self.builder.switch_to_block(head);
        let addresses: Vec<_> = texts.iter().map(|text| self.builder.ins().iadd(*text, index)).collect();
        for (position, address) in addresses.iter().enumerate() {
            let within = self.builder.ins().band_imm_u(*address, SMALLEST_PAGE - 1);
            let crosses = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, within, SMALLEST_PAGE - LANES);
            let rest = if position + 1 == addresses.len() { wide } else { self.block(false) };
            self.builder.ins().brif(crosses, narrow, &[], rest, &[]);
            self.builder.switch_to_block(rest);
        }
        let passes = |this: &mut Self, ty| {
            let flags = MemFlagsData::new().with_notrap();
            let loaded: Vec<_> =
                addresses.iter().map(|address| this.builder.ins().load(ty, flags, *address, 0)).collect();
            test(this, &loaded)
        };
        let lanes = passes(self, types::I8X16);
        let (mask, after) =
            (self.builder.ins().vhigh_bits(types::I32, lanes), self.builder.ins().iadd_imm_s(index, LANES));
        self.builder.ins().brif(mask, found, &[], next, &block_arguments(&[after]));

        self.builder.switch_to_block(found);
        let lane = self.builder.ins().ctz(mask);
        let lane = self.builder.ins().uextend(WORD, lane);
        let first = self.builder.ins().iadd(index, lane);
        let first = self.builder.ins().smin(first, size);
        self.jump(done, &[first]);

        self.builder.switch_to_block(narrow);
        let (holds, after) = (passes(self, types::I8), self.builder.ins().iadd_imm_s(index, 1));
        self.builder.ins().brif(holds, done, &block_arguments(&[index]), next, &block_arguments(&[after]));

        self.builder.switch_to_block(next);
        go_on(self, onward);
        self.builder.switch_to_block(done);
        result
    }
}
