//! Mends each conflict by a copy just before its write, until none is left.

use std::collections::{BTreeMap, BTreeSet};

use strc_kernel::Fault;
use strc_kernel::sized::uniqueness::{Conflict, Positions, Write};
use strc_kernel::sized::{Core, Effort, FunctionId, Operation, PlaceId, Type, TypeId, Variable};

use super::copier::Copiers;
use super::edit::{Site, Writer, sites};
use super::infer::{Inference, Kept, infer};
use super::{Copied, Copies, Reason};

/// By function, write and operand: the positions to copy, and why.
type Plan = BTreeMap<(FunctionId, Variable, usize), (BTreeSet<usize>, PlaceId, Reason)>;

pub fn solve(core: &mut Core) -> Result<Copies, Fault> {
    let (mut kept, mut copiers, mut inserted, effort) =
        (Kept::new(), Copiers::default(), Vec::new(), Effort::default());
    loop {
        let positions = Positions::new(core, &effort)?;
        let Inference { ownerships, conflicts, .. } = infer(core, &positions, &kept, &effort)?;
        if conflicts.is_empty() {
            return Ok(Copies { ownerships, inserted });
        }
        for ((id, target, operand), (wanted, other, reason)) in plan(core, &positions, &conflicts, &mut kept) {
            let Some((Site { block, index }, write)) = sites(core.function(id)).find(|(_, it)| it.target == target)
            else {
                continue;
            };
            let (original, place) = (write.operands[operand], write.place);
            let mut writer = Writer::new(core, id, place);
            let copy = copiers.copy(&mut writer, original, &wanted);
            let (code, statements) =
                (writer.statements, &mut core.functions[id.index()].blocks[block.index()].statements);
            statements[index].operands[operand] = copy;
            statements.splice(index..index, code);
            copiers.define_pending(core, &positions);
            inserted.push(Copied { function: id, target, write: place, other, reason });
        }
    }
}

/// Where a callee had better copy what it writes to, that is added to `kept`, and nothing is copied yet.
fn plan(core: &Core, positions: &Positions, conflicts: &[(FunctionId, Conflict)], kept: &mut Kept) -> Plan {
    let (mut plan, known) = (Plan::new(), kept.len());
    for conflicts in conflicts.chunk_by(|a, b| a.0 == b.0) {
        let (id, function) = (conflicts[0].0, core.function(conflicts[0].0));
        let statements: BTreeMap<_, _> = function.statements().map(|it| (it.target, it)).collect();
        for (_, conflict) in conflicts {
            let (Write { target, input }, other, reason) = match *conflict {
                Conflict::UsedAgain(write, place) => (write, place, Reason::UsedAgain),
                Conflict::Repeated(write, place) => (write, place, Reason::Repeated),
                Conflict::Borrowed(write, input) => (write, kept[&(id, input)], Reason::Kept),
                Conflict::Read(_) => continue,
            };
            let write = statements[&target];
            let types = write.operands.iter().map(|operand| function.type_of(*operand)).enumerate();
            let mut inputs = types.flat_map(|(operand, ty)| (0..positions.count(ty)).map(move |it| (operand, ty, it)));
            let Some((operand, ty, position)) = inputs.nth(input) else { continue };
            match write.operation {
                Operation::Call(callee) if is_in_recursive_data(core, positions, ty, position) => {
                    kept.entry((callee, input)).or_insert(if reason == Reason::Kept { other } else { write.place });
                }
                _ => {
                    _ = plan.entry((id, target, operand)).or_insert((BTreeSet::new(), other, reason)).0.insert(position)
                }
            }
        }
    }
    if kept.len() > known { Plan::new() } else { plan }
}

/// A function seldom writes to all the arrays of a tree or a list, so to copy them all could raise the bound's order.
fn is_in_recursive_data(core: &Core, positions: &Positions, mut ty: TypeId, mut position: usize) -> bool {
    loop {
        (ty, position) = match core.ty(ty) {
            Type::Array(item) if position > 0 => (*item, position - 1),
            Type::Data(data) => {
                let parts = (0..).zip(&data.constructors).flat_map(|(number, constructor)| {
                    let parts = constructor.fields.iter().flat_map(|ty| (0..positions.count(*ty)).map(|it| (*ty, it)));
                    parts.zip(positions.of_fields(ty, number))
                });
                let parts: Vec<_> = parts.filter(|(_, whole)| **whole == position).collect();
                let [(part, _)] = parts[..] else { return true };
                part
            }
            _ => return false,
        }
    }
}
