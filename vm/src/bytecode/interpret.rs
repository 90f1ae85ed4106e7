//! Runs bytecode.
//!
//! It checks nothing but the limits. The kernel has typed the program, so each operation meets the kind of value that
//! it expects, and the assembler has made every slot and address lie inside the frame and the code.
#![allow(unsafe_code)]

use strc_kernel::Operator;
use strc_optimiser::arithmetic::evaluate;
use strc_optimiser::low::FloatOperator;
use strc_runtime::cell::{Cell, duplicate};
use strc_runtime::sized::{CAPACITY, LENGTH};
use strc_runtime::{Machine, Outcome, Service, Stop};

use super::sized::{checked, compare_floats};
use super::work::{
    Frame, ask, compute, compute_float, element, emit, fail, fill, is_thunk, pass, read, release, select, unbox,
};
use super::{Address, Binary, Bytecode, Comparison, FIRST_PARAMETER, Instruction, LINK, ZERO};

pub fn run(bytecode: &Bytecode, mut machine: Machine, fuel: i64) -> Result<Outcome, Stop> {
    // SAFETY: the machine was made from the tables of this bytecode.
    unsafe {
        let (result, fuel) = interpret(bytecode, &mut machine, fuel)?;
        machine.end(result, fuel)
    }
}

struct Stack {
    words: Vec<u64>,
    /// A frame that starts here or below has room for itself, and for the arguments of a call.
    limit: u64,
    margin: usize,
}

impl Stack {
    /// Makes room for a frame that starts at this word, and returns it.
    #[cold]
    fn reach(&mut self, start: usize, machine: &mut Machine) -> Result<Frame, Stop> {
        let more = (start + self.margin).saturating_sub(self.words.len());
        machine.budget.grow(&mut self.words, more)?;
        self.words.resize(self.words.capacity(), 0);
        let base = self.words.as_mut_ptr() as u64;
        self.limit = base + 8 * (self.words.len() - self.margin) as u64;
        Ok(Cell(base + 8 * start as u64))
    }
}

/// Returns the result and the fuel that is left.
unsafe fn interpret(bytecode: &Bytecode, machine: &mut Machine, mut fuel: i64) -> Result<(u64, i64), Stop> {
    use Instruction::*;
    let mut stack = Stack { words: Vec::new(), limit: 0, margin: 2 * bytecode.largest_frame };
    let (mut frame, code) = (stack.reach(0, machine)?, bytecode.code.as_ptr());
    let at = |address: Address| code.wrapping_add(address as usize);
    let mut next = at(bytecode.entry);

    // SAFETY: see the module.
    unsafe {
        // Runs the next instruction too if it has this form. Many have a usual successor, and a test for that costs
        // far less than a jump through the table.
        macro_rules! then {
            ($keyword:tt $pattern:pat => $work:expr) => {
                $keyword let $pattern = *next {
                    next = next.add(1);
                    $work
                }
            };
        }
        macro_rules! jump_if {
            ($holds:expr, $target:expr) => {
                if $holds {
                    // A real branch lets the processor predict the next instruction from the path so far.
                    std::hint::black_box(());
                    next = at($target);
                }
            };
            ($operator:ident: $comparison:expr) => {{
                let Comparison { a, b, target } = $comparison;
                jump_if!(evaluate(Operator::$operator, frame.get(a) as i64, read(frame, b) as i64) != 0, target)
            }};
        }
        macro_rules! jump {
            ($target:expr, $ticks:expr) => {{
                fuel -= $ticks;
                if fuel < 0 {
                    fuel = machine.refuel(fuel)?;
                }
                next = at($target);
                then!(if IfEqual(it) => jump_if!(Equal: it));
            }};
        }
        macro_rules! moves {
            () => {{
                then!(while Move { to, from } => frame.set(to, read(frame, from)));
                if let Jump { target, ticks } = *next { jump!(target, ticks) }
            }};
        }
        macro_rules! loads {
            () => {{
                then!(while Load { to, cell, word } => frame.set(to, Cell(frame.get(cell)).get(word)));
                then!(if Unbox { to, from, consumes } => frame.set(to, unbox(machine, frame.get(from), consumes)));
            }};
        }
        macro_rules! test {
            ($operator:ident: $binary:expr) => {{
                compute(frame, Operator::$operator, $binary);
                then!(if Select { to, condition, ref choices } => select(frame, to, condition, choices));
            }};
        }
        loop {
            let instruction = &*next;
            next = next.add(1);
            match *instruction {
                Move { to, from } => {
                    frame.set(to, read(frame, from));
                    moves!();
                }
                Add(it) => {
                    compute(frame, Operator::Add, it);
                    then!(while Add(it) => compute(frame, Operator::Add, it));
                }
                Subtract(it) => compute(frame, Operator::Subtract, it),
                Multiply(it) => compute(frame, Operator::Multiply, it),
                Divide(it) => compute(frame, Operator::Divide, it),
                Remainder(it) => compute(frame, Operator::Remainder, it),
                And(it) => test!(And: it),
                Or(it) => compute(frame, Operator::Or, it),
                Xor(it) => compute(frame, Operator::Xor, it),
                ShiftLeft(it) => compute(frame, Operator::ShiftLeft, it),
                ShiftRight(it) => compute(frame, Operator::ShiftRight, it),
                Equal(it) => test!(Equal: it),
                NotEqual(it) => test!(NotEqual: it),
                Less(it) => test!(Less: it),
                LessOrEqual(it) => test!(LessOrEqual: it),
                Greater(it) => test!(Greater: it),
                GreaterOrEqual(it) => test!(GreaterOrEqual: it),
                Select { to, condition, ref choices } => {
                    select(frame, to, condition, choices);
                    then!(while Select { to, condition, ref choices } => select(frame, to, condition, choices));
                    then!(if Charge(steps) => fuel -= read(frame, steps) as i64);
                }
                Charge(steps) => fuel -= read(frame, steps) as i64,
                Code { to, function } => frame.set(to, function.into()),
                Register { to, register } => frame.set(to, machine.registers().get(register)),
                Lookup { to, first, index } => frame.set(to, machine.registers().get(first + frame.get(index) as u32)),
                SetRegister { register, from } => machine.registers().set(register, frame.get(from)),
                Byte(Binary { to, a, b }) => {
                    frame.set(to, (*(frame.get(a).wrapping_add(read(frame, b)) as *const u8)).into())
                }
                Word(Binary { to, a, b }) => frame.set(to, Cell(frame.get(a).wrapping_add(read(frame, b) << 3)).get(0)),
                Emit { item, to, symbol, count } => {
                    frame.set(to, emit(machine, item, frame.get(symbol), frame.get(count))?)
                }
                Box { to, from } => frame.set(to, machine.box_integer(frame.get(from) as i64)?),
                Unbox { to, from, consumes } => frame.set(to, unbox(machine, frame.get(from), consumes)),
                Tag { to, from } => frame.set(to, frame.get(from) << 1 | 1),
                Untag { to, from } => frame.set(to, frame.get(from) >> 1),
                Load { to, cell, word } => {
                    frame.set(to, Cell(frame.get(cell)).get(word));
                    loads!();
                }
                Store { cell, word, from } => {
                    Cell(frame.get(cell)).set(word, read(frame, from));
                    moves!();
                }
                Header { to, cell } => frame.set(to, Cell(frame.get(cell)).header().0.into()),
                Construct { to, ref fields } => frame.set(to, fill(frame, machine.allocate(fields.size)?, fields)),
                Rebuild { to, husk, ref fields } => frame.set(to, fill(frame, Cell(frame.get(husk)), fields)),
                Own { to, cell } => {
                    let cell = Cell(frame.get(cell));
                    frame.set(
                        to,
                        if cell.is_unique() {
                            cell
                        } else {
                            std::hint::cold_path();
                            machine.unshare(cell)?
                        }
                        .0,
                    );
                    loads!();
                }
                Release { cell, ref remains } => {
                    let cell = Cell(frame.get(cell));
                    let fields =
                        |wanted| remains.words.iter().filter(move |it| it.1 == wanted).map(|it| cell.get(it.0));
                    if cell.is_unique() {
                        fields(false).for_each(|field| release(machine, field));
                        machine.free(cell, remains.size);
                    } else {
                        fields(true).try_for_each(|field| duplicate(field))?;
                        cell.remove_reference();
                    }
                }
                Free { cell, size } => machine.free(Cell(frame.get(cell)), size),
                Share { to, from } => {
                    duplicate(frame.get(from))?;
                    frame.set(to, frame.get(from));
                }
                Drop(value) => release(machine, frame.get(value)),
                Below(Binary { to, a, b }) => frame.set(to, (frame.get(a) < read(frame, b)).into()),
                Checked { operator, to, fits, a, b } => {
                    let (result, overflows) = checked(operator, frame.get(a) as i64, read(frame, b) as i64);
                    frame.set(to, result as u64);
                    frame.set(fits, (!overflows).into());
                    then!(if IfEqual(it) => jump_if!(Equal: it));
                }
                FloatAdd(it) => compute_float(frame, FloatOperator::Add, it),
                FloatSubtract(it) => compute_float(frame, FloatOperator::Subtract, it),
                FloatMultiply(it) => {
                    compute_float(frame, FloatOperator::Multiply, it);
                    then!(while FloatMultiply(it) => compute_float(frame, FloatOperator::Multiply, it));
                    then!(if FloatAdd(it) => compute_float(frame, FloatOperator::Add, it));
                }
                Float(operator, it) => compute_float(frame, operator, it),
                FloatCompare(comparison, Binary { to, a, b }) => {
                    frame.set(to, compare_floats(comparison, frame.get(a), read(frame, b)).into());
                    then!(if IfNotEqual(it) => jump_if!(NotEqual: it));
                }
                Element { to, array, index, stride, offset } => {
                    frame.set(to, element(frame, array, index, stride, offset));
                    then!(while Add(it) => compute(frame, Operator::Add, it));
                }
                SetElement { from, array, index, stride, offset } => {
                    let address = frame.get(array) + frame.get(index) * u64::from(stride) + u64::from(offset);
                    match stride {
                        1 => (address as *mut u8).write(frame.get(from) as u8),
                        _ => Cell(address).set(0, frame.get(from)),
                    }
                }
                Reserve { to, array } => {
                    let array = Cell(frame.get(array));
                    let is_full = array.get(LENGTH) == array.get(CAPACITY);
                    frame.set(
                        to,
                        if is_full {
                            std::hint::cold_path();
                            machine.serve(Service::Grow, [array.0, 0, 0])?
                        } else {
                            array.0
                        },
                    );
                }
                Fail(failure, ref words) => return Err(fail(machine, frame, failure, words, fuel)),
                Steal(_) | Walked { .. } | Literal { .. } | Find { .. } | Mismatch { .. } | Serve { .. } => {
                    ask(machine, frame, instruction)?
                }
                IfBelow(Comparison { a, b, target }) => jump_if!(frame.get(a) < read(frame, b), target),
                IfNotBelow(Comparison { a, b, target }) => {
                    jump_if!(frame.get(a) >= read(frame, b), target);
                    then!(if Element { to, array, index, stride, offset } => frame.set(to, element(frame, array, index, stride, offset)));
                }
                Jump { target, ticks } => jump!(target, ticks),
                IfEqual(it) => jump_if!(Equal: it),
                IfNotEqual(it) => jump_if!(NotEqual: it),
                IfLess(it) => jump_if!(Less: it),
                IfLessOrEqual(it) => jump_if!(LessOrEqual: it),
                IfGreater(it) => jump_if!(Greater: it),
                IfGreaterOrEqual(it) => jump_if!(GreaterOrEqual: it),
                IfCell { value, is, target } => {
                    jump_if!(Cell::of(frame.get(value)).is_some() == is, target);
                    then!(while Load { to, cell, word } => frame.set(to, Cell(frame.get(cell)).get(word)));
                }
                IfThunk { value, is, target } => jump_if!(is_thunk(frame.get(value)) == is, target),
                Switch { key, ref targets } => next = at(targets[(frame.get(key) as usize).min(targets.len() - 1)]),
                Poll | Call(_) | TailCall(_) | Return(_) if fuel < 0 => {
                    (fuel, next) = (machine.refuel(fuel)?, instruction)
                }
                Poll => {}
                Call(ref call) => {
                    let callee = Cell(frame.0 + 8 * u64::from(call.frame));
                    callee.set(ZERO, 0);
                    callee.set(LINK, &raw const *instruction as u64);
                    next = at(pass(bytecode, frame, callee, call));
                    frame = callee;
                    if frame.0 > stack.limit {
                        frame = stack.reach((frame.0 - stack.words.as_ptr() as u64) as usize / 8, machine)?;
                    }
                }
                TailCall(ref call) => {
                    let scratch = Cell(frame.0 + 8 * bytecode.largest_frame as u64);
                    next = at(pass(bytecode, frame, scratch, call));
                    for slot in FIRST_PARAMETER..FIRST_PARAMETER + call.arguments.len() as u32 {
                        // Opaque, or the loop becomes a call of `memcpy` for two or three words.
                        frame.set(slot, std::hint::black_box(scratch.get(slot)));
                    }
                }
                Return(ref results) => {
                    let link = frame.get(LINK) as *const Instruction;
                    let Some(Call(call)) = link.as_ref() else { return Ok((read(frame, results[0]), fuel)) };
                    let caller = Cell(frame.0 - 8 * u64::from(call.frame));
                    call.results.iter().zip(results).for_each(|(slot, result)| caller.set(*slot, read(frame, *result)));
                    (frame, next) = (caller, link.add(1));
                }
            }
        }
    }
}
