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
mod invariants;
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

use rustc_hash::FxHashSet;

use crate::Observer;
use crate::tree::{Program, renumber};
use inline::Budget;

/// The most rounds of each phase.
const ROUNDS: usize = 12;

pub fn optimise(program: Program, observe: Observer) -> Program {
    let mut passes = Passes { budget: Budget::new(&program), program, observe };
    (passes.observe)("translate", &passes.program);
    passes.simplify();
    // Functions come first: a loop must have all of its parameters before it is known which of them are needed.
    for _ in 0..ROUNDS {
        renumber(&mut passes.program);
        let changed = passes.run("arity", |program, _| arity::raise(program))
            || passes.run("invariants", |program, _| invariants::hoist_invariants(program))
            || passes.simplify();
        if !changed {
            break;
        }
    }
    for round in 0..ROUNDS {
        renumber(&mut passes.program);
        let mut total_folds = FxHashSet::default();
        let mut changed = passes.run("strictness", |program, _| strictness::evaluate_early(program, &mut total_folds))
            | passes.run("reverse", |program, _| reverse::reverse_folds(program, &total_folds))
            | passes.simplify()
            | passes.run("fuse", |program, _| fuse::fuse_matches(program))
            | passes.run("unbox", |program, _| unbox::unbox(program));
        // These go by size, which means little until the tuples and the thunks are gone.
        if !changed || round >= ROUNDS / 2 {
            changed |= passes.run("unroll", unroll::unroll)
                | passes.run("outline", |program, _| outline::outline_large_arms(program));
        }
        if !changed {
            break;
        }
    }
    sink::sink_constructors(&mut passes.program);
    (passes.observe)("sink", &passes.program);
    passes.program
}

struct Passes<'a> {
    program: Program,
    budget: Budget,
    observe: Observer<'a>,
}

impl Passes<'_> {
    fn simplify(&mut self) -> bool {
        let changed = simplify::simplify(&mut self.program, &mut self.budget);
        (self.observe)("simplify", &self.program);
        changed
    }

    /// Runs a pass, and the simplifier after it if it has changed anything. Returns whether it has.
    fn run(&mut self, name: &str, pass: impl FnOnce(&mut Program, &mut Budget) -> bool) -> bool {
        let changed = pass(&mut self.program, &mut self.budget);
        if changed {
            simplify::simplify(&mut self.program, &mut self.budget);
            (self.observe)(name, &self.program);
        }
        changed
    }
}
