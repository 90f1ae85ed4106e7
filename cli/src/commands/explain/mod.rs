//! `strc explain`.

mod sized;
mod stratified;

use std::io::{self, Write};

use clap::Args;
use num_bigint::BigUint;
use strc_frontend::explain::{self, Explanation};
use strc_host::text::counted;
use strc_host::{Monomial, Signature};

use super::flags;
use super::source::{Origin, warn};
use super::verdict::which_is;
use crate::{Error, ErrorKind};

const EXAMPLES: &str = "\
Examples:
  strc explain examples/sized/quicksort.str
  strc explain examples/sized/grep.str --size pattern=20,file=1e6
  strc explain examples/edit_distance.str --sizes 10,5000";

const DEFAULT_SIZE: u64 = 1000;

/// Show each function's bound or strata, and the calls or loops behind each term of the bound
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    origin: Origin,
    /// The sizes at which to work out the shares: one for all, or one for each in order [default: 1000]
    #[arg(long, value_name = "N,..", value_delimiter = ',', num_args = 1..)]
    sizes: Vec<u64>,
    /// The same, by name
    #[arg(long, value_name = "NAME=N,..", value_parser = flags::named_sizes, conflicts_with = "sizes")]
    size: Vec<flags::NamedSizes>,
}

pub fn run(options: Options, out: &mut dyn Write) -> Result<(), Error> {
    let (program, source) = options.origin.load_with_source()?;
    warn(&program);
    let shares = program.signature().ok().map(|signature| Shares::new(signature, &options)).transpose()?;
    if let Some((verified, shares)) = program.sized_proof().zip(shares.as_ref()) {
        writeln!(out, "{} : {}", program.name(), program.type_text())?;
        return Ok(sized::print(verified, shares, out)?);
    }
    let source = source.ok_or_else(|| {
        let name = crate::files::name(&options.origin.file);
        Error::new(ErrorKind::Input, format!("{name} is a certificate, and this needs the source"))
    })?;
    let (explained, _) = options.origin.compiler().with_loader(|entry, load| explain::explain(source, entry, load));
    let Explanation { typings, terms, .. } = explained?;
    stratified::print_typings(&typings, out)?;
    Ok(match shares {
        Some(shares) => shares.print_bound(out).and_then(|()| stratified::print_terms(&terms, &shares, out)),
        None => writeln!(out, "\n{} is strongly normalising, but not FPTIME, so it has no bound.", program.name()),
    }?)
}

/// A bound at some sizes.
struct Shares<'a> {
    signature: &'a Signature,
    sizes: Vec<u64>,
    total: BigUint,
}

impl<'a> Shares<'a> {
    fn new(signature: &'a Signature, options: &Options) -> Result<Self, Error> {
        let count = signature.sizes.len();
        let sizes = match options.sizes[..] {
            [] if !options.size.is_empty() => signature.sizes_by_name(&options.size.concat())?,
            [] => vec![DEFAULT_SIZE; count],
            [size] => vec![size; count],
            _ if options.sizes.len() == count => options.sizes.clone(),
            _ => {
                let (given, takes) =
                    (options.sizes.len(), counted(count, if signature.is_sized { "size" } else { "argument" }));
                let message = format!("--sizes gives {given} sizes, but the program takes {takes}");
                return Err(Error::new(ErrorKind::Input, message));
            }
        };
        Ok(Self { signature, total: signature.bound_at(&sizes), sizes })
    }

    fn print_bound(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "\nsteps ≤ {}", self.signature.bound_text())?;
        which_is(self.signature, &self.sizes, &self.total).map_or(Ok(()), |line| writeln!(out, "{line}"))
    }

    /// A term, and its share of the bound.
    fn of(&self, term: &Monomial) -> String {
        let total = self.total.clone().max(1u8.into());
        let tenths = (term.at(&self.sizes) * 2000u16 + &total) / (total * 2u8);
        format!("{}  {}.{}%", term.text(&self.signature.sizes), &tenths / 10u8, &tenths % 10u8)
    }
}
