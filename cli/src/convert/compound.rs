//! The parts of a Rust sequence, struct or map, as they are serialised one by one.

use serde::ser::{self, Error as _, Serialize};
use strc_host::text::counted;
use strc_host::{Constructor, Kind, NESTING, OpenRecord, Step, Type, TypeId};

use super::Mismatch;
use super::serialize::{Part, Wanted, Writer};

pub struct Compound<'w, 'a> {
    writer: &'w mut Writer<'a>,
    target: Target<'a>,
    /// How many parts there have been, or in a record the field that is likely to come next.
    next: usize,
}

/// What the parts become. A `count` is where the number of items is kept.
#[derive(Clone, Copy)]
enum Target<'a> {
    Items {
        count: usize,
        item: Wanted<'a>,
    },
    Positions(&'a Constructor),
    Record(&'a Constructor, OpenRecord),
    /// A list of pairs.
    Entries {
        count: usize,
        key: TypeId,
        value: TypeId,
    },
    /// The one key names a constructor.
    Tagged(&'a Type),
}

type Done = Result<(), Mismatch>;

impl<'w, 'a> Compound<'w, 'a> {
    #[inline]
    fn new(writer: &'w mut Writer<'a>, target: Target<'a>) -> Result<Self, Mismatch> {
        writer.depth += 1;
        if writer.depth > NESTING { Err(Mismatch::too_deep()) } else { Ok(Self { writer, target, next: 0 }) }
    }

    /// A value that is wrapped in another, which counts as a level.
    pub fn one(Part { writer, wanted }: Part, value: &(impl Serialize + ?Sized)) -> Done {
        writer.depth += 1;
        if writer.depth > NESTING {
            return Err(Mismatch::too_deep());
        }
        value.serialize(Part { writer, wanted }).inspect(|()| writer.depth -= 1)
    }

    #[inline]
    pub fn in_order(part: Part<'w, 'a>) -> Result<Self, Mismatch> {
        let types = part.writer.types;
        let item = match part.wanted {
            Wanted::Items(item) => Wanted::Value(&types[item]),
            Wanted::Bytes => Wanted::Byte,
            Wanted::Bits => Wanted::Bit,
            Wanted::Fields(constructor) => return Self::new(part.writer, Target::Positions(constructor)),
            Wanted::Value(ty) => match (ty.item(), &ty.constructors[..]) {
                (Some(item), _) => Wanted::Value(&types[item]),
                (None, [only]) => {
                    part.writer.builder.word(0);
                    return Self::new(part.writer, Target::Positions(only));
                }
                _ if ty.kind == Kind::Text => Wanted::Byte,
                _ => return Err(part.mismatch("a sequence")),
            },
            _ => return Err(part.mismatch("a sequence")),
        };
        let count = part.writer.builder.open_items();
        Self::new(part.writer, Target::Items { count, item })
    }

    #[inline]
    pub fn by_name(part: Part<'w, 'a>) -> Result<Self, Mismatch> {
        let (types, builder) = (part.writer.types, &mut part.writer.builder);
        let target = match part.wanted {
            Wanted::Fields(record) if record.is_record() => Target::Record(record, builder.open_record()),
            Wanted::Value(ty) => match (ty.record(), ty.item().map(|item| &types[item])) {
                (Some(record), _) => {
                    builder.word(0);
                    Target::Record(record, builder.open_record())
                }
                (_, Some(pair)) if pair.kind == Kind::Tuple && pair.constructors[0].fields.len() == 2 => {
                    let fields = &pair.constructors[0].fields;
                    Target::Entries { count: builder.open_items(), key: fields[0], value: fields[1] }
                }
                _ if ty.kind == Kind::Constructors => Target::Tagged(ty),
                _ => return Err(part.mismatch("a struct or a map")),
            },
            _ => return Err(part.mismatch("a struct or a map")),
        };
        Self::new(part.writer, target)
    }

    #[inline]
    fn part(&mut self, ty: TypeId) -> Part<'_, 'a> {
        Part { wanted: Wanted::Value(&self.writer.types[ty]), writer: self.writer }
    }

    #[inline]
    fn field(&mut self, constructor: &Constructor, position: usize, value: &(impl Serialize + ?Sized)) -> Done {
        self.next = position + 1;
        let ty = *constructor.fields.get(position).ok_or_else(|| wrong_count(constructor, "more"))?;
        value.serialize(self.part(ty)).map_err(|mismatch| mismatch.within(Step::field(constructor, position)))
    }

    #[inline]
    fn item(&mut self, value: &(impl Serialize + ?Sized)) -> Done {
        match self.target {
            Target::Items { count, item } => {
                let index = self.writer.builder.count_item(count);
                let part = Part { writer: self.writer, wanted: item };
                value.serialize(part).map_err(|mismatch| mismatch.within(Step::Item(index)))
            }
            Target::Positions(constructor) => self.field(constructor, self.next, value),
            _ => Err(Mismatch::custom("a value has no key")),
        }
    }

    #[inline]
    fn key(&mut self, key: &(impl Serialize + ?Sized)) -> Done {
        let wanted = match self.target {
            Target::Record(constructor, _) => Wanted::Label(constructor),
            Target::Tagged(ty) if self.next == 0 => Wanted::Tag(ty),
            Target::Entries { count, key, .. } => {
                self.writer.builder.count_item(count);
                self.writer.builder.word(0);
                Wanted::Value(&self.writer.types[key])
            }
            _ => return Err(Mismatch::custom(ONE_KEY)),
        };
        key.serialize(Part { writer: self.writer, wanted })
    }

    /// A field that the record does not have is never serialised.
    #[inline]
    fn value(&mut self, value: &(impl Serialize + ?Sized)) -> Done {
        match (self.target, self.writer.chosen.take()) {
            (Target::Record(constructor, _), Some(position)) => {
                self.writer.builder.field(position);
                self.field(constructor, position, value)
            }
            (Target::Entries { value: ty, .. }, _) => {
                self.next += 1;
                value.serialize(self.part(ty)).map_err(|mismatch| mismatch.within(Step::Item(self.next - 1)))
            }
            (Target::Tagged(ty), Some(index)) => {
                self.next += 1;
                self.writer.builder.word(index as i64);
                value.serialize(Part { writer: self.writer, wanted: Wanted::Fields(&ty.constructors[index]) }.content())
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn named(&mut self, name: &str, value: &(impl Serialize + ?Sized)) -> Done {
        match self.target {
            Target::Record(constructor, _) => self.writer.chosen = constructor.field_named(name, self.next),
            _ => self.key(name)?,
        }
        self.value(value)
    }

    #[inline]
    fn close(self) -> Done {
        self.writer.depth -= 1;
        match self.target {
            Target::Positions(it) if self.next < it.fields.len() => Err(wrong_count(it, &self.next.to_string())),
            Target::Record(constructor, record) => {
                self.writer.builder.close_record(record, constructor, self.writer.types).map_err(Mismatch::custom)
            }
            Target::Tagged(_) if self.next == 0 => Err(Mismatch::custom(ONE_KEY)),
            Target::Entries { count, .. } if self.writer.builder.flat.words[count] != self.next as i64 => {
                Err(Mismatch::custom("the keys and the values of a map do not pair off"))
            }
            _ => Ok(()),
        }
    }
}

const ONE_KEY: &str = "expected one key, which names a constructor";

#[cold]
fn wrong_count(constructor: &Constructor, found: &str) -> Mismatch {
    Mismatch::custom(format_args!("expected {}, but found {found}", counted(constructor.fields.len(), "item")))
}

/// Implements serde's traits, each of whose methods is one of ours.
macro_rules! compounds {
    ($($name:ident { $($method:ident($($key:ident)?) => $own:ident),* })*) => {$(
        impl ser::$name for Compound<'_, '_> {
            type Ok = ();
            type Error = Mismatch;

            $(
                #[inline]
                fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? value: &T) -> Done {
                    self.$own($($key,)? value)
                }
            )*

            #[inline]
            fn end(self) -> Done {
                self.close()
            }
        }
    )*};
}

compounds! {
    SerializeSeq { serialize_element() => item }
    SerializeTuple { serialize_element() => item }
    SerializeTupleStruct { serialize_field() => item }
    SerializeTupleVariant { serialize_field() => item }
    SerializeMap { serialize_key() => key, serialize_value() => value }
    SerializeStruct { serialize_field(name) => named }
    SerializeStructVariant { serialize_field(name) => named }
}
