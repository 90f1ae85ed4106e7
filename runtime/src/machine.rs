//! The state of one run, and all that its code does not do inline.
#![allow(unsafe_code)]

use std::ptr::NonNull;

use crate::cell::{CODE, Cell, Header, THUNK_VALUE, duplicate, immediate};
use crate::exchange::{Limits, Stop};
use crate::heap::{Arena, Audit, Budget};
use crate::locality::Locality;
use crate::register;
use crate::tables::{Output, Tables};

/// What code may ask of the runtime. Each takes up to two words and returns one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Service {
    /// Returns a list of free cells of this many words.
    Refill,
    /// Returns a cell of this many words.
    Allocate,
    /// Adds a reference to a value, or gives one up.
    Duplicate,
    Release,
    /// Takes back a cell of this many words, whose fields have been moved out.
    Free,
    /// Drops the last reference to a cell.
    Destroy,
    /// Moves a shared thunk's work into a new thunk, which it returns. The old one gets the given code and no value.
    Steal,
    /// Makes room in the output, which holds this many items, for one more.
    GrowOutput,
    /// Takes a value and writes it to the output. It is given how many there are, and returns one more.
    EmitValue,
    /// Says that a loop took this many turns to build a list, whose cells after the first may then change places.
    Walked,
}

pub struct Machine<'a> {
    pub(crate) tables: &'a Tables,
    pub(crate) limits: Limits,
    pub budget: Budget,
    /// Code writes to the registers through copies of this pointer, so no reference to them is ever made.
    registers: NonNull<[u64]>,
    free_lists: u32,
    arena: Arena,
    locality: Locality,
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
        let largest = tables.shapes.iter().map(|shape| shape.words()).max().unwrap_or(0);
        let mut registers = vec![0; tables.lookup_register(0) as usize];
        registers.extend(tables.lookups.iter().flatten().map(|entry| *entry as u64));
        registers.resize(tables.free_list_register(largest) as usize + 1, 0);
        Self {
            tables,
            limits,
            budget: Budget::new(limits.memory),
            registers: NonNull::from(Box::leak(registers.into_boxed_slice())),
            free_lists: tables.free_list_register(0),
            arena: Arena::default(),
            locality: Locality::default(),
            audit: tables.stress.then(Audit::default),
            unwritten: Vec::new(),
            arguments: Vec::new(),
            bytes: Vec::new(),
            integers: Vec::new(),
        }
    }

    /// The steps that the run may take. The code counts them down, and has taken too many when they are negative.
    pub fn fuel(&self) -> i64 {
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
    fn refill(&mut self, words: u32) -> Result<Cell, Stop> {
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

    /// It takes no memory, however deep the value is. A cell that waits for one of its fields to be destroyed keeps
    /// that field's position in place of its count, and the next cell that waits in place of the field.
    ///
    /// # Safety
    /// The caller owns the only reference to the cell.
    unsafe fn destroy(&mut self, mut cell: Cell) {
        let (tables, mut waiting, mut done) = (self.tables, Cell(0), 0);
        // SAFETY: each cell that is reached is ours alone, and so are the references in its counted words.
        unsafe {
            loop {
                let shape = &tables.shapes[cell.header().shape()];
                let mut dying: Option<(u32, Cell)> = None;
                let mut must_wait = false;
                for (word, _) in (done + 1..).zip(&shape.counted[done as usize..]).filter(|(_, counted)| **counted) {
                    match Cell::of(cell.get(word)) {
                        Some(_) if dying.is_some() => {
                            must_wait = true;
                            break;
                        }
                        Some(field) if field.is_unique() => dying = Some((word, field)),
                        Some(field) => field.remove_reference(),
                        None => {}
                    }
                }
                if let Some((word, _)) = dying.filter(|_| must_wait) {
                    cell.set(0, u64::from(cell.header().0) << 32 | u64::from(word));
                    cell.set(word, std::mem::replace(&mut waiting, cell).0);
                } else {
                    self.free(cell, shape.words());
                }
                (cell, done) = match dying {
                    Some((_, field)) => (field, 0),
                    None if waiting == Cell(0) => return,
                    None => {
                        let word = waiting.get(0) as u32;
                        let next = Cell(waiting.get(word));
                        (std::mem::replace(&mut waiting, next), word)
                    }
                };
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
    unsafe fn steal(&mut self, thunk: Cell, code: u64) -> Result<u64, Stop> {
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
    unsafe fn grow_output(&mut self, length: usize) -> Result<(), Stop> {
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

    /// # Safety
    /// The two words are what the service says that it takes.
    pub unsafe fn serve(&mut self, service: Service, first: u64, second: u64) -> Result<u64, Stop> {
        // SAFETY: the caller's promise.
        unsafe {
            match service {
                Service::Refill => return Ok(self.refill(first as u32)?.0),
                Service::Steal => return self.steal(Cell(first), second),
                Service::Allocate => return Ok(self.allocate(first as u32)?.0),
                Service::Duplicate => duplicate(first)?,
                Service::Release => self.release(first),
                Service::Free => self.free(Cell(first), second as u32),
                Service::Destroy => self.destroy(Cell(first)),
                Service::GrowOutput => self.grow_output(first as usize)?,
                Service::Walked => self.locality.walked(first, second as usize, self.tables, &self.budget),
                Service::EmitValue => {
                    self.flatten(first, u64::MAX)?;
                    self.release(first);
                    return Ok(second + 1);
                }
            }
        }
        Ok(0)
    }
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        // SAFETY: the registers came from a box, and the run is over.
        drop(unsafe { Box::from_raw(self.registers.as_ptr()) });
    }
}
