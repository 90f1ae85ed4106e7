//! From the low-level code to Cranelift's.
//!
//! The fuel is the first argument and the first result of every function, so it stays in a processor register. The
//! runtime's registers are reached through the pinned register. Every slow path calls one function that saves all the
//! processor's registers, so that it costs the fast path around it nothing.

mod arithmetic;
mod arrays;
mod cells;
mod control;
mod destroy;
mod floats;
mod sinking;
mod sweeps;
mod writer;

use std::fmt::Write;

use cranelift::codegen::Context;
use cranelift::codegen::ir::UserFuncName;
use cranelift::prelude::isa::{CallConv, TargetIsa};
use cranelift::prelude::{
    AbiParam, FunctionBuilder, FunctionBuilderContext, InstBuilder, Signature, Type, Value, types,
};
use cranelift_module::{FuncId, Linkage, ModuleError, ModuleReloc};
use strc_optimiser::{CompileError, Module};
use strc_runtime::native::FRAME_ALLOWANCE;
use strc_runtime::register;

use crate::Error;
use crate::target::{results_in_registers, without_optimiser};
pub use writer::Writer;

pub const WORD: Type = types::I64;
const FLOAT: Type = types::F64;

/// In instructions.
const LONG_FUNCTION: usize = 8_000;

/// At this, a function takes Cranelift a few seconds.
const MOST_PRESSURE: usize = 20_000_000;

fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let words = |count| vec![AbiParam::new(WORD); count];
    Signature { params: words(parameters), returns: words(results), call_conv: convention }
}

/// That of a function of the program.
fn own_signature(target: &dyn TargetIsa, parameters: usize, results: usize) -> Signature {
    signature(CallConv::Tail, 1 + parameters, 1 + results.min(results_in_registers(target)))
}

/// What the functions of a program call each other by.
pub struct Names {
    functions: Vec<FuncId>,
    serve: FuncId,
    destroy: Option<FuncId>,
}

pub struct Generator<'a> {
    output: &'a mut dyn cranelift_module::Module,
    module: &'a Module,
    names: Names,
    /// If it is there, functions are printed to it and not compiled.
    listing: Option<&'a mut String>,
    context: Context,
    scratch: FunctionBuilderContext,
}

impl<'a> Generator<'a> {
    pub fn new(
        output: &'a mut dyn cranelift_module::Module,
        module: &'a Module,
        listing: Option<&'a mut String>,
    ) -> Result<Self, Error> {
        let mut functions = Vec::new();
        for (index, function) in module.functions.iter().enumerate() {
            CompileError::admit(
                "the values that one function of machine code holds, over all its instructions,",
                function.pressure()?,
                MOST_PRESSURE,
            )?;
            let parameters = function.blocks[0].parameters.len();
            CompileError::admit("the bytes of a function's arguments", 8 * parameters, FRAME_ALLOWANCE / 8)?;
            let signature = own_signature(output.isa(), parameters, function.results);
            functions.push(output.declare_function(&format!("f{index}"), Linkage::Local, &signature)?);
        }
        let keeps_all = signature(CallConv::PreserveAll, 0, 0);
        let serve = output.declare_function("serve", Linkage::Local, &keeps_all)?;
        let destroy = match destroy::is_needed(module) {
            true => Some(output.declare_function("destroy", Linkage::Local, &keeps_all)?),
            false => None,
        };
        let (names, context) = (Names { functions, serve, destroy }, output.make_context());
        Ok(Self { output, module, names, listing, context, scratch: FunctionBuilderContext::new() })
    }

    /// Defines all the functions, and returns the [`Entry`](strc_runtime::native::Entry).
    pub fn program(&mut self) -> Result<FuncId, Error> {
        let (module, native) = (self.module, self.output.isa().default_call_conv());
        for (index, function) in module.functions.iter().enumerate() {
            self.define(self.names.functions[index], |writer, parameters| {
                // The entry runs once, and a very long function has its time in compiling.
                let length: usize = function.blocks.iter().map(|block| block.instructions.len()).sum();
                writer.is_compact = index == module.entry.0 || length > LONG_FUNCTION;
                writer.function(function, &parameters);
            })?;
        }
        self.define(self.names.serve, |writer, _| {
            let words = [0, 1, 2, 2].map(|word| writer.register(register::REQUEST + word));
            let answer = writer.serve(words);
            writer.set_register(register::ANSWER, answer);
            writer.builder.ins().return_(&[]);
        })?;
        if let Some(destroy) = self.names.destroy {
            self.define(destroy, |writer, _| writer.destroyer())?;
        }
        let entry = self.output.declare_function("entry", Linkage::Local, &signature(native, 2, 1))?;
        self.define(entry, |writer, arguments| {
            let outer = writer.builder.ins().get_pinned_reg(WORD);
            writer.builder.ins().set_pinned_reg(arguments[0]);
            let results = writer.call(writer.names.functions[module.entry.0], &arguments[1..]);
            writer.set_register(register::ANSWER, results[1]);
            writer.builder.ins().set_pinned_reg(outer);
            writer.builder.ins().return_(&results[..1]);
        })?;
        Ok(entry)
    }

    /// `write` is given the function's parameters.
    pub fn define(&mut self, id: FuncId, write: impl FnOnce(&mut Writer, Vec<Value>)) -> Result<(), Error> {
        self.output.clear_context(&mut self.context);
        self.context.func.signature = self.output.declarations().get_function_decl(id).signature.clone();
        self.context.func.name = UserFuncName::user(0, id.as_u32());
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let first = builder.create_block();
        builder.append_block_params_for_function_params(first);
        builder.switch_to_block(first);
        let parameters = builder.block_params(first).to_vec();
        let mut writer = Writer::new(builder, self.output, self.module, &self.names);
        write(&mut writer, parameters);
        writer.finish();

        if let Some(listing) = &mut self.listing {
            return writeln!(listing, "{}", self.context.func.display()).map_err(Error::cranelift);
        }
        if sinking::would_hold_too_much(&self.context.func) {
            self.compile_unoptimised(id)?;
        } else {
            self.output.define_function(id, &mut self.context)?;
        }
        let frame = self.context.compiled_code().and_then(|code| Some(code.buffer.frame_layout()?.frame_to_fp_offset));
        let frame = frame.ok_or_else(|| Error::cranelift("the size of a frame is not known"))?;
        Ok(CompileError::admit("the bytes of a stack frame", frame as usize, FRAME_ALLOWANCE / 4)?)
    }

    fn compile_unoptimised(&mut self, id: FuncId) -> Result<(), Error> {
        let target = without_optimiser(self.output.isa())?;
        let code = self.context.compile(&*target, &mut Default::default()).map_err(ModuleError::from)?.buffer.clone();
        let relocation = |it| ModuleReloc::from_mach_reloc(it, &self.context.func, id);
        let relocations: Vec<_> = code.relocs().iter().map(relocation).collect();
        Ok(self.output.define_function_bytes(id, code.alignment.into(), code.data(), &relocations)?)
    }
}
