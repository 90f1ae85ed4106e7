//! Builds the arguments of a sized program in the heap, with no recursion. Their texts stay where they are.
#![allow(unsafe_code)]

use super::arrays::{extend, items};
use super::{Field, Form, LENGTH, Layout, Layouts};
use crate::cell::{Cell, Header};
use crate::{Machine, Packed, Stop};

const MISMATCH: &str = "the arguments do not fit the signature";

/// What is still to be built, at an address.
enum Task<'a> {
    Fields(&'a [Field], Cell),
    /// So many items of this type, this many bytes apart.
    Items(u32, Cell, u64, u32),
    /// A list of so many items.
    Links(&'a Layout, Cell, u64),
}

struct Reader<'a, 'm> {
    machine: &'m mut Machine<'a>,
    layouts: &'a Layouts,
    words: &'a [i64],
    texts: &'a [u8],
    pending: Vec<Task<'a>>,
}

pub(super) fn word(cell: Cell, offset: u32) -> Cell {
    Cell(cell.0 + 8 * u64::from(offset))
}

impl<'a> Machine<'a> {
    /// # Panics
    /// If the arguments are not of the program's types.
    pub(crate) fn build_arguments(&mut self, layouts: &'a Layouts, arguments: &'a [Packed]) -> Result<(), Stop> {
        assert_eq!(arguments.len(), layouts.parameters.len(), "{MISMATCH}");
        let mut place = word(self.registers(), self.tables.constant_register(0));
        let mut reader = Reader { machine: self, layouts, words: &[], texts: &[], pending: Vec::new() };
        for (ty, argument) in layouts.parameters.iter().zip(arguments) {
            let layout = &layouts.types[*ty as usize];
            // SAFETY: there are registers for the words of all the parameters.
            unsafe {
                match argument {
                    Packed::Flat(flat) => {
                        (reader.words, reader.texts) = (&flat.words, &flat.texts);
                        reader.whole(layout, place)?;
                    }
                    Packed::Bytes(bytes) => write_text(layout, place, bytes),
                    Packed::Mapped(bytes) => write_text(layout, place, bytes),
                    _ => panic!("{MISMATCH}"),
                }
            }
            place = word(place, layout.counted.len() as u32);
        }
        let spare = reader.pending.capacity() * size_of::<Task>();
        self.budget.refund(spare);
        Ok(())
    }
}

unsafe fn write_text(layout: &Layout, place: Cell, bytes: &[u8]) {
    assert!(layout.form == Form::Text, "{MISMATCH}");
    let words = [bytes.as_ptr() as u64, bytes.len() as u64, 1];
    // SAFETY: the place has room for the words of the layout.
    (0..).zip(&words[..layout.counted.len()]).for_each(|(word, it)| unsafe { place.set(word, *it) });
}

/// Each method needs its place to have room for what it builds there.
impl<'a> Reader<'a, '_> {
    #[inline]
    fn next(&mut self) -> u64 {
        *self.words.split_off_first().expect(MISMATCH) as u64
    }

    fn take(&mut self, count: u64) -> &'a [i64] {
        self.words.split_off(..count as usize).expect(MISMATCH)
    }

    #[inline]
    fn later(&mut self, task: Task<'a>) -> Result<(), Stop> {
        self.machine.budget.grow(&mut self.pending, 1)?;
        self.pending.push(task);
        Ok(())
    }

    fn layout(&self, ty: u32) -> &'a Layout {
        &self.layouts.types[ty as usize]
    }

    unsafe fn whole(&mut self, layout: &'a Layout, place: Cell) -> Result<(), Stop> {
        // SAFETY: each task has a place that was made for it.
        unsafe {
            let mut next = self.begin(layout, place)?;
            while let Some(task) = next.take().or_else(|| self.pending.pop()) {
                next = match task {
                    Task::Fields(fields, cell) => self.fields(fields, cell)?,
                    Task::Items(ty, place, count, stride) => {
                        if count > 1 {
                            self.later(Task::Items(ty, Cell(place.0 + u64::from(stride)), count - 1, stride))?;
                        }
                        self.begin(self.layout(ty), place)?
                    }
                    Task::Links(_, place, 0) => {
                        place.set(0, 1);
                        None
                    }
                    Task::Links(list, place, count) => {
                        let (cell, fields) = (self.link(list.variants[1].header, place)?, &list.variants[1].fields);
                        self.later(Task::Links(list, word(cell, fields[1].offset), count - 1))?;
                        self.begin(self.layout(fields[0].ty), word(cell, fields[0].offset))?
                    }
                };
            }
        }
        Ok(())
    }

    /// Builds fields until one has parts, and returns those.
    #[inline]
    unsafe fn fields(&mut self, mut fields: &'a [Field], cell: Cell) -> Result<Option<Task<'a>>, Stop> {
        while let Some(field) = fields.split_off_first() {
            // SAFETY: the offset is where the field lies.
            if let Some(parts) = unsafe { self.begin(self.layout(field.ty), word(cell, field.offset))? } {
                if !fields.is_empty() {
                    self.later(Task::Fields(fields, cell))?;
                }
                return Ok(Some(parts));
            }
        }
        Ok(None)
    }

    /// A new cell, to which the place then refers.
    #[inline]
    unsafe fn link(&mut self, header: u32, place: Cell) -> Result<Cell, Stop> {
        // SAFETY: the size is that of a shape.
        unsafe {
            let cell = self.machine.allocate(self.machine.shape(Header(header)).words())?;
            cell.set(0, Header(header).fresh());
            place.set(0, cell.0);
            Ok(cell)
        }
    }

    /// Builds the outermost part of a value, and returns what is left of it.
    #[inline(always)]
    unsafe fn begin(&mut self, layout: &'a Layout, place: Cell) -> Result<Option<Task<'a>>, Stop> {
        let first = self.next();
        // SAFETY: the place has room for the layout's words, and each index of a constructor is checked.
        unsafe {
            match layout.form {
                Form::Number => place.set(0, first),
                Form::Text => write_text(layout, place, self.texts.split_off(..first as usize).expect(MISMATCH)),
                Form::Array => return self.array(layout, place, first),
                Form::List => return self.list(layout, place, first),
                Form::Product => return Ok(Some(Task::Fields(&layout.variants[0].fields, place))),
                Form::Tagged => {
                    (0..).zip(&layout.counted).for_each(|(word, counted)| place.set(word, (*counted).into()));
                    place.set(0, first);
                    return Ok(Some(Task::Fields(&layout.variants[first as usize].fields, place)));
                }
                Form::Cells => match &layout.variants[first as usize] {
                    variant if variant.fields.is_empty() => place.set(0, first << 1 | 1),
                    variant => return Ok(Some(Task::Fields(&variant.fields, self.link(variant.header, place)?))),
                },
            }
        }
        Ok(None)
    }

    unsafe fn list(&mut self, list: &'a Layout, mut place: Cell, count: u64) -> Result<Option<Task<'a>>, Stop> {
        if self.layout(list.variants[1].fields[0].ty).form != Form::Number {
            return Ok(Some(Task::Links(list, place, count)));
        }
        let header = Header(list.variants[1].header);
        // SAFETY: a cell of this list has a header, a number and the rest.
        unsafe {
            for number in self.take(count) {
                let cell = self.machine.allocate(3)?;
                cell.set(0, header.fresh());
                cell.set(1, *number as u64);
                std::mem::replace(&mut place, word(cell, 2)).set(0, cell.0);
            }
            place.set(0, 1);
        }
        Ok(None)
    }

    unsafe fn array(&mut self, layout: &'a Layout, place: Cell, count: u64) -> Result<Option<Task<'a>>, Stop> {
        let (header, ty) = (Header(layout.variants[0].header), layout.variants[0].fields[0].ty);
        let (shape, item) = (self.machine.shape(header), self.layout(ty));
        // SAFETY: the array has room for `count` items.
        unsafe {
            let array = self.machine.new_array(header, count)?;
            place.set(0, array.0);
            if item.form == Form::Number {
                extend(array, self.take(count).as_ptr().cast(), count, shape);
                return Ok(None);
            }
            array.set(LENGTH, count);
            if shape.stride > 1 {
                return Ok((count > 0).then_some(Task::Items(ty, Cell(items(array) as u64), count, shape.stride)));
            }
            for (index, constructor) in self.take(count).iter().enumerate() {
                assert!((*constructor as u64) < item.variants.len() as u64, "{MISMATCH}");
                items(array).add(index).write(*constructor as u8);
            }
        }
        Ok(None)
    }
}
