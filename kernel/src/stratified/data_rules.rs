//! The rules that `STR+data` adds. They are ours, not the paper's.

use super::derivation::exactly;
use super::{Arm, Assumption, Context, DataRule, Grade, Node, Sequent, Type, Types, Variable};
use crate::Fault;
use crate::error::require;

type Conclusion = Result<Sequent, Fault>;

pub fn apply(types: &mut Types, rule: &DataRule, premises: Vec<Sequent>) -> Conclusion {
    match rule {
        DataRule::Scalar(variable, ty) => scalar(types, *variable, *ty),
        DataRule::Share(variable) => exactly(premises).and_then(|[premise]| share(premise, *variable)),
        DataRule::Integer(_) => constant(types, &[], Type::INTEGER),
        DataRule::Operator(operator) => {
            constant(types, &[Type::INTEGER; 2], if operator.is_comparison() { Type::BOOL } else { Type::INTEGER })
        }
        DataRule::Constructor(data, index) => {
            types.require_linear(*data)?;
            let fields = types.fields(*data, *index)?;
            constant(types, &fields, *data)
        }
        DataRule::Match(arms, otherwise) => case_analysis(types, arms, *otherwise, premises),
    }
}

/// `x : S ⊢ x : S`, with `x` shared.
fn scalar(types: &mut Types, variable: Variable, ty: Type) -> Conclusion {
    types.require_linear(ty)?;
    require(types.is_scalar(ty)?, Fault::NotScalar)?;
    let mut context = Context::default();
    context.assume(variable, Assumption { ty, occurs: true, shared: true })?;
    Ok(Sequent { context, ty })
}

/// All the uses of a shared scalar count as one from here down, since it is evaluated once.
fn share(mut premise: Sequent, variable: Variable) -> Conclusion {
    let assumption = premise.context.0.get_mut(&variable).filter(|assumption| assumption.shared);
    assumption.ok_or(Fault::NotShared(variable))?.shared = false;
    Ok(premise)
}

/// `⊢ c : A₁ ⊸ … ⊸ Aₙ ⊸ B`.
fn constant(types: &mut Types, parameters: &[Type], result: Type) -> Conclusion {
    let arrow = |result, parameter: &Type| types.add(Node::Arrow(*parameter, Grade::ONE, result));
    Ok(Sequent { context: Context::default(), ty: parameters.iter().rev().try_fold(result, arrow)? })
}

/// From `Γ ⊢ M : D`, `Δ, fieldsᵢ ⊢ Nᵢ : A` for each arm, and `Γ # Δ`, `Γ, Δ ⊢ match M … : A`.
fn case_analysis(types: &mut Types, arms: &[Arm], otherwise: bool, premises: Vec<Sequent>) -> Conclusion {
    let mut premises = premises.into_iter();
    let scrutinee = premises.next().ok_or(Fault::MissingPremise)?;
    let &Node::Data(id, _) = types.node(scrutinee.ty) else { return Err(Fault::NotData) };
    let complete = arms.len() == types.declaration(id).constructors.len();
    require(complete != otherwise && arms.is_sorted_by(|a, b| a.constructor < b.constructor), Fault::BadCover)?;

    let ty = premises.as_slice().first().ok_or(Fault::MissingPremise)?.ty;
    require(types.is_linear(ty), Fault::NotLinear)?;
    let mut common = Context::default();
    for (index, mut body) in premises.enumerate() {
        require(body.ty == ty, Fault::DifferentArms)?;
        if let Some(arm) = arms.get(index) {
            let fields = types.fields(scrutinee.ty, arm.constructor)?;
            require(fields.len() == arm.fields.len(), Fault::WrongArity)?;
            for (variable, field) in arm.fields.iter().zip(fields) {
                require(body.context.discharge(*variable)?.ty == field, Fault::WrongField)?;
            }
        }
        common = common.overlaid(body.context)?;
    }
    Ok(Sequent { context: scrutinee.context.beside(common)?, ty })
}
