//! How values are laid out. Every engine reads and writes them this way.
//!
//! A value is one word. With its low bit set it is *immediate*: an integer of 63 bits, or the index of a constructor
//! without fields. Otherwise it points to a *cell*: a header, then one word for each field. The header's low half
//! counts the references to the cell, and its high half is a [`Header`]. No definition is recursive, so no cell can
//! reach itself, and counting finds all the garbage.
#![allow(unsafe_code)]

use crate::exchange::Stop;

/// The most arguments that a closure takes at once.
pub const MAX_ARITY: usize = 6;

/// The word of a closure or a thunk that holds its code.
pub const CODE: u32 = 1;

/// The word in which an evaluated thunk keeps its value.
pub const THUNK_VALUE: u32 = 2;

/// The index of a cell's [`Shape`](crate::Shape) and, in the low bits, its role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Header(pub u32);

impl Header {
    pub const ROLE_BITS: u32 = 3;
    pub const ROLE_MASK: u32 = (1 << Self::ROLE_BITS) - 1;
    /// The role of a constructor. A closure's is its arity.
    pub const DATA: u32 = 0;
    /// The role of a thunk. The shape after its own is the one that it has once it is evaluated.
    pub const THUNK: u32 = 7;
    /// An integer that is too large to be immediate.
    pub const INTEGER: Self = Self::new(0, Self::DATA);

    pub const fn new(shape: usize, role: u32) -> Self {
        Self((shape as u32) << Self::ROLE_BITS | role)
    }

    pub const fn shape(self) -> usize {
        (self.0 >> Self::ROLE_BITS) as usize
    }

    pub const fn role(self) -> u32 {
        self.0 & Self::ROLE_MASK
    }

    /// The first word of a cell with one reference.
    pub const fn fresh(self) -> u64 {
        (self.0 as u64) << 32 | 1
    }
}

/// The immediate value of an integer, if it has one.
#[inline]
pub fn immediate(integer: i64) -> Option<u64> {
    integer.checked_mul(2).map(|doubled| doubled as u64 | 1)
}

/// The address of a cell. Its methods need the cell to be allocated, and a word to lie inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell(pub u64);

#[allow(clippy::missing_safety_doc, reason = "the type states it once")]
impl Cell {
    #[inline]
    pub fn of(value: u64) -> Option<Self> {
        (value & 1 == 0).then_some(Self(value))
    }

    #[inline]
    pub unsafe fn get(self, word: u32) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { (self.0 as *const u64).add(word as usize).read() }
    }

    #[inline]
    pub unsafe fn set(self, word: u32, value: u64) {
        // SAFETY: the caller's promise.
        unsafe { (self.0 as *mut u64).add(word as usize).write(value) }
    }

    #[inline]
    pub unsafe fn header(self) -> Header {
        // SAFETY: every cell has a header.
        Header(unsafe { *(self.0 as *const u32).add(usize::from(cfg!(target_endian = "little"))) })
    }

    #[inline]
    pub unsafe fn is_unique(self) -> bool {
        // SAFETY: every cell has a header.
        unsafe { *self.count() == 1 }
    }

    /// The half of the first word that counts references.
    #[inline]
    fn count(self) -> *mut u32 {
        (self.0 as *mut u32).wrapping_add(usize::from(cfg!(target_endian = "big")))
    }

    /// Adds references. Memory does not bound their number, since machine code may hold many in one word.
    #[inline]
    pub unsafe fn add_references(self, more: u32) -> Result<(), Stop> {
        // SAFETY: every cell has a count.
        unsafe { *self.count() = (*self.count()).checked_add(more).ok_or(Stop::References)? };
        Ok(())
    }

    /// Gives up one of several references.
    #[inline]
    pub unsafe fn remove_reference(self) {
        // SAFETY: every cell has a count.
        unsafe { *self.count() -= 1 }
    }
}

/// Adds a reference to a value.
///
/// # Safety
/// The value is live.
#[inline]
pub unsafe fn duplicate(value: u64) -> Result<(), Stop> {
    // SAFETY: a live value that is not immediate is an allocated cell.
    Cell::of(value).map_or(Ok(()), |cell| unsafe { cell.add_references(1) })
}
