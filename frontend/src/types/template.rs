//! A type taken out of its store, so that each use can have a fresh copy.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::store::Visitor;
use super::{Applied, Depth, DepthVariable, GradeVariable, Node, Store, Ty};
use crate::diagnostic::Fallible;
use crate::limits::Limit;

/// Nodes in which depth and grade variable `i + 1` is parameter `i`.
#[derive(Default)]
pub struct Template {
    pub nodes: Vec<Node>,
    /// The nodes that are type parameters.
    pub types: Vec<Ty>,
    pub depths: usize,
    pub grades: usize,
}

/// The variables of a store that became the parameters of a template, in order.
#[derive(Default)]
pub struct Arguments {
    pub types: IndexSet<Ty>,
    pub depths: IndexSet<DepthVariable>,
    pub grades: IndexSet<GradeVariable>,
}

impl Template {
    pub fn of_variables(count: usize) -> Self {
        let nodes = vec![Node::Unknown { level: 0 }; count];
        Self { nodes, types: (0..count as u32).map(Ty).collect(), depths: 0, grades: 0 }
    }

    /// Copies `roots` out of `store`. Every variable in them becomes a parameter, after those in `arguments` already.
    pub fn export(store: &Store, roots: &mut [Ty], arguments: &mut Arguments) -> Fallible<Self> {
        let mut exporter = Exporter { store, arguments, nodes: Vec::new(), done: FxHashMap::default() };
        for given in exporter.arguments.types.clone() {
            exporter.ty(given)?;
        }
        for root in roots {
            *root = exporter.ty(*root)?;
        }
        let Exporter { nodes, done, .. } = exporter;
        let types = arguments.types.iter().map(|parameter| done[parameter]).collect();
        Ok(Self { nodes, types, depths: arguments.depths.len(), grades: arguments.grades.len() })
    }

    /// Fills up `given` with unknowns, until there is an argument for each parameter.
    pub fn complete(&self, store: &mut Store, mut given: Applied) -> Applied {
        given.types.resize_with(self.types.len(), || store.unknown());
        given.depths.resize_with(self.depths, || store.unknown_depth());
        given.grades.resize_with(self.grades, || store.unknown_grade());
        given
    }

    pub fn import(&self, store: &mut Store, roots: &[Ty], arguments: &Applied) -> Fallible<Vec<Ty>> {
        store.effort.spend(self.types.len() as u64)?;
        let done = self.types.iter().copied().zip(arguments.types.iter().copied()).collect();
        let mut importer = Importer { template: self, store, arguments, done };
        roots.iter().map(|root| importer.ty(*root)).collect()
    }
}

struct Exporter<'a> {
    store: &'a Store,
    arguments: &'a mut Arguments,
    nodes: Vec<Node>,
    done: FxHashMap<Ty, Ty>,
}

impl Visitor for Exporter<'_> {
    fn ty(&mut self, ty: Ty) -> Fallible<Ty> {
        let ty = self.store.follow(ty);
        if let Some(known) = self.done.get(&ty) {
            return Ok(*known);
        }
        let mut node = self.store.node(ty).clone().map(self)?;
        match &mut node {
            Node::Unknown { .. } | Node::Rigid { .. } => _ = self.arguments.types.insert(ty),
            Node::Quantified { scoped, .. } => *scoped = false,
            _ => {}
        }
        Limit::TYPE_SIZE.admit((self.nodes.len() + self.arguments.depths.len()) as u64)?;
        let exported = Ty(self.nodes.len() as u32);
        self.nodes.push(node);
        self.done.insert(ty, exported);
        Ok(exported)
    }

    fn depth(&mut self, depth: Depth) -> Depth {
        let depth = self.store.depth(depth);
        if depth.constant().is_some() {
            return depth;
        }
        Depth { variable: DepthVariable(self.arguments.depths.insert_full(depth.variable).0 as u32 + 1), ..depth }
    }

    fn grade(&mut self, grade: GradeVariable) -> GradeVariable {
        match self.store.grade(grade) {
            GradeVariable::ONE => GradeVariable::ONE,
            grade => GradeVariable(self.arguments.grades.insert_full(grade).0 as u32 + 1),
        }
    }
}

struct Importer<'a> {
    template: &'a Template,
    store: &'a mut Store,
    arguments: &'a Applied,
    done: FxHashMap<Ty, Ty>,
}

impl Visitor for Importer<'_> {
    fn ty(&mut self, ty: Ty) -> Fallible<Ty> {
        if let Some(known) = self.done.get(&ty) {
            return Ok(*known);
        }
        self.store.effort.spend(1)?;
        let node = self.template.nodes[ty.0 as usize].clone().map(self)?;
        let imported = self.store.add(node);
        self.done.insert(ty, imported);
        Ok(imported)
    }

    fn depth(&mut self, depth: Depth) -> Depth {
        depth.variable.0.checked_sub(1).map_or(depth, |index| self.arguments.depths[index as usize].plus(depth.offset))
    }

    fn grade(&mut self, grade: GradeVariable) -> GradeVariable {
        grade.0.checked_sub(1).map_or(grade, |index| self.arguments.grades[index as usize])
    }
}
