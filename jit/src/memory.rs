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
        // Nearly every program fits the first range, and a host may hold thousands of them.
        let parts = parts(module);
        Self::within(module, (16 << 10) + parts * 256).or_else(|error| match error {
            Error::Cranelift(_) => Self::within(module, (16 << 20) + parts * (4 << 10)),
            other => Err(other),
        })
    }

    /// All the code gets one range of addresses. A call reaches only 2 GiB, and pages that are mapped one by one may
    /// lie on both sides of another run's stack.
    fn within(module: &Module, bytes: usize) -> Result<Self, Error> {
        let arena = ArenaMemoryProvider::new_with_size(bytes.min(1 << 30)).map_err(|_| NO_MEMORY)?;
        let mut builder = JITBuilder::with_isa(target(Purpose::Memory)?, default_libcall_names());
        builder.memory_provider(Box::new(arena));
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

fn parts(module: &Module) -> usize {
    let blocks = module.functions.iter().flat_map(|function| &function.blocks);
    blocks.map(|block| 1 + block.instructions.len() + block.operands().count()).sum()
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
