//! A copy of a function for the callers that prove the same things of its arguments.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::sized::{FunctionId, Position};

use super::requires::Floors;
use super::{Body, Known, Moment};
use crate::geometry::{Constraints, Linear};

pub type UnitId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Live,
    Dead,
    BelowDead,
}

#[derive(Clone)]
pub struct Unit {
    pub body: Rc<Body>,
    /// The units that it was analysed with, and the call from outside that they are for.
    pub group: Range<UnitId>,
    pub entered: (FunctionId, Option<Floors>),
    /// Just −1 if nothing calls it.
    pub requires: Vec<Linear>,
    /// By case. `None` if it never returns so.
    pub ensures: Vec<Option<Rc<Constraints>>>,
    /// For each call that can happen.
    pub callees: FxHashMap<Position, UnitId>,
    /// By moment.
    pub reach: Vec<Reach>,
    pub(super) required: Vec<Rc<Known>>,
    /// By the node at which a call returns.
    pub(super) ensured: FxHashMap<usize, Ensured>,
}

/// What a callee ensures, and the same in our symbols.
type Ensured = (Option<Rc<Constraints>>, Vec<Rc<Known>>);

impl Unit {
    /// The linear facts on the path to a moment.
    pub fn facts(&self, moment: &Moment) -> Vec<Rc<Known>> {
        let at = |node: &usize| self.ensured.get(node).map_or(&self.body.facts[*node], |(_, facts)| facts);
        self.required.iter().chain(moment.trail.iter().flat_map(at)).cloned().collect()
    }

    /// The moments that a run may come to, with their indices.
    pub fn live(&self) -> impl Iterator<Item = (usize, &Moment)> {
        self.body.moments.iter().enumerate().filter(|(index, _)| self.reach[*index] == Reach::Live)
    }

    /// The unit that is called at a node, or that returns there.
    pub fn callee(&self, node: usize) -> Option<UnitId> {
        self.callees.get(&self.body.paths.nodes[node].position).copied()
    }

    /// The linear facts that it ensures, as its contract numbers them.
    pub fn promised(&self, case: usize) -> Vec<Linear> {
        self.ensures[case].as_ref().map_or(vec![Linear::constant(-1)], |constraints| {
            constraints.facts().map(|fact| self.body.expanded(&fact)).collect()
        })
    }
}
