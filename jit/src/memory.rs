//! Machine code in this process's memory.
#![allow(unsafe_code)]

use std::sync::{Mutex, PoisonError};

use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::default_libcall_names;
use strc_optimiser::Module;
use strc_runtime::native::{self, Entry};
use strc_runtime::{Limits, Outcome, Packed, Stop, Tables};

use crate::Error;
use crate::generate::Generator;
use crate::target::{Purpose, target};

/// A program that is ready to run, any number of times and from any number of threads.
pub struct Jit {
    entry: Entry,
    tables: Tables,
    _code: Code,
}

/// Keeps the code mapped. The lock is never taken: it only makes the module safe to share.
struct Code(Mutex<Option<JITModule>>);

impl Jit {
    pub fn new(module: &Module) -> Result<Self, Error> {
        require_executable_memory()?;
        let mut builder = JITBuilder::with_isa(target(Purpose::Memory)?, default_libcall_names());
        builder.memory_provider(Box::new(reserve(module)?));
        let mut code = Code(Mutex::default());
        let output = code.module().insert(JITModule::new(builder));
        let entry = Generator::new(output, module, None)?.program()?;
        output.finalize_definitions()?;
        // SAFETY: the generator gives its entry this signature.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(output.get_finalized_function(entry)) };
        Ok(Self { entry, tables: module.tables.clone(), _code: code })
    }

    pub fn run(&self, arguments: &[Packed], limits: Limits) -> Result<Outcome, Stop> {
        // SAFETY: the entry and the tables are of one module, and the code is mapped while `self` lives.
        unsafe { native::run(self.entry, &self.tables, arguments, limits) }
    }
}

const NO_MEMORY: Error = Error::Unavailable("the system has no memory for machine code");

/// Cranelift panics where it is denied, so this asks first, for one page.
fn require_executable_memory() -> Result<(), Error> {
    let page = memmap2::MmapMut::map_anon(1).map_err(|_| NO_MEMORY)?;
    page.make_exec().map(drop).map_err(|_| Error::Unavailable("the system denies executable memory"))
}

/// One range of addresses for all the code. A call reaches only 2 GiB, and pages that are mapped one by one may lie
/// on both sides of another run's stack.
fn reserve(module: &Module) -> Result<ArenaMemoryProvider, Error> {
    let blocks = module.functions.iter().flat_map(|function| &function.blocks);
    let parts: usize = blocks.map(|block| 1 + block.instructions.len() + block.operands().count()).sum();
    // It is far more than the code takes, but only the pages that are written cost memory.
    let bytes = ((16 << 20) + parts * (4 << 10)).min(1 << 30);
    ArenaMemoryProvider::new_with_size(bytes).map_err(|_| NO_MEMORY)
}

impl Code {
    fn module(&mut self) -> &mut Option<JITModule> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        if let Some(module) = self.module().take() {
            // SAFETY: the code runs only while its `Jit` is borrowed.
            unsafe { module.free_memory() }
        }
    }
}
