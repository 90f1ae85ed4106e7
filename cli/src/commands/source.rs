//! The file that a command works on.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use strc_frontend::Source;
use strc_theory::sta;

use super::output::Output;
use crate::{Compiler, Error, ErrorKind, Program, files};

#[derive(Args)]
pub struct Origin {
    /// The program: a source, or a certificate
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Use this definition in place of `main`
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// The proof system [default: str if it has the rules for the program, and else sized]
    #[arg(long, value_enum, ignore_case = true)]
    pub system: Option<System>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum System {
    /// Stratified types, with data if the program uses it
    Str,
    /// The Soft Type Assignment system, where each set has one member and is written `!A`
    Sta,
    /// A proof from sizes, for ordinary recursive programs
    Sized,
}

impl Origin {
    /// A compiler whose imports come from beside the file.
    pub fn compiler(&self) -> Compiler {
        let compiler = Compiler::new().imports_from(self.file.parent().unwrap_or(Path::new("")));
        let system = self.system.map(|system| match system {
            System::Str | System::Sta => strc_frontend::System::Stratified,
            System::Sized => strc_frontend::System::Sized,
        });
        self.entry.iter().fold(compiler.system(system), Compiler::entry)
    }

    /// [`Self::load`], with the program's warnings on stderr.
    pub fn load_aloud(&self) -> Result<Program, Error> {
        self.load().inspect(warn)
    }

    pub fn load(&self) -> Result<Program, Error> {
        Ok(self.load_with_source()?.0)
    }

    /// The source is `None` if the file is a certificate.
    pub fn load_with_source(&self) -> Result<(Program, Option<Source>), Error> {
        let (name, bytes) = (files::name(&self.file), files::read(&self.file)?);
        let source = Source { text: strc_host::text::decode(&bytes).into_owned(), name: name.clone() };
        let source = Some(source).filter(|source| !self.is_certificate(&source.text));
        let program = match &source {
            Some(source) => self.compiler().check(source.clone())?,
            None => self.open_certificate(&name, &bytes)?,
        };
        let other = |system| Err(Error::new(ErrorKind::Rejected, format!("the certificate's system is {system}")));
        match (self.system, program.sized_proof()) {
            (Some(System::Str | System::Sta), Some(_)) => other("sized, and not STR"),
            (Some(System::Sized), None) => other("STR, and not sized"),
            (Some(System::Sta), None) => require_sta(&program).map(|()| (program, source)),
            _ => Ok((program, source)),
        }
    }

    fn open_certificate(&self, name: &str, bytes: &[u8]) -> Result<Program, Error> {
        let program = Program::from_certificate(name, bytes)?;
        match &self.entry {
            Some(entry) if entry != program.name() => Err(Error::new(
                ErrorKind::Input,
                format!("{name} certifies only `{}`; give --entry to `strc certify`", program.name()),
            )),
            _ => Ok(program),
        }
    }

    fn is_certificate(&self, text: &str) -> bool {
        // No source begins as a JSON object does, with a brace and then a quote.
        let is_object = text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
        is_object || self.file.extension().is_some_and(|extension| extension == "cert")
    }

    /// An output that is neither the file nor one of its imports.
    pub fn output<'a>(&self, program: &Program, path: &'a Path) -> Result<Output<'a>, Error> {
        Output::new(path, &program.imported.iter().chain([&self.file]).collect::<Vec<_>>())
    }
}

pub fn warn(program: &Program) {
    for report in &program.warnings {
        let _ = anstream::stderr().write_all(report.render(true).as_bytes());
    }
}

fn require_sta(program: &Program) -> Result<(), Error> {
    let Err(reason) = sta::check(program.derivation()?) else { return Ok(()) };
    // The kernel's derivation decides. The frontend knows where in the source to point.
    let message = match program.compiled().and_then(|compiled| compiled.outside_sta()) {
        Some(place) if reason != sta::OutsideSta::Data => {
            format!("{}\n  = {reason}", place.to_string().trim_start_matches("error: "))
        }
        _ => format!("`{}` is not in STA: {reason}", program.name()),
    };
    Err(Error::new(ErrorKind::Rejected, message))
}
