//! From a type as it is written to a type in a store.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Applied, Arrow, Depth, GradeVariable, Node, Store, Stratified, Ty};
use crate::diagnostic::Fallible;
use crate::limits::{Limit, deep};
use crate::program::{AliasId, DataId, Program};
use crate::scope::{Scope, TypeName};
use crate::syntax::tree::{Index, Name, Type, TypeKind};
use crate::{Diagnostic, Span, counted, names};

/// What a type or index variable means when nothing binds it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unbound {
    /// In an alias or a field, an error.
    Refused,
    /// In a signature, it stands for everything.
    Rigid,
    /// Inside a term, it names whatever inference finds.
    Inferred,
}

pub struct Annotations<'a> {
    pub program: &'a Program,
    pub scope: &'a Scope,
    pub unbound: Unbound,
    /// The innermost comes last.
    pub variables: Vec<(Rc<str>, Ty)>,
    pub indices: FxHashMap<Rc<str>, Depth>,
    /// The data type that is being declared, and its number of parameters. Its hidden ones are filled in later.
    pub declaring: Option<(DataId, usize)>,
}

impl<'a> Annotations<'a> {
    pub fn new(program: &'a Program, scope: &'a Scope, unbound: Unbound) -> Self {
        Self { program, scope, unbound, variables: Vec::new(), indices: FxHashMap::default(), declaring: None }
    }

    pub fn linear(&mut self, store: &mut Store, ty: &Type) -> Fallible<Ty> {
        deep(|| {
            match &ty.kind {
            TypeKind::Named { name, indices, arguments } => self.named(store, name, indices.as_deref(), arguments),
            TypeKind::Tuple(components) => {
                let types = self.all(store, components)?;
                Ok(store.add(Node::Data(self.program.tuple(types.len()), Applied { types, ..Applied::default() }.into())))
            }
            TypeKind::Forall(names, body) => {
                let outer = self.variables.len();
                for name in names {
                    self.variables.push((name.text.clone(), store.add(Node::Quantified { name: name.text.clone(), scoped: true })));
                }
                let body = self.linear(store, body)?;
                let bound = self.variables.drain(outer..outer + names.len()).rev();
                Ok(bound.fold(body, |body, (_, variable)| store.add(Node::Forall(variable, body))))
            }
            TypeKind::Arrow { parameter, result, inferred } => {
                let mut arrow = self.arrow_from(store, parameter, *inferred)?;
                arrow.result = self.linear(store, result)?;
                Ok(store.add(Node::Arrow(arrow)))
            }
            TypeKind::Set(..) => Err(Diagnostic::new("a stratified type may stand only to the left of `-o`")
                .label(ty.span, "a linear type is needed here")
                .hint("results, fields and type arguments are linear; to copy a value, take it as the argument of a function")
                .into()),
        }
        })
    }

    fn all(&mut self, store: &mut Store, types: &[Type]) -> Fallible<Vec<Ty>> {
        types.iter().map(|ty| self.linear(store, ty)).collect()
    }

    /// An arrow whose result is still to be filled in. Strata that are written are exact, even before `->`.
    pub fn arrow_from(&mut self, store: &mut Store, parameter: &Type, inferred: bool) -> Fallible<Arrow> {
        let explicit = matches!(parameter.kind, TypeKind::Set(..));
        let parameter = self.stratified(store, parameter)?;
        Ok(match inferred && !explicit {
            true => store.inferred_arrow(parameter.ty, parameter.ty),
            false => {
                let grade = if explicit { store.unknown_grade() } else { GradeVariable::ONE };
                Arrow { parameter, grade, result: parameter.ty, inferred: false }
            }
        })
    }

    pub fn stratified(&mut self, store: &mut Store, ty: &Type) -> Fallible<Stratified> {
        let TypeKind::Set(members, index) = &ty.kind else {
            return Ok(Stratified { depth: Depth::ZERO, ty: self.linear(store, ty)? });
        };
        let strata = index.as_ref().map_or(Ok(Depth::ZERO.plus(1)), |index| self.index(store, index))?;
        let members =
            members.iter().map(|member| deep(|| self.stratified(store, member))).collect::<Fallible<Vec<_>>>()?;

        let inner = match members[..] {
            [only] => only,
            _ if strata.offset < 1 => {
                return Err(set_without_stratum(ty.span).into());
            }
            _ => Stratified { depth: Depth::ZERO.plus(-1), ty: store.add(Node::Set(members)) },
        };
        let two_variables = || {
            Diagnostic::new("two index variables add up in this type")
                .label(ty.span, "")
                .hint("use one variable for the whole depth, as in `{A}^m`")
        };
        let depth = inner.depth.add(strata).ok_or_else(two_variables)?;
        Limit::STRATA.admit(depth.offset.unsigned_abs()).map_err(|error| error.or_at(ty.span, "too many"))?;
        Ok(Stratified { depth, ..inner })
    }

    fn index(&mut self, store: &mut Store, index: &Index) -> Fallible<Depth> {
        let Some(name) = &index.variable else { return Ok(Depth::ZERO.plus(index.offset as i64)) };
        if !self.indices.contains_key(&name.text) {
            let depth = store.unknown_depth();
            match self.unbound {
                Unbound::Refused => {
                    let error =
                        Diagnostic::new(format!("the index `{}` is not declared", name.text)).label(index.span, "");
                    return Err(error
                        .hint("leave the index out to have it inferred, or declare it: `type Name[m] = …`")
                        .into());
                }
                Unbound::Rigid => _ = store.rigid_depths.insert(depth.variable, name.text.clone()),
                Unbound::Inferred => {}
            }
            self.indices.insert(name.text.clone(), depth.plus(1));
        }
        Ok(self.indices[&name.text].plus(index.offset as i64))
    }

    fn named(&mut self, store: &mut Store, name: &Name, indices: Option<&[Index]>, arguments: &[Type]) -> Fallible<Ty> {
        store.effort.spend(self.variables.len() as u64)?;
        let variable = self.variables.iter().rfind(|(own, _)| *own == name.text).map(|(_, ty)| *ty);
        let meaning = if variable.is_some() { None } else { self.scope.type_name(name) };
        let (index_count, type_count) = match meaning {
            Some(TypeName::Alias(id)) => (self.program[id].indices, self.program[id].template.types.len()),
            Some(TypeName::Data(id)) => {
                (0, self.own_parameters(id).unwrap_or_else(|| self.program[id].template.types.len()))
            }
            None if variable.is_none() && name.text.contains(|letter: char| letter.is_uppercase() || letter == '.') => {
                return Err(self.unknown(name).into());
            }
            Some(TypeName::Integer) | None => (0, 0),
        };
        require_count(
            name,
            "type argument",
            type_count,
            arguments.len(),
            "write `List Int`; an argument with arguments of its own needs parentheses: `List (List Int)`",
        )?;
        require_count(
            name,
            "index",
            index_count,
            indices.map_or(index_count, <[Index]>::len),
            "give them all, or leave them out to have them inferred",
        )?;
        let mut given = Applied { types: self.all(store, arguments)?, ..Applied::default() };
        match meaning {
            Some(TypeName::Integer) => Ok(store.add(Node::Integer)),
            Some(TypeName::Data(id)) if self.own_parameters(id).is_some() => {
                Ok(store.add(Node::Data(id, given.into())))
            }
            Some(TypeName::Data(id)) => {
                let arguments = self.program[id].template.complete(store, given);
                Ok(store.add(Node::Data(id, arguments.into())))
            }
            Some(TypeName::Alias(id)) => {
                given.depths = indices
                    .unwrap_or_default()
                    .iter()
                    .map(|index| self.index(store, index))
                    .collect::<Fallible<_>>()?;
                let has_sets = || self.program[id].template.nodes.iter().any(|node| matches!(node, Node::Set(_)));
                if given.depths.contains(&Depth::ZERO) && has_sets() {
                    return Err(set_without_stratum(name.span).into());
                }
                self.alias(store, id, given)
            }
            None => variable.map_or_else(|| self.new_variable(store, name), Ok),
        }
    }

    fn own_parameters(&self, id: DataId) -> Option<usize> {
        self.declaring.filter(|(own, _)| *own == id).map(|(_, parameters)| parameters)
    }

    /// The alias `id` at `given`, with unknowns for what is left out.
    pub fn alias(&self, store: &mut Store, id: AliasId, given: Applied) -> Fallible<Ty> {
        let alias = &self.program[id];
        let (indexed, depths) = (!given.depths.is_empty(), given.depths.iter().map(|index| index.plus(-1)).collect());
        let complete = alias.template.complete(store, Applied { depths, ..given });
        let expansion = alias.template.import(store, &[alias.body], &complete)?[0];
        let depths = complete.depths[..alias.indices].iter().map(|depth| depth.plus(1)).collect();
        let arguments = Applied { types: complete.types, depths, grades: Vec::new() }.into();
        Ok(store.add(Node::Alias { id, arguments, indexed, expansion }))
    }

    fn new_variable(&mut self, store: &mut Store, name: &Name) -> Fallible<Ty> {
        let ty = match self.unbound {
            Unbound::Rigid if !["int", "bool"].contains(&&*name.text) => {
                store.add(Node::Rigid { name: name.text.clone(), level: 0 })
            }
            Unbound::Inferred => store.unknown(),
            _ => return Err(self.unknown(name).into()),
        };
        self.variables.push((name.text.clone(), ty));
        Ok(ty)
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        names::unknown_type(&self.scope.names.scope, name)
    }
}

fn set_without_stratum(span: Span) -> Diagnostic {
    Diagnostic::new("a set with several members needs a stratum").label(span, "").hint("give it an index of 1 or more")
}

pub fn require_count(name: &Name, what: &str, expected: usize, given: usize, hint: &str) -> Fallible<()> {
    if expected == given {
        return Ok(());
    }
    let text = &name.text;
    let error = Diagnostic::new(format!("`{text}` takes {}, but is given {given}", counted(expected, what)))
        .label(name.span, "");
    Err(error.hint(hint).into())
}
