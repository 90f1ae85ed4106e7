//! Arrays: one cell each, with room for more items than it has.
//!
//! A small one comes from the lists of free cells, in a few sizes. A large one is an allocation of its own, which
//! grows in place where the system can do that, and goes back when it is freed.
#![allow(unsafe_code)]

use std::alloc::{self, Layout};

use super::{CAPACITY, ITEMS, LENGTH};
use crate::cell::{Cell, Header};
use crate::heap::prefer_huge_pages;
use crate::{Machine, Shape, Stop};

/// In words.
const SMALL_SIZES: [usize; 8] = [5, 8, 12, 16, 24, 32, 48, LARGEST_SMALL as usize];
pub const LARGEST_SMALL: u32 = 64;

/// By number of words, the least small size that holds them.
const ROUNDED: [u8; LARGEST_SMALL as usize + 1] = {
    let (mut table, mut words, mut size) = ([0; _], 0, 0);
    while words < table.len() {
        size += (SMALL_SIZES[size] < words) as usize;
        table[words] = SMALL_SIZES[size] as u8;
        words += 1;
    }
    table
};

/// The bytes before a large array. They hold its position among the others.
const PREFIX: usize = 8;

/// The large arrays, each with its size in bytes.
#[derive(Default)]
pub struct Large(Vec<(*mut u8, Layout)>);

impl Large {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Drop for Large {
    fn drop(&mut self) {
        // SAFETY: each was allocated with its layout, and the run is over.
        self.0.iter().for_each(|(start, layout)| unsafe { alloc::dealloc(*start, *layout) });
    }
}

/// The words of an array that has room for so many items.
fn words_for(shape: &Shape, capacity: u64) -> Result<usize, Stop> {
    let bytes = capacity.checked_mul(shape.stride.into()).filter(|bytes| *bytes < 1 << 60).ok_or(Stop::Memory)?;
    let words = usize::try_from(bytes.div_ceil(8) + u64::from(ITEMS)).map_err(|_| Stop::Memory)?;
    Ok(ROUNDED.get(words).map_or(words, |size| usize::from(*size)))
}

fn capacity_of(shape: &Shape, words: usize) -> u64 {
    let room = words as u64 - u64::from(ITEMS);
    match shape.stride {
        1 => 8 * room,
        8 => room,
        stride => 8 * room / u64::from(stride),
    }
}

/// The words of a new array. Even an empty one has room for an item, and for four if they are single words.
fn first_words(shape: &Shape, capacity: u64) -> Result<usize, Stop> {
    words_for(shape, capacity.max(if shape.stride <= 8 { 4 } else { 1 }))
}

/// The words and the capacity of a new array with room for so many items, if it is a small one.
pub fn small_array(shape: &Shape, capacity: u64) -> Option<(u32, u64)> {
    let words = first_words(shape, capacity).ok().filter(|words| *words <= LARGEST_SMALL as usize)?;
    Some((words as u32, capacity_of(shape, words)))
}

fn layout_for(words: usize) -> Result<Layout, Stop> {
    Layout::from_size_align(PREFIX + 8 * words, 8).map_err(|_| Stop::Memory)
}

/// The address of an array's first item.
pub fn items(array: Cell) -> *mut u8 {
    (array.0 + 8 * u64::from(ITEMS)) as *mut u8
}

impl<'a> Machine<'a> {
    pub(crate) fn shape(&self, header: Header) -> &'a Shape {
        &self.tables.shapes[header.shape()]
    }

    /// An empty array with room for at least `capacity` items.
    ///
    /// # Safety
    /// The header is that of an array.
    pub(crate) unsafe fn new_array(&mut self, header: Header, capacity: u64) -> Result<Cell, Stop> {
        let shape = self.shape(header);
        let words = first_words(shape, capacity)?;
        // SAFETY: a sized program has a list for each small size, and the new cell has these three words.
        unsafe {
            let array =
                if words <= LARGEST_SMALL as usize { self.allocate(words as u32)? } else { self.add_large(words)? };
            array.set(0, header.fresh());
            array.set(LENGTH, 0);
            array.set(CAPACITY, capacity_of(shape, words));
            Ok(array)
        }
    }

    fn add_large(&mut self, words: usize) -> Result<Cell, Stop> {
        let layout = layout_for(words)?;
        self.budget.charge(layout.size())?;
        self.budget.grow(&mut self.large.0, 1)?;
        // SAFETY: the size is not zero, and the allocation begins with the prefix.
        unsafe {
            let start = Some(alloc::alloc(layout)).filter(|start| !start.is_null()).ok_or(Stop::Refused)?;
            prefer_huge_pages(start, layout.size());
            start.cast::<usize>().write(self.large.0.len());
            self.large.0.push((start, layout));
            Ok(Cell(start as u64 + PREFIX as u64))
        }
    }

    /// # Safety
    /// Nothing refers to the array, and its items have been moved out or given up.
    #[inline]
    pub(crate) unsafe fn free_array(&mut self, array: Cell) {
        // SAFETY: the capacity gives back the size that the array was made with, and a large one has its prefix.
        unsafe {
            if let Some(words) = self.small_size(array) {
                return self.free(array, words);
            }
            let position = position(array);
            let (start, layout) = self.large.0.swap_remove(position);
            self.large.0.get(position).inspect(|(moved, _)| moved.cast::<usize>().write(position));
            self.budget.refund(layout.size());
            alloc::dealloc(start, layout);
        }
    }

    #[inline]
    unsafe fn small_size(&self, array: Cell) -> Option<u32> {
        // SAFETY: the array is allocated.
        let words = unsafe { words_for(self.shape(array.header()), array.get(CAPACITY)) };
        words.ok().filter(|words| *words <= LARGEST_SMALL as usize).map(|words| words as u32)
    }

    /// Trades an array for one of the same items with room for more.
    ///
    /// # Safety
    /// The caller owns a reference to the array.
    pub(crate) unsafe fn grow_array(&mut self, array: Cell) -> Result<Cell, Stop> {
        // SAFETY: the caller's promise.
        unsafe {
            let length = array.get(LENGTH);
            self.enlarge(array, length + length.min(self.affordable(array)).max(1))
        }
    }

    /// Near the limit on memory an array takes half of what is left, so that it still grows by few steps.
    unsafe fn affordable(&self, array: Cell) -> u64 {
        // SAFETY: the array is live.
        (self.budget.left() / 2) as u64 / u64::from(self.shape(unsafe { array.header() }).stride)
    }

    /// See [`Service::Lengthen`](crate::Service::Lengthen). It never ends the run, which may yet end in another way.
    ///
    /// # Safety
    /// The caller owns a reference to the array, and reads none of the new items before it has written them.
    pub(crate) unsafe fn lengthen(&mut self, mut array: Cell, more: u64, spare: u64) -> Cell {
        // SAFETY: the array is live, and is left as it was if it cannot be enlarged.
        unsafe {
            let (length, left) = (array.get(LENGTH), self.budget.left());
            if length + more > array.get(CAPACITY) {
                let added = Some(length.max(more + spare)).filter(|added| *added <= self.affordable(array));
                let Some(Ok(larger)) = added.map(|added| self.enlarge(array, length + added)) else {
                    self.budget.refund(left - self.budget.left());
                    return array;
                };
                array = larger;
            }
            array.set(LENGTH, length + more);
        }
        array
    }

    /// `wanted` is more than the array's capacity.
    unsafe fn enlarge(&mut self, array: Cell, wanted: u64) -> Result<Cell, Stop> {
        // SAFETY: the array is live. It moves only if no other reference would be left pointing at its old place.
        unsafe {
            let (shape, length) = (self.shape(array.header()), array.get(LENGTH));
            if !array.is_unique() {
                let copy = self.copy_array(array, wanted)?;
                array.remove_reference();
                return Ok(copy);
            }
            if self.small_size(array).is_some() {
                let larger = self.new_array(array.header(), wanted)?;
                extend(larger, items(array), length, shape);
                self.free_array(array);
                return Ok(larger);
            }
            let (words, position) = (words_for(shape, wanted)?, position(array));
            let ((start, old), new) = (self.large.0[position], layout_for(words)?);
            self.budget.charge(new.size() - old.size())?;
            let start = Some(alloc::realloc(start, old, new.size())).filter(|it| !it.is_null()).ok_or(Stop::Refused)?;
            prefer_huge_pages(start, new.size());
            self.large.0[position] = (start, new);
            let larger = Cell(start as u64 + PREFIX as u64);
            larger.set(CAPACITY, capacity_of(shape, words));
            Ok(larger)
        }
    }

    /// # Safety
    /// The array is live, and has at most `capacity` items.
    pub(crate) unsafe fn copy_array(&mut self, array: Cell, capacity: u64) -> Result<Cell, Stop> {
        // SAFETY: the copy has room for the items, and the array keeps them live.
        unsafe {
            let (shape, length) = (self.shape(array.header()), array.get(LENGTH));
            let copy = self.new_array(array.header(), capacity)?;
            extend(copy, items(array), length, shape);
            for word in shape.counted_words() {
                let values = (0..length).map(|index| item(copy, index, shape).get(word - 1));
                values.filter_map(Cell::of).try_for_each(|cell| cell.add_references(1))?;
            }
            Ok(copy)
        }
    }

    /// Gives an array of one item `count` of it.
    ///
    /// # Safety
    /// The caller owns the only reference to the array, which has room for them.
    pub(crate) unsafe fn repeat(&mut self, array: Cell, count: u64) -> Result<(), Stop> {
        // SAFETY: the caller's promise. Each copy is from the items that are filled to those after them.
        unsafe {
            let shape = self.shape(array.header());
            for cell in shape.counted_words().filter_map(|word| Cell::of(array.get(ITEMS + word - 1))) {
                match count.checked_sub(1) {
                    Some(more) => cell.add_references(more.try_into().map_err(|_| Stop::References)?)?,
                    None => self.release(cell.0),
                }
            }
            array.set(LENGTH, count.min(1));
            if shape.stride == 8 {
                let (words, first) = (items(array).cast::<u64>(), array.get(ITEMS));
                (1..count as usize).for_each(|index| words.add(index).write(first));
                array.set(LENGTH, count);
            }
            if shape.stride == 1 {
                items(array).write_bytes(items(array).read(), count as usize);
                array.set(LENGTH, count);
            }
            // Copying from the first few thousand bytes keeps the source in the nearest cache.
            while let filled @ 1.. = array.get(LENGTH)
                && filled < count
            {
                extend(array, items(array), filled.min(count - filled).min(1024), shape);
            }
        }
        Ok(())
    }
}

/// The words of an item, seen as those of a cell.
pub fn item(array: Cell, index: u64, shape: &Shape) -> Cell {
    Cell(items(array) as u64 + index * u64::from(shape.stride))
}

/// Appends items, and changes no count.
///
/// # Safety
/// The array has room for them, and that room does not overlap them.
pub unsafe fn extend(array: Cell, from: *const u8, count: u64, shape: &Shape) {
    // SAFETY: the caller's promise.
    unsafe {
        let length = array.get(LENGTH);
        from.copy_to_nonoverlapping(
            item(array, length, shape).0 as *mut u8,
            (count * u64::from(shape.stride)) as usize,
        );
        array.set(LENGTH, length + count);
    }
}

unsafe fn position(large: Cell) -> usize {
    // SAFETY: a large array has its prefix.
    unsafe { ((large.0 - PREFIX as u64) as *const usize).read() }
}
