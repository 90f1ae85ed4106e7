//! From the words of a command line to packed arguments.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStringExt;

use crate::scanner::{Misread, Scanner};
use crate::text::{counted, decode, printable};
use strc_runtime::{Mapping, Packed, system};

use crate::{Allowance, Failure, Form, Notation, Parameter, Shape, Signature, list, word};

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
        false => File::open(path).and_then(|file| read_file(&file, &parameter.form, limit)),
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

/// Only `Bytes` are mapped. Other text is checked to be UTF-8, and must not change after that.
fn read_file(file: &File, form: &Form, limit: usize) -> io::Result<Content> {
    const WORTH_MAPPING: u64 = 1 << 20;
    let length = file.metadata()?.len();
    let suits = *form == Form::Bytes && (WORTH_MAPPING..=limit as u64).contains(&length);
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

/// Packs the text of an argument. `origin` names the file that it came from.
pub fn parse_argument(
    signature: &Signature,
    parameter: &Parameter,
    content: Vec<u8>,
    origin: Option<&str>,
) -> Result<Packed, Failure> {
    if parameter.form == Form::Bytes {
        return Ok(Packed::Bytes(content));
    }
    let text = decode(&content);
    parse_text(&mut Scanner::new(&text, signature), &parameter.form).map_err(|Misread { at, cause }| {
        let before = &text[..text.floor_char_boundary(at)];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|character| *character != '\n').count() + 1;
        let place = match origin {
            Some(origin) => format!("{origin}:{line}:{column}: "),
            None if text.contains('\n') => format!("line {line}, column {column}: "),
            None => String::new(),
        };
        Failure::Input(format!("{place}{cause}\n  in the argument {}", signature.declare(parameter)))
    })
}

fn parse_text(scanner: &mut Scanner, form: &Form) -> Result<Packed, Misread> {
    let packed = match form {
        Form::Sequence(item) => list::parse(scanner, item)?,
        Form::Data(shape) => Packed::Data(scanner.scalar(shape)?),
        Form::Nat => Packed::Nat(scanner.natural()?),
        _ => Packed::Word(word::parse(scanner)?),
    };
    scanner.finish()?;
    Ok(packed)
}

impl Form {
    pub(crate) fn how_to_write(&self) -> &'static str {
        match self {
            Self::Word => "Decimal, 0x… or 0b…; its size is its bits",
            Self::Nat => "Decimal; its size is its value",
            Self::Bytes | Self::ByteList => "The text itself; its size is its bytes",
            Self::Sequence(_) => "Items split by commas, semicolons, spaces or lines; its size is their count",
            Self::Data(_) => "A value, as a program writes it",
        }
    }
}

impl Signature {
    /// Fails unless the program takes `given` arguments.
    pub fn require_arguments(&self, given: usize) -> Result<(), Failure> {
        if given == self.parameters.len() {
            return Ok(());
        }
        let mut message =
            format!("the program takes {}, and was given {given}", counted(self.parameters.len(), "argument"));
        message.extend(self.parameters.iter().map(|parameter| format!("\n  {}", self.declare(parameter))));
        if given > self.parameters.len() && !self.parameters.is_empty() {
            message += "\nPut quotes around an argument that holds spaces.";
        }
        Err(Failure::Input(message))
    }

    /// Such as `xs : Seq Int`.
    pub fn declare(&self, parameter: &Parameter) -> String {
        let ty = match &parameter.form {
            Form::Word => "Word".into(),
            Form::Nat => "Nat".into(),
            Form::Bytes | Form::ByteList => "Bytes".into(),
            Form::Sequence(item) => format!("Seq {}", self.show_shape(item, true)),
            Form::Data(shape) => self.show_shape(shape, false),
        };
        format!("{} : {ty}", parameter.name)
    }

    fn show_shape(&self, shape: &Shape, atom: bool) -> String {
        let Shape::Data(index, arguments) = shape else { return "Int".into() };
        let declaration = &self.declarations[*index];
        let shown = |atom| arguments.iter().map(|argument| self.show_shape(argument, atom)).collect::<Vec<_>>();
        match declaration.notation {
            Notation::Tuple => format!("({})", shown(false).join(", ")),
            _ if arguments.is_empty() => declaration.name.clone(),
            _ if atom => format!("({} {})", declaration.name, shown(true).join(" ")),
            _ => format!("{} {}", declaration.name, shown(true).join(" ")),
        }
    }
}
