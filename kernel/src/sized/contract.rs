//! Contracts, and what a function's paths must show of its own.
//!
//! With `spent` the steps of a path so far:
//! - at a call, what the callee requires, and spent + its total ≤ our total. After it, what it ensures is known, and
//!   its net, or else its total, is spent;
//! - where a run can stop, spent ≤ total, before that node's facts are known;
//! - at a return, spent ≤ total and spent ≤ net, and what we ensure. The entry also pays for writing its result.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::facts::Fact;
use super::fault::{Flaw, ensure, find};
use super::paths::{Event, Node, Paths};
use super::proof::{Checker, Knowledge, require_form};
use super::{Atom, Core, Effort, Formula, Function, FunctionId, Kind, Norms, Operation, Proof, Symbol};
use crate::Fault;

/// Its symbols are the norms of the parameters, then those of the result, and then its atoms. Each fact is a formula
/// that is at least 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contract {
    pub atoms: Vec<Atom>,
    pub requires: Vec<Formula>,
    /// The steps of a call, however it ends.
    pub total: Formula,
    /// One for each of [`Norms::cases`].
    pub returns: Vec<Promise>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Promise {
    pub ensures: Vec<Formula>,
    /// The steps of a call that returns in this way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub net: Option<Formula>,
}

/// Why a function keeps its contract.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Argument {
    /// They follow the symbols of the paths, and include each atom of a contract wherever that is used.
    pub atoms: Vec<Atom>,
    /// One for each event in prefix order, but for those below one that is unreachable.
    pub events: Vec<Evidence>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// A proof that −1 is at least 0.
    Unreachable(Proof),
    /// The proof about the total. Then those of what is required, or that a `Proved` operation goes on, or of what is
    /// ensured and then of the net.
    Reached(Vec<Proof>),
}

impl Norms {
    /// The kinds of the norms of its parameters.
    pub fn arguments(&self, function: &Function) -> Vec<Kind> {
        let norms = function.parameters.iter().flat_map(|parameter| &self.of(function.type_of(*parameter)).norms);
        norms.map(|norm| norm.kind).collect()
    }
}

impl Contract {
    /// Only what is ensured, and a net, may name the result. A total is never negative, so it proves termination.
    pub(super) fn check_form(&self, function: &Function, norms: &Norms, effort: &Effort) -> Result<(), Fault> {
        let counts = function.parameters.iter().map(|parameter| norms.of(function.type_of(*parameter)).norms.len());
        effort.spend(counts.sum::<usize>() as u64)?;
        let arguments = norms.arguments(function);
        let results = arguments.len()..arguments.len() + norms.of(function.result).norms.len();
        for (index, atom) in self.atoms.iter().enumerate() {
            require_form(atom.form(), if matches!(atom, Atom::Bits(_)) { results.start } else { results.end + index })?;
        }
        let early = || self.atoms.iter().map(Atom::form).chain(&self.requires).chain([&self.total]);
        let late = self.returns.iter().flat_map(|promise| promise.ensures.iter().chain(&promise.net));
        let exists = |symbol: Symbol| (symbol as usize) < results.end + self.atoms.len();
        let is_result = |symbol: Symbol| results.contains(&(symbol as usize));
        ensure(early().chain(late).flat_map(Formula::symbols).all(exists), Flaw::BadContract)?;
        ensure(!early().flat_map(Formula::symbols).any(is_result), Flaw::BadContract)?;
        ensure(self.returns.len() == norms.cases(function.result).len(), Flaw::BadContract)?;
        let is_signed = |symbol: Symbol| arguments.get(symbol as usize) == Some(&Kind::Integer);
        let is_positive = self.total.terms().iter().all(|(_, coefficient)| coefficient.sign() > 0);
        ensure(is_positive && !self.total.symbols().any(is_signed), Flaw::NegativeTotal)
    }
}

/// A node on the present path.
struct Passed<'a> {
    node: &'a Node,
    spent: Formula,
    /// What a call that returned here ensures, and the values of its contract's symbols.
    promise: Option<(&'a [Formula], Vec<Formula>)>,
}

pub(super) struct Path<'a> {
    core: &'a Core,
    norms: &'a Norms,
    contracts: &'a [Contract],
    effort: &'a Effort,
    id: FunctionId,
    paths: &'a Paths,
    atoms: &'a [Atom],
    symbols: HashMap<&'a Atom, Symbol>,
    /// The values of our own contract's symbols, with 0 for the result.
    own: Vec<Formula>,
    passed: Vec<Passed<'a>>,
}

pub(super) fn check_argument(
    (core, norms, contracts): (&Core, &Norms, &[Contract]),
    id: FunctionId,
    argument: &Argument,
    effort: &Effort,
) -> Result<(), Fault> {
    let paths = &Paths::new(core, norms, core.function(id), effort)?;
    let (atoms, first) = (&argument.atoms[..], paths.symbols.len());
    atoms.iter().zip(first..).try_for_each(|(atom, symbol)| require_form(atom.form(), symbol))?;
    let symbols = atoms.iter().zip(first as Symbol..).collect();
    let mut path =
        Path { core, norms, contracts, effort, id, paths, atoms, symbols, own: Vec::new(), passed: Vec::new() };
    path.own = path.values(id, (0..paths.arguments as Symbol).map(Formula::symbol).collect())?;
    let total = contracts[id.index()].total.at(&path.own, effort)?;

    let mut evidence = argument.events.iter();
    for node in &paths.nodes {
        // A node whose parent is not on the path is below one that is unreachable.
        if node.depth > path.passed.len() {
            continue;
        }
        path.passed.truncate(node.depth);
        let spent = path.passed.last().map_or_else(Formula::default, |last| last.spent.clone()) + i64::from(node.steps);
        if let Some(event) = &node.event {
            match evidence.next().ok_or(Flaw::WrongCount)? {
                Evidence::Reached(proofs) => path.meet(node, event, &spent, &total, proofs)?,
                Evidence::Unreachable(proof) => {
                    path.prove(&(-1).into(), proof, false)?;
                    continue;
                }
            }
        }
        path.pass(node, spent)?;
    }
    ensure(evidence.next().is_none(), Flaw::WrongCount)
}

impl<'a> Path<'a> {
    /// The values of a contract's symbols, from those of its arguments and perhaps its result.
    fn values(&self, id: FunctionId, mut values: Vec<Formula>) -> Result<Vec<Formula>, Fault> {
        let function = self.core.function(id);
        let norms = self.norms.arguments(function).len() + self.norms.of(function.result).norms.len();
        self.effort.spend((norms + function.parameters.len()) as u64)?;
        values.resize(norms, Formula::default());
        for atom in &self.contracts[id.index()].atoms {
            let symbol = self.symbols.get(&atom.with(atom.form().at(&values, self.effort)?));
            values.push(Formula::symbol(*symbol.ok_or(Fault::Dangling("atom"))?));
        }
        Ok(values)
    }

    fn prove(&self, goal: &Formula, proof: &Proof, knows_ranges: bool) -> Result<(), Fault> {
        Checker { path: self, effort: self.effort, knows_ranges, cases: Vec::new() }.prove(goal, proof)
    }

    fn meet(
        &self,
        node: &Node,
        event: &Event,
        spent: &Formula,
        total: &Formula,
        proofs: &[Proof],
    ) -> Result<(), Fault> {
        let at = |formulas: &[Formula], values: &[Formula]| -> Result<Vec<_>, _> {
            formulas.iter().map(|formula| formula.at(values, self.effort)).collect()
        };
        let less = |a: &Formula, b: &Formula| a.plus(&-b, self.effort);
        let (ahead, goals) = match event {
            Event::Stop(needs) => {
                let statement = self.core.function(self.id).block(node.position.0).statements.get(node.position.1);
                let is_proved = statement.is_some_and(|it| matches!(it.operation, Operation::Proved(_)));
                (Formula::default(), if is_proved { needs.clone() } else { Vec::new() })
            }
            Event::Call { callee, arguments } => {
                let (contract, values) = (&self.contracts[callee.index()], self.values(*callee, arguments.clone())?);
                (contract.total.at(&values, self.effort)?, at(&contract.requires, &values)?)
            }
            Event::Return { case, results, nodes } => {
                let promise = &self.contracts[self.id.index()].returns[*case];
                let values = self.values(self.id, [&self.own[..self.paths.arguments], results].concat())?;
                let mut goals = at(&promise.ensures, &values)?;
                if let Some(net) = &promise.net {
                    goals.push(less(&net.at(&values, self.effort)?, spent)?);
                }
                (if self.id == self.core.entry.function { nodes.clone() } else { Formula::default() }, goals)
            }
        };
        ensure(proofs.len() == 1 + goals.len(), Flaw::WrongCount)?;
        self.prove(&less(&less(total, spent)?, &ahead)?, &proofs[0], false)?;
        let is_stop = matches!(event, Event::Stop(_));
        goals.iter().zip(&proofs[1..]).try_for_each(|(goal, proof)| self.prove(goal, proof, is_stop))
    }

    fn pass(&mut self, node: &'a Node, spent: Formula) -> Result<(), Fault> {
        let mut passed = Passed { node, spent: spent.plus(&node.bulk, self.effort)?, promise: None };
        if let Some(returned) = &node.returned {
            let contract = &self.contracts[returned.callee.index()];
            let (promise, values) =
                (&contract.returns[returned.case], self.values(returned.callee, returned.norms.clone())?);
            let cost = promise.net.as_ref().unwrap_or(&contract.total).at(&values, self.effort)?;
            passed.spent = passed.spent.plus(&cost, self.effort)?;
            passed.promise = Some((&promise.ensures, values));
        }
        self.passed.push(passed);
        Ok(())
    }
}

impl Knowledge for Path<'_> {
    fn kinds(&self) -> &[Kind] {
        &self.paths.symbols
    }

    fn atoms(&self) -> &[Atom] {
        self.atoms
    }

    fn required(&self, index: u32) -> Result<Formula, Fault> {
        find(&self.contracts[self.id.index()].requires, index, "requirement")?.at(&self.own, self.effort)
    }

    fn assumed(&self, depth: u32, index: u32) -> Result<&Fact, Fault> {
        find(&find(&self.passed, depth, "node on the path")?.node.facts, index, "fact")
    }

    fn ensured(&self, depth: u32, index: u32) -> Result<Formula, Fault> {
        let (ensures, values) =
            find(&self.passed, depth, "node on the path")?.promise.as_ref().ok_or(Flaw::NotKnown)?;
        find(ensures, index, "fact")?.at(values, self.effort)
    }
}
