//! What an instruction works on: a few words that stay in the processor's registers, and the rest of the run.
#![allow(unsafe_code)]

use strc_optimiser::low::Sweep;
use strc_runtime::cell::Cell;
use strc_runtime::{Machine, Service, Stop, register};

use crate::Bytecode;
use crate::instructions::Slot;

/// The most fuel that the handlers hold. They return to the loop for more, so even a compiler that left their calls as
/// calls could not fill the thread's stack.
const SLICE: i64 = 1 << 10;

#[derive(Clone, Copy)]
pub struct State {
    /// The address of the instruction after this one, until that is changed by a jump.
    pub next: u64,
    /// Its slots are words at an address, as those of a cell are.
    pub frame: Cell,
    /// The newest word, and the newest float, that were put in a slot.
    pub last: u64,
    pub last_float: f64,
    pub fuel: i64,
    pub registers: Cell,
    /// Whether the instruction may call the runtime. It is a constant in each handler.
    pub is_slow: bool,
}

/// Why the next instruction is not the one that follows.
pub enum Leave {
    Jumped,
    /// It needs the runtime, and is to be run again from its start by its slow handler.
    Slowly,
    Ended,
}

pub type Flow<T = ()> = Result<T, Leave>;

pub struct Run<'a> {
    pub machine: Machine<'a>,
    pub sweeps: &'a [Sweep],
    /// The frames.
    stack: Vec<u64>,
    /// The words that a frame and the arguments of its calls may take.
    margin: usize,
    /// The fuel that the handlers have not been given.
    pub withheld: i64,
    /// Where to go on from, when a handler has returned.
    pub state: State,
    pub end: Option<Result<(), Stop>>,
}

impl<'a> Run<'a> {
    pub fn new(Bytecode { code, sweeps, .. }: &'a Bytecode, machine: Machine<'a>, fuel: i64) -> Result<Self, Stop> {
        let (next, margin, registers, given) = (code.start(), code.margin, machine.registers(), fuel.min(SLICE));
        let state = State { next, frame: Cell(0), last: 0, last_float: 0.0, fuel: given, registers, is_slow: false };
        let mut run = Self { machine, sweeps, stack: Vec::new(), margin, withheld: fuel - given, state, end: None };
        run.state.frame = run.make_room(0)?;
        Ok(run)
    }

    /// The same frame, on a stack that has room for it.
    pub fn reach(&mut self, frame: Cell) -> Result<Cell, Stop> {
        self.make_room((frame.0 - self.stack.as_ptr() as u64) as usize / 8)
    }

    fn make_room(&mut self, start: usize) -> Result<Cell, Stop> {
        let more = (start + self.margin).saturating_sub(self.stack.len());
        self.machine.budget.grow(&mut self.stack, more)?;
        self.stack.resize(self.stack.capacity(), 0);
        let base = self.stack.as_mut_ptr() as u64;
        let limit = base + 8 * (self.stack.len() - self.margin) as u64;
        // SAFETY: it is among the fixed registers.
        unsafe { self.machine.registers().set(register::STACK_LIMIT, limit) };
        Ok(Cell(base + 8 * start as u64))
    }

    fn refuel(&mut self, fuel: i64) -> Result<i64, Stop> {
        let left = fuel + self.withheld;
        let left = if left < 0 { self.machine.refuel(left)? } else { left };
        self.withheld = left - left.min(SLICE);
        Ok(left.min(SLICE))
    }
}

/// Each method needs the state to be that of a run that is under way, and a slot to lie in its frame.
impl State {
    #[inline(always)]
    pub unsafe fn set(&mut self, slot: Slot, value: u64) -> Flow {
        self.last = value;
        // SAFETY: the caller's promise.
        unsafe { self.frame.set(slot.0, value) };
        Ok(())
    }

    #[inline(always)]
    pub fn jump(&mut self, address: u64) -> Flow {
        self.next = address;
        Err(Leave::Jumped)
    }

    /// Takes steps from the fuel, and checks it.
    #[inline(always)]
    pub unsafe fn pay(&mut self, steps: i64) -> Flow {
        let fuel = self.fuel;
        self.fuel = if fuel < steps {
            // SAFETY: the caller's promise.
            unsafe { self.slowly(|run| run.refuel(fuel.saturating_sub(steps)))? }
        } else {
            fuel.wrapping_sub(steps)
        };
        Ok(())
    }

    /// Does what a quick handler has no room for. What the instruction has written to memory so far must do no harm
    /// when it is run again.
    #[inline(always)]
    pub unsafe fn slowly<T>(&self, work: impl FnOnce(&mut Run) -> Result<T, Stop>) -> Flow<T> {
        if !self.is_slow {
            std::hint::cold_path();
            return Err(Leave::Slowly);
        }
        // SAFETY: the caller's promise.
        let run = unsafe { self.run() };
        work(run).map_err(|stop| {
            run.end = Some(Err(stop));
            Leave::Ended
        })
    }

    #[inline(always)]
    pub unsafe fn serve(&self, service: Service, words: [u64; 3]) -> Flow<u64> {
        // SAFETY: the words are what the service takes.
        unsafe { self.slowly(|run| run.machine.serve(service, words)) }
    }

    #[inline(always)]
    pub unsafe fn run<'r>(&self) -> &'r mut Run<'r> {
        // SAFETY: the loop has put the run's address there, and holds no reference to it while a handler runs.
        unsafe { &mut *(self.registers.get(register::SESSION) as *mut Run) }
    }
}
