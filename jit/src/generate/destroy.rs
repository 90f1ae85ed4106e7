//! The function that frees a cell whose last reference is gone, with code of its own for each shape.
//!
//! It recurs only on stack that has been paid for. The runtime, which needs none, takes over from there, and for the
//! shapes that have no code here.

use std::collections::BTreeSet;

use cranelift::prelude::{Block, InstBuilder, IntCC, Value};
use strc_optimiser::Module;
use strc_optimiser::low::Operand::Constant;
use strc_optimiser::low::{Instruction, Operation};
use strc_runtime::cell::Header;
use strc_runtime::sized::{CAPACITY, ITEMS, LARGEST_SMALL};
use strc_runtime::{Service, Shape, register};

use super::writer::{When, block_arguments};
use super::{WORD, Writer};

/// The most shapes that are looked at, the most of them that differ, and the most words of one.
const MOST_SHAPES: usize = 512;
const MOST_CASES: usize = 32;
const MOST_WORDS: u32 = 16;

fn instructions(module: &Module) -> impl Iterator<Item = &Instruction> {
    module.functions.iter().flat_map(|function| &function.blocks).flat_map(|block| &block.instructions)
}

pub fn is_needed(module: &Module) -> bool {
    let gives_up =
        |it: &Instruction| matches!(it.operation, Operation::Drop | Operation::DropAs(_) | Operation::Release(_));
    instructions(module).any(gives_up) && !made_shapes(module).is_empty()
}

/// Those of the cells that the code makes. The cells of an argument are freed once, and are left to the runtime.
fn made_shapes(module: &Module) -> BTreeSet<usize> {
    let made = |Instruction { operation, operands, .. }: &Instruction| match (*operation, &operands[..]) {
        (Operation::Construct(header) | Operation::Rebuild(_, header), _) => Some(header),
        (
            Operation::Serve(Service::NewArray | Service::Join | Service::LowBytes | Service::WriteFloat),
            [Constant(it), ..],
        )
        | (Operation::Serve(Service::Adopt), [_, Constant(it), ..]) => Some(Header(*it as u32)),
        _ => None,
    };
    let shapes: BTreeSet<_> = instructions(module).filter_map(made).map(Header::shape).collect();
    shapes.into_iter().take(MOST_SHAPES).collect()
}

impl Writer<'_> {
    /// As with a request, the cell goes through memory and every register is kept.
    pub(super) fn destroy(&mut self, cell: Value) {
        let Some(function) = self.names.destroy else { return self.request(Service::Destroy as u64, cell, cell) };
        self.set_register(register::REQUEST, cell);
        self.call(function, &[]);
    }

    pub(super) fn destroyer(&mut self) {
        let [head, done, other] = [false, false, true].map(|is_cold| self.block(is_cold));
        let (cell, first) = (self.builder.append_block_param(head, WORD), self.register(register::REQUEST));
        self.jump(head, &[first]);

        let (mut kinds, mut cases) = (Vec::<(&Shape, Block)>::new(), Vec::new());
        for index in made_shapes(self.module) {
            let shape = &self.module.tables.shapes[index];
            let is_plain = matches!(shape.stride, 1 | 8) && shape.counted == [false] && !self.module.tables.stress;
            let is_alike = |known: &Shape| (known.stride, &known.counted) == (shape.stride, &shape.counted);
            let is_new = kinds.len() < MOST_CASES && !kinds.iter().any(|(known, _)| is_alike(known));
            if is_new && (is_plain || shape.stride == 0 && shape.words() <= MOST_WORDS) {
                kinds.push((shape, self.block(false)));
            }
            cases.extend(kinds.iter().find(|(known, _)| is_alike(known)).map(|(_, block)| (index as u32, *block)));
        }
        self.enter(head, false);
        let header = self.header(cell);
        let shape = self.builder.ins().ushr_imm_u(header, i64::from(Header::ROLE_BITS));
        self.switch(shape, &cases, other);
        for (shape, block) in kinds {
            self.enter(block, false);
            match shape.stride {
                0 => self.take_apart(shape, cell, head),
                stride => self.free_small_array(stride, cell, other),
            }
            self.jump(done, &[]);
        }
        self.enter(other, true);
        self.request(Service::Destroy as u64, cell, cell);
        self.jump(done, &[]);
        self.enter(done, false);
        self.builder.ins().return_(&[]);
    }

    /// It goes back to `head` with the last field that dies too, so a list or a path takes no call.
    fn take_apart(&mut self, shape: &Shape, cell: Value, head: Block) {
        let dying = self.builder.declare_var(WORD);
        let none = self.constant(0);
        self.builder.def_var(dying, none);
        for (position, word) in shape.counted_words().enumerate() {
            let field = self.load(cell, word);
            self.if_last_reference(field, |this| {
                if position > 0 {
                    let earlier = this.builder.use_var(dying);
                    this.detour(earlier, When::True, [], |this| this.recur(earlier));
                }
                this.builder.def_var(dying, field);
            });
        }
        self.free(cell, shape.words());
        if shape.counted.contains(&true) {
            let (next, rest) = (self.builder.use_var(dying), self.block(false));
            self.builder.ins().brif(next, head, &block_arguments(&[next]), rest, &[]);
            self.builder.switch_to_block(rest);
        }
    }

    fn recur(&mut self, cell: Value) -> [Value; 0] {
        let is_past = self.is_past_stack();
        let by_runtime = |this: &mut Self| {
            this.request(Service::Destroy as u64, cell, cell);
            []
        };
        self.fork(is_past, true, by_runtime, |this| {
            this.destroy(cell);
            []
        })
    }

    /// Its items fill its words, so its capacity tells its size.
    fn free_small_array(&mut self, stride: u32, array: Value, large: Block) {
        let capacity = self.load(array, CAPACITY);
        let room = self.builder.ins().ushr_imm_u(capacity, if stride == 1 { 3 } else { 0 });
        let is_large =
            self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, room, i64::from(LARGEST_SMALL - ITEMS));
        let small = self.block(false);
        self.builder.ins().brif(is_large, large, &[], small, &[]);
        self.builder.switch_to_block(small);
        let registers = self.builder.ins().get_pinned_reg(WORD);
        let ((lists, _), first) = (self.indexed(registers, room, 8), self.module.tables.free_list_register(ITEMS));
        let next = self.load(lists, first);
        self.store(array, 0, next);
        self.store(lists, first, array);
    }
}
