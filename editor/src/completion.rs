//! The names that could stand at a place.

use std::collections::BTreeMap;

use strc_frontend::ml::{self, Head, Typing};
use strc_frontend::names::{ItemId, MAIN_FILE, Pattern, PatternKind, Resolved, Term, TermId, TypeName, Value};
use strc_frontend::syntax::lexer::{self, KEYWORDS, Token};
use strc_frontend::{Analysis, Span};

use crate::index::{Declared, Index, holds};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Function,
    Variable,
    Type,
    Constructor,
    Field,
    Module,
    Keyword,
}

pub struct Completion {
    pub name: String,
    pub sort: Sort,
    /// Its type, if it has one.
    pub detail: String,
    pub comment: String,
}

/// Where the name that ends at `offset` begins.
pub fn word_start(text: &str, offset: usize) -> usize {
    text[..offset].trim_end_matches(|letter: char| letter.is_alphanumeric() || "_'".contains(letter)).len()
}

/// What may take the place of the word that ends at `offset` in the main file, which `analyse` reads anew.
pub fn complete(text: &str, offset: usize, analyse: impl FnOnce(String) -> Analysis) -> Vec<Completion> {
    let start = word_start(text, offset);
    // With a name there, the definition can most often be read, and so its variables have types.
    let analysis = analyse(format!("{}_x{}", &text[..start], &text[offset..]));
    let names = &*analysis.names;
    let typing = ml::infer(names, names.order.iter().copied()).ok();
    let index = Index::new(&analysis, typing.as_ref());
    let qualifier = text[..start].strip_suffix('.').map(|before| &before[word_start(before, before.len())..]);
    let line = text[..start].rsplit('\n').next().unwrap_or_default().trim_start();

    let mut found = BTreeMap::<&str, Result<Span, Sort>>::new();
    let modules: Vec<_> = strc_frontend::names::library::modules().map(|(path, _)| path).collect();
    let visible = || visible(names);
    let in_module = |module: &str| {
        visible().filter_map(|(name, it)| Some((name.strip_prefix(module)?.strip_prefix('.')?, it))).collect::<Vec<_>>()
    };
    match (line.strip_prefix("import "), qualifier) {
        (Some(path), _) => {
            found.extend(modules.iter().filter_map(|it| Some((it.strip_prefix(path.trim_start())?, Err(Sort::Module)))))
        }
        (_, Some(module)) if !in_module(module).is_empty() => found.extend(in_module(module)),
        (_, Some(_)) if let Some(fields) = fields(names, typing.as_ref(), start as u32) => {
            found.extend(fields.into_iter().map(|span| (index.text(span), Ok(span))));
        }
        _ => {
            found.extend(KEYWORDS.iter().map(|keyword| (*keyword, Err(Sort::Keyword))));
            found.extend(
                visible().map(|(name, it)| {
                    name.split_once('.').map_or((name, it), |(module, _)| (module, Err(Sort::Module)))
                }),
            );
            found.extend(locals(names, start as u32).into_iter().map(|span| (index.text(span), Ok(span))));
        }
    }
    let describe = |(name, meaning): (&str, Result<Span, Sort>)| {
        let declared = meaning.ok().and_then(|span| Some((*index.declarations.get(&span)?, span)));
        let sort = match declared {
            Some((Declared::Function(_), _)) => Sort::Function,
            Some((Declared::Type(_), _)) => Sort::Type,
            Some((Declared::Constructor(..), _)) => Sort::Constructor,
            Some((Declared::Field(..), _)) => Sort::Field,
            _ => meaning.err().unwrap_or(Sort::Variable),
        };
        let detail = declared.and_then(|(declared, span)| index.type_text(declared, span)).unwrap_or_default();
        Completion {
            name: name.into(),
            sort,
            detail,
            comment: declared.map(|it| index.comment(it.1)).unwrap_or_default(),
        }
    };
    found
        .into_iter()
        .filter(|(name, _)| name.starts_with(&text[start..offset]) && !["_", "_x"].contains(name))
        .map(describe)
        .collect()
}

/// Each name that the main file sees, and its declaration, or its sort if it is built in. Own names come last.
fn visible(names: &Resolved) -> impl Iterator<Item = (&str, Result<Span, Sort>)> {
    let types = names.scope.types.visible().map(|(name, ty)| match ty {
        TypeName::Declared(item) => (&**name, Ok(names[item].name.span)),
        _ => (&**name, Err(Sort::Type)),
    });
    types.chain(names.scope.values.visible().map(|(name, value)| match value {
        Value::Function(function) => (&**name, Ok(names[function].name.span)),
        Value::Constructor(data, index) => (&**name, Ok(names.data(data).constructors[index as usize].name.span)),
        Value::BuiltIn(_) => (&**name, Err(Sort::Function)),
    }))
}

/// The fields of the record before the dot, or if its type is not known, those of all the user's records.
fn fields(names: &Resolved, typing: Option<&Typing>, offset: u32) -> Option<Vec<Span>> {
    let record = names.terms.iter().find_map(|node| match &node.term {
        Term::Field { record, label, .. } if holds(label.span, MAIN_FILE, offset) => Some(*record),
        _ => None,
    })?;
    let owners: Vec<ItemId> = match typing.and_then(|typing| typing.store.head(typing.terms[record.index()])) {
        Some(Head::Data(item)) => vec![item],
        Some(_) => Vec::new(),
        None => names
            .own_items()
            .filter(|item| matches!(names[*item].kind, strc_frontend::names::ItemKind::Data(_)))
            .collect(),
    };
    Some(
        owners
            .iter()
            .flat_map(|item| &names.data(*item).constructors)
            .flat_map(|it| &it.labels)
            .map(|it| it.span)
            .collect(),
    )
}

/// The variables and local functions in scope, the innermost last. In an item that cannot be read, any earlier name is.
fn locals(names: &Resolved, offset: u32) -> Vec<Span> {
    let is_in = |term: &TermId| holds(names[*term].span, MAIN_FILE, offset);
    let (mut patterns, mut found): (Vec<&Pattern>, _) = (Vec::new(), Vec::new());
    for node in names.terms.iter().filter(|node| holds(node.span, MAIN_FILE, offset)) {
        match &node.term {
            Term::Lambda { parameter, body, .. } | Term::Let { parameter, body, .. } if is_in(body) => {
                patterns.push(&parameter.pattern)
            }
            Term::Match(_, arms) => {
                patterns.extend(arms.iter().filter(|(_, body)| is_in(body)).map(|(pattern, _)| pattern))
            }
            Term::LetFunction(function, _) => found.push(names[*function].name.span),
            _ => {}
        }
    }
    while let Some(pattern) = patterns.pop() {
        match &pattern.kind {
            PatternKind::Any(local) => found.extend(local.map(|local| names[local].span)),
            PatternKind::Error(parts) | PatternKind::Constructor(_, _, parts) | PatternKind::Tuple(parts) => {
                patterns.extend(parts)
            }
            PatternKind::Integer(_) | PatternKind::Text(_) => {}
        }
    }
    if !names.items.iter().any(|item| holds(item.span, MAIN_FILE, offset)) {
        let text = &names.sources[MAIN_FILE as usize].text[..offset as usize];
        let tokens = lexer::tokens(text, MAIN_FILE)
            .tokens
            .into_iter()
            .rev()
            .take_while(|(token, _)| *token != Token::Fixed("def"));
        let is_new = |span: &Span| {
            names.scope.values.get(&text[span.range()]).is_none()
                && names.scope.types.get(&text[span.range()]).is_none()
        };
        found.extend(tokens.filter(|(token, _)| *token == Token::Name).map(|(_, span)| span).filter(is_new));
    }
    found.sort_unstable();
    found
}
