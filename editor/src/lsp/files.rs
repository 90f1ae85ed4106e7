//! Files, their URIs, and positions in UTF-16.

use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use strc_frontend::names::library;
use strc_frontend::{Analysis, LONGEST_SOURCE, Source, Span};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file://")?;
    Some(OsString::from_vec(percent_decode_str(rest.strip_prefix("localhost").unwrap_or(rest)).collect()).into())
}

pub fn uri_of(path: &Path) -> String {
    format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED))
}

/// The texts of the open documents, by URI. They come before what is on the disk.
#[derive(Clone, Default)]
pub struct Texts(pub FxHashMap<String, Arc<str>>);

impl Texts {
    /// A source's name is its URI, as the client spells it if it is open.
    pub fn read(&self, path: &Path) -> Result<Source, String> {
        if let Some((uri, text)) = self.0.iter().find(|(uri, _)| path_of(uri).is_some_and(|own| own == path)) {
            return Ok(Source { name: uri.clone(), text: text.to_string() });
        }
        let mut bytes = Vec::new();
        let file = path.is_file().then(|| File::open(path)).ok_or("there is no such file")?;
        file.and_then(|file| file.take(LONGEST_SOURCE as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| error.to_string())?;
        Ok(Source { name: uri_of(path), text: strc_host::text::decode(&bytes).into_owned() })
    }

    /// Imports start from the main file's folder, which for a module in a folder of its own is one further up. So the
    /// folder is the nearest one that has the first import that is found at all.
    pub fn analyse(&self, source: Source) -> Analysis {
        let (path, root) = (path_of(&source.name), std::cell::OnceCell::<PathBuf>::new());
        let load = |segments: &[String]| {
            let relative = segments.join("/") + ".str";
            let farthest = if segments.len() == 1 || segments[0] == "base" { 1 } else { usize::MAX };
            let nearby = path.iter().flat_map(|path| path.ancestors().skip(1).take(farthest));
            let mut folders = root.get().map_or_else(|| nearby.collect(), |root| vec![root.as_path()]).into_iter();
            let (source, folder) = folders
                .find_map(|it| Some((self.read(&it.join(&relative)).ok()?, it)))
                .ok_or("there is no such file")?;
            root.get_or_init(|| folder.into());
            Ok(source)
        };
        match library::modules().any(|(module, text)| module.starts_with("base") && text == source.text) {
            true => Analysis::of_library(source),
            false => Analysis::new(source, &load),
        }
    }
}

/// The URI of a source. One of the library is written to the user's cache, so that an editor can open it.
pub fn locate(source: &Source) -> Option<String> {
    if source.name.contains(':') {
        return Some(source.name.clone());
    }
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")))?;
    let mut hasher = DefaultHasher::new();
    source.text.hash(&mut hasher);
    let path = cache.join(format!("strc/{:016x}", hasher.finish())).join(&source.name).with_extension("str");
    if fs::read(&path).ok().as_deref() != Some(source.text.as_bytes()) {
        fs::create_dir_all(path.parent()?).and_then(|()| fs::write(&path, &source.text)).ok()?;
    }
    Some(uri_of(&path))
}

/// Where the lines of a text begin.
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let ends = text.match_indices(['\n', '\r']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
        Self { text, starts: [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect() }
    }

    /// From 0.
    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|start| *start <= offset) - 1
    }

    pub fn position(&self, offset: usize) -> Value {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line(offset);
        json!({ "line": line, "character": self.text[self.starts[line]..offset].encode_utf16().count() })
    }

    pub fn range(&self, span: Span) -> Value {
        json!({ "start": self.position(span.start as usize), "end": self.position(span.end as usize) })
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub fn offset(&self, position: &Value) -> Option<usize> {
        let (line, mut units) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let Some(&start) = self.starts.get(line as usize) else { return Some(self.text.len()) };
        let is_passed = |letter: &char| {
            let left = units.checked_sub(letter.len_utf16() as u64).filter(|_| !matches!(letter, '\n' | '\r'));
            left.inspect(|left| units = *left).is_some()
        };
        Some(start + self.text[start..].chars().take_while(is_passed).map(char::len_utf8).sum::<usize>())
    }
}
