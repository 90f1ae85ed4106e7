//! `strc infer`.

use std::io::Write;

use clap::Args;
use serde_json::json;
use strc_host::text::brief;
use strc_kernel::Measures;
use strc_theory::Derivation;

use super::terms::{Search, Terms};
use super::views::Views;
use crate::Error;

const EXAMPLES: &str = r"Examples:
  strc infer -e '\x. x x'
  strc infer -e '(\x. x x) (\y. y)' --derivation text
  strc infer terms.lam --json --fuel 2e7";

/// Find a type for each untyped λ-term; every strongly normalising term has one
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    terms: Terms,
    /// Print one JSON object for each term
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    views: Views,
}

pub fn run(Options { terms, json, search, views }: Options, out: &mut dyn Write) -> Result<(), Error> {
    views.document(out, |out| {
        terms.answer_each(out, |term, out| {
            let inferred = search.infer(term);
            match &inferred {
                Ok(derivation) if json => writeln!(out, "{}", object(derivation, term.line, &views))?,
                Err(error) if json => {
                    writeln!(out, "{}", json!({ "line": term.line, "typed": false, "reason": error.to_string() }))?;
                }
                Ok(_) if views.is_latex() => {}
                Err(_) if views.is_latex() => {
                    writeln!(out, "The term on line {} is not typed.\\par\\bigskip", term.line)?
                }
                Ok(derivation) => writeln!(out, "{}", summary(derivation, &views))?,
                Err(error) => writeln!(out, "-- {error}")?,
            }
            let derivation = inferred?;
            if views.draws() { views.draw(&derivation, views.style(), out) } else { Ok(()) }
        })
    })
}

/// `Γ ⊢ σ`, with no subject.
pub fn typing(derivation: &Derivation, style: strc_theory::notation::Style, width: usize) -> String {
    let (context, ty) = derivation.typing(style, width);
    format!("{context} ⊢ {ty}").trim_start().into()
}

fn summary(derivation: &Derivation, views: &Views) -> String {
    let Measures { size, degree, rank, weight } = &derivation.judgement().measures;
    let typing = typing(derivation, views.style(), views.width());
    format!("{typing}  -- size {}, degree {degree}, rank {rank}, weight {}", brief(size), brief(weight))
}

fn object(derivation: &Derivation, line: usize, views: &Views) -> serde_json::Value {
    let (context, ty) = derivation.typing(views.style(), views.width());
    let measures = &derivation.judgement().measures;
    json!({
        "line": line,
        "typed": true,
        "context": context,
        "type": ty,
        "size": measures.size.to_string(),
        "degree": measures.degree,
        "rank": measures.rank,
        "weight": measures.weight.to_string(),
        "paper_bound": measures.paper_bound().map(|bound| bound.to_string()),
    })
}
