//! The graded bound: the table of costs, one function for each rule. It is ours, not the paper's.
//!
//! `uses(x)` bounds how many copies of `x` a reduction can ask for, and `steps` how many steps it can take.
//! Substituting N for x adds at most `uses(x)·steps(N)`, which the application has paid already, and each step
//! removes a λ, a `match`, an operator or a constructor, which cost 1. So every step lowers the cost.

use std::collections::BTreeMap;

use super::context::merge;
use super::derivation::{Accepted, exactly, fold};
use super::{Arm, DataRule, Grade, Lemma, Node, Rule, Types, Variable};
use crate::error::require;
use crate::{Error, Fault, Polynomial};

/// The effort of making a term of a polynomial. It is high so that the limit on effort bounds memory too.
const NEW_TERM: u64 = 16;

#[derive(Clone, Default)]
struct Cost {
    steps: Polynomial,
    /// A variable that is missing has no uses, or is a shared scalar.
    uses: BTreeMap<Variable, Polynomial>,
}

/// The cost of the subject of a derivation whose rules have been accepted.
pub(crate) fn steps(types: &mut Types, lemmas: &[Lemma], accepted: &[Vec<Accepted>]) -> Result<Polynomial, Error> {
    let cost = fold(lemmas, |(lemma, position), rule, premises: Vec<Cost>| {
        let accepted = &accepted[lemma];
        let only = |premises| exactly(premises).map(|[premise]| premise);
        let mut cost = match rule {
            Rule::Axiom(variable, _) => occurrence(Cost::default(), *variable),
            Rule::Abstraction(variable, grade) => abstraction(only(premises)?, *variable, types.grade(*grade))?,
            Rule::Application => {
                let [function, argument] = exactly(premises)?;
                let function_type = types.node(accepted[accepted[position].premises[0]].ty);
                let &Node::Arrow(_, grade, _) = function_type else { return Err(Fault::NotAFunction) };
                application(types, function, grade, argument)?
            }
            Rule::Multiplexor(domain, range) => multiplexor(types, only(premises)?, domain, *range)?,
            Rule::Stratification(_) => any_one_of(types, premises)?,
            Rule::Weakening(..) | Rule::Generalization(_) | Rule::Instantiation(_) | Rule::Lemma(_) => only(premises)?,
            Rule::Data(DataRule::Scalar(..) | DataRule::Integer(_)) => Cost::default(),
            Rule::Data(DataRule::Share(variable)) => occurrence(only(premises)?, *variable),
            Rule::Data(DataRule::Operator(_)) => step(Cost::default()),
            Rule::Data(DataRule::Constructor(data, _)) if accepted[position].ty == *data => Cost::default(),
            Rule::Data(DataRule::Constructor(..)) => step(Cost::default()),
            Rule::Data(DataRule::Match(arms, _)) => case_analysis(types, arms, premises)?,
        };
        types.spend(cost.steps.bulk() * if matches!(rule, Rule::Lemma(_)) { NEW_TERM } else { 1 })?;
        cost.steps = cost.steps.within_limits()?;
        Ok(cost)
    })?;
    Ok(cost.steps)
}

fn step(cost: Cost) -> Cost {
    Cost { steps: cost.steps.plus(&Polynomial::one()), ..cost }
}

/// `uses(x in x) = 1`; likewise for a scalar, whose uses all share one evaluation.
fn occurrence(mut cost: Cost, variable: Variable) -> Cost {
    cost.uses.insert(variable, Polynomial::one());
    cost
}

fn bind(cost: &mut Cost, variable: Variable, grade: &Polynomial) -> Result<(), Fault> {
    require(grade.dominates(&cost.uses.remove(&variable).unwrap_or_default()), Fault::GradeTooSmall(variable))
}

/// `cost(λx.M) = 1 + cost(M)`, provided `g ≥ uses(x in M)`.
fn abstraction(mut body: Cost, variable: Variable, grade: &Polynomial) -> Result<Cost, Fault> {
    bind(&mut body, variable, grade)?;
    Ok(step(body))
}

/// `cost(M N) = cost(M) + g·cost(N)`, and the same for the uses of each variable.
fn application(types: &mut Types, function: Cost, grade: Grade, mut argument: Cost) -> Result<Cost, Fault> {
    if grade != Grade::ONE {
        for polynomial in argument.uses.values_mut().chain([&mut argument.steps]) {
            types.spend(types.grade(grade).bulk().saturating_mul(NEW_TERM * polynomial.bulk() + 1))?;
            *polynomial = types.grade(grade).times(polynomial)?;
        }
    }
    combine(types, function, argument, Polynomial::plus)
}

/// The uses of the variables that are merged add up.
fn multiplexor(types: &mut Types, mut cost: Cost, domain: &[Variable], range: Variable) -> Result<Cost, Fault> {
    let mut total = Polynomial::default();
    for uses in domain.iter().filter_map(|variable| cost.uses.remove(variable)) {
        types.spend(uses.bulk())?;
        total = total.plus(&uses);
    }
    cost.uses.insert(range, total);
    Ok(cost)
}

/// Each use of a set takes one of its premises, and a `match` takes one of its arms.
fn any_one_of(types: &mut Types, alternatives: Vec<Cost>) -> Result<Cost, Fault> {
    alternatives.into_iter().try_fold(Cost::default(), |a, b| combine(types, a, b, Polynomial::join))
}

/// `1 + cost(M) + max cost(Nᵢ)`, provided that no field is used more than once.
fn case_analysis(types: &mut Types, arms: &[Arm], mut premises: Vec<Cost>) -> Result<Cost, Fault> {
    let mut bodies = premises.split_off(1);
    for (arm, body) in arms.iter().zip(&mut bodies) {
        arm.fields.iter().try_for_each(|field| bind(body, *field, &Polynomial::one()))?;
    }
    let ([scrutinee], taken) = (exactly(premises)?, any_one_of(types, bodies)?);
    combine(types, scrutinee, taken, Polynomial::plus).map(step)
}

fn combine(types: &mut Types, a: Cost, b: Cost, by: fn(Polynomial, &Polynomial) -> Polynomial) -> Result<Cost, Fault> {
    let uses = merge(a.uses, b.uses, |_, kept, added| {
        *kept = by(std::mem::take(kept), &added);
        types.spend(added.bulk())
    })?;
    Ok(Cost { steps: by(a.steps, &b.steps), uses })
}
