//! The bytecode: the low-level code for a machine whose registers are the slots of a frame.
//!
//! Frames lie on an explicit stack. Slot 0 of each holds zero, so that one kind of operand, a slot plus a constant,
//! serves for both variables and constants with no test.

mod assemble;
mod interpret;
mod print;
mod sized;
mod slots;
mod work;

use strc_optimiser::low::{FloatOperator, Item};
use strc_optimiser::{Module, Operator};
use strc_runtime::cell::Header;
use strc_runtime::{Limits, Machine, Outcome, Packed, Service, Stop, Tables};

pub struct Bytecode {
    code: Vec<Instruction>,
    /// Where each function starts.
    starts: Vec<Address>,
    entry: Address,
    fallbacks: Vec<Address>,
    /// The most slots that a frame, or the arguments of a call, take.
    largest_frame: usize,
    tables: Tables,
}

impl Bytecode {
    pub fn new(module: &Module) -> Self {
        assemble::assemble(module)
    }

    pub fn run(&self, arguments: &[Packed], limits: Limits) -> Result<Outcome, Stop> {
        let (machine, fuel) = Machine::start(&self.tables, arguments, limits)?;
        interpret::run(self, machine, fuel)
    }
}

type Slot = u32;

/// An index into the code. While it is assembled, it names a block or a function.
type Address = u32;

const ZERO: Slot = 0;
/// The address of the call that made the frame.
const LINK: Slot = 1;
const FIRST_PARAMETER: Slot = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, packed(4))]
struct Source {
    slot: Slot,
    plus: i64,
}

/// `to = a ∘ b`.
#[derive(Clone, Copy)]
struct Binary {
    to: Slot,
    a: Slot,
    b: Source,
}

/// Jumps if `a ∘ b`.
#[derive(Clone, Copy)]
struct Comparison {
    a: Slot,
    b: Source,
    target: Address,
}

/// The words to write in a cell.
struct Fields {
    header: Option<Header>,
    size: u32,
    words: Box<[(u32, Source)]>,
}

/// The counted words of a cell that is given up, each with whether it has been loaded to be kept.
struct Remains {
    size: u32,
    words: Box<[(u32, bool)]>,
}

#[derive(Clone, Copy, Debug)]
enum Callee {
    Direct(Address),
    Code,
    Checked,
}

struct Call {
    callee: Callee,
    arguments: Box<[Source]>,
    results: Box<[Slot]>,
    /// The size of the caller's frame.
    frame: u32,
}

/// Most are an operation or a transfer of the low-level code, of the same name.
#[derive(Debug)]
#[repr(u8)]
enum Instruction {
    Move {
        to: Slot,
        from: Source,
    },
    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    Divide(Binary),
    Remainder(Binary),
    And(Binary),
    Or(Binary),
    Xor(Binary),
    ShiftLeft(Binary),
    ShiftRight(Binary),
    Equal(Binary),
    NotEqual(Binary),
    Less(Binary),
    LessOrEqual(Binary),
    Greater(Binary),
    GreaterOrEqual(Binary),
    Select {
        to: Slot,
        condition: Slot,
        choices: Box<[Source; 2]>,
    },
    Charge(Source),
    Code {
        to: Slot,
        function: Address,
    },
    Register {
        to: Slot,
        register: u32,
    },
    SetRegister {
        register: u32,
        from: Slot,
    },
    Lookup {
        to: Slot,
        first: u32,
        index: Slot,
    },
    Byte(Binary),
    Word(Binary),
    Emit {
        item: Item,
        to: Slot,
        symbol: Slot,
        count: Slot,
    },
    Box {
        to: Slot,
        from: Slot,
    },
    Unbox {
        to: Slot,
        from: Slot,
        consumes: bool,
    },
    Tag {
        to: Slot,
        from: Slot,
    },
    Untag {
        to: Slot,
        from: Slot,
    },
    Load {
        to: Slot,
        cell: Slot,
        word: u32,
    },
    Store {
        cell: Slot,
        word: u32,
        from: Source,
    },
    Header {
        to: Slot,
        cell: Slot,
    },
    Construct {
        to: Slot,
        fields: Box<Fields>,
    },
    Rebuild {
        to: Slot,
        husk: Slot,
        fields: Box<Fields>,
    },
    Own {
        to: Slot,
        cell: Slot,
    },
    Release {
        cell: Slot,
        remains: Box<Remains>,
    },
    Free {
        cell: Slot,
        size: u32,
    },
    Share {
        to: Slot,
        from: Slot,
    },
    Drop(Slot),
    Steal(Binary),
    Walked {
        list: Slot,
        turns: Slot,
        other: Option<Slot>,
    },
    Poll,
    Below(Binary),
    Checked {
        operator: Operator,
        to: Slot,
        fits: Slot,
        a: Slot,
        b: Source,
    },
    FloatAdd(Binary),
    FloatSubtract(Binary),
    FloatMultiply(Binary),
    Float(FloatOperator, Binary),
    FloatCompare(Operator, Binary),
    Literal {
        to: Slot,
        offset: u32,
    },
    Find {
        to: Slot,
        operands: Box<[Source]>,
    },
    Mismatch {
        to: Slot,
        operands: Box<[Source]>,
    },
    Serve {
        service: Service,
        to: Slot,
        operands: Box<[Source]>,
    },
    /// The word that is this many bytes past the start of an array, plus the index times the stride.
    Element {
        to: Slot,
        array: Slot,
        index: Slot,
        stride: u32,
        offset: u32,
    },
    SetElement {
        from: Slot,
        array: Slot,
        index: Slot,
        stride: u32,
        offset: u32,
    },
    Reserve {
        to: Slot,
        array: Slot,
    },
    Fail(u64, Box<[Source; 3]>),
    /// It also takes steps from the fuel, and checks it.
    Jump {
        target: Address,
        ticks: i64,
    },
    IfEqual(Comparison),
    IfNotEqual(Comparison),
    IfLess(Comparison),
    IfLessOrEqual(Comparison),
    IfGreater(Comparison),
    IfGreaterOrEqual(Comparison),
    IfBelow(Comparison),
    IfNotBelow(Comparison),
    IfCell {
        value: Slot,
        is: bool,
        target: Address,
    },
    IfThunk {
        value: Slot,
        is: bool,
        target: Address,
    },
    /// The last target takes every key past the others.
    Switch {
        key: Slot,
        targets: Box<[Address]>,
    },
    Call(Box<Call>),
    TailCall(Box<Call>),
    Return(Box<[Source]>),
}
