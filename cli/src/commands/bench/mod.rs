//! `strc bench`.

mod inputs;
mod measure;
mod pattern;
mod plot;
mod shapes;
mod table;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use strc_host::{self as host, text::quoted};

use self::inputs::Inputs;
use self::measure::Schedule;
use self::pattern::Pattern;
use super::source::Origin;
use crate::{Engine, Error};

const EXAMPLES: &str = "\
Examples:
  strc bench examples/insertion_sort.str --plot sort.svg
  strc bench examples/edit_distance.str --fix a=kitten --sizes 10,100,1000
  strc bench examples/tree_set.str --input random --csv";

/// Measure how steps and time grow with the input, against the bound
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    origin: Origin,
    /// What runs the program
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// The sizes to measure, however long they take [default: 1, 2, 4 and so on]
    #[arg(long, value_name = "N,..", value_delimiter = ',', value_parser = parse_size)]
    sizes: Vec<u64>,
    /// About how long to go on doubling the size
    #[arg(long, default_value = "5", value_parser = parse_seconds, conflicts_with = "sizes")]
    seconds: Duration,
    /// The kinds of input to try [default: all]
    #[arg(long, value_name = "KIND,..", value_delimiter = ',')]
    input: Vec<Pattern>,
    /// Keep an argument at a value, written as for `run`, while the others grow
    #[arg(long, value_name = "NAME=VALUE")]
    fix: Vec<OsString>,
    /// The seed of the inputs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print every measurement, and the degrees, as JSON
    #[arg(long)]
    json: bool,
    /// Print every measurement as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Draw the steps under the bound, on log-log axes
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

fn parse_size(text: &str) -> Result<u64, String> {
    let size = host::parse_count(text.trim()).and_then(|size| size.try_into().ok());
    size.ok_or_else(|| format!("{} is not a whole number of at most 64 bits", quoted(text)))
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("not a number of seconds")
}

pub fn run(options: Options, out: &mut dyn Write) -> Result<(), Error> {
    let program = options.origin.load()?;
    let plot = options.plot.as_ref().map(|path| options.origin.output(&program, path)).transpose()?;
    let inputs = Inputs::new(program.signature()?, &options.fix, &options.input, options.seed)?;
    let schedule =
        if options.sizes.is_empty() { Schedule::Timed(options.seconds) } else { Schedule::Sizes(options.sizes) };
    let growth = measure::measure(&program.prepare(options.engine)?.announced(), &inputs, schedule)?;

    if let Some(plot) = plot {
        let file = options.origin.file.file_name().unwrap_or_default();
        plot.write(plot::draw(&crate::files::name(file.as_ref()), &growth)?.as_bytes())?;
    }
    Ok(match (options.json, options.csv) {
        (true, _) => table::json(&program, options.engine, &growth, out),
        (_, true) => table::csv(&growth, out),
        _ => table::text(&program, options.engine, &growth, out),
    }?)
}
