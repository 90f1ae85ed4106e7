//! Keeps a long list in the order of its addresses.
//!
//! A cell that is reused in place never moves, so a list that is sorted or merged ends up scattered, and each link
//! of a walk waits for memory. A copying collector would mend that as it went. Here a loop that has rebuilt a long
//! list reports it, and when such walks have paid for it, the items change cells so that the links ascend.
//!
//! A loop that deals one list into two leaves their cells interleaved, and a recursion on each then spreads a few
//! items over many cache lines. So the two trade cells at once, and each gets one stretch of memory.
#![allow(unsafe_code)]

use std::iter::{repeat, successors};

use crate::cell::Cell;
use crate::heap::{Budget, prefer_huge_pages};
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
            straighten(&[chain], std::mem::take(self).longest, budget);
        }
    }
}

/// Notes that a loop took `turns` to build two lists of one type, and reorders their cells but for the first of each.
///
/// # Safety
/// As for [`Locality::walked`].
pub unsafe fn parted(lists: [u64; 2], turns: usize, tables: &Tables, budget: &Budget) {
    // SAFETY: the caller's promise.
    let chains = lists.map(|list| Cell::of(list).and_then(|head| unsafe { Chain::new(head, tables) }));
    if let [Some(first), Some(second)] = chains
        && (first.words, first.link) == (second.words, second.link)
    {
        straighten(&[first, second], turns, budget);
    }
}

/// Gives at most `most` cells of the chains, which are of one shape, to their items in the order of their addresses.
fn straighten(chains: &[Chain], most: usize, budget: &Budget) {
    let Chain { words, link, .. } = chains[0];
    // The copy lasts no longer than this call, so it need only fit in what the run has left.
    let (most, width) = (most.min(budget.left() / (8 * (words as usize + 1))), words as usize - 2);
    let (mut cells, mut items, mut ends) = (Vec::new(), Vec::new(), [(0, 0); 2]);
    if cells.try_reserve_exact(most).and(items.try_reserve_exact(most * width)).is_err() {
        return;
    }
    prefer_huge_pages(cells.as_mut_ptr() as *mut u8, 8 * most);
    prefer_huge_pages(items.as_mut_ptr() as *mut u8, 8 * most * width);
    let field = |position: usize| position as u32 + 1 + u32::from(position as u32 + 1 >= link);
    // SAFETY: every cell has these words, and is reached only through the links that are written again here.
    unsafe {
        for (chain, end) in chains.iter().zip(&mut ends) {
            let (before, mut last) = (cells.len(), chain.head);
            while let Some(cell) = chain.next(last).filter(|_| cells.len() < most) {
                cells.push(cell);
                match width {
                    1 => items.push(cell.get(field(0))),
                    _ => items.extend((0..width).map(|position| cell.get(field(position)))),
                }
                last = cell;
            }
            *end = (cells.len() - before, last.get(link));
        }
        sort(&mut cells);
        let mut filled = cells.iter().zip(items.chunks_exact(width.max(1)).chain(repeat(&[][..])));
        for (chain, (count, rest)) in chains.iter().zip(ends) {
            let mut last = chain.head;
            for (cell, item) in filled.by_ref().take(count) {
                last.set(link, cell.0);
                match item {
                    [only] => cell.set(field(0), *only),
                    _ => item.iter().enumerate().for_each(|(position, word)| cell.set(field(position), *word)),
                }
                last = *cell;
            }
            last.set(link, rest);
        }
    }
}

/// Cells that lie close together are sorted in linear time, by a bit for each word between them.
fn sort(cells: &mut [Cell]) {
    let (least, most) = cells.iter().fold((u64::MAX, 0), |(least, most), it| (least.min(it.0), most.max(it.0)));
    let span = (most.saturating_sub(least) / (8 * 64)) as usize + 1;
    if span > cells.len() {
        return cells.sort_unstable();
    }
    let mut bits = vec![0_u64; span];
    cells.iter().map(|cell| (cell.0 - least) / 8).for_each(|word| bits[word as usize / 64] |= 1 << (word % 64));
    let mut places = cells.iter_mut();
    for (start, mut set) in (least..).step_by(8 * 64).zip(bits) {
        while set != 0 {
            places.next().into_iter().for_each(|place| *place = Cell(start + 8 * u64::from(set.trailing_zeros())));
            set &= set - 1;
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
}
