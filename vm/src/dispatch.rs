//! Runs bytecode. Each instruction begins with the address of its handler, and each handler ends by calling the next.
//!
//! A quick handler calls nothing else, so the compiler makes that call a jump and the state stays in registers. Work
//! for the runtime goes to a slow handler, which returns to the loop in [`run`].
#![allow(unsafe_code)]

use strc_runtime::cell::Cell;
use strc_runtime::{Machine, Outcome, Stop, register};

use crate::Bytecode;
use crate::instructions::Instruction;
use crate::state::{Leave, Run, State};

/// It is given the address of its instruction, and the other fields of a [`State`].
pub type Handler = unsafe fn(u64, Cell, u64, i64, Cell, f64);

/// An instruction as it lies in the code.
#[repr(C, align(8))]
pub struct Threaded<I> {
    pub handler: Handler,
    pub instruction: I,
}

pub fn run(bytecode: &Bytecode, machine: Machine, fuel: i64) -> Result<Outcome, Stop> {
    let mut run = Run::new(bytecode, machine, fuel)?;
    let shared = &raw mut run;
    // SAFETY: the machine was made from the tables of this code, and the run stays where it is until it has ended.
    unsafe {
        (*shared).state.registers.set(register::SESSION, shared as u64);
        while (*shared).end.is_none() {
            let state = (*shared).state;
            call(*(state.next as *const Handler), state);
        }
        run.end.transpose()?;
        run.machine.end(run.state.last, run.state.fuel + run.withheld)
    }
}

macro_rules! handlers {
    ($($(#[$attribute:meta])* $name:ident<$($instruction:ident),+>;)*) => {$(
        $(#[$attribute])*
        pub unsafe fn $name<$($instruction: Instruction),+>(
            next: u64, frame: Cell, last: u64, fuel: i64, registers: Cell, last_float: f64
        ) {
            let state = State { next, frame, last, last_float, fuel, registers, is_slow: false };
            // SAFETY: the linker gave this handler to the first of a row of instructions that have these types.
            unsafe {
                $(let Some(state) = step::<$instruction>(state) else { return };)+
                go_on(state)
            }
        }
    )*};
}

handlers! {
    single<I>;
    #[cfg(threaded)]
    pair<I, J>;
    #[cfg(threaded)]
    triple<I, J, K>;
}

#[cold]
#[inline(never)]
unsafe fn slow<I: Instruction>(next: u64, frame: Cell, last: u64, fuel: i64, registers: Cell, last_float: f64) {
    let mut state = State { next, frame, last, last_float, fuel, registers, is_slow: true };
    // SAFETY: the quick handler has left the instruction to this one. If that ends the run, the run holds why.
    unsafe {
        _ = fetch::<I>(&mut state).run(&mut state);
        state.run().state = state;
    }
}

/// Returns the state for the instruction that follows, unless it has called another handler.
#[inline(always)]
unsafe fn step<I: Instruction>(before: State) -> Option<State> {
    let mut state = before;
    // SAFETY: the next instruction has this type.
    unsafe {
        match fetch::<I>(&mut state).run(&mut state) {
            Ok(()) => return Some(state),
            Err(Leave::Jumped) => go_on(state),
            Err(Leave::Slowly | Leave::Ended) => call(slow::<I>, before),
        }
    }
    None
}

#[inline(always)]
unsafe fn fetch<'c, I: Instruction>(state: &mut State) -> &'c I {
    let threaded = state.next as *const Threaded<I>;
    state.next = state.next.wrapping_add(size_of::<Threaded<I>>() as u64);
    // SAFETY: the next instruction has this type, and the code outlasts the run.
    unsafe { &(*threaded).instruction }
}

#[inline(always)]
unsafe fn go_on(state: State) {
    // SAFETY: an instruction lies at that address.
    unsafe { if cfg!(threaded) { call(*(state.next as *const Handler), state) } else { state.run().state = state } }
}

#[inline(always)]
unsafe fn call(handler: Handler, State { next, frame, last, last_float, fuel, registers, .. }: State) {
    // SAFETY: the handler is for the next instruction.
    unsafe { handler(next, frame, last, fuel, registers, last_float) }
}
