//! A Krivine machine that records all that it does.
//!
//! It goes on under binders, and runs once each argument that nothing enters, so it halts exactly on the strongly
//! normalising terms. By name, no stack is ever copied: each slot is popped once, and then serves as the binding of
//! the λ that popped it.

use super::{Fuel, NONE, Untyped};
use crate::lambda::{Node, Term};

/// A stack, by its top. Its type is an arrow from what the slot holds to the type of the rest.
#[derive(Clone, Copy)]
pub struct Slot {
    pub content: Content,
    pub rest: u32,
    /// The environment that it extends, once it is bound.
    outer: u32,
    /// How many slots there were when it was bound. Those made later lie in its scope.
    pub bound_at: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// The stack is empty, and its type is a variable.
    Bottom,
    /// A free variable, or that of a λ which met the bottom.
    Unknown,
    /// `pusher` is the spine that met the application.
    Argument { node: u32, environment: u32, pusher: u32 },
}

/// One run of the whole term or of an argument, down to its head variable.
#[derive(Clone, Copy)]
pub struct Spine {
    pub node: u32,
    /// The slot whose argument this is.
    pub entered: u32,
    pub stack: u32,
    /// Where the slots that it pushes start in [`Run::pushed`].
    pub first_pushed: u32,
    pub head: Head,
}

/// A use of a variable. If its slot holds an argument, the next spine is the run of that.
#[derive(Clone, Copy)]
pub struct Head {
    pub occurrence: u32,
    pub slot: u32,
    pub stack: u32,
}

#[derive(Default)]
pub struct Run {
    /// The first are the free variables.
    pub slots: Vec<Slot>,
    pub spines: Vec<Spine>,
    pub pushed: Vec<u32>,
    /// The spines that run an argument which no variable enters.
    pub unused: Vec<u32>,
}

/// Passing this many binders to find a variable burns as much as a step.
const BINDERS_PER_STEP: u32 = 32;

pub fn run(term: &Term, fuel: &mut Fuel) -> Result<Run, Untyped> {
    let mut machine = Machine { term, fuel, run: Run::default(), waiting: Vec::new() };
    term.free.iter().for_each(|_| _ = machine.slot(Content::Unknown, NONE));
    machine.head_normalise(term.root(), NONE, NONE)?;
    while let Some(slot) = machine.waiting.pop() {
        if let Content::Argument { node, environment, .. } = machine.run.slots[slot as usize].content {
            machine.run.unused.push(machine.run.spines.len() as u32);
            machine.head_normalise(node, environment, slot)?;
        }
    }
    Ok(machine.run)
}

struct Machine<'a> {
    term: &'a Term,
    fuel: &'a mut Fuel,
    run: Run,
    /// Slots that no variable will enter.
    waiting: Vec<u32>,
}

impl Machine<'_> {
    fn head_normalise(&mut self, mut node: u32, mut environment: u32, mut entered: u32) -> Result<(), Untyped> {
        let mut stack = self.slot(Content::Bottom, NONE);
        loop {
            let first_pushed = self.run.pushed.len() as u32;
            let head = self.find_head(node, environment, stack)?;
            self.run.spines.push(Spine { node, entered, stack, first_pushed, head });
            (entered, stack) = (head.slot, head.stack);
            match self.run.slots[entered as usize].content {
                Content::Argument { node: argument, environment: own, .. } => (node, environment) = (argument, own),
                _ => break,
            }
        }
        while stack != NONE {
            self.waiting.push(stack);
            stack = self.run.slots[stack as usize].rest;
        }
        Ok(())
    }

    fn find_head(&mut self, mut node: u32, mut environment: u32, mut stack: u32) -> Result<Head, Untyped> {
        loop {
            self.fuel.burn(1)?;
            match self.term.node(node) {
                Node::Application { function, argument } => {
                    let pusher = self.run.spines.len() as u32;
                    stack = self.slot(Content::Argument { node: argument, environment, pusher }, stack);
                    self.run.pushed.push(stack);
                    node = function;
                }
                Node::Lambda { binder, body } => {
                    if self.term.binder(binder).occurrences == 0 {
                        self.waiting.push(stack);
                    }
                    (node, environment, stack) = (body, stack, self.bind(stack, environment));
                }
                Node::Bound { index, .. } => {
                    self.fuel.burn(index / BINDERS_PER_STEP)?;
                    let slot = (0..index).fold(environment, |slot, _| self.run.slots[slot as usize].outer);
                    return Ok(Head { occurrence: node, slot, stack });
                }
                Node::Free(slot) => return Ok(Head { occurrence: node, slot, stack }),
            }
        }
    }

    /// Pops `stack` into `environment`, and returns the rest.
    fn bind(&mut self, stack: u32, environment: u32) -> u32 {
        let mut slot = self.run.slots[stack as usize];
        if slot.content == Content::Bottom {
            (slot.content, slot.rest) = (Content::Unknown, self.slot(Content::Bottom, NONE));
        }
        self.run.slots[stack as usize] = Slot { outer: environment, bound_at: self.run.slots.len() as u32, ..slot };
        slot.rest
    }

    fn slot(&mut self, content: Content, rest: u32) -> u32 {
        self.run.slots.push(Slot { content, rest, outer: NONE, bound_at: 0 });
        self.run.slots.len() as u32 - 1
    }
}
