//! Derivations, as they are handed to the kernel.
//!
//! A derivation is a list of lemmas, of which the last is the one proved. A lemma is a list of rules in postfix
//! order: each takes its premises off a stack and leaves its conclusion there, so no derivation can be cyclic.

use serde::{Deserialize, Serialize};

use super::{Grade, Operator, Type, TypeVariable};
use crate::{Error, Fault};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Variable(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemma {
    pub name: String,
    pub rules: Vec<Rule>,
}

/// The paper's eight rules, a citation, and the rules for data.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    /// (Ax)
    Axiom(Variable, Type),
    /// (w)
    Weakening(Variable, Type),
    /// (⊸I)
    Abstraction(Variable, Grade),
    /// (⊸E): the function, then the argument.
    Application,
    /// (m): the domain and the range.
    Multiplexor(Vec<Variable>, Variable),
    /// (st), with this many premises.
    Stratification(u32),
    /// (∀I)
    Generalization(TypeVariable),
    /// (∀E)
    Instantiation(Type),
    /// A copy of an earlier lemma, which must be closed.
    Lemma(u32),
    Data(DataRule),
}

/// The rules that `STR+data` adds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DataRule {
    /// Like (Ax), but the variable is a scalar that premises may share and that (st) leaves alone.
    Scalar(Variable, Type),
    /// Makes a shared scalar an ordinary assumption, which a λ or a pattern can then bind.
    Share(Variable),
    Integer(#[serde(with = "crate::json::decimal")] i64),
    Operator(Operator),
    /// A constructor of this data type, by its index.
    Constructor(Type, u32),
    /// The premises are the scrutinee, each arm, and then the arm for all other constructors if the flag is set.
    Match(Vec<Arm>, bool),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Arm {
    pub constructor: u32,
    pub fields: Vec<Variable>,
}

/// What the later passes need to know of a rule that was accepted.
#[derive(Clone, Debug)]
pub(crate) struct Accepted {
    pub ty: Type,
    /// Where its premises end in the lemma.
    pub premises: Vec<usize>,
}

impl Rule {
    pub fn premises(&self) -> usize {
        match self {
            Self::Axiom(..) | Self::Lemma(_) => 0,
            Self::Weakening(..) | Self::Multiplexor(..) | Self::Abstraction(..) => 1,
            Self::Generalization(_) | Self::Instantiation(_) | Self::Data(DataRule::Share(_)) => 1,
            Self::Application => 2,
            Self::Stratification(premises) => *premises as usize,
            Self::Data(DataRule::Match(arms, otherwise)) => 1 + arms.len() + usize::from(*otherwise),
            Self::Data(_) => 0,
        }
    }
}

/// Evaluates each lemma from its axioms down, and returns the value of the last.
///
/// `apply` is given the place of a rule, the rule, and the values of its premises. A citation has the value of the
/// lemma cited for its one premise.
pub(crate) fn fold<T: Clone>(
    lemmas: &[Lemma],
    mut apply: impl FnMut((usize, usize), &Rule, Vec<T>) -> Result<T, Fault>,
) -> Result<T, Error> {
    let mut proved = Vec::<T>::new();
    for (index, lemma) in lemmas.iter().enumerate() {
        let mut stack = Vec::new();
        for (position, rule) in lemma.rules.iter().enumerate() {
            let premises = match rule {
                Rule::Lemma(cited) => {
                    proved.get(*cited as usize).map(|value| vec![value.clone()]).ok_or(Fault::Dangling("lemma"))
                }
                _ => {
                    stack.len().checked_sub(rule.premises()).map(|at| stack.split_off(at)).ok_or(Fault::MissingPremise)
                }
            };
            let place = (index, position);
            let value = premises.and_then(|premises| apply(place, rule, premises));
            stack.push(value.map_err(|fault| Error { fault, place: Some(place) })?);
        }
        let [conclusion] = stack.try_into().map_err(|_| Fault::NotOneConclusion)?;
        proved.push(conclusion);
    }
    Ok(proved.pop().ok_or(Fault::Dangling("lemma"))?)
}

/// The premises of a rule that has `N` of them.
pub(crate) fn exactly<T, const N: usize>(premises: Vec<T>) -> Result<[T; N], Fault> {
    premises.try_into().map_err(|_| Fault::MissingPremise)
}
