//! From the words of a command line to packed arguments.

mod json;
mod list;
mod notation;
mod number;
mod scanner;
mod table;
mod word;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStringExt;

use strc_runtime::{Mapping, Packed, system};

use self::scanner::{Scanner, is_space};
use crate::text::{Reading, decode_noting, printable};
use crate::{Allowance, Builder, Failure, Form, Kind, Parameter, Signature, TypeId, Types};

/// Reads one word for each parameter.
pub fn read_arguments(
    signature: &Signature,
    words: Vec<OsString>,
    allowance: &Allowance,
) -> Result<Vec<Packed>, Failure> {
    signature.require_arguments(words.len())?;
    if words.iter().filter(|word| *word == "@-").count() > 1 {
        return Err(Failure::Input("only one argument can be read from stdin".into()));
    }
    let read = |(parameter, word)| read_argument(signature, parameter, word, allowance);
    signature.parameters.iter().zip(words).map(read).collect()
}

/// Reads a word that is an argument, or `@path`, or `@-`.
pub fn read_argument(
    signature: &Signature,
    parameter: &Parameter,
    word: OsString,
    allowance: &Allowance,
) -> Result<Packed, Failure> {
    let mut word = word.into_vec();
    if !word.starts_with(b"@") {
        return parse_argument(signature, parameter, word, None);
    }
    word.remove(0);
    if word.starts_with(b"@") {
        return parse_argument(signature, parameter, word, None);
    }
    if word.is_empty() {
        return Err(Failure::Input("`@` must be followed by a path; write `@@` for the character itself".into()));
    }
    let path = OsString::from_vec(word);
    let origin = if path == "-" { "stdin".into() } else { printable(&path.to_string_lossy()) };
    // A small --max-memory is meant for the program. This limit only keeps an endless file from filling the machine.
    let limit = system::default_memory().max(allowance.memory.unwrap_or(0));
    let content = match path == "-" {
        true => read_up_to(io::stdin().lock(), 0, limit).map(Content::Read),
        false => File::open(path).and_then(|file| read_file(&file, parameter.form, limit)),
    };
    let content = content.map_err(|error| match error.kind() {
        io::ErrorKind::OutOfMemory => Failure::Memory { limit },
        _ => Failure::Input(format!("cannot read {origin} for the argument {}: {error}", signature.declare(parameter))),
    })?;
    match content {
        Content::Mapped(bytes) => Ok(Packed::Mapped(bytes)),
        Content::Read(bytes) => parse_argument(signature, parameter, bytes, Some(&origin)),
    }
}

enum Content {
    Read(Vec<u8>),
    Mapped(Mapping),
}

/// Only bytes are mapped. Other text is checked to be UTF-8, and must not change after that.
fn read_file(file: &File, form: Form, limit: usize) -> io::Result<Content> {
    const WORTH_MAPPING: u64 = 1 << 20;
    let length = file.metadata()?.len();
    let suits = form.is_bytes() && (WORTH_MAPPING..=limit as u64).contains(&length);
    match suits.then(|| Mapping::new(file)).flatten() {
        Some(mapping) => Ok(Content::Mapped(mapping)),
        None => read_up_to(file, length, limit).map(Content::Read),
    }
}

fn read_up_to(source: impl Read, expected: u64, limit: usize) -> io::Result<Vec<u8>> {
    let within = |bytes: u64| if bytes <= limit as u64 { Ok(()) } else { Err(io::ErrorKind::OutOfMemory) };
    within(expected)?;
    let mut content = Vec::new();
    content.try_reserve_exact(expected as usize)?;
    system::prefer_huge_pages(&mut content);
    within(source.take((limit as u64).saturating_add(1)).read_to_end(&mut content)? as u64)?;
    Ok(content)
}

/// What is wrong with a text, and at which byte.
#[derive(Debug)]
struct Misread {
    at: usize,
    cause: String,
    /// From the argument to the part that is wrong.
    path: String,
}

impl Misread {
    fn new(at: usize, cause: impl Into<String>) -> Self {
        Self { at, cause: cause.into(), path: String::new() }
    }
}

/// Packs the text of an argument. `origin` names the file that it came from. What had to be guessed is said on stderr.
pub fn parse_argument(
    signature: &Signature,
    parameter: &Parameter,
    content: Vec<u8>,
    origin: Option<&str>,
) -> Result<Packed, Failure> {
    let (packed, warnings) = parse_noting(signature, parameter, content, origin)?;
    for warning in warnings {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
    Ok(packed)
}

pub(crate) fn parse_noting(
    signature: &Signature,
    parameter: &Parameter,
    content: Vec<u8>,
    origin: Option<&str>,
) -> Result<(Packed, Vec<String>), Failure> {
    if parameter.form.is_bytes() {
        return Ok((Packed::Bytes(content), Vec::new()));
    }
    let (text, reading) = decode_noting(&content);
    let describe = |Misread { at, cause, path }| {
        let before = &text[..text.floor_char_boundary(at)];
        let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
        let column = before.chars().rev().take_while(|character| *character != '\n').count() + 1;
        let place = match origin {
            Some(origin) => format!("{origin}:{line}:{column}: "),
            None if text.contains('\n') => format!("line {line}, column {column}: "),
            None => String::new(),
        };
        let part = if path.is_empty() { path } else { format!("at {}{path}, ", parameter.name) };
        format!("{place}{cause}\n  {part}in the argument {}", signature.declare(parameter))
    };
    if reading == Reading::Broken {
        let at = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        return Err(Failure::Input(describe(Misread::new(at, "a character of this UTF-16 or UTF-32 text is broken"))));
    }
    let extension = origin.and_then(|origin| origin.rsplit_once('.')).map(|(_, it)| it.to_ascii_lowercase());
    let mut notes = Vec::new();
    let packed = parse_text(&text, signature, parameter.form, extension.as_deref().unwrap_or(""), &mut notes);
    let packed = packed.map_err(|misread| Failure::Input(describe(misread)))?;
    if let (Reading::Legacy(at), Packed::Flat(flat)) = (reading, &packed)
        && !flat.texts.is_ascii()
    {
        // Western text never has so many letters in a row that are not ASCII.
        if content.windows(5).any(|bytes| bytes.iter().all(|byte| !byte.is_ascii())) {
            let cause = "this is neither UTF-8 nor Windows-1252, so it could be in any code page; save it as UTF-8";
            return Err(Failure::Input(describe(Misread::new(at, cause))));
        }
        let guess = "this is not UTF-8, so it is read as Windows-1252; if it is not that, save it as UTF-8";
        notes.push(Misread::new(at, guess));
    }
    if signature.is_sized && origin.is_some() && text.trim_start().is_empty() {
        notes.push(Misread::new(0, "this is empty, and is read as a list with no items"));
    }
    Ok((packed, notes.into_iter().map(describe).collect()))
}

fn parse_text(
    text: &str,
    signature: &Signature,
    form: Form,
    extension: &str,
    notes: &mut Vec<Misread>,
) -> Result<Packed, Misread> {
    let (types, mut scanner) = (&signature.types, Scanner::new(text));
    let mut builder = Builder::for_text(text.len(), matches!(form, Form::Flat(ty) if !types.holds_only_numbers(ty)));
    let packed = match form {
        Form::Sequence(item) => {
            let length = list::parse(&mut scanner, types, item, &mut builder)?;
            Packed::Sequence { length, items: builder.flat.words }
        }
        Form::Data(ty) => {
            notation::Reader::new(types).value(&mut scanner, ty, &mut builder)?;
            Packed::Data(builder.flat.words)
        }
        Form::Flat(ty) => {
            parse_data(text, types, ty, extension, &mut builder, notes)?;
            return Ok(Packed::Flat(builder.flat));
        }
        Form::Nat => Packed::Nat(scanner.natural()?),
        _ => Packed::Word(word::parse(&mut scanner)?),
    };
    scanner.finish()?;
    Ok(packed)
}

/// Chooses a reader by the type, by the file's extension, and else by how the text begins.
fn parse_data(
    text: &str,
    types: &Types,
    ty: TypeId,
    extension: &str,
    builder: &mut Builder,
    notes: &mut Vec<Misread>,
) -> Result<(), Misread> {
    let Some(item) = types[ty].item() else { return parse_value(text, types, ty, extension == "json", builder) };
    let start = text.trim_start_matches(is_space);
    let is_number = matches!(types[item].kind, Kind::Integer | Kind::Float);
    let is_row = table::is_row(types, item);
    match (extension, start.chars().next()) {
        ("jsonl" | "ndjson", Some('[')) if types[item].record().is_some() => json::parse(text, types, ty, builder),
        ("jsonl" | "ndjson", _) => json::lines(text, types, item, builder),
        ("csv" | "tsv" | "tab", _) if !is_number => table::parse(text, types, item, extension != "csv", builder, notes),
        (_, Some('[' | '{')) if json::has_lines(start) => json::lines(text, types, item, builder),
        // One line of JSON Lines is a list of one.
        (_, Some('{')) if extension != "json" && types[item].record().is_some() && !start.trim_end().contains('\n') => {
            json::lines(text, types, item, builder)
        }
        ("json", _) | (_, Some('{')) => json::parse(text, types, ty, builder),
        (_, Some('[')) if !is_number => parse_value(text, types, ty, false, builder),
        (_, Some(first)) if is_row && first != '(' => table::parse(text, types, item, false, builder, notes),
        _ => {
            // `[1,250]` is beyond doubt as a program writes it, but a `Seq` may be split in more ways.
            if (start.starts_with('[') || memchr::memchr(b':', text.as_bytes()).is_some())
                && notation::parse(text, types, ty, builder).is_ok()
            {
                return Ok(());
            }
            builder.flat.words.clear();
            builder.flat.texts.clear();
            let (mut scanner, count) = (Scanner::new(text), builder.open_items());
            builder.flat.words[count] = list::parse(&mut scanner, types, item, builder)? as i64;
            scanner.finish()
        }
    }
}

/// One value, as a program writes it or as JSON.
fn parse_value(text: &str, types: &Types, ty: TypeId, is_json: bool, builder: &mut Builder) -> Result<(), Misread> {
    match is_json || json::is_needed(text, types, ty) {
        true => json::parse(text, types, ty, builder),
        false => notation::parse(text, types, ty, builder),
    }
}
