//! The optimiser's language: a lazy λ-calculus in which every intermediate result has a name.
//!
//! A variable may hold a thunk unless [`Variables`] says that it is evaluated, and only [`Operation::Force`] runs
//! one. Statements have no effects, so those of a block may run in any order that their variables allow. Steps are
//! the `ticks` of a block, which are charged when it is entered and move with it wherever it is inlined.
//!
//! A constructor without fields is the integer that is its index, so `False` is 0 and `Nil` is too.

mod block;
mod copy;
mod data;
mod print;
mod variables;

use rustc_hash::FxHashSet;
use strc_kernel::Operator;

use crate::Few;

pub use copy::{copy_block, copy_function, renumber};
pub use data::{Constructor, Data, Field, Layouts};
pub use variables::{Table, Variable, Variables};

/// Runs `work`, on a new piece of stack if this one is nearly full. Every recursion over a program goes through it.
/// It leaves room for the kernel's substitution, which recurses as deep as its limit on types.
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(2 << 20, 32 << 20, work)
}

pub struct Program {
    pub body: Block,
    pub variables: Variables,
    pub layouts: Layouts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Variable(Variable),
    Integer(i64),
}

#[derive(Default)]
pub struct Block {
    /// It is negative where the block takes back steps that it is about to cause.
    pub ticks: i64,
    pub statements: Vec<Statement>,
    pub results: Few<Atom>,
}

pub struct Statement {
    pub targets: Few<Variable>,
    pub operation: Operation,
    pub operands: Few<Atom>,
}

pub enum Operation {
    /// A thunk. If its target is marked as evaluated, the simplifier runs it on the spot.
    Delay(Box<Block>),
    Lambda(Box<Function>),
    Force,
    /// Applies the first operand, which is evaluated, to the others.
    Apply,
    /// Its operands are evaluated.
    Primitive(Primitive),
    Construct(Constructor),
    /// The fields of the operand, which is known to be this constructor.
    Unpack(Constructor),
    Match(Match),
}

pub struct Function {
    pub parameters: Few<Variable>,
    pub body: Block,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// The only thing that refers to itself. Its first parameter counts its turns.
    Loop,
    /// It was moved out of another function, and is not to be inlined again.
    Outlined,
}

pub struct Match {
    pub data: Data,
    /// The last arm takes every constructor that the others do not name.
    pub arms: Vec<(u32, Block)>,
    /// Whether this is the test that opens a loop, whose arms are the end of the input and a turn, in that order.
    pub is_clock: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Operator(Operator),
    /// A raw word from a register of the runtime.
    Register(u32),
    /// An item of an input, from the address of its end and a negative index.
    Item(Item),
    /// Writes an item of the result. It takes the item and how many came before, and returns one more.
    Emit(Item),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Byte,
    Integer,
    Value,
}

impl From<Variable> for Atom {
    fn from(variable: Variable) -> Self {
        Self::Variable(variable)
    }
}

impl Atom {
    pub fn variable(self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(variable),
            Self::Integer(_) => None,
        }
    }
}

pub fn atoms(variables: &[Variable]) -> Few<Atom> {
    variables.iter().map(|variable| Atom::from(*variable)).collect()
}

/// The operands of an [`Operation::Apply`].
pub fn application(function: Atom, arguments: &[Atom]) -> Few<Atom> {
    [function].into_iter().chain(arguments.iter().copied()).collect()
}

impl Operation {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (only, arms): (_, &[_]) = match self {
            Self::Delay(block) => (Some(&**block), &[]),
            Self::Lambda(function) => (Some(&function.body), &[]),
            Self::Match(choice) => (None, &choice.arms),
            _ => (None, &[]),
        };
        only.into_iter().chain(arms.iter().map(|(_, arm)| arm))
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (only, arms): (_, &mut [_]) = match self {
            Self::Delay(block) => (Some(&mut **block), &mut []),
            Self::Lambda(function) => (Some(&mut function.body), &mut []),
            Self::Match(choice) => (None, &mut choice.arms),
            _ => (None, &mut []),
        };
        only.into_iter().chain(arms.iter_mut().map(|(_, arm)| arm))
    }
}

impl Function {
    /// Whether it mentions no variable from outside.
    pub fn is_closed(&self) -> bool {
        let (mut bound, mut mentioned) = (FxHashSet::from_iter(&self.parameters), self.body.results.to_vec());
        self.body.walk(&mut |Statement { targets, operation, operands }| {
            bound.extend(targets);
            if let Operation::Lambda(function) = operation {
                bound.extend(&function.parameters);
            }
            mentioned.extend(operands.iter().chain(operation.blocks().flat_map(|block| &block.results)));
        });
        mentioned.iter().filter_map(|atom| atom.variable()).all(|variable| bound.contains(&variable))
    }
}

impl Match {
    /// The position of the arm that a constructor takes.
    pub fn arm_for(&self, index: u32) -> usize {
        self.arms.iter().position(|(named, _)| *named == index).unwrap_or(self.arms.len() - 1)
    }
}

impl Statement {
    pub fn new(targets: &[Variable], operation: Operation, operands: &[Atom]) -> Self {
        Self { targets: Few::from_slice(targets), operation, operands: Few::from_slice(operands) }
    }

    /// Leaves a gap, so that the others keep their positions.
    pub fn remove(&mut self) -> Self {
        std::mem::replace(self, Self::new(&[], Operation::Force, &[]))
    }

    /// Its share of a block's size, apart from the blocks inside it.
    pub fn size(&self) -> usize {
        1 + (self.targets.len() + self.operands.len()) / 8
    }

    /// The variable that is applied, if this is an application of one.
    pub fn callee(&self) -> Option<Variable> {
        matches!(self.operation, Operation::Apply).then(|| self.operands[0].variable())?
    }
}
