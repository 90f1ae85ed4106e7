//! The code of each primitive: its check, its bulk, and then its work.
//!
//! Whatever reads a text's bytes has the text's owner as a last operand, which keeps them allocated. The load of one
//! byte has the size before that, for a [sweep](super::sweeps).

use strc_kernel::sized::{Primitive, Statement, TypeId};
use strc_runtime::Service;
use strc_runtime::cell::Header;
use strc_runtime::sized::{Cause, ITEMS};

use super::build::Builder;
use super::routine::Kind;
use crate::low::Operand::Constant;
use crate::low::{Element, FloatOperator, Item, Operand, Operation};
use crate::{Few, Operator};

/// Where a primitive may fail. It has none if the proof shows that it cannot.
type Place = Option<u32>;

fn one(word: Operand) -> Few<Operand> {
    [word][..].into()
}

impl Builder<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        statement: &Statement,
        given: &[Few<Operand>],
        is_checked: bool,
    ) -> Few<Operand> {
        use Primitive::*;
        let (place, all) = (is_checked.then_some(statement.place.0), given.concat());
        let result = self.layouts.kinds(self.function.type_of(statement.target));
        let float = |this: &mut Self, operator| this.emit(result, Operation::Float(operator), &all);
        let served = |this: &mut Self, service| one(this.serve(result[0], service, &all, &[]));
        let operator = match primitive {
            Add | CheckedAdd => Operator::Add,
            Subtract | CheckedSubtract => Operator::Subtract,
            Multiply | CheckedMultiply => Operator::Multiply,
            Divide => Operator::Divide,
            Remainder => Operator::Remainder,
            And => Operator::And,
            Or => Operator::Or,
            Xor => Operator::Xor,
            ShiftLeft => Operator::ShiftLeft,
            ShiftRight => Operator::ShiftRight,
            FloatAdd => return float(self, FloatOperator::Add),
            FloatSubtract => return float(self, FloatOperator::Subtract),
            FloatMultiply => return float(self, FloatOperator::Multiply),
            FloatDivide => return float(self, FloatOperator::Divide),
            FloatNegate => return float(self, FloatOperator::Negate),
            FloatSquareRoot => return float(self, FloatOperator::SquareRoot),
            FloatFloor => return float(self, FloatOperator::Floor),
            FloatFromInteger => return float(self, FloatOperator::FromInteger),
            FloatToInteger => return float(self, FloatOperator::ToInteger),
            FloatToBits => return float(self, FloatOperator::ToBits),
            FloatFromBits => return float(self, FloatOperator::FromBits),
            FloatPower => return served(self, Service::Power),
            FloatArcTangent => return served(self, Service::ArcTangent),
            FloatExponential => return served(self, Service::Exponential),
            FloatLogarithm => return served(self, Service::Logarithm),
            FloatSine => return served(self, Service::Sine),
            FloatCosine => return served(self, Service::Cosine),
            FloatToText | TextAppend | TextJoin | TextFromBytes => return self.make_text(primitive, given),
            TextSlice => return self.slice(&given[0], given[1][0], given[2][0], place),
            FloatFromText | TextSize | TextAt | TextEqual | TextCompare | TextFind => {
                return one(self.read_text(primitive, given, place));
            }
            ArrayEmpty | ArrayMake => {
                return one(self.make_array(self.function.type_of(statement.target), given, place));
            }
            ArraySize | ArrayGet | ArraySet | ArrayExchange | ArrayPush | ArrayPop | ArrayCopy => {
                return self.use_array(primitive, statement, given, place);
            }
        };
        let Some(place) = place.filter(|_| primitive.can_fail()) else {
            return one(self.binary(operator, all[0], all[1]));
        };
        let checked = self.emit(&[Kind::Raw; 2], Operation::Checked(operator), &all);
        self.require(checked[1], Cause::Overflow, place, &[]);
        one(checked[0])
    }

    fn serve(&mut self, kind: Kind, service: Service, arguments: &[Operand], owner: &[Operand]) -> Operand {
        let padded = arguments.iter().copied().chain([Constant(0); 3]).take(3);
        self.emit(&[kind], Operation::Serve(service), &padded.chain(owner.iter().copied()).collect::<Vec<_>>())[0]
    }

    /// Takes the steps of work that is about to be done, and stops the run if they are too many.
    fn bulk(&mut self, steps: Operand) {
        self.emit(&[], Operation::Charge, &[steps]);
        self.emit(&[], Operation::Poll, &[]);
    }

    /// Fails unless 0 ≤ index < end, where the end is not negative.
    fn require_below(&mut self, index: Operand, end: Operand, cause: Cause, place: Place, details: &[Operand]) {
        if let Some(place) = place {
            let is_inside = self.raw(Operation::Below, &[index, end]);
            self.require(is_inside, cause, place, details);
        }
    }

    fn require_within(&mut self, index: Operand, last: Operand, cause: Cause, place: Place, details: &[Operand]) {
        if let Some(place) = place {
            let is_outside = self.raw(Operation::Below, &[last, index]);
            let is_inside = self.binary(Operator::Equal, is_outside, Constant(0));
            self.require(is_inside, cause, place, details);
        }
    }

    fn slice(&mut self, text: &[Operand], from: Operand, to: Operand, place: Place) -> Few<Operand> {
        self.require_within(to, text[1], Cause::Slice, place, &[from, to, text[1]]);
        self.require_within(from, to, Cause::Slice, place, &[from, to, text[1]]);
        let words = [self.binary(Operator::Add, text[0], from), self.binary(Operator::Subtract, to, from)];
        words.iter().chain(&text[2..]).copied().collect()
    }

    fn byte(&mut self, text: &[Operand], index: Operand) -> Operand {
        self.raw(Operation::Item(Item::Byte), &[&[text[0], index], &text[1..]].concat())
    }

    fn mismatch(&mut self, a: &[Operand], b: &[Operand], size: Operand) -> Operand {
        self.bulk(size);
        self.raw(Operation::Mismatch, &[&[a[0], b[0], size], &a[2..], &b[2..]].concat())
    }

    /// −1, 0 or 1.
    fn order(&mut self, a: Operand, b: Operand) -> Operand {
        let (above, below) = (self.binary(Operator::Greater, a, b), self.binary(Operator::Less, a, b));
        self.binary(Operator::Subtract, above, below)
    }

    fn read_text(&mut self, primitive: Primitive, given: &[Few<Operand>], place: Place) -> Operand {
        let (text, size) = (&given[0], given[0][1]);
        match primitive {
            Primitive::FloatFromText => {
                self.bulk(size);
                self.serve(Kind::Float, Service::ReadFloat, &text[..2], &text[2..])
            }
            Primitive::TextAt => {
                self.require_below(given[1][0], size, Cause::Index, place, &[given[1][0], size]);
                self.byte(text, given[1][0])
            }
            Primitive::TextEqual => {
                let is_as_long = self.binary(Operator::Equal, size, given[1][1]);
                self.only_if(is_as_long, |this| {
                    let common = this.mismatch(text, &given[1], size);
                    this.binary(Operator::Equal, common, size)
                })
            }
            Primitive::TextCompare => {
                let (other, is_shorter) = (&given[1], self.binary(Operator::Less, size, given[1][1]));
                let least = self.raw(Operation::Select, &[is_shorter, size, other[1]]);
                let common = self.mismatch(text, other, least);
                let differs = self.binary(Operator::Less, common, least);
                let by_bytes = self.only_if(differs, |this| {
                    let (a, b) = (this.byte(text, common), this.byte(other, common));
                    this.binary(Operator::Subtract, a, b)
                });
                let by_sizes = self.binary(Operator::Subtract, size, other[1]);
                let difference = self.raw(Operation::Select, &[differs, by_bytes, by_sizes]);
                self.order(difference, Constant(0))
            }
            Primitive::TextFind => {
                let (byte, from) = (given[1][0], given[2][0]);
                self.require_within(from, size, Cause::Index, place, &[from, size]);
                let is_byte = self.raw(Operation::Below, &[byte, Constant(256)]);
                let start = self.raw(Operation::Select, &[is_byte, from, size]);
                let found = self.raw(Operation::Find, &[&[text[0], start, size, byte], &text[2..]].concat());
                let passed = self.binary(Operator::Subtract, found, from);
                self.bulk(passed);
                found
            }
            _ => size,
        }
    }

    fn make_text(&mut self, primitive: Primitive, given: &[Few<Operand>]) -> Few<Operand> {
        let (kind, first) = (Kind::Cell(TypeId::TEXT), given[0][0]);
        let header = Constant(self.layouts.header(TypeId::TEXT, 0).0.into());
        let owner = match primitive {
            Primitive::TextAppend => {
                let size = self.binary(Operator::Add, given[0][1], given[1][1]);
                self.bulk(size);
                let empty = self.serve(kind, Service::NewArray, &[header, size], &[]);
                given
                    .iter()
                    .fold(empty, |it, text| self.serve(kind, Service::Extend, &[it, text[0], text[1]], &text[2..]))
            }
            Primitive::TextJoin => {
                let count = self.raw(Operation::Length, &[first]);
                self.bulk(count);
                let size = self.serve(Kind::Raw, Service::JoinedSize, &[first], &[]);
                self.bulk(size);
                self.serve(kind, Service::Join, &[header, first, size], &[])
            }
            Primitive::TextFromBytes => {
                let size = self.raw(Operation::Length, &[first]);
                self.bulk(size);
                match self.routine.kind(first).cell_type() == self.layouts.bytes {
                    true => self.serve(kind, Service::Adopt, &[first, header], &[]),
                    false => self.serve(kind, Service::LowBytes, &[header, first], &[]),
                }
            }
            _ => self.serve(kind, Service::WriteFloat, &[header, first], &[]),
        };
        let address = self.binary(Operator::Add, owner, Constant(8 * i64::from(ITEMS)));
        [address, self.raw(Operation::Length, &[owner]), owner][..].into()
    }

    fn make_array(&mut self, ty: TypeId, given: &[Few<Operand>], place: Place) -> Operand {
        let (kind, header) = (Kind::Cell(ty), self.layouts.header(ty, 0));
        let new = |this: &mut Self, size| this.serve(kind, Service::NewArray, &[Constant(header.0.into()), size], &[]);
        let [size, item] = given else { return new(self, Constant(0)) };
        if let Some(place) = place {
            let is_size = self.binary(Operator::GreaterOrEqual, size[0], Constant(0));
            self.require(is_size, Cause::Size, place, size);
        }
        // The fuel must not be negative yet, or the largest sizes would wrap it round.
        self.emit(&[], Operation::Poll, &[]);
        self.bulk(size[0]);
        let empty = new(self, size[0]);
        let single = self.emit(&[kind], Operation::Append(header), &[&[empty], &item[..]].concat())[0];
        self.serve(kind, Service::Repeat, &[single, size[0]], &[])
    }

    fn use_array(
        &mut self,
        primitive: Primitive,
        statement: &Statement,
        given: &[Few<Operand>],
        place: Place,
    ) -> Few<Operand> {
        let (ty, array, all) = (self.function.type_of(statement.operands[0]), given[0][0], given.concat());
        let (kind, header, size) = (Kind::Cell(ty), self.layouts.header(ty, 0), self.raw(Operation::Length, &[array]));
        let (item, rest) = match primitive {
            Primitive::ArraySize => return one(size),
            Primitive::ArrayPush => return self.emit(&[kind], Operation::Append(header), &all),
            Primitive::ArrayCopy => {
                self.bulk(size);
                return one(self.serve(kind, Service::Copy, &[array], &[]));
            }
            Primitive::ArrayPop => {
                let last = self.binary(Operator::Subtract, size, Constant(1));
                self.require_below(Constant(0), size, Cause::Empty, place, &[]);
                self.take_item(header, kind, last, Operation::Shorten(header), &all)
            }
            _ => {
                self.require_below(all[1], size, Cause::Index, place, &[all[1], size]);
                if primitive == Primitive::ArrayGet {
                    return self.item(header, array, all[1]);
                }
                self.take_item(header, kind, all[1], Operation::Replace(header), &all)
            }
        };
        match primitive {
            Primitive::ArraySet => one(rest),
            _ => self.construct(self.function.type_of(statement.target), 0, &[item, one(rest)]),
        }
    }

    fn item(&mut self, header: Header, array: Operand, index: Operand) -> Few<Operand> {
        let (layouts, stride) = (self.layouts, self.layouts.shape(header).stride);
        let load = |(word, kind)| self.emit(&[kind], Operation::Element(Element { stride, word }), &[array, index])[0];
        (0..).zip(layouts.contents(header)).map(load).collect()
    }

    /// The item that a write removes, and the array after it. The write itself hands over the counted words.
    fn take_item(
        &mut self,
        header: Header,
        kind: Kind,
        index: Operand,
        write: Operation,
        from: &[Operand],
    ) -> (Few<Operand>, Operand) {
        let mut item = self.item(header, from[0], index);
        let counted = self.layouts.contents(header).filter(|kind| kind.cell_type().is_some());
        let taken = self.emit(&[kind].into_iter().chain(counted).collect::<Vec<_>>(), write, from);
        self.layouts
            .shape(header)
            .counted_words()
            .zip(&taken[1..])
            .for_each(|(word, it)| item[word as usize - 1] = *it);
        (item, taken[0])
    }
}
