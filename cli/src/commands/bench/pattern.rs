//! The kinds of input that are tried at each size.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Pattern {
    /// Random items, and a tree that is split at random
    Random,
    /// Rising items, and a tree that leans right
    Sorted,
    /// Falling items, and a tree that leans left
    Reversed,
    /// One item many times, and a balanced tree
    Constant,
    /// Of lists in a list: as many as each is long
    Square,
    /// Of lists in a list: one that is long
    Narrow,
}

impl Pattern {
    pub fn name(self) -> &'static str {
        ["random", "sorted", "reversed", "constant", "square", "narrow"][self as usize]
    }

    /// Whether it differs from `Random` only where one container holds others.
    pub fn needs_nesting(self) -> bool {
        matches!(self, Self::Square | Self::Narrow)
    }

    pub fn draw<T: Ord + Clone>(self, length: u64, mut draw: impl FnMut() -> T) -> Vec<T> {
        let mut items: Vec<_> = (0..length).map(|_| draw()).collect();
        self.arrange(&mut items);
        items
    }

    pub fn arrange<T: Ord + Clone>(self, items: &mut [T]) {
        match self {
            Self::Sorted => items.sort_unstable(),
            Self::Reversed => items.sort_unstable_by(|a, b| b.cmp(a)),
            Self::Constant if !items.is_empty() => items.fill(items[0].clone()),
            _ => {}
        }
    }
}
