//! From a typed program to the core, by specialisation. Nothing here is trusted: the kernel checks what comes out.
//!
//! A function that is a value stays a *closure* at compile time for as long as it can: its code is known, and only what
//! it holds exists at run time. A call makes one copy of the callee for each choice of types and of closures, whose
//! contents become parameters. Where the code cannot be known, as in a list, or would grow with each recursive call,
//! the closure is *boxed* as a constructor, and `flow` finds which of them can reach each application.

mod branches;
mod built_ins;
mod calls;
mod church;
mod closures;
mod emit;
mod entry;
mod equality;
mod flow;
mod places;
mod terms;
mod types;

use strc_kernel::sized::Core;

pub(crate) use entry::{needs_sizes, specialise};
pub use places::Places;

use crate::{Compiled, Load, Rejection, Source, System, Typed};

#[derive(Debug)]
pub struct Specialised {
    pub core: Core,
    /// The type of the entry point, as the user would write it.
    pub signature: String,
    pub places: Places,
    /// STR's typing, if the program has one. It is the verdict when no bound is found.
    pub fallback: Option<Compiled>,
}

/// The core of a program, even of one that STR would take.
pub fn core_of(source: Source, entry: &str, load: Load) -> Result<Core, Rejection> {
    match crate::check(source, entry, load, Some(System::Sized))?.typed {
        Typed::Sized(specialised) => Ok(specialised.core),
        Typed::Stratified(_) => unreachable!("the system was given"),
    }
}
