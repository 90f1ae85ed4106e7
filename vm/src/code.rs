//! A list of instructions with labels, and its layout in memory.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::fmt::{self, Debug, Display, Formatter};

use crate::dispatch::{Handler, Threaded, single};
#[cfg(threaded)]
use crate::fusion::handler as fused;
use crate::instructions::{Instruction, Label};

#[derive(Default)]
pub struct Code {
    instructions: Vec<Box<dyn Assembled>>,
    /// By label, the index of its instruction.
    labels: Vec<usize>,
    /// Where each function starts.
    pub functions: Vec<Label>,
    /// The words that a frame and the arguments of its calls may take.
    pub margin: usize,
}

/// It holds its own addresses, and never changes.
pub struct Linked {
    words: Vec<u64>,
    pub margin: usize,
}

impl Linked {
    pub fn start(&self) -> u64 {
        self.words.as_ptr() as u64
    }
}

/// An instruction of any type.
trait Assembled: Debug {
    fn kind(&self) -> TypeId;
    fn words(&self) -> usize;
    fn target(&mut self) -> Option<&mut Label>;
    /// With its own handler, unless it is given another.
    fn write(&self, handler: Option<Handler>, words: &mut [u64]);
}

impl<I: Instruction> Assembled for I {
    fn kind(&self) -> TypeId {
        TypeId::of::<I>()
    }

    fn words(&self) -> usize {
        size_of::<Threaded<I>>() / 8
    }

    fn target(&mut self) -> Option<&mut Label> {
        self.label()
    }

    fn write(&self, handler: Option<Handler>, words: &mut [u64]) {
        let place = words[..self.words()].as_mut_ptr().cast::<Threaded<I>>();
        // SAFETY: the words have its size and its alignment, and are read only as an instruction from here on.
        unsafe { place.write(Threaded { handler: handler.unwrap_or(single::<I>), instruction: *self }) }
    }
}

impl Code {
    pub fn push(&mut self, instruction: impl Instruction) {
        self.instructions.push(Box::new(instruction));
    }

    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    pub fn replace_last(&mut self, instruction: impl Instruction) {
        self.instructions.pop();
        self.push(instruction);
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() as u64 - 1)
    }

    /// Puts a label at the next instruction.
    pub fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.instructions.len();
    }

    pub fn link(mut self) -> Linked {
        let mut offsets = vec![0];
        self.instructions.iter().for_each(|it| offsets.push(offsets[offsets.len() - 1] + it.words()));
        let mut words = vec![0; offsets[self.instructions.len()]];
        let start = words.as_mut_ptr() as u64;
        let kinds: Vec<_> = self.instructions.iter().map(|it| it.kind()).collect();
        for (index, instruction) in self.instructions.iter_mut().enumerate() {
            if let Some(label) = instruction.target() {
                label.0 = start + 8 * offsets[self.labels[label.0 as usize]] as u64;
            }
            // An instruction that an earlier handler runs still has one of its own, for a jump to it.
            instruction.write(fused(&kinds[index..]), &mut words[offsets[index]..]);
        }
        Linked { words, margin: self.margin }
    }
}

#[cfg(not(threaded))]
fn fused(_: &[TypeId]) -> Option<Handler> {
    None
}

impl Display for Code {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut labels: Vec<_> = self.labels.iter().copied().zip((0..).map(Label)).collect();
        labels.sort_by_key(|(index, _)| *index);
        let mut labels = labels.into_iter().peekable();
        for (index, instruction) in self.instructions.iter().enumerate() {
            while let Some((_, label)) = labels.next_if(|(at, _)| *at == index) {
                match self.functions.binary_search(&label) {
                    Ok(function) => writeln!(out, "\n{label:?}: f{function}")?,
                    Err(_) => writeln!(out, "{label:?}:")?,
                }
            }
            writeln!(out, "    {instruction:?}")?;
        }
        Ok(())
    }
}
