//! The groups of functions that call each other.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use strc_kernel::sized::{Core, FunctionId};

#[derive(Clone, Debug)]
pub struct Groups {
    /// Callees come first.
    pub members: Vec<Vec<FunctionId>>,
    /// By function.
    pub of: Vec<usize>,
    /// By function: whether it can call itself.
    pub is_recursive: Vec<bool>,
}

impl Groups {
    pub fn new(core: &Core) -> Self {
        Self::without(core, &[])
    }

    /// As if nothing called the functions that are marked.
    pub fn without(core: &Core, marked: &[bool]) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = core.functions.iter().map(|_| graph.add_node(())).collect();
        for (function, node) in core.functions.iter().zip(&nodes) {
            let callees = function.callees().filter(|callee| marked.get(callee.index()) != Some(&true));
            graph.extend_with_edges(callees.map(|callee| (*node, nodes[callee.index()])));
        }
        let mut groups = Self { members: Vec::new(), of: vec![0; nodes.len()], is_recursive: vec![false; nodes.len()] };
        for mut members in kosaraju_scc(&graph) {
            members.sort_unstable();
            for node in &members {
                groups.of[node.index()] = groups.members.len();
                groups.is_recursive[node.index()] = members.len() > 1 || graph.contains_edge(*node, *node);
            }
            groups.members.push(members.iter().map(|node| FunctionId(node.index() as u32)).collect());
        }
        groups
    }

    /// Those of the group that holds this function.
    pub fn around(&self, function: FunctionId) -> &[FunctionId] {
        &self.members[self.of[function.index()]]
    }
}
