//! The language that all three engines run: first-order functions over machine words, in SSA form.
//!
//! A function's blocks are in order: every jump goes forward, except those to the head of a loop. A counted value is
//! owned by one name, and an operation either consumes an operand or only looks at it. The passes here finish a
//! stratified program: they turn tail recursion into a function's one loop, and then make ownership explicit. A sized
//! program comes from [its own passes](crate::sized), with any nest of loops.

mod batches;
mod borrow;
mod charges;
mod counts;
mod flags;
pub(crate) mod graph;
mod holds;
mod inline;
mod lanes;
mod liveness;
mod locality;
mod loops;
mod operation;
mod peephole;
mod prefetch;
mod print;
mod reuse;
mod select;
mod sweep;
mod tabulate;
pub(crate) mod tallies;
mod thread;
mod ticks;
mod unboxing;
mod unroll;
mod verify;

use rustc_hash::FxHashMap;
use strc_runtime::Tables;
use strc_runtime::sized::Cause;

pub use graph::entries;
pub use liveness::{Live, live_in_blocks, live_on_entry};
pub use operation::{Element, FloatOperator, Operation};
pub use sweep::{LONGEST_SWEEP, Lane, Sweep};
pub use verify::{Flaw, Level, Malformed};

pub use crate::tree::Item;
use crate::{CompileError, Few, Observer};

/// A compiled program, from which each engine makes its own code.
pub struct Module {
    pub functions: Vec<Function>,
    /// It takes no arguments, and returns what the tables' `output` says.
    pub entry: FunctionId,
    /// By number of arguments, the function that applies a closure of another arity. At 0, it forces a shared thunk.
    pub fallbacks: Vec<FunctionId>,
    pub tables: Tables,
    pub sweeps: Vec<Sweep>,
    /// False only after [`Module::without_steps`].
    pub counts_steps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Value(Value),
    Constant(i64),
    /// A field that the operation leaves as it is.
    Absent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A word that owns nothing.
    Raw,
    /// The same, held where the processor does arithmetic on floats.
    Float,
    Counted,
    /// A counted value that arrives with no reference, because something else keeps it allocated.
    Lent,
    /// A cell of this many words whose fields have been moved out.
    Husk(u32),
}

#[derive(Clone, Default)]
pub struct Function {
    /// The parameters of the first block are the function's.
    pub blocks: Vec<Block>,
    /// By value.
    pub classes: Vec<Class>,
    pub results: usize,
    /// Whether it is of a stratified program, and block [`LOOP_HEAD`] is jumped to from below.
    pub has_loop: bool,
}

pub const LOOP_HEAD: usize = 1;

#[derive(Clone, Default)]
pub struct Block {
    pub parameters: Few<Value>,
    /// The steps that entering it takes from the fuel.
    pub ticks: i64,
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub targets: Few<Value>,
    pub operation: Operation,
    pub operands: Few<Operand>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(FunctionId),
    /// The code of the first operand, which takes just these operands.
    Code,
    /// The same if the first operand is a closure of the right arity or, with no other operand, a unique thunk.
    /// Otherwise the module's fallback.
    Checked,
}

#[derive(Clone, Debug, Default)]
pub struct Exit {
    pub transfer: Transfer,
    pub operands: Few<Operand>,
    pub targets: Few<usize>,
}

/// The engines test up to this many keys of a switch in turn, so those need not lie close together.
pub const FEW_KEYS: usize = 6;

/// Only a jump passes arguments to a block.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Transfer {
    Jump,
    /// To the first target if the test holds.
    Branch(Test),
    /// To the target of the operand's key. The last target has none, and takes the rest.
    Switch(Vec<u32>),
    #[default]
    Return,
    TailCall(Callee),
    /// Ends the run at this place of the core, and gives nothing up. The operands are those of the cause.
    Fail(Cause, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// The operand is 1 and not 0.
    True,
    Cell,
    Thunk,
}

impl Module {
    /// Runs the passes on the functions as they were lowered.
    pub(crate) fn finish(mut self, optimise: bool, observe: Observer) -> Result<Self, CompileError> {
        let mut passes = Passes { module: &mut self, observe, level: Level::Classes };
        passes.each("lower", |_, function, _| graph::tidy(function));
        let mut husks = FxHashMap::default();
        if optimise {
            inline::inline_small_functions(&mut passes.module.functions);
            passes.done("inline");
            borrow::lend_arguments(&mut passes.module.functions)?;
            graph::remove_unused_functions(passes.module);
            passes.done("borrow");
            passes.each("peephole", |_, function, _| peephole::shorten(function));
            // Branches after a call would hide it from the loop, and the loop makes new ones to replace.
            passes.each("select", |_, function, _| select::replace_branches(function));
            passes.each("loops", |id, function, _| loops::make_loop(id, function));
            passes.each("select", |_, function, _| select::replace_branches(function));
            passes.each("tabulate", |_, function, tables| tabulate::tabulate(function, tables, None));
            passes.each("charges", |_, function, _| charges::merge_charges(function));
            passes.each("unboxing", |_, function, _| unboxing::sink_unboxing(function));
            for (id, function) in passes.module.functions.iter_mut().enumerate() {
                husks.insert(id, reuse::pair_cells(function)?);
            }
        }
        for (id, function) in passes.module.functions.iter_mut().enumerate() {
            let husks = husks.remove(&id).unwrap_or_default();
            counts::count_references(function, &husks)?;
            reuse::keep_unchanged_fields(function, &husks);
        }
        passes.level = Level::Ownership;
        passes.each("counts", |_, function, _| graph::tidy(function));
        if optimise {
            passes.each("prefetch", |_, function, _| prefetch::prefetch_held_cells(function));
            passes.each("locality", |_, function, _| locality::report_walks(function));
            passes.each("batches", |_, function, tables| batches::add_batches(function, tables));
            passes.each("turns", |_, function, _| unroll::unroll(function));
            passes.each("ticks", |_, function, _| ticks::gather_ticks(function));
            passes.each("thread", |_, function, _| thread::thread_jumps(function));
        }
        // Only the verifier had a use for these.
        for block in self.functions.iter_mut().flat_map(|function| &mut function.blocks) {
            block.instructions.retain(|instruction| instruction.operation != Operation::Forget);
        }
        self.admit()?;
        self.assert_valid("finish", Level::Form);
        Ok(self)
    }

    /// The limits that the engines take for granted.
    pub(crate) fn admit(&self) -> Result<(), CompileError> {
        // A word's offset in bytes fits 31 bits, and a shape's index fits a header.
        const MOST: usize = 1 << 26;
        let shapes = &self.tables.shapes;
        CompileError::admit("the shapes of cells", shapes.len(), MOST)?;
        CompileError::admit("the constants", self.tables.constants as usize, MOST)?;
        shapes.iter().try_for_each(|shape| CompileError::admit("the fields of a cell", shape.counted.len(), MOST))?;
        // The bytecode's allocator needs this too, and cannot refuse a program.
        self.functions.iter().try_for_each(|function| live_on_entry(function, |_| true).map(drop))
    }

    /// The same code with no counting of steps, and so no limit on them. It is for measuring what counting costs.
    #[doc(hidden)]
    pub fn without_steps(mut self) -> Self {
        for function in &mut self.functions {
            for block in &mut function.blocks {
                block.ticks = 0;
                block
                    .instructions
                    .retain(|instruction| !matches!(instruction.operation, Operation::Charge | Operation::Poll));
            }
            if self.tables.sized.is_none() {
                graph::tidy(function);
            }
        }
        Self { counts_steps: false, ..self }
    }
}

/// Shows and verifies the module after each pass.
struct Passes<'a, 'o> {
    module: &'a mut Module,
    observe: Observer<'o>,
    level: Level,
}

impl Passes<'_, '_> {
    fn each(&mut self, name: &str, pass: impl Fn(FunctionId, &mut Function, &mut Tables)) {
        let Module { functions, tables, .. } = self.module;
        (0..).zip(functions).for_each(|(id, function)| pass(FunctionId(id), function, tables));
        self.done(name);
    }

    fn done(&mut self, name: &str) {
        (self.observe)(name, self.module);
        if cfg!(debug_assertions) {
            self.module.assert_valid(name, self.level);
        }
    }
}

impl Function {
    pub(crate) fn fresh(&mut self, class: Class) -> Value {
        self.classes.push(class);
        Value(self.classes.len() as u32 - 1)
    }

    /// Adds to `out` an instruction with one new raw target.
    fn push_raw(&mut self, out: &mut Vec<Instruction>, operation: Operation, operands: &[Operand]) -> Value {
        let target = self.fresh(Class::Raw);
        out.push(Instruction::new(&[target], operation, operands));
        target
    }

    pub fn class(&self, operand: impl Into<Operand>) -> Class {
        operand.into().value().map_or(Class::Raw, |value| self.classes[value.0 as usize])
    }
}

impl Block {
    /// Whether a call returns to it.
    pub fn calls(&self) -> bool {
        self.instructions.iter().any(|instruction| matches!(instruction.operation, Operation::Call(_)))
    }

    pub fn fails(&self) -> bool {
        matches!(self.exit.transfer, Transfer::Fail(..))
    }

    /// Its parameters, and the targets of its instructions.
    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.parameters.iter().chain(self.instructions.iter().flat_map(|instruction| &instruction.targets)).copied()
    }

    /// Replaces each value, where it is defined and where it is used.
    pub(crate) fn rename(&mut self, name: impl Fn(Value) -> Value) {
        let rename = |operand: &mut Operand| *operand = operand.value().map_or(*operand, |value| name(value).into());
        for Instruction { targets, operands, .. } in &mut self.instructions {
            targets.iter_mut().for_each(|target| *target = name(*target));
            operands.iter_mut().for_each(rename);
        }
        self.parameters.iter_mut().for_each(|parameter| *parameter = name(*parameter));
        self.exit.operands.iter_mut().for_each(rename);
    }

    /// Those of its instructions and its exit.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.instructions.iter().flat_map(|instruction| &instruction.operands).chain(&self.exit.operands).copied()
    }
}

impl Instruction {
    pub(crate) fn new(targets: &[Value], operation: Operation, operands: &[Operand]) -> Self {
        Self { targets: targets.into(), operation, operands: operands.into() }
    }
}

impl Exit {
    pub(crate) fn new(transfer: Transfer, operands: &[Operand], targets: &[usize]) -> Self {
        Self { transfer, operands: operands.into(), targets: targets.into() }
    }
}

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Operand {
    pub fn value(self) -> Option<Value> {
        match self {
            Self::Value(value) => Some(value),
            _ => None,
        }
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

pub(crate) fn operands(values: &[Value]) -> Few<Operand> {
    values.iter().map(|value| Operand::from(*value)).collect()
}

pub fn values(operands: &[Operand]) -> impl Iterator<Item = Value> + Clone {
    operands.iter().filter_map(|operand| operand.value())
}
