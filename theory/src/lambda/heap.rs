//! The graph that the normaliser reduces: one array of cells, compacted by copying.

use std::ops::{Index, IndexMut};

/// An index into the heap.
pub type Address = u32;

/// The environment that binds nothing.
pub const EMPTY: Address = 0;

#[derive(Clone, Copy)]
pub enum Cell {
    /// A term that is not yet evaluated, or is a λ, in its environment.
    Closure(u32, Address),
    /// A variable of the normal form, by its level.
    Variable(u32),
    /// A variable's application, which no step can remove.
    Stuck(Address, Address),
    /// An environment: the value of index 0, and the rest.
    Binding(Address, Address),
    /// Under evaluation. It holds nothing, so that its old environment can be collected.
    Busy,
    Moved(Address),
}

pub struct Heap {
    cells: Vec<Cell>,
    /// The first cells, which never move: [`EMPTY`], and then the free variables.
    fixed: usize,
}

impl Heap {
    pub fn new(free_variables: usize) -> Self {
        let cells = [Cell::Busy].into_iter().chain((0..free_variables as u32).map(Cell::Variable)).collect();
        Self { cells, fixed: 1 + free_variables }
    }

    pub fn free_variable(position: u32) -> Address {
        1 + position
    }

    pub fn size(&self) -> usize {
        self.cells.len()
    }

    pub fn add(&mut self, cell: Cell) -> Address {
        self.cells.push(cell);
        self.cells.len() as Address - 1
    }

    pub fn look_up(&self, mut environment: Address, mut index: u32) -> Address {
        while let Cell::Binding(value, rest) = self[environment] {
            if index == 0 {
                return value;
            }
            (environment, index) = (rest, index - 1);
        }
        unreachable!("an environment binds each variable in scope")
    }

    /// Keeps only what `roots` reach, and updates them.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Address>) {
        let mut old = std::mem::take(&mut self.cells);
        self.cells.extend(&old[..self.fixed]);
        roots.for_each(|root| *root = self.rescue(&mut old, *root));
        let mut scanned = self.fixed;
        while let Some(&cell) = self.cells.get(scanned) {
            let mut rescue = |address| self.rescue(&mut old, address);
            let updated = match cell {
                Cell::Closure(term, environment) => Cell::Closure(term, rescue(environment)),
                Cell::Stuck(function, argument) => Cell::Stuck(rescue(function), rescue(argument)),
                Cell::Binding(value, rest) => Cell::Binding(rescue(value), rescue(rest)),
                Cell::Variable(_) | Cell::Busy | Cell::Moved(_) => cell,
            };
            self.cells[scanned] = updated;
            scanned += 1;
        }
        // The old array's pages are mapped already, so going on in it is quicker than growing the new one.
        old.clear();
        old.extend(&self.cells);
        self.cells = old;
    }

    fn rescue(&mut self, old: &mut [Cell], address: Address) -> Address {
        match old[address as usize] {
            _ if (address as usize) < self.fixed => address,
            Cell::Moved(moved) => moved,
            cell => {
                let moved = self.add(cell);
                old[address as usize] = Cell::Moved(moved);
                moved
            }
        }
    }
}

impl Index<Address> for Heap {
    type Output = Cell;

    fn index(&self, address: Address) -> &Cell {
        &self.cells[address as usize]
    }
}

impl IndexMut<Address> for Heap {
    fn index_mut(&mut self, address: Address) -> &mut Cell {
        &mut self.cells[address as usize]
    }
}
