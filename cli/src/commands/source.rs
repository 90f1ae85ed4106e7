//! The file that a command works on.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use strc_frontend::Source;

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
}

impl Origin {
    /// A compiler whose imports come from beside the file.
    pub fn compiler(&self) -> Compiler {
        let compiler = Compiler::new().imports_from(self.file.parent().unwrap_or(Path::new("")));
        self.entry.iter().fold(compiler, Compiler::entry)
    }

    pub fn load(&self) -> Result<Program, Error> {
        let source = files::read_source(&self.file)?;
        if !self.is_certificate(&source.text) {
            return self.compiler().check(source);
        }
        let Source { name, text } = source;
        let program = Program::from_certificate_text(&name, &text)?;
        match &self.entry {
            Some(entry) if entry != program.name() => Err(Error::new(
                ErrorKind::Input,
                format!("{name} certifies only `{}`; give --entry to `strc certify`", program.name()),
            )),
            _ => Ok(program),
        }
    }

    /// The file, for a command that cannot work from a certificate.
    pub fn source(&self) -> Result<Source, Error> {
        let source = files::read_source(&self.file)?;
        if self.is_certificate(&source.text) {
            return Err(Error::new(
                ErrorKind::Input,
                format!("{} is a certificate, and this needs the source", source.name),
            ));
        }
        Ok(source)
    }

    fn is_certificate(&self, text: &str) -> bool {
        // No source begins as a JSON object does, with a brace and then a quote.
        let is_object = text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
        is_object || self.file.extension().is_some_and(|extension| extension == "cert")
    }

    /// An output that is neither the file nor one of its imports.
    pub fn output<'a>(&self, program: &Program, path: &'a Path) -> Result<Output<'a>, Error> {
        Output::new(path, &program.imported().iter().chain([&self.file]).collect::<Vec<_>>())
    }
}
