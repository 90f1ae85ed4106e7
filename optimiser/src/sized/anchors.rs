//! Which values are kept allocated by others.
//!
//! A field or an item is *anchored* to what it was loaded from, and a parameter of a block to whatever all of its
//! arguments are anchored to. While an anchor, or its anchor, is still needed, the value is only borrowed.

use rustc_hash::{FxHashMap, FxHashSet};
use strc_runtime::cell::Header;

use super::flow::Flow;
use super::layouts::Layouts;
use super::routine::{Kind, Routine};
use crate::Operator::Equal;
use crate::low::Operand::Constant;
use crate::low::{Live, Operand, Operation, Test, Transfer, Value};
use crate::{Few, deep};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Anchor {
    /// A parameter of which only immediates have been seen so far.
    Unknown,
    /// It outlasts the call.
    Caller,
    Value(Value),
    None,
}

pub struct Anchors {
    anchors: Vec<Anchor>,
    dependants: Vec<Few<Value>>,
    /// By value, the word of its anchor that it is.
    words: Vec<Option<(Header, u32)>>,
    /// By cell, the blocks that show its constructor.
    headers: Vec<Few<(usize, Header)>>,
}

impl Anchors {
    /// The `owned` items get no anchor.
    pub fn new(routine: &Routine, layouts: &Layouts, flow: &Flow, live: &Live, owned: &FxHashSet<Value>) -> Self {
        let count = routine.kinds.len();
        let (dependants, headers) = (vec![Few::new(); count], vec![Few::new(); count]);
        let mut this = Self { anchors: vec![Anchor::None; count], dependants, words: vec![None; count], headers };
        for (index, block) in routine.blocks.iter().enumerate() {
            for parameter in &block.parameters {
                this.anchors[parameter.index()] = match routine.kind(*parameter) {
                    Kind::Lent(_) => Anchor::Caller,
                    Kind::Cell(_) if index > 0 => Anchor::Unknown,
                    _ => Anchor::None,
                };
            }
            for load in block
                .instructions
                .iter()
                .filter(|it| matches!(it.operation, Operation::Field(..) | Operation::Element(_)))
            {
                let (part, whole) = (load.targets[0], load.operands[0].value());
                if routine.is_counted(part) && !owned.contains(&part) {
                    this.anchors[part.index()] = whole.map_or(Anchor::Caller, Anchor::Value);
                }
                if let (Operation::Field(header, word), Some(whole)) = (load.operation, whole) {
                    this.words[part.index()] = Some((header, word));
                    if this.headers[whole.index()].last() != Some(&(index, header)) {
                        this.headers[whole.index()].push((index, header));
                    }
                }
            }
        }
        this.note_leaves(routine, layouts);
        while this.anchor_parameters(routine, flow, live) {}
        for (value, anchor) in (0..).map(Value).zip(&this.anchors) {
            if let Anchor::Value(anchor) = anchor {
                this.dependants[anchor.index()].push(value);
            }
        }
        this
    }

    /// A test of a header shows the constructor too. If that holds no reference, the cell is then freed in line.
    fn note_leaves(&mut self, routine: &Routine, layouts: &Layouts) {
        let (mut cells, mut tests) = (FxHashMap::default(), FxHashMap::default());
        for instruction in routine.instructions() {
            match (instruction.operation, &instruction.operands[..]) {
                (Operation::Header, [Operand::Value(cell)]) => _ = cells.insert(instruction.targets[0], *cell),
                (Operation::Binary(Equal), &[Operand::Value(header), Constant(wanted)]) => {
                    tests.extend(
                        cells.get(&header).map(|cell| (Operand::from(instruction.targets[0]), (*cell, wanted))),
                    );
                }
                _ => {}
            }
        }
        for exit in routine.blocks.iter().map(|it| &it.exit).filter(|it| it.transfer == Transfer::Branch(Test::True)) {
            let Some(&(cell, wanted)) = tests.get(&exit.operands[0]) else { continue };
            let headers = routine.kind(cell).cell_type().into_iter().flat_map(|ty| layouts.cell_headers(ty));
            let (yes, no): (Vec<_>, _) = headers.partition(|header| i64::from(header.0) == wanted);
            for (target, headers) in exit.targets.iter().zip([yes, no]) {
                if let [header] = headers[..]
                    && layouts.shape(header).counted_words().next().is_none()
                {
                    self.headers[cell.index()].push((*target, header));
                }
            }
        }
    }

    /// Returns whether an anchor moved. They only ever move outward, so this comes to rest.
    fn anchor_parameters(&mut self, routine: &Routine, flow: &Flow, live: &Live) -> bool {
        let mut has_moved = false;
        for (index, block) in routine.blocks.iter().enumerate().skip(1) {
            for (position, parameter) in block.parameters.iter().enumerate() {
                let old = self.anchors[parameter.index()];
                if old == Anchor::None {
                    continue;
                }
                let arguments = flow.predecessors[index].iter().map(|it| routine.blocks[*it].exit.operands[position]);
                let chains = arguments.filter_map(|it| it.value()).map(Anchor::Value).chain([old]);
                let is_open = |link: &Anchor| *link == Anchor::Unknown || *link == Anchor::Value(*parameter);
                let chains = chains.map(|it| self.chain(it).collect::<Vec<_>>());
                let chains: Vec<_> = chains.filter(|chain| !chain.iter().any(is_open)).collect();
                let Some(first) = chains.first() else { continue };
                let lasts = |link: &Anchor| !matches!(link, Anchor::Value(it) if live.on_entry(index).binary_search(it).is_err());
                let common = first.iter().find(|link| lasts(link) && chains.iter().all(|chain| chain.contains(link)));
                self.anchors[parameter.index()] = common.copied().unwrap_or(Anchor::None);
                has_moved |= self.anchors[parameter.index()] != old;
            }
        }
        has_moved
    }

    fn chain(&self, from: Anchor) -> impl Iterator<Item = Anchor> {
        std::iter::successors(Some(from), |link| match link {
            Anchor::Value(value) => Some(self.anchors[value.index()]),
            _ => None,
        })
    }

    pub fn has_anchor(&self, value: Value) -> bool {
        self.anchors[value.index()] != Anchor::None
    }

    pub fn is_borrowed(&self, value: Value, is_needed: impl Fn(Value) -> bool) -> bool {
        self.chain(self.anchors[value.index()]).any(|link| match link {
            Anchor::Value(anchor) => is_needed(anchor),
            other => other != Anchor::None,
        })
    }

    /// The values that are anchored to this one, and are needed or keep something that is.
    pub fn wanted(&self, value: Value, needed: &FxHashSet<Value>) -> Few<Value> {
        let is_wanted = |it: &Value| needed.contains(it) || deep(|| !self.wanted(*it, needed).is_empty());
        self.dependants[value.index()].iter().copied().filter(is_wanted).collect()
    }

    /// Code that no run reaches may take one cell for two constructors.
    pub fn word(&self, field: Value, header: Header) -> Option<u32> {
        self.words[field.index()].filter(|it| it.0 == header).map(|(_, word)| word)
    }

    /// That of a cell, if every path through the block has shown it.
    pub fn header(&self, cell: Value, block: usize, flow: &Flow) -> Option<Header> {
        self.headers[cell.index()].iter().find(|(shown, _)| flow.dominates(*shown, block)).map(|(_, header)| *header)
    }
}
