//! Where an instruction finds a word.

use std::fmt::{self, Debug, Formatter};

use super::Expression;
use crate::state::State;

/// The index of a word in a frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Slot(pub u32);

impl Slot {
    /// It always holds zero.
    pub const ZERO: Self = Self(0);
    /// The address that the function returns to.
    pub const LINK: Self = Self(1);

    /// Where a function finds an argument, and leaves a result.
    pub fn parameter(position: usize) -> Self {
        Self(2 + position as u32)
    }
}

/// The word that was last put in a slot. Reading it from there would wait for the store.
#[derive(Clone, Copy, Debug)]
pub struct Last;

#[derive(Clone, Copy, Debug)]
pub struct LastFloat;

#[derive(Clone, Copy)]
pub struct Constant(pub i64);

/// A slot plus a constant. With [`Slot::ZERO`] it serves for either, where a type for each is not worth its handler.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, packed(4))]
pub struct Any(pub Slot, pub i64);

/// A number while the code is assembled, and an address once it is linked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label(pub u64);

impl Expression for Slot {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        // SAFETY: the slot lies in the frame.
        unsafe { state.frame.get(self.0) }
    }
}

impl Expression for Last {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        state.last
    }
}

impl Expression for LastFloat {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        state.last_float.to_bits()
    }
}

impl Expression for Constant {
    #[inline(always)]
    unsafe fn value(&self, _: &State) -> u64 {
        self.0 as u64
    }
}

impl Expression for Any {
    #[inline(always)]
    unsafe fn value(&self, state: &State) -> u64 {
        // SAFETY: the slot lies in the frame.
        unsafe { state.frame.get(self.0.0) }.wrapping_add_signed(self.1)
    }
}

impl Expression for Label {
    #[inline(always)]
    unsafe fn value(&self, _: &State) -> u64 {
        self.0
    }

    fn label(&mut self) -> Option<&mut Label> {
        Some(self)
    }
}

impl Debug for Slot {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "s{}", self.0)
    }
}

impl Debug for Constant {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl Debug for Any {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match *self {
            Self(Slot::ZERO, constant) => constant.fmt(out),
            Self(slot, _) => slot.fmt(out),
        }
    }
}

impl Debug for Label {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "L{}", self.0)
    }
}
