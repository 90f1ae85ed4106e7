//! `strc check`.

use std::io::Write;

use clap::{Args, ValueEnum};
use strc_theory::notation::{Printer, Style};
use strc_theory::sta;

use super::source::Origin;
use super::verdict::Verdict;
use super::views::{Views, derivation};
use crate::{Error, ErrorKind, Program};

const EXAMPLES: &str = "\
Examples:
  strc check examples/edit_distance.str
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
    /// The type system that the derivation must be in
    #[arg(long, value_enum, ignore_case = true, default_value = "str", conflicts_with = "intersection")]
    system: System,
    #[command(flatten)]
    views: Views,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum System {
    /// Stratified types, with data if the program uses it
    Str,
    /// The Soft Type Assignment system, where each set has one member and is written `!A`
    Sta,
}

pub fn run(Options { origin, json, system, views }: Options, out: &mut dyn Write) -> Result<(), Error> {
    let program = origin.load()?;
    let (mut verdict, mut style) = (Verdict::of(&program), views.style());
    if system == System::Sta {
        require_sta(&program)?;
        (verdict.system, style) = ("STA".into(), Style::Modal);
    }
    if style != Style::Strata {
        let verified = program.verified();
        let mut printer = Printer::new(&verified.certificate().types, style).spelt_out();
        verdict.ty = printer.text(verified.judgement().ty, views.width());
    }
    views.document(out, |out| {
        if !views.is_latex() {
            verdict.print(json, out)?;
        }
        if views.draws() {
            writeln!(out)?;
            views.draw(&derivation(&program), style, out)?;
        }
        Ok(())
    })
}

fn require_sta(program: &Program) -> Result<(), Error> {
    let Err(reason) = sta::check(program.verified()) else { return Ok(()) };
    // The kernel's derivation decides. The frontend knows where in the source to point.
    let message = match program.compiled().and_then(|compiled| compiled.outside_sta()) {
        Some(place) if reason != sta::OutsideSta::Data => {
            format!("{}\n  = {reason}", place.to_string().trim_start_matches("error: "))
        }
        _ => format!("`{}` is not in STA: {reason}", program.name()),
    };
    Err(Error::new(ErrorKind::Rejected, message))
}
