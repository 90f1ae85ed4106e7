//! The work on texts and floats that code leaves to the runtime, and the words of a failure.
#![allow(unsafe_code)]

use super::arrays::{extend, item, items};
use super::{Cause, LENGTH};
use crate::cell::{Cell, Header};
use crate::{Failed, Machine, Stop, register};

/// # Safety
/// The two words are those of a live text.
pub unsafe fn bytes<'t>(address: u64, size: u64) -> &'t [u8] {
    // SAFETY: the caller's promise. Even an empty text has an address that is not null.
    unsafe { std::slice::from_raw_parts(address as *const u8, size as usize) }
}

/// A NaN, unless the text is a decimal number.
pub fn read_float(text: &[u8]) -> f64 {
    let is_decimal = text.iter().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(byte));
    str::from_utf8(text).ok().filter(|_| is_decimal).and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
}

impl Machine<'_> {
    /// The address and the size of each text in an array.
    unsafe fn texts(&self, array: Cell) -> impl Iterator<Item = (u64, u64)> + use<'_> {
        // SAFETY: the array is live, and each item begins with these two words.
        unsafe {
            let shape = self.shape(array.header());
            (0..array.get(LENGTH)).map(move |index| item(array, index, shape)).map(|text| (text.get(0), text.get(1)))
        }
    }

    /// Texts may share their bytes, so the sum can pass any memory. It stops at a number of steps that no run takes.
    ///
    /// # Safety
    /// The array is a live one of texts.
    pub(crate) unsafe fn joined_size(&self, texts: Cell) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { self.texts(texts) }.fold(0, |sum, (_, size)| (sum + size).min(1 << 62))
    }

    /// # Safety
    /// The header is that of the owner of a text, and the live array's texts have `size` bytes in all.
    pub(crate) unsafe fn join(&mut self, header: Header, texts: Cell, size: u64) -> Result<Cell, Stop> {
        // SAFETY: the new array has room for all the bytes.
        unsafe {
            let (joined, shape) = (self.new_array(header, size)?, self.shape(header));
            self.texts(texts).for_each(|(address, size)| extend(joined, address as *const u8, size, shape));
            Ok(joined)
        }
    }

    /// # Safety
    /// The header is that of the owner of a text, and the array is a live one of integers.
    pub(crate) unsafe fn low_bytes(&mut self, header: Header, integers: Cell) -> Result<Cell, Stop> {
        // SAFETY: the new array has room for a byte for each integer.
        unsafe {
            let length = integers.get(LENGTH);
            let (text, from) = (self.new_array(header, length)?, items(integers).cast::<u64>());
            (0..length as usize).for_each(|index| items(text).add(index).write(from.add(index).read() as u8));
            text.set(LENGTH, length);
            Ok(text)
        }
    }

    /// # Safety
    /// The header is that of the owner of a text, and the caller owns a reference to an array of bytes.
    pub(crate) unsafe fn adopt(&mut self, bytes: Cell, header: Header) -> Result<Cell, Stop> {
        // SAFETY: the two kinds of array are laid out alike, and the one that changes kind is ours alone.
        unsafe {
            let mut text = bytes;
            if !bytes.is_unique() {
                text = self.copy_array(bytes, bytes.get(LENGTH))?;
                bytes.remove_reference();
            }
            text.set(0, header.fresh());
            Ok(text)
        }
    }

    /// # Safety
    /// The header is that of the owner of a text.
    pub(crate) unsafe fn write_float(&mut self, header: Header, float: f64) -> Result<Cell, Stop> {
        let written = format!("{float:?}");
        // SAFETY: the new array has room for the bytes.
        unsafe {
            let text = self.new_array(header, written.len() as u64)?;
            extend(text, written.as_ptr(), written.len() as u64, self.shape(header));
            Ok(text)
        }
    }

    /// How the run ends. `failure` is from [`Cause::at`].
    ///
    /// # Safety
    /// The first [results](register::RESULTS) hold the words that the cause calls for.
    pub(crate) unsafe fn failure(&mut self, failure: u64, fuel: i64) -> Stop {
        let left = self.all_fuel(fuel);
        if left < 0 {
            return Stop::Steps;
        }
        // SAFETY: these are among the fixed registers.
        let [a, b, c] = [0, 1, 2].map(|word| unsafe { self.registers().get(register::RESULTS + word) } as i64);
        let message = match Cause::ALL[usize::from(failure as u8)] {
            // SAFETY: the code holds the text until it has failed.
            Cause::Message => unsafe { bytes(a as u64, b as u64) }.to_vec(),
            Cause::Overflow => "integer overflow in an operation whose exact value the bound needs".into(),
            Cause::Index => format!("the index {a} is out of range for a size of {b}").into(),
            Cause::Slice => format!("the slice from {a} to {b} is out of range for a size of {c}").into(),
            Cause::Size => format!("the size {a} is out of range for an array").into(),
            Cause::Empty => "the last item is out of range: the array is empty".into(),
        };
        Stop::Failed(Box::new(Failed { message, place: (failure >> 8) as u32, steps: (self.fuel() - left) as u64 }))
    }
}
