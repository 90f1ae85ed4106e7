//! Drops what is not used, and numbers the rest in order.

use strc_kernel::sized::*;

/// The blocks that a block names.
pub fn children(block: &mut Block) -> Vec<&mut BlockId> {
    let inner = block.statements.iter_mut().filter_map(|statement| match &mut statement.operation {
        Operation::Block(inner) => Some(inner),
        _ => None,
    });
    let mut children: Vec<_> = inner.collect();
    match &mut block.exit {
        Exit::Return(_) | Exit::Fail { .. } => {}
        Exit::Match { arms, otherwise, .. } => {
            children.extend(arms.iter_mut().map(|arm| &mut arm.body).chain(otherwise))
        }
        Exit::If { yes, no, .. } => children.extend([yes, no]),
    }
    children
}

/// Calls `visit` on each variable of a block, with whether it is bound there.
pub fn each_variable(block: &mut Block, mut visit: impl FnMut(&mut Variable, bool)) {
    let mut operands: Vec<&mut Operand> = Vec::new();
    for statement in &mut block.statements {
        visit(&mut statement.target, true);
        operands.extend(&mut statement.operands);
    }
    match &mut block.exit {
        Exit::Return(operand) => operands.push(operand),
        Exit::Fail { message, .. } => visit(message, false),
        Exit::If { left, right, .. } => operands.extend([left, right]),
        Exit::Match { subject, arms, .. } => {
            visit(subject, false);
            arms.iter_mut().flat_map(|arm| &mut arm.fields).for_each(|field| visit(field, true));
        }
    }
    for operand in operands {
        if let Operand::Variable(variable) = operand {
            visit(variable, false);
        }
    }
}

pub fn blank() -> Block {
    Block { statements: Vec::new(), exit: Exit::Return(Operand::Integer(0)) }
}

/// Takes a block and all below it out of `blocks`, numbered so that each comes after its parent.
pub fn extract(blocks: &mut [Block], root: Block) -> Vec<Block> {
    let mut taken = vec![root];
    let mut next = 0;
    while next < taken.len() {
        let (first, mut found) = (taken.len(), Vec::new());
        for child in children(&mut taken[next]) {
            found.push(std::mem::replace(&mut blocks[child.index()], blank()));
            *child = BlockId((first + found.len() - 1) as u32);
        }
        taken.extend(found);
        next += 1;
    }
    taken
}

/// Removes the blocks that the body does not reach, the constructors and literals that nothing reads, and the
/// variables that are then left over.
pub fn compact(function: &mut Function) {
    let root = std::mem::replace(&mut function.blocks[0], blank());
    function.blocks = extract(&mut function.blocks, root);
    let mut is_read = vec![false; function.variables.len()];
    for block in function.blocks.iter_mut().rev() {
        block.exit.operands().iter().filter_map(|it| it.variable()).for_each(|it| is_read[it.index()] = true);
        let mut kept = Vec::new();
        for statement in block.statements.drain(..).rev() {
            let is_inert =
                matches!(statement.operation, Operation::Construct(_) | Operation::Float(_) | Operation::Text(_));
            if !is_inert || is_read[statement.target.index()] {
                statement.operands.iter().filter_map(|it| it.variable()).for_each(|it| is_read[it.index()] = true);
                kept.push(statement);
            }
        }
        block.statements.extend(kept.into_iter().rev());
    }
    let old = std::mem::take(&mut function.variables);
    function.variables = renumber(&old, &mut function.parameters, &mut function.blocks);
}

/// Numbers the variables as they are met, and returns their bindings.
pub fn renumber(old: &[Binding], parameters: &mut [Variable], blocks: &mut [Block]) -> Vec<Binding> {
    let (mut numbers, mut bindings) = (rustc_hash::FxHashMap::default(), Vec::new());
    let mut visit = |variable: &mut Variable, _| {
        *variable = *numbers.entry(*variable).or_insert_with(|| {
            bindings.push(old[variable.index()].clone());
            Variable(bindings.len() as u32 - 1)
        });
    };
    parameters.iter_mut().for_each(|parameter| visit(parameter, true));
    blocks.iter_mut().for_each(|block| each_variable(block, &mut visit));
    bindings
}

pub fn remove_unused_functions(core: &mut Core) {
    let mut old: Vec<_> = core.functions.drain(..).map(Some).collect();
    let mut numbers = vec![FunctionId(0); old.len()];
    core.functions.extend(old[core.entry.function.index()].take());
    core.entry.function = FunctionId(0);
    let mut next = 0;
    while next < core.functions.len() {
        let mut blocks = std::mem::take(&mut core.functions[next].blocks);
        for statement in blocks.iter_mut().flat_map(|block| &mut block.statements) {
            if let Operation::Call(callee) = &mut statement.operation {
                if let Some(function) = old[callee.index()].take() {
                    numbers[callee.index()] = FunctionId(core.functions.len() as u32);
                    core.functions.push(function);
                }
                *callee = numbers[callee.index()];
            }
        }
        core.functions[next].blocks = blocks;
        next += 1;
    }
}
