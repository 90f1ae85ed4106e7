//! Declarations, and groups of definitions.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns::PendingField;
use super::store::{Class, Head, Node, Ty};
use super::{Findings, Scheme, Typing};
use crate::diagnostic::Fallible;
use crate::limits::deep;
use crate::names::{FunctionId, ItemId, ItemKind, Resolved};
use crate::syntax::tree::Data;
use crate::{Diagnostic, Span};

/// Infers `roots` and what they mention. Each item keeps its own error, and only a limit ends inference.
pub fn infer(names: &Resolved, roots: impl IntoIterator<Item = ItemId>) -> Fallible<Typing> {
    let mut typing = Typing {
        terms: vec![Ty::ERROR; names.terms.len()],
        locals: vec![Ty::ERROR; names.locals.len()],
        functions: vec![Scheme::default(); names.functions.len()],
        items: vec![Findings::default(); names.items.len()],
        ..Typing::default()
    };
    typing.store.effort = names.effort.clone();
    let (item, variables, aliases, byte_lists, pending) = Default::default();
    let (is_declaring, is_in_signature) = (false, false);
    let mut checker =
        Checker { names, typing, item, variables, aliases, byte_lists, pending, is_declaring, is_in_signature };
    let reached: FxHashSet<_> = names.reached(roots).into_iter().collect();
    let built_in = [ItemId::BOOLEAN, ItemId::LIST].map(|item| vec![item]);
    for group in built_in.iter().chain(names.groups.iter().filter(|group| reached.contains(&group[0]))) {
        checker.group(group).map_err(|error| error.or_at(names[checker.item].name.span, "here"))?;
    }
    Ok(checker.typing)
}

pub(super) struct Checker<'a> {
    pub names: &'a Resolved,
    pub typing: Typing,
    pub item: ItemId,
    /// The type variables that annotations have named, the innermost last.
    pub variables: Vec<(Rc<str>, Ty)>,
    aliases: FxHashMap<ItemId, Ty>,
    /// The places of the texts in patterns that match lists.
    pub byte_lists: FxHashSet<Span>,
    pub pending: Vec<PendingField<'a>>,
    pub is_declaring: bool,
    pub is_in_signature: bool,
}

impl Checker<'_> {
    pub fn findings(&mut self) -> &mut Findings {
        &mut self.typing.items[self.item.index()]
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.findings().error.get_or_insert(error);
    }

    fn group(&mut self, group: &[ItemId]) -> Fallible<()> {
        let (names, mut functions) = (self.names, Vec::new());
        for item in group {
            self.item = *item;
            match &names[*item].kind {
                ItemKind::Alias(_) => _ = self.alias(*item)?,
                ItemKind::Data(data) => self.data(data, group)?,
                ItemKind::Definition(function) => functions.push(*function),
            }
        }
        self.definitions(&functions)?;
        let items = &mut self.typing.items;
        let is_tainted = |item: &ItemId| items[item.index()].error.is_some() || items[item.index()].is_tainted;
        let is_tainted = group.iter().chain(group.iter().flat_map(|item| &names[*item].uses)).any(is_tainted);
        let holds_function = group.iter().any(|item| items[item.index()].holds_function);
        for item in group {
            (items[item.index()].is_tainted, items[item.index()].holds_function) = (is_tainted, holds_function);
        }
        Ok(())
    }

    /// Runs `inside` as a part of the declaration `item`, whose parameters are all that its types may mention.
    fn declaring<T>(&mut self, item: ItemId, inside: impl FnOnce(&mut Self) -> Fallible<T>) -> Fallible<T> {
        let names: Vec<_> = self.parameters_of(item).iter().map(|name| name.text.clone()).collect();
        let generic = |(index, name): (usize, Rc<str>)| {
            (
                name.clone(),
                self.typing.store.add(Node::Generic { depth: 0, index, name: Some(name), class: Class::Any }),
            )
        };
        let variables = names.into_iter().enumerate().map(generic).collect();
        let outer = (self.item, self.is_declaring, std::mem::replace(&mut self.variables, variables));
        (self.item, self.is_declaring) = (item, true);
        let done = deep(|| inside(self));
        (self.item, self.is_declaring, self.variables) = outer;
        done
    }

    /// What an alias stands for, over its parameters.
    pub fn alias(&mut self, item: ItemId) -> Fallible<Ty> {
        if let (None, ItemKind::Alias(alias)) = (self.aliases.get(&item), &self.names[item].kind) {
            // An alias that holds itself has been reported, and finds this.
            self.aliases.insert(item, Ty::ERROR);
            let body = self.declaring(item, |this| this.annotation(&alias.body))?;
            self.aliases.insert(item, body);
        }
        Ok(self.aliases[&item])
    }

    fn data(&mut self, data: &Data, group: &[ItemId]) -> Fallible<()> {
        let mut constructors = Vec::new();
        self.declaring(self.item, |this| {
            for constructor in &data.constructors {
                let fields = constructor.fields.iter().map(|written| {
                    let field = this.annotation(written)?;
                    Ok(if this.inspect_field(field, written.span, group)? { field } else { Ty::ERROR })
                });
                constructors.push(fields.collect::<Fallible<_>>()?);
            }
            Ok(())
        })?;
        self.typing.constructors.insert(self.item, constructors);
        Ok(())
    }

    /// Notes a function in a field, and says whether it is regular: its type must have finitely many others inside.
    fn inspect_field(&mut self, field: Ty, span: Span, group: &[ItemId]) -> Fallible<bool> {
        for part in self.typing.store.nodes_in(&[field])? {
            let store = &self.typing.store;
            match store.node(part) {
                Node::Apply(Head::Arrow | Head::Church(_), _) => self.findings().holds_function = true,
                Node::Apply(Head::Data(item), arguments) if group.binary_search(item).is_ok() => {
                    let is_parameter = |ty: &Ty| matches!(store.view(*ty), Node::Generic { .. });
                    let others: Vec<_> = arguments.iter().copied().filter(|ty| !is_parameter(ty)).collect();
                    if store.nodes_in(&others)?.iter().any(is_parameter) {
                        let name = &self.names[*item].name.text;
                        let error = Diagnostic::new(format!("`{name}` holds itself at ever larger types"));
                        let hint = "in a sized program, a type passes its own parameters on as they are";
                        self.report(error.label(span, "").hint(hint));
                        return Ok(false);
                    }
                }
                Node::Apply(Head::Data(item), _) if self.typing.items[item.index()].holds_function => {
                    self.findings().holds_function = true;
                }
                _ => {}
            }
        }
        Ok(true)
    }

    fn definitions(&mut self, functions: &[FunctionId]) -> Fallible<()> {
        (self.typing.store.level, self.is_in_signature) = (1, true);
        let mut variables = Vec::new();
        for function in functions {
            self.item = self.names[*function].item;
            self.signature(*function)?;
            variables.push(std::mem::take(&mut self.variables));
        }
        self.is_in_signature = false;
        for (function, variables) in functions.iter().zip(variables) {
            (self.item, self.variables) = (self.names[*function].item, variables);
            self.check(self.names[*function].body, self.typing.functions[function.index()].ty)?;
        }
        self.variables.clear();
        self.generalise(functions, 0)
    }

    pub fn local_function(&mut self, function: FunctionId) -> Fallible<()> {
        let (variables, pending) = (self.variables.len(), self.pending.len());
        self.typing.store.level += 1;
        let ty = self.signature(function)?;
        self.check(self.names[function].body, ty)?;
        self.variables.truncate(variables);
        self.generalise(&[function], pending)
    }

    fn signature(&mut self, id: FunctionId) -> Fallible<Ty> {
        let function = &self.names[id];
        let parameters = function.parameters.iter().map(|annotation| self.annotation_or_unknown(annotation.as_deref()));
        let parameters = parameters.collect::<Fallible<Vec<_>>>()?;
        let result = match &function.result {
            Some(result) => self.result_annotation(result)?,
            None => self.typing.store.unknown(),
        };
        let ty = self.typing.store.function(&parameters, result);
        self.typing.functions[id.index()].ty = ty;
        Ok(ty)
    }

    /// Leaves the level of these functions, which share their type parameters.
    fn generalise(&mut self, functions: &[FunctionId], pending: usize) -> Fallible<()> {
        self.settle_fields(pending)?;
        self.typing.store.level -= 1;
        let types: Vec<_> = functions.iter().map(|function| self.typing.functions[function.index()].ty).collect();
        let generics = self.typing.store.generalise(&types)?;
        self.typing.store.effort.spend((generics.len() * functions.len()) as u64)?;
        functions.iter().for_each(|function| self.typing.functions[function.index()].generics = Some(generics.clone()));
        Ok(())
    }
}
