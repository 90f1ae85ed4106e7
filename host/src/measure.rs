//! The sizes of an argument of a sized program, all found in one pass over its flat form.
//!
//! The kernel defines a size by what each constructor adds and by what it takes from its fields. Turned around, that
//! says of each node which sizes it counts toward. A *gauge* holds this for all nodes that are alike in it.

use nanoserde::{DeBin, SerBin};
use strc_runtime::Packed;

use crate::{Cursor, Signature};

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Gauge {
    pub(crate) reading: Reading,
    /// One for each constructor. Any other node has one, and that of a list has its item as the only field.
    pub(crate) cases: Vec<Case>,
    /// Whether no size depends on it or on what it holds.
    pub(crate) is_idle: bool,
}

/// What the first word of a node says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SerBin, DeBin)]
pub enum Reading {
    /// A number, or the length of a text. It counts for its absolute value.
    Leaf,
    /// How many items follow, each of which counts for one.
    Count,
    /// A constructor, which counts for one.
    Constructor,
}

#[derive(Clone, Debug, PartialEq, Eq, SerBin, DeBin)]
pub struct Case {
    /// Indices into [`Signature::sizes`].
    pub sizes: Vec<u32>,
    /// Indices into [`Signature::gauges`].
    pub fields: Vec<u32>,
}

/// What an argument of an STR program counts for in the bound.
pub fn size(argument: &Packed) -> u64 {
    match argument {
        Packed::Word(symbols) | Packed::Bytes(symbols) => symbols.len() as u64,
        Packed::Mapped(bytes) => bytes.len() as u64,
        Packed::Nat(value) => *value,
        Packed::Sequence { length, .. } => *length as u64,
        Packed::Data(_) | Packed::Flat(_) => 0,
    }
}

impl Signature {
    /// The value of each of [`Self::sizes`], for arguments as an engine takes them.
    pub fn measure(&self, arguments: &[Packed]) -> Vec<u64> {
        if !self.is_sized {
            return arguments.iter().map(size).collect();
        }
        let mut sizes = vec![0; self.sizes.len()];
        // The first gauges are those of the arguments.
        for (root, argument) in (0..).zip(arguments).filter(|(root, _)| !self.gauges[*root as usize].is_idle) {
            match argument {
                Packed::Flat(_) => self.walk(root, Cursor::new(argument), &mut sizes),
                text => {
                    self.gauges[root as usize].cases[0].sizes.iter().for_each(|it| sizes[*it as usize] = size(text))
                }
            }
        }
        sizes
    }

    fn walk(&self, root: u32, mut value: Cursor, sizes: &mut [u64]) {
        // The gauges of the parts that are left, and how many more items take the same ones after them.
        let root = [root];
        let (mut parts, mut item, mut repeats): (&[u32], &[u32], u64) = (&root, &[], 0);
        let mut open = Vec::new();
        loop {
            let Some(&gauge) = parts.split_off_first() else {
                (parts, item, repeats) = match repeats {
                    1.. => (item, item, repeats - 1),
                    0 if let Some(outer) = open.pop() => outer,
                    0 => return,
                };
                continue;
            };
            let (gauge, word) = (&self.gauges[gauge as usize], value.word());
            let (case, amount) = match gauge.reading {
                Reading::Constructor => (&gauge.cases[word as usize], 1),
                Reading::Leaf | Reading::Count => (&gauge.cases[0], word.unsigned_abs()),
            };
            case.sizes.iter().for_each(|size| sizes[*size as usize] += amount);
            if case.fields.is_empty() {
                continue;
            }
            let is_last = parts.is_empty() && repeats == 0;
            if gauge.reading == Reading::Count {
                let inner = &self.gauges[case.fields[0] as usize];
                if inner.is_idle && is_last && open.is_empty() {
                    return;
                } else if inner.is_idle && inner.reading == Reading::Leaf {
                    value.words(amount as usize);
                    continue;
                }
            } else if parts.is_empty() {
                parts = &case.fields;
                continue;
            }
            if !is_last {
                open.push((parts, item, repeats));
            }
            (parts, item, repeats) = (&[], &case.fields, amount);
        }
    }
}
