//! The state of a loop: what it hands to its next turn, and the parts of that.
//!
//! A lazy counter would be a chain of thunks as long as the loop. So would a lazy field of a tuple that is handed on,
//! or a thunk that a closure in the state captures. The backward walk meets the call of the next turn first, and then
//! adds the parts of each piece of state as it meets the piece's definition.

use rustc_hash::FxHashSet;

use crate::optimise::inline::GIVEN_FUNCTION;
use crate::tree::{Atom, Block, Variable};

#[derive(Default)]
pub struct State {
    /// The innermost function.
    pub owner: Option<Variable>,
    /// Each with the function that hands it on. What is bound outside that function is not made anew in each turn.
    pieces: FxHashSet<(Atom, Option<Variable>)>,
}

impl State {
    pub fn holds(&self, variable: Variable) -> bool {
        self.pieces.contains(&(variable.into(), self.owner))
    }

    pub fn add(&mut self, atom: Atom) {
        self.pieces.insert((atom, self.owner));
    }

    /// Only a small closure is searched, since one that is nested is searched again for each around it.
    pub fn add_captures(&mut self, body: &Block) {
        if body.size_within(GIVEN_FUNCTION).is_some() {
            body.walk(&mut |statement| statement.operands.iter().for_each(|operand| self.add(*operand)));
        }
    }
}
