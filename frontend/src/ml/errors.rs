//! What the user is told when types do not fit.

use super::items::Checker;
use super::show::Printer;
use super::store::{Class, Head, Node, ShapeId, Ty};
use super::unify::Mismatch;
use crate::diagnostic::Fallible;
use crate::names::{ItemId, Term, TermId};
use crate::{Diagnostic, Span, counted};

impl Checker<'_> {
    fn printer(&self) -> Printer<'_> {
        Printer::new(self.names, &self.typing.store)
    }

    pub(super) fn unify(&mut self, found: Ty, expected: Ty, span: Span) -> Fallible<()> {
        self.equate(found, expected).or_else(|mismatch| self.mismatch(mismatch, found, expected, span, None))
    }

    pub(super) fn mismatch(
        &mut self,
        why: Mismatch,
        found: Ty,
        expected: Ty,
        span: Span,
        term: Option<TermId>,
    ) -> Fallible<()> {
        let mut printer = self.printer();
        let (wanted, own) = (printer.show(expected), printer.show(found));
        let error = |message: String| Diagnostic::new(message).label(span, format!("this has type `{own}`"));
        let error = match why {
            Mismatch::Limit(limit) => return Err(limit),
            _ if self.typing.items[self.item.index()].error.is_some() => return Ok(()),
            Mismatch::Shape => {
                error(format!("expected `{wanted}`, found `{own}`")).hint(self.hint(found, expected, term))
            }
            Mismatch::Infinite => error("this would need a type that contains itself".into())
                .note(format!("it is used where `{wanted}` is expected"))
                .hint("look for an item in the place of its list, or a missing argument; only `data` may be recursive"),
            Mismatch::Class(class, part) => {
                let shown = printer.show(part);
                let (message, hint) = match class {
                    Class::Number => (
                        format!("arithmetic takes `Int` or `Float`, and not `{shown}`"),
                        self.hint(part, Ty::INTEGER, None),
                    ),
                    Class::Ordered => (
                        format!("`<` and its kin take `Int`, `Float` or `Text`, and not `{shown}`"),
                        "compare the parts, as in `\\(_, a) (_, b). a <= b`",
                    ),
                    _ => (
                        format!("`==` cannot compare `{shown}`"),
                        "it takes data with no function, `Nat` or `Seq` inside",
                    ),
                };
                error(message).hint(hint)
            }
        };
        self.report(error);
        Ok(())
    }

    pub(super) fn misfit(&mut self, why: Mismatch, pattern: Ty, subject: Ty, span: Span) -> Fallible<()> {
        if !matches!(why, Mismatch::Shape) {
            return self.mismatch(why, pattern, subject, span, None);
        }
        let mut printer = self.printer();
        let (subject_text, own) = (printer.show(subject), printer.show(pattern));
        let hint = match self.typing.store.head(subject) {
            Some(Head::Array) => "an array has no patterns; use `size` and `get`, or `to_list`",
            Some(Head::Text) => "a `Text` is matched only whole; use `size`, `at` and `slice` for its parts",
            Some(Head::Church(ShapeId::SEQUENCE)) => "a `Seq` becomes a `List` by `items Cons Nil`",
            Some(Head::Church(ShapeId::NATURAL)) => "a `Nat` becomes an `Int` by counting: `n (\\k. k + 1) 0`",
            _ => "each pattern must have the type of the value that it takes apart",
        };
        let error = Diagnostic::new(format!("this pattern matches `{own}`, but the value has type `{subject_text}`"));
        self.report(error.label(span, "").hint(hint));
        Ok(())
    }

    fn hint(&self, found: Ty, expected: Ty, term: Option<TermId>) -> &'static str {
        use Head::{Array, Arrow, Church, Data, Float, Integer, Text};
        const LIST: Head = Data(ItemId::LIST);
        let store = &self.typing.store;
        let is_literal = term.is_some_and(|term| matches!(self.names[term].term, Term::Integer(_)));
        let is_rigid = |ty| matches!(store.view(ty), Node::Rigid { .. });
        match (store.head(found), store.head(expected)) {
            (Some(Integer), Some(Float)) if is_literal => "a `Float` is written with a point, as in `2.0`",
            (Some(Integer), Some(Float)) | (Some(Float), Some(Integer)) => {
                "`Int` and `Float` do not mix; convert with `from_int` or `to_int`, from `base.float`"
            }
            (Some(Integer), Some(Data(ItemId::BOOLEAN))) => "a test is a `Bool`; compare the number, as in `k != 0`",
            (Some(Integer), Some(Text)) => {
                "`'a'` is a byte and `\"a\"` a text; `from_int`, in `base.text`, writes a number"
            }
            (Some(Text), Some(Integer)) => {
                "`'a'` is a byte and `\"a\"` a text; `append`, in `base.text`, joins two texts"
            }
            (Some(Integer), Some(Church(_))) => "only a number that is written out may stand for a `Nat`",
            (Some(Church(ShapeId::NATURAL)), Some(Integer)) => {
                "a `Nat` becomes an `Int` by counting: `n (\\k. k + 1) 0`"
            }
            (Some(Church(ShapeId::SEQUENCE)), Some(LIST)) => "a `Seq` becomes a `List` by `items Cons Nil`",
            (Some(LIST | Arrow), Some(Church(ShapeId::NATURAL))) => {
                "the functions of `std.list` take fuel first; those of `base.list` take none"
            }
            (Some(LIST), Some(Church(_))) => "`std.seq` works on a `Seq`; the same for a `List` is in `base.list`",
            (Some(LIST), Some(Array)) | (Some(Array), Some(LIST)) => {
                "`from_list` and `to_list`, in `base.array`, convert; a bare `map` or `fold` is the list's, so write `array.map`"
            }
            (Some(Text), Some(LIST)) => "where imports clash, `base.list` wins, so write `text.append` or the like",
            (Some(Arrow), Some(head)) if head != Arrow => {
                "this is a function; perhaps an argument is missing, or a negative one lacks its parentheses: `f (-1)`"
            }
            (Some(_), Some(Arrow)) => "a function is wanted here; perhaps the arguments are in another order",
            _ if is_rigid(found) || is_rigid(expected) => {
                "a type variable in a signature stands for every type, so it equals only itself"
            }
            _ => "annotate a part, as in `(term : Type)`, to see where the two first differ",
        }
    }

    pub(super) fn unexpected_function(&mut self, expected: Ty, span: Span) {
        if self.typing.store.is_unknown(expected) {
            let error = Diagnostic::new("an operator would have to take this function").label(span, "");
            return self.report(error.hint("functions cannot be added or compared; perhaps an argument is missing"));
        }
        let error = Diagnostic::new(format!("expected `{}`, found a function", self.printer().show(expected)));
        let hint = "perhaps it has one parameter too many, or the arguments are in another order";
        self.report(error.label(span, "this takes an argument").hint(hint));
    }

    pub(super) fn too_many_arguments(&mut self, head: TermId, ty: Ty, taken: usize, extra: TermId) {
        let message = match taken {
            0 => "this is not a function, but it is given an argument".into(),
            _ => format!("this takes {}, but it is given more", counted(taken, "argument")),
        };
        let error = Diagnostic::new(message)
            .label(self.names[head].span, format!("this has type `{}`", self.printer().show(ty)))
            .label(self.names[extra].span, "the extra argument");
        self.report(error.hint("look for a missing operator, comma or pair of parentheses"));
    }
}
