//! Errors as data, and how they are shown.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic::{self as report, LabelStyle, Severity};
use codespan_reporting::files::{self, Files, SimpleFile};
use codespan_reporting::term::{self, termcolor::Buffer};
use strc_kernel::Fault;

use crate::{Source, Span};

/// A longer line is cut down to the neighbourhood of the error.
const LONGEST_LINE: usize = 240;
/// A report shows no more diagnostics than this.
const MOST_SHOWN: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The program is wrong.
    Program,
    /// The program passes one of the compiler's limits.
    Limit,
    /// The program has no definition of the name that was asked for.
    NoEntry,
    /// The program may not mean what it seems to, but it is accepted.
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub kind: Kind,
    pub message: String,
    /// The first is the place of the error.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
}

pub type Fallible<T> = Result<T, Box<Diagnostic>>;

impl From<Fault> for Box<Diagnostic> {
    fn from(fault: Fault) -> Self {
        Box::new(match fault {
            Fault::Limit(limit) => Diagnostic::new(limit.to_string())
                .of_kind(Kind::Limit)
                .hint("look for something that doubles with each definition"),
            fault => Diagnostic::new(format!("the kernel refused the derivation that was inferred: {fault}"))
                .hint("more annotations may help; this is a fault in strc, so please report it"),
        })
    }
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { kind: Kind::Program, message: message.into(), labels: Vec::new(), notes: Vec::new() }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(message).of_kind(Kind::Warning)
    }

    /// The place of its first label.
    pub fn span(&self) -> Span {
        self.labels.first().map_or_else(Span::default, |(span, _)| *span)
    }

    #[must_use]
    pub fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    #[must_use]
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        if self.labels.iter().all(|(other, _)| *other != span) {
            self.labels.push((span, text.into()));
        }
        self
    }

    #[must_use]
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    #[must_use]
    pub fn hint(self, text: impl fmt::Display) -> Self {
        self.note(format!("hint: {text}"))
    }

    /// The error of a use at which `callee` has no strata. `self` shows where it copies, perhaps through other uses.
    pub(crate) fn within(self, span: Span, callee: &str) -> Self {
        const AT_THE_USE: &str = "here that is not a scalar";
        let error =
            Self::new(format!("`{callee}` copies a value whose type is a variable, so it works on scalars only"));
        let inner = self.labels.into_iter().filter(|(_, text)| text != AT_THE_USE);
        inner
            .fold(error.label(span, AT_THE_USE), |error, (span, text)| error.label(span, text))
            .note("scalars are `Int`, `Bool`, and tuples and non-recursive data of them")
            .hint("write a version whose function hands the item back with its answer, such as `e -o (Bool, e)`")
    }

    /// Gives it a place if it has none.
    pub(crate) fn or_at(self, span: Span, text: &str) -> Self {
        if self.labels.is_empty() { self.label(span, text) } else { self }
    }
}

/// One or more diagnostics, with the sources that they point into.
#[derive(Clone)]
pub struct Report {
    sources: Arc<[Source]>,
    diagnostics: Vec<Diagnostic>,
}

/// A report that begins with an error.
pub type Rejection = Report;

impl Report {
    pub fn new(source: &Source, diagnostic: Diagnostic) -> Self {
        Self::among([source.clone()].into(), diagnostic)
    }

    pub fn among(sources: Arc<[Source]>, diagnostic: Diagnostic) -> Self {
        Self { sources, diagnostics: vec![diagnostic] }
    }

    #[must_use]
    pub fn followed_by(mut self, others: impl IntoIterator<Item = Diagnostic>) -> Self {
        self.diagnostics.extend(others);
        self
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn kind(&self) -> Kind {
        self.diagnostics[0].kind
    }

    /// The first line of the report.
    pub fn message(&self) -> String {
        harmless(&self.diagnostics[0].message)
    }

    /// The report, with the source underlined.
    pub fn render(&self, colour: bool) -> String {
        let shown = self.diagnostics.iter().take(MOST_SHOWN).map(|diagnostic| self.render_one(diagnostic, colour));
        let others = self.diagnostics.len().checked_sub(MOST_SHOWN).filter(|others| *others > 0);
        shown.chain(others.map(|others| format!("and {others} more\n"))).collect::<Vec<_>>().join("\n")
    }

    fn render_one(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        let ((excerpts, labels), message) = (self.excerpts(diagnostic), harmless(&diagnostic.message));
        let notes = diagnostic.notes.iter().map(|note| harmless(note)).collect();
        let severity = if diagnostic.kind == Kind::Warning { Severity::Warning } else { Severity::Error };
        let report = report::Diagnostic::new(severity).with_message(&message).with_labels(labels).with_notes(notes);
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        match term::emit_to_write_style(&mut buffer, &term::Config::default(), &excerpts, &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).trim_end().to_owned() + "\n",
            Err(_) => format!("error: {message}\n"),
        }
    }

    fn excerpts(&self, diagnostic: &Diagnostic) -> (Excerpts, Vec<report::Label<usize>>) {
        let mut excerpts: Vec<_> = self.sources.iter().map(|source| Excerpt::new(source, "", 0, 0)).collect();
        let mut labels = Vec::new();
        for (span, text) in &diagnostic.labels {
            let Some(source) = self.sources.get(span.file as usize) else { continue };
            let whole = &source.text;
            let start = whole.floor_char_boundary(span.start as usize);
            let line = line_around(whole, start);
            let end = whole.floor_char_boundary(span.end as usize).clamp(start, line.end);
            let (file, range) = if line.len() <= LONGEST_LINE {
                excerpts[span.file as usize] = Excerpt::new(source, whole, 0, 0);
                (span.file as usize, start..end)
            } else {
                let from = whole.floor_char_boundary(start.saturating_sub(LONGEST_LINE / 6)).max(line.start);
                let to = whole.floor_char_boundary(start + LONGEST_LINE / 4).min(line.end);
                let (lines, columns) = (whole[..from].matches('\n').count(), whole[line.start..from].chars().count());
                excerpts.push(Excerpt::new(source, &whole[from..to], lines, columns));
                (excerpts.len() - 1, start - from..end.min(to) - from)
            };
            let style = if labels.is_empty() { LabelStyle::Primary } else { LabelStyle::Secondary };
            labels.push(report::Label::new(style, file, range).with_message(harmless(text)));
        }
        (Excerpts(excerpts), labels)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.render(false).trim_end())
    }
}

/// The report, since the sources themselves would drown it.
impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Report {}

fn line_around(text: &str, offset: usize) -> Range<usize> {
    let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    start..text[offset..].find('\n').map_or(text.len(), |newline| offset + newline)
}

/// Replaces what a terminal would obey by a mark of the same length, so that spans still hold.
pub(crate) fn harmless(text: &str) -> String {
    let replace = |character: char| match character {
        '\n' | '\t' => character,
        '\r' => ' ',
        '\u{80}'..='\u{9f}' | '\u{61c}' => '¿',
        '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => '?',
        _ => character,
    };
    text.chars().map(replace).collect()
}

/// A source, or a piece of one that remembers where it began.
struct Excerpt {
    file: SimpleFile<String, String>,
    lines_before: usize,
    columns_before: usize,
}

impl Excerpt {
    fn new(source: &Source, text: &str, lines_before: usize, columns_before: usize) -> Self {
        Self { file: SimpleFile::new(harmless(&source.name), harmless(text)), lines_before, columns_before }
    }
}

struct Excerpts(Vec<Excerpt>);

impl<'a> Files<'a> for Excerpts {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(self.0[id].file.name())
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(self.0[id].file.source())
    }

    fn line_index(&'a self, id: usize, offset: usize) -> Result<usize, files::Error> {
        self.0[id].file.line_index((), offset)
    }

    fn line_range(&'a self, id: usize, line: usize) -> Result<Range<usize>, files::Error> {
        self.0[id].file.line_range((), line)
    }

    fn line_number(&'a self, id: usize, line: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].lines_before + line + 1)
    }

    fn column_number(&'a self, id: usize, line: usize, offset: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].columns_before + self.0[id].file.column_number((), line, offset)?)
    }
}
