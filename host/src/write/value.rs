//! Writes flat data as a program would, or as JSON.
//!
//! What is still open waits on a stack of our own, since the input sets how deep a result is. It has one entry for each
//! level, which is no larger than the cell that the level had in the heap. That heap is gone by now, so printing needs
//! no more memory than the run was allowed.

use std::io::{self, BufWriter, Write};

use strc_runtime::Packed;

use super::escape;
use crate::{Constructor, Cursor, Kind, Signature, Type, TypeId, Types};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Source,
    Json,
}

pub fn print(signature: &Signature, result: &Packed, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let ty = signature.result.ty().ok_or_else(|| io::Error::other("the result does not have the form of its type"))?;
    let (types, out) = (&*signature.types_of(result), BufWriter::with_capacity(1 << 16, out as &mut dyn Write));
    let mut printer = Printer { types, value: Cursor::new(result), style, open: Vec::new(), out };
    match result {
        Packed::Sequence { length, .. } => printer.open_items(ty, Some(*length))?,
        _ => printer.begin(ty, false)?,
    }
    while let Some(open) = printer.open.pop() {
        printer.resume(open)?;
    }
    printer.out.into_inner().map(drop).map_err(|error| error.into_error())
}

struct Printer<'a> {
    types: &'a Types,
    value: Cursor<'a>,
    style: Style,
    open: Vec<Open>,
    out: BufWriter<&'a mut dyn Write>,
}

#[derive(Clone, Copy)]
enum Open {
    /// `left` is unused in a chain, whose items are marked.
    Items {
        item: TypeId,
        left: usize,
        is_chain: bool,
        is_first: bool,
    },
    Fields {
        ty: TypeId,
        constructor: u32,
        position: u32,
        is_enclosed: bool,
    },
}

const _: () = assert!(size_of::<Open>() == 16);

impl Printer<'_> {
    #[inline]
    fn put(&mut self, text: &str) -> io::Result<()> {
        self.out.write_all(text.as_bytes())
    }

    fn put_all(&mut self, texts: &[&str]) -> io::Result<()> {
        texts.iter().try_for_each(|text| self.put(text))
    }

    /// A name in a certificate may hold a quote.
    fn string(&mut self, before: &str, name: &str, after: &str) -> io::Result<()> {
        self.put_all(&[before, "\""])?;
        escape::json(name.as_bytes(), &mut self.out)?;
        self.put_all(&["\"", after])
    }

    /// An `atom` needs parentheses unless it is one word or has brackets of its own.
    #[inline]
    fn number(&mut self, digits: &str, atom: bool) -> io::Result<()> {
        if atom && digits.starts_with('-') { self.put_all(&["(", digits, ")"]) } else { self.put(digits) }
    }

    fn float(&mut self, atom: bool) -> io::Result<()> {
        match self.value.float() {
            // In this range zmij writes what Rust does, in a fraction of the time.
            float if (1e-4..1e15).contains(&float.abs()) => self.number(zmij::Buffer::new().format_finite(float), atom),
            float if !float.is_finite() && self.style == Style::Json => write!(self.out, r#""{float:?}""#),
            float => self.number(&format!("{float:?}"), atom),
        }
    }

    fn begin(&mut self, mut id: TypeId, atom: bool) -> io::Result<()> {
        let (types, is_json) = (self.types, self.style == Style::Json);
        // In JSON a `Some` is its content, unless that is an option too.
        if is_json && types[id].kind == Kind::Option {
            let inner = types[id].constructors[1].fields[0];
            if { self.value }.word() == 0 {
                self.value.word();
                return self.put("null");
            } else if types[inner].kind != Kind::Option {
                self.value.word();
                id = inner;
            }
        }
        let ty = &types[id];
        match (ty.kind, ty.item()) {
            (Kind::Integer, _) => {
                let integer = self.value.word();
                self.number(itoa::Buffer::new().format(integer), atom)
            }
            (Kind::Float, _) => self.float(atom),
            (Kind::Text, _) => {
                self.put("\"")?;
                (if is_json { escape::json } else { escape::source })(self.value.text(), &mut self.out)?;
                self.put("\"")
            }
            (Kind::Boolean, _) if is_json => {
                let truth = self.value.word() == 1;
                self.put(if truth { "true" } else { "false" })
            }
            (kind, Some(item)) => {
                let left = self.value.open_items(kind);
                self.open_items(item, left)
            }
            _ => {
                let index = self.value.word() as u32;
                let constructor = &ty.constructors[index as usize];
                if constructor.fields.is_empty() && ty.kind != Kind::Tuple {
                    return if is_json { self.string("", &constructor.name, "") } else { self.put(&constructor.name) };
                }
                let is_enclosed = if is_json { ty.record().is_none() } else { atom } && ty.kind != Kind::Tuple;
                match (self.style, is_enclosed) {
                    (Style::Json, true) => self.string("{", &constructor.name, ":")?,
                    (Style::Source, _) if ty.kind != Kind::Tuple => {
                        self.put_all(&[if is_enclosed { "(" } else { "" }, &constructor.name])?;
                    }
                    _ => {}
                }
                self.open.push(Open::Fields { ty: id, constructor: index, position: 0, is_enclosed });
                self.put(self.marks(ty, constructor)[0])
            }
        }
    }

    /// What stands before the fields of a constructor, between them and after them.
    #[inline]
    fn marks(&self, ty: &Type, constructor: &Constructor) -> [&'static str; 3] {
        match self.style {
            Style::Source if ty.kind == Kind::Tuple => ["(", ", ", ")"],
            Style::Source if constructor.is_record() => [" { ", ", ", " }"],
            Style::Source => [" ", " ", ""],
            Style::Json if constructor.is_record() => ["{", ",", "}"],
            Style::Json if constructor.fields.len() == 1 && ty.kind != Kind::Tuple => ["", "", ""],
            Style::Json => ["[", ",", "]"],
        }
    }

    fn open_items(&mut self, item: TypeId, left: Option<usize>) -> io::Result<()> {
        self.put("[")?;
        if let (TypeId::INTEGER, Some(count @ 1..)) = (item, left) {
            return self.integers(count);
        }
        self.open.push(Open::Items { item, left: left.unwrap_or(0), is_chain: left.is_none(), is_first: true });
        Ok(())
    }

    /// The fast path. Every copy has a fixed length, so none is a call.
    fn integers(&mut self, count: usize) -> io::Result<()> {
        let (mut line, mut end) = ([0; 512], 0);
        let gap = if self.style == Style::Json { 1 } else { 2 };
        for &integer in self.value.words(count) {
            if end > line.len() - 32 {
                self.out.write_all(&line[..std::mem::take(&mut end)])?;
            }
            let mut put = |digits: u64, zeros: u32| {
                line[end..end + 8].copy_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
                end += 8 - zeros as usize;
            };
            let zeros = |digits: u64| (digits.trailing_zeros() / 8).min(7);
            match integer as u64 {
                short @ ..EIGHT_DIGITS => put(eight_digits(short), zeros(eight_digits(short))),
                long @ ..SIXTEEN_DIGITS => {
                    let high = eight_digits(long / EIGHT_DIGITS);
                    put(high, zeros(high));
                    put(eight_digits(long % EIGHT_DIGITS), 0);
                }
                _ => end += (&mut line[end..]).write(itoa::Buffer::new().format(integer).as_bytes())?,
            }
            line[end..end + 2].copy_from_slice(b", ");
            end += gap;
        }
        self.out.write_all(&line[..end.saturating_sub(gap)])?;
        self.put("]")
    }

    #[inline]
    fn resume(&mut self, open: Open) -> io::Result<()> {
        let (types, is_json) = (self.types, self.style == Style::Json);
        match open {
            Open::Items { item, left, is_chain, mut is_first } => {
                let (mut left, depth) = ((!is_chain).then_some(left), self.open.len());
                while self.value.has_item(&mut left) {
                    if !std::mem::take(&mut is_first) {
                        if is_json { self.put(",") } else { self.put(", ") }?;
                    }
                    if item == TypeId::INTEGER {
                        let integer = self.value.word();
                        self.put(itoa::Buffer::new().format(integer))?;
                        continue;
                    }
                    self.begin(item, false)?;
                    if self.open.len() > depth {
                        self.open.insert(depth, Open::Items { item, left: left.unwrap_or(0), is_chain, is_first });
                        return Ok(());
                    }
                }
                self.put("]")
            }
            Open::Fields { ty: id, constructor: index, position, is_enclosed } => {
                let (ty, constructor) = (&types[id], &types[id].constructors[index as usize]);
                let [_, between, after] = self.marks(ty, constructor);
                let Some(&field) = constructor.fields.get(position as usize) else {
                    self.put(after)?;
                    return if is_enclosed { self.put(if is_json { "}" } else { ")" }) } else { Ok(()) };
                };
                if position > 0 {
                    self.put(between)?;
                }
                match constructor.labels.get(position as usize) {
                    Some(label) if is_json => self.string("", label, ":")?,
                    Some(label) => self.put_all(&[label, " = "])?,
                    None => {}
                }
                self.open.push(Open::Fields { ty: id, constructor: index, position: position + 1, is_enclosed });
                self.begin(field, between == " ")
            }
        }
    }
}

const EIGHT_DIGITS: u64 = 100_000_000;
const SIXTEEN_DIGITS: u64 = EIGHT_DIGITS * EIGHT_DIGITS;

/// The digits of a number below 10⁸, one in each byte from the lowest on. All are found at once.
#[inline]
fn eight_digits(number: u64) -> u64 {
    let fours = u64::from(number as u32 / 10_000) | u64::from(number as u32 % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | (pairs - 10 * tens) << 8
}
