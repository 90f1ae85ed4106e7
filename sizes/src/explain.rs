//! Where a bound comes from, read from the certificate alone.

use strc_kernel::sized::{Bound, Operation, PlaceId, Primitive, Verified};

/// The most chains of calls that are given for one term.
const MOST_CHAINS: usize = 6;

#[derive(Clone, Debug)]
pub struct Explanation {
    /// For each function of the core. Copies of one definition have the same name and place.
    pub functions: Vec<FunctionBound>,
    /// For each term of the entry's bound, chains of calls from the entry: the place of each, and its callee.
    pub terms: Vec<Vec<Vec<(PlaceId, usize)>>>,
    /// The operations that fail if they overflow.
    pub checked: Vec<(PlaceId, Primitive)>,
}

#[derive(Clone, Debug)]
pub struct FunctionBound {
    pub name: String,
    pub place: PlaceId,
    pub bound: Bound,
}

pub fn explain(verified: &Verified) -> Explanation {
    let (core, certificate) = (verified.core(), verified.certificate());
    let functions: Vec<_> = (core.functions.iter().zip(&certificate.contracts))
        .map(|(function, contract)| {
            let bound = Bound::new(core, verified.norms(), function, contract);
            let bound = bound.unwrap_or(Bound { sizes: Vec::new(), terms: Vec::new() });
            FunctionBound { name: function.name.clone(), place: function.place, bound }
        })
        .collect();
    let terms = verified.bound().terms.iter().map(|term| chains(verified, &functions, term.order())).collect();
    let checks = core.functions.iter().flat_map(|function| function.statements()).filter_map(|it| match it.operation {
        Operation::Primitive(
            primitive @ (Primitive::CheckedAdd | Primitive::CheckedSubtract | Primitive::CheckedMultiply),
        ) => Some((it.place, primitive)),
        _ => None,
    });
    Explanation { functions, terms, checked: checks.collect::<std::collections::BTreeSet<_>>().into_iter().collect() }
}

/// From each call of the entry that has a term of this order, down through the costliest callees.
fn chains(verified: &Verified, functions: &[FunctionBound], order: (u32, u32)) -> Vec<Vec<(PlaceId, usize)>> {
    let core = verified.core();
    let calls = |id: usize| {
        core.functions[id].statements().filter_map(|statement| match statement.operation {
            Operation::Call(callee) => Some((statement.place, callee.index())),
            _ => None,
        })
    };
    let has_order =
        |(_, callee): &(PlaceId, usize)| functions[*callee].bound.terms.iter().any(|term| term.order() == order);
    let follow = |first: (PlaceId, usize)| {
        let mut chain = vec![first];
        loop {
            let is_new = |(_, callee): &(PlaceId, usize)| chain.iter().all(|(_, seen)| seen != callee);
            let inner =
                calls(chain[chain.len() - 1].1).filter(is_new).filter(|(_, it)| functions[*it].bound.order() > (0, 0));
            match inner.max_by_key(|(_, callee)| functions[*callee].bound.order()) {
                Some(call) if chain.len() < 8 => chain.push(call),
                _ => return chain,
            }
        }
    };
    calls(core.entry.function.index())
        .filter(|_| order > (0, 0))
        .filter(has_order)
        .take(MOST_CHAINS)
        .map(follow)
        .collect()
}
