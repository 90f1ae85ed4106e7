//! `strc run`.

use std::ffi::OsString;
use std::io::Write;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use strc_host::{self as host, FLAGS, Settings};

use super::code::Generation;
use super::source::Origin;
use crate::{Engine, Error};

const EXAMPLES: &str = "\
Arguments by type:
  Text, Bytes        the text itself
  Word               decimal, 0x… or 0b…
  Nat                decimal
  lists of numbers   split by commas, semicolons, spaces or lines
  lists of records   as below, or JSON Lines, CSV or TSV
  other data         as in a program, such as -1 or '[(2, True)]', or JSON

Examples:
  strc run examples/edit_distance.str kitten sitting --stats
  strc run examples/sized/group_by.str @examples/data/sales.csv --json
  seq 9 -1 1 | strc run examples/merge_sort.str @- --budget 1e6";

/// Run a program, held to its bound
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    origin: Origin,
    /// The program's arguments. @PATH reads a file, @- reads stdin, and @@ is a literal @
    #[arg(value_name = "ARG")]
    arguments: Vec<OsString>,
    /// What runs the program
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    #[command(flatten)]
    shared: SharedFlags,
    #[command(flatten)]
    generation: Generation,
}

pub fn run(options: Options, out: &mut dyn Write) -> Result<(), Error> {
    let Options { origin, arguments, engine, shared: SharedFlags(settings), generation } = options;
    let program = origin.load()?;
    if let Some(listing) = generation.listing(&program)? {
        return Ok(out.write_all(listing.as_bytes())?);
    }
    let (runner, signature) = (program.prepare_with(engine, &generation.options())?.announced(), program.signature()?);
    let execute = |arguments: &[_], limits| runner.execute(arguments, limits);
    Ok(host::perform(signature, arguments, &settings, &runner.engine().to_string(), execute)?)
}

/// Moves the operands of `strc run` behind a `--`. Clap alone would take the list `-3,4` for flags.
pub fn shield_operands(words: Vec<OsString>) -> Vec<OsString> {
    if words.get(1).is_none_or(|command| command != "run") {
        return words;
    }
    let mut command = Options::augment_args(Command::new("run"));
    command.build();
    let takes_value = |word: &OsString| {
        let named = |flag: &&Arg| flag.get_long().is_some_and(|name| *word == *format!("--{name}"));
        command.get_arguments().find(named).and_then(Arg::get_num_args).is_some_and(|count| count.takes_values())
    };
    let mut words = words.into_iter();
    let (mut flags, mut operands) = (words.by_ref().take(2).collect::<Vec<_>>(), Vec::new());
    while let Some(word) = words.next().filter(|word| word != "--") {
        if host::is_flag(word.as_encoded_bytes()) {
            let value = takes_value(&word).then(|| words.next()).flatten();
            flags.extend([word].into_iter().chain(value));
        } else {
            operands.push(word);
        }
    }
    flags.into_iter().chain(["--".into()]).chain(operands).chain(words).collect()
}

/// The flags that executables take too, from the runtime's table.
struct SharedFlags(Settings);

impl Args for SharedFlags {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.iter().map(|flag| {
            let argument = Arg::new(flag.name).long(flag.name).help(flag.help).overrides_with(flag.name);
            match flag.value {
                Some(name) => argument.value_name(name).allow_negative_numbers(true),
                None => argument.action(ArgAction::Set).num_args(0).default_missing_value(""),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SharedFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(Settings::default());
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let mut given = FLAGS.iter().filter_map(|flag| Some((flag, matches.get_one::<String>(flag.name)?)));
        let applied = given.try_for_each(|(flag, value)| flag.apply(&mut self.0, value));
        applied.map_err(|failure| clap::Error::raw(clap::error::ErrorKind::InvalidValue, failure))
    }
}
