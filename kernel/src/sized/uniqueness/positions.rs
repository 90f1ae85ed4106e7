//! Where the arrays of a value lie.
//!
//! An array has a position for itself, and then its item's. Data has those of its fields, in order, except that a field
//! of the same type has the same positions as the whole. Data with any other cycle, or with too many positions, is
//! *merged*: it has one, for all its arrays.

use crate::sized::{Core, Effort, Function, Type, TypeId};
use crate::{Fault, Limit};

/// The most positions of data, and the most data types that are open while they are counted.
const MOST: usize = 64;

const NESTED_ARRAYS: Limit = Limit { what: "arrays directly inside each other", allowed: 1_000 };

pub struct Positions {
    counts: Vec<usize>,
    /// By type and constructor, for the positions of all the fields in order, those of the whole.
    fields: Vec<Vec<Vec<usize>>>,
}

impl Positions {
    pub fn new(core: &Core, effort: &Effort) -> Result<Self, Fault> {
        let known = reach_arrays(core).into_iter().map(|reaches| (!reaches).then_some(0)).collect();
        let mut counter = Counter { core, known, merged: vec![false; core.types.len()], open: Vec::new(), effort };
        let ids = || (0..core.types.len() as u32).map(TypeId);
        let counts = ids().map(|id| Ok(counter.count(id)?.unwrap_or(1))).collect::<Result<Vec<_>, Fault>>()?;
        let mut fields = vec![Vec::new(); counts.len()];
        for id in ids() {
            let mut next = 0;
            for constructor in core.constructors(id) {
                let mut positions = Vec::new();
                for field in &constructor.fields {
                    let count = counts[field.index()];
                    counter.effort.spend(count as u64)?;
                    let first = if *field == id { 0 } else { next };
                    next += if *field == id { 0 } else { count };
                    positions.extend((first..first + count).map(|it| if counter.merged[id.index()] { 0 } else { it }));
                }
                fields[id.index()].push(positions);
            }
        }
        Ok(Self { counts, fields })
    }

    pub fn count(&self, ty: TypeId) -> usize {
        self.counts[ty.index()]
    }

    pub fn inputs(&self, function: &Function) -> usize {
        function.parameters.iter().map(|parameter| self.count(function.type_of(*parameter))).sum()
    }

    pub fn of_fields(&self, ty: TypeId, constructor: u32) -> &[usize] {
        &self.fields[ty.index()][constructor as usize]
    }
}

/// By type, whether a value of it can hold an array.
fn reach_arrays(core: &Core) -> Vec<bool> {
    let (mut holders, mut pending) = (vec![Vec::new(); core.types.len()], Vec::new());
    for (index, ty) in core.types.iter().enumerate() {
        pending.extend(matches!(ty, Type::Array(_)).then_some(index));
        let fields = core.constructors(TypeId(index as u32)).iter().flat_map(|constructor| &constructor.fields);
        fields.for_each(|field| holders[field.index()].push(index));
    }
    let mut reaches = vec![false; core.types.len()];
    while let Some(index) = pending.pop() {
        reaches[index] = true;
        pending.append(&mut holders[index]);
    }
    reaches
}

struct Counter<'a> {
    core: &'a Core,
    known: Vec<Option<usize>>,
    merged: Vec<bool>,
    open: Vec<TypeId>,
    effort: &'a Effort,
}

impl Counter<'_> {
    /// None, if it waits for a type that is open.
    fn count(&mut self, mut id: TypeId) -> Result<Option<usize>, Fault> {
        let mut arrays = 0;
        while let Type::Array(item) = self.core.ty(id) {
            (id, arrays) = (*item, arrays + 1);
            NESTED_ARRAYS.admit(arrays as u64)?;
        }
        self.effort.spend((arrays + 1) as u64)?;
        if self.known[id.index()].is_none() && !self.open.contains(&id) && self.open.len() < MOST {
            self.open.push(id);
            let mut sum = 0;
            for field in self.core.constructors(id).iter().flat_map(|it| &it.fields).filter(|field| **field != id) {
                sum += self.count(*field)?.unwrap_or(MOST + 1);
            }
            self.open.pop();
            self.merged[id.index()] = sum > MOST;
            self.known[id.index()] = Some(if sum > MOST { 1 } else { sum });
        }
        Ok(self.known[id.index()].map(|count| arrays + count))
    }
}
