//! The types of subterms, which say where a Church type is made and where it is used.
//!
//! Under an (st) with several premises a term has lost its quantifier rules, and nothing need mark the spot. So the
//! term is checked again as one of System F, with `{A}` read as `A`, and any failure gives up on types altogether.

use rustc_hash::FxHashMap;
use strc_kernel::{Fault, Grade, Node, Type, TypeVariable, Types};

use crate::tree::{Field, deep};

/// Church types with more constructors and fields than this stay functions.
const MOST_PARTS: usize = 512;

pub struct Untyped;

impl From<Fault> for Untyped {
    fn from(_: Fault) -> Self {
        Self
    }
}

/// Where it is absent, every question has some answer and none fails.
pub struct Typing {
    types: Option<Types>,
    mentions: FxHashMap<(Type, u32), bool>,
}

const ANY: Type = Type::INTEGER;

impl Typing {
    pub fn new(types: &Types) -> Self {
        Self { types: Some(types.clone()), ..Self::absent() }
    }

    pub fn absent() -> Self {
        Self { types: None, mentions: FxHashMap::default() }
    }

    pub fn annotation(&self, annotation: Option<Type>) -> Result<Type, Untyped> {
        annotation.or(self.types.is_none().then_some(ANY)).ok_or(Untyped)
    }

    pub fn require_equal(&self, a: Type, b: Type) -> Result<(), Untyped> {
        if a == b || self.types.is_none() { Ok(()) } else { Err(Untyped) }
    }

    /// The parameter, without its strata, and the result.
    pub fn arrow(&self, ty: Type) -> Result<(Type, Type), Untyped> {
        let Some(types) = &self.types else { return Ok((ANY, ANY)) };
        let &Node::Arrow(parameter, _, result) = types.node(ty) else { return Err(Untyped) };
        Ok((unstratified(types, parameter), result))
    }

    pub fn apply(&self, function: Type, argument: Type) -> Result<Type, Untyped> {
        let (parameter, result) = self.arrow(function)?;
        self.require_equal(parameter, argument).map(|()| result)
    }

    pub fn arrows(&mut self, parameters: &[Type], result: Type) -> Result<Type, Untyped> {
        let Some(types) = &mut self.types else { return Ok(ANY) };
        let arrow = |result, parameter: &Type| types.add(Node::Arrow(*parameter, Grade::ONE, result));
        Ok(parameters.iter().rev().try_fold(result, arrow)?)
    }

    pub fn fields(&mut self, data: Type, constructor: u32, count: usize) -> Result<Vec<Type>, Untyped> {
        Ok(self.types.as_mut().map_or(Ok(vec![ANY; count]), |types| deep(|| types.fields(data, constructor)))?)
    }

    pub fn generalize(&mut self, variable: TypeVariable, body: Type) -> Result<Type, Untyped> {
        Ok(self.types.as_mut().map_or(Ok(ANY), |types| deep(|| types.forall(variable, body)))?)
    }

    pub fn instantiate(&mut self, quantified: Type, argument: Type) -> Result<Type, Untyped> {
        Ok(self.types.as_mut().map_or(Ok(ANY), |types| deep(|| types.instantiate(quantified, argument)))?)
    }

    /// The constructors of `ty`, if it is `∀r. (… ⊸ r) ⊸ … ⊸ r` with no other `r` in it.
    pub fn church_layout(&mut self, ty: Type) -> Option<Vec<Vec<Field>>> {
        let types = self.types.as_ref()?;
        let &Node::Forall(body) = types.node(ty) else { return None };
        let mut parts = MOST_PARTS;
        let handlers = parameters(types, body, &mut parts).filter(|handlers| !handlers.is_empty())?;
        let constructor = |handler| {
            let fields = parameters(types, unstratified(types, handler), &mut parts)?;
            let recursive = fields.iter().any(|field| mentions(types, *field, 0, &mut self.mentions));
            (!recursive).then(|| vec![Field::Lazy; fields.len()])
        };
        handlers.into_iter().map(constructor).collect()
    }
}

pub fn unstratified(types: &Types, mut ty: Type) -> Type {
    while let Node::Set(members) = types.node(ty)
        && let [member] = members[..]
    {
        ty = member;
    }
    ty
}

/// The parameters of a chain of arrows that ends in the innermost bound variable.
fn parameters(types: &Types, mut ty: Type, parts: &mut usize) -> Option<Vec<Type>> {
    let mut parameters = Vec::new();
    while let &Node::Arrow(parameter, _, result) = types.node(ty) {
        *parts = parts.checked_sub(1)?;
        parameters.push(parameter);
        ty = result;
    }
    (*types.node(ty) == Node::Bound(0)).then_some(parameters)
}

fn mentions(types: &Types, ty: Type, index: u32, known: &mut FxHashMap<(Type, u32), bool>) -> bool {
    if let Some(answer) = known.get(&(ty, index)) {
        return *answer;
    }
    let node = types.node(ty);
    let inside = index + u32::from(matches!(node, Node::Forall(_)));
    let in_child = |child| deep(|| mentions(types, child, inside, known));
    let answer = *node == Node::Bound(index) || node.children().into_iter().any(in_child);
    known.insert((ty, index), answer);
    answer
}
