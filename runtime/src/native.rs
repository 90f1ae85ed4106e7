//! Runs machine code.
//!
//! The code gets a stack of its own, which is reserved at once but charged as it is used. A run that reaches a limit
//! leaves that stack without unwinding it: its frames own nothing but cells, and those go with the machine.
#![allow(unsafe_code)]

use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder};

use crate::exchange::{Limits, Outcome, Packed, Stop};
use crate::{Machine, Service, Tables, register};

/// A compiled program. It takes the registers and the fuel, leaves its result in the register
/// [`ANSWER`](register::ANSWER), and returns the fuel that is left.
pub type Entry = unsafe extern "C" fn(registers: u64, fuel: i64) -> i64;

/// What machine code passes for a request, where it is not the index of a service.
pub const OUT_OF_FUEL: u64 = 0x100;
/// It comes with the stack pointer.
pub const OUT_OF_STACK: u64 = 0x101;

/// The most bytes that the frames of two functions may take. Only a function that calls others checks the stack,
/// and it does so once it has its frame.
pub const FRAME_ALLOWANCE: usize = 8 << 20;

/// What the runtime's own frames may take.
const SERVICE_ALLOWANCE: usize = 256 << 10;

/// How much of the stack is charged at a time. The first piece is free.
const STACK_PIECE: usize = 16 << 10;

struct Session<'a, 'm> {
    machine: &'a mut Machine<'m>,
    yielder: &'a Yielder<(), Stop>,
    /// The lowest that the limit of the stack may go.
    floor: u64,
}

/// # Safety
/// `entry` was compiled from the same module as `tables`.
pub unsafe fn run(entry: Entry, tables: &Tables, arguments: &[Packed], limits: Limits) -> Result<Outcome, Stop> {
    let mut machine = Machine::new(tables, arguments, limits)?;
    let (registers, fuel) = (machine.registers(), machine.fuel());
    let (stack, size) = reserve_stack(machine.budget.left())?;
    let base = stack.base().get() as u64;
    let body = |yielder: &Yielder<(), Stop>, ()| {
        let mut session = Session { machine: &mut machine, yielder, floor: base - size as u64 };
        // SAFETY: the registers are among the fixed ones, and the session outlives the code that is given it.
        unsafe {
            registers.set(register::SERVE, serve as *const () as u64);
            registers.set(register::SESSION, &raw mut session as u64);
            registers.set(register::STACK_LIMIT, base - STACK_PIECE as u64);
            entry(registers.0, fuel)
        }
    };
    // SAFETY: the coroutine is over before `machine` is used again, and no frame on its stack has a destructor.
    unsafe {
        let mut coroutine = Coroutine::with_stack_unchecked(stack, body);
        let ended = coroutine.resume(());
        coroutine.force_reset();
        drop(coroutine);
        match ended {
            CoroutineResult::Return(fuel) => machine.finish(registers.get(register::ANSWER), fuel),
            CoroutineResult::Yield(stop) => Err(stop),
        }
    }
}

/// A stack with room for `wanted` bytes, or for as many as the system allows, and that number.
fn reserve_stack(wanted: usize) -> Result<(DefaultStack, usize), Stop> {
    let sizes = std::iter::successors(Some(wanted + STACK_PIECE), |size| Some(size / 2));
    let reserve = |size| Some((DefaultStack::new(size + FRAME_ALLOWANCE + SERVICE_ALLOWANCE).ok()?, size));
    sizes.take_while(|size| *size >= STACK_PIECE).find_map(reserve).ok_or(Stop::Memory)
}

unsafe extern "C" fn serve(session: &mut Session, request: u64, first: u64, second: u64) -> u64 {
    // SAFETY: the code passes one of the two constants or a `Service`, with the words that it takes.
    let answer = unsafe {
        match request {
            OUT_OF_FUEL => Err(Stop::Steps),
            OUT_OF_STACK => session.extend_stack(first),
            _ => session.machine.serve(std::mem::transmute::<u8, Service>(request as u8), first, second),
        }
    };
    answer.unwrap_or_else(|stop| {
        loop {
            session.yielder.suspend(stop);
        }
    })
}

impl Session<'_, '_> {
    fn extend_stack(&mut self, pointer: u64) -> Result<u64, Stop> {
        let (registers, limit) = (self.machine.registers(), pointer - STACK_PIECE as u64);
        if limit < self.floor {
            return Err(Stop::Memory);
        }
        // SAFETY: the register is among the fixed ones.
        unsafe {
            self.machine.budget.charge((registers.get(register::STACK_LIMIT) - limit) as usize)?;
            registers.set(register::STACK_LIMIT, limit);
        }
        Ok(0)
    }
}
