//! Full normal forms, by a lazy machine that goes on under binders.
//!
//! An argument is a closure that is evaluated at most once. A λ that meets no argument is part of the normal form:
//! it is written out, and its body runs with a fresh variable. A variable that meets arguments is written out too,
//! and then each of them runs in turn. So the normal form is written from left to right and never held as a graph.

use super::heap::{Address, Cell, EMPTY, Heap};
use super::{Node, Term, Writer};

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub steps: u64,
    /// In bytes, for the graph, the stack and the text of the normal form.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 200_000_000, memory: 2 << 30 }
    }
}

/// The limit that was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Steps,
    Memory,
}

#[derive(Clone, Debug)]
pub struct NormalForm {
    pub text: String,
    /// The β-steps taken.
    pub steps: u64,
}

/// Passing this many binders to find a variable counts toward the limit as a step does, so that it bounds the time.
const BINDERS_PER_STEP: u32 = 32;
/// More would let an [`Address`] overflow.
const MOST_MEMORY: u64 = 16 << 30;

pub fn normalize(term: &Term, limits: Limits) -> Result<NormalForm, Exhausted> {
    let writer = Writer::new(&term.names, term.free.iter().map(|binder| term.binder(*binder).name));
    let (heap, memory) = (Heap::new(term.free.len()), (limits.memory as u64).min(MOST_MEMORY) as usize);
    let mut machine =
        Machine { term, heap, stack: Vec::new(), writer, steps: 0, fuel: limits.steps, memory, reserved: 0, full: 0 };
    machine.run()?;
    Ok(NormalForm { steps: machine.steps, text: machine.writer.finish() })
}

#[derive(Clone, Copy)]
enum Frame {
    Argument(Address),
    /// The closure that the value replaces.
    Update(Address),
    /// An argument of a variable that has been written.
    Write(Address),
}

struct Machine<'a> {
    term: &'a Term,
    heap: Heap,
    stack: Vec<Frame>,
    writer: Writer<'a>,
    steps: u64,
    fuel: u64,
    memory: usize,
    /// The bytes that the heap and the stack may take before the next collection.
    reserved: usize,
    /// The cells and frames at which that is due.
    full: usize,
}

impl Machine<'_> {
    fn run(&mut self) -> Result<(), Exhausted> {
        let (mut node, mut environment) = (self.term.root(), EMPTY);
        loop {
            if self.heap.size() + self.stack.len() > self.full {
                self.collect(&mut environment)?;
            }
            match self.term.node(node) {
                Node::Application { function, argument } => {
                    let argument = self.delay(argument, environment)?;
                    self.stack.push(Frame::Argument(argument));
                    node = function;
                }
                Node::Lambda { binder, body } => {
                    let value = self.argument_of(node, environment, binder)?;
                    (node, environment) = (body, self.heap.add(Cell::Binding(value, environment)));
                }
                Node::Bound { .. } | Node::Free(_) => {
                    let value = self.delay(node, environment)?;
                    let Some(next) = self.enter(value)? else { return Ok(()) };
                    (node, environment) = next;
                }
            }
        }
    }

    fn delay(&mut self, node: u32, environment: Address) -> Result<Address, Exhausted> {
        Ok(match self.term.node(node) {
            Node::Bound { index, .. } => {
                self.burn((index / BINDERS_PER_STEP).into())?;
                self.heap.look_up(environment, index)
            }
            Node::Free(position) => Heap::free_variable(position),
            _ => self.heap.add(Cell::Closure(node, environment)),
        })
    }

    /// What the variable of a λ stands for: the argument that waits, or else a fresh variable.
    fn argument_of(&mut self, lambda: u32, environment: Address, binder: u32) -> Result<Address, Exhausted> {
        loop {
            match self.stack.pop_if(|frame| !matches!(frame, Frame::Write(_))) {
                Some(Frame::Update(closure)) => self.heap[closure] = Cell::Closure(lambda, environment),
                Some(Frame::Argument(argument)) => {
                    self.steps += 1;
                    return self.burn(1).map(|()| argument);
                }
                _ => {
                    let level = self.writer.lambda(self.term.binder(binder).name);
                    return self.check_memory().map(|()| self.heap.add(Cell::Variable(level)));
                }
            }
        }
    }

    /// Returns the next term to run, unless the normal form is complete.
    fn enter(&mut self, mut value: Address) -> Result<Option<(u32, Address)>, Exhausted> {
        loop {
            if let Cell::Closure(node, environment) = self.heap[value] {
                if !matches!(self.term.node(node), Node::Lambda { .. }) {
                    self.heap[value] = Cell::Busy;
                    self.stack.push(Frame::Update(value));
                }
                return Ok(Some((node, environment)));
            }
            match self.stack.pop_if(|frame| !matches!(frame, Frame::Write(_))) {
                Some(Frame::Argument(argument)) => value = self.heap.add(Cell::Stuck(value, argument)),
                Some(Frame::Update(closure)) => self.heap[closure] = self.heap[value],
                _ => {
                    self.write_head(value)?;
                    let Some(Frame::Write(next)) = self.stack.pop() else { return Ok(None) };
                    value = next;
                }
            }
        }
    }

    fn write_head(&mut self, mut value: Address) -> Result<(), Exhausted> {
        while let Cell::Stuck(function, argument) = self.heap[value] {
            self.writer.application();
            self.stack.push(Frame::Write(argument));
            value = function;
        }
        let Cell::Variable(level) = self.heap[value] else { unreachable!("only a variable gets stuck") };
        self.writer.variable(level);
        self.check_memory()
    }

    fn burn(&mut self, steps: u64) -> Result<(), Exhausted> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Exhausted::Steps)?;
        Ok(())
    }

    fn check_memory(&self) -> Result<(), Exhausted> {
        let held = self.reserved.max(self.stack.len() * size_of::<Frame>()) + self.writer.bytes();
        if held <= self.memory { Ok(()) } else { Err(Exhausted::Memory) }
    }

    #[cold]
    fn collect(&mut self, environment: &mut Address) -> Result<(), Exhausted> {
        let frames =
            self.stack.iter_mut().map(|(Frame::Argument(root) | Frame::Update(root) | Frame::Write(root))| root);
        self.heap.collect(frames.chain([environment]));
        let live = self.heap.size() + self.stack.len();
        self.full = 2 * live + (self.memory / 256).min(1 << 16);
        // At a collection, the survivors are held twice.
        self.reserved = (self.full + self.heap.size()) * size_of::<Cell>();
        self.check_memory()
    }
}
