//! Finds the arrays of `Int`s that are only written and then made a text. They hold bytes, and become the text in place.

use petgraph::unionfind::UnionFind;
use strc_kernel::sized::{Core, Exit, Operand, Operation, Primitive, Type, TypeId};

/// A core in which those arrays have a type of their own, and that type.
pub fn narrow(core: &Core) -> Option<(Core, TypeId)> {
    // A node for each variable of each function, then one for its result, and last one for all that may read an item.
    let mut firsts = vec![0];
    core.functions.iter().for_each(|it| firsts.push(firsts[firsts.len() - 1] + it.variables.len() + 1));
    let (outside, result) = (firsts[core.functions.len()], |function: usize| firsts[function + 1] - 1);
    let (mut flows, mut texts) = (UnionFind::new(outside + 1), Vec::new());
    for (index, function) in core.functions.iter().enumerate() {
        let node = |operand: Operand| operand.variable().map_or(outside, |it| firsts[index] + it.index());
        // By block, where what it returns goes.
        let mut ends = vec![result(index); function.blocks.len()];
        for (position, block) in function.blocks.iter().enumerate() {
            for statement in &block.statements {
                let (target, mut operands) =
                    (node(statement.target.into()), statement.operands.iter().map(|it| node(*it)));
                match statement.operation {
                    Operation::Block(inner) => ends[inner.index()] = target,
                    Operation::Call(id) => {
                        let parameters = core.function(id).parameters.iter().map(|it| firsts[id.index()] + it.index());
                        parameters.zip(&mut operands).for_each(|(to, from)| _ = flows.union(to, from));
                        flows.union(target, result(id.index()));
                    }
                    Operation::Primitive(primitive) | Operation::Proved(primitive) => match primitive {
                        Primitive::ArrayEmpty | Primitive::ArrayMake => {}
                        Primitive::ArraySet | Primitive::ArrayPush | Primitive::ArrayCopy => {
                            flows.union(target, operands.next()?);
                        }
                        Primitive::ArraySize => _ = operands.next(),
                        Primitive::TextFromBytes => texts.extend(operands.next()),
                        _ => _ = flows.union(target, outside),
                    },
                    _ => _ = flows.union(target, outside),
                }
                operands.for_each(|operand| _ = flows.union(operand, outside));
            }
            let end = ends[position];
            match &block.exit {
                Exit::Return(operand) => _ = flows.union(end, node(*operand)),
                Exit::If { yes, no, .. } => [yes, no].iter().for_each(|next| ends[next.index()] = end),
                Exit::Match { arms, otherwise, .. } => {
                    arms.iter().map(|arm| &arm.body).chain(otherwise).for_each(|next| ends[next.index()] = end);
                    arms.iter().flat_map(|arm| &arm.fields).for_each(|it| _ = flows.union(node((*it).into()), outside));
                }
                Exit::Fail { .. } => {}
            }
        }
    }
    let entry = core.entry.function;
    let parameters = core.function(entry).parameters.iter().map(|it| firsts[entry.index()] + it.index());
    parameters.chain([result(entry.index())]).for_each(|node| _ = flows.union(node, outside));

    let (classes, mut is_narrow) = (flows.into_labeling(), vec![false; outside + 1]);
    texts.iter().for_each(|text| is_narrow[classes[*text]] = classes[*text] != classes[outside]);
    is_narrow.contains(&true).then_some(())?;
    let (mut core, bytes) = (core.clone(), TypeId(core.types.len() as u32));
    core.types.push(Type::Array(TypeId::INTEGER));
    let types =
        core.functions.iter_mut().flat_map(|it| it.variables.iter_mut().map(|it| &mut it.ty).chain([&mut it.result]));
    types.zip(classes).filter(|(_, class)| is_narrow[*class]).for_each(|(ty, _)| *ty = bytes);
    Some((core, bytes))
}
