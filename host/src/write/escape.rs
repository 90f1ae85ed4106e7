//! The inside of a quoted text.

use std::io::{self, Write};

use crate::text::commands_terminal;

/// As a program writes it. Every byte survives, and none can command a terminal.
pub fn source(text: &[u8], out: &mut (impl Write + ?Sized)) -> io::Result<()> {
    escape(text, out, &|character, out| match character {
        Ok('\0') => out.write_all(br"\0"),
        Ok(other) => other.encode_utf8(&mut [0; 4]).bytes().try_for_each(|byte| write!(out, r"\x{byte:02x}")),
        Err(stray) => stray.iter().try_for_each(|byte| write!(out, r"\x{byte:02x}")),
    })
}

/// JSON cannot hold bytes that are not UTF-8, so they become U+FFFD.
pub fn json(text: &[u8], out: &mut (impl Write + ?Sized)) -> io::Result<()> {
    escape(text, out, &|character, out| match character {
        Ok(character) => write!(out, r"\u{:04x}", u32::from(character)),
        Err(_) => out.write_all("\u{FFFD}".as_bytes()),
    })
}

/// Writes a character that has no short escape, or bytes that are no character.
type Rare<'a, W> = &'a dyn Fn(Result<char, &[u8]>, &mut W) -> io::Result<()>;

#[inline]
fn escape<W: Write + ?Sized>(text: &[u8], out: &mut W, rare: Rare<W>) -> io::Result<()> {
    // With no early exit, this is a few vector instructions.
    if text.iter().fold(true, |plain, byte| plain & is_plain(*byte)) {
        return out.write_all(text);
    }
    for chunk in text.utf8_chunks() {
        let mut rest = chunk.valid();
        while let Some((at, character)) =
            rest.char_indices().find(|(_, it)| matches!(it, '"' | '\\') || commands_terminal(*it))
        {
            out.write_all(&rest.as_bytes()[..at])?;
            match character {
                '\n' => out.write_all(br"\n"),
                '\r' => out.write_all(br"\r"),
                '\t' => out.write_all(br"\t"),
                '"' | '\\' => out.write_all(&[b'\\', character as u8]),
                _ => rare(Ok(character), out),
            }?;
            rest = &rest[at + character.len_utf8()..];
        }
        out.write_all(rest.as_bytes())?;
        if !chunk.invalid().is_empty() {
            rare(Err(chunk.invalid()), out)?;
        }
    }
    Ok(())
}

#[inline]
fn is_plain(byte: u8) -> bool {
    (b' '..0x7F).contains(&byte) & (byte != b'"') & (byte != b'\\')
}

/// Puts what is written inside a JSON string. Each write must be of whole characters.
pub struct InJson<'a>(pub &'a mut dyn Write);

impl Write for InJson<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        json(bytes, self.0).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
