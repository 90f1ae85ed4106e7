//! The state of specialisation, and how statements, branches and joins are written.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use strc_kernel::sized::{
    Arm, Binding, Block, BlockId, Comparison, Exit, Function, FunctionId, Operand, Operation, PlaceId, Primitive,
    Statement, TypeId, Variable,
};

use super::calls::{Dispatch, Instance};
use super::closures::{Closure, Code, Value};
use super::types::{BOOLEAN, Frames, Mono, Types};
use crate::Span;
use crate::diagnostic::Fallible;
use crate::limits::{Effort, deep};
use crate::ml::Typing;
use crate::names::{self, LocalId, Resolved, TermId};

/// What it costs to keep a statement, a variable or a block.
const KEPT: u64 = 3 * Effort::NODE;

/// The blocks in which the paths through a term end, and its value in each. They have no exit yet.
pub type Leaves = Vec<(BlockId, Value)>;

/// What to write on each side of a test.
pub type Sides<'s, S> = &'s mut dyn FnMut(&mut S, bool) -> Fallible<()>;

pub struct Specialiser<'a> {
    pub names: &'a Resolved,
    pub typing: &'a Typing,
    pub types: Types<'a>,
    pub functions: Vec<Function>,
    /// By the outline of the closure that they run.
    pub instances: IndexMap<Rc<Closure>, Instance, FxBuildHasher>,
    pub copies: FxHashMap<Code, usize>,
    /// The instances whose bodies are still to be written.
    pub waiting: Vec<usize>,
    /// The outlines of the closures that have been boxed.
    pub boxed: IndexSet<Rc<Closure>, FxBuildHasher>,
    pub dispatches: Vec<Dispatch>,
    pub captures: FxHashMap<TermId, Rc<[LocalId]>>,
    /// The named function that each code is the body of.
    pub named: FxHashMap<Code, names::FunctionId>,
    pub places: IndexSet<Span, FxBuildHasher>,
    pub body: Body,
}

/// The function that is being written.
#[derive(Default)]
pub struct Body {
    pub variables: Vec<Binding>,
    pub blocks: Vec<Block>,
    pub current: BlockId,
    pub locals: FxHashMap<LocalId, Value>,
    pub frames: Frames,
    /// About how many more times the term at hand is written.
    pub repeats: usize,
    /// The index of its instance.
    pub instance: Option<usize>,
    /// The fields of the values with one constructor that this path has opened, in order.
    opened: IndexMap<Variable, Vec<Value>, FxBuildHasher>,
}

impl<'a> Specialiser<'a> {
    pub fn new(names: &'a Resolved, typing: &'a Typing) -> Self {
        let (functions, instances, copies, waiting, boxed, dispatches, captures, named, places, body) =
            Default::default();
        let types = Types::new(names, typing);
        Self {
            names,
            typing,
            types,
            functions,
            instances,
            copies,
            waiting,
            boxed,
            dispatches,
            captures,
            named,
            places,
            body,
        }
    }

    pub fn place(&mut self, span: Span) -> PlaceId {
        PlaceId(self.places.insert_full(span).0 as u32)
    }

    /// A function with no body yet.
    pub fn declare(&mut self, name: String, span: Span, result: Mono) -> FunctionId {
        let (place, parameters, variables, blocks) = (self.place(span), Vec::new(), Vec::new(), Vec::new());
        self.functions.push(Function { name, place, parameters, result, variables, blocks });
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// Runs `write` in a new block of `function`, and then goes back to the function that was being written.
    pub fn within<T>(&mut self, function: FunctionId, write: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let Function { variables, blocks, .. } = &mut self.functions[function.index()];
        let body = Body { variables: std::mem::take(variables), blocks: std::mem::take(blocks), ..Body::default() };
        let outer = std::mem::replace(&mut self.body, body);
        self.body.current = self.block();
        let written = deep(|| write(self))?;
        let (body, function) = (std::mem::replace(&mut self.body, outer), &mut self.functions[function.index()]);
        (function.variables, function.blocks) = (body.variables, body.blocks);
        Ok(written)
    }

    pub fn block(&mut self) -> BlockId {
        self.names.effort.add(KEPT);
        self.body.blocks.push(Block { statements: Vec::new(), exit: Exit::Return(Operand::Integer(0)) });
        BlockId(self.body.blocks.len() as u32 - 1)
    }

    pub fn variable(&mut self, name: &str, ty: Mono) -> Variable {
        self.names.effort.add(KEPT);
        self.body.variables.push(Binding { name: name.into(), ty });
        Variable(self.body.variables.len() as u32 - 1)
    }

    /// Names the variable that holds a value, unless it has a name.
    pub fn name(&mut self, value: &Value, name: &str) {
        if let Value::Plain(Operand::Variable(variable), _) = value
            && self.body.variables[variable.index()].name.is_empty()
        {
            self.body.variables[variable.index()].name = name.into();
        }
    }

    pub fn bind(&mut self, local: LocalId, value: Value) {
        self.name(&value, &self.names[local].text);
        self.body.locals.insert(local, value);
    }

    pub fn emit(&mut self, operation: Operation, operands: &[Value], ty: Mono, span: Span) -> Value {
        self.names.effort.add(operands.len() as u64);
        let operands = operands.iter().map(|operand| self.operand(operand, span)).collect();
        let (target, place) = (self.variable("", ty), self.place(span));
        self.body.blocks[self.body.current.index()].statements.push(Statement { target, operation, operands, place });
        Value::Plain(target.into(), ty)
    }

    pub fn primitive(&mut self, primitive: Primitive, operands: &[Value], ty: Mono, span: Span) -> Value {
        self.emit(Operation::Primitive(primitive), operands, ty, span)
    }

    pub fn construct(&mut self, constructor: u32, fields: &[Value], ty: Mono, span: Span) -> Value {
        self.emit(Operation::Construct(constructor), fields, ty, span)
    }

    pub fn exit(&mut self, exit: Exit) {
        self.body.blocks[self.body.current.index()].exit = exit;
    }

    pub fn leaf(&mut self, value: Value, leaves: &mut Leaves) {
        leaves.push((self.body.current, value));
    }

    pub fn boolean_leaf(&mut self, holds: bool, span: Span, leaves: &mut Leaves) -> Fallible<()> {
        let value = self.construct(holds.into(), &[], BOOLEAN, span);
        self.leaf(value, leaves);
        Ok(())
    }

    /// Runs `write` in one of several blocks that part here.
    pub fn branch(&mut self, block: BlockId, write: impl FnOnce(&mut Self) -> Fallible<()>) -> Fallible<()> {
        self.names.effort.spend(1)?;
        let opened = self.body.opened.len();
        self.body.current = block;
        deep(|| write(self))?;
        self.body.opened.truncate(opened);
        Ok(())
    }

    /// Ends the block with a test of two numbers, and gives the blocks for no and for yes.
    pub fn fork(&mut self, comparison: Comparison, left: &Value, right: &Value) -> [BlockId; 2] {
        let (yes, no) = (self.block(), self.block());
        self.exit(Exit::If { comparison, left: left.plain(), right: right.plain(), yes, no });
        [no, yes]
    }

    pub fn sides(&mut self, [no, yes]: [BlockId; 2], then: Sides<Self>) -> Fallible<()> {
        self.branch(yes, |this| then(this, true))?;
        self.branch(no, |this| then(this, false))
    }

    /// Ends the block with a `match`. It gives a block and the fields for each of `constructors`, and a block for the
    /// others, if there are any.
    pub fn split(&mut self, subject: &Value, constructors: &[u32]) -> (Vec<(BlockId, Vec<Value>)>, Option<BlockId>) {
        let declared = self.types.constructors(subject.ty());
        let mut listed = constructors.to_vec();
        if listed.len() + 1 == declared.len() {
            self.names.effort.add((declared.len() * listed.len()) as u64 / 8);
            listed.extend((0..).find(|index| !constructors.contains(index)));
        }
        let (mut arms, mut cases) = (Vec::new(), Vec::new());
        for constructor in listed {
            let (types, body) = (&declared[constructor as usize], self.block());
            let fields: Vec<_> = types.iter().map(|ty| self.variable("", *ty)).collect();
            cases
                .push((body, fields.iter().zip(types).map(|(field, ty)| Value::Plain((*field).into(), *ty)).collect()));
            arms.push(Arm { constructor, fields, body });
        }
        arms.sort_unstable_by_key(|arm| arm.constructor);
        let otherwise = (arms.len() < declared.len()).then(|| self.block());
        self.exit(Exit::Match { subject: subject.variable(), arms, otherwise });
        let last = cases.drain(constructors.len()..).next().map(|(body, _)| body);
        (cases, otherwise.or(last))
    }

    /// The blocks for where `subject` is not this constructor, and for where it is. It must have others.
    pub fn fork_on(&mut self, subject: &Value, constructor: u32) -> ([BlockId; 2], Vec<Value>) {
        let (mut cases, others) = self.split(subject, &[constructor]);
        let (yes, fields) = cases.remove(0);
        ([others.unwrap_or(yes), yes], fields)
    }

    /// The fields of a value whose type has one constructor.
    pub fn open(&mut self, subject: &Value) -> Vec<Value> {
        if let Some(fields) = self.body.opened.get(&subject.variable()) {
            return fields.clone();
        }
        let ([_, block], fields) = self.fork_on(subject, 0);
        self.body.current = block;
        self.body.opened.insert(subject.variable(), fields.clone());
        fields
    }

    /// Runs `then` for each constructor of `subject`, on its fields.
    pub fn each_constructor(
        &mut self,
        subject: &Value,
        mut then: impl FnMut(&mut Self, u32, Vec<Value>) -> Fallible<()>,
    ) -> Fallible<()> {
        let all: Vec<_> = (0..self.types.constructors(subject.ty()).len() as u32).collect();
        if let [only] = all[..] {
            let fields = self.open(subject);
            return then(self, only, fields);
        }
        let mut cases = self.split(subject, &all).0.into_iter().zip(all);
        cases.try_for_each(|((block, fields), index)| self.branch(block, |this| then(this, index, fields)))
    }

    /// The value of something that may branch. If only one path comes out, the code goes on from there.
    pub fn joined(
        &mut self,
        ty: Mono,
        span: Span,
        write: impl FnOnce(&mut Self, &mut Leaves) -> Fallible<()>,
    ) -> Fallible<Value> {
        let (outer, opened, mut leaves) = (self.body.current, self.body.opened.len(), Leaves::new());
        let start = self.body.blocks[outer.index()].statements.len();
        write(self, &mut leaves)?;
        if let [(block, value)] = &leaves[..] {
            self.body.current = *block;
            return Ok(value.clone());
        }
        self.body.opened.truncate(opened);
        let (inner, moved) = (self.block(), &mut self.body.blocks[outer.index()]);
        let moved = Block { statements: moved.statements.split_off(start), exit: moved.exit.clone() };
        self.body.blocks[inner.index()] = moved;
        let (outline, carried) = self.finish(leaves, ty, true, span);
        self.body.current = outer;
        let result = self.emit(Operation::Block(inner), &[], carried, span);
        Ok(self.unpack(outline.as_ref(), result))
    }

    /// Makes the leaves return, and gives the type that they return. If `may_stay` and they all have one closure, that
    /// stays known: they return only its contents, and its outline is given too.
    pub fn finish(&mut self, leaves: Leaves, ty: Mono, may_stay: bool, span: Span) -> (Option<Value>, Mono) {
        let outline = leaves.first().filter(|(_, value)| may_stay && matches!(value, Value::Closure(_)));
        let outline = outline.map(|(_, value)| value.outline());
        let outline = outline.filter(|outline| leaves.iter().all(|(_, value)| value.outline() == *outline));
        let mut carried = ty;
        for (block, mut value) in leaves {
            self.body.current = block;
            if outline.is_some() {
                value = self.pack(&value, span);
                carried = value.ty();
            }
            let result = self.operand(&value, span);
            self.exit(Exit::Return(result));
        }
        (outline, carried)
    }

    pub fn fail(&mut self, message: &Value, span: Span) {
        let place = self.place(span);
        self.exit(Exit::Fail { message: message.variable(), place });
    }

    pub fn text(&mut self, bytes: &[u8], span: Span) -> Value {
        self.names.effort.add(bytes.len() as u64);
        self.emit(Operation::Text(bytes.to_vec()), &[], TypeId::TEXT, span)
    }
}
