//! From the low-level code to bytecode.

/// Runs the same code for each type that an operand may have, so that each gets an instruction of its own.
macro_rules! each {
    ($name:ident = $either:expr => $body:expr) => {
        match $either {
            Either::One($name) => $body,
            Either::Other($name) => $body,
        }
    };
    ($name:ident = $either:expr, $($names:ident = $eithers:expr),+ => $body:expr) => {
        each!($name = $either => each!($($names = $eithers),+ => $body))
    };
}

/// The same for an operand that may be a slot, the last word or a constant.
macro_rules! each_source {
    ($name:ident = $source:expr => $body:expr) => {
        match $source {
            Either::One(near) => each!($name = near => $body),
            Either::Other($name) => $body,
        }
    };
}

mod arithmetic;
mod control;
mod moves;
mod offsets;
mod operations;
mod schedule;
mod slots;

use strc_optimiser::low::{Block, Function, Module, Operand, entries, live_on_entry};

use crate::code::Code;
use crate::instructions::{
    Any, Call, Caller, Constant, Expression, Finish, Jump, Label, Last, LastFloat, Set, SetFloat, Slot,
};
use slots::Slots;

#[derive(Clone, Copy)]
enum Either<A, B> {
    One(A),
    Other(B),
}

pub fn assemble(module: &Module) -> Code {
    let mut code = Code::default();
    code.functions = module.functions.iter().map(|_| code.label()).collect();
    let caller = Caller { slots: Slot::parameter(1).0, result: Slot::parameter(0) };
    code.push(Call { to: code.functions[module.entry.0], steps: 0, caller });
    code.push(Finish);
    code.margin = 2 * caller.slots as usize;
    for (index, original) in module.functions.iter().enumerate() {
        let mut entries = entries(original);
        // The call enters the first block.
        entries[0] += 1;
        let mut arranged = original.clone();
        offsets::absorb(&mut arranged);
        schedule::schedule(&mut arranged, &entries);
        let (function, live) = match live_on_entry(&arranged, |_| true) {
            Ok(live) => (&arranged, live),
            Err(_) => (original, live_on_entry(original, |_| true).expect("compiling has checked the limit")),
        };
        let mut uses = vec![0; function.classes.len()];
        let operands = function.blocks.iter().flat_map(Block::operands);
        operands.filter_map(Operand::value).for_each(|value| uses[value.index()] += 1);
        let slots = slots::allocate(function, &live, &uses);
        code.margin = code.margin.max(slots.reach as usize);
        let labels = (0..entries.len()).map(|it| if it == 0 { code.functions[index] } else { code.label() }).collect();
        Assembler {
            module,
            function,
            slots,
            uses,
            entries,
            labels,
            known: Known::default(),
            last_jump: None,
            code: &mut code,
        }
        .function();
    }
    code
}

struct Assembler<'a> {
    module: &'a Module,
    function: &'a Function,
    slots: Slots,
    /// By value.
    uses: Vec<u32>,
    /// By block.
    entries: Vec<usize>,
    labels: Vec<Label>,
    known: Known,
    /// The newest jump to a block, and the length of the code just after it.
    last_jump: Option<(usize, Jump<Label>)>,
    code: &'a mut Code,
}

/// What holds at the end of the code so far.
#[derive(Clone, Copy, Default)]
struct Known {
    /// The slots that hold [`Last`] and [`LastFloat`].
    last: Option<Slot>,
    last_float: Option<Slot>,
    /// Steps that wait for an instruction which pays anyway, and whether the fuel is then to be checked.
    owed: i64,
    must_poll: bool,
}

impl Assembler<'_> {
    fn any(&self, operand: Operand) -> Any {
        match operand {
            Operand::Value(value) => Any(self.slots.of(value), 0),
            Operand::Constant(constant) => Any(Slot::ZERO, constant),
            Operand::Absent => Any(Slot::ZERO, 0),
        }
    }

    /// The first operands, with zeros for those that are missing.
    fn anys<const N: usize>(&self, operands: &[Operand]) -> [Any; N] {
        std::array::from_fn(|position| self.any(operands.get(position).copied().unwrap_or(Operand::Absent)))
    }

    /// A slot for each of the first operands. A constant is put in one.
    fn in_slots<const N: usize>(&mut self, operands: &[Operand]) -> [Slot; N] {
        std::array::from_fn(|position| match self.any(operands[position]) {
            Any(slot, 0) => slot,
            Any(_, constant) => {
                self.set(self.slots.temporary(position), Constant(constant));
                self.slots.temporary(position)
            }
        })
    }

    /// It holds until a slot is set.
    fn near(&self, slot: Slot) -> Either<Slot, Last> {
        if self.known.last == Some(slot) { Either::Other(Last) } else { Either::One(slot) }
    }

    fn near_float(&self, slot: Slot) -> Either<Slot, LastFloat> {
        if self.known.last_float == Some(slot) { Either::Other(LastFloat) } else { Either::One(slot) }
    }

    fn first(&mut self, operands: &[Operand]) -> Either<Slot, Last> {
        let [slot] = self.in_slots(operands);
        self.near(slot)
    }

    fn far(&self, operand: Operand) -> Either<Slot, Constant> {
        match self.any(operand) {
            Any(Slot::ZERO, constant) => Either::Other(Constant(constant)),
            Any(slot, _) => Either::One(slot),
        }
    }

    fn source(&self, any: Any) -> Either<Either<Slot, Last>, Constant> {
        match any {
            Any(Slot::ZERO, constant) => Either::Other(Constant(constant)),
            Any(slot, _) => Either::One(self.near(slot)),
        }
    }

    fn set(&mut self, to: Slot, value: impl Expression) {
        self.code.push(Set(to, value));
        self.has_set(to);
    }

    fn set_float(&mut self, to: Slot, value: impl Expression) {
        self.code.push(SetFloat(to, value));
        (self.known.last, self.known.last_float) = (self.known.last.filter(|slot| *slot != to), Some(to));
    }

    fn has_set(&mut self, to: Slot) {
        (self.known.last, self.known.last_float) = (Some(to), self.known.last_float.filter(|slot| *slot != to));
    }
}
