//! `strc explain`.

use std::io::{self, Write};

use clap::Args;
use num_bigint::BigUint;
use strc_frontend::explain::{self, BoundTerm, Cause, Explanation, Typing};
use strc_host::text::{brief, counted};
use strc_host::{Monomial, Signature};
use strc_kernel::Polynomial;

use super::source::Origin;
use crate::{Error, ErrorKind};

const EXAMPLES: &str = "\
Examples:
  strc explain examples/merge_sort.str
  strc explain examples/edit_distance.str --sizes 10,5000";

const DEFAULT_SIZE: u64 = 1000;

/// Show each definition's strata, and the loops behind each term of the bound
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    origin: Origin,
    /// The sizes at which to work out the shares: one for all arguments, or one for each [default: 1000]
    #[arg(long, value_name = "N,..", value_delimiter = ',', num_args = 1..)]
    sizes: Vec<u64>,
}

pub fn run(options: Options, out: &mut dyn Write) -> Result<(), Error> {
    let source = options.origin.source()?;
    let (explained, _) = options.origin.compiler().with_loader(|entry, load| explain::explain(source, entry, load));
    let Explanation { verified, typings, terms } = explained?;
    let signature = verified.program().map(strc_host::signature);
    let sizes = signature.as_ref().map(|signature| sizes(signature, &options.sizes)).transpose()?;
    print_typings(&typings, out)?;
    match signature.as_ref().zip(sizes) {
        Some((signature, sizes)) => {
            Report { signature, total: signature.bound_at(&sizes), sizes }.print(&terms, out)?
        }
        None => writeln!(
            out,
            "\n{} is strongly normalising, but not FPTIME, so it has no bound.",
            verified.certificate().entry.name
        )?,
    }
    Ok(())
}

fn sizes(signature: &Signature, given: &[u64]) -> Result<Vec<u64>, Error> {
    let arguments = signature.parameters.len();
    match given {
        [] => Ok(vec![DEFAULT_SIZE; arguments]),
        [size] => Ok(vec![*size; arguments]),
        _ if given.len() == arguments => Ok(given.into()),
        _ => {
            let takes = counted(arguments, "argument");
            Err(Error::new(
                ErrorKind::Input,
                format!("--sizes gives {} sizes, but the program takes {takes}", given.len()),
            ))
        }
    }
}

fn print_typings(typings: &[Typing], out: &mut dyn Write) -> io::Result<()> {
    for Typing { name, instances, needs_scalars, .. } in typings {
        for ty in instances {
            writeln!(out, "{name} : {ty}{}", if *needs_scalars { "  -- for scalars only" } else { "" })?;
        }
    }
    Ok(())
}

struct Report<'a> {
    signature: &'a Signature,
    sizes: Vec<u64>,
    total: BigUint,
}

impl Report<'_> {
    fn print(&self, terms: &[BoundTerm], out: &mut dyn Write) -> io::Result<()> {
        let matters = |position: &usize| {
            terms.iter().any(|term| term.exponents.get(*position).is_some_and(|exponent| *exponent > 0))
        };
        let size =
            |position: usize| format!("|{}| = {}", self.signature.parameters[position].name, self.sizes[position]);
        let sizes: Vec<_> = (0..self.sizes.len()).filter(matters).map(size).collect();
        writeln!(out, "\nsteps ≤ {}", self.signature.bound_text())?;
        if !sizes.is_empty() {
            writeln!(out, "which is {} at {}", brief(&self.total), sizes.join(", "))?;
        }
        for BoundTerm { coefficient, exponents, parts } in terms {
            writeln!(out, "\n{}", self.share(coefficient, exponents))?;
            for (part, cause) in parts {
                let share = self.share(part, exponents);
                match cause {
                    Cause::Interface => writeln!(out, "  {share}  to open the inputs and write the result")?,
                    Cause::Others => writeln!(out, "  {share}  in smaller nests of loops")?,
                    Cause::Loops(loops) if loops.is_empty() => writeln!(out, "  {share}  whatever the sizes")?,
                    Cause::Loops(loops) => {
                        writeln!(out, "  {share}  in")?;
                        for (depth, inner) in loops.iter().enumerate() {
                            let (indent, turns) = (" ".repeat(4 + 2 * depth.min(20)), self.text(&inner.turns));
                            writeln!(out, "{indent}{turns} times at {}  {}", inner.place, inner.text)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// A term, and its share of the bound.
    fn share(&self, coefficient: &BigUint, exponents: &[u32]) -> String {
        let term = Polynomial::monomial(coefficient.clone(), exponents.into());
        let total = self.total.clone().max(1u8.into());
        let tenths = (term.at(&self.sizes) * 2000u16 + &total) / (total * 2u8);
        format!("{}  {}.{}%", self.text(&term), &tenths / 10u8, &tenths % 10u8)
    }

    fn text(&self, polynomial: &Polynomial) -> String {
        let term = |(coefficient, exponents): (&BigUint, &[u32])| {
            self.signature.term_text(&Monomial::new(coefficient.clone(), exponents))
        };
        polynomial.terms().into_iter().map(term).collect::<Vec<_>>().join(" + ")
    }
}
