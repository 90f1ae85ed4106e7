//! Frees a value whose last reference is gone.
//!
//! It takes no memory, however deep the value is. A cell that waits for one of its fields to be destroyed keeps that
//! field's position in place of its count, and the next cell that waits in place of the field. An array keeps the
//! position in place of its length, and goes through its items from the last.
#![allow(unsafe_code)]

use crate::cell::Cell;
use crate::sized::{ITEMS, LENGTH};
use crate::{Machine, Shape};

const NONE: Cell = Cell(0);

impl Machine<'_> {
    /// # Safety
    /// The caller owns the only reference to the cell.
    #[inline]
    pub(crate) unsafe fn destroy(&mut self, cell: Cell) {
        // SAFETY: the caller's promise. Bytes hold no reference.
        unsafe { if self.shape(cell.header()).stride == 1 { self.free_array(cell) } else { self.take_apart(cell) } }
    }

    unsafe fn take_apart(&mut self, mut cell: Cell) {
        let (mut waiting, mut done) = (NONE, 0);
        // SAFETY: each cell that is reached is ours alone, and so are the references in its counted words.
        unsafe {
            loop {
                let shape = self.shape(cell.header());
                let dying = match shape.stride {
                    0 => self.next_field(cell, shape, done, &mut waiting),
                    _ => self.next_item(cell, shape, done > 0, &mut waiting),
                };
                (cell, done) = match dying {
                    Some(part) => (part, 0),
                    None if waiting == NONE => return,
                    None => {
                        let word = waiting.get(0) as u32;
                        let link = if self.shape(waiting.header()).stride == 0 { waiting } else { cursor(waiting) };
                        (std::mem::replace(&mut waiting, Cell(link.get(word))), word)
                    }
                };
            }
        }
    }

    /// The next field after the word `done` that dies with the cell. The cell then waits, or is freed.
    #[inline]
    unsafe fn next_field(&mut self, cell: Cell, shape: &Shape, done: u32, waiting: &mut Cell) -> Option<Cell> {
        let mut dying = None;
        // SAFETY: see `take_apart`.
        unsafe {
            for (word, _) in (done + 1..).zip(&shape.counted[done as usize..]).filter(|(_, counted)| **counted) {
                match (Cell::of(cell.get(word)), dying) {
                    (Some(_), Some((word, field))) => {
                        cell.set(0, u64::from(cell.header().0) << 32 | u64::from(word));
                        cell.set(word, std::mem::replace(waiting, cell).0);
                        return Some(field);
                    }
                    (Some(field), None) if field.is_unique() => dying = Some((word, field)),
                    (Some(field), None) => field.remove_reference(),
                    (None, _) => {}
                }
            }
            self.free(cell, shape.words());
        }
        dying.map(|(_, field)| field)
    }

    unsafe fn next_item(&mut self, array: Cell, shape: &Shape, has_waited: bool, waiting: &mut Cell) -> Option<Cell> {
        let width = shape.counted.len() as u64;
        // SAFETY: see `take_apart`.
        unsafe {
            if !has_waited {
                array.set(LENGTH, if shape.counted.contains(&true) { array.get(LENGTH) * width } else { 0 });
            }
            let mut word = (array.get(LENGTH) % width) as usize;
            while let Some(position) = array.get(LENGTH).checked_sub(1) {
                array.set(LENGTH, position);
                word = word.checked_sub(1).unwrap_or(shape.counted.len() - 1);
                match Cell::of(cursor(array).get(ITEMS)).filter(|_| shape.counted[word]) {
                    Some(item) if item.is_unique() && self.shape(item.header()).stride == 1 => self.free_array(item),
                    Some(item) if item.is_unique() => {
                        array.set(0, u64::from(array.header().0) << 32 | u64::from(ITEMS));
                        cursor(array).set(ITEMS, std::mem::replace(waiting, array).0);
                        return Some(item);
                    }
                    Some(item) => item.remove_reference(),
                    None => {}
                }
            }
            self.free_array(array);
        }
        None
    }
}

/// An array that is being destroyed, moved along so that its first item is the word that it has reached.
unsafe fn cursor(array: Cell) -> Cell {
    // SAFETY: the array is allocated.
    Cell(array.0 + 8 * unsafe { array.get(LENGTH) })
}
