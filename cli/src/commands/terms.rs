//! The untyped terms that `infer` and `normalize` work on.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use strc_frontend::{Rejection, Source};
use strc_host::text::{self, grouped};
use strc_theory::Derivation;
use strc_theory::inference::{self, DEFAULT_FUEL, MOST_FUEL, Untyped};
use strc_theory::lambda::{self, Term};

use super::flags::count;
use crate::{Error, ErrorKind, files};

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Terms {
    /// A file of λ-terms, each starting on an unindented line; `-` is stdin
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// A term, in place of a file
    #[arg(short = 'e', long = "term", value_name = "TERM", allow_hyphen_values = true)]
    expression: Option<String>,
}

impl Terms {
    /// Has `answer` deal with each term, once the whole file is known to be well formed.
    ///
    /// A limit that one term reaches is reported with its place, and the others are still answered.
    pub fn answer_each(
        &self,
        out: &mut dyn Write,
        mut answer: impl FnMut(&Term, &mut dyn Write) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let source = match (&self.file, self.expression.as_deref().unwrap_or("")) {
            (Some(path), _) => files::read_source(path)?,
            (None, term) => Source { name: "-e".into(), text: text::decode(term.as_bytes()).into_owned() },
        };
        let count = lambda::parse(&source.text).try_fold(0usize, |count, term| term.map(|_| count + 1));
        let count = count.map_err(|diagnostic| Rejection::new(&source, *diagnostic))?;
        if count == 0 {
            return Err(Error::new(ErrorKind::Input, format!("{} holds no term", source.name)));
        }
        let mut unanswered = 0usize;
        for term in lambda::parse(&source.text).flatten() {
            for warning in &term.warnings {
                _ = writeln!(io::stderr(), "warning: {}:{}: {warning}", source.name, term.line);
            }
            let answered = answer(&term, out);
            out.flush()?;
            match answered {
                Err(error) if error.kind() == ErrorKind::Limit => {
                    let error = Error::new(ErrorKind::Limit, format!("{}:{}:1: {error}", source.name, term.line));
                    if count == 1 {
                        return Err(error);
                    }
                    super::report(&error);
                    unanswered += 1;
                }
                answered => answered?,
            }
        }
        let summary = format!("{} of {} terms reached a limit", grouped(unanswered), grouped(count));
        if unanswered == 0 { Ok(()) } else { Err(Error::new(ErrorKind::Limit, summary)) }
    }
}

#[derive(Args)]
pub struct Search {
    /// The steps that the search for a term's derivation may take
    #[arg(long, value_name = "N", default_value_t = DEFAULT_FUEL, value_parser = count)]
    fuel: u64,
}

impl Search {
    pub fn infer(&self, term: &Term) -> Result<Derivation, Error> {
        inference::infer(term, self.fuel).map_err(|untyped| match untyped {
            Untyped::OutOfFuel => {
                let most = if self.fuel >= MOST_FUEL { ", which is the most that it can" } else { "" };
                let fuel = text::counted(self.fuel.min(MOST_FUEL), "step");
                Error::new(ErrorKind::Limit, format!("not typed within the {fuel} that --fuel allows{most}"))
            }
            Untyped::Limit(limit) => {
                Error::new(ErrorKind::Limit, format!("not typed within the kernel's limits: {limit}"))
            }
            Untyped::Refused(error) => Error::new(
                ErrorKind::Internal,
                format!("the kernel refused the derivation, which is a bug in strc: {error}"),
            ),
        })
    }
}
