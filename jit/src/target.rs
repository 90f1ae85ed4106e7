//! The processor that code is made for.

use cranelift::codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift::prelude::{Configurable, settings};

use crate::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The code runs here, so it may use all that this processor has.
    Memory,
    /// The code may be copied to any machine of this architecture.
    Executable,
    /// An executable for the processor of this triple.
    #[cfg(feature = "aarch64")]
    Foreign(&'static str),
}

pub fn target(purpose: Purpose) -> Result<OwnedTargetIsa, Error> {
    let yes_if = |holds| if holds { "true" } else { "false" };
    let mut flags = settings::builder();
    let choices = [
        ("opt_level", "speed"),
        ("is_pic", yes_if(purpose != Purpose::Memory)),
        ("enable_verifier", yes_if(cfg!(debug_assertions))),
        // Tail calls need frame pointers.
        ("preserve_frame_pointers", "true"),
        // It holds the address of the runtime's registers.
        ("enable_pinned_reg", "true"),
        // Nothing unwinds through the code.
        ("unwind_info", "false"),
        ("log2_min_function_alignment", "5"),
    ];
    choices.into_iter().try_for_each(|(name, value)| flags.set(name, value)).map_err(Error::cranelift)?;
    let processor = match purpose {
        #[cfg(feature = "aarch64")]
        Purpose::Foreign(triple) => isa::lookup_by_name(triple).map_err(Error::cranelift)?,
        _ => cranelift_native::builder_with_options(purpose == Purpose::Memory)
            .ok()
            .filter(|_| cfg!(any(target_arch = "x86_64", target_arch = "aarch64")))
            .ok_or(Error::Unavailable("machine code is made only for x86-64 and AArch64"))?,
    };
    processor.finish(settings::Flags::new(flags)).map_err(Error::cranelift)
}

/// Cranelift's convention for tail calls returns eight words on x86-64 and six on AArch64. The fuel takes one.
pub fn results_in_registers(target: &dyn TargetIsa) -> usize {
    if target.name() == "x64" { 7 } else { 5 }
}

pub fn without_optimiser(target: &dyn TargetIsa) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    target.flags().iter().try_for_each(|flag| flags.set(flag.name, &flag.value_string())).map_err(Error::cranelift)?;
    flags.set("opt_level", "none").map_err(Error::cranelift)?;
    isa::Builder::from_target_isa(target).finish(settings::Flags::new(flags)).map_err(Error::cranelift)
}
