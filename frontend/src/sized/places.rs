//! The places of a core, and the spans that they came from.

use std::fmt;
use std::sync::Arc;

use strc_kernel::sized::{Place, PlaceId};

use crate::diagnostic::harmless;
use crate::names::{Origin, Resolved};
use crate::{Diagnostic, Report, Source, Span};

#[derive(Clone)]
pub struct Places {
    sources: Arc<[Source]>,
    spans: Vec<Span>,
}

impl Places {
    pub(super) fn new(names: &Resolved, spans: Vec<Span>) -> (Self, Vec<Place>) {
        let mut order: Vec<_> = (0..spans.len()).collect();
        order.sort_unstable_by_key(|index| spans[*index]);
        let (mut places, mut last) = (vec![Place::default(); spans.len()], None::<(Span, Place)>);
        for index in order {
            let (span, source) = (spans[index], &names.sources[spans[index].file as usize]);
            let (from, mut place) = match last {
                Some((before, place)) if before.file == span.file => (before.start, place),
                _ => (
                    0,
                    Place {
                        file: harmless(&source.name),
                        line: 1,
                        column: 1,
                        library: names.origin(span) != Origin::User,
                    },
                ),
            };
            for character in source.text[from as usize..span.start as usize].chars() {
                (place.line, place.column) =
                    if character == '\n' { (place.line + 1, 1) } else { (place.line, place.column + 1) };
            }
            places[index] = place.clone();
            last = Some((span, place));
        }
        (Self { sources: names.sources.clone(), spans }, places)
    }

    /// The place of a function is its name, if it has one.
    pub fn span(&self, place: PlaceId) -> Span {
        self.spans.get(place.index()).copied().unwrap_or_default()
    }

    /// The source at a place.
    pub fn text(&self, place: PlaceId) -> &str {
        &self.sources[self.span(place).file as usize].text[self.span(place).range()]
    }

    pub fn report(&self, diagnostic: Diagnostic) -> Report {
        Report::among(self.sources.clone(), diagnostic)
    }
}

impl fmt::Debug for Places {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.spans.fmt(out)
    }
}
