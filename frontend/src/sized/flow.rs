//! Which boxed closures can reach each variable, and from that, the types of the core.
//!
//! Each variable whose type holds a function has a *class*, and so has each such field of a class. Classes are merged
//! wherever a value passes from one to another, as in Steensgaard's analysis. Each then becomes a type of its own, with
//! a constructor only for the closures that were boxed into it, so an application calls nothing that cannot come to it.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use strc_kernel::sized::{Block, BlockId, Exit, Function, Operand, Operation, Sort, Statement, Type, TypeId, Variable};

use super::emit::Specialiser;
use super::types::{Mono, Types};
use crate::diagnostic::Fallible;
use crate::limits::Limit;
use crate::ml::Head;

/// The index of a class, or none for a type that holds no function.
type Class = Option<usize>;

struct Node {
    parent: usize,
    ty: Mono,
    /// By constructor and position.
    fields: BTreeMap<(u32, usize), usize>,
    closures: BTreeSet<u32>,
}

#[derive(Default)]
pub struct Flow {
    nodes: Vec<Node>,
    /// For each function, those of its variables, and then that of its result.
    classes: Vec<Vec<Class>>,
}

impl Flow {
    fn new(functions: &[Function], types: &mut Types) -> Self {
        let mut flow = Self::default();
        for function in functions {
            let all = function.variables.iter().map(|variable| variable.ty).chain([function.result]);
            let classes = all.map(|ty| flow.fresh(ty, types)).collect();
            flow.classes.push(classes);
        }
        if !flow.nodes.is_empty() {
            (0..functions.len()).for_each(|index| flow.function(functions, index, types));
        }
        flow
    }

    fn fresh(&mut self, ty: Mono, types: &Types) -> Class {
        let parent = types.holds_function(ty).then_some(self.nodes.len())?;
        self.nodes.push(Node { parent, ty, fields: BTreeMap::new(), closures: BTreeSet::new() });
        Some(parent)
    }

    fn root(&mut self, mut class: usize) -> usize {
        while self.nodes[class].parent != class {
            self.nodes[class].parent = self.nodes[self.nodes[class].parent].parent;
            class = self.nodes[class].parent;
        }
        class
    }

    fn merge(&mut self, one: Class, other: Class) {
        let mut pending: Vec<_> = one.zip(other).into_iter().collect();
        while let Some((one, other)) = pending.pop() {
            let mut pair = [self.root(one), self.root(other)];
            pair.sort_by_key(|class| self.nodes[*class].fields.len() + self.nodes[*class].closures.len());
            let [small, large] = pair;
            if small != large {
                let Node { parent, fields, closures, .. } = &mut self.nodes[small];
                let (fields, closures) = (std::mem::take(fields), std::mem::take(closures));
                *parent = large;
                let large = &mut self.nodes[large];
                large.closures.extend(closures);
                pending
                    .extend(fields.into_iter().map(|(key, field)| (field, *large.fields.entry(key).or_insert(field))));
            }
        }
    }

    /// Merges a field of `whole` with `part`. Where data holds its own type, it holds its own class.
    fn connect(&mut self, whole: Class, key: (u32, usize), part: Class, types: &Types) {
        let (Some(whole), Some(part)) = (whole.map(|class| self.root(class)), part) else { return };
        let is_own = self.nodes[whole].ty == self.nodes[part].ty && !types.is_function(self.nodes[whole].ty);
        let field = if is_own { whole } else { *self.nodes[whole].fields.entry(key).or_insert(part) };
        self.merge(Some(field), Some(part));
    }

    fn function(&mut self, functions: &[Function], index: usize, types: &mut Types) {
        let (function, classes) = (&functions[index], self.classes[index].clone());
        let class = |operand: &Operand| operand.variable().and_then(|variable| classes[variable.index()]);
        let mut pending = vec![(BlockId(0), classes[function.variables.len()])];
        while let Some((block, result)) = pending.pop() {
            let Block { statements, exit } = function.block(block);
            for Statement { target, operation, operands, .. } in statements {
                let (own, operands) = (classes[target.index()], operands.iter().map(class));
                match operation {
                    Operation::Block(inner) => pending.push((*inner, own)),
                    Operation::Construct(constructor) => {
                        operands
                            .enumerate()
                            .for_each(|(at, field)| self.connect(own, (*constructor, at), field, types));
                        if let Some(own) = own.filter(|_| types.is_function(function.type_of(*target))) {
                            let own = self.root(own);
                            self.nodes[own].closures.insert(*constructor);
                        }
                    }
                    Operation::Call(id) => {
                        let (callee, at) = (&functions[id.index()], id.index());
                        self.merge(own, self.classes[at][callee.variables.len()]);
                        operands
                            .zip(&callee.parameters)
                            .for_each(|(it, to)| self.merge(it, self.classes[at][to.index()]));
                    }
                    Operation::Primitive(primitive) => {
                        let (sorts, result) = primitive.sorts();
                        self.primitive(sorts.iter().copied().zip(operands).chain([(result, own)]).collect(), types);
                    }
                    _ => {}
                }
            }
            match exit {
                Exit::Return(operand) => self.merge(class(operand), result),
                Exit::Match { subject, arms, .. } => {
                    for (arm, (at, field)) in
                        arms.iter().flat_map(|arm| arm.fields.iter().enumerate().map(move |it| (arm, it)))
                    {
                        self.connect(classes[subject.index()], (arm.constructor, at), classes[field.index()], types);
                    }
                }
                _ => {}
            }
            pending.extend(exit.successors().into_iter().map(|next| (next, result)));
        }
    }

    fn primitive(&mut self, parts: Vec<(Sort, Class)>, types: &Types) {
        let Some(&(_, Some(array))) = parts.iter().find(|(sort, _)| *sort == Sort::Array) else { return };
        let (item, array) = (self.fresh(types.arguments(self.nodes[array].ty)[0], types), Some(array));
        self.connect(array, (0, 0), item, types);
        for (sort, class) in parts {
            match sort {
                Sort::Array => self.merge(array, class),
                Sort::Item => self.merge(item, class),
                _ => [item, array].into_iter().enumerate().for_each(|(at, it)| self.connect(class, (0, at), it, types)),
            }
        }
    }

    fn closures(&mut self, class: Class) -> Vec<u32> {
        class
            .map(|class| self.root(class))
            .map_or_else(Vec::new, |it| self.nodes[it].closures.iter().copied().collect())
    }
}

/// The types of the core so far, each as a type of the source and a class.
type Table = IndexSet<(Mono, Class), FxBuildHasher>;

impl Specialiser<'_> {
    /// Writes every body that is wanted, and an arm for each closure that can reach a dispatch.
    pub fn complete(&mut self) -> Fallible<Flow> {
        loop {
            while let Some(instance) = self.waiting.pop() {
                self.define(instance)?;
            }
            self.names.effort.spend(self.functions.iter().map(|function| function.variables.len() as u64).sum())?;
            let (mut flow, mut wanted) = (Flow::new(&self.functions, &mut self.types), Vec::new());
            for (index, dispatch) in self.dispatches.iter().enumerate() {
                let Exit::Match { arms, .. } = &self.functions[dispatch.function.index()].blocks[0].exit else {
                    continue;
                };
                let known: BTreeSet<_> = arms.iter().map(|arm| arm.constructor).collect();
                let closures = flow.closures(flow.classes[dispatch.function.index()][0]);
                self.names.effort.spend(4 * closures.len() as u64)?;
                wanted.extend(closures.into_iter().filter(|it| !known.contains(it)).map(|it| (index, it)));
            }
            if wanted.is_empty() {
                return Ok(flow);
            }
            wanted.into_iter().try_for_each(|(dispatch, closure)| self.add_arm(dispatch, closure))?;
        }
    }

    /// Gives the functions the core's types and constructors, and returns those types.
    pub fn settle(&mut self, mut flow: Flow) -> Fallible<Vec<Type>> {
        let mut table: Table =
            [TypeId::INTEGER, TypeId::FLOAT, TypeId::TEXT].map(|ty| (ty, None)).into_iter().collect();
        for (index, mut function) in std::mem::take(&mut self.functions).into_iter().enumerate() {
            self.number_closures(&mut function, index, &mut flow);
            let types = function.variables.iter_mut().map(|variable| &mut variable.ty).chain([&mut function.result]);
            for (position, ty) in types.enumerate() {
                let class = flow.classes[index].get(position).copied().flatten().map(|class| flow.root(class));
                *ty = TypeId(table.insert_full((*ty, class)).0 as u32);
            }
            order_blocks(&mut function);
            self.functions.push(function);
        }
        let mut types = Vec::new();
        while let Some(&(ty, class)) = table.get_index(types.len()) {
            Limit::TYPE_SIZE.admit(table.len() as u64)?;
            types.push(self.core_type(ty, class, &mut flow, &mut table));
        }
        Ok(types)
    }

    fn number_closures(&mut self, function: &mut Function, index: usize, flow: &mut Flow) {
        let mut numbers = FxHashMap::<usize, Vec<u32>>::default();
        let mut renumber = |variable: Variable, constructor: &mut u32| {
            if let Some(class) = flow.classes[index][variable.index()].map(|class| flow.root(class))
                && self.types.is_function(flow.nodes[class].ty)
            {
                let closures = numbers.entry(class).or_insert_with(|| flow.closures(Some(class)));
                *constructor = closures.partition_point(|closure| closure < constructor) as u32;
            }
        };
        for Block { statements, exit } in &mut function.blocks {
            for statement in statements.iter_mut() {
                if let Operation::Construct(constructor) = &mut statement.operation {
                    renumber(statement.target, constructor);
                }
            }
            if let Exit::Match { subject, arms, .. } = exit {
                arms.iter_mut().for_each(|arm| renumber(*subject, &mut arm.constructor));
                arms.sort_unstable_by_key(|arm| arm.constructor);
            }
        }
        // No closure comes to this dispatch, so no run does.
        if matches!(&function.blocks[0].exit, Exit::Match { arms, .. } if arms.is_empty()) {
            let (target, place) = (Variable(function.variables.len() as u32), function.place);
            function.variables.push(strc_kernel::sized::Binding { name: String::new(), ty: TypeId::TEXT });
            flow.classes[index].insert(target.index(), None);
            let operation = Operation::Text(b"no function comes here".into());
            let statements = vec![Statement { target, operation, operands: Vec::new(), place }];
            function.blocks[0] = Block { statements, exit: Exit::Fail { message: target, place } };
        }
    }

    fn core_type(&mut self, ty: Mono, class: Class, flow: &mut Flow, table: &mut Table) -> Type {
        let mut constructors: Vec<(u32, Vec<Mono>)> = match self.types.head(ty) {
            Head::Integer => return Type::Integer,
            Head::Float => return Type::Float,
            Head::Text => return Type::Text,
            Head::Arrow => {
                let parts =
                    |closure: u32| (closure, self.boxed[closure as usize].parts.iter().map(|it| it.ty()).collect());
                flow.closures(class).into_iter().map(parts).collect()
            }
            _ => (0..).zip(self.types.constructors(ty).iter().cloned()).collect(),
        };
        if constructors.is_empty() {
            constructors.push((0, Vec::new()));
        }
        let mut field = |key: (u32, usize), field: Mono| {
            let own = class.and_then(|class| flow.nodes[class].fields.get(&key).copied()).map(|it| flow.root(it));
            let own = if field == ty && !self.types.is_function(ty) { class } else { own };
            TypeId(table.insert_full((field, own)).0 as u32)
        };
        let fields = constructors
            .iter()
            .map(|(index, fields)| fields.iter().enumerate().map(|(at, it)| field((*index, at), *it)).collect());
        let fields: Vec<Vec<_>> = fields.collect();
        let arguments = match self.types.head(ty) {
            Head::Array => return Type::Array(fields[0][0]),
            Head::Arrow => Vec::new(),
            Head::Tuple => fields[0].clone(),
            _ => self.types.arguments(ty).iter().map(|it| TypeId(table.insert_full((*it, None)).0 as u32)).collect(),
        };
        Type::Data(self.types.describe(ty, arguments, fields))
    }
}

/// Puts each block after the one that names it.
fn order_blocks(function: &mut Function) {
    let mut blocks: Vec<_> = std::mem::take(&mut function.blocks).into_iter().map(Some).collect();
    let mut order = vec![BlockId(0)];
    while let Some(mut block) = order.get(function.blocks.len()).and_then(|next| blocks[next.index()].take()) {
        let mut renumber = |id: &mut BlockId| {
            let number = BlockId(order.len() as u32);
            order.push(std::mem::replace(id, number));
        };
        for statement in &mut block.statements {
            if let Operation::Block(inner) = &mut statement.operation {
                renumber(inner);
            }
        }
        match &mut block.exit {
            Exit::Match { arms, otherwise, .. } => {
                arms.iter_mut().map(|arm| &mut arm.body).chain(otherwise).for_each(renumber)
            }
            Exit::If { yes, no, .. } => [yes, no].into_iter().for_each(renumber),
            Exit::Return(_) | Exit::Fail { .. } => {}
        }
        function.blocks.push(block);
    }
}
