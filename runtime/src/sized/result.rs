//! Writes out the result of a sized program, with no recursion. Each node and each byte of it takes a step.
#![allow(unsafe_code)]

use super::arguments::word;
use super::arrays::items;
use super::services::bytes;
use super::{Field, Form, LENGTH, Layout, Layouts};
use crate::cell::{Cell, Header};
use crate::{Flat, Machine, Outcome, Packed, Stop};

/// What is still to be written, from an address.
enum Task<'a> {
    Fields(&'a [Field], Cell),
    /// So many items of this type, this many bytes apart.
    Items(u32, Cell, u64, u32),
    /// The rest of a list, and where its count was written.
    Links(&'a Layout, u64, usize),
}

struct Writer<'a, 'm> {
    machine: &'m mut Machine<'a>,
    layouts: &'a Layouts,
    fuel: i64,
    flat: Flat,
    pending: Vec<Task<'a>>,
}

impl<'a> Machine<'a> {
    /// # Safety
    /// The program has returned, with this fuel.
    pub(crate) unsafe fn write_result(mut self, layouts: &'a Layouts, fuel: i64) -> Result<Outcome, Stop> {
        let (layout, place) =
            (&layouts.types[layouts.result as usize], word(self.registers(), self.tables.constant_register(0)));
        let mut writer = Writer { machine: &mut self, layouts, fuel, flat: Flat::default(), pending: Vec::new() };
        // SAFETY: the code has left the words of its result in these registers, and owns them.
        unsafe {
            writer.whole(layout, place)?;
            let Writer { fuel, flat, .. } = writer;
            if self.audit.is_some() {
                (0..).zip(&layout.counted).filter(|it| *it.1).for_each(|(word, _)| self.release(place.get(word)));
                self.audit.iter().for_each(|audit| audit.require_empty());
                assert!(self.large.is_empty(), "arrays were leaked");
            }
            let result = if layout.form == Form::Text { Packed::Bytes(flat.texts) } else { Packed::Flat(flat) };
            Ok(Outcome { result, steps: (self.fuel() - self.all_fuel(fuel)) as u64 })
        }
    }
}

/// Each method needs its place to hold a live value of its layout.
impl<'a> Writer<'a, '_> {
    #[inline]
    fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        self.fuel -= steps as i64;
        if self.fuel < 0 {
            self.fuel = self.machine.refuel(self.fuel)?;
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, word: u64) -> Result<(), Stop> {
        self.machine.budget.grow(&mut self.flat.words, 1)?;
        self.flat.words.push(word as i64);
        Ok(())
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
        // SAFETY: each task is a part of the value, which keeps it allocated.
        unsafe {
            let mut next = self.begin(layout, place)?;
            while let Some(task) = next.take().or_else(|| self.pending.pop()) {
                next = match task {
                    Task::Fields([], _) => None,
                    Task::Fields([field, rest @ ..], cell) => {
                        if !rest.is_empty() {
                            self.later(Task::Fields(rest, cell))?;
                        }
                        self.begin(self.layout(field.ty), word(cell, field.offset))?
                    }
                    Task::Items(ty, place, count, stride) => {
                        if count > 1 {
                            self.later(Task::Items(ty, Cell(place.0 + u64::from(stride)), count - 1, stride))?;
                        }
                        self.begin(self.layout(ty), place)?
                    }
                    Task::Links(list, rest, count) => self.links(list, rest, count)?,
                };
            }
        }
        Ok(())
    }

    /// Writes items until one has parts, and returns those.
    unsafe fn links(&mut self, list: &'a Layout, mut rest: u64, count: usize) -> Result<Option<Task<'a>>, Stop> {
        let (item, link) = (self.layout(list.variants[1].fields[0].ty), list.variants[1].fields[1].offset);
        while let Some(cell) = Cell::of(rest) {
            self.spend(1)?;
            self.flat.words[count] += 1;
            // SAFETY: a cell of a list holds its item, and then the rest.
            unsafe {
                rest = cell.get(link);
                if let Some(parts) = self.begin(item, word(cell, 1))? {
                    return self.later(Task::Links(list, rest, count)).map(|()| Some(parts));
                }
            }
        }
        Ok(None)
    }

    /// Writes the outermost node of a value, and returns what is left of it. That of a list is its end.
    #[inline(always)]
    unsafe fn begin(&mut self, layout: &'a Layout, place: Cell) -> Result<Option<Task<'a>>, Stop> {
        self.spend(1)?;
        // SAFETY: every layout has a first word, and says what it is.
        unsafe {
            let first = place.get(0);
            let (node, parts) = match (layout.form, Cell::of(first)) {
                (Form::Number, _) => (first, None),
                (Form::Text, _) => {
                    let text = bytes(first, place.get(1));
                    self.spend(text.len() as u64)?;
                    self.machine.budget.grow(&mut self.flat.texts, text.len())?;
                    self.flat.texts.extend_from_slice(text);
                    (text.len() as u64, None)
                }
                (Form::Array, _) => return self.array(layout, Cell(first)),
                (Form::List, _) => (0, Some(Task::Links(layout, first, self.flat.words.len()))),
                (Form::Product, _) => (0, Some(Task::Fields(&layout.variants[0].fields, place))),
                (Form::Tagged, _) => (first, Some(Task::Fields(&layout.variants[first as usize].fields, place))),
                (Form::Cells, None) => (first >> 1, None),
                (Form::Cells, Some(cell)) => {
                    let constructor = self.machine.shape(cell.header()).constructor;
                    (constructor.into(), Some(Task::Fields(&layout.variants[constructor as usize].fields, cell)))
                }
            };
            self.push(node).map(|()| parts)
        }
    }

    unsafe fn array(&mut self, layout: &'a Layout, array: Cell) -> Result<Option<Task<'a>>, Stop> {
        let (ty, stride) =
            (layout.variants[0].fields[0].ty, self.machine.shape(Header(layout.variants[0].header)).stride);
        // SAFETY: the array is live, and has as many items as its length says.
        unsafe {
            let count = array.get(LENGTH);
            self.push(count)?;
            if stride > 1 && self.layout(ty).form != Form::Number {
                return Ok((count > 0).then_some(Task::Items(ty, Cell(items(array) as u64), count, stride)));
            }
            self.spend(count)?;
            self.machine.budget.grow(&mut self.flat.words, count as usize)?;
            match stride {
                1 => self.flat.words.extend(bytes(items(array) as u64, count).iter().map(|byte| i64::from(*byte))),
                _ => self.flat.words.extend_from_slice(std::slice::from_raw_parts(items(array).cast(), count as usize)),
            }
        }
        Ok(None)
    }
}
