//! What each name in a program stands for, and its type.

use std::collections::BTreeMap;

use strc_frontend::ml::{Printer, Ty, Typing};
use strc_frontend::names::{FunctionId, ItemId, ItemKind, LocalId, Resolved};
use strc_frontend::{Analysis, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declared {
    Function(FunctionId),
    Variable(LocalId),
    Type(ItemId),
    Constructor(ItemId, usize),
    /// Of a constructor, by its position.
    Field(ItemId, usize, usize),
}

pub struct Index<'a> {
    analysis: &'a Analysis,
    pub names: &'a Resolved,
    typing: Option<&'a Typing>,
    /// By the place of the name.
    pub declarations: BTreeMap<Span, Declared>,
    /// Each name and the one that declares it, which may be itself. An import stands for the start of its file.
    pub occurrences: Vec<(Span, Span)>,
}

pub fn holds(span: Span, file: u32, offset: u32) -> bool {
    span.file == file && (span.start..=span.end).contains(&offset)
}

impl<'a> Index<'a> {
    pub fn new(analysis: &'a Analysis, typing: Option<&'a Typing>) -> Self {
        let (names, mut declarations) = (&*analysis.names, BTreeMap::new());
        declarations
            .extend(names.functions.iter().zip(0..).map(|(it, id)| (it.name.span, Declared::Function(FunctionId(id)))));
        declarations.extend(names.locals.iter().zip(0..).map(|(it, id)| (it.span, Declared::Variable(LocalId(id)))));
        for (item, id) in names.items.iter().zip((0..).map(ItemId)) {
            declarations.entry(item.name.span).or_insert(Declared::Type(id));
            let ItemKind::Data(data) = &item.kind else { continue };
            for (index, constructor) in data.constructors.iter().enumerate() {
                declarations.insert(constructor.name.span, Declared::Constructor(id, index));
                let labels = constructor.labels.iter().enumerate();
                declarations.extend(labels.map(|(position, label)| (label.span, Declared::Field(id, index, position))));
            }
        }
        let fields = typing.iter().flat_map(|typing| &typing.fields).map(|(at, declared, _)| (*at, *declared));
        let own = declarations.keys().map(|span| (*span, *span));
        let mut index = Self { analysis, names, typing, occurrences: Vec::new(), declarations: BTreeMap::new() };
        index.occurrences = own.chain(names.references.iter().copied()).chain(fields).collect();
        // The constructors of a type share a field of one name.
        for (_, declared) in &mut index.occurrences {
            if let Some(Declared::Field(item, constructor, position)) = declarations.get(declared) {
                let constructors = &names.data(*item).constructors;
                let text = &constructors[*constructor].labels[*position].text;
                *declared = constructors
                    .iter()
                    .flat_map(|it| &it.labels)
                    .find(|it| it.text == *text)
                    .map_or(*declared, |it| it.span);
            }
        }
        Self { declarations, ..index }
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.names.sources[span.file as usize].text[span.range()]
    }

    /// The name at an offset, and the one that declares it.
    pub fn at(&self, file: u32, offset: u32) -> Option<(Span, Span)> {
        self.occurrences
            .iter()
            .copied()
            .filter(|(span, _)| holds(*span, file, offset))
            .min_by_key(|(span, _)| span.end == offset)
    }

    /// The comment on the lines right above a declaration that begins its line, or at the top of a file.
    pub fn comment(&self, declared: Span) -> String {
        let text = &self.names.sources[declared.file as usize].text;
        let content = |line: &'a str| line.trim().strip_prefix("--").map(|rest| rest.strip_prefix(' ').unwrap_or(rest));
        if declared.end == 0 {
            return text.lines().map_while(content).collect::<Vec<_>>().join("\n");
        }
        let mut lines = text[..declared.start as usize].rsplit('\n');
        let begins_line = lines.next().is_some_and(|line| {
            line.split_whitespace().all(|word| ["def", "data", "type", "let", "rec", "|"].contains(&word))
        });
        let mut above: Vec<_> = lines.map_while(content).filter(|_| begins_line).collect();
        above.reverse();
        above.join("\n")
    }

    /// `name : Type`, or the declaration of a type.
    pub fn summary(&self, declared: Span) -> Option<String> {
        match *self.declarations.get(&declared)? {
            Declared::Type(item) => Some(self.text(self.names[item].span).to_owned()),
            other => Some(format!("{} : {}", self.text(declared), self.type_text(other, declared)?)),
        }
    }

    pub fn type_text(&self, declared: Declared, span: Span) -> Option<String> {
        let (names, typing) = (self.names, self.typing?);
        let mut printer = Printer::new(names, &typing.store);
        // The type variables inside a definition are named as in its own type.
        let around = names.items.iter().find(|item| holds(item.span, span.file, span.start));
        if let Some(ItemKind::Definition(function)) = around.map(|item| &item.kind) {
            printer.show(typing.functions[function.index()].ty);
        }
        let ty: Ty = match declared {
            Declared::Function(id) => match typing.items[names[id].item.index()].is_tainted {
                true if let Some(text) = self.analysis.stratified_type(id) => return Some(text),
                _ => typing.functions[id.index()].ty,
            },
            Declared::Variable(local) => typing.locals[local.index()],
            Declared::Field(item, constructor, position) => typing.constructors.get(&item)?[constructor][position],
            Declared::Constructor(item, index) => {
                let data = names.data(item);
                let result = data.parameters.iter().fold(data.name.text.to_string(), |text, it| text + " " + &it.text);
                let fields = typing.constructors.get(&item)?[index].iter().map(|field| printer.show_parameter(*field));
                return Some(fields.chain([result]).collect::<Vec<_>>().join(" -> "));
            }
            Declared::Type(_) => return None,
        };
        Some(printer.show(ty))
    }
}
