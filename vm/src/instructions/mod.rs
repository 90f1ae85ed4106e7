//! The instructions, and the expressions that they are made of.
//!
//! They check nothing but the limits. The kernel has typed the program, so each meets the kind of value that it
//! expects, and the assembler has made every slot and address lie inside the frame and the code. That is the promise
//! on which each `unsafe` block here rests, unless it names another.
#![allow(unsafe_code)]

mod arithmetic;
mod cells;
mod control;
mod memory;
mod operands;
mod services;
mod sweeps;

use std::fmt::Debug;

pub use arithmetic::*;
pub use cells::*;
pub use control::*;
pub use memory::*;
pub use operands::*;
pub use services::*;
pub use sweeps::*;

use crate::state::{Flow, State};

pub trait Instruction: Copy + Debug + 'static {
    unsafe fn run(&self, state: &mut State) -> Flow;

    fn label(&mut self) -> Option<&mut Label> {
        None
    }
}

/// A word that is found with no effect. A test gives 1 or 0, and a float is its bits.
pub trait Expression: Copy + Debug + 'static {
    unsafe fn value(&self, state: &State) -> u64;

    fn label(&mut self) -> Option<&mut Label> {
        None
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Set<E>(pub Slot, pub E);

impl<E: Expression> Instruction for Set<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the module.
        unsafe { state.set(self.0, self.1.value(state)) }
    }

    fn label(&mut self) -> Option<&mut Label> {
        self.1.label()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SetFloat<E>(pub Slot, pub E);

impl<E: Expression> Instruction for SetFloat<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the module.
        unsafe {
            state.last_float = f64::from_bits(self.1.value(state));
            state.frame.set(self.0.0, state.last_float.to_bits());
        }
        Ok(())
    }
}
