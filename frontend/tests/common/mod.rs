//! What the frontend's tests share.

use strc_frontend::{Compiled, Rejection, Source};

/// Compiles `main`. A line `-- file a.b` starts the module `a.b`.
pub fn compile(text: &str) -> Result<Compiled, Rejection> {
    let mut files = text.split("-- file ");
    let main = Source { name: "main.str".into(), text: files.next().unwrap_or_default().into() };
    let modules: Vec<_> = files.filter_map(|file| file.split_once('\n')).collect();
    strc_frontend::compile(main, "main", &|path| {
        let (_, text) = modules.iter().find(|(name, _)| *name == path.join(".")).ok_or("there is no such file")?;
        Ok(Source { name: path.join("/") + ".str", text: (*text).into() })
    })
}
