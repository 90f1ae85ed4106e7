//! `strc repl`.

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

use clap::Args;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor};
use strc_editor::completion::word_start;
use strc_editor::session::{self, Prepared, Session};
use strc_frontend::{Load, Report};
use strc_host::text;

use crate::{Canceller, Compiler, Engine, Error, ErrorKind, Limits, Program, files};

const EXAMPLES: &str = "\
Examples:
  strc repl examples/sized/merge_sort.str
  echo 'sort [3, 1, 2]' | strc repl examples/sized/merge_sort.str";

const HELP: &str = "\
Enter a term to run it, or a `def`, `data`, `type` or `import` to keep it. A new definition replaces one of its name.
Input that is unfinished goes on over the next lines, up to an empty one. Ctrl-C stops a run, and Ctrl-D leaves.

  :type TERM     its type
  :bound TERM    its bound, in the sizes of its arguments
  :load FILE     start anew from the items of a file
  :reload        load that file again
  :help
  :quit
";

const COMMANDS: [&str; 6] = ["type", "bound", "load", "reload", "help", "quit"];

/// What Ctrl-C stops: the search for a bound, and the run.
static SEARCH: AtomicBool = AtomicBool::new(false);
static RUN: LazyLock<Mutex<Canceller>> = LazyLock::new(Mutex::default);

/// Try terms and definitions, one at a time
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// A source to begin with
    file: Option<PathBuf>,
}

#[derive(Default)]
struct Repl {
    session: Session,
    /// The last that was asked for, even if it had an error.
    file: Option<PathBuf>,
    /// Where imports start from.
    folder: PathBuf,
    is_over: bool,
}

pub fn run(Options { file }: Options, out: &mut dyn Write) -> Result<(), Error> {
    let (mut repl, is_terminal) = (Repl::default(), io::stdin().is_terminal());
    match file.map(|file| repl.load(&file)) {
        Some(Err(error)) if is_terminal && error.kind() != ErrorKind::Input => super::report(&error),
        loaded => loaded.unwrap_or(Ok(()))?,
    }
    // Without a handler, Ctrl-C ends the REPL, which is no reason not to begin.
    _ = ctrlc::set_handler(|| {
        SEARCH.store(true, Ordering::Relaxed);
        RUN.lock().unwrap_or_else(PoisonError::into_inner).cancel();
    });
    if is_terminal { converse(repl, out) } else { follow(repl, out) }
}

fn is_unfinished(input: &str) -> bool {
    !input.trim_start().starts_with(':') && session::is_unfinished(input)
}

/// Reads a pipe. An empty line, a command or an item ends what is unfinished.
fn follow(mut repl: Repl, out: &mut dyn Write) -> Result<(), Error> {
    let mut pending = String::new();
    for line in io::stdin().lock().split(b'\n') {
        let line = text::decode(&line?).into_owned();
        if line.trim().is_empty() || line.starts_with(':') || session::is_items(&line) && !line.starts_with([' ', '\t'])
        {
            repl.answer(&std::mem::take(&mut pending), out)?;
        }
        pending = pending + &line + "\n";
        if !is_unfinished(&pending) {
            repl.answer(&std::mem::take(&mut pending), out)?;
        }
        if repl.is_over {
            break;
        }
    }
    repl.answer(&pending, out)
}

fn converse(repl: Repl, out: &mut dyn Write) -> Result<(), Error> {
    let failed = |error: ReadlineError| Error::new(ErrorKind::Input, format!("cannot read the terminal: {error}"));
    let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor = Editor::<Repl, DefaultHistory>::with_config(config).map_err(failed)?;
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder =
        variable("XDG_STATE_HOME").or_else(|| Some(variable("HOME")?.join(".local/state"))).map(|it| it.join("strc"));
    // A history that cannot be kept is not worth an error.
    let history = folder.filter(|folder| std::fs::create_dir_all(folder).is_ok()).map(|folder| folder.join("history"));
    history.iter().for_each(|history| _ = editor.load_history(history));
    editor.set_helper(Some(repl));
    writeln!(out, "strc {}. Enter :help for help.", env!("CARGO_PKG_VERSION")).and_then(|()| out.flush())?;
    while editor.helper().is_some_and(|repl| !repl.is_over) {
        match editor.readline("> ") {
            Ok(input) => {
                history.iter().for_each(|history| _ = editor.append_history(history));
                editor.helper_mut().map_or(Ok(()), |repl| repl.answer(&input, out))?;
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(failed(error)),
        }
    }
    Ok(())
}

fn warn(warnings: &[Report]) {
    warnings.iter().for_each(|warning| _ = anstream::stderr().write_all(warning.render(true).as_bytes()));
}

fn with_imports<T>(folder: &Path, work: impl FnOnce(Load) -> T) -> T {
    Compiler::new().imports_from(folder).with_loader(|_, load| work(load)).0
}

impl Repl {
    fn load(&mut self, file: &Path) -> Result<(), Error> {
        self.file = Some(file.into());
        let (source, folder) = (files::read_source(file)?, file.parent().unwrap_or(Path::new("")));
        warn(&with_imports(folder, |load| self.session.load(source, load))?);
        self.folder = folder.into();
        Ok(())
    }

    /// An error is shown, and ends nothing unless the output is closed.
    fn answer(&mut self, input: &str, out: &mut dyn Write) -> Result<(), Error> {
        SEARCH.store(false, Ordering::Relaxed);
        *RUN.lock().unwrap_or_else(PoisonError::into_inner) = Canceller::new();
        let input = input.trim();
        let done = match input.strip_prefix(':') {
            Some(command) => self.command(command, out),
            None if session::is_blank(input) => Ok(()),
            None if session::is_items(input) => self.define(input, out),
            None => self.evaluate(input, out),
        };
        out.flush()?;
        match done {
            Err(error) if error.is_closed_pipe() => return Err(error),
            done => done.err().iter().for_each(super::report),
        }
        Ok(())
    }

    /// A command may be cut short, as in `:t`.
    fn command(&mut self, line: &str, out: &mut dyn Write) -> Result<(), Error> {
        let (name, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(name, rest)| (name, rest.trim()));
        let wrong = |message: String| Err(Error::new(ErrorKind::Input, message));
        match COMMANDS.into_iter().find(|command| !name.is_empty() && command.starts_with(name)) {
            Some(command @ ("type" | "bound" | "load")) if rest.is_empty() => {
                return wrong(format!("`:{command}` needs something after it"));
            }
            Some("type") => {
                writeln!(out, "{rest} : {}", with_imports(&self.folder, |load| self.session.type_of(rest, load))?)?
            }
            Some("bound") => match with_imports(&self.folder, |load| self.session.bound_of(rest, load, &SEARCH))? {
                Some(bound) => writeln!(out, "steps ≤ {}  -- {}", bound.text, bound.order)?,
                None => {
                    return wrong("its bound depends on the functions that it is given; apply it to them first".into());
                }
            },
            Some("load") if rest == "-" => return wrong("`:load` takes the name of a file".into()),
            Some("load") => self.load(Path::new(rest))?,
            Some("reload") => {
                self.file.clone().map_or_else(|| wrong("no file has been loaded".into()), |file| self.load(&file))?
            }
            Some("help") => out.write_all(HELP.as_bytes())?,
            Some(_) => self.is_over = true,
            None => return wrong(format!("there is no command `:{}`; `:help` lists them", text::printable(name))),
        }
        Ok(())
    }

    fn define(&mut self, input: &str, out: &mut dyn Write) -> Result<(), Error> {
        let (types, warnings) = with_imports(&self.folder, |load| self.session.define(input, load))?;
        warn(&warnings);
        Ok(types.iter().try_for_each(|line| writeln!(out, "{line}"))?)
    }

    fn evaluate(&self, input: &str, out: &mut dyn Write) -> Result<(), Error> {
        let program = match with_imports(&self.folder, |load| self.session.prepare(input, load, &SEARCH))? {
            Prepared::Stratified(compiled) => Program::stratified(*compiled),
            Prepared::Sized(verified, ty) => Program::sized(*verified, Some(ty)),
            Prepared::Function(ty) => return Ok(writeln!(out, "a function : {ty}")?),
        };
        let limits = Limits::new().cancel_with(&RUN.lock().unwrap_or_else(PoisonError::into_inner));
        let run = program.prepare(Engine::default())?.run([], &limits)?;
        run.write_to(&mut *out)?;
        let steps = if run.steps() == 1 { "1 step".into() } else { format!("{} steps", run.steps()) };
        Ok(writeln!(out, " : {}  -- {steps}", program.type_text())?)
    }
}

impl Completer for Repl {
    type Candidate = String;

    fn complete(&self, line: &str, offset: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let (before, start) = (&line[..offset], word_start(line, offset));
        let term = match before.strip_prefix(':').map(|command| command.split_once(' ')) {
            Some(None) => {
                return Ok((
                    1,
                    COMMANDS.iter().filter(|it| it.starts_with(&before[1..])).map(|it| it.to_string()).collect(),
                ));
            }
            Some(Some((name, _))) if "load".starts_with(name) => {
                let (start, files) = rustyline::completion::FilenameCompleter::new().complete_path(line, offset)?;
                return Ok((start, files.into_iter().map(|file| file.replacement).collect()));
            }
            Some(Some((_, term))) => term,
            None => before,
        };
        Ok((
            start,
            with_imports(&self.folder, |load| self.session.complete(term, load))
                .into_iter()
                .map(|it| it.name)
                .collect(),
        ))
    }
}

impl Validator for Repl {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let goes_on = is_unfinished(context.input()) && !context.input().ends_with('\n');
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl rustyline::hint::Hinter for Repl {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Repl {}

impl rustyline::Helper for Repl {}
