//! That a core is well formed: its indices exist, its bodies are trees, and its variables are in scope and well typed.
//!
//! All that comes after this, in the kernel and in the engines, indexes with no further check.

use super::*;
use crate::error::require_printable;
use crate::sized::fault::{Flaw, ensure, find};
use crate::{Fault, Limit};

pub fn check_types(core: &Core) -> Result<(), Fault> {
    ensure(core.types.starts_with(&[Type::Integer, Type::Float, Type::Text]), Flaw::BadShape)?;
    Limit::TYPES.admit(core.types.len() as u64)?;
    (0..).zip(&core.types).skip(3).try_for_each(|(id, ty)| declaration(core, TypeId(id), ty))?;
    core.places.iter().try_for_each(|place| require_printable(&place.file))?;
    for function in &core.functions {
        require_printable(&function.name)?;
        find(&core.places, function.place.0, "place")?;
        find(&core.types, function.result.0, "type")?;
        for binding in &function.variables {
            require_printable(&binding.name)?;
            find(&core.types, binding.ty.0, "type")?;
        }
        function.parameters.iter().try_for_each(|it| find(&function.variables, it.0, "variable").map(drop))?;
    }
    core.functions.iter().try_for_each(|function| Body::check(core, function))?;
    entry(core)
}

fn declaration(core: &Core, id: TypeId, ty: &Type) -> Result<(), Fault> {
    let exists = |ty: &TypeId| find(&core.types, ty.0, "type").map(drop);
    let data = match ty {
        Type::Integer | Type::Float | Type::Text => return Err(Flaw::BadShape.into()),
        Type::Array(item) => return exists(item),
        Type::Data(data) => data,
    };
    require_printable(&data.name)?;
    data.arguments.iter().try_for_each(exists)?;
    for Constructor { name, fields, labels } in &data.constructors {
        labels.iter().chain([name]).try_for_each(|name| require_printable(name))?;
        fields.iter().try_for_each(exists)?;
        ensure(labels.is_empty() || labels.len() == fields.len(), Flaw::BadShape)?;
    }
    let fields: Vec<&[TypeId]> = data.constructors.iter().map(|constructor| &constructor.fields[..]).collect();
    let fits = match (data.notation, &fields[..]) {
        (Notation::List, [[], [_, rest]]) => *rest == id,
        (Notation::Constructors, [_, ..]) | (Notation::Tuple, [_]) => true,
        (Notation::Boolean, [[], []]) | (Notation::Option, [[], [_]]) => true,
        _ => false,
    };
    ensure(fits, Flaw::BadShape)
}

fn entry(core: &Core) -> Result<(), Fault> {
    let function = find(&core.functions, core.entry.function.0, "function")?;
    Limit::ARGUMENTS.admit(function.parameters.len() as u64)?;
    ensure(core.entry.parameters.len() == function.parameters.len(), Flaw::WrongType)?;
    let has = |ty, notation| matches!(core.ty(ty), Type::Data(data) if data.notation == notation);
    let item = |ty| has(ty, Notation::List).then(|| core.constructors(ty)[1].fields[0]);
    let fits = |(ty, presentation): (TypeId, &Presentation)| match presentation {
        Presentation::Plain => true,
        Presentation::Natural => ty == TypeId::INTEGER,
        Presentation::Word => item(ty).is_some_and(|item| has(item, Notation::Boolean)),
        Presentation::Bytes => item(ty) == Some(TypeId::INTEGER),
    };
    let parameters = function.parameters.iter().map(|it| function.type_of(*it)).zip(&core.entry.parameters);
    ensure(parameters.chain([(function.result, &core.entry.result)]).all(fits), Flaw::WrongType)
}

struct Body<'a> {
    core: &'a Core,
    function: &'a Function,
    /// For each variable that has been bound, the block that bound it.
    homes: Vec<Option<BlockId>>,
    /// For each block that has been entered, whether it is still open.
    open: Vec<Option<bool>>,
}

/// The walk has a stack of its own, since blocks may nest deeply.
enum Task<'a> {
    Enter { block: BlockId, parent: Option<BlockId>, bound: &'a [Variable], result: TypeId },
    Continue { block: BlockId, next: usize, result: TypeId },
    Bind(Variable, BlockId),
    Leave(BlockId),
}

impl<'a> Body<'a> {
    fn check(core: &'a Core, function: &'a Function) -> Result<(), Fault> {
        let (homes, open) = (vec![None; function.variables.len()], vec![None; function.blocks.len()]);
        let mut body = Self { core, function, homes, open };
        let (bound, result) = (&function.parameters[..], function.result);
        let mut tasks = vec![Task::Enter { block: BlockId(0), parent: None, bound, result }];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter { block, parent, bound, result } => {
                    ensure(find(&body.open, block.0, "block")?.is_none() && parent < Some(block), Flaw::NotATree)?;
                    body.open[block.index()] = Some(true);
                    bound.iter().try_for_each(|variable| body.bind(*variable, block))?;
                    tasks.extend([Task::Leave(block), Task::Continue { block, next: 0, result }]);
                }
                Task::Continue { block, next, result } => match function.block(block).statements.get(next) {
                    None => body.exit(block, result, &mut tasks)?,
                    Some(statement) => {
                        let ty = body.statement(statement)?;
                        tasks.push(Task::Continue { block, next: next + 1, result });
                        tasks.push(Task::Bind(statement.target, block));
                        if let Operation::Block(inner) = statement.operation {
                            tasks.push(Task::Enter { block: inner, parent: Some(block), bound: &[], result: ty });
                        }
                    }
                },
                Task::Bind(variable, block) => body.bind(variable, block)?,
                Task::Leave(block) => body.open[block.index()] = Some(false),
            }
        }
        ensure(body.open.iter().all(Option::is_some), Flaw::NotATree)
    }

    fn bind(&mut self, variable: Variable, block: BlockId) -> Result<(), Fault> {
        ensure(find(&self.homes, variable.0, "variable")?.is_none(), Flaw::BadScope)?;
        self.homes[variable.index()] = Some(block);
        Ok(())
    }

    fn declared(&self, variable: Variable) -> Result<TypeId, Fault> {
        Ok(find(&self.function.variables, variable.0, "variable")?.ty)
    }

    fn used(&self, operand: impl Into<Operand>) -> Result<TypeId, Fault> {
        let Some(variable) = operand.into().variable() else { return Ok(TypeId::INTEGER) };
        let home = find(&self.homes, variable.0, "variable")?;
        ensure(home.is_some_and(|block| self.open[block.index()] == Some(true)), Flaw::BadScope)?;
        self.declared(variable)
    }

    /// Returns the target's type.
    fn statement(&self, statement: &Statement) -> Result<TypeId, Fault> {
        find(&self.core.places, statement.place.0, "place")?;
        let target = self.declared(statement.target)?;
        let operands = statement.operands.iter().map(|it| self.used(*it)).collect::<Result<Vec<_>, _>>()?;
        let fits = match statement.operation {
            Operation::Construct(number) => {
                find(self.core.constructors(target), number, "constructor")?.fields == operands
            }
            Operation::Call(callee) => {
                let callee = find(&self.core.functions, callee.0, "function")?;
                callee.result == target && callee.parameters.iter().map(|it| callee.type_of(*it)).eq(operands)
            }
            Operation::Primitive(primitive) => self.primitive(primitive, operands, target),
            Operation::Proved(primitive) => primitive.can_fail() && self.primitive(primitive, operands, target),
            Operation::Float(_) => operands.is_empty() && target == TypeId::FLOAT,
            Operation::Text(_) => operands.is_empty() && target == TypeId::TEXT,
            Operation::Block(_) => operands.is_empty(),
        };
        ensure(fits, Flaw::WrongType).map(|()| target)
    }

    fn primitive(&self, primitive: Primitive, operands: Vec<TypeId>, target: TypeId) -> bool {
        let (sorts, result) = primitive.sorts();
        let typed = || sorts.iter().copied().zip(operands.iter().copied()).chain([(result, target)]);
        let array = typed().find(|(sort, _)| *sort == Sort::Array).map(|(_, ty)| ty);
        let is_array_of = |array, item| *self.core.ty(array) == Type::Array(item);
        let fits = |(sort, ty)| match sort {
            Sort::Integer => ty == TypeId::INTEGER,
            Sort::Float => ty == TypeId::FLOAT,
            Sort::Text => ty == TypeId::TEXT,
            Sort::Integers => is_array_of(ty, TypeId::INTEGER),
            Sort::Texts => is_array_of(ty, TypeId::TEXT),
            Sort::Array => array == Some(ty) && matches!(self.core.ty(ty), Type::Array(_)),
            Sort::Item => array.is_some_and(|array| is_array_of(array, ty)),
            Sort::ItemAndArray => match self.core.constructors(ty) {
                [only] => matches!(only.fields[..], [item, rest] if array == Some(rest) && is_array_of(rest, item)),
                _ => false,
            },
        };
        sorts.len() == operands.len() && typed().all(fits)
    }

    fn exit(&self, block: BlockId, result: TypeId, tasks: &mut Vec<Task<'a>>) -> Result<(), Fault> {
        let mut enter = |inner, bound| tasks.push(Task::Enter { block: inner, parent: Some(block), bound, result });
        match &self.function.block(block).exit {
            Exit::Return(operand) => ensure(self.used(*operand)? == result, Flaw::WrongType),
            Exit::Fail { message, place } => {
                find(&self.core.places, place.0, "place")?;
                ensure(self.used(*message)? == TypeId::TEXT, Flaw::WrongType)
            }
            Exit::If { left, right, yes, no, .. } => {
                enter(*yes, &[]);
                enter(*no, &[]);
                let ty = self.used(*left)?;
                ensure(ty == self.used(*right)? && [TypeId::INTEGER, TypeId::FLOAT].contains(&ty), Flaw::WrongType)
            }
            Exit::Match { subject, arms, otherwise } => {
                let constructors = self.core.constructors(self.used(*subject)?);
                ensure(!constructors.is_empty(), Flaw::WrongType)?;
                let in_order = arms.is_sorted_by(|a, b| a.constructor < b.constructor);
                ensure(in_order && otherwise.is_some() == (arms.len() < constructors.len()), Flaw::BadCover)?;
                for arm in arms {
                    let fields = arm.fields.iter().map(|it| self.declared(*it)).collect::<Result<Vec<_>, _>>()?;
                    ensure(find(constructors, arm.constructor, "constructor")?.fields == fields, Flaw::WrongType)?;
                    enter(arm.body, &arm.fields);
                }
                otherwise.iter().for_each(|inner| enter(*inner, &[]));
                Ok(())
            }
        }
    }
}
