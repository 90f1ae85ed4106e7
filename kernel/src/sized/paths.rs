//! A function as its proof sees it: a tree of paths, on which values are replaced by their norms.
//!
//! Each node takes some steps, may then have an event at which the contract is held to account, and then assumes some
//! facts. The tree does not depend on any contract, so the search for a proof works on the same one.

use std::rc::Rc;

use super::facts::{Fact, always, equal, tested};
use super::fault::Effort;
use super::{BlockId, Core, Exit, Formula, Function, FunctionId, Kind, Norms, Operand, Operation, Symbol, TypeId};
use crate::{Fault, Limit};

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

/// What a path knows of a value. Two that are one allocation are the same value.
#[derive(Debug)]
pub(super) struct Known {
    pub norms: Vec<Formula>,
    /// The constructor, and the indices of its fields in [`Walk::values`].
    pub built: Option<(u32, Vec<Value>)>,
}

pub(super) type Value = usize;

#[derive(Clone)]
pub(super) struct State {
    depth: usize,
    position: Position,
    variables: Vec<Value>,
    /// The statements that wait for the value of a block.
    joins: Vec<Position>,
    /// An array, an index, and the item that is known to be there.
    pub items: Vec<(Value, Rc<Formula>, Value)>,
}

pub(super) struct Walk<'a> {
    pub core: &'a Core,
    pub norms: &'a Norms,
    pub function: &'a Function,
    pub effort: &'a Effort,
    pub values: Vec<Known>,
    paths: Paths,
    waiting: Vec<(State, Branch)>,
}

/// How a path leaves a fork. Its symbols are made when its turn comes, so they too are in prefix order.
enum Branch {
    Plain(Node),
    Arm(usize),
    Outcome(usize, Vec<Formula>),
    Leave(usize, Value),
}

impl Paths {
    pub fn new(core: &Core, norms: &Norms, function: &Function, effort: &Effort) -> Result<Self, Fault> {
        let (values, waiting) = (Vec::new(), Vec::new());
        let mut walk = Walk { core, norms, function, effort, values, paths: Self::default(), waiting };
        let variables = vec![0; function.variables.len()];
        let mut state = State { depth: 0, position: (BlockId(0), 0), variables, joins: Vec::new(), items: Vec::new() };
        for parameter in &function.parameters {
            state.variables[parameter.index()] = walk.unknown(function.type_of(*parameter))?;
        }
        walk.paths.arguments = walk.paths.symbols.len();
        walk.follow(state)?;
        while let Some((mut state, branch)) = walk.waiting.pop() {
            if walk.take(&mut state, branch)? {
                walk.follow(state)?;
            }
        }
        Ok(walk.paths)
    }
}

impl Walk<'_> {
    pub fn fresh(&mut self, kind: Kind) -> Formula {
        self.paths.symbols.push(kind);
        Formula::symbol(self.paths.symbols.len() as Symbol - 1)
    }

    pub fn value(&mut self, norms: Vec<Formula>, built: Option<(u32, Vec<Value>)>) -> Result<Value, Fault> {
        self.effort.spend(1 + norms.iter().map(Formula::bulk).sum::<u64>())?;
        self.values.push(Known { norms, built });
        Ok(self.values.len() - 1)
    }

    /// A value with a fresh symbol for each norm.
    pub fn unknown(&mut self, ty: TypeId) -> Result<Value, Fault> {
        let norms = self.norms.of(ty).norms.iter().map(|norm| self.fresh(norm.kind)).collect();
        self.value(norms, None)
    }

    /// The norms of one constructor or slot with these fields.
    pub fn added(&self, ty: TypeId, constructor: u32, fields: &[Value]) -> Result<Vec<Formula>, Fault> {
        let add = |sum: &super::Sum| {
            let parts = sum.parts.iter().flat_map(|&(field, norm)| self.values[fields[field]].norms[norm].terms());
            Ok(Formula::sum(parts.cloned().collect(), self.effort)? + i64::from(sum.own))
        };
        self.norms.of(ty).sums[constructor as usize].iter().map(add).collect()
    }

    pub fn build(&mut self, ty: TypeId, constructor: u32, fields: Vec<Value>) -> Result<Value, Fault> {
        self.value(self.added(ty, constructor, &fields)?, Some((constructor, fields)))
    }

    /// The fields of a value that is found to have this constructor. The last part of each sum is what the others
    /// leave of the whole, and needs no symbol.
    fn open(&mut self, value: Value, ty: TypeId, constructor: u32) -> Result<(Vec<Value>, Vec<Fact>), Fault> {
        let (types, norms) = (&self.core.constructors(ty)[constructor as usize].fields, self.norms);
        let sums = &norms.of(ty).sums[constructor as usize];
        let mut fields: Vec<Vec<_>> = types.iter().map(|ty| vec![None; norms.of(*ty).norms.len()]).collect();
        for &(field, norm) in sums.iter().filter_map(|sum| sum.parts.last()) {
            fields[field][norm] = Some(Formula::default());
        }
        let mut fill = |(ty, field): (&TypeId, Vec<Option<Formula>>)| {
            let kinds = norms.of(*ty).norms.iter().map(|norm| norm.kind);
            let field = field.into_iter().zip(kinds).map(|(it, kind)| it.unwrap_or_else(|| self.fresh(kind))).collect();
            self.value(field, None)
        };
        let fields = types.iter().zip(fields).map(&mut fill).collect::<Result<Vec<_>, _>>()?;
        let mut facts = Vec::new();
        for (index, others) in self.added(ty, constructor, &fields)?.into_iter().enumerate() {
            let whole = &self.values[value].norms[index];
            let Some(&(field, norm)) = sums[index].parts.last() else {
                facts.extend(equal(whole, &others));
                continue;
            };
            let rest = whole - others;
            facts.extend((norms.of(ty).norms[index].kind != Kind::Integer).then(|| rest.clone()));
            self.values[fields[field]].norms[norm] = rest;
        }
        Ok((fields, always(facts)))
    }

    fn operand(&mut self, state: &State, operand: Operand) -> Result<Value, Fault> {
        match operand {
            Operand::Variable(variable) => Ok(state.variables[variable.index()]),
            Operand::Integer(integer) => self.value(vec![integer.into()], None),
        }
    }

    fn add(&mut self, state: &mut State, node: Node) -> Result<(), Fault> {
        self.effort.spend(8 + node.facts.iter().map(|fact| fact.claim.bulk()).sum::<u64>())?;
        self.paths.nodes.push(Node { depth: state.depth, position: state.position, ..node });
        state.depth += 1;
        Limit::PATH_NODES.admit(self.paths.nodes.len() as u64)
    }

    fn fork(&mut self, state: &State, branches: Vec<Branch>) -> Result<(), Fault> {
        let size = 1 + (state.variables.len() + state.joins.len() + state.items.len()) / 4;
        self.effort.spend((size * branches.len()) as u64)?;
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
                match self.exit(&mut state, &block.exit)? {
                    true => continue,
                    false => return Ok(()),
                }
            };
            let operands = statement.operands.iter().map(|it| self.operand(&state, *it)).collect::<Result<_, _>>();
            let (operands, ty): (Vec<_>, _) = (operands?, self.function.type_of(statement.target));
            let mut node = Node { steps: statement.steps(), ..Node::default() };
            let value = match &statement.operation {
                Operation::Block(inner) => {
                    state.joins.push(std::mem::replace(&mut state.position, (*inner, 0)));
                    continue;
                }
                Operation::Call(callee) => {
                    let arguments: Vec<_> = operands.iter().flat_map(|it| &self.values[*it].norms).cloned().collect();
                    self.effort.spend(arguments.iter().map(Formula::bulk).sum())?;
                    let outcomes = (0..self.norms.cases(ty).len()).map(|case| Branch::Outcome(case, arguments.clone()));
                    let outcomes = outcomes.collect();
                    self.add(&mut state, Node { event: Some(Event::Call { callee: *callee, arguments }), ..node })?;
                    return self.fork(&state, outcomes);
                }
                Operation::Construct(constructor) => self.build(ty, *constructor, operands)?,
                Operation::Float(_) => self.value(Vec::new(), None)?,
                Operation::Text(bytes) => self.value(vec![(bytes.len() as i64).into()], None)?,
                Operation::Primitive(primitive) | Operation::Proved(primitive) => {
                    self.primitive(*primitive, statement, &operands, &mut state, &mut node)?
                }
            };
            self.add(&mut state, node)?;
            self.define(&mut state, value);
        }
    }

    /// Returns whether the path goes on with no fork.
    fn exit(&mut self, state: &mut State, exit: &Exit) -> Result<bool, Fault> {
        let branches = match *exit {
            Exit::Fail { .. } => {
                let event = Some(Event::Stop(vec![(-1).into()]));
                return self.add(state, Node { event, ..Node::default() }).map(|()| false);
            }
            Exit::Return(operand) => {
                let value = self.operand(state, operand)?;
                if let Some(join) = state.joins.pop() {
                    state.position = join;
                    self.define(state, value);
                    return Ok(true);
                }
                let cases = self.norms.cases(self.function.result).into_iter().enumerate();
                let built = self.values[value].built.as_ref().map(|(constructor, _)| *constructor);
                let possible = cases.filter(|(_, case)| case.is_none() || built.is_none() || *case == built);
                possible.map(|(case, _)| Branch::Leave(case, value)).collect()
            }
            Exit::Match { subject, ref arms, otherwise } => {
                self.effort.spend(arms.len() as u64)?;
                match &self.values[state.variables[subject.index()]].built {
                    Some((built, _)) => {
                        vec![Branch::Arm(arms.iter().position(|arm| arm.constructor == *built).unwrap_or(arms.len()))]
                    }
                    None => (0..arms.len() + usize::from(otherwise.is_some())).map(Branch::Arm).collect(),
                }
            }
            Exit::If { comparison, left, right, yes, no } => {
                let (left, right) = (self.operand(state, left)?, self.operand(state, right)?);
                let facts = |outcome| match (&self.values[left].norms[..], &self.values[right].norms[..]) {
                    ([a], [b]) => tested(comparison, outcome, a, b),
                    _ => Vec::new(),
                };
                let branch = |block, outcome| Node { position: (block, 0), facts: facts(outcome), ..Node::default() };
                vec![Branch::Plain(branch(yes, true)), Branch::Plain(branch(no, false))]
            }
        };
        self.fork(state, branches).map(|()| false)
    }

    /// Adds the first node of a branch, and returns whether the path goes on.
    fn take(&mut self, state: &mut State, branch: Branch) -> Result<bool, Fault> {
        let block = self.function.block(state.position.0);
        let mut node = Node { steps: block.exit.steps(), ..Node::default() };
        let next = match (branch, &block.exit) {
            (Branch::Plain(plain), _) => {
                node.facts = plain.facts;
                plain.position.0
            }
            (Branch::Arm(index), Exit::Match { subject, arms, otherwise }) => match (arms.get(index), otherwise) {
                (Some(arm), _) => {
                    let ty = self.function.type_of(*subject);
                    let opened = self.reveal(state.variables[subject.index()], ty, arm.constructor, &mut node)?;
                    state.variables[subject.index()] = opened;
                    let fields = self.values[opened].built.iter().flat_map(|(_, fields)| fields);
                    arm.fields.iter().zip(fields).for_each(|(it, field)| state.variables[it.index()] = *field);
                    arm.body
                }
                (None, other) => other.ok_or(Fault::Dangling("arm"))?,
            },
            (Branch::Arm(_), _) => return Err(Fault::Dangling("arm")),
            (Branch::Outcome(case, mut norms), _) => {
                let statement = &block.statements[state.position.1];
                let Operation::Call(callee) = statement.operation else { return Err(Fault::Dangling("call")) };
                let ty = self.function.type_of(statement.target);
                let value = match self.norms.cases(ty)[case] {
                    None => self.unknown(ty)?,
                    Some(constructor) => {
                        let types = &self.core.constructors(ty)[constructor as usize].fields;
                        let fields = types.iter().map(|ty| self.unknown(*ty)).collect::<Result<_, _>>()?;
                        self.build(ty, constructor, fields)?
                    }
                };
                norms.extend_from_slice(&self.values[value].norms);
                self.add(state, Node { returned: Some(Returned { callee, case, norms }), ..Node::default() })?;
                self.define(state, value);
                return Ok(true);
            }
            (Branch::Leave(case, value), _) => return self.leave(state, case, value).map(|()| false),
        };
        self.add(state, node)?;
        state.position = (next, 0);
        Ok(true)
    }

    /// The same value, known to have this constructor.
    fn reveal(&mut self, value: Value, ty: TypeId, constructor: u32, node: &mut Node) -> Result<Value, Fault> {
        if self.values[value].built.is_some() {
            return Ok(value);
        }
        let (fields, facts) = self.open(value, ty, constructor)?;
        node.facts = facts;
        self.value(self.values[value].norms.clone(), Some((constructor, fields)))
    }

    fn leave(&mut self, state: &mut State, case: usize, value: Value) -> Result<(), Fault> {
        let (ty, mut node) = (self.function.result, Node::default());
        if let Some(constructor) = self.norms.cases(ty)[case] {
            self.reveal(value, ty, constructor, &mut node)?;
            self.add(state, node)?;
        }
        let (results, measures) = (self.values[value].norms.clone(), self.norms.of(ty));
        let mut nodes = Formula::from(measures.nodes.clone());
        for (result, norm) in results.iter().zip(&measures.norms) {
            self.effort.spend(nodes.bulk())?;
            nodes = nodes + result.times(&norm.nodes.clone().into(), self.effort)?;
        }
        self.add(state, Node { event: Some(Event::Return { case, results, nodes }), ..Node::default() })
    }
}
