//! Runs bytecode.
//!
//! It checks nothing but the limits. The kernel has typed the program, so each operation meets the kind of value that
//! it expects, and the assembler has made every slot and address lie inside the frame and the code.
#![allow(unsafe_code)]

use strc_kernel::Operator;
use strc_optimiser::arithmetic::evaluate;
use strc_optimiser::low::{FloatOperator, Item};
use strc_runtime::cell::{CODE, Cell, Header, duplicate};
use strc_runtime::sized::{CAPACITY, LENGTH, bytes};
use strc_runtime::{LONG_WALK, Machine, Outcome, Service, Stop, integer, register};

use super::sized::{checked, compare_floats, find, float, mismatch};
use super::{
    Address, Binary, Bytecode, Call, Callee, Comparison, FIRST_PARAMETER, Fields, Instruction, LINK, Slot, Source, ZERO,
};

pub fn run(bytecode: &Bytecode, mut machine: Machine, fuel: i64) -> Result<Outcome, Stop> {
    // SAFETY: the machine was made from the tables of this bytecode.
    unsafe {
        let (result, fuel) = interpret(bytecode, &mut machine, fuel)?;
        machine.end(result, fuel)
    }
}

/// The slots of a frame. They are words at an address, as those of a cell are.
type Frame = Cell;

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

#[inline(always)]
unsafe fn read(frame: Frame, source: Source) -> u64 {
    // SAFETY: see the module.
    unsafe { frame.get(source.slot).wrapping_add_signed(source.plus) }
}

#[inline(always)]
unsafe fn compute(frame: Frame, operator: Operator, Binary { to, a, b }: Binary) {
    // SAFETY: see the module.
    unsafe { frame.set(to, evaluate(operator, frame.get(a) as i64, read(frame, b) as i64) as u64) }
}

#[inline(always)]
unsafe fn compute_float(frame: Frame, operator: FloatOperator, Binary { to, a, b }: Binary) {
    // SAFETY: see the module.
    unsafe { frame.set(to, float(operator, frame.get(a), read(frame, b))) }
}

#[inline(always)]
unsafe fn fill(frame: Frame, cell: Cell, fields: &Fields) -> u64 {
    // SAFETY: the cell has the size of the fields.
    unsafe {
        fields.header.into_iter().for_each(|header| cell.set(0, header.fresh()));
        fields.words.iter().for_each(|(word, source)| cell.set(*word, read(frame, *source)));
    }
    cell.0
}

#[inline(always)]
unsafe fn select(frame: Frame, to: Slot, condition: Slot, choices: &[Source; 2]) {
    // SAFETY: see the module.
    unsafe {
        let (no, yes) = (read(frame, choices[0]), read(frame, choices[1]));
        frame.set(to, std::hint::select_unpredictable(frame.get(condition) != 0, yes, no));
    }
}

#[inline(always)]
unsafe fn unbox(machine: &mut Machine, value: u64, consumes: bool) -> u64 {
    // SAFETY: the value is a live integer, and is ours if it is consumed.
    unsafe {
        let unboxed = integer(value) as u64;
        if value & 1 == 0 && consumes {
            machine.release(value);
        }
        unboxed
    }
}

/// Puts the arguments in the frame `next`, and returns where the callee starts.
#[inline(always)]
unsafe fn pass(bytecode: &Bytecode, frame: Frame, next: Frame, call: &Call) -> Address {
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

unsafe fn emit(machine: &mut Machine, item: Item, symbol: u64, count: u64) -> Result<u64, Stop> {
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
                    frame.set(to, if cell.is_unique() { cell } else { machine.unshare(cell)? }.0);
                    loads!();
                }
                Release { cell, ref remains } => {
                    let cell = Cell(frame.get(cell));
                    let fields =
                        |wanted| remains.words.iter().filter(move |it| it.1 == wanted).map(|it| cell.get(it.0));
                    if cell.is_unique() {
                        fields(false).for_each(|field| machine.release(field));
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
                Drop(value) => machine.release(frame.get(value)),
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
                Below(Binary { to, a, b }) => frame.set(to, (frame.get(a) < read(frame, b)).into()),
                Checked { operator, to, fits, a, b } => {
                    let (result, overflows) = checked(operator, frame.get(a) as i64, read(frame, b) as i64);
                    frame.set(to, result as u64);
                    frame.set(fits, (!overflows).into());
                    then!(if IfEqual(it) => jump_if!(Equal: it));
                }
                FloatAdd(it) => compute_float(frame, FloatOperator::Add, it),
                FloatSubtract(it) => compute_float(frame, FloatOperator::Subtract, it),
                FloatMultiply(it) => compute_float(frame, FloatOperator::Multiply, it),
                Float(operator, it) => compute_float(frame, operator, it),
                FloatCompare(comparison, Binary { to, a, b }) => {
                    frame.set(to, compare_floats(comparison, frame.get(a), read(frame, b)).into())
                }
                Literal { to, offset } => {
                    frame.set(to, machine.registers().get(register::LITERALS) + u64::from(offset))
                }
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
                Element { to, array, index, stride, offset } => {
                    let address = frame.get(array) + frame.get(index) * u64::from(stride) + u64::from(offset);
                    frame.set(to, if stride == 1 { (*(address as *const u8)).into() } else { Cell(address).get(0) });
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
                    frame.set(to, if is_full { machine.serve(Service::Grow, [array.0, 0, 0])? } else { array.0 });
                }
                Fail(failure, ref words) => {
                    (register::RESULTS..)
                        .zip(&**words)
                        .for_each(|(to, word)| machine.registers().set(to, read(frame, *word)));
                    machine.serve(Service::Fail, [failure, fuel as u64, 0])?;
                }
                IfBelow(Comparison { a, b, target }) => jump_if!(frame.get(a) < read(frame, b), target),
                IfNotBelow(Comparison { a, b, target }) => jump_if!(frame.get(a) >= read(frame, b), target),
                Jump { target, ticks } => jump!(target, ticks),
                IfEqual(it) => jump_if!(Equal: it),
                IfNotEqual(it) => jump_if!(NotEqual: it),
                IfLess(it) => jump_if!(Less: it),
                IfLessOrEqual(it) => jump_if!(LessOrEqual: it),
                IfGreater(it) => jump_if!(Greater: it),
                IfGreaterOrEqual(it) => jump_if!(GreaterOrEqual: it),
                IfCell { value, is, target } => jump_if!(Cell::of(frame.get(value)).is_some() == is, target),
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

#[inline(always)]
unsafe fn is_thunk(value: u64) -> bool {
    // SAFETY: the value is live.
    Cell::of(value).is_some_and(|cell| unsafe { cell.header() }.role() == Header::THUNK)
}
