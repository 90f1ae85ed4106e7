//! Making and reading [`Flat`] values.

use std::fmt::Write;

use strc_runtime::{Flat, Packed, system};

use crate::{Constructor, Kind, Types};

/// How deep JSON, records and the values of a host may nest.
pub const NESTING: usize = 512;

/// Reads a value in prefix order. Its type says what comes next.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor<'a> {
    words: &'a [i64],
    texts: &'a [u8],
}

impl<'a> Cursor<'a> {
    /// It is empty unless `value` is flat.
    #[inline]
    pub fn new(value: &'a Packed) -> Self {
        match value {
            Packed::Sequence { items: words, .. } | Packed::Data(words) => Self { words, texts: &[] },
            Packed::Flat(Flat { words, texts }) => Self { words, texts },
            _ => Self::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    #[inline]
    pub fn word(&mut self) -> i64 {
        self.words.split_off_first().copied().unwrap_or(0)
    }

    #[inline]
    pub fn words(&mut self, count: usize) -> &'a [i64] {
        self.words.split_off(..count).unwrap_or_default()
    }

    #[inline]
    pub fn float(&mut self) -> f64 {
        f64::from_bits(self.word() as u64)
    }

    #[inline]
    pub fn text(&mut self) -> &'a [u8] {
        let length = self.word() as usize;
        self.texts.split_off(..length).unwrap_or_default()
    }

    /// Begins a list or an array, and returns what [`Self::has_item`] counts down.
    #[inline]
    pub fn open_items(&mut self, kind: Kind) -> Option<usize> {
        (kind != Kind::Chain).then(|| self.word() as usize)
    }

    #[inline]
    pub fn has_item(&mut self, left: &mut Option<usize>) -> bool {
        match left {
            Some(left) => left.checked_sub(1).map(|fewer| *left = fewer).is_some(),
            None => self.word() == 1,
        }
    }
}

/// Writes a value in prefix order. The fields of a record may come in any order, and are moved when it ends.
#[derive(Default)]
pub struct Builder {
    pub flat: Flat,
    /// The fields of the records that are open.
    fields: Vec<Field>,
    spare: Flat,
}

/// A field's position in its constructor, and where its words and texts begin and end.
#[derive(Clone, Copy)]
struct Field {
    position: usize,
    start: (usize, usize),
    end: (usize, usize),
}

/// A record whose fields are being written.
#[derive(Clone, Copy)]
pub struct OpenRecord(usize);

impl Builder {
    /// With room for a small value, whose time would otherwise go on growing the buffers.
    #[inline]
    pub fn small() -> Self {
        let flat = Flat { words: Vec::with_capacity(64), texts: Vec::with_capacity(512) };
        Self { flat, fields: Vec::with_capacity(16), spare: Flat::default() }
    }

    /// Ready for the value of a text of this length.
    pub fn for_text(length: usize, has_texts: bool) -> Self {
        // Most values take four bytes or more for a word, and a page that is never written costs nothing.
        let mut builder = Self::default();
        if builder.flat.words.try_reserve(length / 4).is_ok() {
            system::prefer_huge_pages(&mut builder.flat.words);
        }
        if has_texts && builder.flat.texts.try_reserve(length).is_ok() {
            system::prefer_huge_pages(&mut builder.flat.texts);
        }
        builder
    }

    #[inline]
    pub fn word(&mut self, word: i64) {
        self.flat.words.push(word);
    }

    #[inline]
    pub fn float(&mut self, float: f64) {
        self.word(float.to_bits() as i64);
    }

    #[inline]
    pub fn text(&mut self, text: &[u8]) {
        self.word(text.len() as i64);
        self.flat.texts.extend_from_slice(text);
    }

    /// Begins a list or an array, and returns where its count is.
    #[inline]
    pub fn open_items(&mut self) -> usize {
        self.word(0);
        self.flat.words.len() - 1
    }

    /// Counts one more item, and returns its index.
    #[inline]
    pub fn count_item(&mut self, count: usize) -> usize {
        self.flat.words[count] += 1;
        self.flat.words[count] as usize - 1
    }

    /// It follows the index of the record's constructor.
    #[inline]
    pub fn open_record(&self) -> OpenRecord {
        OpenRecord(self.fields.len())
    }

    /// Says which field is written next.
    #[inline]
    pub fn field(&mut self, position: usize) {
        self.fields.push(Field { position, start: self.end(), end: (0, 0) });
    }

    #[inline]
    fn end(&self) -> (usize, usize) {
        (self.flat.words.len(), self.flat.texts.len())
    }

    /// Puts the fields in order. One that is missing is `None` if its type has that, and otherwise an error.
    #[inline]
    pub fn close_record(&mut self, record: OpenRecord, constructor: &Constructor, types: &Types) -> Result<(), String> {
        let in_order = self.fields[record.0..].iter().map(|field| field.position).eq(0..constructor.fields.len());
        let closed = if in_order { Ok(()) } else { self.arrange(record.0, constructor, types) };
        self.fields.truncate(record.0);
        closed
    }

    fn arrange(&mut self, first: usize, constructor: &Constructor, types: &Types) -> Result<(), String> {
        let mut start = self.end();
        let Self { flat, fields, spare } = self;
        for field in fields[first..].iter_mut().rev() {
            field.end = std::mem::replace(&mut start, field.start);
        }
        fields[first..].sort_unstable_by_key(|field| field.position);
        spare.words.clear();
        spare.texts.clear();
        let mut given = fields[first..].iter().peekable();
        for (position, (label, ty)) in constructor.labels.iter().zip(&constructor.fields).enumerate() {
            match given.next_if(|field| field.position == position) {
                Some(_) if given.peek().is_some_and(|next| next.position == position) => {
                    return Err(format!("the field `{label}` is given twice"));
                }
                Some(Field { start, end, .. }) => {
                    spare.words.extend_from_slice(&flat.words[start.0..end.0]);
                    spare.texts.extend_from_slice(&flat.texts[start.1..end.1]);
                }
                None if types[*ty].kind == Kind::Option => spare.words.push(0),
                None => return Err(format!("the field `{label}` of {} is missing", constructor.name)),
            }
        }
        flat.words.truncate(start.0);
        flat.texts.truncate(start.1);
        flat.words.extend_from_slice(&spare.words);
        flat.texts.extend_from_slice(&spare.texts);
        Ok(())
    }
}

/// One step from a value to a part of it.
#[derive(Clone, Debug)]
pub enum Step {
    Item(usize),
    Field(String),
}

impl Step {
    /// A field that has no name is counted from 1.
    pub fn field(constructor: &Constructor, position: usize) -> Self {
        Self::Field(constructor.labels.get(position).cloned().unwrap_or_else(|| (position + 1).to_string()))
    }
}

/// Such as `.containers[1].image`, from the innermost step outward. Only the end of a long path is shown.
pub fn show_path(steps: impl IntoIterator<Item = Step>) -> String {
    const LONGEST: usize = 12;
    let steps: Vec<_> = steps.into_iter().take(LONGEST + 1).collect();
    let mut text = String::from(if steps.len() > LONGEST { "…" } else { "" });
    for step in steps.iter().take(LONGEST).rev() {
        let _ = match step {
            Step::Item(index) => write!(text, "[{index}]"),
            Step::Field(name) => write!(text, ".{name}"),
        };
    }
    text
}
