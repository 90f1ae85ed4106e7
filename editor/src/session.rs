//! What a REPL remembers: one source, to which definitions and imports are added.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use strc_frontend::names::{FunctionId, MAIN_FILE};
use strc_frontend::syntax::lexer::{self, Token};
use strc_frontend::syntax::tree::{Item, ItemKind};
use strc_frontend::{
    Analysis, Compiled, Diagnostic, Kind, Load, Report, Source, Span, System, Typed, syntax, with_stack,
};
use strc_kernel::sized::Verified;

use crate::bounds::{self, Bound, Cache};
use crate::completion::{self, Completion};
use crate::index::{Declared, Index};

pub struct Session {
    source: Source,
    cache: Cache,
}

/// What a term is, once it is checked.
pub enum Prepared {
    Stratified(Box<Compiled>),
    /// With its type.
    Sized(Box<Verified>, String),
    /// It is no data, so it has only a type.
    Function(String),
}

/// A source with the user's input in it.
struct Attempt<'a> {
    analysis: Analysis,
    input: &'a str,
    /// Where each piece of the input stands, and its offset in the input.
    pieces: Vec<(Range<usize>, usize)>,
}

impl Default for Session {
    fn default() -> Self {
        Self { source: Source { name: "repl".into(), text: String::new() }, cache: Cache::default() }
    }
}

/// Whether the input is items, and not a term.
pub fn is_items(input: &str) -> bool {
    matches!(lexer::tokens(input, 0).tokens[0].0, Token::Fixed("def" | "data" | "type" | "import"))
}

pub fn is_blank(input: &str) -> bool {
    lexer::tokens(input, 0).tokens.len() == 1
}

/// Whether all that is wrong with the input is that it ends too soon.
pub fn is_unfinished(input: &str) -> bool {
    let text = if is_items(input) { input.to_owned() } else { format!("def it = {input}") };
    !is_blank(input)
        && with_stack(|| {
            syntax::parse(&text, 0).errors.first().is_some_and(|error| error.message.ends_with("the end of the file"))
        })
}

/// What makes two items the same, so that the later replaces the earlier.
fn identity(item: &Item) -> Option<(u8, String)> {
    match &item.kind {
        ItemKind::Import { path, .. } => Some((0, path.join("."))),
        ItemKind::Alias(alias) => Some((1, alias.name.text.to_string())),
        ItemKind::Data(data) => Some((1, data.name.text.to_string())),
        ItemKind::Definition(function) => Some((2, function.name.text.to_string())),
        ItemKind::Broken(_) => None,
    }
}

impl Attempt<'_> {
    /// Shown in the input, if that is where it points.
    fn report(&self, diagnostic: &Diagnostic) -> Report {
        let in_input = |(span, text): &(Span, String)| {
            let holds = |(piece, _): &&(Range<usize>, usize)| {
                piece.start <= span.start as usize && span.end as usize <= piece.end
            };
            let (piece, offset) = self.pieces.iter().find(holds).filter(|_| span.file == MAIN_FILE)?;
            Some((
                Span::new(span.start as usize - piece.start + offset..span.end as usize - piece.start + offset),
                text.clone(),
            ))
        };
        match diagnostic.labels.first().and_then(in_input) {
            Some(_) => {
                let labels = diagnostic.labels.iter().filter_map(in_input).collect();
                Report::new(
                    &Source { name: "input".into(), text: self.input.into() },
                    Diagnostic { labels, ..diagnostic.clone() },
                )
            }
            None => Report::among(self.analysis.names.sources.clone(), diagnostic.clone()),
        }
    }

    /// The warnings about the input, or the first error.
    fn warnings(&self) -> Result<Vec<Report>, Report> {
        let diagnostics = self.analysis.diagnostics();
        if let Some(error) = diagnostics.first().filter(|first| first.kind != Kind::Warning) {
            return Err(self.report(error));
        }
        let is_new =
            |it: &&Diagnostic| self.pieces.iter().any(|(piece, _)| piece.contains(&(it.span().start as usize)));
        Ok(diagnostics.iter().filter(is_new).map(|warning| self.report(warning)).collect())
    }

    fn type_text(&self, function: FunctionId) -> String {
        let (index, span) =
            (Index::new(&self.analysis, self.analysis.typing().ok()), self.analysis.names[function].name.span);
        index.type_text(Declared::Function(function), span).unwrap_or_default()
    }

    /// In the system that it belongs to, or else in the other.
    fn typed(&self, name: &str, function: FunctionId) -> Result<Option<Typed>, Report> {
        match self.analysis.check(name, None).map(|checked| checked.typed) {
            Ok(Typed::Stratified(compiled)) if compiled.verified.program().is_none() => {
                Ok(self.analysis.definition(function, System::Sized))
            }
            Ok(typed) => Ok(Some(typed)),
            Err(_) if let Some(typed) = self.analysis.definition(function, System::Sized) => Ok(Some(typed)),
            Err(rejection) if rejection.kind() == Kind::Limit => Err(self.report(&rejection.diagnostics()[0])),
            Err(_) => Ok(None),
        }
    }
}

impl Session {
    /// Starts anew from a file, unless it has an error. It gives the warnings.
    pub fn load(&mut self, source: Source, load: Load) -> Result<Vec<Report>, Report> {
        let warnings = with_stack(|| {
            let analysis = Analysis::new(source.clone(), load);
            let report = |diagnostic| Report::among(analysis.names.sources.clone(), diagnostic);
            let mut diagnostics = analysis.diagnostics().into_iter().peekable();
            match diagnostics.next_if(|first| first.kind != Kind::Warning) {
                Some(error) => Err(report(error).followed_by(diagnostics)),
                None => Ok(diagnostics.map(report).collect()),
            }
        })?;
        self.source = source;
        Ok(warnings)
    }

    fn analyse(&self, text: String, load: Load) -> Analysis {
        Analysis::new(Source { name: self.source.name.clone(), text }, load)
    }

    /// Adds items, each in the place of any of its name. It gives the types of the definitions, and the warnings.
    pub fn define(&mut self, input: &str, load: Load) -> Result<(Vec<String>, Vec<Report>), Report> {
        with_stack(|| {
            let mut new = syntax::parse(input, 0);
            if !new.errors.is_empty() {
                return Err(Report::new(&Source { name: "input".into(), text: input.into() }, new.errors.remove(0)));
            }
            let (old, mut text, mut pieces, mut copied) = (&self.source.text, String::new(), Vec::new(), 0);
            let mut put = |text: &mut String, item: &Item| {
                pieces.push((text.len()..text.len() + item.span.range().len(), item.span.start as usize));
                *text += &input[item.span.range()];
            };
            let mut waiting: Vec<_> = new.items.iter().collect();
            for item in syntax::parse(old, 0).items {
                if let Some(position) = waiting.iter().position(|new| identity(new) == identity(&item)) {
                    text += &old[copied..item.span.start as usize];
                    put(&mut text, waiting.remove(position));
                    copied = item.span.end as usize;
                }
            }
            text += &old[copied..];
            for item in waiting {
                text.extend((!text.is_empty()).then_some('\n'));
                put(&mut text, item);
            }
            let attempt = Attempt { analysis: self.analyse(text.clone(), load), input, pieces };
            let warnings = attempt.warnings()?;
            let defined = new.items.iter().filter_map(identity).filter(|(sort, _)| *sort == 2);
            let typed = |(_, name): (u8, String)| {
                Some(format!("{name} : {}", attempt.type_text(attempt.analysis.names.entry(&name).ok()?)))
            };
            let types = defined.filter_map(typed).collect();
            self.source.text = text;
            Ok((types, warnings))
        })
    }

    /// Runs `then` on the definition that a term names, or on one that is made of it.
    fn with_term<T>(
        &self,
        input: &str,
        load: Load,
        then: impl FnOnce(&Attempt, &str, FunctionId) -> Result<T, Report>,
    ) -> Result<T, Report> {
        with_stack(|| {
            let is_taken = |name: &String| {
                [&self.source.text, input]
                    .iter()
                    .any(|text| lexer::tokens(text, 0).tokens.iter().any(|(_, span)| text[span.range()] == **name))
            };
            let fresh = (0..)
                .map(|primes| format!("it{}", "'".repeat(primes)))
                .find(|name| !is_taken(name))
                .unwrap_or_default();
            let head = format!("{}\ndef {fresh} = ", self.source.text);
            let pieces = vec![(head.len()..head.len() + input.len(), 0)];
            let attempt = Attempt { analysis: self.analyse(head + input, load), input, pieces };
            attempt.warnings()?;
            let name = if attempt.analysis.names.entry(input.trim()).is_ok() { input.trim() } else { &fresh };
            attempt
                .analysis
                .names
                .entry(name)
                .map_err(|error| attempt.report(&error))
                .and_then(|function| then(&attempt, name, function))
        })
    }

    pub fn type_of(&self, input: &str, load: Load) -> Result<String, Report> {
        self.with_term(input, load, |attempt, _, function| Ok(attempt.type_text(function)))
    }

    /// None if it takes or gives a function.
    pub fn bound_of(&self, input: &str, load: Load, cancel: &AtomicBool) -> Result<Option<Bound>, Report> {
        self.with_term(input, load, |attempt, name, function| {
            let found = bounds::finding(
                attempt.analysis.names[function].name.span,
                attempt.typed(name, function)?,
                name == "main",
                &self.cache,
                cancel,
            );
            found.bound.transpose().map_err(|error| attempt.report(&error))
        })
    }

    pub fn prepare(&self, input: &str, load: Load, cancel: &AtomicBool) -> Result<Prepared, Report> {
        self.with_term(input, load, |attempt, name, function| match attempt.typed(name, function)? {
            Some(Typed::Stratified(compiled))
                if compiled.verified.program().is_some_and(|it| it.interface.parameters.is_empty()) =>
            {
                Ok(Prepared::Stratified(compiled.into()))
            }
            Some(Typed::Sized(sized)) if sized.core.entry.parameters.is_empty() => {
                match strc_sizes::prove(&sized.core, Some(cancel)) {
                    Ok(proved) => Ok(Prepared::Sized(proved.verified.into(), attempt.type_text(function))),
                    Err(refusal) => Err(attempt.report(&bounds::refused(refusal, &sized.places))),
                }
            }
            _ => Ok(Prepared::Function(attempt.type_text(function))),
        })
    }

    /// What may take the place of the word that `input` ends in.
    pub fn complete(&self, input: &str, load: Load) -> Vec<Completion> {
        let text = format!("{}\n{}{input}", self.source.text, if is_items(input) { "" } else { "def _it = " });
        let mut found = with_stack(|| completion::complete(&text, text.len(), |text| self.analyse(text, load)));
        found.retain(|completion| completion.name != "_it");
        found
    }
}
