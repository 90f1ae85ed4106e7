//! `strc normalize`.

use std::io::Write;
use std::path::Path;

use clap::{Args, ValueEnum};
use serde_json::json;
use strc_host::text::{counted, grouped};
use strc_theory::Derivation;
use strc_theory::lambda::{self, Exhausted, Limits, Term};
use strc_theory::notation::{SHORT, Style, WHOLE};
use strc_theory::reduction::{Reduction, Strategy, Stuck};

use super::flags::{count, size};
use super::infer::typing;
use super::terms::{Search, Terms};
use crate::{Compiler, Error, ErrorKind, files};

const EXAMPLES: &str = r"Examples:
  strc normalize -e 'let two = \f x. f (f x) in two two'
  strc normalize -e '(\x. x x) (\y. y)' --trace
  strc normalize examples/paper/iter3.str --trace --strategy applicative";

/// Each step of a trace has the kernel check a whole derivation, so far fewer are allowed.
const TRACED_STEPS: u64 = 10_000;

/// Print the normal form of each untyped λ-term, or each step on the way with its weight
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    terms: Terms,
    /// Type the term, rewrite its derivation at each β-step and print the weight. FILE may be a pure .str program
    #[arg(long)]
    trace: bool,
    /// Which redex a trace contracts
    #[arg(long, value_enum, default_value = "normal", requires = "trace")]
    strategy: Order,
    /// Do not cut the long terms and types of a trace
    #[arg(long, visible_alias = "whole", requires = "trace")]
    full: bool,
    #[command(flatten)]
    search: Search,
    /// Stop a term after N β-steps [default: 2e8, or 1e4 in a trace]
    #[arg(long, value_name = "N", value_parser = count)]
    max_steps: Option<u64>,
    /// Stop a term at SIZE of memory, such as 512M [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = size, conflicts_with = "trace")]
    max_memory: Option<usize>,
    /// Print one JSON object for each term, or for each step of a trace
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    /// The leftmost outermost redex
    Normal,
    /// The leftmost innermost redex
    Applicative,
    /// The longest way: as normal, but an argument is normalised before it is thrown away
    Perpetual,
}

pub fn run(options: Options, out: &mut dyn Write) -> Result<(), Error> {
    let is_program = |path: &&Path| path.extension().is_some_and(|extension| extension == "str");
    if let Some(path) = options.terms.file.as_deref().filter(is_program) {
        if !options.trace {
            let message = format!("{} is a program: `strc run` runs it, and --trace reduces it", files::name(path));
            return Err(Error::new(ErrorKind::Input, message));
        }
        let compiler = Compiler::new().imports_from(path.parent().unwrap_or(path));
        let program = compiler.check(files::read_source(path)?)?;
        return trace(super::views::derivation(&program)?, &options, out);
    }
    let (default, memory) = (Limits::default(), options.max_memory);
    let limits = Limits { steps: options.max_steps.unwrap_or(default.steps), memory: memory.unwrap_or(default.memory) };
    options.terms.answer_each(out, |term, out| match options.trace {
        true => trace(options.search.infer(term)?, &options, out),
        false => normalize(term, limits, options.json, out),
    })
}

fn normalize(term: &Term, limits: Limits, json: bool, out: &mut dyn Write) -> Result<(), Error> {
    let normal = lambda::normalize(term, limits).map_err(|exhausted| match exhausted {
        Exhausted::Steps => out_of_steps(limits.steps),
        Exhausted::Memory => {
            format!("no normal form within the {} that --max-memory allows", counted(limits.memory, "byte"))
        }
    });
    let line = term.line;
    match &normal {
        Ok(normal) if json => {
            writeln!(out, "{}", json!({ "line": line, "normal_form": normal.text, "steps": normal.steps.to_string() }))
        }
        Err(reason) if json => writeln!(out, "{}", json!({ "line": line, "normal_form": null, "reason": reason })),
        Ok(normal) => writeln!(out, "{}", normal.text),
        Err(reason) => writeln!(out, "-- {reason}"),
    }?;
    normal.map(drop).map_err(|reason| Error::new(ErrorKind::Limit, reason))
}

fn out_of_steps(limit: u64) -> String {
    format!("no normal form within the {} that --max-steps allows", counted(limit, "step"))
}

fn trace(derivation: Derivation, options: &Options, out: &mut dyn Write) -> Result<(), Error> {
    let strategy = match options.strategy {
        Order::Normal => Strategy::Normal,
        Order::Applicative => Strategy::Applicative,
        Order::Perpetual => Strategy::Perpetual,
    };
    let (width, limit) = (if options.full { WHOLE } else { SHORT }, options.max_steps.unwrap_or(TRACED_STEPS));
    let (typing, rank) = (typing(&derivation, Style::Strata, width), derivation.judgement().measures.rank);
    let mut reduction = Reduction::new(derivation).map_err(stuck)?;
    let column = grouped(reduction.weight()).len().max("weight".len());
    if !options.json {
        writeln!(out, "{typing}  -- kept at each step; weights are at rank {rank}\nstep  {:>column$}  term", "weight")?;
    }
    for step in 0.. {
        let (weight, redex) = (reduction.weight().clone(), reduction.choose(strategy).map_err(stuck)?);
        let term = reduction.subject(if redex.is_some() { width } else { WHOLE });
        match options.json {
            true => writeln!(out, "{}", json!({ "step": step, "weight": weight.to_string(), "term": term }))?,
            false => writeln!(out, "{step:>4}  {:>column$}  {term}", grouped(weight))?,
        }
        out.flush()?;
        match redex {
            None => break,
            Some(_) if step == limit => return Err(Error::new(ErrorKind::Limit, out_of_steps(limit))),
            Some(redex) => reduction.contract(redex).map_err(stuck)?,
        }
    }
    Ok(())
}

fn stuck(stuck: Stuck) -> Error {
    let kind = match stuck {
        Stuck::NotPure => ErrorKind::Rejected,
        Stuck::Limit(_) => ErrorKind::Limit,
        Stuck::Refused(_) | Stuck::TheoremBroken => ErrorKind::Internal,
    };
    Error::new(kind, stuck)
}
