//! Source texts, and places in them.

/// A file whose text is decoded already.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub name: String,
    pub text: String,
}

/// A range of bytes in one of the sources of a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// An index among the sources. The prelude is 0, and the main file 1.
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// A range in the only source, for a [`Rejection::new`](crate::Rejection::new).
    pub fn new(range: std::ops::Range<usize>) -> Self {
        let clamp = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { file: 0, start: clamp(range.start), end: clamp(range.end) }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}
