//! The two ends of a run: packed arguments go into the registers, and the result comes back packed.
#![allow(unsafe_code)]

use std::mem::take;
use std::slice::Iter;

use crate::cell::{Cell, Header};
use crate::exchange::{Limits, Outcome, Packed, Stop};
use crate::tables::{Input, Output, Tables};
use crate::{Machine, register};

const MISMATCH: &str = "the arguments do not fit the signature";

impl<'a> Machine<'a> {
    /// # Panics
    /// If the arguments are not of the forms that the program's signature names.
    pub fn new(tables: &'a Tables, arguments: &'a [Packed], limits: Limits) -> Result<Self, Stop> {
        assert_eq!(arguments.len(), tables.inputs.len(), "{MISMATCH}");
        let mut machine = Self::empty(tables, limits);
        for (position, (input, argument)) in tables.inputs.iter().zip(arguments).enumerate() {
            let (end, length) = match (*input, argument) {
                (Input::Count, Packed::Nat(count)) => (0, *count),
                (Input::Bytes, Packed::Word(bytes) | Packed::Bytes(bytes)) => extent(bytes),
                (Input::Bytes, Packed::Mapped(bytes)) => extent(bytes),
                (Input::Integers, Packed::Sequence { items, .. }) => extent(items),
                (Input::Integers, Packed::Data(items)) if items.len() == 1 => extent(items),
                (Input::Values(scalar), Packed::Sequence { length, items }) => {
                    machine.build_all(scalar, *length, items)?
                }
                (Input::Values(scalar), Packed::Data(items)) => machine.build_all(scalar, 1, items)?,
                _ => panic!("{MISMATCH}"),
            };
            // SAFETY: each input has its two registers.
            unsafe {
                machine.registers().set(register::argument(position), end);
                machine.registers().set(register::argument(position) + 1, length);
            }
        }
        Ok(machine)
    }

    fn build_all(&mut self, scalar: u32, length: usize, flat: &[i64]) -> Result<(u64, u64), Stop> {
        let (mut values, mut flat) = (Vec::new(), flat.iter());
        self.budget.grow(&mut values, length)?;
        for _ in 0..length {
            values.push(self.build(scalar, &mut flat)?);
        }
        let extent = extent(&values);
        self.arguments.push(values);
        Ok(extent)
    }

    /// A scalar has at most 256 nodes, which bounds the recursion.
    fn build(&mut self, scalar: u32, flat: &mut Iter<i64>) -> Result<u64, Stop> {
        let (tables, first) = (self.tables, *flat.next().expect(MISMATCH));
        let recipes = &tables.scalars[scalar as usize];
        if recipes.is_empty() || recipes[first as usize].fields.is_empty() {
            return self.box_integer(first);
        }
        let recipe = &recipes[first as usize];
        let shape = &tables.shapes[recipe.shape as usize];
        // SAFETY: the cell has the size of the shape, and gets one word for each of the shape's fields.
        unsafe {
            let cell = self.allocate(shape.words())?;
            cell.set(0, Header::new(recipe.shape as usize, Header::DATA).fresh());
            for ((word, counted), field) in (1..).zip(&shape.counted).zip(&recipe.fields) {
                cell.set(word, if *counted { self.build(*field, flat)? } else { *flat.next().expect(MISMATCH) as u64 });
            }
            Ok(cell.0)
        }
    }

    /// # Safety
    /// The program of the tables ran on this machine, and returned `result` and `fuel`.
    pub unsafe fn finish(mut self, result: u64, fuel: i64) -> Result<Outcome, Stop> {
        if fuel < 0 {
            return Err(Stop::Steps);
        }
        let (output, length) = (self.tables.output, result as usize);
        // SAFETY: `output` says whether the result is a value or the number of items written.
        let packed = unsafe {
            match output {
                Output::Nat => Packed::Nat(result),
                Output::Word | Output::Bytes => {
                    self.bytes.set_len(length);
                    (if output == Output::Word { Packed::Word } else { Packed::Bytes })(take(&mut self.bytes))
                }
                Output::Integers => {
                    self.integers.set_len(length);
                    Packed::Sequence { length, items: take(&mut self.integers) }
                }
                Output::Values => Packed::Sequence { length, items: take(&mut self.integers) },
                Output::Data => {
                    self.flatten(result, self.limits.nodes)?;
                    Packed::Data(take(&mut self.integers))
                }
                Output::ByteList => Packed::Bytes(self.byte_list(result)?),
            }
        };
        if self.audit.is_some() {
            // SAFETY: these are the references that outlive a run, and each is given up once.
            unsafe { self.release_roots(matches!(output, Output::Data | Output::ByteList).then_some(result)) };
            self.audit.iter().for_each(|audit| audit.require_empty());
        }
        Ok(Outcome { result: packed, steps: (self.fuel() - fuel).max(0) as u64 })
    }

    unsafe fn release_roots(&mut self, result: Option<u64>) {
        let (tables, registers) = (self.tables, self.registers());
        // SAFETY: the code has filled the register of each constant, and the caller owns all of these references.
        unsafe {
            let constants = (0..tables.constants).map(|index| registers.get(tables.constant_register(index)));
            constants.chain(take(&mut self.arguments).concat()).chain(result).for_each(|value| self.release(value));
        }
    }

    /// Appends the nodes of `value` to `self.integers`, in prefix order.
    ///
    /// # Safety
    /// The value is live data with no function inside.
    pub(crate) unsafe fn flatten(&mut self, value: u64, mut nodes: u64) -> Result<(), Stop> {
        // A word, and whether it is a value and not a raw integer.
        let mut next = (value, true);
        loop {
            nodes = nodes.checked_sub(1).ok_or(Stop::Nodes)?;
            let ((word, counted), tables) = (next, self.tables);
            // SAFETY: the value keeps all of its cells allocated.
            let (node, opened) = unsafe {
                match Cell::of(word) {
                    _ if !counted => (word as i64, None),
                    Some(cell) if cell.header() != Header::INTEGER => {
                        let shape = &tables.shapes[cell.header().shape()];
                        (shape.constructor.into(), (shape.words() > 1).then_some((cell, 1)))
                    }
                    _ => (integer(word), None),
                }
            };
            self.budget.grow(&mut self.integers, 1)?;
            self.integers.push(node);
            let Some((cell, field)) = opened.or_else(|| self.unwritten.pop()) else { return Ok(()) };
            // SAFETY: the cell is allocated, and the word is one of those that its shape gives it.
            let (shape, word) = unsafe { (&tables.shapes[cell.header().shape()], cell.get(field)) };
            next = (word, shape.counted[field as usize - 1]);
            if field + 1 < shape.words() {
                self.budget.grow(&mut self.unwritten, 1)?;
                self.unwritten.push((cell, field + 1));
            }
        }
    }

    /// # Safety
    /// The value is a live list of integers.
    unsafe fn byte_list(&mut self, mut list: u64) -> Result<Vec<u8>, Stop> {
        let mut nodes = self.limits.nodes.checked_sub(1).ok_or(Stop::Nodes)?;
        while let Some(cell) = Cell::of(list) {
            nodes = nodes.checked_sub(2).ok_or(Stop::Nodes)?;
            self.budget.grow(&mut self.bytes, 1)?;
            // SAFETY: a cell of a list holds an item and the rest.
            unsafe {
                self.bytes.push(integer(cell.get(1)) as u8);
                list = cell.get(2);
            }
        }
        Ok(take(&mut self.bytes))
    }
}

/// The integer that a value stands for.
///
/// # Safety
/// The value is a live integer.
#[inline]
pub unsafe fn integer(value: u64) -> i64 {
    // SAFETY: an integer that is not immediate is a cell with one field.
    Cell::of(value).map_or(value as i64 >> 1, |cell| unsafe { cell.get(1) } as i64)
}

/// The address past the last item, and the number of items.
fn extent<T>(items: &[T]) -> (u64, u64) {
    (items.as_ptr_range().end as u64, items.len() as u64)
}
