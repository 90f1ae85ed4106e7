//! Tables of atoms, each of which has a symbol.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use strc_kernel::sized::{Atom, Formula, Symbol};

use crate::geometry::substitute;

/// The symbols from here up stand for the unknown coefficients of a template.
pub const UNKNOWN: Symbol = 1 << 30;

#[derive(Clone, Debug, Default)]
pub struct Atoms {
    first: Symbol,
    table: RefCell<IndexSet<Atom, FxBuildHasher>>,
}

impl Atoms {
    pub fn after(symbols: usize) -> Self {
        Self { first: symbols as Symbol, table: RefCell::default() }
    }

    pub fn symbol(&self, atom: Atom) -> Symbol {
        self.first + self.table.borrow_mut().insert_full(atom).0 as Symbol
    }

    pub fn get(&self, symbol: Symbol) -> Option<Atom> {
        self.table.borrow().get_index(symbol.checked_sub(self.first)? as usize).cloned()
    }

    pub fn is_atom(&self, symbol: Symbol) -> bool {
        (self.first..UNKNOWN).contains(&symbol)
    }

    /// Whether it grows like a number of bits.
    pub fn is_logarithm(&self, symbol: Symbol) -> bool {
        match symbol.checked_sub(self.first).and_then(|index| self.table.borrow().get_index(index as usize).map(kind)) {
            Some((is_bits, newest)) => is_bits || newest.is_some_and(|newest| self.is_atom(newest)),
            None => false,
        }
    }

    pub fn to_vec(&self) -> Vec<Atom> {
        self.table.borrow().iter().cloned().collect()
    }

    /// A formula over our atoms, with these values for the symbols before them, and its atoms in another table.
    pub fn instantiate(&self, formula: &Formula, values: &[Formula], into: &Self) -> Formula {
        let mut named: Vec<_> = formula.symbols().filter(|symbol| self.is_atom(*symbol)).collect();
        named.sort_unstable();
        named.dedup();
        let moved =
            |symbol: &Symbol| self.get(*symbol).map(|atom| atom.with(self.instantiate(atom.form(), values, into)));
        let moved: Vec<_> = named.iter().filter_map(moved).map(|atom| Formula::symbol(into.symbol(atom))).collect();
        substitute(formula, |symbol| match symbol < self.first {
            true => values.get(symbol as usize),
            false => moved.get(named.binary_search(&symbol).ok()?),
        })
    }
}

fn kind(atom: &Atom) -> (bool, Option<Symbol>) {
    (matches!(atom, Atom::Bits(_)), atom.form().symbols().max())
}
