//! The layout of terms.

use strc_frontend::syntax::lexer::{MINUS, Token};
use strc_frontend::syntax::tree::{Arm, Infix, Name, Term, TermKind};
use strc_frontend::{Span, deep};

use super::layout::Piece::{self, Align, Break, BrokenGroup, Group, IfBroken, Indent, Space, Text, TightBreak};
use super::tokens::{Inline, Writer};

/// A `match` with more arms than this has a line for each.
const ARMS_ON_A_LINE: usize = 2;

fn is_binding(term: &Term) -> bool {
    matches!(term.kind, TermKind::Let(..) | TermKind::LetFunction { .. })
}

fn is_literal(term: &Term) -> bool {
    matches!(term.kind, TermKind::Integer(_) | TermKind::Float(_) | TermKind::Text(_))
}

impl<'a> Writer<'a> {
    fn term(&mut self, term: &Term) {
        deep(|| match &term.kind {
            TermKind::Name(_)
            | TermKind::Integer(_)
            | TermKind::Float(_)
            | TermKind::Text(_)
            | TermKind::Operator(_) => {
                self.verbatim(term.span);
            }
            TermKind::List(items) if items.is_empty() => self.verbatim(term.span),
            TermKind::List(items) if items.iter().all(is_literal) => self.table(items),
            TermKind::List(items) | TermKind::Tuple(items) => self.bracketed(TightBreak, items, Self::term),
            TermKind::Parenthesized(inner) => {
                self.token();
                self.within(Align, |this| this.term(inner));
                self.optional(",", Text(""));
                self.token();
            }
            TermKind::Annotated(inner, _) => {
                self.term(inner);
                self.put(Space);
                self.inline(Inline::Type, &[","], u32::MAX);
            }
            TermKind::Negate(operand) => {
                self.token();
                // Two minus signs in a row would begin a comment.
                self.pieces.extend((self.peek() == MINUS).then_some(Space));
                self.term(operand);
            }
            TermKind::Fields(record, _) => {
                self.term(record);
                self.verbatim(term.span);
            }
            TermKind::Lambda(_, body) => self.within(Group, |this| {
                this.token();
                this.inline(Inline::Pattern, &["."], u32::MAX);
                this.token();
                this.indented(Break, |this| this.term(body));
            }),
            TermKind::Apply(head, arguments) => {
                self.term(head);
                self.within(Indent(2), |this| {
                    for (position, argument) in arguments.iter().enumerate() {
                        this.filled(|this| this.argument(argument, position + 1 == arguments.len()));
                    }
                });
            }
            TermKind::Infix(first, rest) => self.infix(first, rest),
            TermKind::Let(..) | TermKind::LetFunction { .. } => self.bindings(term),
            TermKind::If(parts) => self.conditional(parts),
            TermKind::Match(subject, arms) => self.case_analysis(subject, arms, 0),
            TermKind::Record(name, fields) => {
                self.verbatim(name.span);
                self.put(Space);
                self.bracketed(Break, fields, Self::field);
            }
            TermKind::Update(record, fields) => self.within(Group, |this| {
                this.word();
                this.term(record);
                this.put(Space);
                this.list(Break, fields, Self::field);
            }),
        });
    }

    /// After an argument of several lines, the next has a line of its own.
    fn argument(&mut self, argument: &Term, is_last: bool) {
        self.within(Group, |this| {
            this.term(argument);
            this.pieces.extend((!is_last && matches!(argument.kind, TermKind::Parenthesized(_))).then_some(Break));
        });
    }

    /// `header = body`. A `match`, a list or a record begins on the header's line.
    pub fn equation(&mut self, body: &Term) {
        self.inline(Inline::Pattern, &["="], u32::MAX);
        self.spaced();
        match &body.kind {
            TermKind::Match(subject, arms) if matches!(subject.kind, TermKind::Name(_) | TermKind::Tuple(_)) => {
                self.put(Space);
                self.case_analysis(subject, arms, 2);
            }
            TermKind::List(_) | TermKind::Record(..) | TermKind::Lambda(..) => {
                self.put(Space);
                self.term(body);
            }
            _ => self.indented(Break, |this| this.term(body)),
        }
    }

    pub fn bracketed<T>(&mut self, gap: Piece<'a>, items: &[T], item: impl Fn(&mut Self, &T)) {
        self.within(Group, |this| this.list(gap, items, item));
    }

    /// An opening token, items with commas, and a closing token. If the group is broken, each item has a line.
    fn list<T>(&mut self, gap: Piece<'a>, items: &[T], item: impl Fn(&mut Self, &T)) {
        self.token();
        self.indented(gap, |this| {
            for (position, own) in items.iter().enumerate() {
                if position > 0 {
                    this.token();
                    this.put(Break);
                }
                item(this, own);
            }
            this.optional(",", IfBroken(","));
        });
        self.close(gap);
    }

    /// The comments before a closing token belong with what it closes.
    fn close(&mut self, gap: Piece<'a>) {
        self.indented(gap, |this| this.comments(false));
        self.put(gap);
        self.token();
    }

    /// A list of literals fills its lines.
    fn table(&mut self, items: &[Term]) {
        self.within(Group, |this| {
            this.token();
            this.indented(TightBreak, |this| {
                this.term(&items[0]);
                for item in &items[1..] {
                    this.token();
                    this.filled(|this| this.term(item));
                }
                this.optional(",", IfBroken(","));
            });
            this.close(TightBreak);
        });
    }

    fn field(&mut self, (_, value): &(Name, Option<Term>)) {
        match value {
            Some(value) => self.within(Group, |this| this.equation(value)),
            None => self.token(),
        }
    }

    /// A pipeline that does not fit has a line for each stage. Other operators fill their lines.
    fn infix(&mut self, first: &Term, rest: &[(Infix, Span, Term)]) {
        self.within(Group, |this| {
            this.term(first);
            for (infix, _, operand) in rest {
                let operation = |this: &mut Self| {
                    this.word();
                    this.term(operand);
                };
                if *infix == Infix::Pipe {
                    this.put(Break);
                    operation(this);
                } else {
                    this.within(Indent(2), |this| this.filled(operation));
                }
            }
        });
    }

    /// Several `let`s in a row have a line each.
    fn bindings(&mut self, mut term: &Term) {
        let mut values = Vec::new();
        loop {
            let (value, body) = match &term.kind {
                TermKind::Let(_, value, body) => (&**value, body),
                TermKind::LetFunction { function, body, .. } => (&function.body, body),
                _ => break,
            };
            values.push(value);
            term = body;
        }
        self.within(if values.len() > 1 { BrokenGroup } else { Group }, |this| {
            for value in values {
                this.comments(true);
                this.within(Group, |this| {
                    this.word();
                    this.equation(value);
                    this.put(Break);
                    this.token();
                });
                this.put(Break);
            }
            this.term(term);
        });
    }

    fn conditional(&mut self, mut parts: &[Term; 3]) {
        let branch = |this: &mut Self, body: &Term| this.indented(Break, |this| this.term(body));
        self.within(Group, |this| {
            loop {
                this.within(Group, |this| {
                    this.word();
                    this.within(Indent(2), |this| this.term(&parts[0]));
                    this.spaced();
                    branch(this, &parts[1]);
                });
                this.put(Break);
                let TermKind::If(next) = &parts[2].kind else { break };
                this.word();
                parts = next;
            }
            this.within(Group, |this| {
                this.token();
                branch(this, &parts[2]);
            });
        });
    }

    /// The bar before a first arm or constructor, which the source may lack.
    pub fn first_bar(&mut self, bar: Piece<'a>) {
        self.comments(false);
        if self.peek() == Token::Fixed("|") {
            self.token_as(bar)
        } else {
            self.put(bar)
        }
        self.put(Space);
    }

    fn case_analysis(&mut self, subject: &Term, arms: &[Arm], indent: usize) {
        let is_nested = |arm: &Arm| is_binding(&arm.body) || matches!(arm.body.kind, TermKind::Match(..));
        let is_long = arms.len() > ARMS_ON_A_LINE || arms.iter().any(is_nested);
        self.within(if is_long { BrokenGroup } else { Group }, |this| {
            this.word();
            this.within(Indent(2), |this| this.term(subject));
            this.spaced();
            this.within(Indent(indent), |this| {
                for arm in arms {
                    this.put(Break);
                    this.first_bar(Text("|"));
                    this.within(Group, |this| {
                        this.inline(Inline::Pattern, &["->"], u32::MAX);
                        this.spaced();
                        this.indented(Break, |this| this.term(&arm.body));
                    });
                }
                this.put(Break);
                this.token();
            });
        });
    }
}
