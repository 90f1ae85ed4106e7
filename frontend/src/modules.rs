//! Checks the items of a program in STR, each after those that it mentions.

use std::rc::Rc;

use strc_kernel::Notation;

use crate::diagnostic::Fallible;
use crate::names::{FunctionId, ItemId, ItemKind, Origin, Resolved};
use crate::program::{DefinitionId, Prelude, Program};
use crate::scope::{Scope, TypeName};
use crate::summary::Summaries;
use crate::{Diagnostic, Source, Span, declarations, infer};

pub struct Modules {
    pub program: Program,
    pub summaries: Summaries,
    pub scope: Scope,
    pub warnings: Vec<Diagnostic>,
}

impl Modules {
    /// Checks `roots` and what they mention.
    pub fn check(names: &Rc<Resolved>, roots: impl IntoIterator<Item = ItemId>) -> Fallible<Self> {
        let scope = Scope { names: names.clone(), types: Default::default(), definitions: Default::default() };
        let mut modules =
            Self { program: Program::default(), summaries: Summaries::default(), scope, warnings: Vec::new() };
        modules.program.effort = names.effort.clone();
        let prelude = (0..=ItemId::BYTES.0).map(ItemId);
        modules.extend(prelude)?;
        modules.finish_prelude();
        modules.extend(roots)?;
        Ok(modules)
    }

    fn extend(&mut self, roots: impl IntoIterator<Item = ItemId>) -> Fallible<()> {
        let names = self.scope.names.clone();
        for item in names.reached(roots) {
            if !self.scope.types.contains_key(&item) && !self.scope.definitions.contains_key(&item) {
                self.item(&names, item).map_err(|error| error.or_at(names[item].name.span, "here"))?;
            }
        }
        Ok(())
    }

    /// A definition, which is checked now if it was no root.
    pub fn definition(&mut self, function: FunctionId) -> Fallible<DefinitionId> {
        let item = self.scope.names[function].item;
        self.extend([item])?;
        Ok(self.scope.definitions[&item])
    }

    fn finish_prelude(&mut self) {
        let (boolean, list) = (self.scope.data(ItemId::BOOLEAN), self.scope.data(ItemId::LIST));
        if let [TypeName::Alias(byte), TypeName::Alias(bytes), TypeName::Alias(sequence)] =
            [ItemId::BYTE, ItemId::BYTES, ItemId::SEQUENCE].map(|item| self.scope.types[&item])
        {
            self.program.prelude = Prelude { boolean, list, byte, bytes, sequence };
        }
        self.program.data[list.0 as usize].notation = Notation::List;
        self.scope.names.tuple_sizes.iter().for_each(|size| self.program.declare_tuple(*size));
    }

    pub fn sources(&self) -> &[Source] {
        &self.scope.names.sources
    }

    pub fn is_standard(&self, span: Span) -> bool {
        self.scope.names.origin(span) != Origin::User
    }

    fn item(&mut self, names: &Resolved, item: ItemId) -> Fallible<()> {
        if let Some((span, what)) = names[item].beyond_str {
            let error = Diagnostic::new(format!("STR has no rule for {what}")).label(span, "");
            return Err(error.hint("this is a sized program; leave out `--system`, or write `--system sized`").into());
        }
        match &names[item].kind {
            ItemKind::Alias(alias) => declarations::alias(&mut self.program, &mut self.scope, item, alias),
            ItemKind::Data(data) => declarations::data(&mut self.program, &mut self.scope, item, data),
            ItemKind::Definition(function) => {
                let Self { program, summaries, scope, warnings } = self;
                let id = infer::definition(program, summaries, scope, &names[*function], warnings)?;
                scope.definitions.insert(item, id);
                Ok(())
            }
        }
    }
}
