//! The state of one run, and all that its code does not do inline.
#![allow(unsafe_code)]

use std::ptr::NonNull;

use crate::cell::{CODE, Cell, Header, THUNK_VALUE, duplicate, immediate};
use crate::exchange::{Limits, Outcome, Packed, Stop};
use crate::heap::{Arena, Audit, Budget};
use crate::locality::Locality;
use crate::register;
use crate::sized::{LARGEST_SMALL, Large};
use crate::tables::{Output, Tables};

/// The steps between two looks at whether a run is to be interrupted.
const SLICE: i64 = 1 << 20;

pub struct Machine<'a> {
    pub(crate) tables: &'a Tables,
    pub(crate) limits: Limits,
    pub budget: Budget,
    /// Code writes to the registers through copies of this pointer, so no reference to them is ever made.
    registers: NonNull<[u64]>,
    free_lists: u32,
    arena: Arena,
    pub(crate) large: Large,
    /// The fuel that the code has not been given yet.
    reserve: i64,
    pub(crate) locality: Locality,
    pub(crate) audit: Option<Audit>,
    /// The cells of a result that have fields still to write, and the word of the first such field.
    pub(crate) unwritten: Vec<(Cell, u32)>,
    /// The values that were built from the arguments.
    pub(crate) arguments: Vec<Vec<u64>>,
    pub(crate) bytes: Vec<u8>,
    pub(crate) integers: Vec<i64>,
}

impl<'a> Machine<'a> {
    pub(crate) fn empty(tables: &'a Tables, limits: Limits) -> Self {
        let arrays = if tables.sized.is_some() { LARGEST_SMALL } else { 0 };
        let largest = tables.shapes.iter().map(|shape| shape.words()).fold(arrays, u32::max);
        let mut registers = vec![0; tables.free_list_register(largest) as usize + 1];
        let lookups = registers[tables.lookup_register(0) as usize..].iter_mut();
        lookups.zip(tables.lookups.iter().flatten()).for_each(|(register, entry)| *register = *entry as u64);
        registers[register::LITERALS as usize] = tables.sized.as_ref().map_or(0, |it| it.literals.as_ptr() as u64);
        Self {
            tables,
            budget: Budget::new(limits.memory),
            limits,
            registers: NonNull::from(Box::leak(registers.into_boxed_slice())),
            free_lists: tables.free_list_register(0),
            arena: Arena::default(),
            large: Large::default(),
            reserve: 0,
            locality: Locality::default(),
            audit: tables.stress.then(Audit::default),
            unwritten: Vec::new(),
            arguments: Vec::new(),
            bytes: Vec::new(),
            integers: Vec::new(),
        }
    }

    /// A machine that holds the arguments, and the fuel that its code starts with.
    ///
    /// # Panics
    /// If the arguments are not of the forms that the program's signature names.
    pub fn start(tables: &'a Tables, arguments: &'a [Packed], limits: Limits) -> Result<(Self, i64), Stop> {
        let mut machine = match &tables.sized {
            None => Self::new(tables, arguments, limits)?,
            Some(layouts) => {
                let mut machine = Self::empty(tables, limits);
                machine.build_arguments(layouts, arguments)?;
                machine
            }
        };
        let fuel = machine.refuel(machine.fuel())?;
        Ok((machine, fuel))
    }

    /// # Safety
    /// The program of the tables ran on this machine, and returned `result` and `fuel`.
    pub unsafe fn end(self, result: u64, fuel: i64) -> Result<Outcome, Stop> {
        let (tables, left) = (self.tables, self.all_fuel(fuel));
        // SAFETY: the caller's promise.
        unsafe {
            match &tables.sized {
                None => self.finish(result, left),
                Some(layouts) => self.write_result(layouts, fuel),
            }
        }
    }

    /// The code counts its fuel down, and comes here when that is negative. A run that can be interrupted gets its
    /// fuel in slices, so looking for that costs its code nothing.
    #[cold]
    pub fn refuel(&mut self, fuel: i64) -> Result<i64, Stop> {
        let left = Some(self.all_fuel(fuel)).filter(|left| *left >= 0).ok_or(Stop::Steps)?;
        let given = if self.limits.interrupt.check()? { left.min(SLICE) } else { left };
        self.reserve = left - given;
        Ok(given)
    }

    pub(crate) fn all_fuel(&self, fuel: i64) -> i64 {
        fuel + self.reserve
    }

    /// The steps that the run may take.
    pub(crate) fn fuel(&self) -> i64 {
        // Refunds may lift the count a little above where it began.
        self.limits.steps.min(i64::MAX as u64 - u64::from(u32::MAX)) as i64
    }

    /// The registers, seen as the words of a cell.
    #[inline]
    pub fn registers(&self) -> Cell {
        Cell(self.registers.as_ptr().cast::<u64>() as u64)
    }

    /// # Safety
    /// `words` is the size of one of the shapes.
    #[inline]
    pub unsafe fn allocate(&mut self, words: u32) -> Result<Cell, Stop> {
        let list = self.free_lists + words;
        // SAFETY: there is a list for each size, and it holds only free cells.
        unsafe {
            let cell = match self.registers().get(list) {
                0 => self.refill(words)?,
                head => Cell(head),
            };
            self.registers().set(list, cell.get(0));
            Ok(cell)
        }
    }

    #[cold]
    pub(crate) fn refill(&mut self, words: u32) -> Result<Cell, Stop> {
        match &mut self.audit {
            Some(audit) => audit.allocate(words, &mut self.budget),
            None => self.arena.cut(words, &mut self.budget),
        }
    }

    /// # Safety
    /// The cell has this size, and nothing refers to it.
    #[inline]
    pub unsafe fn free(&mut self, cell: Cell, words: u32) {
        if let Some(audit) = &mut self.audit {
            return audit.free(cell, words, &mut self.budget);
        }
        // SAFETY: the caller gives up the cell, and there is a list for its size.
        unsafe {
            cell.set(0, self.registers().get(self.free_lists + words));
            self.registers().set(self.free_lists + words, cell.0);
        }
    }

    /// Gives up a reference.
    ///
    /// # Safety
    /// The caller owns one to this value.
    #[inline]
    pub unsafe fn release(&mut self, value: u64) {
        // SAFETY: the reference keeps the cell allocated.
        unsafe {
            match Cell::of(value) {
                Some(cell) if cell.is_unique() => self.destroy(cell),
                Some(cell) => cell.remove_reference(),
                None => {}
            }
        }
    }

    #[inline]
    pub fn box_integer(&mut self, integer: i64) -> Result<u64, Stop> {
        if let Some(value) = immediate(integer) {
            return Ok(value);
        }
        // SAFETY: the first shape is that of an integer, which has two words.
        unsafe {
            let cell = self.allocate(2)?;
            cell.set(0, Header::INTEGER.fresh());
            cell.set(1, integer as u64);
            Ok(cell.0)
        }
    }

    /// A new cell with the same words. No count changes.
    ///
    /// # Safety
    /// The cell is live.
    unsafe fn copy(&mut self, cell: Cell) -> Result<Cell, Stop> {
        // SAFETY: both cells have the size of the shape.
        unsafe {
            let words = self.tables.shapes[cell.header().shape()].words();
            let copy = self.allocate(words)?;
            copy.set(0, cell.header().fresh());
            (1..words).for_each(|word| copy.set(word, cell.get(word)));
            Ok(copy)
        }
    }

    /// Trades a reference to a shared cell for a copy of it.
    ///
    /// # Safety
    /// The caller owns one of several references to the cell.
    pub unsafe fn unshare(&mut self, cell: Cell) -> Result<Cell, Stop> {
        // SAFETY: the other references keep the cell and its fields live.
        unsafe {
            self.tables.shapes[cell.header().shape()].counted_words().try_for_each(|word| duplicate(cell.get(word)))?;
            cell.remove_reference();
            self.copy(cell)
        }
    }

    /// # Safety
    /// The thunk is live, and has not been evaluated.
    pub(crate) unsafe fn steal(&mut self, thunk: Cell, code: u64) -> Result<u64, Stop> {
        // SAFETY: a thunk has room for its value, and the next shape is the one that holds only that.
        unsafe {
            let work = self.copy(thunk)?;
            thunk.set(0, thunk.get(0) + (1 << (32 + Header::ROLE_BITS)));
            thunk.set(CODE, code);
            thunk.set(THUNK_VALUE, 1);
            Ok(work.0)
        }
    }

    /// # Safety
    /// The code has written `length` items.
    pub(crate) unsafe fn grow_output(&mut self, length: usize) -> Result<(), Stop> {
        // SAFETY: the caller's promise, and both registers are among the fixed ones.
        unsafe {
            let (start, capacity) = if self.tables.output == Output::Integers {
                self.integers.set_len(length);
                self.budget.grow(&mut self.integers, 1)?;
                (self.integers.as_mut_ptr() as u64, self.integers.capacity())
            } else {
                self.bytes.set_len(length);
                self.budget.grow(&mut self.bytes, 1)?;
                (self.bytes.as_mut_ptr() as u64, self.bytes.capacity())
            };
            self.registers().set(register::OUTPUT, start);
            self.registers().set(register::OUTPUT_CAPACITY, capacity as u64);
        }
        Ok(())
    }
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        // SAFETY: the registers came from a box, and the run is over.
        drop(unsafe { Box::from_raw(self.registers.as_ptr()) });
    }
}
