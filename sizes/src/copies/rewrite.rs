//! Rewrites that leave a program's result and its failures as they are, and may save it a copy.

use std::collections::BTreeMap;

use strc_kernel::sized::Primitive::{ArrayEmpty, ArrayExchange, ArrayGet, ArrayMake, ArraySet, ArraySize};
use strc_kernel::sized::uniqueness::Positions;
use strc_kernel::sized::{
    Arm, Block, BlockId, Core, Exit, FunctionId, Operand, Operation, Statement, Type, TypeId, Variable,
};

use super::copier::Copiers;
use super::edit::{Parents, Site, Writer, primitive, rename, sites, split};

/// In one function.
const MOST_TAKEN: usize = 64;

/// How deep two indices are compared, and how deep a stand-in for an item is built.
const DEPTH: usize = 4;

/// Moves before a write the later statements that only ask for the size of one of its operands.
pub fn measure_first(core: &mut Core, id: FunctionId, write: Variable) {
    let (function, parents) = (core.function(id), Parents::new(core.function(id)));
    let Some((start, write)) = sites(function).find(|(_, it)| it.target == write) else { return };
    let is_size = |it: &Statement| primitive(core, it) == Some(ArraySize) && write.operands.contains(&it.operands[0]);
    let later = sites(function).filter(|(site, it)| is_size(it) && parents.is_from(start, *site));
    let (later, blocks): (Vec<_>, _) = (later.map(|(site, _)| site).collect(), &mut core.functions[id.index()].blocks);
    let moved: Vec<_> =
        later.iter().rev().map(|site| blocks[site.block.index()].statements.remove(site.index)).collect();
    blocks[start.block.index()].statements.splice(start.index..start.index, moved);
}

/// `item = get array index`, and a site from which the array is only given another item at that index.
struct Replacement {
    get: Statement,
    from: Site,
}

/// Exchanges an item that is about to be replaced for a stand-in, so that the array no longer holds it.
pub fn take_items_out(core: &mut Core, id: FunctionId, positions: &Positions) {
    for _ in 0..MOST_TAKEN {
        let Some(Replacement { get, from }) = replacement(core, id, positions) else { return };
        let (Some(array), mut out) = (get.operands[0].variable(), Writer::new(core, id, get.place)) else { return };
        let (item_type, array_type) = (out.function().type_of(get.target), out.function().type_of(array));
        let (pair, stand_in) = (out.pair(item_type, array_type), stand_in(&mut out, item_type, DEPTH));
        let subject = out.apply(pair, ArrayExchange, &[array.into(), get.operands[1], stand_in]);
        let fields = vec![out.variable(item_type), out.variable(array_type)];

        let (code, function) = (out.statements, &mut core.functions[id.index()]);
        let body = split(function, from);
        rename(function, body, get.target, fields[0]);
        rename(function, body, array, fields[1]);
        let block = &mut function.blocks[from.block.index()];
        // The exchange fails where the `get` would.
        block.statements.pop_if(|last| last.target == get.target);
        block.statements.extend(code);
        block.exit = Exit::Match { subject, arms: vec![Arm { constructor: 0, fields, body }], otherwise: None };
    }
}

fn replacement(core: &Core, id: FunctionId, positions: &Positions) -> Option<Replacement> {
    let (function, parents) = (core.function(id), Parents::new(core.function(id)));
    let definitions: BTreeMap<_, _> = function.statements().map(|it| (it.target, it)).collect();
    let uses = |operand: Operand| {
        let statements = sites(function).filter(move |(_, it)| it.operands.contains(&operand));
        let exits =
            (0..).map(BlockId).zip(&function.blocks).filter(move |(_, it)| it.exit.operands().contains(&operand));
        let exits = exits.map(|(block, Block { statements, .. })| (Site { block, index: statements.len() }, None));
        statements.map(|(site, it)| (site, Some(it))).chain(exits)
    };
    sites(function).filter(|(_, it)| primitive(core, it) == Some(ArrayGet)).find_map(|(at, get)| {
        let item = function.type_of(get.target);
        (positions.count(item) > 0 && has_stand_in(core, item, DEPTH)).then_some(())?;
        let replaces = |it: &Statement| {
            primitive(core, it) == Some(ArraySet)
                && it.operands[0] == get.operands[0]
                && are_equal(core, &definitions, it.operands[1], get.operands[1], DEPTH)
        };
        let (sets, others): (Vec<_>, Vec<_>) = uses(get.operands[0]).partition(|(_, it)| it.is_some_and(replaces));
        let from = sets.iter().filter(|(set, _)| parents.is_from(at, *set)).find_map(|(set, _)| {
            let mut path: Vec<_> = parents.outward(*set).filter(|site| parents.is_from(at, *site)).collect();
            path.reverse();
            // The first point on the way to the `set` that is past every other use of the array.
            path.into_iter().find_map(|Site { block, index: last }| {
                let around = others.iter().flat_map(|(site, _)| parents.outward(*site)).filter(|it| it.block == block);
                let index = around.map(|site| site.index + 1).max().unwrap_or(0);
                (index <= last).then_some(Site { block, index })
            })
        })?;
        uses(get.target.into())
            .any(|(site, _)| parents.is_from(from, site))
            .then(|| Replacement { get: get.clone(), from })
    })
}

fn are_equal(core: &Core, definitions: &BTreeMap<Variable, &Statement>, a: Operand, b: Operand, depth: usize) -> bool {
    let find = |operand: Operand| definitions.get(&operand.variable()?);
    let (Some(one), Some(other), true) = (find(a), find(b), a != b && depth > 0) else {
        return a == b;
    };
    primitive(core, one).is_some_and(|it| Some(it) == primitive(core, other))
        && one.operands.iter().zip(&other.operands).all(|(a, b)| are_equal(core, definitions, *a, *b, depth - 1))
}

/// The constructor with the fewest fields, if it can be built within `depth`.
fn simplest(core: &Core, ty: TypeId, depth: usize) -> Option<usize> {
    let constructors = core.constructors(ty);
    let number = (0..constructors.len()).min_by_key(|number| constructors[*number].fields.len())?;
    (depth > 0 && constructors[number].fields.iter().all(|field| has_stand_in(core, *field, depth - 1)))
        .then_some(number)
}

fn has_stand_in(core: &Core, ty: TypeId, depth: usize) -> bool {
    !matches!(core.ty(ty), Type::Data(_)) || simplest(core, ty, depth).is_some()
}

fn stand_in(out: &mut Writer, ty: TypeId, depth: usize) -> Operand {
    let (operation, operands) = match (out.core.ty(ty), simplest(out.core, ty, depth)) {
        (Type::Data(data), Some(number)) => {
            let fields = data.constructors[number].fields.clone();
            (Operation::Construct(number as u32), fields.into_iter().map(|it| stand_in(out, it, depth - 1)).collect())
        }
        (Type::Array(_), _) => (Operation::Primitive(ArrayEmpty), Vec::new()),
        (Type::Text, _) => (Operation::Text(Vec::new()), Vec::new()),
        (Type::Float, _) => (Operation::Float(0), Vec::new()),
        _ => return Operand::Integer(0),
    };
    out.emit(ty, operation, &operands).into()
}

/// The uses of `make` whose item may hold an array.
pub fn repetitions(core: &Core, positions: &Positions) -> Vec<(FunctionId, Variable)> {
    let mut found = Vec::new();
    for (id, function) in (0..).map(FunctionId).zip(&core.functions) {
        let makes = function.statements().filter(|it| primitive(core, it) == Some(ArrayMake));
        found.extend(makes.filter(|it| positions.count(function.type_of(it.target)) > 1).map(|it| (id, it.target)));
    }
    found
}

/// Follows each of these by a copy of its items.
pub fn separate_items(core: &mut Core, makes: &[(FunctionId, Variable)], positions: &Positions) {
    let mut copiers = Copiers::default();
    for &(id, target) in makes {
        let Some((site, make)) = sites(core.function(id)).find(|(_, it)| it.target == target) else { continue };
        let (mut make, ty) = (make.clone(), core.function(id).type_of(target));
        let mut out = Writer::new(core, id, make.place);
        make.target = out.variable(ty);
        let copier = copiers.inside(&mut out, ty, &(0..positions.count(ty)).collect());
        let copy = Statement { target, operation: Operation::Call(copier), operands: vec![make.target.into()], ..make };
        let code = [make, copy];
        core.functions[id.index()].blocks[site.block.index()].statements.splice(site.index..=site.index, code);
    }
    copiers.define_pending(core, positions);
}
