//! Runs machine code.
//!
//! The code gets a stack of its own, which is reserved at once but charged as it is used. A run that reaches a limit
//! leaves that stack without unwinding it: its frames own nothing but cells, and those go with the machine.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::LazyLock;

use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder};

use crate::exchange::{Limits, Outcome, Packed, Stop};
use crate::heap::MOST_MEMORY;
use crate::{Machine, Service, Tables, register};

/// A compiled program. It takes the registers and the fuel, leaves its result in the register
/// [`ANSWER`](register::ANSWER), and returns the fuel that is left.
pub type Entry = unsafe extern "C" fn(registers: u64, fuel: i64) -> i64;

/// What machine code passes for a request, where it is not the index of a service.
/// The first comes with the stack pointer.
pub const OUT_OF_STACK: u64 = 0x101;
pub const TOO_MANY_REFERENCES: u64 = 0x102;

/// The most bytes that the frames of two functions may take. Only a function that calls others checks the stack,
/// and it does so once it has its frame.
pub const FRAME_ALLOWANCE: usize = 8 << 20;

/// What the runtime's own frames may take.
const SERVICE_ALLOWANCE: usize = 256 << 10;

/// How much of the stack is charged at a time. The first piece is free.
const STACK_PIECE: usize = 16 << 10;

/// The first stack of a run where addresses are scarce.
const SMALL_STACK: usize = 4 << 20;

/// A stack that a run has used more of than this is given back to the system.
const KEPT_STACK: u64 = 256 << 10;

thread_local! {
    /// The stack of this thread's last run, and the bytes that a run may use of it. Mapping one takes longer than a
    /// short run does.
    static SPARE: Cell<Option<(DefaultStack, usize)>> = const { Cell::new(None) };
}

struct Session<'a, 'm> {
    machine: &'a mut Machine<'m>,
    yielder: &'a Yielder<(), Stop>,
    /// The lowest that the limit of the stack may go.
    floor: u64,
    /// Whether the run has stopped there, with memory left in its budget.
    is_cramped: &'a mut bool,
}

/// # Safety
/// `entry` was compiled from the same module as `tables`.
pub unsafe fn run(entry: Entry, tables: &Tables, arguments: &[Packed], limits: Limits) -> Result<Outcome, Stop> {
    // A stack cannot move, so it has room for all the memory that the run may use. Where that would take the heap's
    // addresses, a run starts on a small one, and starts again on a larger one if it must. It has no effects to repeat.
    let mut size = if addresses_are_limited() { SMALL_STACK } else { usize::MAX };
    loop {
        let ((machine, fuel), mut is_cramped) = (Machine::start(tables, arguments, limits.clone())?, false);
        let wanted = limits.memory.min(MOST_MEMORY as usize).min(size) + STACK_PIECE;
        let spare = SPARE.try_with(Cell::take).ok().flatten().filter(|(_, room)| *room >= wanted);
        let new = || DefaultStack::new(wanted + FRAME_ALLOWANCE + SERVICE_ALLOWANCE).map(|stack| (stack, wanted));
        match spare.map_or_else(new, Ok) {
            Ok(stack) => {
                // SAFETY: the caller's promise.
                let ended = unsafe { run_on(stack, entry, machine, fuel, &mut is_cramped) };
                if !is_cramped {
                    return ended;
                }
                size = 2 * wanted;
            }
            Err(_) if size == usize::MAX => size = SMALL_STACK,
            Err(_) => return Err(Stop::Refused),
        }
    }
}

fn addresses_are_limited() -> bool {
    static LIMITED: LazyLock<bool> = LazyLock::new(|| {
        [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().any(|resource| {
            let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
            // SAFETY: it only writes to `limit`.
            unsafe { libc::getrlimit(resource, &mut limit) != 0 || limit.rlim_cur != libc::RLIM_INFINITY }
        })
    });
    *LIMITED
}

/// # Safety
/// As for [`run`], and the stack has the allowances beyond `size` bytes.
unsafe fn run_on(
    (mut stack, size): (DefaultStack, usize),
    entry: Entry,
    mut machine: Machine,
    fuel: i64,
    is_cramped: &mut bool,
) -> Result<Outcome, Stop> {
    let registers = machine.registers();
    let base = stack.base().get() as u64;
    let body = |yielder: &Yielder<(), Stop>, ()| {
        let mut session = Session { machine: &mut machine, yielder, floor: base - size as u64, is_cramped };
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
        let mut coroutine = Coroutine::with_stack_unchecked(&mut stack, body);
        let ended = coroutine.resume(());
        coroutine.force_reset();
        drop(coroutine);
        if base - registers.get(register::STACK_LIMIT) <= KEPT_STACK {
            _ = SPARE.try_with(|spare| spare.set(Some((stack, size))));
        }
        match ended {
            CoroutineResult::Return(fuel) => machine.end(registers.get(register::ANSWER), fuel),
            CoroutineResult::Yield(stop) => Err(stop),
        }
    }
}

unsafe extern "C" fn serve(session: &mut Session, request: u64, first: u64, second: u64, third: u64) -> u64 {
    // SAFETY: the code passes one of the constants or a `Service`, with the words that it takes.
    let answer = unsafe {
        match request {
            TOO_MANY_REFERENCES => Err(Stop::References),
            OUT_OF_STACK => session.extend_stack(first),
            _ => session.machine.serve(std::mem::transmute::<u8, Service>(request as u8), [first, second, third]),
        }
    };
    answer.unwrap_or_else(|stop| {
        session.yielder.suspend(stop);
        unreachable!("a run that has stopped is never resumed")
    })
}

impl Session<'_, '_> {
    fn extend_stack(&mut self, pointer: u64) -> Result<u64, Stop> {
        let (registers, limit) = (self.machine.registers(), pointer - STACK_PIECE as u64);
        // SAFETY: the register is among the fixed ones.
        unsafe {
            self.machine.budget.charge((registers.get(register::STACK_LIMIT) - limit) as usize)?;
            registers.set(register::STACK_LIMIT, limit);
        }
        *self.is_cramped = limit < self.floor;
        if *self.is_cramped { Err(Stop::Refused) } else { Ok(0) }
    }
}
