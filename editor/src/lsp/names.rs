//! Definitions, completion, symbols and formatting.

use serde_json::{Value, json};
use strc_frontend::names::{ItemKind, MAIN_FILE};
use strc_frontend::{Source, Span};

use super::document::Document;
use super::files::{Lines, Texts};
use crate::completion::{self, Completion, Sort};

impl Document {
    pub fn definition(&self, offset: u32) -> Value {
        json!(self.index().at(MAIN_FILE, offset).and_then(|(_, declared)| self.location(declared)))
    }

    pub fn completion(&self, offset: u32, texts: &Texts) -> Value {
        let analyse = |text| texts.analyse(Source { name: self.source().name.clone(), text });
        let item = |Completion { name, sort, detail, comment }| {
            // The protocol's `CompletionItemKind`.
            let kind = match sort {
                Sort::Function => 3,
                Sort::Constructor => 4,
                Sort::Field => 5,
                Sort::Variable => 6,
                Sort::Module => 9,
                Sort::Keyword => 14,
                Sort::Type => 22,
            };
            json!({ "label": name, "kind": kind, "detail": detail, "documentation": comment })
        };
        completion::complete(self.text(), offset as usize, analyse).into_iter().map(item).collect()
    }

    pub fn symbols(&self) -> Value {
        // The protocol's `SymbolKind`.
        const ENUMERATION: u8 = 10;
        const FUNCTION: u8 = 12;
        const MEMBER: u8 = 22;
        const TYPE: u8 = 26;
        let (index, lines) = (self.index(), Lines::new(self.text()));
        let symbol = |name: Span, whole: Span, kind: u8, children: Vec<Value>| {
            let detail =
                index.declarations.get(&name).and_then(|declared| index.type_text(*declared, name)).unwrap_or_default();
            let (range, selection) = (lines.range(whole), lines.range(name));
            json!({ "name": index.text(name), "detail": detail, "kind": kind, "range": range, "selectionRange": selection, "children": children })
        };
        let items = index.names.items.iter().filter(|item| item.span.file == MAIN_FILE);
        let symbols = items.map(|item| match &item.kind {
            ItemKind::Definition(_) => symbol(item.name.span, item.span, FUNCTION, Vec::new()),
            ItemKind::Alias(_) => symbol(item.name.span, item.span, TYPE, Vec::new()),
            ItemKind::Data(data) => {
                let constructors =
                    data.constructors.iter().map(|it| symbol(it.name.span, it.name.span, MEMBER, Vec::new()));
                symbol(item.name.span, item.span, ENUMERATION, constructors.collect())
            }
        });
        symbols.collect()
    }

    /// A text that cannot be read is left alone. Its errors are shown already.
    pub fn formatting(&self) -> Value {
        let whole = Lines::new(self.text()).range(Span::new(0..self.text().len()));
        let formatted = crate::format(self.source()).ok().filter(|formatted| formatted != self.text());
        formatted.into_iter().map(|text| json!({ "range": whole, "newText": text })).collect()
    }
}
