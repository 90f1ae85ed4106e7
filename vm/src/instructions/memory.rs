//! Reading and writing words and bytes. No count changes.

use strc_runtime::cell::{Cell, Header};

use super::{Expression, Instruction, Slot};
use crate::state::{Flow, State};

/// Where a word or a byte is.
pub trait Place: Expression {
    unsafe fn write(&self, state: &State, value: u64);
}

macro_rules! places {
    ($($name:ident<$kind:ident>($this:ident, $state:ident): $width:ty = $address:expr;)*) => {$(
        impl<$kind: Expression> Expression for $name<$kind> {
            #[inline(always)]
            unsafe fn value(&self, $state: &State) -> u64 {
                let $this = self;
                // SAFETY: the word lies in a live cell, or the index has been checked, or proved, to lie in its array.
                unsafe { ($address as *const $width).read().into() }
            }
        }

        impl<$kind: Expression> Place for $name<$kind> {
            #[inline(always)]
            unsafe fn write(&self, $state: &State, value: u64) {
                let $this = self;
                // SAFETY: the same, and the cell is the program's to write.
                unsafe { ($address as *mut $width).write(value as $width) }
            }
        }
    )*};
}

/// A word of a cell.
#[derive(Clone, Copy, Debug)]
pub struct Field<A>(pub A, pub u32);

/// The register that is as many after this one as the operand says.
#[derive(Clone, Copy, Debug)]
pub struct Register<A>(pub u32, pub A);

/// These three lie so many bytes past an address plus an index times the size of an item.
#[derive(Clone, Copy, Debug)]
pub struct Byte<I>(pub Slot, pub I, pub i32);

#[derive(Clone, Copy, Debug)]
pub struct Word<I>(pub Slot, pub I, pub i32);

/// The size comes last.
#[derive(Clone, Copy, Debug)]
pub struct Strided<I>(pub Slot, pub I, pub i32, pub u32);

#[inline(always)]
fn indexed(base: u64, index: u64, stride: u32, offset: i32) -> u64 {
    base.wrapping_add(index.wrapping_mul(stride.into())).wrapping_add_signed(offset.into())
}

places! {
    Field<A>(it, state): u64 = indexed(it.0.value(state), it.1.into(), 8, 0);
    Register<A>(it, state): u64 = indexed(state.registers.0, it.1.value(state).wrapping_add(it.0.into()), 8, 0);
    Byte<I>(it, state): u8 = indexed(it.0.value(state), it.1.value(state), 1, it.2);
    Word<I>(it, state): u64 = indexed(it.0.value(state), it.1.value(state), 8, it.2);
    Strided<I>(it, state): u64 = indexed(it.0.value(state), it.1.value(state), it.3, it.2);
}

#[derive(Clone, Copy, Debug)]
pub struct Store<P, E>(pub P, pub E);

impl<P: Place, E: Expression> Instruction for Store<P, E> {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: see the parent module.
        unsafe { self.0.write(state, self.1.value(state)) };
        Ok(())
    }
}

/// The header of a cell, shifted right.
#[derive(Clone, Copy, Debug)]
pub struct HeaderOf<A>(pub A, pub u32);

impl<A: Expression> Expression for HeaderOf<A> {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        // SAFETY: the cell is live.
        u64::from(unsafe { Cell(self.0.value(state)).header() }.0).wrapping_shr(self.1)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct IsThunk(pub Slot);

impl Expression for IsThunk {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        // SAFETY: the value is live.
        unsafe { Cell::of(self.0.value(state)).is_some_and(|cell| cell.header().role() == Header::THUNK).into() }
    }
}
