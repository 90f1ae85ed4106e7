//! Allocation, counting and boxing, each with its usual case inline.

use cranelift::prelude::{InstBuilder, IntCC, MemFlagsData, StackSlotData, StackSlotKind, Value, types};
use strc_optimiser::low::{Item, Operand};
use strc_runtime::cell::Header;
use strc_runtime::native::TOO_MANY_REFERENCES;
use strc_runtime::{LONG_WALK, Service, register};

use super::writer::{TRUSTED, When};
use super::{WORD, Writer};

/// Where the two halves of a cell's first word are.
const COUNT: i32 = if cfg!(target_endian = "little") { 0 } else { 4 };
const HEADER: i32 = 4 - COUNT;

impl Writer<'_> {
    pub(super) fn header(&mut self, cell: Value) -> Value {
        self.builder.ins().uload32(TRUSTED, cell, HEADER)
    }

    pub(super) fn role(&mut self, cell: Value) -> Value {
        let header = self.header(cell);
        self.builder.ins().band_imm_u(header, i64::from(Header::ROLE_MASK))
    }

    pub(super) fn is_immediate(&mut self, value: Value) -> Value {
        self.builder.ins().band_imm_u(value, 1)
    }

    pub(super) fn is_unique(&mut self, cell: Value) -> Value {
        let count = self.builder.ins().load(types::I32, TRUSTED, cell, COUNT);
        self.builder.ins().icmp_imm_u(IntCC::Equal, count, 1)
    }

    pub(super) fn is_shared(&mut self, cell: Value) -> Value {
        let is_unique = self.is_unique(cell);
        self.builder.ins().icmp_imm_u(IntCC::Equal, is_unique, 0)
    }

    /// Returns the new count.
    fn count(&mut self, cell: Value, change: i64) -> Value {
        let count = self.builder.ins().load(types::I32, TRUSTED, cell, COUNT);
        let count = self.builder.ins().iadd_imm_s(count, change);
        self.builder.ins().store(TRUSTED, count, cell, COUNT);
        count
    }

    /// Memory does not bound the count, since Cranelift may keep many references to one cell in one word.
    fn add_reference(&mut self, cell: Value) -> [Value; 0] {
        let count = self.count(cell, 1);
        let has_wrapped = self.builder.ins().icmp_imm_u(IntCC::Equal, count, 0);
        self.stop_if(has_wrapped, TOO_MANY_REFERENCES);
        []
    }

    pub(super) fn remove_reference(&mut self, cell: Value) -> [Value; 0] {
        self.count(cell, -1);
        []
    }

    pub(super) fn duplicate(&mut self, value: Value) {
        if self.is_compact {
            return self.request(Service::Duplicate as u64, value, value);
        }
        self.if_cell(value, |this| this.add_reference(value));
    }

    pub(super) fn drop_value(&mut self, value: Value) {
        if self.is_compact {
            return self.request(Service::Release as u64, value, value);
        }
        self.if_last_reference(value, |this| this.destroy(value));
    }

    pub(super) fn drop_as(&mut self, header: Header, value: Value) {
        if self.is_compact {
            return self.drop_value(value);
        }
        let mut kept = vec![Operand::Absent; self.module.tables.shapes[header.shape()].words() as usize];
        kept[0] = self.name(value);
        self.if_cell(value, |this| {
            this.release(header, &kept);
            []
        });
    }

    fn if_cell(&mut self, value: Value, then: impl FnOnce(&mut Self) -> [Value; 0]) {
        let when = if self.integers.contains(&value) { When::RarelyFalse } else { When::False };
        let is_immediate = self.is_immediate(value);
        self.detour(is_immediate, when, [], then);
    }

    /// Gives up a reference to a value, unless it is the last to a cell: that is left to `then`.
    pub(super) fn if_last_reference(&mut self, value: Value, then: impl FnOnce(&mut Self)) {
        self.if_cell(value, |this| {
            let is_unique = this.is_unique(value);
            let last = |this: &mut Self| {
                then(this);
                []
            };
            this.either(is_unique, last, |this| this.remove_reference(value))
        });
    }

    pub(super) fn allocate(&mut self, words: u32) -> Value {
        if self.is_compact {
            let words = self.constant(words.into());
            return self.answer(Service::Allocate as u64, words, words);
        }
        let list = self.module.tables.free_list_register(words);
        let head = self.register(list);
        let [cell] = self.detour(head, When::RarelyFalse, [head], |this| {
            let words = this.constant(words.into());
            [this.answer(Service::Refill as u64, words, words)]
        });
        let next = self.load(cell, 0);
        self.set_register(list, next);
        cell
    }

    pub(super) fn free(&mut self, cell: Value, words: u32) {
        if self.module.tables.stress || self.is_compact {
            let words = self.constant(words.into());
            return self.request(Service::Free as u64, cell, words);
        }
        let list = self.module.tables.free_list_register(words);
        let next = self.register(list);
        self.store(cell, 0, next);
        self.set_register(list, cell);
    }

    pub(super) fn scratch(&mut self) -> Value {
        let slot = self.builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 16, 3));
        self.builder.ins().stack_addr(WORD, slot, 0)
    }

    pub(super) fn walked(&mut self, operands: &[Value]) {
        let (list, turns) = (operands[0], operands[1]);
        let is_long = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, turns, LONG_WALK);
        self.detour(is_long, When::RarelyTrue, [], |this| {
            match operands.get(2) {
                Some(other) => {
                    this.set_register(register::RESULTS, *other);
                    this.request(Service::Parted as u64, list, turns);
                }
                None => this.request(Service::Walked as u64, list, turns),
            }
            []
        });
    }

    pub(super) fn construct(&mut self, header: Header, fields: &[Operand]) -> Value {
        let cell = self.allocate(fields.len() as u32 + 1);
        self.fill(cell, Some(header), fields)
    }

    pub(super) fn fill(&mut self, cell: Value, header: Option<Header>, fields: &[Operand]) -> Value {
        let header = header.map_or(Operand::Absent, |header| Operand::Constant(header.fresh() as i64));
        for (word, field) in (0..).zip([&header].into_iter().chain(fields)).filter(|(_, it)| **it != Operand::Absent) {
            let field = self.as_held(*field);
            self.store(cell, word, field);
        }
        cell
    }

    pub(super) fn own(&mut self, header: Header, cell: Value) -> Value {
        let shape = &self.module.tables.shapes[header.shape()];
        if shape.is_never_shared {
            return cell;
        }
        let is_unique = self.is_unique(cell);
        let [husk] = self.detour(is_unique, When::RarelyFalse, [cell], |this| {
            let copy = this.allocate(shape.words());
            this.fill(copy, Some(header), &[]);
            for (word, counted) in (1..).zip(&shape.counted) {
                let field = this.load(cell, word);
                this.store(copy, word, field);
                if *counted {
                    this.duplicate(field);
                }
            }
            this.remove_reference(cell);
            [copy]
        });
        husk
    }

    /// `kept` has the cell, and then an operand for each of its words.
    pub(super) fn release(&mut self, header: Header, kept: &[Operand]) {
        let (shape, cell) = (&self.module.tables.shapes[header.shape()], self.operand(kept[0]));
        let unique = |this: &mut Self| {
            for word in shape.counted_words().filter(|word| kept[*word as usize] == Operand::Absent) {
                let field = this.load(cell, word);
                this.drop_value(field);
            }
            this.free(cell, shape.words());
            []
        };
        if shape.is_never_shared {
            unique(self);
            return;
        }
        let shared = |this: &mut Self| {
            for field in kept[1..].iter().filter(|field| **field != Operand::Absent) {
                let field = this.operand(*field);
                this.duplicate(field);
            }
            this.remove_reference(cell)
        };
        let is_shared = self.is_shared(cell);
        self.either(is_shared, shared, unique);
    }

    pub(super) fn tag(&mut self, integer: Value) -> Value {
        let doubled = self.builder.ins().ishl_imm_u(integer, 1);
        self.builder.ins().iadd_imm_s(doubled, 1)
    }

    pub(super) fn box_integer(&mut self, integer: Value) -> Value {
        let (doubled, is_large) = self.builder.ins().sadd_overflow(integer, integer);
        let [doubled] = self.detour(is_large, When::RarelyTrue, [doubled], |this| {
            let cell = this.construct(Header::INTEGER, &[Operand::Absent]);
            this.store(cell, 1, integer);
            [this.builder.ins().iadd_imm_s(cell, -1)]
        });
        self.builder.ins().iadd_imm_s(doubled, 1)
    }

    pub(super) fn unbox(&mut self, value: Value, consumes: bool) -> Value {
        self.integers.insert(value);
        let (is_immediate, small) = (self.is_immediate(value), self.builder.ins().sshr_imm_u(value, 1));
        let [integer] = self.detour(is_immediate, When::RarelyFalse, [small], |this| {
            let large = this.load(value, 1);
            if consumes {
                let cell = this.name(value);
                this.release(Header::INTEGER, &[cell, Operand::Absent]);
            }
            [large]
        });
        integer
    }

    /// An operand that stands for a value which the low-level code does not name.
    fn name(&mut self, value: Value) -> Operand {
        self.values.push(Some(value));
        Operand::Value(strc_optimiser::low::Value(self.values.len() as u32 - 1))
    }

    fn item_address(&mut self, item: Item, base: Value, index: Value) -> (Value, i32) {
        self.indexed(base, index, if item == Item::Byte { 1 } else { 8 })
    }

    pub(super) fn item(&mut self, item: Item, end: Value, index: Value) -> Value {
        let (address, offset) = self.item_address(item, end, index);
        match item {
            Item::Byte => self.builder.ins().uload8(WORD, TRUSTED, address, offset),
            _ => self.builder.ins().load(WORD, TRUSTED, address, offset),
        }
    }

    pub(super) fn lookup(&mut self, first: u32, index: Value) -> Value {
        let block = self.builder.current_block();
        let registers = *self.tables.entry(block).or_insert_with(|| self.builder.ins().get_pinned_reg(WORD));
        let (address, offset) = self.item_address(Item::Integer, registers, index);
        // A table has an entry for any byte, so the load can wait for its use and hold no register till then.
        self.builder.ins().load(WORD, TRUSTED.with_readonly().with_can_move(), address, offset + 8 * first as i32)
    }

    /// Cranelift has no such hint, so this is a load whose result nothing waits for.
    pub(super) fn prefetch(&mut self, value: Value) {
        let (is_immediate, registers) = (self.is_immediate(value), self.builder.ins().get_pinned_reg(WORD));
        let address = self.builder.ins().select(is_immediate, registers, value);
        self.builder.ins().load(types::I32, MemFlagsData::new(), address, COUNT);
    }

    pub(super) fn emit(&mut self, item: Item, symbol: Value, count: Value) -> Value {
        if item == Item::Value {
            return self.answer(Service::EmitValue as u64, symbol, count);
        }
        let capacity = self.register(register::OUTPUT_CAPACITY);
        let is_full = self.builder.ins().icmp(IntCC::Equal, count, capacity);
        self.detour(is_full, When::RarelyTrue, [], |this| {
            this.request(Service::GrowOutput as u64, count, count);
            []
        });
        let output = self.register(register::OUTPUT);
        let (address, offset) = self.item_address(item, output, count);
        match item {
            Item::Byte => _ = self.builder.ins().istore8(TRUSTED, symbol, address, offset),
            _ => _ = self.builder.ins().store(TRUSTED, symbol, address, offset),
        }
        self.builder.ins().iadd_imm_s(count, 1)
    }
}
