//! `strc check`.

use std::io::Write;

use clap::Args;
use strc_theory::notation::{Printer, Style};

use super::flags;
use super::source::{Origin, System};
use super::verdict::Verdict;
use super::views::{Views, derivation};
use crate::{Error, ErrorKind, Program};

const EXAMPLES: &str = "\
Examples:
  strc check examples/sized/merge_sort.str
  strc check examples/sized/grep.str --size pattern=20,file=1e6 --max-degree 2
  strc check examples/merge_sort.str --entry merge --json
  strc check examples/paper/iter3.str --system sta
  strc check examples/paper/iter3.str --derivation latex > iter3.tex";

/// Print a program's type, whether it is FPTIME, and its bound
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    origin: Origin,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also give the bound at these sizes, which are named as in the bound
    #[arg(long, visible_alias = "sizes", value_name = "NAME=N,..", value_parser = flags::named_sizes)]
    size: Vec<flags::NamedSizes>,
    /// Exit with 1 if the bound's degree is above N. Logarithms do not count
    #[arg(long, value_name = "N")]
    max_degree: Option<u32>,
    #[command(flatten)]
    views: Views,
}

pub fn run(Options { origin, json, size, max_degree, views }: Options, out: &mut dyn Write) -> Result<(), Error> {
    let program = origin.load_aloud()?;
    let (mut verdict, mut style) = (Verdict::of(&program), views.style());
    if origin.system == Some(System::Sta) {
        if style == Style::Intersection {
            return Err(Error::new(ErrorKind::Input, "--intersection cannot be used with --system sta"));
        }
        (verdict.system, style) = ("STA".into(), Style::Modal);
    }
    if style != Style::Strata {
        let verified = program.derivation()?;
        let mut printer = Printer::new(&verified.certificate().types, style).spelt_out();
        verdict.ty = printer.text(verified.judgement().ty, views.width());
    }
    if !size.is_empty() {
        verdict.evaluate(program.signature()?, &size.concat())?;
    }
    let drawn = views.draws().then(|| derivation(&program)).transpose()?;
    views.document(out, |out| {
        if !views.is_latex() {
            verdict.print(json, out)?;
        }
        if let Some(drawn) = &drawn {
            writeln!(out)?;
            views.draw(drawn, style, out)?;
        }
        Ok(())
    })?;
    max_degree.map_or(Ok(()), |most| require_degree(&program, most))
}

fn require_degree(program: &Program, most: u32) -> Result<(), Error> {
    let degree = program.bound()?.degree();
    let message = format!(
        "the bound has degree {degree}, and --max-degree allows {most}\n  hint: `strc explain` shows what makes each term"
    );
    if degree <= most { Ok(()) } else { Err(Error::new(ErrorKind::Rejected, message)) }
}
