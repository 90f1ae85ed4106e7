//! The shorter names of types: `{σ}^k`, `Word`, `Nat` and `Seq`.

use strc_kernel::{Node, Type, Types};

/// A Church type: its name, its indices and the type of its items.
pub struct Numeral(pub &'static str, pub Vec<usize>, pub Option<Type>);

/// The most nodes that are looked at to see whether a type has a shorter name.
const SUGAR_EFFORT: usize = 2_000;

/// `(k, σ)` from `{σ}^k`.
pub fn peel(types: &Types, mut ty: Type) -> (usize, Type) {
    let mut depth = 0;
    while let Node::Set(members) = types.node(ty)
        && let (&[member], true) = (&members[..], depth < SUGAR_EFFORT)
    {
        (depth, ty) = (depth + 1, member);
    }
    (depth, ty)
}

pub fn numeral(types: &Types, ty: Type) -> Option<Numeral> {
    let is_state = |ty| *types.node(ty) == Node::Bound(0);
    let arrow = |ty| if let &Node::Arrow(from, _, to) = types.node(ty) { Some((from, to)) } else { None };
    let is_successor = |ty| arrow(ty).is_some_and(|(from, to)| is_state(from) && is_state(to));

    let &Node::Forall(body) = types.node(ty) else { return None };
    let (first, rest) = arrow(body)?;
    let (index @ 1.., constructor) = peel(types, first) else { return None };
    if !is_successor(constructor) {
        let (item, step) = arrow(constructor)?;
        let is_sequence = is_successor(rest) && is_successor(step) && is_item(types, item);
        return is_sequence.then(|| Numeral("Seq", vec![index], Some(item)));
    }
    if is_successor(rest) {
        return Some(Numeral("Nat", vec![index], None));
    }
    let (second, rest) = arrow(rest)?;
    let (other @ 1.., constructor) = peel(types, second) else { return None };
    (is_successor(constructor) && is_successor(rest)).then(|| Numeral("Word", vec![index, other], None))
}

/// Whether it is linear, small, and does not mention the nearest quantifier.
fn is_item(types: &Types, ty: Type) -> bool {
    let mut pending = vec![(ty, 0)];
    for _ in 0..SUGAR_EFFORT {
        let Some((inside, nearest)) = pending.pop() else { return types.is_linear(ty) };
        match types.node(inside) {
            Node::Bound(index) if *index == nearest => return false,
            Node::Forall(body) => pending.push((*body, nearest + 1)),
            Node::Set(many) | Node::Data(_, many) if many.len() > 64 => return false,
            node => pending.extend(node.children().into_iter().map(|child| (child, nearest))),
        }
    }
    false
}
