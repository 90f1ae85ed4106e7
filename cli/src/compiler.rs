//! From a source to a checked program, and where its imports may come from.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};

use strc_frontend::{Checked, Source, System, Typed};
use strc_host::text;

use crate::{Error, Program, files, sized};

/// Checks sources. It reads no file unless it is given a folder by [`Self::imports_from`].
#[derive(Clone, Debug)]
pub struct Compiler {
    entry: String,
    imports: Option<PathBuf>,
    system: Option<System>,
}

impl Default for Compiler {
    fn default() -> Self {
        Self { entry: "main".into(), imports: None, system: None }
    }
}

/// Finds the module that has these segments in its name.
pub(crate) type Loader<'a> = &'a dyn Fn(&[String]) -> Result<Source, String>;

impl Compiler {
    pub fn new() -> Self {
        Self::default()
    }

    /// Compiles this definition in place of `main`.
    #[must_use]
    pub fn entry(self, name: impl Into<String>) -> Self {
        Self { entry: name.into(), ..self }
    }

    /// Lets `import a.b` read `a/b.str` under `folder`. No link leads out of it. `std` and `base` need none.
    #[must_use]
    pub fn imports_from(self, folder: impl Into<PathBuf>) -> Self {
        Self { imports: Some(folder.into()), ..self }
    }

    /// With `None`, the program decides.
    pub(crate) fn system(self, system: Option<System>) -> Self {
        Self { system, ..self }
    }

    /// Checks a source, which may be in any common encoding. Errors call it `name`.
    pub fn compile(&self, name: &str, source: impl AsRef<[u8]>) -> Result<Program, Error> {
        self.check(Source { name: name.into(), text: text::decode(source.as_ref()).into_owned() })
    }

    pub(crate) fn check(&self, source: Source) -> Result<Program, Error> {
        let (checked, imported) =
            self.with_loader(|entry, load| strc_frontend::check(source, entry, load, self.system));
        let Checked { typed, warnings } = checked?;
        let mut program = match typed {
            Typed::Stratified(compiled) => Program::stratified(compiled),
            Typed::Sized(mut specialised) => {
                // STR's type says more than ML's, so a program that has one keeps it.
                specialised.fallback.iter().for_each(|it| specialised.signature.clone_from(&it.signature));
                sized::prove(specialised)?
            }
        };
        program.imported = imported;
        program.warnings.splice(..0, warnings);
        Ok(program)
    }

    /// Calls `work` with the entry's name and a loader. Also returns the files that were loaded.
    pub(crate) fn with_loader<T>(&self, work: impl FnOnce(&str, Loader) -> T) -> (T, Vec<PathBuf>) {
        let imported = RefCell::new(Vec::new());
        let done = work(&self.entry, &|segments| {
            let folder = self.imports.as_ref().ok_or("imports of files are turned off here")?;
            let path = locate(folder, segments)?;
            let source = files::read_source(&path).map_err(|error| error.to_string());
            imported.borrow_mut().push(path);
            source
        });
        (done, imported.into_inner())
    }
}

fn locate(folder: &Path, segments: &[String]) -> Result<PathBuf, String> {
    let path = folder.join(segments.join("/") + ".str");
    let resolve =
        |it: &Path| fs::canonicalize(it).map_err(|error| format!("cannot read {}: {error}", files::name(&path)));
    // The folder of a bare file name is the empty path, which only resolves with a `.` after it.
    let (root, found) = (resolve(&folder.join("."))?, resolve(&path)?);
    match (found.starts_with(root), found.is_file()) {
        (false, _) => Err(format!("{} leads out of the program's folder", files::name(&path))),
        (_, false) => Err(format!("{} is not a plain file", files::name(&path))),
        _ => Ok(path),
    }
}
