//! Proof trees to look at.
//!
//! Each lemma is a tree of its own, and a tree that is too large for the page is split into numbered parts.

mod latex;
mod sequents;
mod subject;
mod text;

use std::io;

use strc_kernel::{Limit, Rule};

use crate::Derivation;
use crate::notation::{Line, Markup, Sign, Style};
use sequents::Sequents;

/// The most rules that are drawn.
pub const RULES: Limit = Limit { what: "the rules of a derivation that is drawn", allowed: 50_000 };

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub markup: Markup,
    pub style: Style,
    /// Whether long contexts, terms and types are cut later than usual.
    pub whole: bool,
}

/// What goes before and after the drawings of one file.
pub fn frame(markup: Markup) -> (&'static str, &'static str) {
    if markup == Markup::Latex { (latex::PREAMBLE, latex::END) } else { ("", "") }
}

/// A derivation that is small enough to draw.
pub struct Drawing<'a> {
    derivation: &'a Derivation,
    options: Options,
    /// The lemmas that the last depends on, and it, last first.
    shown: Vec<usize>,
}

impl<'a> Drawing<'a> {
    pub fn new(derivation: &'a Derivation, options: Options) -> Result<Self, Limit> {
        let lemmas = &derivation.lemmas;
        let (mut cited, mut shown) = (vec![false; lemmas.len()], Vec::new());
        for (index, lemma) in lemmas.iter().enumerate().rev() {
            if cited[index] || shown.is_empty() {
                shown.push(index);
                for rule in &lemma.rules {
                    if let Rule::Lemma(earlier) = rule {
                        cited[*earlier as usize] = true;
                    }
                }
            }
        }
        let rules: usize = shown.iter().map(|index| lemmas[*index].rules.len()).sum();
        if rules as u64 <= RULES.allowed { Ok(Self { derivation, options, shown }) } else { Err(RULES) }
    }

    pub fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut sequents = Sequents::new(self.derivation, &self.shown, self.options);
        for &lemma in &self.shown {
            let steps = sequents.steps(lemma);
            let title = sequents.title(lemma);
            match self.options.markup {
                Markup::Text => text::write(out, &title, &steps, lemma == self.shown[0])?,
                Markup::Latex => latex::write(out, &title, &steps)?,
            }
        }
        Ok(())
    }
}

/// One application of a rule, ready to print.
struct Step {
    /// The name of the rule, or of the lemma that is cited.
    rule: String,
    cites: bool,
    sequent: String,
    columns: usize,
    premises: Vec<usize>,
}

fn line(markup: Markup, write: impl FnOnce(&mut Line)) -> String {
    let mut line = Line::new(markup, 100);
    write(&mut line);
    line.finish()
}

const TURNSTILE: Sign = Sign("⊢ ", r"\vdash ");
