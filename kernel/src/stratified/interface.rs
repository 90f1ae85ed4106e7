//! The FPTIME verdict: whether a type takes data to data, and what its inputs and its result add to the cost.

use std::collections::BTreeSet;

use super::{Entry, Grade, Node, Notation, Type, Types};
use crate::error::require;
use crate::{Fault, Limit, Polynomial};

/// The arguments and the result of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    pub parameters: Vec<Parameter>,
    pub result: Form,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub name: String,
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Word,
    Nat,
    /// A `Seq Int` that is written as text.
    Bytes,
    /// A `List Int` that is written as text; only a result.
    ByteList,
    /// A `Seq` of this scalar.
    Sequence(Type),
    /// A scalar or, as a result, any data with no function inside.
    Data(Type),
}

impl Form {
    /// The λs of a Church input: `λf₀ f₁ x. …` for a word, and `λf x. …` for the others.
    fn abstractions(self) -> u8 {
        match self {
            Self::Word => 3,
            Self::Nat | Self::Bytes | Self::Sequence(_) => 2,
            Self::ByteList | Self::Data(_) => 0,
        }
    }
}

/// The interface of a program of type `ty` and what it adds to the cost, or `None` if the type is not FPTIME.
pub(crate) fn read(types: &mut Types, mut ty: Type, entry: &Entry) -> Result<Option<(Interface, Polynomial)>, Fault> {
    let (mut parameters, mut added, mut too_small) = (Vec::new(), Polynomial::default(), None);
    while let &Node::Arrow(parameter, grade, result) = types.node(ty) {
        let position = parameters.len();
        let Some((form, grades)) = argument(types, parameter)? else { return Ok(None) };
        Limit::ARGUMENTS.admit(position as u64 + 1)?;
        if !grades.iter().all(|grade| types.grade(*grade).dominates(&Polynomial::size(position))) {
            too_small = Some(position);
        }
        added = added.plus(&types.grade(grade).times(&Polynomial::constant(form.abstractions()))?);
        let label = entry.parameters.get(position).cloned().unwrap_or_default();
        let mut name = if label.name.is_empty() { format!("x{}", position + 1) } else { label.name };
        // The bound names its sizes by these, so two must not look alike.
        while parameters.iter().any(|earlier: &Parameter| earlier.name == name) {
            name.push('\'');
        }
        parameters.push(Parameter { name, form: if label.text { as_text(types, form) } else { form } });
        ty = result;
    }
    let is_data = !types.facts(ty).function && !types.has_free_variable(ty) && types.is_linear(ty);
    let Some((form, grades)) = (if is_data { Some((Form::Data(ty), Vec::new())) } else { church(types, ty)? }) else {
        return Ok(None);
    };
    if let Some(position) = too_small {
        return Err(Fault::InputGradeTooSmall(position));
    }
    // A Church result writes a symbol for each use of a constructor argument.
    let added = grades.iter().fold(added, |sum, grade| sum.plus(types.grade(*grade)));
    let result = if entry.text { as_text(types, form) } else { form };
    require(entry.parameters.len() <= parameters.len(), Fault::Dangling("parameter"))?;
    Ok(Some((Interface { parameters, result }, added)))
}

fn as_text(types: &Types, form: Form) -> Form {
    match form {
        Form::Sequence(Type::INTEGER) => Form::Bytes,
        Form::Data(ty) => match types.node(ty) {
            Node::Data(id, items) if types.declaration(*id).notation == Notation::List && *items == [Type::INTEGER] => {
                Form::ByteList
            }
            _ => form,
        },
        _ => form,
    }
}

/// The one form that all the linear components of `parameter` have, and the grades that its size must fit.
fn argument(types: &mut Types, parameter: Type) -> Result<Option<(Form, Vec<Grade>)>, Fault> {
    let (mut pending, mut seen) = (vec![parameter], BTreeSet::new());
    let (mut common, mut grades) = (None, Vec::new());
    while let Some(ty) = pending.pop() {
        if let Node::Set(members) = types.node(ty) {
            pending.extend(members.iter().filter(|member| seen.insert(**member)));
            types.spend(members.len() as u64)?;
            continue;
        }
        match if types.is_scalar(ty)? { Some((Form::Data(ty), Vec::new())) } else { church(types, ty)? } {
            Some((form, own)) if *common.get_or_insert(form) == form => grades.extend(own),
            _ => return Ok(None),
        }
    }
    Ok(common.filter(|_| !types.has_free_variable(parameter)).map(|form| (form, grades)))
}

/// Recognises `∀a. {C₁}ʰ ⊸ … ⊸ a ⊸ a` with each index at least 1, and returns the grades of the `Cᵢ`.
fn church(types: &mut Types, ty: Type) -> Result<Option<(Form, Vec<Grade>)>, Fault> {
    let state = types.add(Node::Bound(0))?;
    let successor = types.add(Node::Arrow(state, Grade::ONE, state))?;
    let (&Node::Forall(mut body), false) = (types.node(ty), types.has_free_variable(ty)) else { return Ok(None) };
    let (mut constructors, mut grades) = (Vec::new(), Vec::new());
    while body != successor {
        let &Node::Arrow(mut constructor, grade, rest) = types.node(body) else { return Ok(None) };
        if types.is_linear(constructor) || constructors.len() == 2 {
            return Ok(None);
        }
        while let Node::Set(members) = types.node(constructor) {
            let &[member] = &members[..] else { return Ok(None) };
            constructor = member;
            types.spend(1)?;
        }
        constructors.push(constructor);
        grades.push(grade);
        body = rest;
    }
    let form = match constructors[..] {
        [zero, one] if zero == successor && one == successor => Form::Word,
        [only] if only == successor => Form::Nat,
        [cons] => match types.node(cons).clone() {
            Node::Arrow(item, _, rest) if rest == successor && types.is_scalar(item)? => Form::Sequence(item),
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    Ok(Some((form, grades)))
}
