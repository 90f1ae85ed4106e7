//! Writes out one turn of a loop, where what holds after it is more than a polyhedron can say of all turns.

use strc_kernel::sized::{Core, Function, FunctionId, Operation, PlaceId};

use super::Groups;

/// Only a function with at most so many blocks and statements is copied.
const SMALL: usize = 30;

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

pub(super) fn is_small(function: &Function) -> bool {
    function.blocks.len() + function.statements().count() <= SMALL
}

/// Its name is not one that a user can give, so it may be inlined.
pub(super) fn copy(core: &mut Core, id: FunctionId) -> FunctionId {
    let name = format!("a turn of {}", core.function(id).name);
    core.functions.push(Function { name, ..core.function(id).clone() });
    FunctionId(core.functions.len() as u32 - 1)
}

pub(super) fn redirect(function: &mut Function, from: FunctionId, to: FunctionId) {
    let statements = function.blocks.iter_mut().flat_map(|block| &mut block.statements);
    statements.filter(|it| it.operation == Operation::Call(from)).for_each(|it| it.operation = Operation::Call(to));
}
