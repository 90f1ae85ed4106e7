//! What each test and each operator on `Int`s says of integers. A wrapping operation gives no exact value.

use super::{Comparison, Formula, Primitive};

/// The claim is at least 0 wherever each condition is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    pub conditions: Vec<Formula>,
    pub claim: Formula,
}

pub fn always(claims: impl IntoIterator<Item = Formula>) -> Vec<Fact> {
    given([], claims)
}

pub fn given<const N: usize>(conditions: [Formula; N], claims: impl IntoIterator<Item = Formula>) -> Vec<Fact> {
    claims.into_iter().map(|claim| Fact { conditions: conditions.to_vec(), claim }).collect()
}

pub fn equal(a: &Formula, b: &Formula) -> [Formula; 2] {
    [a - b, b - a]
}

/// What is known after `a comparison b` is found to be `outcome`.
pub fn tested(comparison: Comparison, outcome: bool, a: &Formula, b: &Formula) -> Vec<Fact> {
    use Comparison::*;
    match (comparison, outcome) {
        (Equal, true) | (NotEqual, false) => always(equal(a, b)),
        (Equal, false) | (NotEqual, true) => [given([a - b], [a - b - 1]), given([b - a], [b - a - 1])].concat(),
        (Less, true) | (GreaterOrEqual, false) => always([b - a - 1]),
        (Less, false) | (GreaterOrEqual, true) => always([a - b]),
        (Greater, true) | (LessOrEqual, false) => always([a - b - 1]),
        (Greater, false) | (LessOrEqual, true) => always([b - a]),
    }
}

/// The exact value of a checked operation.
pub fn exact(primitive: Primitive, a: &Formula, b: &Formula) -> Option<Formula> {
    match primitive {
        Primitive::CheckedAdd => Some(a + b),
        Primitive::CheckedSubtract => Some(a - b),
        Primitive::CheckedMultiply => Some(a * b),
        _ => None,
    }
}

/// What is known of the result `r` of an operator on `a` and `b`, once it has not failed.
pub fn computed(primitive: Primitive, a: &Formula, b: &Formula, r: &Formula) -> Vec<Fact> {
    let within = |limit: &Formula| [r.clone(), limit - r];
    let divided = |b: &Formula| [a - b * r, b * r + b - a - 1];
    let facts = match primitive {
        Primitive::Divide => vec![
            given([a.clone(), b.clone()], within(a)),
            given([a.clone(), b - 1], divided(b)),
            given([a.clone(), b - 2], [a - r - r]),
            given([-a, b.clone()], [-r, r - a]),
            given([-a, b - 1], [b * r - a, a - b * r + b - 1]),
            given([-a, b - 2], [r + r - a]),
        ],
        Primitive::Remainder => vec![
            given([a.clone()], within(a)),
            given([-a], [-r, r - a]),
            given([b - 1], [b - r - 1, b + r - 1]),
            given([-b - 1], [-b - r - 1, r - b - 1]),
            given([b - 1, a - b], [a - b - r]),
            given([-b - 1, a + b], [a + b - r]),
            given([b - 1, -a - b], [r - a - b]),
            given([-b - 1, b - a], [r - a + b]),
        ],
        Primitive::And => vec![given([a.clone()], within(a)), given([b.clone()], within(b))],
        Primitive::Or | Primitive::Xor => vec![given([a.clone(), b.clone()], within(&(a + b)))],
        Primitive::ShiftRight => match b.as_constant().and_then(|count| count.to_integer()).map(|count| count & 63) {
            Some(count @ 1..=62) => vec![always([r.clone()]), given([a.clone()], divided(&(1 << count).into()))],
            _ => vec![given([a.clone()], within(a))],
        },
        _ => exact(primitive, a, b).map(|value| always(equal(r, &value))).into_iter().collect(),
    };
    facts.concat()
}
