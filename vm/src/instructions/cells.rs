//! Allocation, counting and boxing. The quick handler has the usual case of each.

use strc_runtime::cell::{Cell, Header, duplicate, immediate};
use strc_runtime::{Service, Stop, integer};

use super::{Any, Expression, Instruction, Slot};
use crate::state::{Flow, State};

/// The size of a cell.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub words: u32,
    /// The register that holds the free cells of this size, or 0 under stress, when the runtime has them.
    pub list: u32,
}

impl Size {
    #[inline(always)]
    unsafe fn allocate(self, state: &State) -> Flow<Cell> {
        // SAFETY: the list holds only free cells.
        unsafe {
            // Register 0 is for machine code alone, so it reads as an empty list.
            match state.registers.get(self.list) {
                0 => state.slowly(|run| run.machine.allocate(self.words)),
                head => {
                    state.registers.set(self.list, Cell(head).get(0));
                    Ok(Cell(head))
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn free(self, state: &State, cell: Cell) -> Flow {
        // SAFETY: the cell has this size, and nothing refers to it.
        unsafe {
            if self.list == 0 {
                return state.serve(Service::Free, [cell.0, self.words.into(), 0]).map(drop);
            }
            cell.set(0, state.registers.get(self.list));
            state.registers.set(self.list, cell.0);
        }
        Ok(())
    }
}

#[inline(always)]
unsafe fn release(state: &State, value: u64) -> Flow {
    // SAFETY: the instruction owns a reference to the value.
    unsafe {
        match Cell::of(value) {
            Some(cell) if cell.is_unique() => _ = state.serve(Service::Destroy, [value, 0, 0])?,
            Some(cell) => cell.remove_reference(),
            None => {}
        }
    }
    Ok(())
}

#[inline(always)]
unsafe fn share(state: &State, value: u64) -> Flow {
    // SAFETY: the value is live. A count that is full is still full when the instruction is run again.
    unsafe { if duplicate(value).is_ok() { Ok(()) } else { state.slowly(|_| Err(Stop::References)) } }
}

/// A new cell, with its first fields.
#[derive(Clone, Copy, Debug)]
pub struct Construct<const N: usize>(pub Slot, pub Header, pub Size, pub [Any; N]);

impl<const N: usize> Instruction for Construct<N> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the cell has room for the fields.
        unsafe {
            let cell = self.2.allocate(state)?;
            cell.set(0, self.1.fresh());
            for field in 0..N {
                cell.set(field as u32 + 1, self.3[field].value(state));
            }
            state.set(self.0, cell.0)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Own(pub Slot, pub Slot);

impl Instruction for Own {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the instruction owns a reference to the cell.
        unsafe {
            let cell = Cell(self.1.value(state));
            let husk = if cell.is_unique() { cell } else { state.slowly(|run| run.machine.unshare(cell))? };
            state.set(self.0, husk.0)
        }
    }
}

/// Gives up a cell. Each mask has a bit for each of its counted words that is kept, or is not.
#[derive(Clone, Copy, Debug)]
pub struct Release {
    pub cell: Slot,
    pub size: Size,
    pub kept: u32,
    pub dropped: u32,
}

impl Instruction for Release {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the instruction owns a reference to the cell, and through the last one it owns the fields.
        unsafe {
            let cell = Cell(self.cell.value(state));
            if !cell.is_unique() {
                let mut words = self.kept;
                while words != 0 {
                    share(state, cell.get(words.trailing_zeros()))?;
                    words &= words - 1;
                }
                cell.remove_reference();
                return Ok(());
            }
            let mut words = self.dropped;
            while words != 0 {
                release(state, cell.get(words.trailing_zeros()))?;
                // An immediate, so that the slow handler does not give it up again.
                cell.set(words.trailing_zeros(), 1);
                words &= words - 1;
            }
            self.size.free(state, cell)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Free(pub Slot, pub Size);

impl Instruction for Free {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the slot holds a husk.
        unsafe { self.1.free(state, Cell(self.0.value(state))) }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Share(pub Slot, pub Slot);

impl Instruction for Share {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the value is live.
        unsafe {
            let value = self.1.value(state);
            share(state, value)?;
            state.set(self.0, value)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Discard(pub Slot);

impl Instruction for Discard {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the instruction owns a reference to the value.
        unsafe { release(state, self.0.value(state)) }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct BoxInteger<E>(pub Slot, pub E);

impl<E: Expression> Instruction for BoxInteger<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the parent module.
        unsafe {
            let integer = self.1.value(state) as i64;
            let value = match immediate(integer) {
                Some(value) => value,
                None => state.slowly(|run| run.machine.box_integer(integer))?,
            };
            state.set(self.0, value)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Unbox<E> {
    pub to: Slot,
    pub from: E,
    pub consumes: bool,
}

impl<E: Expression> Instruction for Unbox<E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the value is a live integer, and is ours if it is consumed.
        unsafe {
            let value = self.from.value(state);
            if Cell::of(value).is_none() {
                return state.set(self.to, integer(value) as u64);
            }
            let large = state.slowly(|_| Ok(integer(value)))?;
            if self.consumes {
                release(state, value)?;
            }
            state.set(self.to, large as u64)
        }
    }
}
