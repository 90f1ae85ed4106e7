//! The optimiser. Each pass makes one kind of change, and leaves it to the simplifier to draw the consequences.
//!
//! No pass may change a result or take a run past its bound. The bound pays for every argument at every use, so it
//! allows two liberties, and the passes take no others: to evaluate an argument early, and to evaluate again
//! something whose value is a function.

mod arity;
mod direct;
mod flow;
mod fuse;
mod inline;
mod occurrences;
mod reverse;
mod simplify;
mod strictness;
mod unbox;

pub use direct::separate_direct_functions;
pub use flow::{Flow, Kind};
pub use occurrences::prune;

use crate::tree::Program;
use inline::Budget;

/// The most rounds of each phase. Few programs change after the fourth.
const ROUNDS: usize = 10;

pub fn optimise(program: &mut Program) {
    let mut budget = Budget::new(program);
    // Functions come first: a loop must have all of its parameters before it is known which of them are needed.
    for _ in 0..ROUNDS {
        if !(simplify::simplify(program, &mut budget) | arity::raise(program)) {
            break;
        }
    }
    for _ in 0..ROUNDS {
        let strictness = strictness::evaluate_early(program);
        let mut changed = strictness.changed | reverse::reverse_folds(program, &strictness.total_folds);
        changed |= simplify::simplify(program, &mut budget);
        changed |= fuse::fuse_matches(program) && simplify::simplify(program, &mut budget);
        changed |= unbox::unbox(program);
        if !(changed | simplify::simplify(program, &mut budget)) {
            break;
        }
    }
}

#[cfg(test)]
mod tests;
