//! The grammar of terms.

use std::rc::Rc;

use strc_kernel::Operator;

use super::foreign::{LAMBDA, MATCH};
use super::lexer::{self, MINUS, Token};
use super::parser::Parser;
use super::tree::{Arm, Function, Infix, Name, Parameter, Term, TermKind};
use crate::diagnostic::Fallible;
use crate::{Diagnostic, Span};

const LET: &str = "write `let name = value in body`, or `let f x = … in …` for a local function";
const IF: &str = "write `if test then one else other`; both branches are needed";
const UPDATE: &str = "`{ record with field = … }` changes a record, and `Name { field = … }` builds one";

const COMPARISON: u8 = 4;

fn precedence(infix: Infix) -> u8 {
    match infix {
        Infix::Pipe => 1,
        Infix::Or => 2,
        Infix::And => 3,
        Infix::Cons => 5,
        Infix::Operator(Operator::Add | Operator::Subtract) => 6,
        Infix::Operator(operator) if operator.is_comparison() => COMPARISON,
        Infix::Operator(_) => 7,
    }
}

impl Parser<'_> {
    pub fn term(&mut self) -> Fallible<Term> {
        self.nested(|parser| parser.infix(0))
    }

    /// A term whose operators all bind more tightly than `floor`.
    fn infix(&mut self, floor: u8) -> Fallible<Term> {
        let start = self.span();
        let mut left = self.operand()?;
        while let Some(level) = self.next_infix().map(precedence).filter(|level| *level > floor) {
            let mut rest = Vec::new();
            while let Some(infix) = self.next_infix().filter(|infix| precedence(*infix) == level) {
                if level == COMPARISON && !rest.is_empty() {
                    let error = Diagnostic::new("comparisons do not chain").label(self.span(), "");
                    return Err(error.hint("write `a < b && b < c`").into());
                }
                rest.push((infix, self.advance(), self.infix(level)?));
            }
            left = Term { kind: TermKind::Infix(left.into(), rest), span: self.since(start) };
        }
        Ok(left)
    }

    fn next_infix(&self) -> Option<Infix> {
        if let Token::Infix(infix) = self.peek() { Some(infix) } else { None }
    }

    fn operand(&mut self) -> Fallible<Term> {
        let start = self.span();
        let kind = if self.peek() == MINUS {
            self.advance();
            match self.peek() {
                Token::Number(number) => {
                    self.advance();
                    TermKind::Integer((number as i64).wrapping_neg())
                }
                Token::Float(bits) => {
                    self.advance();
                    TermKind::Float(-f64::from_bits(bits))
                }
                _ => TermKind::Negate(self.nested(Self::operand)?.into()),
            }
        } else if self.take("let") {
            self.binding(start)?
        } else if self.take("if") {
            let test = self.term()?;
            self.expect("then", IF)?;
            let yes = self.term()?;
            self.expect("else", IF)?;
            TermKind::If([test, yes, self.term()?].into())
        } else {
            let head = self.atom()?;
            let mut arguments = Vec::new();
            while self.starts_atom() {
                arguments.push(self.atom()?);
            }
            if arguments.is_empty() {
                return Ok(head);
            }
            TermKind::Apply(head.into(), arguments)
        };
        Ok(Term { kind, span: self.since(start) })
    }

    /// What follows `let`. `rec` is a name like any other, unless the name of a function comes after it.
    fn binding(&mut self, opening: Span) -> Fallible<TermKind> {
        let recursive = self.slice(self.span()) == "rec" && self.ahead(1).0 == Token::Name;
        if recursive {
            self.advance();
        }
        let is_variable = self.peek() == Token::Name && !self.slice(self.span()).starts_with(char::is_uppercase);
        if recursive || is_variable && matches!(self.ahead(1).0, Token::Name | Token::Fixed("_" | "(")) {
            let name = self.name("", "")?;
            let function = self.function(name, LET)?.into();
            self.close("in", opening)?;
            return Ok(TermKind::LetFunction { recursive, function, body: self.term()?.into() });
        }
        let binding = Parameter { pattern: self.pattern()?, annotation: self.annotation()? };
        self.expect("=", LET)?;
        let value = self.term()?;
        self.close("in", opening)?;
        Ok(TermKind::Let(binding.into(), value.into(), self.term()?.into()))
    }

    pub fn function(&mut self, name: Name, hint: &str) -> Fallible<Function> {
        let (parameters, result) = (self.parameters()?, self.annotation()?);
        self.expect("=", hint)?;
        Ok(Function { name, parameters, result, body: self.term()? })
    }

    fn starts_atom(&self) -> bool {
        use Token::{Character, Fixed, Float, Name, Number, Text};
        matches!(
            self.peek(),
            Name | Number(_) | Float(_) | Character(_) | Text | Fixed("(" | "[" | "{" | "\\" | "match")
        )
    }

    fn atom(&mut self) -> Fallible<Term> {
        let (record, mut labels) = (self.primary()?, Vec::new());
        while self.sees(".") && self.is_label(1) && self.since(record.span).end + 1 == self.ahead(1).1.start {
            self.advance();
            labels.push(self.label("")?);
        }
        let span = self.since(record.span);
        Ok(if labels.is_empty() { record } else { Term { kind: TermKind::Fields(record.into(), labels), span } })
    }

    fn primary(&mut self) -> Fallible<Term> {
        let (token, start) = self.ahead(0);
        if token == Token::Name {
            let name = self.qualified_name();
            if !self.sees_fields(&["=", ",", "}", ":"]) {
                return Ok(Term { span: name.span, kind: TermKind::Name(name) });
            }
            let opening = self.advance();
            return Ok(Term {
                kind: TermKind::Record(name, self.fields(opening, Self::term)?),
                span: self.since(start),
            });
        }
        if !self.starts_atom() {
            let hint = if self.sees("!") {
                "`not` negates a `Bool`"
            } else {
                "a name, a number, `\\x. …`, `let`, `if`, `match` or `(` starts one"
            };
            return Err(self.unexpected("a term", hint).into());
        }
        self.advance();
        let kind = match token {
            Token::Number(number) => TermKind::Integer(self.unsigned(number, start)?),
            Token::Float(bits) => TermKind::Float(f64::from_bits(bits)),
            Token::Character(code) => TermKind::Integer(code.into()),
            Token::Text => TermKind::Text(self.text_at(start)?),
            Token::Fixed("{") => {
                let record = self.term()?;
                self.expect("with", UPDATE)?;
                TermKind::Update(record.into(), self.fields(start, Self::term)?)
            }
            Token::Fixed("[") if self.take("]") => TermKind::List(Vec::new()),
            Token::Fixed("[") => TermKind::List(self.separated(start, "]", Self::term)?),
            Token::Fixed("\\") => self.lambda()?,
            Token::Fixed("match") => self.case_analysis(start)?,
            _ => self.parenthesized(start)?,
        };
        Ok(Term { kind, span: self.since(start) })
    }

    /// A number with no minus before it.
    pub fn unsigned(&self, number: u64, span: Span) -> Fallible<i64> {
        if number == 1 << 63 && !self.slice(span).contains(['x', 'X', 'b', 'B']) {
            return Err(lexer::too_large().label(span, "").into());
        }
        Ok(number as i64)
    }

    pub fn text_at(&self, span: Span) -> Fallible<Rc<[u8]>> {
        Ok(lexer::text_literal(self.slice(span)).map_err(|(_, error)| error)?.0.into())
    }

    fn parenthesized(&mut self, opening: Span) -> Fallible<TermKind> {
        if let (Some(infix @ (Infix::Operator(_) | Infix::Cons)), Token::Fixed(")")) =
            (self.next_infix(), self.ahead(1).0)
        {
            self.advance();
            self.advance();
            return Ok(TermKind::Operator(infix));
        }
        let components = self.separated(opening, ")", Self::annotated)?;
        Ok(self.one_or_tuple(components).map_or_else(TermKind::Tuple, |only| TermKind::Parenthesized(only.into())))
    }

    fn annotated(&mut self) -> Fallible<Term> {
        let start = self.span();
        let term = self.term()?;
        if !self.take(":") {
            return Ok(term);
        }
        Ok(Term { kind: TermKind::Annotated(term.into(), self.ty()?.into()), span: self.since(start) })
    }

    fn lambda(&mut self) -> Fallible<TermKind> {
        let parameters = self.parameters()?;
        if parameters.is_empty() {
            return Err(self.unexpected("a parameter", LAMBDA).into());
        }
        self.expect(".", LAMBDA)?;
        Ok(TermKind::Lambda(parameters, self.term()?.into()))
    }

    fn case_analysis(&mut self, opening: Span) -> Fallible<TermKind> {
        let scrutinee = self.term()?;
        self.expect("with", MATCH)?;
        self.take("|");
        let mut arms = vec![self.arm()?];
        while self.take("|") {
            arms.push(self.arm()?);
        }
        self.close("end", opening)?;
        Ok(TermKind::Match(scrutinee.into(), arms))
    }

    fn arm(&mut self) -> Fallible<Arm> {
        let pattern = self.arm_pattern()?;
        let hint = match self.peek() {
            Token::Fixed("if") => "an arm has no guard; put an `if` in its body",
            Token::Fixed("|") => "an arm has one pattern; write an arm for each",
            _ => MATCH,
        };
        self.expect("->", hint)?;
        Ok(Arm { pattern, body: self.term()? })
    }
}
