//! From a function of the core to a routine, with each value taken apart into its words.

use std::mem::take;

use rustc_hash::FxHashMap;
use strc_kernel::sized::{self as core, Arm, BlockId, Comparison, Statement, TypeId, Variable};
use strc_runtime::cell::Header;
use strc_runtime::sized::{Cause, Form};

use super::layouts::{Layouts, immediate};
use super::routine::{Kind, Routine, block, call, charge, jump};
use crate::low::Operand::Constant;
use crate::low::{Exit, FunctionId, Instruction, Operand, Operation, Test, Transfer, operands};
use crate::{Few, Operator};

/// The texts that are written in a program, end to end.
#[derive(Default)]
pub struct Literals {
    pub bytes: Vec<u8>,
    offsets: FxHashMap<Vec<u8>, u32>,
}

pub struct Builder<'a> {
    pub function: &'a core::Function,
    pub layouts: &'a Layouts,
    literals: &'a mut Literals,
    pub routine: Routine,
    /// By variable.
    words: Vec<Few<Operand>>,
    current: usize,
    /// The steps of the present block that are not yet written.
    steps: i64,
    pending: Vec<Task>,
}

/// A block of the core, the block where its code begins, and the one that it returns to.
struct Task {
    source: BlockId,
    start: usize,
    join: Option<usize>,
}

pub fn build(function: &core::Function, layouts: &Layouts, literals: &mut Literals) -> Routine {
    let routine = Routine { results: layouts.kinds(function.result).to_vec(), ..Routine::default() };
    let words = vec![Few::new(); function.variables.len()];
    let mut builder =
        Builder { function, layouts, literals, routine, words, current: 0, steps: 0, pending: Vec::new() };
    let start = builder.block_for(&function.parameters);
    builder.pending.push(Task { source: BlockId(0), start, join: None });
    while let Some(Task { source, start, join }) = builder.pending.pop() {
        builder.current = start;
        function.block(source).statements.iter().for_each(|statement| builder.statement(statement));
        builder.exit(&function.block(source).exit, join);
    }
    builder.routine
}

impl Builder<'_> {
    fn block_for(&mut self, variables: &[Variable]) -> usize {
        let mut parameters = Few::new();
        for variable in variables {
            let kinds = self.layouts.kinds(self.function.type_of(*variable));
            let words: Few<_> = kinds.iter().map(|kind| self.routine.fresh(*kind)).collect();
            self.words[variable.index()] = operands(&words);
            parameters.extend(words);
        }
        self.routine.add_block(block(parameters, Vec::new(), Exit::default()))
    }

    fn words(&self, operand: impl Into<core::Operand>) -> Few<Operand> {
        match operand.into() {
            core::Operand::Variable(variable) => self.words[variable.index()].clone(),
            core::Operand::Integer(value) => [Constant(value)][..].into(),
        }
    }

    pub fn emit(&mut self, kinds: &[Kind], operation: Operation, from: &[Operand]) -> Few<Operand> {
        let targets: Few<_> = kinds.iter().map(|kind| self.routine.fresh(*kind)).collect();
        self.routine.blocks[self.current].instructions.push(Instruction::new(&targets, operation, from));
        operands(&targets)
    }

    pub fn raw(&mut self, operation: Operation, from: &[Operand]) -> Operand {
        self.emit(&[Kind::Raw], operation, from)[0]
    }

    pub fn binary(&mut self, operator: Operator, a: Operand, b: Operand) -> Operand {
        self.raw(Operation::Binary(operator), &[a, b])
    }

    pub fn pay(&mut self) {
        let steps = Some(take(&mut self.steps)).filter(|steps| *steps != 0);
        self.routine.blocks[self.current].instructions.extend(steps.map(|steps| charge(Constant(steps))));
    }

    pub fn end(&mut self, exit: Exit) {
        self.pay();
        self.routine.blocks[self.current].exit = exit;
    }

    /// Ends the present block. Returns those where the test holds, and where it does not.
    fn fork(&mut self, test: Test, operand: Operand) -> [usize; 2] {
        let targets = [(); 2].map(|()| self.block_for(&[]));
        self.end(Exit::new(Transfer::Branch(test), &[operand], &targets));
        targets
    }

    /// Goes on only if the condition is 1.
    pub fn require(&mut self, condition: Operand, cause: Cause, place: u32, details: &[Operand]) {
        let [holds, fails] = self.fork(Test::True, condition);
        self.routine.blocks[fails].exit = Exit::new(Transfer::Fail(cause, place), details, &[]);
        self.current = holds;
    }

    /// What `work` gives if the condition is 1, and otherwise 0.
    pub fn only_if(&mut self, condition: Operand, work: impl FnOnce(&mut Self) -> Operand) -> Operand {
        let ([yes, no], result) = (self.fork(Test::True, condition), self.routine.fresh(Kind::Raw));
        let join = self.routine.add_block(block([result][..].into(), Vec::new(), Exit::default()));
        self.routine.blocks[no].exit = jump(join, &[Constant(0)]);
        self.current = yes;
        let given = work(self);
        self.end(jump(join, &[given]));
        self.current = join;
        result.into()
    }

    fn statement(&mut self, statement: &Statement) {
        self.steps += i64::from(statement.steps());
        let (layouts, ty) = (self.layouts, self.function.type_of(statement.target));
        let given: Vec<_> = statement.operands.iter().map(|operand| self.words(*operand)).collect();
        self.words[statement.target.index()] = match &statement.operation {
            core::Operation::Construct(constructor) => self.construct(ty, *constructor, &given),
            core::Operation::Call(callee) => {
                self.pay();
                self.emit(layouts.kinds(ty), call(FunctionId(callee.index())), &given.concat())
            }
            core::Operation::Primitive(primitive) => self.primitive(*primitive, statement, &given, true),
            core::Operation::Proved(primitive) => self.primitive(*primitive, statement, &given, false),
            core::Operation::Float(bits) => [Constant(*bits)][..].into(),
            core::Operation::Text(bytes) => self.literal(bytes),
            core::Operation::Block(source) => {
                let (start, join) = (self.block_for(&[]), self.block_for(&[statement.target]));
                self.end(jump(start, &[]));
                self.pending.push(Task { source: *source, start, join: Some(join) });
                self.current = join;
                return;
            }
        };
    }

    fn literal(&mut self, bytes: &[u8]) -> Few<Operand> {
        let all = &mut self.literals.bytes;
        let offset = *self.literals.offsets.entry(bytes.to_vec()).or_insert_with(|| {
            all.extend(bytes);
            (all.len() - bytes.len()) as u32
        });
        let words = [self.raw(Operation::Literal(offset), &[]), Constant(bytes.len() as i64), Constant(immediate(0))];
        words[..self.layouts.kinds(TypeId::TEXT).len()].into()
    }

    pub fn construct(&mut self, ty: TypeId, constructor: u32, fields: &[Few<Operand>]) -> Few<Operand> {
        let (layout, kinds) = (self.layouts.of(ty), self.layouts.kinds(ty));
        if !layout.form.is_flat() {
            return match fields {
                [] => [Constant(immediate(constructor))][..].into(),
                _ => self.emit(kinds, Operation::Construct(self.layouts.header(ty, constructor)), &fields.concat()),
            };
        }
        let mut words: Few<_> = layout.counted.iter().map(|counted| Constant((*counted).into())).collect();
        words[0] = Constant(constructor.into());
        for (field, given) in layout.variants[constructor as usize].fields.iter().zip(fields) {
            words[field.offset as usize..][..given.len()].copy_from_slice(given);
        }
        words
    }

    fn exit(&mut self, exit: &core::Exit, join: Option<usize>) {
        self.steps += i64::from(exit.steps());
        match *exit {
            core::Exit::Return(result) => {
                let words = self.words(result);
                self.end(join.map_or_else(|| Exit::new(Transfer::Return, &words, &[]), |join| jump(join, &words)));
            }
            core::Exit::Fail { message, place } => {
                self.end(Exit::new(Transfer::Fail(Cause::Message, place.0), &self.words(message), &[]));
            }
            core::Exit::If { comparison, left, right, yes, no } => {
                let is_float = self.function.type_of(left) == TypeId::FLOAT;
                let compare = if is_float { Operation::FloatCompare } else { Operation::Binary };
                let holds = self.raw(compare(operator(comparison)), &[self.words(left)[0], self.words(right)[0]]);
                let starts = self.fork(Test::True, holds);
                self.pending.extend([yes, no].into_iter().zip(starts).map(|(source, start)| Task {
                    source,
                    start,
                    join,
                }));
            }
            core::Exit::Match { subject, ref arms, otherwise } => self.choose(subject, arms, otherwise, join),
        }
    }

    fn choose(&mut self, subject: Variable, arms: &[Arm], otherwise: Option<BlockId>, join: Option<usize>) {
        let (ty, word) = (self.function.type_of(subject), self.words(subject)[0]);
        let (layout, bodies) = (self.layouts.of(ty), arms.iter().map(|arm| arm.body).chain(otherwise));
        let starts: Vec<_> = bodies.clone().map(|_| self.block_for(&[])).collect();
        self.pending.extend(bodies.zip(&starts).map(|(source, start)| Task { source, start: *start, join }));
        let mut targets = vec![starts[starts.len() - 1]; layout.variants.len()];
        arms.iter().zip(&starts).for_each(|(arm, start)| targets[arm.constructor as usize] = *start);
        let cases = (0..).zip(targets);
        if layout.form.is_flat() {
            self.switch(&cases.collect::<Vec<_>>(), |_| word);
        } else {
            let (empty, full): (Vec<_>, Vec<_>) =
                cases.partition(|it| layout.variants[it.0 as usize].fields.is_empty());
            let mut cells = self.current;
            if !empty.is_empty() {
                [cells, self.current] = self.fork(Test::Cell, word);
                self.switch(&empty, |this| this.raw(Operation::Untag, &[word]));
            }
            self.current = cells;
            self.switch(&full, |this| {
                let header = this.raw(Operation::Header, &[word]);
                let shape = this.binary(Operator::ShiftRight, header, Constant(Header::ROLE_BITS.into()));
                this.binary(Operator::Subtract, shape, Constant(this.layouts.header(ty, 0).shape() as i64))
            });
        }
        for (arm, start) in arms.iter().zip(starts) {
            self.current = start;
            self.open(subject, arm);
        }
    }

    fn switch(&mut self, cases: &[(u32, usize)], key: impl FnOnce(&mut Self) -> Operand) {
        let is_repeated = |at: &usize| cases[at + 1..].iter().take(8).any(|other| other.1 == cases[*at].1);
        let rest = cases[(0..cases.len()).find(is_repeated).unwrap_or(cases.len() - 1)].1;
        let (keys, mut targets): (Vec<_>, Vec<_>) = cases.iter().copied().filter(|case| case.1 != rest).unzip();
        targets.push(rest);
        let exit = match keys[..] {
            [] => jump(rest, &[]),
            [only] => {
                let key = key(self);
                let is_it = self.binary(Operator::Equal, key, Constant(only.into()));
                Exit::new(Transfer::Branch(Test::True), &[is_it], &targets)
            }
            _ => Exit::new(Transfer::Switch(keys), &[key(self)], &targets),
        };
        self.end(exit);
    }

    fn open(&mut self, subject: Variable, arm: &Arm) {
        let (layouts, ty, words) = (self.layouts, self.function.type_of(subject), self.words(subject));
        let variant = &layouts.of(ty).variants[arm.constructor as usize];
        for (variable, field) in arm.fields.iter().zip(&variant.fields) {
            let part = |(word, kind): (u32, &Kind)| match layouts.of(ty).form {
                Form::Tagged | Form::Product => words[word as usize],
                _ => self.emit(&[*kind], Operation::Field(Header(variant.header), word), &words)[0],
            };
            self.words[variable.index()] = (field.offset..).zip(layouts.kinds(TypeId(field.ty))).map(part).collect();
        }
    }
}

fn operator(comparison: Comparison) -> Operator {
    match comparison {
        Comparison::Equal => Operator::Equal,
        Comparison::NotEqual => Operator::NotEqual,
        Comparison::Less => Operator::Less,
        Comparison::LessOrEqual => Operator::LessOrEqual,
        Comparison::Greater => Operator::Greater,
        Comparison::GreaterOrEqual => Operator::GreaterOrEqual,
    }
}
