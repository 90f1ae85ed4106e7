//! A function as its proof sees it: a tree of paths, on which values are replaced by their norms.
//!
//! Each node takes some steps, may then have an event at which the contract is held to account, and then assumes some
//! facts. The tree does not depend on any contract, so the search for a proof works on the same one.

use super::effects::Items;
use super::facts::{Fact, tested};
use super::values::{Value, Values};
use super::{
    Arm, BlockId, Core, Effort, Exit, Formula, Function, FunctionId, Kind, Norms, Operand, Operation, Variable,
};
use crate::Fault;

/// The tree of one function. Its first symbols are the norms of its parameters.
#[derive(Clone, Debug, Default)]
pub struct Paths {
    pub symbols: Vec<Kind>,
    pub arguments: usize,
    /// In prefix order.
    pub nodes: Vec<Node>,
}

/// A statement of a block, or its exit after the last.
pub type Position = (BlockId, usize);

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub depth: usize,
    pub position: Position,
    pub steps: u32,
    pub event: Option<Event>,
    pub facts: Vec<Fact>,
    /// Steps that are taken once the facts hold.
    pub bulk: Formula,
    /// Set on each child of a call.
    pub returned: Option<Returned>,
}

#[derive(Clone, Debug)]
pub enum Event {
    /// The run may end here. It goes on if each of these is at least 0.
    Stop(Vec<Formula>),
    Call {
        callee: FunctionId,
        arguments: Vec<Formula>,
    },
    /// `case` is an index into [`Norms::cases`], and `nodes` the most steps that writing the result would take.
    Return {
        case: usize,
        results: Vec<Formula>,
        nodes: Formula,
    },
}

#[derive(Clone, Debug)]
pub struct Returned {
    pub callee: FunctionId,
    pub case: usize,
    /// The norms of the arguments, and then those of the result.
    pub norms: Vec<Formula>,
}

#[derive(Clone, Default)]
struct State {
    depth: usize,
    position: Position,
    variables: Vec<Value>,
    /// The statements that wait for the value of a block.
    joins: Vec<Position>,
    items: Items,
}

pub(super) struct Walk<'a> {
    pub core: &'a Core,
    pub norms: &'a Norms,
    pub function: &'a Function,
    pub effort: &'a Effort,
    pub values: Values<'a>,
    nodes: Vec<Node>,
    waiting: Vec<(State, Branch<'a>)>,
}

/// How a path leaves a fork. Its symbols are made when its turn comes, so they too are in prefix order.
enum Branch<'a> {
    /// A side of a test, or `otherwise`.
    Plain(BlockId, Vec<Fact>),
    Arm(Variable, &'a Arm),
    /// A call returns in one of its cases. These are the norms of its arguments.
    Outcome(FunctionId, usize, Vec<Formula>),
    /// The function returns in one of its cases.
    Leave(usize, Value),
}

impl Paths {
    pub fn new(core: &Core, norms: &Norms, function: &Function, effort: &Effort) -> Result<Self, Fault> {
        let values = Values::new(core, norms, effort);
        let walk = Walk { core, norms, function, effort, values, nodes: Vec::new(), waiting: Vec::new() };
        effort.part(|| walk.all())
    }
}

impl<'a> Walk<'a> {
    fn all(mut self) -> Result<Paths, Fault> {
        let mut state = State { variables: vec![0; self.function.variables.len()], ..State::default() };
        for parameter in &self.function.parameters {
            state.variables[parameter.index()] = self.values.unknown(self.function.type_of(*parameter))?;
        }
        let arguments = self.values.symbols.len();
        self.follow(state)?;
        while let Some((state, branch)) = self.waiting.pop() {
            self.take(state, branch)?;
        }
        Ok(Paths { symbols: self.values.symbols, arguments, nodes: self.nodes })
    }

    /// It is paid for here, since whatever reads a value copies its norms.
    fn operand(&mut self, state: &State, operand: impl Into<Operand>) -> Result<Value, Fault> {
        match operand.into() {
            Operand::Variable(variable) => self.values.pay_for(state.variables[variable.index()]),
            Operand::Integer(integer) => self.values.with_norms(vec![integer.into()]),
        }
    }

    fn add(&mut self, state: &mut State, node: Node) -> Result<(), Fault> {
        let formulas = node.facts.iter().flat_map(|fact| fact.conditions.iter().chain([&fact.claim]));
        self.effort.spend(8 + formulas.map(Formula::bulk).sum::<u64>())?;
        self.nodes.push(Node { depth: state.depth, position: state.position, ..node });
        state.depth += 1;
        Ok(())
    }

    fn fork(&mut self, state: &State, branches: Vec<Branch<'a>>) -> Result<(), Fault> {
        let size = 4 + (state.variables.len() + state.joins.len() + state.items.count()) / 4;
        self.effort.spend(size as u64 * branches.len() as u64)?;
        self.waiting.extend(branches.into_iter().rev().map(|branch| (state.clone(), branch)));
        Ok(())
    }

    /// Gives the present statement its value, and moves to the next.
    fn define(&self, state: &mut State, value: Value) {
        let (block, index) = state.position;
        state.variables[self.function.block(block).statements[index].target.index()] = value;
        state.position.1 += 1;
    }

    /// Goes on to the next fork, or the end of the path.
    fn follow(&mut self, mut state: State) -> Result<(), Fault> {
        loop {
            self.effort.spend(1)?;
            let block = self.function.block(state.position.0);
            let Some(statement) = block.statements.get(state.position.1) else {
                let (Exit::Return(operand), Some(&join)) = (&block.exit, state.joins.last()) else {
                    let branches = self.exit(&mut state, &block.exit)?;
                    return self.fork(&state, branches);
                };
                let value = self.operand(&state, *operand)?;
                state.joins.pop();
                state.position = join;
                self.define(&mut state, value);
                continue;
            };
            let operands = statement.operands.iter().map(|it| self.operand(&state, *it)).collect::<Result<_, _>>();
            let (operands, ty): (Vec<_>, _) = (operands?, self.function.type_of(statement.target));
            let mut node = Node { steps: statement.steps(), ..Node::default() };
            let value = match statement.operation {
                Operation::Block(inner) => {
                    state.joins.push(std::mem::replace(&mut state.position, (inner, 0)));
                    continue;
                }
                Operation::Call(callee) => {
                    let arguments: Vec<_> = operands.iter().flat_map(|it| self.values.norms(*it)).cloned().collect();
                    let cases = 0..self.norms.cases(ty).len();
                    let outcomes = cases.map(|case| Branch::Outcome(callee, case, arguments.clone())).collect();
                    self.add(&mut state, Node { event: Some(Event::Call { callee, arguments }), ..node })?;
                    return self.fork(&state, outcomes);
                }
                Operation::Construct(constructor) => self.values.build(ty, constructor, operands)?,
                Operation::Float(_) => self.values.with_norms(Vec::new())?,
                Operation::Text(ref bytes) => self.values.with_norms(vec![(bytes.len() as i64).into()])?,
                Operation::Primitive(primitive) | Operation::Proved(primitive) => {
                    self.primitive(primitive, statement, &operands, &mut state.items, &mut node)?
                }
            };
            self.add(&mut state, node)?;
            self.define(&mut state, value);
        }
    }

    /// The ways on from an exit that returns to no block.
    fn exit(&mut self, state: &mut State, exit: &'a Exit) -> Result<Vec<Branch<'a>>, Fault> {
        Ok(match *exit {
            Exit::Fail { .. } => {
                self.add(state, Node { event: Some(Event::Stop(vec![(-1).into()])), ..Node::default() })?;
                Vec::new()
            }
            Exit::Return(operand) => {
                let value = self.operand(state, operand)?;
                let cases = self.norms.cases(self.function.result).into_iter().enumerate();
                let built = self.values.constructor(value);
                let possible = cases.filter(|(_, case)| case.is_none() || built.is_none() || *case == built);
                possible.map(|(case, _)| Branch::Leave(case, value)).collect()
            }
            Exit::Match { subject, ref arms, otherwise } => {
                self.effort.spend(arms.len() as u64)?;
                let built = self.values.constructor(state.variables[subject.index()]);
                let possible = arms.iter().filter(|arm| built.is_none_or(|built| built == arm.constructor));
                let mut branches: Vec<_> = possible.map(|arm| Branch::Arm(subject, arm)).collect();
                let otherwise = otherwise.filter(|_| built.is_none() || branches.is_empty());
                branches.extend(otherwise.map(|block| Branch::Plain(block, Vec::new())));
                branches
            }
            Exit::If { comparison, left, right, yes, no } => {
                let (left, right) = (self.operand(state, left)?, self.operand(state, right)?);
                let facts = |outcome| match (self.values.norms(left), self.values.norms(right)) {
                    ([a], [b]) => tested(comparison, outcome, a, b),
                    _ => Vec::new(),
                };
                vec![Branch::Plain(yes, facts(true)), Branch::Plain(no, facts(false))]
            }
        })
    }

    /// Adds the first node of a branch, and follows it.
    fn take(&mut self, mut state: State, branch: Branch) -> Result<(), Fault> {
        let (next, facts) = match branch {
            Branch::Plain(block, facts) => (block, facts),
            Branch::Arm(subject, arm) => {
                let (value, ty) = (state.variables[subject.index()], self.function.type_of(subject));
                let (opened, facts) = self.values.open(value, ty, arm.constructor)?;
                state.variables[subject.index()] = opened;
                let fields = arm.fields.iter().zip(self.values.fields(opened));
                fields.for_each(|(variable, field)| state.variables[variable.index()] = *field);
                (arm.body, facts)
            }
            Branch::Outcome(callee, case, arguments) => return self.resume(state, callee, case, arguments),
            Branch::Leave(case, value) => return self.leave(state, case, value),
        };
        let steps = self.function.block(state.position.0).exit.steps();
        self.add(&mut state, Node { steps, facts, ..Node::default() })?;
        self.follow(State { position: (next, 0), ..state })
    }

    fn resume(
        &mut self,
        mut state: State,
        callee: FunctionId,
        case: usize,
        mut norms: Vec<Formula>,
    ) -> Result<(), Fault> {
        let ty = self.core.function(callee).result;
        let value = match self.norms.cases(ty)[case] {
            None => self.values.unknown(ty)?,
            Some(constructor) => {
                let types = self.core.shape(ty, constructor as usize);
                let fields = types.iter().map(|ty| self.values.unknown(*ty)).collect::<Result<_, _>>()?;
                self.values.build(ty, constructor, fields)?
            }
        };
        norms.extend_from_slice(self.values.norms(value));
        self.effort.spend(norms.iter().map(Formula::bulk).sum())?;
        self.add(&mut state, Node { returned: Some(Returned { callee, case, norms }), ..Node::default() })?;
        self.define(&mut state, value);
        self.follow(state)
    }

    fn leave(&mut self, mut state: State, case: usize, value: Value) -> Result<(), Fault> {
        let ty = self.function.result;
        if let Some(constructor) = self.norms.cases(ty)[case] {
            let (_, facts) = self.values.open(value, ty, constructor)?;
            self.add(&mut state, Node { facts, ..Node::default() })?;
        }
        let (results, measures) = (self.values.norms(value).to_vec(), self.norms.of(ty));
        self.effort.spend(measures.nodes.bulk())?;
        let mut terms = Formula::from(measures.nodes.clone()).terms().to_vec();
        for (result, norm) in results.iter().zip(&measures.norms) {
            terms.extend_from_slice(result.times(&norm.nodes.clone().into(), self.effort)?.terms());
        }
        let nodes = Formula::sum(terms, self.effort)?;
        self.add(&mut state, Node { event: Some(Event::Return { case, results, nodes }), ..Node::default() })
    }
}
