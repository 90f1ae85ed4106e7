//! References and renaming, across the open documents and the files beside them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use lsp_server::ErrorCode;
use serde_json::{Map, Value, json};
use strc_frontend::names::{MAIN_FILE, Origin};
use strc_frontend::syntax::lexer::{self, Token};
use strc_frontend::{Analysis, Source, Span};

use super::Answer;
use super::document::Document;
use super::files::{self, Lines, Texts};
use crate::index::{Declared, Index};

/// No more files of one folder are searched.
const MOST_FILES: usize = 2_000;

/// A name that stands for the one that is sought, without its module.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mention {
    start: usize,
    end: usize,
    is_declaration: bool,
    /// Whether it is both a field and a variable, as in `{ name }`.
    is_pun: bool,
}

/// By the name of each source, its text and the mentions in it.
type Mentions = BTreeMap<String, (String, BTreeSet<Mention>)>;

fn refuse<T>(message: impl Into<String>) -> Result<T, (ErrorCode, String)> {
    Err((ErrorCode::RequestFailed, message.into()))
}

fn collect(index: &Index, home: &Source, declared: Span, mentions: &mut Mentions) {
    let Some(file) = index.names.sources.iter().position(|source| source == home) else { return };
    let declared = Span { file: file as u32, ..declared };
    let own = index.occurrences.iter().filter(|(at, to)| *to == declared && index.names.origin(*at) == Origin::User);
    let others: BTreeSet<_> = index.occurrences.iter().filter(|(_, to)| *to != declared).map(|(at, _)| *at).collect();
    for (at, _) in own {
        let source = &index.names.sources[at.file as usize];
        let start = at.start as usize + index.text(*at).rfind('.').map_or(0, |dot| dot + 1);
        let mention =
            Mention { start, end: at.end as usize, is_declaration: *at == declared, is_pun: others.contains(at) };
        mentions.entry(source.name.clone()).or_insert_with(|| (source.text.clone(), BTreeSet::new())).1.insert(mention);
    }
}

/// How often each declaration is mentioned, and how many errors there are. A renaming must change neither.
fn bindings(analysis: &Analysis) -> (Vec<usize>, usize) {
    let index = Index::new(analysis, analysis.typing().ok());
    let mut counts = BTreeMap::new();
    index.occurrences.iter().for_each(|(_, declared)| *counts.entry(*declared).or_insert(0) += 1);
    (counts.into_values().collect(), analysis.diagnostics().len())
}

impl Document {
    /// The mentions of a declaration, and the other files whose analysis found some.
    fn mentions(&self, index: &Index, declared: Span, texts: &Texts) -> (Mentions, Vec<Source>) {
        let (home, mut mentions) = (&index.names.sources[declared.file as usize], Mentions::new());
        collect(index, home, declared, &mut mentions);
        let is_local = match index.declarations.get(&declared) {
            Some(Declared::Function(function)) => index.names[*function].depth > 0,
            other => matches!(other, Some(Declared::Variable(_))),
        };
        let homes =
            [self.source(), home].into_iter().filter_map(|source| files::path_of(&source.name)).filter(|_| !is_local);
        let folders: BTreeSet<_> = homes
            .flat_map(|path| path.ancestors().skip(1).take(2).map(ToOwned::to_owned).collect::<Vec<_>>())
            .collect();
        let listed =
            folders.iter().flat_map(|folder| fs::read_dir(folder).into_iter().flatten().flatten().take(MOST_FILES));
        let listed = listed.map(|entry| entry.path()).filter(|path| path.extension().is_some_and(|it| it == "str"));
        let open = texts.0.keys().filter(|_| !is_local).filter_map(|uri| files::path_of(uri));
        let mut others: Vec<_> =
            listed.chain(open).collect::<BTreeSet<_>>().iter().filter_map(|path| texts.read(path).ok()).collect();
        others.retain(|source| source != self.source() && source.text.contains(index.text(declared)));
        for other in &others {
            let analysis = texts.analyse(other.clone());
            collect(&Index::new(&analysis, analysis.typing().ok()), home, declared, &mut mentions);
        }
        others.retain(|source| mentions.contains_key(&source.name));
        (mentions, others)
    }

    pub fn references(&self, offset: u32, texts: &Texts, with_declaration: bool) -> Value {
        let index = self.index();
        let Some((_, declared)) = index.at(MAIN_FILE, offset) else { return Value::Null };
        let mut locations = Vec::new();
        for (uri, (text, mentions)) in self.mentions(&index, declared, texts).0 {
            let (lines, mentions) =
                (Lines::new(&text), mentions.iter().filter(|it| with_declaration || !it.is_declaration));
            locations
                .extend(mentions.map(|it| json!({ "uri": uri, "range": lines.range(Span::new(it.start..it.end)) })));
        }
        locations.into()
    }

    fn renamed(&self, index: &Index, offset: u32) -> Result<(Span, Span), (ErrorCode, String)> {
        match index.at(MAIN_FILE, offset) {
            Some((_, declared)) if index.names.origin(declared) != Origin::User => {
                refuse("the library's names are fixed")
            }
            Some((span, declared)) if declared.end > 0 => Ok((span, declared)),
            _ => refuse("there is no name here that can be changed"),
        }
    }

    pub fn prepare_rename(&self, offset: u32) -> Answer {
        let (span, declared) = self.renamed(&self.index(), offset)?;
        Ok(Lines::new(self.text()).range(Span { start: span.end - (declared.end - declared.start), ..span }))
    }

    pub fn rename(&self, offset: u32, new: &str, texts: &Texts) -> Answer {
        let index = self.index();
        let (_, declared) = self.renamed(&index, offset)?;
        if !matches!(lexer::tokens(new, 0).tokens[..], [(Token::Name, span), _] if span.range().len() == new.len()) {
            return refuse(format!("`{new}` is not a name"));
        }
        let (old, is_field) =
            (index.text(declared), matches!(index.declarations.get(&declared), Some(Declared::Field(..))));
        let pun = if is_field { format!("{new} = {old}") } else { format!("{old} = {new}") };
        let ((mentions, others), mut changes, mut after) =
            (self.mentions(&index, declared, texts), Map::new(), texts.clone());
        for (uri, (text, mentions)) in mentions {
            if !strc_frontend::syntax::parse(&text, 0).errors.is_empty() {
                return refuse("a definition cannot be read, so some uses could be missed");
            }
            let (lines, written) = (Lines::new(&text), |it: &Mention| if it.is_pun { &pun } else { new });
            let edit =
                |it: &Mention| json!({ "range": lines.range(Span::new(it.start..it.end)), "newText": written(it) });
            changes.insert(uri.clone(), mentions.iter().map(edit).collect());
            let mut edited = text.clone();
            mentions.iter().rev().for_each(|it| edited.replace_range(it.start..it.end, written(it)));
            after.0.insert(uri, edited.into());
        }
        for source in others.iter().chain([self.source()]) {
            let edited = Source {
                name: source.name.clone(),
                text: after.0.get(&source.name).map_or(source.text.clone(), |it| it.to_string()),
            };
            if bindings(&after.analyse(edited)) != bindings(&texts.analyse(source.clone())) {
                return refuse(format!("with `{new}`, some name would come to stand for something else"));
            }
        }
        Ok(json!({ "changes": changes }))
    }
}
