//! The names in types, and the items that declare types.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::terms::Resolver;
use super::{Scope, TypeName, library};
use crate::Diagnostic;
use crate::limits::deep;
use crate::syntax::tree::{Alias, Data, Name, Type, TypeKind};

impl Resolver<'_> {
    pub(super) fn alias(&mut self, alias: &Alias) {
        self.require_distinct(&alias.indices, "parameter");
        self.declare_parameters(&alias.parameters);
        self.ty(&alias.body, true);
    }

    pub(super) fn data(&mut self, data: &Data) {
        // A data type has always seen itself.
        self.above = data.name.span.end;
        self.declare_parameters(&data.parameters);
        for constructor in &data.constructors {
            self.require_distinct(&constructor.labels, "field");
            constructor.fields.iter().for_each(|field| self.ty(field, true));
        }
    }

    fn declare_parameters(&mut self, parameters: &[Name]) {
        self.require_distinct(parameters, "parameter");
        self.type_variables.extend(parameters.iter().map(|name| name.text.clone()));
    }

    fn require_distinct(&mut self, names: &[Name], what: &str) {
        let mut seen = FxHashSet::default();
        if let Some(name) = names.iter().find(|name| !seen.insert(&name.text)) {
            let error = Diagnostic::new(format!("the {what} `{}` is declared twice", name.text)).label(name.span, "");
            self.report(error.hint(format!("give each {what} its own name")));
        }
    }

    pub(super) fn annotation(&mut self, annotation: &Option<Rc<Type>>) -> Option<Rc<Type>> {
        annotation.clone().inspect(|ty| self.ty(ty, false))
    }

    /// In a `closed` type, each variable must be bound.
    pub(super) fn ty(&mut self, ty: &Type, closed: bool) {
        deep(|| match &ty.kind {
            TypeKind::Named { name, arguments, .. } => {
                self.type_name(name, closed);
                arguments.iter().for_each(|argument| self.ty(argument, closed));
            }
            TypeKind::Tuple(parts) | TypeKind::Set(parts, _) => parts.iter().for_each(|part| self.ty(part, closed)),
            // The term under a `forall` may mention its variables, so they stay for the rest of the item.
            TypeKind::Forall(names, body) => {
                self.type_variables.extend(names.iter().map(|name| name.text.clone()));
                self.ty(body, closed);
            }
            TypeKind::Arrow { parameter, result, .. } => {
                self.ty(parameter, closed);
                self.ty(result, closed);
            }
        });
    }

    fn type_name(&mut self, name: &Name, closed: bool) {
        let may_be_bound = self.type_variables.contains(&name.text);
        let may_be_free = !name.text.contains(|letter: char| letter.is_uppercase() || letter == '.');
        let found = match self.scope.types.find(name, self.above) {
            Ok(found) => found.filter(|found| found.is_earlier || !may_be_bound && !may_be_free),
            Err(_) if may_be_bound => return,
            Err(error) => return self.report(*error),
        };
        let Some(found) = found else {
            if !may_be_bound && (closed || !may_be_free) && !self.is_excused(name) {
                self.report(unknown_type(self.scope, name));
            }
            return;
        };
        self.warn_of_hidden(name, found.hidden);
        self.program.type_names.insert(name.span, found.meaning);
        match found.meaning {
            TypeName::Integer => {}
            TypeName::Float => self.leave_str(name.span, "floats"),
            TypeName::Text => self.leave_str(name.span, "`Text`"),
            TypeName::Array => self.leave_str(name.span, "arrays"),
            TypeName::Declared(item) => self.mention(name.span, item, self.program[item].name.span),
        }
    }
}

pub fn unknown_type(scope: &Scope, name: &Name) -> Diagnostic {
    let text = &name.text;
    let hint = match scope.types.closest(text, [].iter()) {
        Some(other) => format!("did you mean `{other}`?"),
        None if ["String", "Char"].contains(&&**text) => {
            "a string is a `Text`, and one of its items is a `Byte`".into()
        }
        None if ["Double", "Real"].contains(&&**text) => "a 64-bit float is a `Float`".into(),
        None if !text.contains(char::is_uppercase) => format!("declare it as a parameter, as in `Name {text} = …`"),
        None => library::import_hint(text).unwrap_or_else(|| "declare it with `data` or `type`, or import it".into()),
    };
    Diagnostic::new(format!("the type `{text}` is not defined")).label(name.span, "").hint(hint)
}
