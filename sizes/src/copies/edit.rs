//! Small tools for changing a function.

use std::mem::replace;

use strc_kernel::sized::{
    Binding, Block, BlockId, Constructor, Core, Data, Exit, Function, FunctionId, Notation, Operand, Operation,
    PlaceId, Primitive, Statement, Type, TypeId, Variable,
};

/// A statement of a block, or its exit, which comes after them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Site {
    pub block: BlockId,
    pub index: usize,
}

pub fn sites(function: &Function) -> impl Iterator<Item = (Site, &Statement)> {
    let blocks = (0..).map(BlockId).zip(&function.blocks);
    blocks.flat_map(|(block, it)| it.statements.iter().enumerate().map(move |(index, it)| (Site { block, index }, it)))
}

/// By block, the site that names it.
pub struct Parents(Vec<Option<Site>>);

impl Parents {
    pub fn new(function: &Function) -> Self {
        let mut parents = vec![None; function.blocks.len()];
        for (site, statement) in sites(function) {
            if let Operation::Block(inner) = statement.operation {
                parents[inner.index()] = Some(site);
            }
        }
        for (block, Block { statements, exit }) in (0..).map(BlockId).zip(&function.blocks) {
            exit.successors().iter().for_each(|it| parents[it.index()] = Some(Site { block, index: statements.len() }));
        }
        Self(parents)
    }

    /// The site, and then those around it.
    pub fn outward(&self, site: Site) -> impl Iterator<Item = Site> {
        std::iter::successors(Some(site), |site| self.0[site.block.index()])
    }

    /// Whether `site` is at `start`, after it in its block, or inside something that is.
    pub fn is_from(&self, start: Site, site: Site) -> bool {
        self.outward(site).any(|it| it.block == start.block && it.index >= start.index)
    }
}

/// The primitive that a statement applies, itself or through a function that does nothing else.
pub fn primitive(core: &Core, statement: &Statement) -> Option<Primitive> {
    let operation = match &statement.operation {
        Operation::Call(callee) => {
            let Function { parameters, blocks, .. } = core.function(*callee);
            let [only] = &blocks[0].statements[..] else { return None };
            let passes_all = only.operands.iter().copied().eq(parameters.iter().map(|it| Operand::from(*it)));
            (passes_all && blocks[0].exit == Exit::Return(only.target.into())).then_some(&only.operation)?
        }
        operation => operation,
    };
    match operation {
        Operation::Primitive(primitive) | Operation::Proved(primitive) => Some(*primitive),
        _ => None,
    }
}

/// Writes statements for a function, and leaves it to the caller to place them.
pub struct Writer<'a> {
    pub core: &'a mut Core,
    id: FunctionId,
    pub place: PlaceId,
    pub statements: Vec<Statement>,
}

impl<'a> Writer<'a> {
    pub fn new(core: &'a mut Core, id: FunctionId, place: PlaceId) -> Self {
        Self { core, id, place, statements: Vec::new() }
    }

    pub fn function(&mut self) -> &mut Function {
        &mut self.core.functions[self.id.index()]
    }

    pub fn variable(&mut self, ty: TypeId) -> Variable {
        let variables = &mut self.function().variables;
        variables.push(Binding { name: String::new(), ty });
        Variable(variables.len() as u32 - 1)
    }

    pub fn emit(&mut self, ty: TypeId, operation: Operation, operands: &[Operand]) -> Variable {
        let target = self.variable(ty);
        self.statements.push(Statement { target, operation, operands: operands.into(), place: self.place });
        target
    }

    pub fn apply(&mut self, ty: TypeId, primitive: Primitive, operands: &[Operand]) -> Variable {
        self.emit(ty, Operation::Primitive(primitive), operands)
    }

    /// Makes a block of the statements so far.
    pub fn end(&mut self, exit: Exit) -> Block {
        Block { statements: std::mem::take(&mut self.statements), exit }
    }

    /// The type that `exchange` and `pop` return.
    pub fn pair(&mut self, item: TypeId, array: TypeId) -> TypeId {
        let (types, fields) = (&mut self.core.types, vec![item, array]);
        let fits = |ty: &Type| matches!(ty, Type::Data(it) if it.notation == Notation::Tuple && it.constructors[0].fields == fields);
        let index = types.iter().position(fits).unwrap_or_else(|| {
            let constructors = vec![Constructor { name: String::new(), fields: fields.clone(), labels: Vec::new() }];
            types.push(Type::Data(Data {
                name: String::new(),
                arguments: fields.clone(),
                notation: Notation::Tuple,
                constructors,
            }));
            types.len() - 1
        });
        TypeId(index as u32)
    }
}

/// Gives the end of a block, from `site` on, a number of its own that follows the block's. The caller ends the rest.
pub fn split(function: &mut Function, site: Site) -> BlockId {
    let moved = |id: &mut BlockId| id.0 += u32::from(*id > site.block);
    for block in &mut function.blocks {
        for statement in &mut block.statements {
            if let Operation::Block(inner) = &mut statement.operation {
                moved(inner);
            }
        }
        match &mut block.exit {
            Exit::Match { arms, otherwise, .. } => {
                arms.iter_mut().map(|arm| &mut arm.body).chain(otherwise).for_each(moved)
            }
            Exit::If { yes, no, .. } => [yes, no].into_iter().for_each(moved),
            Exit::Return(_) | Exit::Fail { .. } => {}
        }
    }
    let block = &mut function.blocks[site.block.index()];
    let exit = replace(&mut block.exit, Exit::Return(Operand::Integer(0)));
    let end = Block { statements: block.statements.split_off(site.index), exit };
    function.blocks.insert(site.block.index() + 1, end);
    BlockId(site.block.0 + 1)
}

/// Renames a variable that holds arrays, in a block and all that are inside it.
pub fn rename(function: &mut Function, block: BlockId, old: Variable, new: Variable) {
    let mut pending = vec![block];
    while let Some(block) = pending.pop() {
        let Block { statements, exit } = &mut function.blocks[block.index()];
        for statement in statements {
            statement.operands.iter_mut().filter(|it| **it == old.into()).for_each(|it| *it = new.into());
            if let Operation::Block(inner) = statement.operation {
                pending.push(inner);
            }
        }
        if let Exit::Return(Operand::Variable(used)) | Exit::Match { subject: used, .. } = exit
            && *used == old
        {
            *used = new;
        }
        pending.extend(exit.successors());
    }
}
