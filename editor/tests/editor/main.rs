//! The formatter, the language server, and the reference page that is made with their help.

mod client;
mod format;
mod library;
mod server;

use std::fs;
use std::path::{Path, PathBuf};

/// The sources of the library and the examples.
fn sources() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let (mut pending, mut found) = (vec![root.join("stdlib"), root.join("examples")], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "str") {
            found.push((path.clone(), fs::read_to_string(path).unwrap()));
        }
    }
    assert!(found.len() > 80);
    found.sort();
    found
}
