//! The work of single instructions. Each function takes for granted what [the interpreter](super::interpret) does.
//!
//! What calls the runtime is marked as cold, even where it is not, or the interpreter's own state would be kept on the
//! stack for the sake of those calls.
#![allow(unsafe_code)]

use strc_kernel::Operator;
use strc_optimiser::arithmetic::evaluate;
use strc_optimiser::low::{FloatOperator, Item};
use strc_runtime::cell::{CODE, Cell, Header};
use strc_runtime::sized::bytes;
use strc_runtime::{LONG_WALK, Machine, Service, Stop, integer, register};

use super::sized::{find, float, mismatch};
use super::{Address, Binary, Bytecode, Call, Callee, FIRST_PARAMETER, Fields, Instruction, Slot, Source, ZERO};

/// The slots of a frame. They are words at an address, as those of a cell are.
pub type Frame = Cell;

#[inline(always)]
pub unsafe fn read(frame: Frame, source: Source) -> u64 {
    // SAFETY: see the module.
    unsafe { frame.get(source.slot).wrapping_add_signed(source.plus) }
}

#[inline(always)]
pub unsafe fn compute(frame: Frame, operator: Operator, Binary { to, a, b }: Binary) {
    // SAFETY: see the module.
    unsafe { frame.set(to, evaluate(operator, frame.get(a) as i64, read(frame, b) as i64) as u64) }
}

#[inline(always)]
pub unsafe fn compute_float(frame: Frame, operator: FloatOperator, Binary { to, a, b }: Binary) {
    // SAFETY: see the module.
    unsafe { frame.set(to, float(operator, frame.get(a), read(frame, b))) }
}

#[inline(always)]
pub unsafe fn element(frame: Frame, array: Slot, index: Slot, stride: u32, offset: u32) -> u64 {
    // SAFETY: the index has been checked, or proved, to lie in the array.
    unsafe {
        let address = frame.get(array) + frame.get(index) * u64::from(stride) + u64::from(offset);
        if stride == 1 { (*(address as *const u8)).into() } else { Cell(address).get(0) }
    }
}

#[inline(always)]
pub unsafe fn fill(frame: Frame, cell: Cell, fields: &Fields) -> u64 {
    // SAFETY: the cell has the size of the fields.
    unsafe {
        fields.header.into_iter().for_each(|header| cell.set(0, header.fresh()));
        fields.words.iter().for_each(|(word, source)| cell.set(*word, read(frame, *source)));
    }
    cell.0
}

#[inline(always)]
pub unsafe fn select(frame: Frame, to: Slot, condition: Slot, choices: &[Source; 2]) {
    // SAFETY: see the module.
    unsafe {
        let (no, yes) = (read(frame, choices[0]), read(frame, choices[1]));
        frame.set(to, std::hint::select_unpredictable(frame.get(condition) != 0, yes, no));
    }
}

#[inline(always)]
pub unsafe fn unbox(machine: &mut Machine, value: u64, consumes: bool) -> u64 {
    // SAFETY: the value is a live integer, and is ours if it is consumed.
    unsafe {
        let unboxed = integer(value) as u64;
        if value & 1 == 0 && consumes {
            release(machine, value);
        }
        unboxed
    }
}

/// Puts the arguments in the frame `next`, and returns where the callee starts.
#[inline(always)]
pub unsafe fn pass(bytecode: &Bytecode, frame: Frame, next: Frame, call: &Call) -> Address {
    // SAFETY: the stack's margin holds the arguments, and the first of an unknown call is a closure or a thunk.
    unsafe {
        (FIRST_PARAMETER..).zip(&call.arguments).for_each(|(slot, argument)| next.set(slot, read(frame, *argument)));
        let (given, closure) = (call.arguments.len().wrapping_sub(1), || Cell(next.get(FIRST_PARAMETER)));
        match call.callee {
            Callee::Direct(address) => address,
            Callee::Checked if given == 0 && !closure().is_unique() => bytecode.fallbacks[0],
            Callee::Checked if given > 0 && closure().header().role() as usize != given => bytecode.fallbacks[given],
            _ => closure().get(CODE) as Address,
        }
    }
}

#[cold]
#[inline(never)]
pub unsafe fn emit(machine: &mut Machine, item: Item, symbol: u64, count: u64) -> Result<u64, Stop> {
    // SAFETY: the output holds `count` items, and has room for the next once it has grown.
    unsafe {
        if item == Item::Value {
            return machine.serve(Service::EmitValue, [symbol, count, 0]);
        }
        if count == machine.registers().get(register::OUTPUT_CAPACITY) {
            machine.serve(Service::GrowOutput, [count, 0, 0])?;
        }
        let output = machine.registers().get(register::OUTPUT);
        match item {
            Item::Byte => ((output + count) as *mut u8).write(symbol as u8),
            _ => Cell(output + 8 * count).set(0, symbol),
        }
    }
    Ok(count + 1)
}

#[inline(always)]
pub unsafe fn is_thunk(value: u64) -> bool {
    // SAFETY: the value is live.
    Cell::of(value).is_some_and(|cell| unsafe { cell.header() }.role() == Header::THUNK)
}

#[inline(always)]
pub unsafe fn release(machine: &mut Machine, value: u64) {
    // SAFETY: the caller owns a reference to the value.
    unsafe {
        match Cell::of(value) {
            Some(cell) if cell.is_unique() => {
                std::hint::cold_path();
                machine.release(value);
            }
            Some(cell) => cell.remove_reference(),
            None => {}
        }
    }
}

#[cold]
pub unsafe fn fail(machine: &mut Machine, frame: Frame, failure: u64, words: &[Source; 3], fuel: i64) -> Stop {
    // SAFETY: see the module.
    unsafe {
        (register::RESULTS..).zip(words).for_each(|(to, word)| machine.registers().set(to, read(frame, *word)));
        machine.serve(Service::Fail, [failure, fuel as u64, 0]).expect_err("a failure ends the run")
    }
}

/// Runs an instruction whose work is the runtime's, or a search.
#[cold]
#[inline(never)]
pub unsafe fn ask(machine: &mut Machine, frame: Frame, instruction: &Instruction) -> Result<(), Stop> {
    use Instruction::*;
    // SAFETY: see the module.
    unsafe {
        match *instruction {
            Steal(Binary { to, a, b }) => {
                frame.set(to, machine.serve(Service::Steal, [frame.get(a), read(frame, b), 0])?)
            }
            Walked { list, turns, other } => {
                if frame.get(turns) as i64 >= LONG_WALK {
                    machine.registers().set(register::RESULTS, frame.get(other.unwrap_or(ZERO)));
                    machine.serve(
                        if other.is_some() { Service::Parted } else { Service::Walked },
                        [frame.get(list), frame.get(turns), 0],
                    )?;
                }
            }
            Literal { to, offset } => frame.set(to, machine.registers().get(register::LITERALS) + u64::from(offset)),
            Find { to, ref operands } => {
                let [address, from, size, byte] = [0, 1, 2, 3].map(|it| read(frame, operands[it]));
                frame.set(to, find(bytes(address, size), from as usize, byte as u8) as u64);
            }
            Mismatch { to, ref operands } => {
                let [a, b, size] = [0, 1, 2].map(|it| read(frame, operands[it]));
                frame.set(to, mismatch(bytes(a, size), bytes(b, size)) as u64);
            }
            Serve { service, to, ref operands } => {
                frame.set(to, machine.serve(service, [0, 1, 2].map(|it| read(frame, operands[it])))?)
            }
            _ => unreachable!("the interpreter runs the others itself"),
        }
    }
    Ok(())
}
