//! The layout of items.

use strc_frontend::Span;
use strc_frontend::syntax::tree::{Constructor, Data, Item, ItemKind};

use super::layout::Piece::{Break, Group, IfBroken, NewLine, Space};
use super::tokens::{Inline, Writer};

impl Writer<'_> {
    /// Empty lines between items stay, as one.
    pub fn file(&mut self, items: &[Item]) {
        for item in items {
            self.put(NewLine);
            self.comments(true);
            self.word();
            match &item.kind {
                ItemKind::Import { .. } | ItemKind::Broken(_) => self.verbatim(item.span),
                ItemKind::Alias(_) => self.inline(Inline::Type, &[], item.span.end),
                ItemKind::Data(data) => self.data(data, item.span),
                ItemKind::Definition(function) => self.within(Group, |this| this.equation(&function.body)),
            }
        }
        self.put(NewLine);
        self.comments(true);
    }

    fn data(&mut self, data: &Data, span: Span) {
        self.inline(Inline::Type, &["="], span.end);
        self.spaced();
        if let [only] = &data.constructors[..] {
            self.optional("|", IfBroken(""));
            self.put(Space);
            return self.constructor(only, span);
        }
        self.within(Group, |this| {
            for (position, constructor) in data.constructors.iter().enumerate() {
                this.indented(Break, |this| {
                    if position == 0 {
                        this.first_bar(IfBroken("|"))
                    } else {
                        this.word()
                    }
                    this.constructor(constructor, span);
                });
            }
        });
    }

    fn constructor(&mut self, constructor: &Constructor, item: Span) {
        if constructor.labels.is_empty() {
            return self.inline(Inline::Type, &["|"], item.end);
        }
        self.word();
        self.bracketed(Break, &constructor.labels, |this, _| this.inline(Inline::Type, &[","], item.end));
    }
}
