//! Writes out one turn of a loop, where what holds after it is more than a polyhedron can say of all turns.

use strc_kernel::sized::{Core, Function, FunctionId, Operand, Operation, PlaceId, Primitive, Statement};

use super::Groups;

/// Only a function with at most so many blocks and statements is copied.
const SMALL: usize = 30;

/// A remainder that is passed on has halved only after two turns, as in Euclid's algorithm.
pub fn unroll_remainders(core: &mut Core) {
    for id in (0..core.functions.len() as u32).map(FunctionId) {
        let function = core.function(id);
        let is_remainder = |operand: &Operand| {
            let defines = |it: &&Statement| Operand::from(it.target) == *operand;
            let divisor = function
                .statements()
                .find(defines)
                .filter(|it| it.operation == Operation::Primitive(Primitive::Remainder));
            divisor
                .map(|it| it.operands[1])
                .filter(|it| it.variable().is_some_and(|it| function.parameters.contains(&it)))
        };
        // The divisor is itself replaced, and so is not a fixed modulus.
        let replaces_divisor = |operands: &[Operand]| {
            operands
                .iter()
                .zip(&function.parameters)
                .any(|(it, parameter)| is_remainder(it) == Some((*parameter).into()))
        };
        let is_euclidean = |call: &Statement| call.operation == Operation::Call(id) && replaces_divisor(&call.operands);
        if is_small(function) && function.statements().any(is_euclidean) {
            let turn = copy(core, id);
            redirect(&mut core.functions[id.index()], id, turn);
        }
    }
}

/// The first turn of `drop 3 xs` shortens a list that is not empty, which no later turn is known to do. Returns whether
/// a loop at one of these places calls such a function.
pub fn peel_first_turns(core: &mut Core, places: &[PlaceId]) -> bool {
    let (groups, count) = (Groups::new(core), core.functions.len());
    let mut turns = vec![None; count];
    let is_chosen = |caller: &usize| groups.is_recursive[*caller] && places.contains(&core.functions[*caller].place);
    for caller in (0..count).filter(is_chosen).collect::<Vec<_>>() {
        for callee in core.functions[caller].callees().collect::<Vec<_>>() {
            let is_loop =
                callee.index() < count && groups.is_recursive[callee.index()] && groups.around(callee).len() == 1;
            if is_loop && callee.index() != caller && is_small(core.function(callee)) {
                let turn = *turns[callee.index()].get_or_insert_with(|| copy(core, callee));
                redirect(&mut core.functions[caller], callee, turn);
            }
        }
    }
    core.functions.len() > count
}

fn is_small(function: &Function) -> bool {
    function.blocks.len() + function.statements().count() <= SMALL
}

/// Its name is not one that a user can give, so it may be inlined.
fn copy(core: &mut Core, id: FunctionId) -> FunctionId {
    let name = format!("a turn of {}", core.function(id).name);
    core.functions.push(Function { name, ..core.function(id).clone() });
    FunctionId(core.functions.len() as u32 - 1)
}

fn redirect(function: &mut Function, from: FunctionId, to: FunctionId) {
    let statements = function.blocks.iter_mut().flat_map(|block| &mut block.statements);
    statements.filter(|it| it.operation == Operation::Call(from)).for_each(|it| it.operation = Operation::Call(to));
}
