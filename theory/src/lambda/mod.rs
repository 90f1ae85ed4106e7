//! Untyped λ-terms: `.lam` files, and normal forms.

mod heap;
mod lexer;
mod normalize;
mod parser;
mod writer;

pub use normalize::{Exhausted, Limits, NormalForm, normalize};
pub use parser::parse;
pub(crate) use writer::Writer;

/// A term, with its nodes in one array so that nothing has to recurse on it.
#[derive(Clone, Debug, Default)]
pub struct Term {
    /// The last is the root.
    pub(crate) nodes: Vec<Node>,
    pub(crate) binders: Vec<Binder>,
    /// The binder that stands for each free variable.
    pub(crate) free: Vec<u32>,
    /// No two are equal.
    pub(crate) names: Vec<String>,
    /// The line of its file on which it starts.
    pub line: usize,
    /// About the first few variables that may be free by mistake.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    Bound {
        index: u32,
        binder: u32,
    },
    /// An index into [`Term::free`].
    Free(u32),
    Lambda {
        binder: u32,
        body: u32,
    },
    Application {
        function: u32,
        argument: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binder {
    pub name: u32,
    pub occurrences: u32,
}

impl Term {
    pub(crate) fn root(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    pub(crate) fn node(&self, id: u32) -> Node {
        self.nodes[id as usize]
    }

    pub(crate) fn binder(&self, id: u32) -> Binder {
        self.binders[id as usize]
    }
}
