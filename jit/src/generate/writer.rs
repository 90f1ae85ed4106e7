//! What every part of the generator writes with.

use cranelift::codegen::ir::{BlockArg, FuncRef};
use cranelift::prelude::{Block, FunctionBuilder, InstBuilder, MemFlagsData, TrapCode, Type, Value};
use cranelift_module::FuncId;
use rustc_hash::{FxHashMap, FxHashSet};
use strc_optimiser::Module;
use strc_optimiser::low::Operand;
use strc_runtime::register;

use super::{FLOAT, Names, WORD, signature};
use crate::target::results_in_registers;

pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

pub struct Writer<'a> {
    pub builder: FunctionBuilder<'a>,
    pub output: &'a mut dyn cranelift_module::Module,
    pub(super) module: &'a Module,
    pub(super) names: &'a Names,
    references: FxHashMap<FuncId, FuncRef>,
    pub(super) values: Vec<Option<Value>>,
    /// The values that have been unboxed. They are seldom cells.
    pub(super) integers: FxHashSet<Value>,
    /// By remainder, its dividend and its constant divisor.
    pub(super) remainders: FxHashMap<Value, (Value, u64)>,
    /// By sum with a constant, its two parts. An address takes the constant for nothing.
    pub(super) sums: FxHashMap<Value, (Value, i16)>,
    /// By block, the address that its lookups share.
    pub(super) tables: FxHashMap<Option<Block>, Value>,
    /// By request, the block that ends the run with it.
    stops: Vec<(u64, Block)>,
    /// Whether the present block is seldom reached.
    is_cold: bool,
    /// Whether the runtime does all the work on cells, which takes less code and less time to compile.
    pub(super) is_compact: bool,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        builder: FunctionBuilder<'a>,
        output: &'a mut dyn cranelift_module::Module,
        module: &'a Module,
        names: &'a Names,
    ) -> Self {
        Self {
            builder,
            output,
            module,
            names,
            references: FxHashMap::default(),
            values: Vec::new(),
            integers: FxHashSet::default(),
            remainders: FxHashMap::default(),
            sums: FxHashMap::default(),
            tables: FxHashMap::default(),
            stops: Vec::new(),
            is_cold: false,
            is_compact: false,
        }
    }

    pub(super) fn finish(mut self) {
        for (request, block) in std::mem::take(&mut self.stops) {
            self.enter(block, true);
            let nothing = self.constant(0);
            self.request(request, nothing, nothing);
            self.builder.ins().trap(TrapCode::unwrap_user(1));
        }
        self.builder.seal_all_blocks();
        self.builder.finalize(self.output.target_config());
    }

    pub(super) fn constant(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(WORD, value)
    }

    /// As a word.
    pub(super) fn operand(&mut self, operand: Operand) -> Value {
        self.typed(operand, WORD)
    }

    pub(super) fn typed(&mut self, operand: Operand, ty: Type) -> Value {
        match operand {
            Operand::Constant(bits) if ty == FLOAT => self.builder.ins().f64const(f64::from_bits(bits as u64)),
            _ => {
                let value = self.as_held(operand);
                self.cast(value, ty)
            }
        }
    }

    /// As a word or a float, whichever it is.
    pub(super) fn as_held(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Value(value) => self.values[value.index()].expect("blocks are in order"),
            Operand::Constant(constant) => self.constant(constant),
            Operand::Absent => self.constant(0),
        }
    }

    pub(super) fn cast(&mut self, value: Value, ty: Type) -> Value {
        let is_other = self.builder.func.dfg.value_type(value) != ty;
        if is_other { self.builder.ins().bitcast(ty, MemFlagsData::new(), value) } else { value }
    }

    pub(super) fn operands(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|operand| self.operand(*operand)).collect()
    }

    pub(super) fn load(&mut self, cell: Value, word: u32) -> Value {
        self.builder.ins().load(WORD, TRUSTED, cell, 8 * word as i32)
    }

    /// The address of an item of this size, as a value and an offset.
    pub(super) fn indexed(&mut self, base: Value, index: Value, stride: u32) -> (Value, i32) {
        let (index, past) = self.sums.get(&index).copied().filter(|_| stride <= 1 << 12).unwrap_or((index, 0));
        let offset = self.builder.ins().imul_imm_s(index, i64::from(stride));
        (self.builder.ins().iadd(base, offset), i32::from(past) * stride as i32)
    }

    pub(super) fn store(&mut self, cell: Value, word: u32, value: Value) {
        self.builder.ins().store(TRUSTED, value, cell, 8 * word as i32);
    }

    pub(super) fn register(&mut self, register: u32) -> Value {
        let registers = self.builder.ins().get_pinned_reg(WORD);
        self.load(registers, register)
    }

    pub(super) fn set_register(&mut self, register: u32, value: Value) {
        let registers = self.builder.ins().get_pinned_reg(WORD);
        self.store(registers, register, value);
    }

    pub(super) fn reference(&mut self, function: FuncId) -> FuncRef {
        *self
            .references
            .entry(function)
            .or_insert_with(|| self.output.declare_func_in_func(function, self.builder.func))
    }

    pub fn address(&mut self, function: FuncId) -> Value {
        let function = self.reference(function);
        self.builder.ins().func_addr(WORD, function)
    }

    pub fn call(&mut self, function: FuncId, arguments: &[Value]) -> Vec<Value> {
        let function = self.reference(function);
        let call = self.builder.ins().call(function, arguments);
        self.builder.inst_results(call).to_vec()
    }

    /// Calls the runtime as C does, with a request and its three words. That is the quicker way for what is done often.
    pub(super) fn serve(&mut self, words: [Value; 4]) -> Value {
        let signature = self.builder.import_signature(signature(self.output.isa().default_call_conv(), 5, 1));
        let (code, session) = (self.register(register::SERVE), self.register(register::SESSION));
        let call = self.builder.ins().call_indirect(signature, code, &[&[session], &words[..]].concat());
        self.builder.inst_results(call)[0]
    }

    /// Makes a request of the runtime, and keeps every register. Its words go through memory, since an argument that
    /// needs a particular register would make the code around it move its own values out of the way.
    pub(super) fn request(&mut self, request: u64, first: Value, second: Value) {
        let request = self.constant(request as i64);
        (register::REQUEST..)
            .zip([request, first, second])
            .for_each(|(register, word)| self.set_register(register, word));
        self.call(self.names.serve, &[]);
    }

    pub(super) fn answer(&mut self, request: u64, first: Value, second: Value) -> Value {
        self.request(request, first, second);
        self.register(register::ANSWER)
    }

    /// Ends the run with a request that never returns, if the condition is not zero.
    pub(super) fn stop_if(&mut self, condition: Value, request: u64) {
        let known = self.stops.iter().find(|(known, _)| *known == request).map(|(_, block)| *block);
        let (stop, rest) = (known.unwrap_or_else(|| self.builder.create_block()), self.block(false));
        self.stops.extend(known.is_none().then_some((request, stop)));
        self.builder.ins().brif(condition, stop, &[], rest, &[]);
        self.builder.switch_to_block(rest);
    }

    /// How many results of a function, besides the fuel, are returned in the processor's registers.
    pub(super) fn results_in_registers(&self) -> usize {
        results_in_registers(self.output.isa())
    }

    pub(super) fn jump(&mut self, block: Block, arguments: &[Value]) {
        self.builder.ins().jump(block, &block_arguments(arguments));
    }

    pub(super) fn enter(&mut self, block: Block, is_cold: bool) {
        self.builder.switch_to_block(block);
        self.is_cold = is_cold;
        if is_cold {
            self.builder.set_cold_block(block);
        }
    }

    pub(super) fn block(&mut self, is_cold: bool) -> Block {
        let block = self.builder.create_block();
        if is_cold || self.is_cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    /// Runs `then` if the condition is not zero, and `otherwise` if it is. Returns the results of the one that ran.
    pub(super) fn either<const N: usize>(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self) -> [Value; N],
        otherwise: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        self.fork(condition, false, then, otherwise)
    }

    /// The same. If `is_rare`, `then` is laid out of the way.
    pub(super) fn fork<const N: usize>(
        &mut self,
        condition: Value,
        is_rare: bool,
        then: impl FnOnce(&mut Self) -> [Value; N],
        otherwise: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let [yes, no, join] = [is_rare, false, false].map(|is_cold| self.block(is_cold));
        self.builder.ins().brif(condition, yes, &[], no, &[]);
        self.path(yes, is_rare, join, then);
        self.path(no, false, join, otherwise);
        self.meet(join)
    }

    /// Runs `detour` only if the condition is `when`. Its results then take the place of `usual`.
    pub(super) fn detour<const N: usize>(
        &mut self,
        condition: Value,
        when: When,
        usual: [Value; N],
        detour: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let is_rare = matches!(when, When::RarelyTrue | When::RarelyFalse);
        let (side, join, usual) = (self.block(is_rare), self.block(false), block_arguments(&usual));
        match when {
            When::True | When::RarelyTrue => self.builder.ins().brif(condition, side, &[], join, &usual),
            When::False | When::RarelyFalse => self.builder.ins().brif(condition, join, &usual, side, &[]),
        };
        self.path(side, is_rare, join, detour);
        self.meet(join)
    }

    fn path<const N: usize>(
        &mut self,
        block: Block,
        is_rare: bool,
        join: Block,
        write: impl FnOnce(&mut Self) -> [Value; N],
    ) {
        self.builder.switch_to_block(block);
        let was_cold = self.is_cold;
        self.is_cold |= is_rare;
        let results = write(self);
        self.is_cold = was_cold;
        self.jump(join, &results);
    }

    fn meet<const N: usize>(&mut self, join: Block) -> [Value; N] {
        self.builder.switch_to_block(join);
        std::array::from_fn(|_| self.builder.append_block_param(join, WORD))
    }
}

#[derive(Clone, Copy)]
pub enum When {
    True,
    False,
    RarelyFalse,
    RarelyTrue,
}

pub fn block_arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|value| BlockArg::Value(*value)).collect()
}
