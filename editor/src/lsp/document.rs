//! One version of an open document: its analysis, its diagnostics, and the search for its bounds.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam_channel::Sender;
use serde_json::{Value, json};
use strc_frontend::names::{MAIN_FILE, Origin};
use strc_frontend::{Analysis, Diagnostic, Kind, Source, Span, with_stack};

use super::files::{self, Lines, Texts};
use crate::bounds::{self, Cache, Finding};
use crate::index::Index;

/// No more are published for one document.
const MOST_DIAGNOSTICS: usize = 200;

pub struct Document {
    pub analysis: Analysis,
    diagnostics: Vec<Diagnostic>,
    pub findings: Vec<Finding>,
    pub is_searched: bool,
    cancel: Arc<AtomicBool>,
}

/// News from a search.
pub struct Progress {
    pub uri: String,
    /// It tells one search from another.
    cancel: Arc<AtomicBool>,
    /// None at the end.
    found: Option<(Finding, Vec<Diagnostic>)>,
}

/// It says that the search is over, however that comes about.
struct Reporter(String, Arc<AtomicBool>, Sender<Progress>);

impl Reporter {
    fn report(&self, found: Option<(Finding, Vec<Diagnostic>)>) {
        _ = self.2.send(Progress { uri: self.0.clone(), cancel: self.1.clone(), found });
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.report(None);
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.cancel.store(true, Ordering::Relaxed);
    }
}

impl Document {
    pub fn new(uri: &str, texts: &Texts, cache: &Cache, progress: &Sender<Progress>) -> Self {
        let source = Source { name: uri.into(), text: texts.0[uri].to_string() };
        let (analysis, cancel) = (texts.analyse(source.clone()), Arc::<AtomicBool>::default());
        let diagnostics = analysis.diagnostics();
        // The search must see the very files that this analysis saw, or their spans would differ.
        let own =
            analysis.names.sources.iter().zip(&analysis.names.origins).filter(|(_, origin)| **origin == Origin::User);
        let texts = Texts(own.map(|(source, _)| (source.name.clone(), source.text.as_str().into())).collect());
        let (cache, reporter) = (cache.clone(), Reporter(uri.into(), cancel.clone(), progress.clone()));
        // If there is no thread to be had, the reporter is dropped, and there are no bounds.
        _ = std::thread::Builder::new().spawn(move || {
            with_stack(|| {
                bounds::search(&texts.analyse(source), &cache, &reporter.1, |found, errors| {
                    reporter.report(Some((found, errors)))
                })
            });
        });
        Self { analysis, diagnostics, findings: Vec::new(), is_searched: false, cancel }
    }

    pub fn source(&self) -> &Source {
        &self.analysis.names.sources[MAIN_FILE as usize]
    }

    pub fn text(&self) -> &str {
        &self.source().text
    }

    pub fn index(&self) -> Index<'_> {
        Index::new(&self.analysis, self.analysis.typing().ok())
    }

    /// Whether it is this document, or imports it, or might once it is there.
    pub fn reads(&self, uri: &str) -> bool {
        let path = files::path_of(uri);
        let is_it = |source: &Source| source.name == uri || path.is_some() && files::path_of(&source.name) == path;
        self.analysis.names.sources.iter().any(is_it) || self.lacks_import()
    }

    fn lacks_import(&self) -> bool {
        self.analysis.names.diagnostics.iter().any(|error| error.message.starts_with("cannot import"))
    }

    pub fn has_imports(&self) -> bool {
        self.analysis.names.origins.iter().filter(|origin| **origin == Origin::User).count() > 1 || self.lacks_import()
    }

    /// It gives whether there are new diagnostics.
    pub fn learn(&mut self, progress: Progress) -> bool {
        if !Arc::ptr_eq(&progress.cancel, &self.cancel) {
            return false;
        }
        let Some((finding, errors)) = progress.found else {
            self.is_searched = true;
            return false;
        };
        let known = self.diagnostics.len();
        for diagnostic in errors.into_iter().chain(finding.copies.iter().cloned()) {
            let is_new =
                self.diagnostics.iter().all(|other| (other.span(), other.kind) != (diagnostic.span(), diagnostic.kind));
            self.diagnostics.extend(is_new.then_some(diagnostic));
        }
        self.findings.push(finding);
        self.diagnostics.len() > known
    }

    pub fn location(&self, span: Span) -> Option<Value> {
        let source = self.analysis.names.sources.get(span.file as usize)?;
        Some(json!({ "uri": files::locate(source)?, "range": Lines::new(&source.text).range(span) }))
    }

    /// One in another file is shown at the import that leads there.
    pub fn diagnostics(&self) -> Vec<Value> {
        let (names, lines) = (&self.analysis.names, Lines::new(self.text()));
        let convert = |diagnostic: &Diagnostic| {
            let own = diagnostic.labels.iter().position(|(span, _)| span.file == MAIN_FILE);
            let imports = names.references.iter().filter(|(at, to)| at.file == MAIN_FILE && to.end == 0);
            let import = || {
                imports.filter(|(_, to)| to.file <= diagnostic.span().file).max_by_key(|(_, to)| to.file).map(|it| it.0)
            };
            let (span, label) = own.map_or_else(
                || (import().unwrap_or_default(), ""),
                |at| (diagnostic.labels[at].0, &diagnostic.labels[at].1),
            );
            let lead = if own.is_some() { "" } else { "in an import: " };
            let parts =
                [format!("{lead}{}", diagnostic.message), label.to_owned()].into_iter().chain(diagnostic.notes.clone());
            let others = diagnostic.labels.iter().enumerate().filter(|(at, _)| Some(*at) != own);
            let related = others.filter_map(|(_, (span, text))| {
                Some(json!({ "location": self.location(*span)?, "message": if text.is_empty() { "here" } else { text } }))
            });
            json!({
                "range": lines.range(span),
                "severity": if diagnostic.kind == Kind::Warning { 2 } else { 1 },
                "source": "strc",
                "message": parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"),
                "relatedInformation": related.collect::<Vec<_>>(),
            })
        };
        self.diagnostics.iter().take(MOST_DIAGNOSTICS).map(convert).collect()
    }
}
