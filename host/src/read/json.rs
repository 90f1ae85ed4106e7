//! Reads JSON and JSON Lines. serde_json parses, and each value goes straight into the flat form of its type.

use std::fmt;

use serde_core::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::scanner::is_space;
use super::{Misread, number};
use crate::text::{counted, quoted};
use crate::{Builder, Constructor, Kind, NESTING, Step, TypeId, Types, show_path};

/// Whether `text` is to be read as JSON and not as a program writes it. The first mark that only one of them has
/// decides, and a text with none is valid JSON if it is valid at all.
pub fn is_needed(text: &str, types: &Types, ty: TypeId) -> bool {
    // Lists of numbers are alike in both, and our own reader is the faster.
    if types.holds_only_numbers(ty) {
        return false;
    }
    let (mut bytes, mut in_text) = (text.bytes(), false);
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_text = !in_text,
            b'\\' if in_text => match bytes.next() {
                Some(b'x' | b'0' | b'\'') => return false,
                Some(b'u' | b'/' | b'b' | b'f') => return true,
                _ => {}
            },
            ..b' ' if in_text => return false,
            _ if in_text => {}
            b'{' | b't' | b'f' | b'n' => return true,
            b'[' | b']' | b',' | b'0'..=b'9' | b'-' | b'+' | b'.' | b' ' | b'\t' | b'\n' => {}
            b'e' | b'E' if bytes.clone().next().is_some_and(|next| !next.is_ascii_alphabetic() && next > b' ') => {}
            _ => return false,
        }
    }
    true
}

/// Whether a value ends the first line and another begins the next, as it never does in one value.
pub fn has_lines(text: &str) -> bool {
    memchr::memchr(b'\n', text.as_bytes()).map(|end| text.split_at(end)).is_some_and(|(first, rest)| {
        first.trim_end().ends_with([']', '}']) && rest.trim_start().starts_with(['[', '{'])
    })
}

pub fn parse(text: &str, types: &Types, ty: TypeId, builder: &mut Builder) -> Result<(), Misread> {
    Reader { types, builder, depth: 0, path: Vec::new() }.whole(text, 0, ty, None)
}

/// A list with an item on each line that is not empty.
pub fn lines(text: &str, types: &Types, item: TypeId, builder: &mut Builder) -> Result<(), Misread> {
    let (count, mut start) = (builder.open_items(), 0);
    let mut reader = Reader { types, builder, depth: 0, path: Vec::new() };
    for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
        let line = text[start..end].trim_start_matches(is_space);
        if !line.is_empty() {
            let index = reader.builder.count_item(count);
            reader.whole(line, end - line.len(), item, Some(index))?;
        }
        start = end + 1;
    }
    Ok(())
}

struct Reader<'a> {
    types: &'a Types,
    builder: &'a mut Builder,
    depth: usize,
    /// It is filled from the inside out, as an error passes.
    path: Vec<Step>,
}

impl<'a> Reader<'a> {
    fn whole(&mut self, text: &str, start: usize, ty: TypeId, index: Option<usize>) -> Result<(), Misread> {
        let mut json = serde_json::Deserializer::from_str(text);
        json.disable_recursion_limit();
        self.value(ty).deserialize(&mut json).and_then(|()| json.end()).map_err(|error| {
            let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let (at, message) = (line + error.column().saturating_sub(1), error.to_string());
            let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let cause = match error.classify() {
                serde_json::error::Category::Data => message.into(),
                serde_json::error::Category::Eof => message.replace("EOF while parsing", "the JSON ends inside"),
                _ => {
                    let found = text[text.floor_char_boundary(at)..].lines().next().unwrap_or("");
                    format!("this is not JSON: {message}, at {}", quoted(found))
                }
            };
            let path = show_path(self.path.drain(..).chain(index.map(Step::Item)));
            Misread { at: start + at, cause, path }
        })
    }

    #[inline]
    fn value(&mut self, ty: TypeId) -> Part<'_, 'a> {
        Part { reader: self, ty, fields_of: None }
    }

    #[inline]
    fn within<T, E>(&mut self, read: Result<T, E>, step: impl FnOnce() -> Step) -> Result<T, E> {
        read.inspect_err(|_| self.path.push(step()))
    }

    #[inline]
    fn nested<E: de::Error>(&mut self, read: impl FnOnce(&mut Self) -> Result<(), E>) -> Result<(), E> {
        self.depth += 1;
        if self.depth > NESTING {
            return Err(E::custom(format_args!("JSON may nest only {NESTING} deep")));
        }
        read(self).inspect(|()| self.depth -= 1)
    }

    fn items<'de, A: SeqAccess<'de>>(&mut self, item: TypeId, mut items: A) -> Result<(), A::Error> {
        let (count, mut index) = (self.builder.open_items(), 0);
        loop {
            let read = items.next_element_seed(self.value(item));
            if self.within(read, || Step::Item(index))?.is_none() {
                self.builder.flat.words[count] = index as i64;
                return Ok(());
            }
            index += 1;
        }
    }

    fn positions<'de, A: SeqAccess<'de>>(&mut self, constructor: &Constructor, mut items: A) -> Result<(), A::Error> {
        let wrong = |found: &str| {
            de::Error::custom(format_args!("expected {}, but found {found}", counted(constructor.fields.len(), "item")))
        };
        for (position, field) in constructor.fields.iter().enumerate() {
            let read = items.next_element_seed(self.value(*field));
            self.within(read, || Step::field(constructor, position))?.ok_or_else(|| wrong(&position.to_string()))?;
        }
        items.next_element::<IgnoredAny>()?.map_or(Ok(()), |_| Err(wrong("more")))
    }

    fn record<'de, A: MapAccess<'de>>(&mut self, constructor: &Constructor, mut map: A) -> Result<(), A::Error> {
        let (record, mut likely) = (self.builder.open_record(), 0);
        while let Some(known) = map.next_key_seed(Key(|key: &str| constructor.field_named(key, likely)))? {
            let Some(position) = known else {
                map.next_value::<IgnoredAny>()?;
                continue;
            };
            self.builder.field(position);
            let read = map.next_value_seed(self.value(constructor.fields[position]));
            self.within(read, || Step::field(constructor, position))?;
            likely = position + 1;
        }
        self.builder.close_record(record, constructor, self.types).map_err(de::Error::custom)
    }

    /// An object as a list of pairs.
    fn entries<'de, A: MapAccess<'de>>(&mut self, value: TypeId, mut map: A) -> Result<(), A::Error> {
        let count = self.builder.open_items();
        let key = |builder: &mut Builder, key: &str| {
            builder.word(0);
            builder.text(key.as_bytes());
            builder.count_item(count)
        };
        while let Some(index) = map.next_key_seed(Key(|text: &str| key(self.builder, text)))? {
            let read = map.next_value_seed(self.value(value));
            self.within(read, || Step::Item(index))?;
        }
        Ok(())
    }

    /// An object whose one key names a constructor.
    fn tagged<'de, A: MapAccess<'de>>(&mut self, id: TypeId, mut map: A) -> Result<(), A::Error> {
        let ty = &self.types[id];
        let not_one = || de::Error::custom(format_args!("expected one key, which names a constructor of {}", ty.name));
        let index = map.next_key_seed(Key(|name: &str| ty.constructor_named(name)))?.ok_or_else(not_one)?;
        let constructor = &ty.constructors[*index.as_ref().map_err(de::Error::custom)?];
        self.builder.word(index.unwrap_or_default() as i64);
        let part = match constructor.fields[..] {
            [only] if !constructor.is_record() => self.value(only),
            _ => Part { reader: self, ty: id, fields_of: Some(constructor) },
        };
        let read = map.next_value_seed(part);
        self.within(read, || Step::Field(constructor.name.clone()))?;
        map.next_key::<IgnoredAny>()?.map_or(Ok(()), |_| Err(not_one()))
    }
}

/// What the next JSON value must be: a value of a type, or else the fields of one of its constructors.
struct Part<'r, 'a> {
    reader: &'r mut Reader<'a>,
    ty: TypeId,
    fields_of: Option<&'a Constructor>,
}

impl Part<'_, '_> {
    #[inline]
    fn kind(&self) -> Option<Kind> {
        self.fields_of.is_none().then(|| self.reader.types[self.ty].kind)
    }

    #[cold]
    fn mismatch<E: de::Error>(&self, found: impl fmt::Display) -> E {
        E::custom(format_args!("expected {}, but found {found}", self as &dyn de::Expected))
    }

    #[inline]
    fn word<E>(self, word: i64) -> Result<(), E> {
        self.reader.builder.word(word);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Part<'_, '_> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        if self.kind() == Some(Kind::Option) { json.deserialize_option(self) } else { json.deserialize_any(self) }
    }
}

impl<'de> Visitor<'de> for Part<'_, '_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let ty = &self.reader.types[self.ty];
        match (self.fields_of.or(ty.record()), ty.kind) {
            (Some(record), _) if record.is_record() => write!(out, "an object with {}", record.labels.join(", ")),
            (Some(_), _) | (_, Kind::Array | Kind::List | Kind::Tuple) => out.write_str("an array"),
            (_, Kind::Integer) => out.write_str("a whole number"),
            (_, Kind::Float) => out.write_str("a number"),
            (_, Kind::Text) => out.write_str("a string"),
            (_, Kind::Boolean) => out.write_str("true or false"),
            _ => write!(out, r#"a constructor of {}, as "Name" or {{"Name": fields}}"#, ty.name),
        }
    }

    #[inline]
    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        match self.kind() {
            Some(Kind::Integer) => self.word(number),
            Some(Kind::Float) => self.word((number as f64).to_bits() as i64),
            _ => Err(self.mismatch(number)),
        }
    }

    #[inline]
    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        match i64::try_from(number) {
            Ok(number) => self.visit_i64(number),
            Err(_) => self.visit_f64(number as f64),
        }
    }

    #[inline]
    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        const EXACT: f64 = (1u64 << 53) as f64;
        match self.kind() {
            Some(Kind::Float) => self.word(number.to_bits() as i64),
            Some(Kind::Integer) if number.abs() >= EXACT => {
                Err(E::custom(format_args!("{number:e} {}, or may have been rounded", number::TOO_LARGE)))
            }
            Some(Kind::Integer) if number as i64 as f64 == number => self.word(number as i64),
            _ => Err(self.mismatch(format_args!("{number:?}"))),
        }
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> Result<(), E> {
        if self.kind() == Some(Kind::Boolean) { self.word(truth.into()) } else { Err(self.mismatch(truth)) }
    }

    #[inline]
    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        let ty = &self.reader.types[self.ty];
        // Many programs put a number in quotes where JSON would round it, or has no way to write it.
        let word = match self.kind() {
            Some(Kind::Text) => {
                self.reader.builder.text(text.as_bytes());
                return Ok(());
            }
            Some(Kind::Integer) => text.parse().ok(),
            Some(Kind::Float) => number::float(text).ok().map(|float| float.to_bits() as i64),
            Some(Kind::Boolean | Kind::Constructors) if ty.record().is_none() => {
                let index = ty.constructor_named(text).map_err(E::custom)?;
                ty.constructors[index].fields.is_empty().then_some(index as i64)
            }
            _ => None,
        };
        match word {
            Some(word) => self.word(word),
            None => Err(self.mismatch(format_args!("the string {}", quoted(text)))),
        }
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        match self.fields_of {
            Some(constructor) if constructor.fields.is_empty() => Ok(()),
            _ => Err(self.mismatch("null, which only an Option may be")),
        }
    }

    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        self.word(0)
    }

    fn visit_some<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        let inner = self.reader.types[self.ty].constructors[1].fields[0];
        // `null` cannot stand for both `None` and `Some None`, so an option of an option names its `Some`.
        if self.reader.types[inner].kind == Kind::Option {
            return json.deserialize_any(self);
        }
        self.reader.builder.word(1);
        self.reader.value(inner).deserialize(json)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<(), A::Error> {
        let ty = &self.reader.types[self.ty];
        match (self.fields_of, ty.item(), &ty.constructors[..]) {
            (None, Some(item), _) => self.reader.nested(|reader| reader.items(item, items)),
            (Some(constructor), ..) | (None, None, [constructor]) if !constructor.is_record() => {
                self.reader.builder.flat.words.extend(self.fields_of.is_none().then_some(0));
                self.reader.nested(|reader| reader.positions(constructor, items))
            }
            _ => Err(self.mismatch("an array")),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        let (id, types) = (self.ty, self.reader.types);
        match (self.fields_of.or(types[id].record()), types[id].kind) {
            (Some(record), _) if record.is_record() => {
                self.reader.builder.flat.words.extend(self.fields_of.is_none().then_some(0));
                self.reader.nested(|reader| reader.record(record, map))
            }
            (None, Kind::Constructors | Kind::Option) => self.reader.nested(|reader| reader.tagged(id, map)),
            _ => match types.entry(id) {
                Some(value) => self.reader.nested(|reader| reader.entries(value, map)),
                None => Err(self.mismatch("an object")),
            },
        }
    }
}

/// Hands the key of an object to a function, with no copy made.
struct Key<F>(F);

impl<'de, T, F: FnOnce(&str) -> T> DeserializeSeed<'de> for Key<F> {
    type Value = T;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<T, D::Error> {
        json.deserialize_str(self)
    }
}

impl<T, F: FnOnce(&str) -> T> Visitor<'_> for Key<F> {
    type Value = T;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a key")
    }

    #[inline]
    fn visit_str<E>(self, key: &str) -> Result<T, E> {
        Ok(self.0(key))
    }
}
