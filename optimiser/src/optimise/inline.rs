//! What is worth copying, and what is cheap enough to run unasked. Sizes are in statements and arms.

use crate::tree::{Block, Operation, Primitive, Program, Statement, deep};

/// A function of this size that calls nothing is about as short as a call of it.
const TINY: usize = 8;
/// A function of this size is inlined at every call.
const SMALL: usize = 40;
/// A function that is given a constructor, or a constant, may take it apart.
const GIVEN_DATA: usize = 80;
/// A call that is made on every turn.
pub const IN_LOOP: usize = 120;
/// A function that is given a function makes unknown calls, or runs a loop with an unknown step, unless it is inlined.
pub const GIVEN_FUNCTION: usize = 1_200;
/// A thunk of this size is copied into each arm that uses it.
pub const SMALL_THUNK: usize = 12;

/// The most work, in operators, that is done early to save a thunk.
const CHEAP: usize = 24;
/// The most statements that are looked at to find that out.
pub const CHEAP_LENGTH: usize = 400;

/// The best reason that a call gives for inlining.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interest {
    None,
    Data,
    Loop,
    Function,
}

/// How far the function that is being written has got.
#[derive(Default)]
pub struct Writing {
    pub in_loop: bool,
    /// The statements that have been visited for it, and the calls that are being inlined into one another.
    pub statements: usize,
    pub depth: usize,
}

impl Writing {
    /// Cranelift takes more than linear time over one function, so a long program must not become one.
    pub fn has_room_for(&self, body: &Block) -> bool {
        let is_flat =
            |it: &Statement| !matches!(it.operation, Operation::Apply) && it.operation.blocks().next().is_none();
        self.statements <= 20_000 && self.depth <= 400
            || body.size_within(TINY).is_some() && body.statements.iter().all(is_flat)
    }
}

/// How much more code inlining may copy. It is what makes inlining end soon, and not only end.
pub struct Budget {
    left: usize,
    /// The part that is kept for small functions.
    reserve: usize,
}

impl Budget {
    pub fn new(program: &Program) -> Self {
        let size = program.body.size_within(usize::MAX).unwrap_or(0);
        Self { left: 30_000 + 6 * size, reserve: 15_000 + 4 * size }
    }

    /// Takes `size` from the budget if a copy of that size is worth having.
    pub fn admit(&mut self, size: usize, interest: Interest) -> bool {
        let largest = match interest {
            Interest::None => SMALL,
            Interest::Data => GIVEN_DATA,
            Interest::Loop => IN_LOOP,
            Interest::Function => GIVEN_FUNCTION,
        };
        size <= largest && self.take(size)
    }

    pub fn take(&mut self, size: usize) -> bool {
        let is_left = self.left > size + if size <= SMALL { 0 } else { self.reserve };
        self.left -= if is_left { size + 1 } else { 0 };
        is_left
    }
}

/// Whether the statements take a small constant time, and force and call nothing.
pub fn is_cheap(statements: &[Statement]) -> bool {
    let mut length = CHEAP_LENGTH;
    work(statements, &mut length).is_some_and(|work| work <= CHEAP)
}

fn work(statements: &[Statement], length: &mut usize) -> Option<usize> {
    *length = length.checked_sub(statements.len() + 1)?;
    let own = |statement: &Statement| match &statement.operation {
        Operation::Force | Operation::Apply | Operation::Primitive(Primitive::Emit(_)) => None,
        Operation::Lambda(_) => Some(0),
        Operation::Construct(_) if statement.operands.iter().any(|field| field.variable().is_none()) => Some(0),
        Operation::Delay(_) | Operation::Construct(_) | Operation::Unpack(_) | Operation::Primitive(_) => Some(1),
        Operation::Match(choice) => {
            let mut arm = |most: usize, (_, arm): &(_, Block)| Some(most.max(deep(|| work(&arm.statements, length))?));
            Some(1 + choice.arms.iter().try_fold(0, &mut arm)?)
        }
    };
    statements.iter().map(own).sum()
}
