//! The blocks of a function, its calls, and the checks of its fuel and its stack.

use cranelift::frontend::Switch;
use cranelift::prelude::{Block, InstBuilder, IntCC, TrapCode, Type, Value, Variable};
use cranelift_module::FuncId;
use strc_optimiser::low::{
    self, Callee, Class, Exit, FEW_KEYS, Function, Instruction, LOOP_HEAD, Operand, Operation, Test, Transfer,
};
use strc_runtime::cell::{CODE, Header};
use strc_runtime::native::OUT_OF_STACK;
use strc_runtime::sized::LENGTH;
use strc_runtime::{Service, register};

use super::writer::{TRUSTED, When};
use super::{FLOAT, WORD, Writer, own_signature};

/// A function, or the address of one.
enum Code {
    Known(FuncId),
    At(Value),
}

/// By block, whether it comes after the function's one loop, or can only fail. Such blocks are laid out last, so that
/// a turn runs straight.
fn ways_out(function: &Function) -> Vec<bool> {
    let mut leaves = vec![false; function.blocks.len()];
    for (index, block) in function.blocks.iter().enumerate().skip(1).rev() {
        leaves[index] = match &block.exit.targets[..] {
            [] => function.has_loop || block.fails(),
            targets => targets.iter().all(|target| leaves[*target]),
        };
    }
    leaves
}

fn type_of(function: &Function, value: low::Value) -> Type {
    if function.class(value) == Class::Float { FLOAT } else { WORD }
}

impl Writer<'_> {
    /// The first of the parameters is the fuel.
    pub(super) fn function(&mut self, function: &Function, parameters: &[Value]) {
        let fuel = self.builder.declare_var(WORD);
        self.builder.def_var(fuel, parameters[0]);
        self.values = vec![None; function.classes.len()];
        let blocks: Vec<_> = function.blocks.iter().map(|_| self.builder.create_block()).collect();
        for (block, made) in function.blocks.iter().zip(&blocks) {
            let types = block.parameters.iter().map(|parameter| type_of(function, *parameter));
            let values: Vec<_> = types.map(|ty| self.builder.append_block_param(*made, ty)).collect();
            self.define(function, &block.parameters, &values);
        }
        let calls = function.blocks.iter().any(low::Block::calls);
        let goes_on = function.blocks.iter().any(|block| matches!(block.exit.transfer, Transfer::TailCall(_)));
        if calls {
            self.check_stack();
        }
        let given = function.blocks[0].parameters.iter().zip(&parameters[1..]);
        let arguments: Vec<_> =
            given.map(|(parameter, word)| self.cast(*word, type_of(function, *parameter))).collect();
        self.jump(blocks[0], &arguments);

        let leaves = ways_out(function);
        // A run can go on only by looping, by calling, or by returning through its callers, so its fuel is checked there.
        // A sized program says so itself.
        let must_check = self.module.counts_steps && self.module.tables.sized.is_none();
        let mut has_called = vec![false; blocks.len()];
        let checked = if function.has_loop { Some(LOOP_HEAD) } else { (calls || goes_on).then_some(0) };
        for (index, block) in function.blocks.iter().enumerate() {
            self.enter(blocks[index], leaves[index]);
            if checked == Some(index) && must_check {
                self.check_fuel(fuel);
            }
            if block.ticks != 0 {
                self.charge(fuel, Operand::Constant(block.ticks));
            }
            block.instructions.iter().for_each(|instruction| self.instruction(function, instruction, fuel));
            let is_back = has_called[index] || block.calls();
            block.exit.targets.iter().for_each(|target| has_called[*target] |= is_back);
            if is_back && block.exit.targets.is_empty() && must_check {
                self.check_fuel(fuel);
            }
            self.exit(&block.exit, &blocks, fuel);
        }
    }

    fn define(&mut self, function: &Function, targets: &[low::Value], values: &[Value]) {
        for (target, value) in targets.iter().zip(values) {
            self.values[target.index()] = Some(self.cast(*value, type_of(function, *target)));
        }
    }

    pub(super) fn is_past_stack(&mut self) -> Value {
        let (pointer, limit) = (self.builder.ins().get_stack_pointer(WORD), self.register(register::STACK_LIMIT));
        self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit)
    }

    fn check_stack(&mut self) {
        let is_past = self.is_past_stack();
        self.detour(is_past, When::RarelyTrue, [], |this| {
            let pointer = this.builder.ins().get_stack_pointer(WORD);
            this.request(OUT_OF_STACK, pointer, pointer);
            []
        });
    }

    fn check_fuel(&mut self, fuel: Variable) {
        let left = self.builder.use_var(fuel);
        let is_spent = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
        let [left] =
            self.detour(is_spent, When::RarelyTrue, [left], |this| [this.answer(Service::Refuel as u64, left, left)]);
        self.builder.def_var(fuel, left);
    }

    fn charge(&mut self, fuel: Variable, steps: Operand) {
        let (before, steps) = (self.builder.use_var(fuel), self.operand(steps));
        let after = self.builder.ins().isub(before, steps);
        self.builder.def_var(fuel, after);
    }

    fn instruction(
        &mut self,
        function: &Function,
        Instruction { targets, operation, operands }: &Instruction,
        fuel: Variable,
    ) {
        let first = |this: &mut Self| this.operand(operands[0]);
        let result = match *operation {
            Operation::Binary(operator) => self.binary(operator, operands),
            Operation::Select => self.select(operands),
            Operation::Checked(operator) => {
                let results = self.checked(operator, operands);
                return self.define(function, targets, &results);
            }
            Operation::Serve(service) => self.service(service, operands),
            Operation::Sweep(index) => {
                let operands = self.operands(operands);
                let results = self.sweep(&self.module.sweeps[index as usize], &operands);
                return self.define(function, targets, &results);
            }
            Operation::SweepsSearches => self.constant(1),
            Operation::Float(operator) => self.float(operator, operands),
            Operation::FloatCompare(comparison) => self.compare_floats(comparison, operands),
            Operation::Field(_, word) => {
                let cell = first(self);
                self.builder.ins().load(type_of(function, targets[0]), TRUSTED, cell, 8 * word as i32)
            }
            Operation::Element(element) | Operation::TakeElement(element) => {
                self.element(element, operands, type_of(function, targets[0]))
            }
            Operation::SetElement(element) => return self.set_element(element, operands),
            Operation::Poll => return self.check_fuel(fuel),
            Operation::Construct(header) => self.construct(header, operands),
            Operation::Rebuild(old, new) => {
                let husk = first(self);
                self.fill(husk, (old != new).then_some(new), &operands[1..])
            }
            Operation::Release(header) => return self.release(header, operands),
            Operation::Charge => return self.charge(fuel, operands[0]),
            Operation::Call(callee) => {
                let results = self.call_and_wait(callee, operands, targets.len(), fuel);
                return self.define(function, targets, &results);
            }
            operation => {
                let operands = self.operands(operands);
                let Some(result) = self.operation(operation, &operands) else { return };
                result
            }
        };
        self.define(function, targets, &[result]);
    }

    fn operation(&mut self, operation: Operation, operands: &[Value]) -> Option<Value> {
        Some(match operation {
            Operation::Below => {
                let holds = self.builder.ins().icmp(IntCC::UnsignedLessThan, operands[0], operands[1]);
                self.builder.ins().uextend(WORD, holds)
            }
            Operation::Literal(offset) => {
                let literals = self.register(register::LITERALS);
                self.builder.ins().iadd_imm_s(literals, i64::from(offset))
            }
            Operation::Find => self.find(operands[0], operands[1], operands[2], operands[3]),
            Operation::Mismatch => self.mismatch(operands[0], operands[1], operands[2]),
            Operation::Length => self.load(operands[0], LENGTH),
            Operation::Reserve => self.reserve(operands[0]),
            Operation::Code(function) => self.address(self.names.functions[function.0]),
            Operation::Register(register) => self.register(register),
            Operation::Lookup(first) => self.lookup(first, operands[0]),
            Operation::Item(item) => self.item(item, operands[0], operands[1]),
            Operation::Emit(item) => self.emit(item, operands[0], operands[1]),
            Operation::Box => self.box_integer(operands[0]),
            Operation::Unbox { consumes } => self.unbox(operands[0], consumes),
            Operation::Tag => self.tag(operands[0]),
            Operation::Untag => self.builder.ins().ushr_imm_u(operands[0], 1),
            Operation::Load(word) => self.load(operands[0], word),
            Operation::Scratch => self.scratch(),
            Operation::Header => self.header(operands[0]),
            Operation::Own(header) => self.own(header, operands[0]),
            Operation::Steal => self.answer(Service::Steal as u64, operands[0], operands[1]),
            Operation::Share | Operation::Duplicate => {
                self.duplicate(operands[0]);
                operands[0]
            }
            effect => {
                match effect {
                    Operation::SetRegister(register) => self.set_register(register, operands[0]),
                    Operation::Store(word) => self.store(operands[0], word, operands[1]),
                    Operation::Free(words) => self.free(operands[0], words),
                    Operation::EndScratch => {}
                    Operation::Walked => self.walked(operands),
                    // A store needs its operand. Nothing waits in these registers inside a block that has no call.
                    Operation::Hold => (register::RESULTS..register::argument(0))
                        .zip(operands)
                        .for_each(|(to, it)| self.set_register(to, *it)),
                    Operation::Prefetch => self.prefetch(operands[0]),
                    Operation::DropAs(header) => self.drop_as(header, operands[0]),
                    Operation::Drop => self.drop_value(operands[0]),
                    _ => unreachable!("counting has removed it, or it needs its operands as they are"),
                }
                return None;
            }
        })
    }

    /// The callee, and the arguments with the fuel before them.
    fn prepare(&mut self, callee: Callee, operands: &[Operand], fuel: Variable) -> (Code, Vec<Value>) {
        let arguments = [vec![self.builder.use_var(fuel)], self.operands(operands)].concat();
        let (closure, given) = match callee {
            Callee::Direct(function) => return (Code::Known(self.names.functions[function.0]), arguments),
            _ => (arguments[1], operands.len() - 1),
        };
        let mut code = self.load(closure, CODE);
        if callee == Callee::Checked {
            let fits = if given == 0 {
                self.is_unique(closure)
            } else {
                let arity = self.role(closure);
                self.builder.ins().icmp_imm_u(IntCC::Equal, arity, given as i64)
            };
            let fallback = self.names.functions[self.module.fallbacks[given].0];
            code = if given == 0 {
                let fallback = self.address(fallback);
                self.builder.ins().select(fits, code, fallback)
            } else {
                self.detour(fits, When::RarelyFalse, [code], |this| [this.address(fallback)])[0]
            };
        }
        (Code::At(code), arguments)
    }

    fn call_and_wait(&mut self, callee: Callee, operands: &[Operand], results: usize, fuel: Variable) -> Vec<Value> {
        let mut returned = match self.prepare(callee, operands, fuel) {
            (Code::Known(function), arguments) => self.call(function, &arguments),
            (Code::At(address), arguments) => {
                let signature =
                    self.builder.import_signature(own_signature(self.output.isa(), operands.len(), results));
                let call = self.builder.ins().call_indirect(signature, address, &arguments);
                self.builder.inst_results(call).to_vec()
            }
        };
        self.builder.def_var(fuel, returned.remove(0));
        returned.extend((returned.len()..results).map(|result| self.register(register::RESULTS + result as u32)));
        returned
    }

    fn exit(&mut self, Exit { transfer, operands, targets }: &Exit, blocks: &[Block], fuel: Variable) {
        let target = |position: usize| blocks[targets[position]];
        match transfer {
            Transfer::Jump => {
                let types = self.builder.func.dfg.block_param_types(target(0));
                let types: Vec<_> = types.collect();
                let arguments: Vec<_> =
                    operands.iter().zip(types).map(|(operand, ty)| self.typed(*operand, ty)).collect();
                self.jump(target(0), &arguments);
            }
            Transfer::Fail(cause, place) => {
                for (register, word) in (register::RESULTS..).zip(self.operands(operands)) {
                    self.set_register(register, word);
                }
                let (failure, fuel) = (self.constant(cause.at(*place) as i64), self.builder.use_var(fuel));
                self.request(Service::Fail as u64, failure, fuel);
                self.builder.ins().trap(TrapCode::unwrap_user(1));
            }
            Transfer::Branch(test) => {
                let value = self.operand(operands[0]);
                self.branch(*test, value, target(0), target(1));
            }
            Transfer::Switch(keys) => {
                let (key, cases) = (self.operand(operands[0]), keys.iter().enumerate());
                self.switch(
                    key,
                    &cases.map(|(position, key)| (*key, target(position))).collect::<Vec<_>>(),
                    target(keys.len()),
                );
            }
            Transfer::Return => {
                let mut results = self.operands(operands);
                for result in (self.results_in_registers()..results.len()).rev() {
                    self.set_register(register::RESULTS + result as u32, results.remove(result));
                }
                results.insert(0, self.builder.use_var(fuel));
                self.builder.ins().return_(&results);
            }
            Transfer::TailCall(callee) => match self.prepare(*callee, operands, fuel) {
                (Code::Known(function), arguments) => {
                    let function = self.reference(function);
                    self.builder.ins().return_call(function, &arguments);
                }
                (Code::At(address), arguments) => {
                    let signature = self.builder.import_signature(own_signature(self.output.isa(), operands.len(), 1));
                    self.builder.ins().return_call_indirect(signature, address, &arguments);
                }
            },
        }
    }

    pub(super) fn switch(&mut self, key: Value, cases: &[(u32, Block)], otherwise: Block) {
        if cases.len() > FEW_KEYS {
            let mut switch = Switch::new();
            cases.iter().for_each(|(case, block)| switch.set_entry((*case).into(), *block));
            return switch.emit(&mut self.builder, key, otherwise);
        }
        for (case, block) in cases {
            let (is_case, rest) =
                (self.builder.ins().icmp_imm_u(IntCC::Equal, key, i64::from(*case)), self.builder.create_block());
            self.builder.ins().brif(is_case, *block, &[], rest, &[]);
            self.builder.switch_to_block(rest);
        }
        self.jump(otherwise, &[]);
    }

    fn branch(&mut self, test: Test, value: Value, holds: Block, fails: Block) {
        let (condition, then, otherwise) = match test {
            // Cranelift puts the second target next. A sized program's blocks are laid out with that in mind, and in a
            // stratified one it is the first that goes on with a loop.
            Test::True if self.module.tables.sized.is_some() => (value, holds, fails),
            Test::True => (self.builder.ins().icmp_imm_u(IntCC::Equal, value, 0), fails, holds),
            Test::Cell => (self.is_immediate(value), fails, holds),
            Test::Thunk => {
                let cell = self.builder.create_block();
                self.branch(Test::Cell, value, cell, fails);
                self.builder.switch_to_block(cell);
                let role = self.role(value);
                (self.builder.ins().icmp_imm_u(IntCC::Equal, role, i64::from(Header::THUNK)), holds, fails)
            }
        };
        self.builder.ins().brif(condition, then, &[], otherwise, &[]);
    }
}
