//! What the frontend's tests share. In a source, a line `-- file a.b` starts the module `a.b`.

#![allow(dead_code)]

use strc_frontend::{Checked, Compiled, Load, Rejection, Source, System, Typed};
use strc_kernel::sized::{Core, check_types};
use strc_sizes::reference::{self, Cause, Value};

fn with_files<T>(text: &str, work: impl FnOnce(Source, Load) -> T) -> T {
    let mut files = text.split("-- file ");
    let main = Source { name: "main.str".into(), text: files.next().unwrap_or_default().into() };
    let modules: Vec<_> = files.filter_map(|file| file.split_once('\n')).collect();
    work(main, &|path| {
        let (_, text) = modules.iter().find(|(name, _)| *name == path.join(".")).ok_or("there is no such file")?;
        Ok(Source { name: path.join("/") + ".str", text: (*text).into() })
    })
}

/// Compiles `main` in STR.
pub fn compile(text: &str) -> Result<Compiled, Rejection> {
    with_files(text, |main, load| strc_frontend::compile(main, "main", load))
}

pub fn check(text: &str, system: Option<System>) -> Result<Checked, Rejection> {
    with_files(text, |main, load| strc_frontend::check(main, "main", load, system))
}

/// The core of `main`, whose types the kernel has checked.
pub fn core(text: &str) -> Core {
    let Typed::Sized(sized) = check(text, Some(System::Sized)).unwrap().typed else { panic!("it is not sized") };
    check_types(&sized.core).unwrap_or_else(|fault| panic!("{fault}\n{}", reference::Listing(&sized.core)));
    sized.core
}

/// The result as in source, or the failure and its line.
pub fn run(core: &Core, arguments: Vec<Value>) -> String {
    match reference::run(core, arguments, 50_000_000).result {
        Ok(value) => value.show(core, core.function(core.entry.function).result),
        Err(failure) => match (failure.cause, &core.places[failure.place.index()]) {
            (Cause::Fail(text), place) if !place.library => format!("{}: {}", place.line, text.escape_ascii()),
            (Cause::Fail(text), _) => format!("library: {}", text.escape_ascii()),
            (cause, _) => format!("{cause:?}"),
        },
    }
}
