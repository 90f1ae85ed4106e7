//! From the core of a sized program to the low-level code.
//!
//! ```text
//! core ─build→ routines ─simplify, fuse, loops, inline, hoist→ routines ─count, reuse, select, steps→ module
//! ```
//!
//! No pass changes the steps of a run, however it ends. The core must be well typed, and its writes must be to arrays
//! that are unique, as the kernel checks.

mod anchors;
mod batches;
mod build;
mod calls;
mod contexts;
mod copies;
mod expand;
mod facts;
mod flow;
mod forecast;
mod fuse;
mod hoist;
mod holes;
mod items;
mod layouts;
mod leaves;
mod narrow;
mod optimise;
mod ownership;
mod primitives;
mod recursion;
mod reuse;
mod routine;
mod select;
mod simplify;
mod steps;
mod sweeps;
mod thread;
mod tidy;

use std::fmt;

use strc_kernel::sized::{Core, TypeId};
use strc_runtime::{Output, Service, Tables, register};

use crate::low::{
    Exit, FunctionId, Instruction, Level, Module, Operand, Operation, Sweep, Transfer, live_on_entry, operands,
};
use crate::{CompileError, Few, Observer, Options};
use layouts::Layouts;
use routine::{Kind, Routine, block, call, effect};

pub fn compile(core: &Core, options: &Options) -> Result<Module, CompileError> {
    compile_observed(core, options, &mut |_, _| ())
}

pub fn compile_observed(core: &Core, options: &Options, observe: Observer) -> Result<Module, CompileError> {
    // On a thread with a small stack, each `deep` inside would otherwise map one of its own.
    crate::deep(|| {
        let narrowed = options.optimise.then(|| narrow::narrow(core)).flatten();
        let (core, bytes) = narrowed.as_ref().map_or((core, None), |(core, bytes)| (core, Some(*bytes)));
        let (mut layouts, mut literals) = (Layouts::new(core, bytes), build::Literals::default());
        let mut routines = Vec::new();
        for function in &core.functions {
            let mut routine = build::build(function, &layouts, &mut literals);
            tidy::tidy(&mut routine);
            // The passes follow values across blocks, and cannot refuse a program.
            live_on_entry(&routine.clone().into_function(), |_| true)?;
            routines.push(routine);
        }
        CompileError::admit("the bytes of the texts", literals.bytes.len(), i32::MAX as usize)?;
        layouts.table.literals = literals.bytes;
        let (entry, constants) = entry(core, &routines);
        let root = FunctionId(routines.len());
        routines.push(entry);
        observe("build", &Listing(&routines));
        let sweeps =
            if options.optimise { optimise::optimise(&mut routines, root, &layouts, observe) } else { Vec::new() };
        finish(routines, root, constants, layouts, sweeps, options, observe)
    })
}

/// The routine that a run begins with, and the registers that it takes the arguments from and leaves the result in.
fn entry(core: &Core, routines: &[Routine]) -> (Routine, u32) {
    let (id, first) = (FunctionId(core.entry.function.index()), register::argument(0));
    let (main, mut code) = (&routines[id.0], Vec::new());
    let mut entry = Routine { results: vec![Kind::Raw], ..Routine::default() };
    let load = |(register, parameter): (u32, &_)| {
        entry.push(&mut code, main.kind(*parameter), Operation::Register(register), &[])
    };
    let arguments: Vec<_> = (first..).zip(main.parameters()).map(load).collect();
    let results: Few<_> = main.results.iter().map(|kind| entry.fresh(*kind)).collect();
    code.push(Instruction::new(&results, call(id), &arguments));
    code.extend(
        (first..).zip(operands(&results)).map(|(register, word)| effect(Operation::SetRegister(register), &[word])),
    );
    entry.add_block(block(Few::new(), code, Exit::new(Transfer::Return, &[Operand::Constant(0)], &[])));
    (entry, arguments.len().max(results.len()) as u32)
}

/// The passes from where counts become explicit.
fn finish(
    mut routines: Vec<Routine>,
    root: FunctionId,
    constants: u32,
    layouts: Layouts,
    sweeps: Vec<Sweep>,
    options: &Options,
    observe: Observer,
) -> Result<Module, CompileError> {
    routines.iter_mut().for_each(|routine| thread::copy_endings(routine, 0));
    if options.optimise {
        let present = routines.iter_mut().enumerate().filter(|(_, routine)| !routine.blocks.is_empty());
        present.for_each(|(id, routine)| contexts::keep_contexts(FunctionId(id), routine));
    }
    let mut routines = ownership::count_references(&routines, root, &layouts, options.optimise);
    let mut tables = Tables {
        shapes: layouts.shapes.clone(),
        scalars: Vec::new(),
        inputs: Vec::new(),
        output: Output::Data,
        constants,
        lookups: Vec::new(),
        stress: options.stress,
        sized: Some(layouts.table.clone()),
    };
    let mut each = |name: &str, routines: &mut [Routine], pass: &dyn Fn(usize, &mut Routine)| {
        routines.iter_mut().enumerate().for_each(|(index, routine)| pass(index, routine));
        observe(name, &Listing(routines));
        if cfg!(debug_assertions) {
            module(routines.to_vec(), tables.clone(), sweeps.clone()).assert_valid(name, Level::Ownership);
        }
    };
    each("counts", &mut routines, &|_, _| ());
    let never_shared =
        layouts.never_shared(routines.iter().flat_map(|routine| duplicated(routine, &layouts)).collect());
    if options.optimise {
        each("reuse", &mut routines, &|_, routine| reuse::reuse_cells(routine, &layouts));
    }
    tables.shapes.iter_mut().zip(never_shared).for_each(|(shape, holds)| shape.is_never_shared = holds);
    // From here on a reference is only a word, and nothing says who owns it.
    let mut each = |name: &str, routines: &mut [Routine], pass: &dyn Fn(usize, &mut Routine)| {
        routines.iter_mut().enumerate().for_each(|(index, routine)| pass(index, routine));
        observe(name, &Listing(routines));
    };
    each("expand", &mut routines, &|_, routine| {
        reuse::keep_unchanged_fields(routine, &tables.shapes);
        expand::expand(routine, &layouts);
        tidy::tidy(routine);
    });
    if options.optimise {
        each("holes", &mut routines, &|_, routine| holes::keep_links(routine));
        each("select", &mut routines, &|_, routine| select::replace_branches(routine));
        each("tallies", &mut routines, &|_, routine| steps::tally_choices(routine));
    }
    let mut is_recursive = vec![false; routines.len()];
    for group in calls::groups(&routines, FunctionId(0)) {
        let returns_to = |id: &FunctionId| group.len() > 1 || routines[id.0].callees().any(|callee| callee == *id);
        group.iter().for_each(|id| is_recursive[id.0] = returns_to(id));
    }
    each("steps", &mut routines, &|index, routine| {
        steps::settle_steps(FunctionId(index), routine, is_recursive[index]);
        tidy::lay_out(routine);
        tidy::renumber(routine);
    });
    let module = module(routines, tables, sweeps);
    module.admit()?;
    module.assert_valid("steps", Level::Form);
    Ok(module)
}

/// The types of which a routine gives some value another reference.
fn duplicated(routine: &Routine, layouts: &Layouts) -> Vec<TypeId> {
    let mut types = Vec::new();
    for Instruction { operation, operands, .. } in routine.instructions() {
        match (operation, operands.first().and_then(|first| routine.kind(*first).cell_type())) {
            (Operation::Duplicate, Some(ty)) => types.push(ty),
            (Operation::Serve(Service::Copy | Service::Repeat), Some(ty)) => {
                types.extend(layouts.contents(layouts.header(ty, 0)).filter_map(Kind::cell_type));
            }
            _ => {}
        }
    }
    types
}

fn module(routines: Vec<Routine>, tables: Tables, sweeps: Vec<Sweep>) -> Module {
    let functions = routines.into_iter().map(Routine::into_function).collect();
    Module { functions, entry: FunctionId(0), fallbacks: Vec::new(), tables, sweeps, counts_steps: true }
}

struct Listing<'a>(&'a [Routine]);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut present = self.0.iter().enumerate().filter(|(_, routine)| !routine.blocks.is_empty());
        present.try_for_each(|(index, routine)| write!(out, "function f{index}\n{routine}"))
    }
}
