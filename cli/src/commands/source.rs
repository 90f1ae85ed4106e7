//! The file that a command works on.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use crate::files::{self, Output};
use crate::{Compiler, Error, ErrorKind, Program};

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
        let (name, content) = (files::name(&self.file), files::read(&self.file)?);
        let is_certificate = self.file.extension().is_some_and(|extension| extension == "cert")
            || content.starts_with(br#"{"strc_certificate""#);
        if !is_certificate {
            return self.compiler().compile(&name, content);
        }
        let program = Program::from_certificate(&name, &content)?;
        match &self.entry {
            Some(entry) if entry != program.name() => Err(Error::new(
                ErrorKind::Input,
                format!("{name} certifies only `{}`; give --entry to `strc certify`", program.name()),
            )),
            _ => Ok(program),
        }
    }

    /// An output that is neither the file nor one of its imports.
    pub fn output<'a>(&self, program: &Program, path: &'a Path) -> Result<Output<'a>, Error> {
        Output::new(path, &program.imported().iter().chain([&self.file]).collect::<Vec<_>>())
    }
}
