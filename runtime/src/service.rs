//! What code asks of the runtime.
#![allow(unsafe_code)]

use crate::cell::{Cell, Header, duplicate};
use crate::sized::{LENGTH, bytes, extend, read_float};
use crate::{Machine, Stop, locality, register};

/// Each takes up to three words and returns one.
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
    /// The same for a loop that dealt its cells to two lists. The other is in the first [result](register::RESULTS).
    Parted,
    /// Trades fuel that has fallen below zero for more, if the run may go on.
    Refuel,
    /// Ends the run, given a [cause and a place](crate::sized::Cause::at) and the fuel.
    Fail,

    /// An empty array of this header, with room for so many items.
    NewArray,
    /// Trades a full array for one with more room.
    Grow,
    /// Trades an array for one with so many more items, which are yet to be written and hold no reference. If it must
    /// grow, it leaves room for a third number of them. If memory is short, it returns the array as it was.
    Lengthen,
    Copy,
    /// Trades an array of one item for so many of it, which it has room for.
    Repeat,
    /// Trades an array of bytes for one that ends with those at an address, of a size that it has room for.
    Extend,
    /// The bytes in an array of texts.
    JoinedSize,
    /// These three make the bytes of a text, given their header: from an array of texts and its joined size, from an
    /// array of integers, and from a float.
    Join,
    LowBytes,
    WriteFloat,
    /// Trades an array of bytes for the bytes of a text, given their header.
    Adopt,
    /// Of an address and a size.
    ReadFloat,
    Power,
    ArcTangent,
    Exponential,
    Logarithm,
    Sine,
    Cosine,
}

impl Machine<'_> {
    /// # Safety
    /// The words are what the service says that it takes.
    #[inline(always)]
    pub unsafe fn serve(&mut self, service: Service, [first, second, third]: [u64; 3]) -> Result<u64, Stop> {
        let (header, x, y) = (Header(first as u32), f64::from_bits(first), f64::from_bits(second));
        let nothing = |()| 0;
        // SAFETY: the caller's promise.
        unsafe {
            Ok(match service {
                Service::Refill => self.refill(first as u32)?.0,
                Service::Allocate => self.allocate(first as u32)?.0,
                Service::Duplicate => duplicate(first).map(nothing)?,
                Service::Steal => self.steal(Cell(first), second)?,
                Service::GrowOutput => self.grow_output(first as usize).map(nothing)?,
                Service::Refuel => self.refuel(first as i64)? as u64,
                Service::Fail => return Err(self.failure(first, second as i64)),
                Service::Release => {
                    self.release(first);
                    0
                }
                Service::Free => {
                    self.free(Cell(first), second as u32);
                    0
                }
                Service::Destroy => {
                    self.destroy(Cell(first));
                    0
                }
                Service::Walked => {
                    self.locality.walked(first, second as usize, self.tables, &self.budget);
                    0
                }
                Service::Parted => {
                    let lists = [first, self.registers().get(register::RESULTS)];
                    locality::parted(lists, second as usize, self.tables, &self.budget);
                    0
                }
                Service::EmitValue => {
                    self.flatten(first, u64::MAX)?;
                    self.release(first);
                    second + 1
                }
                Service::NewArray => self.new_array(header, second)?.0,
                Service::Grow => self.grow_array(Cell(first))?.0,
                Service::Lengthen => self.lengthen(Cell(first), second, third).0,
                Service::Copy => self.copy_array(Cell(first), Cell(first).get(LENGTH))?.0,
                Service::Repeat => self.repeat(Cell(first), second).map(|()| first)?,
                Service::Extend => {
                    extend(Cell(first), second as *const u8, third, self.shape(Cell(first).header()));
                    first
                }
                Service::JoinedSize => self.joined_size(Cell(first)),
                Service::Join => self.join(header, Cell(second), third)?.0,
                Service::LowBytes => self.low_bytes(header, Cell(second))?.0,
                Service::WriteFloat => self.write_float(header, y)?.0,
                Service::Adopt => self.adopt(Cell(first), Header(second as u32))?.0,
                Service::ReadFloat => read_float(bytes(first, second)).to_bits(),
                Service::Power => x.powf(y).to_bits(),
                Service::ArcTangent => x.atan2(y).to_bits(),
                Service::Exponential => x.exp().to_bits(),
                Service::Logarithm => x.ln().to_bits(),
                Service::Sine => x.sin().to_bits(),
                Service::Cosine => x.cos().to_bits(),
            })
        }
    }
}
