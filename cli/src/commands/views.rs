//! The ways to look at a derivation, which `check` and `infer` share.

use std::io::Write;

use clap::{Args, ValueEnum};
use strc_theory::Derivation;
use strc_theory::notation::{Markup, SHORT, Style, WHOLE};
use strc_theory::view::{self, Drawing};

use crate::{Error, ErrorKind, Program};

pub fn derivation(program: &Program) -> Result<Derivation, Error> {
    let names = program.compiled().map_or(&[][..], |compiled| &compiled.variable_names);
    Ok(Derivation::of_program(program.derivation()?, names))
}

#[derive(Args)]
pub struct Views {
    /// Print the proof tree
    #[arg(long, value_enum, value_name = "FORMAT", conflicts_with = "json")]
    derivation: Option<Format>,
    /// Write sets as intersections, which do not associate; ⟨A⟩ is a stratum with one member
    #[arg(long)]
    intersection: bool,
    /// Do not cut long types
    #[arg(long, visible_alias = "whole")]
    full: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// An outline, with each conclusion above its premises
    Text,
    /// A whole document for pdflatex
    Latex,
}

impl Views {
    pub fn style(&self) -> Style {
        if self.intersection { Style::Intersection } else { Style::Strata }
    }

    pub fn width(&self) -> usize {
        if self.full { WHOLE } else { SHORT }
    }

    pub fn draws(&self) -> bool {
        self.derivation.is_some()
    }

    pub fn is_latex(&self) -> bool {
        self.derivation == Some(Format::Latex)
    }

    fn markup(&self) -> Markup {
        if self.is_latex() { Markup::Latex } else { Markup::Text }
    }

    /// Writes `body` between whatever opens and closes a document. It is closed even if `body` fails.
    pub fn document(
        &self,
        out: &mut dyn Write,
        body: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (opening, closing) = view::frame(self.markup());
        out.write_all(opening.as_bytes())?;
        let written = body(out);
        out.write_all(closing.as_bytes())?;
        written
    }

    pub fn draw(&self, derivation: &Derivation, style: Style, out: &mut dyn Write) -> Result<(), Error> {
        let drawing = Drawing::new(derivation, view::Options { markup: self.markup(), style, whole: self.full });
        Ok(drawing.map_err(|limit| Error::new(ErrorKind::Limit, limit))?.write(out)?)
    }
}
