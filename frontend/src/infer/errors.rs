//! What the user is told when types do not fit.

use super::check::Checker;
use crate::term::Term;
use crate::types::{Mismatch, Node, Printer, Ty};
use crate::{Diagnostic, Span, counted};

impl Checker<'_> {
    fn printer(&self) -> Printer<'_> {
        Printer::new(self.program, &self.store)
    }

    pub fn mismatch(&mut self, mismatch: Mismatch, found_type: Ty, expected_type: Ty, span: Span) -> Box<Diagnostic> {
        self.choices.clashed = true;
        let mut printer = self.printer();
        let (expected, found) =
            (printer.show(self.as_written(expected_type)), printer.show(self.as_written(found_type)));
        let error = |message: String| Diagnostic::new(message).label(span, format!("this has type `{found}`"));
        let with_head = |error: Diagnostic| match self.applied {
            Some((head, true)) => error.label(head, "it is part of what this repeats"),
            Some((head, false)) => error.label(head, "it is part of an argument of this"),
            None => error,
        };
        let wanted = format!("expected `{expected}`, found `{found}`");
        Box::new(match mismatch {
            Mismatch::Limit(limit) => return limit,
            Mismatch::Shape => error(wanted).hint(self.shape_hint(found_type, &found, expected_type)),
            Mismatch::Infinite => error("this would need a type that contains itself".into())
                .note(format!("it is used where `{expected}` is expected"))
                .hint("to use one variable at two types, give it a set: `\\(x : {a -o b, a}). x x`; a term that never ends has no type at all"),
            Mismatch::Escape(variable) => error(format!("this is not polymorphic enough: it fixes `{}`, which must stand for any type", printer.show(variable)))
                .note(format!("it is used where `{expected}` is expected"))
                .hint("a variable is polymorphic only if an annotation says so, as in `\\(n : Nat). …`"),
            Mismatch::Strata(own, other) if [own, other].iter().all(|depth| self.store.depth(*depth).offset > 0) => {
                with_head(error(format!("the strata differ: {} here, but {} expected", printer.depth(own), printer.depth(other))))
                    .note(wanted)
                    .hint("strata must agree exactly, and a loop's state must keep its own; leave indices out, and write `->`, to have them inferred")
            }
            Mismatch::Strata(own, _) if self.store.depth(own).offset > 0 => {
                with_head(error(format!("{} may copy its argument, but here it must use it only once", self.name_at(span))))
                    .note(wanted)
                    .note("a type variable stands for a linear type only, so a loop's step cannot copy its state: the work would multiply at each turn")
                    .hint("apply it to the argument that it copies first, outside the loop, as in `n (m f)`")
            }
            Mismatch::Strata(..) => with_head(error(format!("{} takes its argument with no stratum, but here it needs one", self.name_at(span))))
                .note(wanted)
                .hint("wrap it in a λ, as in `\\x. f x`, or write `->` in its type"),
        })
    }

    fn name_at(&self, span: Span) -> String {
        let name = self.body.terms.iter().find_map(|(term, own)| match term {
            Term::Local(local) if *own == span => Some(&self.body.locals[local.0 as usize].0),
            Term::Definition(id) if *own == span => Some(&self.program[*id].name),
            _ => None,
        });
        name.map_or("this function".into(), |name| format!("`{name}`"))
    }

    /// The outer quantifiers of both types have been opened by now, but the user knows them by their aliases.
    fn as_written(&self, ty: Ty) -> Ty {
        self.opened_from.get(&ty).copied().unwrap_or(ty)
    }

    fn shape_hint(&self, found: Ty, written: &str, expected: Ty) -> &'static str {
        let (found, expected) = (self.store.view(self.as_written(found)), self.store.view(self.as_written(expected)));
        let is_list = |node: &Node| matches!(node, Node::Data(id, _) if *id == self.program.prelude.list);
        match (found, expected) {
            (Node::Integer, Node::Forall(..)) => {
                "an `Int` cannot drive a loop; only a number that is written out, from 0 up, may stand for a `Nat`"
            }
            (Node::Forall(..), Node::Integer) => match written.split([' ', '[']).next() {
                Some("Nat") => "a `Nat` becomes an `Int` by counting: `n (\\k. k + 1) 0`",
                Some("Word") => "operators take `Int`s; the arithmetic of `Word`s is in `std.binary`",
                Some("Bytes") => "operators take `Int`s; compare texts with `equal`, from `std.text`",
                _ => "this is a loop and not a number; apply it to a step and a start, as in `xs (+) 0`",
            },
            (Node::Forall(..), list) if is_list(list) => "a `Seq` becomes a `List` by `items Cons Nil`",
            (list, Node::Forall(..)) if is_list(list) => {
                "a `List` cannot drive a loop; annotate a literal, as in `let xs : Seq Int = [1, 2]`, or make a `Seq` with fuel by `to_seq`, from `std.list`"
            }
            (Node::Integer, Node::Data(id, _)) if *id == self.program.prelude.boolean => {
                "a test is a `Bool`; compare the number, as in `k != 0`"
            }
            (Node::Arrow(_), Node::Integer | Node::Data(..)) => {
                "this is a function; perhaps an argument is missing, or a negative one lacks its parentheses: `f (-1)`"
            }
            (Node::Rigid { .. }, _) | (_, Node::Rigid { .. }) => {
                "a type variable in a signature stands for every type, so it equals only itself"
            }
            _ => "annotate a part, as in `(term : Type)`, to see where the two first differ",
        }
    }

    pub fn unexpected_function(&mut self, expected: Ty, span: Span) -> Box<Diagnostic> {
        self.choices.clashed = true;
        Diagnostic::new(format!("expected `{}`, found a function", self.printer().show(expected)))
            .label(span, "this takes an argument")
            .hint("perhaps it has one parameter too many")
            .into()
    }

    pub fn two_readings(&mut self, span: Span) -> Box<Diagnostic> {
        self.choices.clashed = true;
        Diagnostic::new("this literal would be a `Seq` for one member of a set, and a `List` for another")
            .label(span, "")
            .hint("the members are types of one term; annotate it, as in `([1, 2] : List Int)`, or pass two arguments")
            .into()
    }

    pub fn too_many_arguments(&mut self, head: Span, ty: Ty, taken: usize, extra: Span) -> Box<Diagnostic> {
        self.choices.clashed = true;
        let message = match taken {
            0 => "this is not a function, but it is given an argument".into(),
            _ => format!("this takes {}, but it is given more", counted(taken, "argument")),
        };
        Diagnostic::new(message)
            .label(head, format!("this has type `{}`", self.printer().show(ty)))
            .label(extra, "the extra argument")
            .hint("look for a missing operator, comma or pair of parentheses; to loop, apply a `Nat`, a `Word` or a `Seq`")
            .into()
    }
}
