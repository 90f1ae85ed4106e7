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
mod outline;
mod reverse;
mod simplify;
mod sink;
mod strictness;
mod unbox;
mod unroll;

pub use direct::separate_direct_functions;
pub use flow::{Flow, Kind};
pub use occurrences::prune;

use crate::tree::Program;
use inline::Budget;
use simplify::simplify;

/// The most rounds of each phase.
const ROUNDS: usize = 12;

pub fn optimise(program: &mut Program) {
    let budget = &mut Budget::new(program);
    // Functions come first: a loop must have all of its parameters before it is known which of them are needed.
    for _ in 0..ROUNDS {
        if !(simplify(program, budget) | arity::raise(program)) {
            break;
        }
    }
    for _ in 0..ROUNDS {
        let strictness = strictness::evaluate_early(program);
        let mut changed = strictness.changed | reverse::reverse_folds(program, &strictness.total_folds);
        changed |= simplify(program, budget);
        changed |= settle(fuse::fuse_matches(program), program, budget);
        changed |= settle(unbox::unbox(program), program, budget);
        // These go by size, which means little until the tuples and the thunks are gone.
        if !changed && !settle(unroll::unroll(program, budget) | outline::outline_large_arms(program), program, budget)
        {
            break;
        }
    }
    sink::sink_constructors(program);
}

/// Simplifies the program if a pass has changed it.
fn settle(changed: bool, program: &mut Program, budget: &mut Budget) -> bool {
    if changed {
        simplify(program, budget);
    }
    changed
}

#[cfg(test)]
mod tests;
