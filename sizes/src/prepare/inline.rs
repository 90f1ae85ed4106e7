//! Inlines small functions, and resolves what is then known: constants, and matches on a value that was just built or
//! matched. A place in the library that is inlined at a user's call becomes the place of that call.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use strc_kernel::sized::*;

use super::Groups;
use super::compact::{blank, compact, remove_unused_functions};
use crate::budget::deep;

/// A function is inlined if it has at most so many statements and blocks, returns, and calls.
const SMALL: [usize; 3] = [60, 8, 4];
/// The same for one that is called from a single place.
const SMALL_ONCE: [usize; 3] = [300, 16, 6];
/// No more is inlined into a function that has grown by so many variables.
const GROWTH: usize = 4_000;

pub fn inline(source: &Core) -> Core {
    let mut core = source.clone();
    if Groups::new(&core).is_recursive[core.entry.function.index()] {
        wrap_entry(&mut core);
    }
    let mut calls = vec![0; core.functions.len()];
    core.functions.iter().flat_map(Function::callees).for_each(|callee| calls[callee.index()] += 1);
    let (kept, groups) = break_cycles(&core, &calls);
    let mut is_small = vec![false; calls.len()];
    for &id in groups.members.iter().flatten() {
        let function = Rewriter::rewrite(&core, &is_small, core.function(id));
        let returns = function.blocks.iter().filter(|block| matches!(block.exit, Exit::Return(_))).count();
        let weights = [function.blocks.len() + function.statements().count(), returns, function.callees().count()];
        let limits = if calls[id.index()] == 1 { SMALL_ONCE } else { SMALL };
        is_small[id.index()] = !kept[id.index()] && weights.iter().zip(limits).all(|(weight, limit)| *weight <= limit);
        core.functions[id.index()] = function;
    }
    remove_unused_functions(&mut core);
    core
}

/// The entry pays for writing its result, which its own calls should not.
fn wrap_entry(core: &mut Core) {
    let mut wrapper = core.function(core.entry.function).clone();
    let target = Variable(wrapper.variables.len() as u32);
    wrapper.variables.push(Binding { name: String::new(), ty: wrapper.result });
    let (operation, operands) =
        (Operation::Call(core.entry.function), wrapper.parameters.iter().map(|it| (*it).into()));
    let call = Statement { target, operation, operands: operands.collect(), place: wrapper.place };
    wrapper.blocks = vec![Block { statements: vec![call], exit: Exit::Return(target.into()) }];
    core.entry.function = FunctionId(core.functions.len() as u32);
    core.functions.push(wrapper);
}

/// Marks a function on each cycle of calls, never to be inlined. The groups that are left each have one member.
fn break_cycles(core: &Core, calls: &[usize]) -> (Vec<bool>, Groups) {
    let calls_itself = |(id, function): (u32, &Function)| function.callees().any(|callee| callee.0 == id);
    let mut kept: Vec<bool> = (0..).zip(&core.functions).map(calls_itself).collect();
    // A user's named function stays, since messages and `explain` speak of it.
    let groups = Groups::new(core);
    for (id, function) in core.functions.iter().enumerate() {
        kept[id] |=
            groups.is_recursive[id] && !core.places[function.place.index()].library && !function.name.contains(' ');
    }
    loop {
        let groups = Groups::without(core, &kept);
        let cycles = groups.members.iter().filter(|members| members.len() > 1);
        let chosen: Vec<_> = cycles.filter_map(|members| members.iter().max_by_key(|it| calls[it.index()])).collect();
        if chosen.is_empty() {
            return (kept, groups);
        }
        chosen.into_iter().for_each(|id| kept[id.index()] = true);
    }
}

type Built = Rc<(u32, Vec<Operand>)>;

/// A block that waits for its exit, with the value that it has come to and what its path has matched.
struct Leaf {
    block: BlockId,
    value: Operand,
    matched: Vec<(Variable, Built)>,
}

/// A body that is being copied.
struct Frame<'a> {
    function: &'a Function,
    values: Vec<Operand>,
    /// The user's call that led here.
    call: Option<PlaceId>,
    is_inlined: bool,
}

struct Rewriter<'a> {
    core: &'a Core,
    is_small: &'a [bool],
    new: Function,
    most_variables: usize,
    built: FxHashMap<Variable, Built>,
    /// The entries of `built` that hold only on the present path.
    matched: Vec<Variable>,
}

impl<'a> Rewriter<'a> {
    fn rewrite(core: &'a Core, is_small: &'a [bool], function: &'a Function) -> Function {
        let new = Function { variables: Vec::new(), blocks: vec![blank()], ..function.clone() };
        let (most_variables, built) = (function.variables.len() + GROWTH, FxHashMap::default());
        let mut rewriter = Self { core, is_small, new, most_variables, built, matched: Vec::new() };
        let values = vec![Operand::Integer(0); function.variables.len()];
        let mut frame = Frame { function, values, call: None, is_inlined: false };
        rewriter.new.parameters = function.parameters.iter().map(|it| rewriter.bind(&mut frame, *it)).collect();
        let leaves = rewriter.flow(&mut frame, BlockId(0), BlockId(0));
        rewriter.close(leaves);
        compact(&mut rewriter.new);
        rewriter.new
    }

    fn bind(&mut self, frame: &mut Frame, old: Variable) -> Variable {
        let variable = Variable(self.new.variables.len() as u32);
        self.new.variables.push(frame.function.variables[old.index()].clone());
        frame.values[old.index()] = variable.into();
        variable
    }

    fn block(&mut self) -> BlockId {
        self.new.blocks.push(blank());
        BlockId(self.new.blocks.len() as u32 - 1)
    }

    fn close(&mut self, leaves: Vec<Leaf>) {
        leaves.into_iter().for_each(|leaf| self.new.blocks[leaf.block.index()].exit = Exit::Return(leaf.value));
    }

    fn place(&self, frame: &Frame, place: PlaceId) -> PlaceId {
        frame.call.filter(|_| self.core.places[place.index()].library).unwrap_or(place)
    }

    fn learn(&mut self, matched: impl IntoIterator<Item = (Variable, Built)>) {
        for (variable, built) in matched {
            self.built.insert(variable, built);
            self.matched.push(variable);
        }
    }

    /// Copies a block to the end of `out`, after learning `first`.
    fn flow_after(
        &mut self,
        frame: &mut Frame<'a>,
        first: Option<(Variable, Built)>,
        from: BlockId,
        out: BlockId,
    ) -> Vec<Leaf> {
        let before = self.matched.len();
        self.learn(first);
        let mut leaves = deep(|| self.statements(frame, from, out));
        let matched: Vec<_> = self.matched.drain(before..).filter_map(|it| self.built.remove_entry(&it)).collect();
        // It is of use only where there is one leaf.
        if let [leaf] = &mut leaves[..] {
            leaf.matched.extend(matched);
        }
        leaves
    }

    fn flow(&mut self, frame: &mut Frame<'a>, from: BlockId, out: BlockId) -> Vec<Leaf> {
        self.flow_after(frame, None, from, out)
    }

    fn statements(&mut self, frame: &mut Frame<'a>, from: BlockId, mut out: BlockId) -> Vec<Leaf> {
        let source = frame.function.block(from);
        for (index, statement) in source.statements.iter().enumerate() {
            let operands: Vec<_> = statement.operands.iter().map(|operand| frame.operand(*operand)).collect();
            let place = self.place(frame, statement.place);
            if let Some(constant) = fold(&statement.operation, &operands) {
                frame.values[statement.target.index()] = Operand::Integer(constant);
                continue;
            }
            let mut operation = statement.operation.clone();
            if let Some((inner, mut leaves)) = self.expand(frame, &operation, &operands, place) {
                let is_last =
                    index + 1 == source.statements.len() && source.exit == Exit::Return(statement.target.into());
                if leaves.len() <= 1 || is_last {
                    let Block { statements, exit } = std::mem::replace(&mut self.new.blocks[inner.index()], blank());
                    self.new.blocks[out.index()].statements.extend(statements);
                    self.new.blocks[out.index()].exit = exit;
                    leaves.iter_mut().filter(|leaf| leaf.block == inner).for_each(|leaf| leaf.block = out);
                    let Some(leaf) = leaves.pop_if(|_| !is_last) else { return leaves };
                    self.name(frame, statement.target, leaf.value);
                    self.learn(leaf.matched);
                    out = leaf.block;
                    continue;
                }
                self.close(leaves);
                operation = Operation::Block(inner);
            }
            let operands = if matches!(operation, Operation::Block(_)) { Vec::new() } else { operands };
            let target = self.bind(frame, statement.target);
            if let Operation::Construct(constructor) = operation {
                self.built.insert(target, Rc::new((constructor, operands.clone())));
            }
            self.new.blocks[out.index()].statements.push(Statement { target, operation, operands, place });
        }
        self.exit(frame, &source.exit, out)
    }

    /// Gives a variable a value that exists already, and that value the variable's name if it has none.
    fn name(&mut self, frame: &mut Frame, old: Variable, value: Operand) {
        frame.values[old.index()] = value;
        if let Some(binding) = value.variable().map(|it| &mut self.new.variables[it.index()])
            && binding.name.is_empty()
            && value.variable().is_some_and(|it| !self.new.parameters.contains(&it))
        {
            binding.name.clone_from(&frame.function.variables[old.index()].name);
        }
    }

    /// Copies a block, or the body of a small callee, to a new block.
    fn expand(
        &mut self,
        frame: &mut Frame<'a>,
        operation: &Operation,
        operands: &[Operand],
        place: PlaceId,
    ) -> Option<(BlockId, Vec<Leaf>)> {
        match *operation {
            Operation::Block(from) => {
                let inner = self.block();
                Some((inner, self.flow(frame, from, inner)))
            }
            // What a callee could inline, it has.
            Operation::Call(callee) if self.is_small[callee.index()] && !frame.is_inlined => {
                let function =
                    Some(self.core.function(callee)).filter(|_| self.new.variables.len() < self.most_variables)?;
                let call = Some(place).filter(|place| !self.core.places[place.index()].library);
                let values = vec![Operand::Integer(0); function.variables.len()];
                let (mut frame, inner) = (Frame { function, values, call, is_inlined: true }, self.block());
                function.parameters.iter().zip(operands).for_each(|(it, value)| frame.values[it.index()] = *value);
                Some((inner, self.flow(&mut frame, BlockId(0), inner)))
            }
            _ => None,
        }
    }

    fn exit(&mut self, frame: &mut Frame<'a>, exit: &Exit, out: BlockId) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        let mut branch = |this: &mut Self, frame: &mut Frame<'a>, first, from| {
            let block = this.block();
            leaves.extend(this.flow_after(frame, first, from, block));
            block
        };
        self.new.blocks[out.index()].exit = match *exit {
            Exit::Return(value) => return vec![Leaf { block: out, value: frame.operand(value), matched: Vec::new() }],
            Exit::Fail { message, place } => {
                Exit::Fail { message: frame.variable(message), place: self.place(frame, place) }
            }
            Exit::If { comparison, left, right, yes, no } => match (frame.operand(left), frame.operand(right)) {
                (Operand::Integer(a), Operand::Integer(b)) => {
                    return self.flow(frame, if holds(comparison, a, b) { yes } else { no }, out);
                }
                (left, right) => Exit::If {
                    comparison,
                    left,
                    right,
                    yes: branch(self, frame, None, yes),
                    no: branch(self, frame, None, no),
                },
            },
            Exit::Match { subject, ref arms, otherwise } => {
                let subject = frame.variable(subject);
                if let Some(built) = self.built.get(&subject).cloned() {
                    let arm = arms.iter().find(|arm| arm.constructor == built.0);
                    for (field, value) in arm.iter().flat_map(|arm| &arm.fields).zip(&built.1) {
                        self.name(frame, *field, *value);
                    }
                    return arm
                        .map(|arm| arm.body)
                        .or(otherwise)
                        .map_or(Vec::new(), |body| self.flow(frame, body, out));
                }
                let mut copy = |arm: &Arm| {
                    let fields: Vec<_> = arm.fields.iter().map(|field| self.bind(frame, *field)).collect();
                    let built = Rc::new((arm.constructor, fields.iter().map(|field| (*field).into()).collect()));
                    Arm {
                        constructor: arm.constructor,
                        fields,
                        body: branch(self, frame, Some((subject, built)), arm.body),
                    }
                };
                let arms = arms.iter().map(&mut copy).collect();
                Exit::Match { subject, arms, otherwise: otherwise.map(|body| branch(self, frame, None, body)) }
            }
        };
        leaves
    }
}

impl Frame<'_> {
    fn operand(&self, operand: Operand) -> Operand {
        operand.variable().map_or(operand, |variable| self.values[variable.index()])
    }

    /// For one that is no `Int`, and so no constant.
    fn variable(&self, variable: Variable) -> Variable {
        self.values[variable.index()].variable().unwrap_or(variable)
    }
}

fn fold(operation: &Operation, operands: &[Operand]) -> Option<i64> {
    let (Operation::Primitive(primitive), &[Operand::Integer(a), Operand::Integer(b)]) = (operation, operands) else {
        return None;
    };
    match primitive {
        Primitive::Add => Some(a.wrapping_add(b)),
        Primitive::Subtract => Some(a.wrapping_sub(b)),
        Primitive::Multiply => Some(a.wrapping_mul(b)),
        Primitive::Divide => a.checked_div(b),
        Primitive::ShiftLeft => Some(a.wrapping_shl(b as u32)),
        _ => None,
    }
}

pub(super) fn holds(comparison: Comparison, a: i64, b: i64) -> bool {
    match comparison {
        Comparison::Equal => a == b,
        Comparison::NotEqual => a != b,
        Comparison::Less => a < b,
        Comparison::LessOrEqual => a <= b,
        Comparison::Greater => a > b,
        Comparison::GreaterOrEqual => a >= b,
    }
}
