//! From a type as it is written to a type in the store.

use super::items::Checker;
use super::store::{Class, Field, Head, Node, ShapeId, Ty};
use crate::diagnostic::Fallible;
use crate::limits::deep;
use crate::names::{self, ItemId, ItemKind, TypeName};
use crate::syntax::tree::{Name, Type, TypeKind};
use crate::types::require_count;
use crate::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn annotation_or_unknown(&mut self, ty: Option<&Type>) -> Fallible<Ty> {
        match ty {
            Some(ty) => self.annotation(ty),
            None => Ok(self.typing.store.unknown()),
        }
    }

    /// The result in the signature of a definition, where an outer `forall` may just name its type variables.
    pub(super) fn result_annotation(&mut self, mut ty: &Type) -> Fallible<Ty> {
        while let TypeKind::Forall(names, body) = &ty.kind {
            let known = [ShapeId::NATURAL, ShapeId::SEQUENCE, ShapeId::WORD].map(|shape| Some(Head::Church(shape)));
            if let Some(church) = self.church(names, body)?.filter(|it| known.contains(&self.typing.store.head(*it))) {
                return Ok(church);
            }
            names.iter().for_each(|name| _ = self.new_variable(name));
            ty = body;
        }
        self.annotation(ty)
    }

    pub(super) fn annotation(&mut self, ty: &Type) -> Fallible<Ty> {
        deep(|| match &ty.kind {
            TypeKind::Named { name, arguments, .. } => self.named(name, arguments),
            TypeKind::Tuple(components) => self.all(components).map(|it| self.typing.store.apply(Head::Tuple, it)),
            TypeKind::Arrow { parameter, result, .. } => {
                let parts = [self.annotation(parameter)?, self.annotation(result)?];
                Ok(self.typing.store.apply(Head::Arrow, parts))
            }
            TypeKind::Forall(names, body) => Ok(self.church(names, body)?.unwrap_or_else(|| {
                let hint = "of polymorphic values, it has those that encode data, such as `Nat`, `Seq` and `Word`";
                self.unsupported("a value of this polymorphic type", ty.span, hint)
            })),
            TypeKind::Set(members, _) => self.set(members, ty.span),
        })
    }

    fn all(&mut self, types: &[Type]) -> Fallible<Vec<Ty>> {
        types.iter().map(|ty| self.annotation(ty)).collect()
    }

    fn unsupported(&mut self, what: &str, span: Span, hint: &str) -> Ty {
        self.report(Diagnostic::new(format!("a sized program cannot have {what}")).label(span, "").hint(hint));
        Ty::ERROR
    }

    /// The members of a set must be one type here, so the signature's variables may turn out to be equal.
    fn set(&mut self, members: &[Type], span: Span) -> Fallible<Ty> {
        let members = self.all(members)?;
        for part in self.typing.store.nodes_in(if members.len() > 1 { &members } else { &[] })? {
            if let Node::Rigid { class, .. } = *self.typing.store.node(part) {
                self.typing.store.set(part, Node::Unknown { level: 1, class });
            }
        }
        if members.iter().any(|member| self.equate(*member, members[0]).is_err()) {
            return Ok(self.unsupported("a variable with several types", span, "pass one argument for each type"));
        }
        Ok(members[0])
    }

    /// Recognises `forall r. (… -> r) -> … -> r`, where each field is `r` or does not mention it.
    fn church(&mut self, names: &[Name], body: &Type) -> Fallible<Option<Ty>> {
        let [name] = names else { return Ok(None) };
        let own = self.typing.store.add(Node::Rigid { name: name.text.clone(), class: Class::Any, owner: self.item });
        let position = self.variables.len();
        self.variables.push((name.text.clone(), own));
        let body = self.annotation(body)?;
        self.variables.remove(position);

        let store = &mut self.typing.store;
        let (cases, result) = store.split_arrows(body);
        let (mut shape, mut arguments, mut fits) = (Vec::new(), Vec::new(), store.resolve(result) == own);
        for case in cases {
            let (fields, result) = store.split_arrows(case);
            fits &= store.resolve(result) == own;
            let field = |field: Ty| {
                if store.resolve(field) == own {
                    return Field::Own;
                }
                arguments.push(field);
                Field::Argument(arguments.len() - 1)
            };
            shape.push(fields.into_iter().map(field).collect());
        }
        if !fits || shape.is_empty() || store.nodes_in(&arguments)?.contains(&own) {
            return Ok(None);
        }
        let head = Head::Church(store.add_shape(shape));
        Ok(Some(store.apply(head, arguments)))
    }

    fn named(&mut self, name: &Name, arguments: &[Type]) -> Fallible<Ty> {
        self.typing.store.effort.spend(1 + self.variables.len() as u64)?;
        let variable = self.variables.iter().rfind(|(own, _)| *own == name.text).map(|(_, ty)| *ty);
        let meaning = self.names.type_names.get(&name.span).filter(|_| variable.is_none());
        let wanted = match meaning {
            Some(TypeName::Array) => 1,
            Some(TypeName::Declared(item)) => self.parameters_of(*item).len(),
            _ => 0,
        };
        let is_free = !name.text.contains(|letter: char| letter.is_uppercase() || letter == '.');
        if meaning.is_none() && variable.is_none() && (!is_free || self.is_declaring) {
            // Names have been resolved, so most often this is reported already.
            if !self.names[self.item].is_broken {
                self.report(names::unknown_type(&self.names.scope, name));
            }
            return Ok(Ty::ERROR);
        }
        let hint = "write `List Int`; an argument with arguments of its own needs parentheses: `List (List Int)`";
        if let Err(error) = require_count(name, "type argument", wanted, arguments.len(), hint) {
            self.report(*error);
            return Ok(Ty::ERROR);
        }
        let arguments = self.all(arguments)?;
        Ok(match meaning {
            None => variable.unwrap_or_else(|| self.new_variable(name)),
            Some(TypeName::Integer) => Ty::INTEGER,
            Some(TypeName::Float) => Ty::FLOAT,
            Some(TypeName::Text) => Ty::TEXT,
            Some(TypeName::Array) => self.typing.store.apply(Head::Array, arguments),
            Some(TypeName::Declared(item)) => self.declared(*item, arguments)?,
        })
    }

    pub(super) fn parameters_of(&self, item: ItemId) -> &[Name] {
        match &self.names[item].kind {
            ItemKind::Alias(alias) => &alias.parameters,
            ItemKind::Data(data) => &data.parameters,
            ItemKind::Definition(_) => &[],
        }
    }

    pub(super) fn declared(&mut self, item: ItemId, arguments: Vec<Ty>) -> Fallible<Ty> {
        if let ItemKind::Data(_) = self.names[item].kind {
            return Ok(self.typing.store.apply(Head::Data(item), arguments));
        }
        let body = self.alias(item)?;
        let expansion = self.typing.store.instantiate(body, &arguments);
        Ok(self.typing.store.add(Node::Alias { item, arguments: arguments.into(), expansion }))
    }

    fn new_variable(&mut self, name: &Name) -> Ty {
        let ty = if !self.is_in_signature {
            self.typing.store.unknown()
        } else if ["int", "bool", "float"].contains(&&*name.text) {
            self.report(names::unknown_type(&self.names.scope, name));
            Ty::ERROR
        } else {
            self.typing.store.add(Node::Rigid { name: name.text.clone(), class: Class::Any, owner: self.item })
        };
        self.variables.push((name.text.clone(), ty));
        ty
    }
}
