//! Where cells come from, and the account of a run's memory.
//!
//! The code keeps a list of free cells for each size. When one is empty, a page is cut from a bump arena and
//! threaded onto it. Nothing goes back before the run ends, when the arena is released whole.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::collections::BTreeMap;

use bumpalo::Bump;

use crate::cell::Cell;
use crate::exchange::Stop;

const PAGE: usize = 4 << 10;
const FIRST_PIECE: usize = 256;
const FIRST_SLAB: usize = 16 << 10;
const HUGE_PAGE: usize = 2 << 20;

/// No address space is larger, and sums of sizes up to this do not overflow.
pub(crate) const MOST_MEMORY: u64 = 1 << 56;

/// What a released cell is filled with under stress. It is even and no address, so a use of it faults.
const POISON: u64 = 0xDEAD_DEAD_DEAD_DEA0;

/// The bytes that a run may still take.
pub struct Budget(usize);

impl Budget {
    pub fn new(bytes: usize) -> Self {
        Self((bytes as u64).min(MOST_MEMORY) as usize)
    }

    pub fn left(&self) -> usize {
        self.0
    }

    pub fn charge(&mut self, bytes: usize) -> Result<(), Stop> {
        self.0 = self.0.checked_sub(bytes).ok_or(Stop::Memory)?;
        Ok(())
    }

    pub(crate) fn refund(&mut self, bytes: usize) {
        self.0 += bytes;
    }

    /// Makes room in `buffer` for at least `more` items, and for a quarter of it again if that can be afforded.
    #[inline]
    pub fn grow<T>(&mut self, buffer: &mut Vec<T>, more: usize) -> Result<(), Stop> {
        if buffer.capacity() - buffer.len() < more { self.enlarge(buffer, more) } else { Ok(()) }
    }

    #[cold]
    fn enlarge<T>(&mut self, buffer: &mut Vec<T>, more: usize) -> Result<(), Stop> {
        let (size, spare) = (size_of::<T>(), buffer.capacity() - buffer.len());
        // A small buffer starts smaller still, where the allocator is quickest, and then doubles.
        let least = buffer.capacity().clamp(FIRST_PIECE.div_ceil(size), PAGE.div_ceil(size));
        let added = (buffer.capacity() / 4).max(least).min(self.0 / size / 2).max(more - spare);
        self.charge(added.saturating_mul(size))?;
        buffer.try_reserve_exact(spare + added).map_err(|_| Stop::Refused)?;
        prefer_huge_pages(buffer.as_mut_ptr().cast(), buffer.capacity() * size);
        Ok(())
    }
}

/// A walk over much memory misses the TLB at every step unless the pages are huge, and each small page is a fault.
pub(crate) fn prefer_huge_pages(start: *mut u8, bytes: usize) {
    #[cfg(target_os = "linux")]
    if bytes >= HUGE_PAGE {
        // Whole pages, or the mapping would be split and could no longer grow in place.
        let before = start as usize % PAGE;
        // SAFETY: this advice changes no byte, and is refused where nothing is mapped.
        unsafe { libc::madvise(start.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (start, bytes);
}

/// Hands out lists of free cells.
#[derive(Default)]
pub struct Arena {
    slabs: Bump,
    taken: usize,
    /// The bytes that have been cut.
    cut: usize,
    /// The part of the newest slab that is not cut yet.
    next: usize,
    end: usize,
}

impl Arena {
    /// A list of at least one free cell. The first word of each is the address of the next, or zero.
    pub fn cut(&mut self, words: u32, budget: &mut Budget) -> Result<Cell, Stop> {
        let size = words as usize * 8;
        // A short run threads only the few cells that it needs.
        let bytes = ((self.cut / 2).clamp(FIRST_PIECE, PAGE) / size).max(1) * size;
        self.cut += bytes;
        budget.charge(bytes)?;
        if self.end - self.next < bytes {
            self.add_slab(bytes)?;
        }
        let (first, last) = (self.next, self.next + bytes - size);
        self.next += bytes;
        for cell in (first..=last).step_by(size) {
            // SAFETY: the cell lies in the part of the slab that was just cut.
            unsafe { Cell(cell as u64).set(0, if cell == last { 0 } else { (cell + size) as u64 }) };
        }
        Ok(Cell(first as u64))
    }

    fn add_slab(&mut self, least: usize) -> Result<(), Stop> {
        let huge = self.taken >= HUGE_PAGE / 2;
        let size = if huge { least.next_multiple_of(HUGE_PAGE) } else { self.taken.max(FIRST_SLAB).max(least) };
        let layout = Layout::from_size_align(size, if huge { HUGE_PAGE } else { 64 }).map_err(|_| Stop::Refused)?;
        let slab = self.slabs.try_alloc_layout(layout).map_err(|_| Stop::Refused)?.as_ptr();
        prefer_huge_pages(slab, size);
        (self.next, self.end) = (slab as usize, slab as usize + size);
        self.taken += size;
        Ok(())
    }
}

/// The heap under stress: each cell is an allocation of its own, so that a tool such as valgrind sees it.
#[derive(Default)]
pub struct Audit(BTreeMap<Cell, Vec<u64>>);

impl Audit {
    /// A list of exactly one free cell.
    pub fn allocate(&mut self, words: u32, budget: &mut Budget) -> Result<Cell, Stop> {
        budget.charge(words as usize * 8)?;
        let mut memory = vec![POISON; words as usize];
        memory[0] = 0;
        let cell = Cell(memory.as_mut_ptr() as u64);
        self.0.insert(cell, memory);
        Ok(cell)
    }

    pub fn free(&mut self, cell: Cell, words: u32, budget: &mut Budget) {
        let mut memory = self.0.remove(&cell).expect("a cell was freed twice");
        assert_eq!(memory.len(), words as usize, "a cell was freed at the wrong size");
        memory.fill(POISON);
        std::hint::black_box(&memory);
        budget.refund(words as usize * 8);
    }

    pub fn require_empty(&self) {
        assert_eq!(self.0.len(), 0, "cells were leaked");
    }
}
