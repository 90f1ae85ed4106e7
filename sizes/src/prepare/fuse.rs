//! Merges a loop that counts out a list of `Int`s into the loop that walks it.
//!
//! Sizes do not say how large an item is, so nothing limits a loop up to an item of `range 0 n`. Once the two loops are
//! one, the item is a counter like any other. The *producer* becomes a function for one turn, which gives the item and
//! its own next arguments. The *consumer* carries those arguments in place of the list.

use strc_kernel::sized::*;

/// No more are made, since each may hold further pairs.
const MOST_FUSIONS: usize = 200;

/// Returns whether it found any.
pub fn fuse_counted_lists(core: &mut Core) -> bool {
    let (count, mut caller) = (core.functions.len(), 0);
    while caller < core.functions.len().min(count + 2 * MOST_FUSIONS) {
        if core.functions.len() >= count + 2 * MOST_FUSIONS || fuse_one(core, caller).is_none() {
            caller += 1;
        }
    }
    core.functions.len() > count
}

fn fuse_one(core: &mut Core, caller: usize) -> Option<()> {
    let function = &core.functions[caller];
    let callee = |statement: &Statement| if let Operation::Call(id) = statement.operation { Some(id) } else { None };
    let is_once = |list: &&Statement| reads(function, list.target) == 1;
    let lists = function
        .statements()
        .filter(|it| callee(it).is_some_and(|id| id.index() != caller && is_producer(core, id)))
        .filter(is_once);
    let (list, walk, place) = { lists }.find_map(|list| {
        let walk = function.statements().find(|it| it.operands.contains(&list.target.into()))?;
        let place = walk.operands.iter().position(|it| *it == list.target.into())?;
        callee(walk)
            .filter(|id| id.index() != caller && is_consumer(core, *id, place))
            .map(|_| (list.clone(), walk.clone(), place))
    })?;
    let turn = one_turn(core, callee(&list)?);
    let fused = carrying(core, callee(&walk)?, place, turn);
    for block in &mut core.functions[caller].blocks {
        block.statements.retain(|statement| statement.target != list.target);
        for statement in block.statements.iter_mut().filter(|statement| statement.target == walk.target) {
            statement.operation = Operation::Call(fused);
            statement.operands.splice(place..=place, list.operands.clone());
        }
    }
    Some(())
}

fn reads(function: &Function, variable: Variable) -> usize {
    let exits = function.blocks.iter().flat_map(|block| block.exit.operands());
    function.statements().flat_map(|it| it.operands.clone()).chain(exits).filter(|it| *it == variable.into()).count()
}

/// It computes only with `Int`s, cannot fail, and returns the empty list or an item before its own next turn.
fn is_producer(core: &Core, id: FunctionId) -> bool {
    let function = core.function(id);
    let is_arithmetic =
        |it: &Statement| matches!(it.operation, Operation::Primitive(it) if it.sorts() == Primitive::Add.sorts());
    let fits = |block: &Block| {
        let rest = &block.statements[block.statements.iter().take_while(|it| is_arithmetic(it)).count()..];
        let returns = |last: &Statement, constructor| {
            block.exit == Exit::Return(last.target.into()) && last.operation == Operation::Construct(constructor)
        };
        match rest {
            [] => matches!(block.exit, Exit::If { .. }),
            [empty] => returns(empty, 0),
            [next, cell] => {
                returns(cell, 1) && next.operation == Operation::Call(id) && cell.operands[1] == next.target.into()
            }
            _ => false,
        }
    };
    let is_counted = |ty| core.spine(ty) == Some(1) && core.constructors(ty)[1].fields[0] == TypeId::INTEGER;
    is_counted(function.result)
        && function.parameters.iter().all(|it| function.type_of(*it) == TypeId::INTEGER)
        && function.blocks.iter().all(fits)
}

/// It only matches the list at this place among its parameters, and passes just the rest of it to each of its own calls.
fn is_consumer(core: &Core, id: FunctionId, place: usize) -> bool {
    let (function, list) = (core.function(id), core.function(id).parameters[place]);
    let matches = function.blocks.iter().filter_map(|block| match &block.exit {
        Exit::Match { subject, arms, .. } if *subject == list => Some(arms),
        _ => None,
    });
    let rests: Vec<_> = matches.clone().flatten().filter_map(|arm| arm.fields.get(1).copied()).collect();
    let mut calls = function.statements().filter(|it| it.operation == Operation::Call(id));
    let passed = function.callees().filter(|callee| *callee == id).count();
    matches.count() == reads(function, list)
        && rests.iter().map(|rest| reads(function, *rest)).sum::<usize>() == passed
        && calls.all(|call| rests.iter().any(|rest| call.operands[place] == (*rest).into()))
}

fn one_turn(core: &mut Core, producer: FunctionId) -> FunctionId {
    let (mut turn, ty) = (core.function(producer).clone(), TypeId(core.types.len() as u32));
    let constructor = |name: &str, fields| Constructor {
        name: name.into(),
        fields: vec![TypeId::INTEGER; fields],
        labels: Vec::new(),
    };
    let constructors = vec![constructor("Done", 0), constructor("Next", 1 + turn.parameters.len())];
    core.types.push(Type::Data(Data {
        name: "Turn".into(),
        arguments: Vec::new(),
        notation: Notation::Constructors,
        constructors,
    }));
    for block in turn.blocks.iter_mut().filter(|block| matches!(block.exit, Exit::Return(_))) {
        let Some(mut last) = block.statements.pop() else { continue };
        if let Some(next) = block.statements.pop_if(|it| it.operation == Operation::Call(producer)) {
            last.operands.splice(1.., next.operands);
        }
        turn.variables[last.target.index()].ty = ty;
        block.statements.push(last);
    }
    core.functions.push(Function { result: ty, ..turn });
    FunctionId(core.functions.len() as u32 - 1)
}

fn carrying(core: &mut Core, consumer: FunctionId, place: usize, turn: FunctionId) -> FunctionId {
    let (mut function, id, source) =
        (core.function(consumer).clone(), FunctionId(core.functions.len() as u32), core.function(turn));
    let (list, mut rests) = (function.parameters[place], Vec::new());
    function.variables[list.index()].ty = source.result;
    let mut fresh = || -> Vec<Variable> {
        let first = function.variables.len() as u32;
        function.variables.extend(source.parameters.iter().map(|it| source.variables[it.index()].clone()));
        (first..function.variables.len() as u32).map(Variable).collect()
    };
    let state = fresh();
    for block in &mut function.blocks {
        if let Exit::Match { subject, arms, .. } = &mut block.exit
            && *subject == list
            && let Some(arm) = arms.iter_mut().find(|arm| arm.constructor == 1)
        {
            rests.push((arm.fields[1], fresh()));
            arm.fields.splice(1.., rests[rests.len() - 1].1.clone());
        }
    }
    let calls = function.blocks.iter_mut().flat_map(|block| &mut block.statements);
    for call in calls.filter(|it| it.operation == Operation::Call(consumer)) {
        let next = rests
            .iter()
            .find(|(rest, _)| call.operands[place] == (*rest).into())
            .into_iter()
            .flat_map(|(_, next)| next);
        call.operands.splice(place..=place, next.map(|it| (*it).into()));
        call.operation = Operation::Call(id);
    }
    let operands = state.iter().map(|it| (*it).into()).collect();
    function.blocks[0]
        .statements
        .insert(0, Statement { target: list, operation: Operation::Call(turn), operands, place: function.place });
    function.parameters.splice(place..=place, state);
    core.functions.push(function);
    id
}
