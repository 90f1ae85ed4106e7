//! From the tree to first-order code.
//!
//! A direct function is passed the variables that it captures, and a closure or a thunk finds them in its cell.
//! Integers are raw wherever the flow of values shows that nothing else can be there.

mod body;
mod builder;
mod captures;
mod matches;
mod shapes;
mod support;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use strc_runtime::cell::Header;

use crate::low::{self, Callee, Class, FunctionId, Module, Operand, Operation, Transfer};
use crate::optimise::{Flow, prune, separate_direct_functions};
use crate::tree::{self, Layouts, Program, Table, Variable};
use crate::{CompileError, Few, Observer, Options};
use body::Place;
use builder::Builder;
use captures::Captures;
use shapes::Shapes;

/// The most instructions in a program.
const MOST_INSTRUCTIONS: usize = 2_000_000;

pub fn lower(
    mut program: Program,
    source: strc_kernel::Program,
    options: &Options,
    observe: Observer,
) -> Result<Module, CompileError> {
    prune(&mut program);
    let direct = separate_direct_functions(&mut program);
    let flow = Flow::new(&mut program, &direct);
    let Program { body, mut layouts, .. } = program;
    let captures = Captures::new(&body, &direct)?;
    let shapes = Shapes::new(&mut layouts, source, captures.constants.len(), options.stress);
    let mut lowering = Lowering {
        layouts: &layouts,
        flow: &flow,
        captures: &captures,
        shapes,
        functions: Vec::new(),
        ids: FxHashMap::default(),
        pending: VecDeque::new(),
        places: Table::default(),
        out: Builder::new(1),
        widest_closure: 0,
        widest_application: None,
    };
    let entry = lowering.entry(&body);
    let mut instructions = 0;
    while let Some((name, code)) = lowering.pending.pop_front() {
        let id = lowering.function(name, code);
        instructions += lowering.functions[id.0].blocks.iter().map(|it| it.instructions.len() + 1).sum::<usize>();
        CompileError::admit("the instructions of a program", instructions, MOST_INSTRUCTIONS)?;
    }
    let fallbacks = lowering.fallbacks();
    Module {
        functions: lowering.functions,
        entry,
        fallbacks,
        tables: lowering.shapes.tables,
        sweeps: Vec::new(),
        counts_steps: true,
    }
    .finish(options.optimise, observe)
}

/// What a function is made from.
#[derive(Clone, Copy)]
struct Code<'a> {
    parameters: &'a [Variable],
    body: &'a tree::Block,
}

impl<'a> Code<'a> {
    fn of(operation: &'a tree::Operation) -> Option<Self> {
        match operation {
            tree::Operation::Delay(body) => Some(Self { parameters: &[], body }),
            tree::Operation::Lambda(function) => Some(Self { parameters: &function.parameters, body: &function.body }),
            _ => None,
        }
    }
}

struct Lowering<'a> {
    layouts: &'a Layouts,
    flow: &'a Flow,
    captures: &'a Captures<'a>,
    shapes: Shapes,
    functions: Vec<low::Function>,
    ids: FxHashMap<Variable, FunctionId>,
    pending: VecDeque<(Variable, Code<'a>)>,
    /// Where the function that is being written holds each variable.
    places: Table<Place>,
    out: Builder,
    widest_closure: usize,
    /// The most arguments given to an unknown function, where forcing a thunk gives none.
    widest_application: Option<usize>,
}

impl<'a> Lowering<'a> {
    fn reserve(&mut self) -> FunctionId {
        self.functions.push(low::Function::default());
        FunctionId(self.functions.len() - 1)
    }

    /// Makes the function that has been written the one called `id`.
    fn define(&mut self, id: FunctionId) -> FunctionId {
        self.functions[id.0] = std::mem::replace(&mut self.out, Builder::new(1)).function;
        id
    }

    fn declare(&mut self, name: Variable, code: Code<'a>) -> FunctionId {
        let id = self.reserve();
        self.ids.insert(name, id);
        self.pending.push_back((name, code));
        id
    }

    /// It builds the constants, and goes on to the program's body.
    fn entry(&mut self, body: &'a tree::Block) -> FunctionId {
        let (entry, main) = (self.reserve(), self.reserve());
        body.walk(&mut |statement| {
            let code =
                Code::of(&statement.operation).filter(|_| self.flow.functions.contains_key(&statement.targets[0]));
            code.into_iter().for_each(|code| _ = self.declare(statement.targets[0], code));
        });
        let output = self.shapes.tables.output;
        let returns_value = matches!(output, strc_runtime::Output::Data | strc_runtime::Output::ByteList);
        self.returning(body, &[if returns_value { Class::Counted } else { Class::Raw }]);
        self.define(main);
        for (index, statement) in (0..).zip(&self.captures.constants) {
            let cell = self.allocate(statement);
            self.out.effect(Operation::SetRegister(self.shapes.tables.constant_register(index)), &[cell]);
        }
        self.out.exit(Transfer::TailCall(Callee::Direct(main)), &[], &[]);
        self.define(entry)
    }

    fn function(&mut self, name: Variable, Code { parameters, body }: Code<'a>) -> FunctionId {
        let captured = self.captures.of(name);
        if let Some(ends) = self.flow.functions.get(&name) {
            for variable in parameters.iter().chain(captured) {
                let value = self.out.parameter(self.class(*variable));
                self.place(*variable, value);
            }
            self.returning(body, &self.classes(&ends.results));
        } else {
            let cell = self.out.parameter(Class::Counted);
            let arguments: Vec<_> = parameters.iter().map(|_| self.out.parameter(Class::Counted)).collect();
            let header = self.closure_header(name, parameters.len());
            let fields = self.unpack(header, cell.into());
            let (variables, values) = (parameters.iter().chain(captured), arguments.iter().chain(&fields[1..]));
            variables.zip(values).for_each(|(variable, value)| self.place(*variable, *value));
            self.returning(body, &[Class::Counted]);
        }
        self.define(self.ids[&name])
    }

    /// With no parameters, it is a thunk's.
    fn closure_header(&mut self, name: Variable, arity: usize) -> Header {
        self.widest_closure = self.widest_closure.max(arity);
        self.shapes.closure(&self.classes(self.captures.of(name)), arity)
    }

    fn unpack(&mut self, header: Header, cell: Operand) -> Few<low::Value> {
        let classes = self.shapes.classes(header);
        self.out.several(&classes, Operation::Unpack(header), &[cell])
    }
}
