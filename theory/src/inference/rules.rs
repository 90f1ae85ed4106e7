//! Writes a run down as rules.
//!
//! Each occurrence of a variable has a name of its own until one (m) at its binder merges them. That keeps the
//! contexts of an application disjoint, gives all premises of an (st) one domain, and adds the fewest strata.

use strc_kernel::{Fault, Grade, Node as TypeNode, Rule, Type, TypeVariable, Types, Variable};

use super::NONE;
use super::run::{Content, Run};
use super::strata::Strata;
use crate::derivation::Names;
use crate::lambda::{Node, Term};

/// A longer run gets one type variable for all its results, so that far more of its types are equal.
const LONGEST_WITH_DISTINCT_VARIABLES: usize = 20_000;

enum Task {
    Spine(u32),
    /// The premises for an argument, nested as this tree.
    Stratum(u32),
    Rule(Rule),
}

pub fn write(term: &Term, run: &Run, strata: &Strata) -> Result<(Types, Vec<Rule>, Names), Fault> {
    let mut occurrences = vec![Vec::new(); term.binders.len()];
    for (id, node) in (0..).zip(&term.nodes) {
        match *node {
            Node::Bound { binder, .. } => occurrences[binder as usize].push(Variable(id)),
            Node::Free(position) => occurrences[term.free[position as usize] as usize].push(Variable(id)),
            _ => {}
        }
    }
    let known = vec![None; run.slots.len() + strata.nodes.len()];
    let mut scribe = Scribe { term, run, strata, occurrences, types: Types::default(), known, tasks: Vec::new() };

    let mut rules = Vec::new();
    for binder in &term.free {
        scribe.merge(*binder);
    }
    scribe.tasks.push(Task::Spine(0));
    while let Some(task) = scribe.tasks.pop() {
        match task {
            Task::Spine(spine) => scribe.spine(spine)?,
            Task::Stratum(stratum) => scribe.stratum(stratum),
            Task::Rule(rule) => rules.push(rule),
        }
    }
    let of = (0..).zip(&term.binders).map(|(id, binder)| (scribe.variable(id), binder.name)).collect();
    Ok((scribe.types, rules, Names { spellings: term.names.clone(), of }))
}

struct Scribe<'a> {
    term: &'a Term,
    run: &'a Run,
    strata: &'a Strata,
    /// By binder.
    occurrences: Vec<Vec<Variable>>,
    types: Types,
    /// The type of each stack, and then of each stratum.
    known: Vec<Option<Type>>,
    /// Last first, so a conclusion is pushed before its premises.
    tasks: Vec<Task>,
}

impl Scribe<'_> {
    fn spine(&mut self, spine: u32) -> Result<(), Fault> {
        let spine = self.run.spines[spine as usize];
        let (mut node, mut stack, mut pushed) = (spine.node, spine.stack, spine.first_pushed as usize);
        loop {
            match self.term.node(node) {
                Node::Application { function, .. } => {
                    (node, stack, pushed) = (function, self.run.pushed[pushed], pushed + 1);
                    let argument = Task::Stratum(self.strata.roots[stack as usize]);
                    self.tasks.extend([Task::Rule(Rule::Application), argument]);
                }
                Node::Lambda { binder, body } => {
                    let variable = self.variable(binder);
                    self.tasks.push(Task::Rule(Rule::Abstraction(variable, Grade::ONE)));
                    if self.occurrences[binder as usize].is_empty() {
                        let arrow = self.type_of(stack as usize)?;
                        let ty = self.types.node(arrow).children()[0];
                        self.tasks.push(Task::Rule(Rule::Weakening(variable, ty)));
                    }
                    self.merge(binder);
                    (node, stack) = (body, self.run.slots[stack as usize].rest);
                }
                Node::Bound { .. } | Node::Free(_) => {
                    let axiom = Rule::Axiom(Variable(node), self.type_of(stack as usize)?);
                    self.tasks.push(Task::Rule(axiom));
                    return Ok(());
                }
            }
        }
    }

    fn stratum(&mut self, stratum: u32) {
        match self.strata.nodes[stratum as usize].leaf {
            Some(leaf) => self.tasks.push(Task::Spine(leaf.premise)),
            None => {
                let rule = Rule::Stratification(self.strata.members(stratum).count() as u32);
                self.tasks.push(Task::Rule(rule));
                self.tasks.extend(self.strata.members(stratum).map(Task::Stratum));
            }
        }
    }

    fn merge(&mut self, binder: u32) {
        if let domain @ [_, _, ..] = &self.occurrences[binder as usize][..] {
            self.tasks.push(Task::Rule(Rule::Multiplexor(domain.to_vec(), self.variable(binder))));
        }
    }

    fn variable(&self, binder: u32) -> Variable {
        match self.occurrences[binder as usize][..] {
            [only] => only,
            _ => Variable(self.term.nodes.len() as u32 + binder),
        }
    }

    /// The type at an index of [`Self::known`], once those of its parts are there.
    fn type_of(&mut self, goal: usize) -> Result<Type, Fault> {
        let mut pending = Vec::new();
        loop {
            if let Some(ty) = self.known[goal] {
                return Ok(ty);
            }
            let index = pending.pop().unwrap_or(goal);
            if self.known[index].is_some() {
                continue;
            }
            let parts = self.parts(index);
            match parts.iter().map(|part| self.known[*part]).collect::<Option<Vec<_>>>() {
                Some(parts) => self.known[index] = Some(self.build(index, parts)?),
                None => pending.extend([index].into_iter().chain(parts)),
            }
        }
    }

    fn parts(&self, index: usize) -> Vec<usize> {
        let stacks = self.run.slots.len();
        let Some(stratum) = index.checked_sub(stacks) else {
            let (rest, root) = (self.run.slots[index].rest, self.strata.roots[index]);
            let parts = [(rest, 0), (root, stacks)].into_iter().filter(|(part, _)| *part != NONE);
            return parts.map(|(part, offset)| offset + part as usize).collect();
        };
        match self.strata.nodes[stratum].leaf {
            Some(leaf) => vec![leaf.stack as usize],
            None => self.strata.members(stratum as u32).map(|member| stacks + member as usize).collect(),
        }
    }

    fn build(&mut self, index: usize, parts: Vec<Type>) -> Result<Type, Fault> {
        let distinct = self.run.spines.len() <= LONGEST_WITH_DISTINCT_VARIABLES;
        let fresh = TypeNode::Free(TypeVariable(if distinct { index as u32 } else { 0 }));
        let node = match (self.run.slots.get(index).map(|slot| slot.content), &parts[..]) {
            (Some(Content::Bottom), _) => fresh,
            (Some(_), &[rest, parameter]) => TypeNode::Arrow(parameter, Grade::ONE, rest),
            (Some(_), _) => TypeNode::Arrow(self.types.add(fresh)?, Grade::ONE, parts[0]),
            (None, _) if self.strata.nodes[index - self.run.slots.len()].leaf.is_some() => return Ok(parts[0]),
            (None, _) => TypeNode::Set(parts),
        };
        self.types.add(node)
    }
}
