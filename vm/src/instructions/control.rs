//! Jumps, calls and the fuel. An instruction that has `steps` takes them from the fuel, and checks it.

use strc_runtime::cell::{CODE, Cell};
use strc_runtime::register;

use super::{Checked, Expression, Instruction, Label, Slot};
use crate::dispatch::Threaded;
use crate::state::{Flow, State};

/// Takes steps from the fuel, and does not check it.
#[derive(Clone, Copy, Debug)]
pub struct Charge<E>(pub E);

impl<E: Expression> Instruction for Charge<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the parent module.
        state.fuel = state.fuel.wrapping_sub(unsafe { self.0.value(state) } as i64);
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Poll {
    pub steps: i64,
}

impl Instruction for Poll {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the parent module.
        unsafe { state.pay(self.steps) }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Jump<E> {
    pub to: E,
    pub steps: i64,
}

impl<E: Expression> Instruction for Jump<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the parent module.
        unsafe {
            state.pay(self.steps)?;
            state.jump(self.to.value(state))
        }
    }

    fn label(&mut self) -> Option<&mut Label> {
        self.to.label()
    }
}

#[inline(always)]
fn jump_if(holds: bool, state: &mut State, target: Label) -> Flow {
    if !holds {
        return Ok(());
    }
    // This keeps it a branch, which the processor resolves sooner than a jump to a chosen address.
    std::hint::cold_path();
    state.jump(target.0)
}

#[derive(Clone, Copy, Debug)]
pub struct If<E>(pub E, pub Label);

impl<E: Expression> Instruction for If<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the parent module.
        jump_if(unsafe { self.0.value(state) } != 0, state, self.1)
    }

    fn label(&mut self) -> Option<&mut Label> {
        Some(&mut self.1)
    }
}

/// Sets a slot, and jumps if the result has wrapped.
#[derive(Clone, Copy, Debug)]
pub struct SetExact<E>(pub Slot, pub E, pub Label);

impl<E: Checked> Instruction for SetExact<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the parent module.
        unsafe {
            let (result, has_wrapped) = self.1.checked(state);
            state.set(self.0, result as u64)?;
            jump_if(has_wrapped, state, self.2)
        }
    }

    fn label(&mut self) -> Option<&mut Label> {
        Some(&mut self.2)
    }
}

/// A [`Goto`] follows it for each of the keys from `first` on, and one more for all others.
#[derive(Clone, Copy, Debug)]
pub struct Switch<E> {
    pub key: E,
    pub keys: u32,
    pub first: i64,
}

impl<E: Expression> Instruction for Switch<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the assembler has put the jumps there.
        unsafe {
            let index = self.key.value(state).wrapping_sub(self.first as u64).min(self.keys.into());
            (*(state.next as *const Threaded<Goto>).add(index as usize)).instruction.run(state)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Goto(pub Label);

impl Instruction for Goto {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        state.jump(self.0.0)
    }

    fn label(&mut self) -> Option<&mut Label> {
        Some(&mut self.0)
    }
}

/// The code of a closure that takes so many arguments or, for none, of a unique thunk. Otherwise the fallback.
#[derive(Clone, Copy, Debug)]
pub struct CodeOf {
    pub closure: Slot,
    pub arguments: u32,
    pub fallback: Label,
}

impl Expression for CodeOf {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        // SAFETY: it is a live closure or thunk.
        unsafe {
            let closure = Cell(self.closure.value(state));
            let fits =
                if self.arguments == 0 { closure.is_unique() } else { closure.header().role() == self.arguments };
            if fits { closure.get(CODE) } else { self.fallback.0 }
        }
    }

    fn label(&mut self) -> Option<&mut Label> {
        Some(&mut self.fallback)
    }
}

/// The arguments are already in the new frame, which starts where the caller's ends.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Call<E> {
    pub to: E,
    pub steps: i64,
    /// It comes last, so that a return finds it just before the next instruction.
    pub caller: Caller,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(8))]
pub struct Caller {
    pub slots: u32,
    /// Where the first result goes. The others stay in the callee's frame.
    pub result: Slot,
}

impl<E: Expression> Instruction for Call<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: a frame that starts at the limit or below has room for itself, and for the arguments of a call.
        unsafe {
            state.pay(self.steps)?;
            let (start, mut frame) = (self.to.value(state), Cell(state.frame.0 + 8 * u64::from(self.caller.slots)));
            if frame.0 > state.registers.get(register::STACK_LIMIT) {
                frame = state.slowly(|run| run.reach(frame))?;
            }
            frame.set(Slot::ZERO.0, 0);
            frame.set(Slot::LINK.0, state.next);
            state.frame = frame;
            state.jump(start)
        }
    }

    fn label(&mut self) -> Option<&mut Label> {
        self.to.label()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Return<E> {
    pub result: E,
    pub steps: i64,
}

impl<E: Expression> Instruction for Return<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: a call made this frame, and linked it to the address at which the call ends.
        unsafe {
            state.pay(self.steps)?;
            let (result, link) = (self.result.value(state), Slot::LINK.value(state));
            let caller = *(link as *const Caller).sub(1);
            state.frame.0 -= 8 * u64::from(caller.slots);
            state.set(caller.result, result)?;
            state.jump(link)
        }
    }
}

/// Ends a run whose result is the last word.
#[derive(Clone, Copy, Debug)]
pub struct Finish;

impl Instruction for Finish {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the parent module.
        unsafe {
            state.slowly(|run| {
                run.end = Some(Ok(()));
                Ok(())
            })
        }
    }
}
