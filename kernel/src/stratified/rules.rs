//! The eight rules of STR, one function each. A function takes the premises and returns the conclusion.

use super::{Assumption, Context, Grade, Node, Sequent, Type, TypeVariable, Types, Variable};
use crate::Fault;
use crate::error::require;

type Conclusion = Result<Sequent, Fault>;

/// (Ax) `x : A ⊢ x : A`.
pub fn axiom(types: &Types, variable: Variable, ty: Type) -> Conclusion {
    types.require_linear(ty)?;
    let mut context = Context::default();
    context.assume(variable, Assumption { ty, occurs: true, shared: false })?;
    Ok(Sequent { context, ty })
}

/// (w) From `Γ ⊢ M : σ` and `x ∉ dom(Γ)`, `Γ, x : A ⊢ M : σ`.
pub fn weakening(types: &Types, mut premise: Sequent, variable: Variable, ty: Type) -> Conclusion {
    types.require_linear(ty)?;
    premise.context.assume(variable, Assumption { ty, occurs: false, shared: false })?;
    Ok(premise)
}

/// (⊸I) From `Γ, x : σ ⊢ M : B`, `Γ ⊢ λx.M : σ ⊸ B`.
pub fn abstraction(types: &mut Types, mut body: Sequent, variable: Variable, grade: Grade) -> Conclusion {
    let parameter = body.context.discharge(variable)?.ty;
    Ok(Sequent { ty: types.add(Node::Arrow(parameter, grade, body.ty))?, context: body.context })
}

/// (⊸E) From `Γ₁ ⊢ M : σ ⊸ A`, `Γ₂ ⊢ N : σ` and `Γ₁ # Γ₂`, `Γ₁, Γ₂ ⊢ M N : A`.
pub fn application(types: &Types, function: Sequent, argument: Sequent) -> Conclusion {
    let &Node::Arrow(parameter, _, result) = types.node(function.ty) else { return Err(Fault::NotAFunction) };
    require(parameter == argument.ty, Fault::WrongArgument)?;
    Ok(Sequent { context: function.context.beside(argument.context)?, ty: result })
}

/// (m) From `Γ, x₁ : σ₁, …, xₙ : σₙ ⊢ M : τ`, `Γ, x : {σ₁, …, σₙ} ⊢ M[x/x₁, …, x/xₙ] : τ`.
pub fn multiplexor(types: &mut Types, mut premise: Sequent, domain: &[Variable], range: Variable) -> Conclusion {
    let merged = domain.iter().map(|variable| premise.context.discharge(*variable)).collect::<Result<Vec<_>, _>>()?;
    let ty = types.add(Node::Set(merged.iter().map(|assumption| assumption.ty).collect()))?;
    let occurs = merged.iter().any(|assumption| assumption.occurs);
    premise.context.assume(range, Assumption { ty, occurs, shared: false })?;
    Ok(premise)
}

/// (st) From `Γᵢ ⊢ M : σᵢ`, all with one domain, `⋃{Γᵢ} ⊢ M : {σ₁, …, σₙ}`.
///
/// The caller compares the subjects. Premises may repeat a conclusion: instantiation can make two members equal.
pub fn stratification(types: &mut Types, premises: &[Sequent]) -> Conclusion {
    let first = &premises.first().ok_or(Fault::EmptySet)?.context;
    require(premises.iter().all(|premise| premise.context.0.keys().eq(first.0.keys())), Fault::DifferentDomains)?;
    let mut context = first.clone();
    for (variable, assumption) in &mut context.0 {
        types.spend(premises.len() as u64)?;
        let mut column = premises.iter().map(|premise| premise.context.0[variable]);
        if column.clone().any(|other| other.shared) {
            require(column.all(|other| other.agrees_with(*assumption)), Fault::Disagreement(*variable))?;
        } else {
            assumption.ty = types.add(Node::Set(column.map(|other| other.ty).collect()))?;
        }
    }
    Ok(Sequent { context, ty: types.add(Node::Set(premises.iter().map(|premise| premise.ty).collect()))? })
}

/// (∀I) From `Γ ⊢ M : A` and `a ∉ FTV(Γ)`, `Γ ⊢ M : ∀a.A`.
pub fn generalization(types: &mut Types, premise: Sequent, variable: TypeVariable) -> Conclusion {
    for (_, assumption) in premise.context.iter() {
        types.spend(1)?;
        require(!types.mentions(assumption.ty, variable)?, Fault::FreeInContext)?;
    }
    Ok(Sequent { ty: types.forall(variable, premise.ty)?, ..premise })
}

/// (∀E) From `Γ ⊢ M : ∀a.B`, `Γ ⊢ M : B[A/a]`.
pub fn instantiation(types: &mut Types, premise: Sequent, argument: Type) -> Conclusion {
    Ok(Sequent { ty: types.instantiate(premise.ty, argument)?, ..premise })
}

/// A closed lemma stands for a copy of its derivation.
pub fn citation(types: &Types, lemma: Sequent) -> Conclusion {
    require(lemma.context.0.is_empty() && !types.has_free_variable(lemma.ty), Fault::OpenLemma)?;
    Ok(lemma)
}
