//! The least ownership of each function, a group of mutually recursive ones at a time.
//!
//! An input starts ignored, is borrowed once it is read, and owned once it is written. An output starts empty and
//! grows. Owning an input makes outputs less shared, so they start again whenever an input changes.

use std::collections::BTreeMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use strc_kernel::Fault;
use strc_kernel::sized::uniqueness::{Access, Conflict, Output, Ownership, Positions, examine};
use strc_kernel::sized::{Core, Effort, FunctionId, PlaceId};

/// The inputs that must stay borrowed, each with the call that keeps its argument.
pub type Kept = BTreeMap<(FunctionId, usize), PlaceId>;

pub struct Inference<'a> {
    core: &'a Core,
    positions: &'a Positions,
    kept: &'a Kept,
    pub ownerships: Vec<Ownership>,
    /// Only those of functions whose callees have none, since mending a callee may mend its callers.
    pub conflicts: Vec<(FunctionId, Conflict)>,
}

pub fn infer<'a>(
    core: &'a Core,
    positions: &'a Positions,
    kept: &'a Kept,
    effort: &Effort,
) -> Result<Inference<'a>, Fault> {
    let ownerships = vec![Ownership::default(); core.functions.len()];
    let mut inference = Inference { core, positions, kept, ownerships, conflicts: Vec::new() };
    let mut waits = vec![false; core.functions.len()];
    for group in groups(core) {
        let before = inference.conflicts.len();
        let is_ready = !group.iter().flat_map(|id| core.function(*id).callees()).any(|callee| waits[callee.index()]);
        if is_ready {
            inference.group(&group, effort)?;
        }
        group.iter().for_each(|id| waits[id.index()] = !is_ready || inference.conflicts.len() > before);
    }
    Ok(inference)
}

/// Callees come first.
fn groups(core: &Core) -> Vec<Vec<FunctionId>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = core.functions.iter().map(|_| graph.add_node(())).collect();
    for (caller, function) in nodes.iter().zip(&core.functions) {
        graph.extend_with_edges(function.callees().map(|callee| (*caller, nodes[callee.index()])));
    }
    let id = |node: petgraph::graph::NodeIndex| FunctionId(node.index() as u32);
    kosaraju_scc(&graph).into_iter().map(|group| group.into_iter().map(id).collect()).collect()
}

/// What a sweep over a group has changed. The later outweighs the earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Nothing,
    Outputs,
    Inputs,
}

impl Inference<'_> {
    fn group(&mut self, group: &[FunctionId], effort: &Effort) -> Result<(), Fault> {
        for id in group {
            self.ownerships[id.index()].inputs = vec![Access::Ignored; self.positions.inputs(self.core.function(*id))];
        }
        let (before, mut change) = (self.conflicts.len(), Change::Inputs);
        while change != Change::Nothing {
            for id in group.iter().filter(|_| change == Change::Inputs) {
                let count = self.positions.count(self.core.function(*id).result);
                self.ownerships[id.index()].outputs = vec![Output::default(); count];
            }
            self.conflicts.truncate(before);
            change = group
                .iter()
                .try_fold(Change::Nothing, |change, id| self.function(*id, effort).map(|it| it.max(change)))?;
        }
        Ok(())
    }

    fn function(&mut self, id: FunctionId, effort: &Effort) -> Result<Change, Fault> {
        let function = self.core.function(id);
        if function.variables.iter().all(|variable| self.positions.count(variable.ty) == 0) {
            return Ok(Change::Nothing);
        }
        let found = examine(self.positions, &self.ownerships, function, &self.ownerships[id.index()].inputs, effort)?;
        let (own, mut change) = (&mut self.ownerships[id.index()], Change::Nothing);
        for (output, found) in own.outputs.iter_mut().zip(found.outputs).filter(|(output, found)| !output.covers(found))
        {
            output.holds = output.holds.max(found.holds);
            output.from.extend(found.from);
            output.overlaps.extend(found.overlaps);
            change = Change::Outputs;
        }
        for conflict in found.conflicts {
            match conflict {
                Conflict::Read(input) => own.inputs[input] = Access::Borrowed,
                Conflict::Borrowed(_, input) if !self.kept.contains_key(&(id, input)) => {
                    own.inputs[input] = Access::Owned
                }
                _ => {
                    self.conflicts.push((id, conflict));
                    continue;
                }
            }
            change = Change::Inputs;
        }
        Ok(change)
    }
}
