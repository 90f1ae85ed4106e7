//! Reads a value as a program writes it.
//!
//! The type says what comes next and how many fields follow a constructor, so parentheses are allowed but never
//! needed. What is still open waits on a stack of our own, since the input sets how deep a value is.

use super::scanner::Scanner;
use super::{Misread, list, number};
use crate::text::quoted;
use crate::{Builder, Constructor, Kind, NESTING, OpenRecord, Step, TypeId, Types, show_path};

/// Reads a text that is one whole value.
pub fn parse(text: &str, types: &Types, ty: TypeId, builder: &mut Builder) -> Result<(), Misread> {
    let mut scanner = Scanner::new(text);
    Reader::new(types).value(&mut scanner, ty, builder)?;
    scanner.finish()
}

pub struct Reader<'a> {
    types: &'a Types,
    open: Vec<Open<'a>>,
    records: usize,
    /// Where the count is of the list whose rest comes next.
    joined: Option<usize>,
}

/// What goes on once the value that is being read has ended.
enum Open<'a> {
    Parenthesis,
    Items {
        item: TypeId,
        count: usize,
    },
    /// The rest of a list follows its first item: at once after `Cons`, or else after `::`.
    Rest {
        list: TypeId,
        count: usize,
        operator_from: Option<usize>,
    },
    Fields {
        constructor: &'a Constructor,
        position: usize,
        is_tuple: bool,
    },
    Record {
        constructor: &'a Constructor,
        position: usize,
        record: OpenRecord,
    },
}

/// The type of the part to read next, or `None` once a value has ended.
type Next = Result<Option<TypeId>, Misread>;

impl<'a> Reader<'a> {
    pub fn new(types: &'a Types) -> Self {
        Self { types, open: Vec::new(), records: 0, joined: None }
    }

    pub fn value(&mut self, scanner: &mut Scanner, ty: TypeId, builder: &mut Builder) -> Result<(), Misread> {
        let mut next = Some(ty);
        loop {
            let stepped = match next {
                Some(ty) => self.begin(scanner, ty, builder),
                None => match self.open.pop() {
                    Some(open) => self.resume(scanner, open, builder),
                    None => return Ok(()),
                },
            };
            next = stepped.map_err(|misread| self.locate(misread, scanner, builder))?;
        }
    }

    #[cold]
    fn locate(&self, misread: Misread, scanner: &mut Scanner, builder: &Builder) -> Misread {
        // What was taken for the first item of `x :: xs` is far likelier to be no list at all.
        if let Some(&Open::Rest { operator_from: Some(at), .. }) = self.open.last()
            && !scanner.text[at..].contains("::")
        {
            return Misread { path: self.path(builder), ..Scanner { text: scanner.text, at }.unexpected("`[`") };
        }
        Misread { path: self.path(builder), ..misread }
    }

    fn path(&self, builder: &Builder) -> String {
        show_path(self.open.iter().rev().filter_map(|open| match *open {
            Open::Items { count, .. } => Some(Step::Item(builder.flat.words[count] as usize - 1)),
            Open::Fields { constructor, position, .. } | Open::Record { constructor, position, .. } => {
                Some(Step::field(constructor, position))
            }
            Open::Parenthesis | Open::Rest { .. } => None,
        }))
    }

    #[inline]
    fn begin(&mut self, scanner: &mut Scanner, id: TypeId, builder: &mut Builder) -> Next {
        let ty = &self.types[id];
        let next = scanner.peek();
        if next == Some(b'(') && self.types[ty.item().unwrap_or(id)].kind != Kind::Tuple {
            scanner.at += 1;
            return self.enter(Open::Parenthesis, id);
        }
        match (ty.kind, ty.item()) {
            (Kind::Integer, _) => builder.word(scanner.integer()?),
            (Kind::Float, _) => builder.float(scanner.float()?),
            (Kind::Text, _) => scanner.text(builder)?,
            (_, Some(item)) => {
                let count = self.joined.take().unwrap_or_else(|| builder.open_items());
                return match scanner.eat(b'[') {
                    true if scanner.eat(b']') => Ok(None),
                    true => self.item(scanner, item, count, builder),
                    false => self.unbracketed(scanner, id, item, count, builder),
                };
            }
            (Kind::Tuple, _) => {
                scanner.expect(b'(')?;
                builder.word(0);
                return self.field(scanner, &ty.constructors[0], 0, true);
            }
            _ => {
                let (at, name) = scanner.token(&ty.name)?;
                let index = ty.constructors.iter().position(|constructor| constructor.name == name);
                let index = index.ok_or_else(|| Misread::new(at, ty.no_constructor(name)))?;
                let constructor = &ty.constructors[index];
                builder.word(index as i64);
                if !(constructor.is_record() && scanner.eat(b'{')) {
                    return self.field(scanner, constructor, 0, false);
                }
                // Putting fields in order moves all that is inside them.
                self.records += 1;
                if self.records > NESTING {
                    return Err(Misread::new(at, format!("records may nest only {NESTING} deep")));
                }
                return self.named_field(scanner, constructor, builder.open_record(), builder);
            }
        }
        Ok(None)
    }

    #[inline]
    fn resume(&mut self, scanner: &mut Scanner, open: Open<'a>, builder: &mut Builder) -> Next {
        match open {
            Open::Parenthesis => scanner.expect(b')').map(|()| None),
            Open::Items { item, count } => match Self::has_more(scanner, b']')? {
                true => self.item(scanner, item, count, builder),
                false => Ok(None),
            },
            Open::Rest { list, count, operator_from } => {
                if operator_from.is_some() && !(scanner.eat(b':') && scanner.eat(b':')) {
                    self.open.push(open);
                    return Err(scanner.unexpected("`::`"));
                }
                self.joined = Some(count);
                Ok(Some(list))
            }
            Open::Fields { constructor, position, is_tuple } => {
                self.field(scanner, constructor, position + 1, is_tuple)
            }
            Open::Record { constructor, record, .. } => {
                if scanner.peek() != Some(b'}') && !scanner.eat(b',') {
                    return Err(scanner.unexpected("`,` or `}`"));
                }
                self.named_field(scanner, constructor, record, builder)
            }
        }
    }

    #[inline]
    fn enter(&mut self, open: Open<'a>, part: TypeId) -> Next {
        self.open.push(open);
        Ok(Some(part))
    }

    /// Moves past the comma or the `closing` that follows an item. The last item may have both.
    #[inline]
    fn has_more(scanner: &mut Scanner, closing: u8) -> Result<bool, Misread> {
        let has_comma = scanner.eat(b',');
        match scanner.eat(closing) {
            false if !has_comma => Err(scanner.unexpected(&format!("`,` or `{}`", char::from(closing)))),
            closed => Ok(!closed),
        }
    }

    #[inline]
    fn item(&mut self, scanner: &mut Scanner, item: TypeId, count: usize, builder: &mut Builder) -> Next {
        if item == TypeId::INTEGER {
            let before = builder.flat.words.len();
            let (left, has_ended) = number::bracketed(scanner.bytes(), &mut builder.flat.words);
            builder.flat.words[count] += (builder.flat.words.len() - before) as i64;
            scanner.at = scanner.text.len() - left;
            if has_ended || scanner.eat(b']') {
                return Ok(None);
            }
            let digits = scanner.bytes().iter().take_while(|byte| byte.is_ascii_digit()).count();
            list::refuse_padded_group(scanner.text, scanner.at, scanner.at + digits)?;
        }
        builder.count_item(count);
        self.enter(Open::Items { item, count }, item)
    }

    /// `Nil`, `Cons x xs` or `x :: xs`.
    #[cold]
    fn unbracketed(
        &mut self,
        scanner: &mut Scanner,
        list: TypeId,
        item: TypeId,
        count: usize,
        builder: &mut Builder,
    ) -> Next {
        let operator_from = match &self.types[list].constructors[..] {
            [nil, _] if scanner.eat_word(&nil.name) => return Ok(None),
            [_, cons] if scanner.eat_word(&cons.name) => None,
            [_, _] if self.types[item].item().is_none() => Some(scanner.at),
            _ => return Err(scanner.unexpected("`[`")),
        };
        builder.count_item(count);
        self.enter(Open::Rest { list, count, operator_from }, item)
    }

    #[inline]
    fn field(&mut self, scanner: &mut Scanner, constructor: &'a Constructor, position: usize, is_tuple: bool) -> Next {
        let field = constructor.fields.get(position);
        match field {
            None if is_tuple => scanner.expect(b')')?,
            Some(_) if is_tuple && position > 0 => scanner.expect(b',')?,
            _ => {}
        }
        field.map_or(Ok(None), |field| self.enter(Open::Fields { constructor, position, is_tuple }, *field))
    }

    fn named_field(
        &mut self,
        scanner: &mut Scanner,
        constructor: &'a Constructor,
        record: OpenRecord,
        builder: &mut Builder,
    ) -> Next {
        if scanner.eat(b'}') {
            self.records -= 1;
            let closed = builder.close_record(record, constructor, self.types);
            return closed.map(|()| None).map_err(|cause| Misread::new(scanner.at - 1, cause));
        }
        let (at, label) = scanner.token("the name of a field")?;
        let position = constructor.field_named(label, 0).ok_or_else(|| {
            let (name, known) = (&constructor.name, constructor.labels.join(", "));
            Misread::new(at, format!("{} is not a field of {name}, which has {known}", quoted(label)))
        })?;
        scanner.expect(b'=')?;
        builder.field(position);
        self.enter(Open::Record { constructor, position, record }, constructor.fields[position])
    }
}
