//! Variables, and tables by variable.

use std::ops::{Index, IndexMut};

use super::Atom;
use crate::Few;

/// Each is bound in one place only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub(super) u32);

#[derive(Default)]
pub struct Variables {
    evaluated: Vec<bool>,
}

impl Variables {
    pub fn fresh(&mut self, evaluated: bool) -> Variable {
        self.evaluated.push(evaluated);
        Variable(self.evaluated.len() as u32 - 1)
    }

    pub fn several(&mut self, count: usize, evaluated: bool) -> Few<Variable> {
        (0..count).map(|_| self.fresh(evaluated)).collect()
    }

    /// A new variable that is evaluated if `atom` is.
    pub fn like(&mut self, atom: impl Into<Atom>) -> Variable {
        self.fresh(self.is_evaluated(atom))
    }

    pub fn is_evaluated(&self, atom: impl Into<Atom>) -> bool {
        atom.into().variable().is_none_or(|variable| self.evaluated[variable.0 as usize])
    }

    /// Returns whether that is news.
    pub fn mark_evaluated(&mut self, variable: Variable) -> bool {
        !std::mem::replace(&mut self.evaluated[variable.0 as usize], true)
    }
}

/// Something for each variable, which is the default until it is set.
#[derive(Default)]
pub struct Table<T> {
    items: Vec<T>,
    default: T,
}

impl<T> Index<Variable> for Table<T> {
    type Output = T;

    fn index(&self, variable: Variable) -> &T {
        self.items.get(variable.0 as usize).unwrap_or(&self.default)
    }
}

impl<T: Default> IndexMut<Variable> for Table<T> {
    fn index_mut(&mut self, variable: Variable) -> &mut T {
        if self.items.len() <= variable.0 as usize {
            self.items.resize_with(variable.0 as usize + 1, T::default);
        }
        &mut self.items[variable.0 as usize]
    }
}
