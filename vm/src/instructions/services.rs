//! The instructions whose work is the runtime's, or a search.

use strc_optimiser::low::Item;
use strc_runtime::cell::Cell;
use strc_runtime::sized::{CAPACITY, LENGTH, bytes};
use strc_runtime::{LONG_WALK, Service, register};

use super::{Any, Expression, Instruction, Slot};
use crate::state::{Flow, State};

#[inline(always)]
unsafe fn values<const N: usize>(operands: &[Any; N], state: &State) -> [u64; N] {
    // SAFETY: the slots lie in the frame.
    operands.map(|operand| unsafe { operand.value(state) })
}

#[derive(Clone, Copy, Debug)]
pub struct Serve(pub Slot, pub Service, pub [Any; 3]);

impl Instruction for Serve {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the operands are what the service takes.
        unsafe {
            let answer = state.slowly(|run| run.machine.serve(self.1, values(&self.2, state)))?;
            state.set(self.0, answer)
        }
    }
}

/// A cause at a place, and the cause's words.
#[derive(Clone, Copy, Debug)]
pub struct Fail(pub u64, pub [Any; 3]);

impl Instruction for Fail {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the words are what the cause takes, and go to fixed registers.
        unsafe {
            state.slowly(|run| {
                (register::RESULTS..).zip(values(&self.1, state)).for_each(|(to, word)| state.registers.set(to, word));
                run.machine.serve(Service::Fail, [self.0, (state.fuel + run.withheld) as u64, 0]).map(drop)
            })
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Reserve(pub Slot, pub Slot);

impl Instruction for Reserve {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the instruction owns the array.
        unsafe {
            let array = Cell(self.1.value(state));
            let is_full = array.get(LENGTH) == array.get(CAPACITY);
            let array = if is_full { state.serve(Service::Grow, [array.0, 0, 0])? } else { array.0 };
            state.set(self.0, array)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Emit {
    pub to: Slot,
    pub item: Item,
    pub symbol: Any,
    pub count: Any,
}

impl Instruction for Emit {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the output holds `count` items, and has room for the next once it has grown.
        unsafe {
            let (symbol, count) = (self.symbol.value(state), self.count.value(state));
            if self.item != Item::Value && count == state.registers.get(register::OUTPUT_CAPACITY) {
                state.serve(Service::GrowOutput, [count, 0, 0])?;
            }
            let output = state.registers.get(register::OUTPUT);
            match self.item {
                Item::Value => _ = state.serve(Service::EmitValue, [symbol, count, 0])?,
                Item::Byte => ((output + count) as *mut u8).write(symbol as u8),
                Item::Integer => Cell(output + 8 * count).set(0, symbol),
            }
            state.set(self.to, count + 1)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Walked {
    pub list: Any,
    pub turns: Any,
    pub other: Option<Any>,
}

impl Instruction for Walked {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: a loop has just built the lists.
        unsafe {
            let turns = self.turns.value(state);
            if (turns as i64) < LONG_WALK {
                return Ok(());
            }
            self.other.inspect(|other| state.registers.set(register::RESULTS, other.value(state)));
            let service = if self.other.is_some() { Service::Parted } else { Service::Walked };
            state.serve(service, [self.list.value(state), turns, 0]).map(drop)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Find(pub Slot, pub [Any; 4]);

impl Instruction for Find {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: the address and the size are those of a live text.
        unsafe {
            let found = state.slowly(|_| {
                let [address, from, size, byte] = values(&self.1, state);
                Ok(memchr::memchr(byte as u8, &bytes(address, size)[from as usize..])
                    .map_or(size, |it| from + it as u64))
            })?;
            state.set(self.0, found)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mismatch(pub Slot, pub [Any; 3]);

impl Instruction for Mismatch {
    #[inline(always)]
    unsafe fn run(&self, state: &mut State) -> Flow {
        // SAFETY: both texts are live, and have at least this size.
        unsafe {
            let same = state.slowly(|_| {
                let [a, b, size] = values(&self.1, state);
                Ok(mismatch(bytes(a, size), bytes(b, size)))
            })?;
            state.set(self.0, same as u64)
        }
    }
}

fn mismatch(a: &[u8], b: &[u8]) -> usize {
    let same = 8 * a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0).take_while(|(a, b)| a == b).count();
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}
