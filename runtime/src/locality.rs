//! Keeps a long list in the order of its addresses.
//!
//! A cell that is reused in place never moves, so a list that is sorted or merged ends up scattered, and each link
//! of a walk waits for memory. A copying collector would mend that as it went. Here a loop that has rebuilt a long
//! list reports it, and when such walks have paid for it, the items change cells so that the links ascend.
#![allow(unsafe_code)]

use std::iter::successors;

use crate::cell::Cell;
use crate::heap::Budget;
use crate::tables::Tables;

/// A shorter list fits the processor's nearest cache, in any order.
pub const LONG_WALK: i64 = 512;

/// The links that are looked at to judge a list, and the bytes past which one is a jump.
const SAMPLE: usize = 16;
const NEAR: u64 = 256;

/// What straightening a cell costs, in the units of [`Locality::waste`].
const PRICE: usize = 3;

/// The walks since a list was last straightened.
#[derive(Default)]
pub struct Locality {
    /// Their turns, each weighted by about how many ordered lists were shuffled into the one that it walked.
    waste: usize,
    longest: usize,
}

impl Locality {
    /// Notes that a loop took `turns` to build `list`, and may reorder its cells. The first stays where it is.
    ///
    /// # Safety
    /// The caller owns a reference to the list, and holds no address inside it.
    pub unsafe fn walked(&mut self, list: u64, turns: usize, tables: &Tables, budget: &Budget) {
        // SAFETY: the caller's promise.
        let Some(chain) = Cell::of(list).and_then(|head| unsafe { Chain::new(head, tables) }) else { return };
        let jumps = chain.jumps();
        self.waste = self.waste.saturating_add(turns.saturating_mul(jumps) / (SAMPLE + 1 - jumps));
        self.longest = self.longest.max(turns);
        if self.waste >= self.longest.saturating_mul(PRICE) {
            // The copy lasts no longer than this call, so it need only fit in what the run has left.
            let affordable = budget.left() / (8 * chain.words as usize);
            chain.straighten(std::mem::take(self).longest.min(affordable));
        }
    }
}

/// Cells of one shape, each of which is held only by the one before it.
struct Chain {
    head: Cell,
    words: u32,
    link: u32,
}

impl Chain {
    /// # Safety
    /// The caller owns a reference to the cell, and nothing else touches what it reaches while the chain lives.
    unsafe fn new(head: Cell, tables: &Tables) -> Option<Self> {
        // SAFETY: the cell is live.
        let (shape, is_unique) = unsafe { (&tables.shapes[head.header().shape()], head.is_unique()) };
        let mut chains = shape.counted_words().rev().map(|link| Self { head, words: shape.words(), link });
        chains.find(|chain| is_unique && chain.next(head).is_some())
    }

    fn next(&self, cell: Cell) -> Option<Cell> {
        // SAFETY: the link is a counted word of a live cell. A first word like the head's has its shape and one reference.
        unsafe { Cell::of(cell.get(self.link)).filter(|next| next.get(0) == self.head.get(0)) }
    }

    /// Those after the head.
    fn cells(&self) -> impl Iterator<Item = Cell> {
        successors(self.next(self.head), |cell| self.next(*cell))
    }

    /// How many of the first links jump to and fro. A list that only ascends, or only descends, is as good as it gets.
    fn jumps(&self) -> usize {
        let (mut last, mut up, mut down) = (self.head.0, 0, 0);
        for Cell(address) in self.cells().take(SAMPLE) {
            up += usize::from(address > last + NEAR);
            down += usize::from(last > address + NEAR);
            last = address;
        }
        2 * up.min(down)
    }

    fn straighten(&self, most: usize) {
        let (mut cells, mut items) = (Vec::new(), Vec::new());
        let fields = (1..self.words).filter(|word| *word != self.link);
        let width = self.words as usize - 2;
        if cells.try_reserve_exact(most).and(items.try_reserve_exact(most * width)).is_err() {
            return;
        }
        // SAFETY: every cell has these words, and is reached only through the links that are written again here.
        unsafe {
            for cell in self.cells().take(most) {
                cells.push(cell);
                items.extend(fields.clone().map(|word| cell.get(word)));
            }
            let rest = cells.last().unwrap_or(&self.head).get(self.link);
            cells.sort_unstable();
            let (mut last, mut items) = (self.head, items.into_iter());
            for cell in cells {
                last.set(self.link, cell.0);
                fields.clone().zip(&mut items).for_each(|(word, item)| cell.set(word, item));
                last = cell;
            }
            last.set(self.link, rest);
        }
    }
}
